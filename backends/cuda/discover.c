/* Finding CUDA devices, and whether they can load the plugin's kernels. */
#include "driver.h"

/* A *generation* is a compute capability as 10 * major + minor, such as 86 for 8.6. A version of
 * CUDA is 1000 * major + 10 * minor. These give the two parts of each, for "%d.%d". */
#define GENERATION_PARTS(generation) (generation) / 10, (generation) % 10
#define VERSION_PARTS(version) (version) / 1000, (version) % 1000 / 10

/* From the build: the generations with machine code, those with PTX, and those that the toolkit
 * knows, the oldest first. Each list ends with 0. */
static const int machine_code[] = {LPS_CUDA_REAL};
static const int ptx[] = {LPS_CUDA_VIRTUAL};
static const int known[] = {LPS_CUDA_KNOWN};

lpscale_status gpu_count(int *count, lpscale_fault *fault)
{
    TRY(CHECKED(cuInit, 0));
    TRY(CHECKED(cuDeviceGetCount, count));
    if (*count == 0) return check(CUDA_ERROR_NO_DEVICE, "cuDeviceGetCount", fault);
    return LPSCALE_OK;
}

int gpu_current(void)
{
    CUdevice id;
    if (cuCtxGetDevice(&id) != CUDA_SUCCESS) return -1;
    return id;
}

/* Whether the list has a generation from `oldest` to `newest`. */
static bool has_any(const int *generations, int oldest, int newest)
{
    for (int k = 0; generations[k] != 0; k++)
        if (oldest <= generations[k] && generations[k] <= newest) return true;
    return false;
}

/* Writes why the kernels cannot run on that generation under that driver, if they cannot. */
static void find_flaw(int generation, int driver, char *reason, size_t capacity)
{
    /* Machine code runs within its major generation, under any driver of the toolkit's major
     * version. PTX runs on all later generations, but needs a driver as new as the toolkit. */
    int first_of_major_generation = generation / 10 * 10;
    int first_of_major_version = CUDA_VERSION / 1000 * 1000;
    bool has_machine_code = has_any(machine_code, first_of_major_generation, generation);
    bool has_ptx = has_any(ptx, 0, generation);
    int needed_driver = has_machine_code ? first_of_major_version : CUDA_VERSION;
    int oldest_known = known[0];

    if (generation < oldest_known) {
        snprintf(reason, capacity,
                 "its compute capability is %d.%d, which CUDA %d.%d has dropped; build lpscale "
                 "with an older toolkit, or use opencl",
                 GENERATION_PARTS(generation), VERSION_PARTS(CUDA_VERSION));
    } else if (!has_machine_code && !has_ptx) {
        /* A generation that the toolkit does not know can run the PTX of the oldest. */
        int advised = has_any(known, generation, generation) ? generation : oldest_known;
        snprintf(reason, capacity,
                 "the plugin has no code for its compute capability, %d.%d; build lpscale with "
                 "-DCMAKE_CUDA_ARCHITECTURES=%d",
                 GENERATION_PARTS(generation), advised);
    } else if (driver < needed_driver) {
        snprintf(reason, capacity,
                 "its driver runs CUDA %d.%d, and the plugin needs %d.%d; update the driver, or "
                 "build lpscale with an older toolkit",
                 VERSION_PARTS(driver), VERSION_PARTS(needed_driver));
    }
}

lpscale_status gpu_describe(int index, lpscale_backend_device *about, lpscale_fault *fault)
{
    CUdevice id;
    size_t memory;
    int major, minor, driver;
    TRY(CHECKED(cuDeviceGet, &id, index));
    TRY(CHECKED(cuDeviceGetName, about->name, (int)sizeof about->name, id));
    TRY(CHECKED(cuDeviceTotalMem, &memory, id));
    TRY(CHECKED(cuDeviceGetAttribute, &major, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, id));
    TRY(CHECKED(cuDeviceGetAttribute, &minor, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, id));
    TRY(CHECKED(cuDriverGetVersion, &driver));
    find_flaw(10 * major + minor, driver, about->reason, sizeof about->reason);
    about->memory = memory;
    about->kind = LPSCALE_DEVICE_GPU;
    return LPSCALE_OK;
}
