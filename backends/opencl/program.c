/* Building the embedded kernels for a device. */
#include "opencl.h"

#include <stdlib.h>

extern const unsigned char kernel_source[];

static void write_options(char *options, size_t capacity, size_t group_size)
{
#define RULE(name)  \
    {               \
#name, name \
    }
    static const struct {
        const char *name;
        int value;
    } rules[] = {
        RULE(LPSCALE_RULE_MAX),       RULE(LPSCALE_RULE_MIN_MAX),  RULE(LPSCALE_RULE_SUM),
        RULE(LPSCALE_RULE_MEAN),      RULE(LPSCALE_RULE_NORM2),    RULE(LPSCALE_RULE_DEBUCHET1),
        RULE(LPSCALE_RULE_DEBUCHET2), RULE(LPSCALE_RULE_LOG_MEAN), RULE(LPSCALE_RULE_LEVEL_MEAN),
        RULE(LPSCALE_RULE_LIFT),      RULE(LPSCALE_RULE_PROTECT)};
    int used = snprintf(options, capacity, "-cl-std=CL1.2 -w -DGROUP_SIZE=%zuU", group_size);
    for (size_t k = 0; k < sizeof rules / sizeof *rules; k++)
        used += snprintf(options + used, capacity - (size_t)used, " -D%s=%d", rules[k].name,
                         rules[k].value);
}

static lpscale_status report_build_log(const gpu *device, cl_int result, lpscale_fault *fault)
{
    size_t size = 0;
    clGetProgramBuildInfo(device->program, device->id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = calloc(size + 1, 1);
    if (log)
        clGetProgramBuildInfo(device->program, device->id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    snprintf(fault->text, sizeof fault->text,
             "the kernels did not build (error %d); the driver's log says:\n%.1800s", result,
             log ? log : "");
    free(log);
    return LPSCALE_ERROR_BACKEND;
}

static lpscale_status build(gpu *device, lpscale_fault *fault)
{
    static const char *const names[] = {EACH_KERNEL(KERNEL_NAME)};
    const char *source = (const char *)kernel_source;
    char options[512];
    cl_int result;
    write_options(options, sizeof options, device->group_size);
    device->program = clCreateProgramWithSource(device->context, 1, &source, NULL, &result);
    TRY(check(result, "clCreateProgramWithSource", fault));
    result = clBuildProgram(device->program, 1, &device->id, options, NULL, NULL);
    if (result != CL_SUCCESS) return report_build_log(device, result, fault);
    for (int k = 0; k < KERNEL_COUNT; k++) {
        device->kernels[k] = clCreateKernel(device->program, names[k], &result);
        TRY(check(result, "clCreateKernel", fault));
    }
    return LPSCALE_OK;
}

void release_kernels(gpu *device)
{
    for (int k = 0; k < KERNEL_COUNT; k++) {
        if (device->kernels[k]) clReleaseKernel(device->kernels[k]);
        device->kernels[k] = NULL;
    }
    if (device->program) clReleaseProgram(device->program);
    device->program = NULL;
}

/* A kernel may allow fewer threads than its device does. */
static lpscale_status check_fit(const gpu *device, bool *fits, lpscale_fault *fault)
{
    cl_ulong local_memory, used;
    size_t threads;
    TRY(ASK(device->id, CL_DEVICE_LOCAL_MEM_SIZE, local_memory));
    *fits = true;
    for (int k = 0; k < KERNEL_COUNT; k++) {
        TRY(CHECKED(clGetKernelWorkGroupInfo, device->kernels[k], device->id,
                    CL_KERNEL_WORK_GROUP_SIZE, sizeof threads, &threads, NULL));
        TRY(CHECKED(clGetKernelWorkGroupInfo, device->kernels[k], device->id,
                    CL_KERNEL_LOCAL_MEM_SIZE, sizeof used, &used, NULL));
        *fits &= threads >= device->group_size && used <= local_memory;
    }
    return LPSCALE_OK;
}

/* On a CPU a group is one thread, which turns every kernel into plain loops without barriers. */
static lpscale_status choose_group_size(gpu *device, lpscale_fault *fault)
{
    cl_device_type type;
    size_t most_threads;
    TRY(ASK(device->id, CL_DEVICE_TYPE, type));
    TRY(ASK(device->id, CL_DEVICE_MAX_WORK_GROUP_SIZE, most_threads));
    long wanted = type & CL_DEVICE_TYPE_CPU && !(type & CL_DEVICE_TYPE_GPU) ? 1 : LARGEST_GROUP;
    const char *forced = getenv("LPSCALE_OPENCL_GROUP_SIZE");
    char *end = NULL;
    if (forced && *forced) wanted = strtol(forced, &end, 10);
    if ((end && *end) || wanted < 1 || wanted > LARGEST_GROUP || (wanted & (wanted - 1)))
        return FAULT(fault, LPSCALE_ERROR_BACKEND,
                     "LPSCALE_OPENCL_GROUP_SIZE must be a power of two up to %d", LARGEST_GROUP);
    for (device->group_size = (size_t)wanted; device->group_size > most_threads;)
        device->group_size /= 2;
    return LPSCALE_OK;
}

lpscale_status build_kernels(gpu *device, lpscale_fault *fault)
{
    TRY(choose_group_size(device, fault));
    for (bool fits; device->group_size > 0; device->group_size /= 2) {
        TRY(build(device, fault));
        TRY(check_fit(device, &fits, fault));
        if (fits) return LPSCALE_OK;
        release_kernels(device);
    }
    return FAULT(fault, LPSCALE_ERROR_BACKEND, "the device has too little local memory");
}
