#include "discover.h"

#include "nvidia.h"

#include <CL/cl_ext.h>
#include <pthread.h>

enum { MOST_PLATFORMS = 16, MOST_DEVICES = 64, NVIDIA_VENDOR_ID = 0x10de };

typedef struct {
    cl_device_id ids[MOST_DEVICES];
    int count;
} device_list;

/* Some drivers, PoCL among them, break if two threads make their first call at once. */
static pthread_mutex_t discovery = PTHREAD_MUTEX_INITIALIZER;

static void add_devices(device_list *list, cl_platform_id platform)
{
    cl_uint room = (cl_uint)(MOST_DEVICES - list->count);
    cl_uint found = 0;
    cl_int result =
        clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, room, list->ids + list->count, &found);
    if (result == CL_SUCCESS) list->count += (int)least(found, room);
}

/* Fails if there is no device. */
static lpscale_status list_devices(device_list *list, lpscale_fault *fault)
{
    cl_platform_id platforms[MOST_PLATFORMS];
    cl_uint platform_count = 0;
    list->count = 0;
    pthread_mutex_lock(&discovery);
    cl_int result = clGetPlatformIDs(MOST_PLATFORMS, platforms, &platform_count);
    if (result != CL_SUCCESS) platform_count = 0;
    for (int p = 0; p < least(platform_count, MOST_PLATFORMS); p++) add_devices(list, platforms[p]);
    pthread_mutex_unlock(&discovery);
    if (list->count > 0) return LPSCALE_OK;

    /* The most specific reason goes first. */
    if (result != CL_PLATFORM_NOT_FOUND_KHR) TRY(check(result, "clGetPlatformIDs", fault));
    const char *nvidia = explain_unlisted_nvidia();
    if (nvidia) return FAULT(fault, LPSCALE_ERROR_BACKEND, "%s", nvidia);
    if (platform_count > 0)
        return FAULT(fault, LPSCALE_ERROR_BACKEND, "no OpenCL platform has a device");
    return FAULT(fault, LPSCALE_ERROR_BACKEND,
                 "no OpenCL platform is installed; install your GPU's OpenCL driver, or PoCL");
}

/* Why NVIDIA's GPU is missing beside the listed devices, or NULL. It then counts as one more
 * device, which is unavailable, so that a CPU's platform does not hide the cause. */
static const char *find_missing_gpu(const device_list *list)
{
    for (int k = 0; k < list->count; k++) {
        cl_uint vendor = 0;
        clGetDeviceInfo(list->ids[k], CL_DEVICE_VENDOR_ID, sizeof vendor, &vendor, NULL);
        if (vendor == NVIDIA_VENDOR_ID) return NULL;
    }
    return explain_unlisted_nvidia();
}

lpscale_status gpu_count(int *count, lpscale_fault *fault)
{
    device_list list;
    TRY(list_devices(&list, fault));
    *count = list.count;
    if (find_missing_gpu(&list)) *count += 1;
    return LPSCALE_OK;
}

/* In OpenCL a thread has no current device. */
int gpu_current(void)
{
    return -1;
}

lpscale_status find_device(int index, cl_device_id *id, lpscale_fault *fault)
{
    device_list list;
    TRY(list_devices(&list, fault));
    if (index < 0 || index >= list.count)
        return FAULT(fault, LPSCALE_ERROR_BACKEND, "there is no device %d", index);
    *id = list.ids[index];
    return LPSCALE_OK;
}

const char *find_flaw(cl_device_id id)
{
    cl_device_fp_config doubles = 0;
    cl_bool is_available = CL_FALSE;
    cl_bool has_compiler = CL_FALSE;
    char version[256] = "";
    clGetDeviceInfo(id, CL_DEVICE_DOUBLE_FP_CONFIG, sizeof doubles, &doubles, NULL);
    clGetDeviceInfo(id, CL_DEVICE_AVAILABLE, sizeof is_available, &is_available, NULL);
    clGetDeviceInfo(id, CL_DEVICE_COMPILER_AVAILABLE, sizeof has_compiler, &has_compiler, NULL);
    clGetDeviceInfo(id, CL_DEVICE_VERSION, sizeof version - 1, version, NULL);

    if (!doubles) return "it has no double precision (fp64)";
    if (strcmp(version, "OpenCL 1.2") < 0) return "it is older than OpenCL 1.2";
    if (!is_available) return "its driver says that it is not available";
    if (!has_compiler) return "its driver has no compiler";
    return "";
}

/* A device may claim several types. If one is that of a GPU, it counts as a GPU. */
static lpscale_device_kind kind_of(cl_device_type type)
{
    if (type & CL_DEVICE_TYPE_GPU) return LPSCALE_DEVICE_GPU;
    if (type & CL_DEVICE_TYPE_CPU) return LPSCALE_DEVICE_CPU;
    return LPSCALE_DEVICE_OTHER;
}

static lpscale_status describe_device(cl_device_id id, lpscale_backend_device *about,
                                      lpscale_fault *fault)
{
    cl_device_type type;
    cl_ulong memory;
    char name[1024] = "";
    TRY(ASK(id, CL_DEVICE_NAME, name));
    TRY(ASK(id, CL_DEVICE_TYPE, type));
    TRY(ASK(id, CL_DEVICE_GLOBAL_MEM_SIZE, memory));
    snprintf(about->name, sizeof about->name, "%.255s", name);
    snprintf(about->reason, sizeof about->reason, "%s", find_flaw(id));
    about->memory = memory;
    about->kind = kind_of(type);
    return LPSCALE_OK;
}

lpscale_status gpu_describe(int index, lpscale_backend_device *about, lpscale_fault *fault)
{
    device_list list;
    TRY(list_devices(&list, fault));
    if (index >= 0 && index < list.count) return describe_device(list.ids[index], about, fault);

    /* A missing GPU has the number after the listed devices. */
    const char *reason = find_missing_gpu(&list);
    if (index != list.count || !reason)
        return FAULT(fault, LPSCALE_ERROR_BACKEND, "there is no device %d", index);
    snprintf(about->name, sizeof about->name, "a missing GPU");
    snprintf(about->reason, sizeof about->reason, "%s", reason);
    about->kind = LPSCALE_DEVICE_GPU;
    return LPSCALE_OK;
}
