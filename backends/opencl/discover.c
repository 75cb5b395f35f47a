#include "discover.h"

#include <CL/cl_ext.h>
#include <pthread.h>

enum { MOST_PLATFORMS = 16, MOST_DEVICES = 64 };

/* Some drivers, PoCL among them, break if two threads make their first call at once. */
static pthread_mutex_t discovery = PTHREAD_MUTEX_INITIALIZER;

static lpscale_status list_devices(cl_device_id *ids, int *count, lpscale_fault *fault)
{
    cl_platform_id platforms[MOST_PLATFORMS];
    cl_uint platform_count = 0;
    pthread_mutex_lock(&discovery);
    cl_int result = clGetPlatformIDs(MOST_PLATFORMS, platforms, &platform_count);
    *count = 0;
    for (int p = 0;
         result == CL_SUCCESS && p < least(platform_count, MOST_PLATFORMS) && *count < MOST_DEVICES;
         p++) {
        cl_uint found = 0;
        if (clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, (cl_uint)(MOST_DEVICES - *count),
                           ids + *count, &found) == CL_SUCCESS)
            *count = (int)least(*count + found, MOST_DEVICES);
    }
    pthread_mutex_unlock(&discovery);
    if (result == CL_PLATFORM_NOT_FOUND_KHR || (result == CL_SUCCESS && platform_count == 0))
        return FAULT(fault, LPSCALE_ERROR_BACKEND,
                     "no OpenCL platform is installed; install your GPU's OpenCL driver, or PoCL");
    TRY(check(result, "clGetPlatformIDs", fault));
    return *count ? LPSCALE_OK
                  : FAULT(fault, LPSCALE_ERROR_BACKEND, "no OpenCL platform has a device");
}

lpscale_status gpu_count(int *count, lpscale_fault *fault)
{
    cl_device_id ids[MOST_DEVICES];
    return list_devices(ids, count, fault);
}

/* OpenCL has no such notion. */
int gpu_current(void)
{
    return -1;
}

lpscale_status find_device(int index, cl_device_id *id, lpscale_fault *fault)
{
    cl_device_id ids[MOST_DEVICES];
    int count;
    TRY(list_devices(ids, &count, fault));
    if (index < 0 || index >= count)
        return FAULT(fault, LPSCALE_ERROR_BACKEND, "there is no device %d", index);
    *id = ids[index];
    return LPSCALE_OK;
}

const char *find_flaw(cl_device_id id)
{
    cl_device_fp_config doubles = 0;
    cl_bool is_available = CL_FALSE, has_compiler = CL_FALSE;
    char version[256] = "";
    clGetDeviceInfo(id, CL_DEVICE_DOUBLE_FP_CONFIG, sizeof doubles, &doubles, NULL);
    clGetDeviceInfo(id, CL_DEVICE_AVAILABLE, sizeof is_available, &is_available, NULL);
    clGetDeviceInfo(id, CL_DEVICE_COMPILER_AVAILABLE, sizeof has_compiler, &has_compiler, NULL);
    clGetDeviceInfo(id, CL_DEVICE_VERSION, sizeof version - 1, version, NULL);
    if (!doubles) return "it has no double precision (fp64)";
    if (strcmp(version, "OpenCL 1.2") < 0) return "it is older than OpenCL 1.2";
    if (!is_available) return "its driver says that it is not available";
    return has_compiler ? "" : "its driver has no compiler";
}

lpscale_status gpu_describe(int index, lpscale_backend_device *about, lpscale_fault *fault)
{
    cl_device_id id;
    cl_device_type type;
    cl_ulong memory;
    char name[1024] = "";
    TRY(find_device(index, &id, fault));
    TRY(ASK(id, CL_DEVICE_NAME, name));
    TRY(ASK(id, CL_DEVICE_TYPE, type));
    TRY(ASK(id, CL_DEVICE_GLOBAL_MEM_SIZE, memory));
    snprintf(about->name, sizeof about->name, "%.255s", name);
    snprintf(about->reason, sizeof about->reason, "%s", find_flaw(id));
    about->memory = memory;
    about->kind = type & CL_DEVICE_TYPE_GPU   ? LPSCALE_DEVICE_GPU
                  : type & CL_DEVICE_TYPE_CPU ? LPSCALE_DEVICE_CPU
                                              : LPSCALE_DEVICE_OTHER;
    return LPSCALE_OK;
}
