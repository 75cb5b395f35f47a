/* Finding CUDA devices, and whether they can load the plugin's kernels. */
#include "driver.h"

/* Generations such as 86, from the build: those with machine code, those with PTX, and those that
 * the toolkit knows, the oldest first. Each list ends with 0. */
static const int machine_code[] = {LPS_CUDA_REAL}, ptx[] = {LPS_CUDA_VIRTUAL},
                 known[] = {LPS_CUDA_KNOWN};

#define VERSION(number) (number) / 1000, (number) % 1000 / 10

lpscale_status gpu_count(int *count, lpscale_fault *fault)
{
    TRY(CHECKED(cuInit, 0));
    TRY(CHECKED(cuDeviceGetCount, count));
    return *count ? LPSCALE_OK : check(CUDA_ERROR_NO_DEVICE, "cuDeviceGetCount", fault);
}

int gpu_current(void)
{
    CUdevice id;
    return cuCtxGetDevice(&id) == CUDA_SUCCESS ? id : -1;
}

static bool has_any(const int *generations, int oldest, int newest)
{
    while (*generations && (*generations < oldest || *generations > newest)) generations++;
    return *generations != 0;
}

/* Machine code runs within its major generation, under any driver of the toolkit's major version.
 * PTX runs on all later generations, but needs a driver as new as the toolkit. */
static void find_flaw(int generation, int driver, char *reason, size_t capacity)
{
    bool has_code = has_any(machine_code, generation / 10 * 10, generation);
    int needed = has_code ? CUDA_VERSION / 1000 * 1000 : CUDA_VERSION;
    if (generation < known[0])
        snprintf(reason, capacity,
                 "its compute capability is %d.%d, which CUDA %d.%d has dropped; build lpscale "
                 "with an older toolkit, or use opencl",
                 generation / 10, generation % 10, VERSION(CUDA_VERSION));
    else if (!has_code && !has_any(ptx, 0, generation))
        snprintf(reason, capacity,
                 "the plugin has no code for its compute capability, %d.%d; build lpscale with "
                 "-DCMAKE_CUDA_ARCHITECTURES=%d",
                 generation / 10, generation % 10,
                 has_any(known, generation, generation) ? generation : known[0]);
    else if (driver < needed)
        snprintf(reason, capacity,
                 "its driver runs CUDA %d.%d, and the plugin needs %d.%d; update the driver, or "
                 "build lpscale with an older toolkit",
                 VERSION(driver), VERSION(needed));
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
