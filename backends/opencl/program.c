#include "program.h"

#include "cache.h"

#include <stdlib.h>

extern const unsigned char kernel_source[]; /* the files that kernels.cu includes, joined */

/* The kernels cannot include the library's header, so the options define its rules' numbers. */
static void write_options(char *options, size_t capacity, const built_kernels *built)
{
    int used =
        snprintf(options, capacity, "-cl-std=CL1.2 -w -DGROUP_SIZE=%zuU -DHAS_WIDE_ATOMICS=%d",
                 built->group_size, built->has_wide_atomics);
#define DEFINE_RULE(name, traits) \
    used += snprintf(options + used, capacity - (size_t)used, " -D" #name "=%d", name);
    EACH_RULE(DEFINE_RULE)
#undef DEFINE_RULE
}

static lpscale_status report_build_log(const built_kernels *built, cl_int result,
                                       lpscale_fault *fault)
{
    size_t size = 0;
    clGetProgramBuildInfo(built->program, built->id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = calloc(size + 1, 1);
    if (log)
        clGetProgramBuildInfo(built->program, built->id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    snprintf(fault->text, sizeof fault->text,
             "the kernels did not build (error %d); the driver's log says:\n%.1800s", result,
             log ? log : "");
    free(log);
    return LPSCALE_ERROR_BACKEND;
}

/* From the cache if it is there, and otherwise from the source. */
static lpscale_status build_program(built_kernels *built, lpscale_fault *fault)
{
    const char *source = (const char *)kernel_source;
    char options[1024];
    write_options(options, sizeof options, built);
    cache_entry entry = cache_entry_for(built->id, source, options);
    built->program = load_program(&entry, built->context, built->id, options);
    if (built->program) return LPSCALE_OK;

    cl_int result;
    built->program = clCreateProgramWithSource(built->context, 1, &source, NULL, &result);
    TRY(check(result, "clCreateProgramWithSource", fault));
    result = clBuildProgram(built->program, 1, &built->id, options, NULL, NULL);
    if (result != CL_SUCCESS) return report_build_log(built, result, fault);
    store_program(&entry, built->program, built->id);
    return LPSCALE_OK;
}

static lpscale_status create_kernels(built_kernels *built, lpscale_fault *fault)
{
    static const char *const names[] = {EACH_KERNEL(KERNEL_NAME)};
    for (int k = 0; k < KERNEL_COUNT; k++) {
        cl_int result;
        built->kernels[k] = clCreateKernel(built->program, names[k], &result);
        TRY(check(result, "clCreateKernel", fault));
    }
    return LPSCALE_OK;
}

void release_kernels(built_kernels *built)
{
    for (int k = 0; k < KERNEL_COUNT; k++) {
        if (built->kernels[k]) clReleaseKernel(built->kernels[k]);
        built->kernels[k] = NULL;
    }
    if (built->program) clReleaseProgram(built->program);
    built->program = NULL;
}

/* Whether the device has the threads and the local memory for a group of every kernel. A kernel may
 * allow fewer threads than its device does. */
static lpscale_status check_fit(const built_kernels *built, bool *fits, lpscale_fault *fault)
{
    cl_ulong local_memory, used;
    size_t threads;
    TRY(ASK(built->id, CL_DEVICE_LOCAL_MEM_SIZE, local_memory));
    *fits = true;
    for (int k = 0; k < KERNEL_COUNT; k++) {
        TRY(CHECKED(clGetKernelWorkGroupInfo, built->kernels[k], built->id,
                    CL_KERNEL_WORK_GROUP_SIZE, sizeof threads, &threads, NULL));
        TRY(CHECKED(clGetKernelWorkGroupInfo, built->kernels[k], built->id,
                    CL_KERNEL_LOCAL_MEM_SIZE, sizeof used, &used, NULL));
        if (threads < built->group_size || used > local_memory) *fits = false;
    }
    return LPSCALE_OK;
}

/* Leaves `size` as it is unless the environment asks for one. */
static lpscale_status read_forced_group_size(size_t *size, lpscale_fault *fault)
{
    const char *text = getenv("LPSCALE_OPENCL_GROUP_SIZE");
    if (!text || !*text) return LPSCALE_OK;

    char *end;
    long forced = strtol(text, &end, 10);
    bool is_power_of_two = forced >= 1 && (forced & (forced - 1)) == 0;
    if (*end != '\0' || !is_power_of_two || forced > LARGEST_GROUP)
        return FAULT(fault, LPSCALE_ERROR_BACKEND,
                     "LPSCALE_OPENCL_GROUP_SIZE must be a power of two up to %d", LARGEST_GROUP);
    *size = (size_t)forced;
    return LPSCALE_OK;
}

static lpscale_status choose_group_size(built_kernels *built, lpscale_fault *fault)
{
    cl_device_type type;
    size_t most_threads;
    TRY(ASK(built->id, CL_DEVICE_TYPE, type));
    TRY(ASK(built->id, CL_DEVICE_MAX_WORK_GROUP_SIZE, most_threads));

    /* On a CPU a group is one thread, which makes each kernel plain loops without barriers. */
    bool is_cpu = (type & CL_DEVICE_TYPE_CPU) && !(type & CL_DEVICE_TYPE_GPU);
    size_t size = is_cpu ? 1 : LARGEST_GROUP;
    TRY(read_forced_group_size(&size, fault));
    while (size > most_threads) size /= 2;
    built->group_size = size;
    return LPSCALE_OK;
}

lpscale_status build_kernels(built_kernels *built, lpscale_fault *fault)
{
    char extensions[1 << 14] = "";
    clGetDeviceInfo(built->id, CL_DEVICE_EXTENSIONS, sizeof extensions - 1, extensions, NULL);
    built->has_wide_atomics = strstr(extensions, "cl_khr_int64_extended_atomics") != NULL;
    TRY(choose_group_size(built, fault));

    /* Only a built kernel tells what it needs, so the group is halved until all of them fit. */
    while (built->group_size > 0) {
        TRY(build_program(built, fault));
        TRY(create_kernels(built, fault));
        bool fits;
        TRY(check_fit(built, &fits, fault));
        if (fits) return LPSCALE_OK;
        release_kernels(built);
        built->group_size /= 2;
    }
    return FAULT(fault, LPSCALE_ERROR_BACKEND, "the device has too little local memory");
}
