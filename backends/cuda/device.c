/* The device layer on the CUDA driver API. It shares the primary context with the caller's own
 * CUDA code, makes it current only during a call, and works on a stream of its own. */
#include "backends/gpu/device.h"

#include <cuda.h>
#include <stdlib.h>

extern const unsigned char kernel_image[];

struct gpu {
    CUdevice id;
    CUcontext context;
    CUstream stream;
    CUmodule module;
    CUfunction kernels[KERNEL_COUNT];
};

static const char *in_plain_words(CUresult result)
{
    switch (result) {
    case CUDA_ERROR_NO_DEVICE: return "the NVIDIA driver finds no GPU";
    case CUDA_ERROR_STUB_LIBRARY:
        return "no NVIDIA driver is installed; libcuda is only the toolkit's stub";
    case CUDA_ERROR_OUT_OF_MEMORY: return "the device is out of memory";
    case CUDA_ERROR_NO_BINARY_FOR_GPU:
        return "the plugin was not built for this GPU; see CMAKE_CUDA_ARCHITECTURES";
    case CUDA_ERROR_UNSUPPORTED_PTX_VERSION:
        return "the NVIDIA driver is older than the toolkit that built the plugin";
    default: break;
    }
    const char *text = NULL;
    return cuGetErrorString(result, &text) == CUDA_SUCCESS && text ? text : "the driver failed";
}

static lpscale_status check(CUresult result, const char *call, lpscale_fault *fault)
{
    if (result == CUDA_SUCCESS) return LPSCALE_OK;
    return FAULT(fault,
                 result == CUDA_ERROR_OUT_OF_MEMORY ? LPSCALE_ERROR_MEMORY : LPSCALE_ERROR_DEVICE,
                 "%s (CUDA error %d in %s)", in_plain_words(result), (int)result, call);
}

#define CHECKED(call, ...) check(call(__VA_ARGS__), #call, fault)

lpscale_status gpu_count(int *count, lpscale_fault *fault)
{
    TRY(CHECKED(cuInit, 0));
    TRY(CHECKED(cuDeviceGetCount, count));
    return *count ? LPSCALE_OK : check(CUDA_ERROR_NO_DEVICE, "cuDeviceGetCount", fault);
}

lpscale_status gpu_describe(int index, lpscale_backend_device *about, lpscale_fault *fault)
{
    CUdevice id;
    size_t memory;
    TRY(CHECKED(cuDeviceGet, &id, index));
    TRY(CHECKED(cuDeviceGetName, about->name, (int)sizeof about->name, id));
    TRY(CHECKED(cuDeviceTotalMem, &memory, id));
    about->memory = memory;
    about->kind = LPSCALE_DEVICE_GPU;
    return LPSCALE_OK;
}

lpscale_status gpu_enter(gpu *device, lpscale_fault *fault)
{
    return CHECKED(cuCtxPushCurrent, device->context);
}

void gpu_leave(gpu *device)
{
    (void)device;
    CUcontext ours;
    cuCtxPopCurrent(&ours);
}

static lpscale_status load_kernels(gpu *device, lpscale_fault *fault)
{
    static const char *const names[] = {EACH_KERNEL(KERNEL_NAME)};
    TRY(CHECKED(cuStreamCreate, &device->stream, CU_STREAM_NON_BLOCKING));
    TRY(CHECKED(cuModuleLoadData, &device->module, kernel_image));
    for (int k = 0; k < KERNEL_COUNT; k++)
        TRY(CHECKED(cuModuleGetFunction, &device->kernels[k], device->module, names[k]));
    return LPSCALE_OK;
}

static lpscale_status start(gpu *device, int index, gpu_limits *limits, lpscale_fault *fault)
{
    size_t memory;
    TRY(CHECKED(cuDeviceGet, &device->id, index));
    TRY(CHECKED(cuDeviceTotalMem, &memory, device->id));
    *limits = (gpu_limits){LARGEST_GROUP, memory, memory};
    TRY(CHECKED(cuDevicePrimaryCtxRetain, &device->context, device->id));
    TRY(gpu_enter(device, fault));
    lpscale_status status = load_kernels(device, fault);
    gpu_leave(device);
    return status;
}

lpscale_status gpu_open(int index, gpu **device, gpu_limits *limits, lpscale_fault *fault)
{
    *device = calloc(1, sizeof **device);
    if (!*device) return FAULT_NO_MEMORY(fault);
    lpscale_status status = start(*device, index, limits, fault);
    if (status != LPSCALE_OK) gpu_close(*device);
    return status;
}

void gpu_close(gpu *device)
{
    lpscale_fault ignored;
    if (device->stream && gpu_enter(device, &ignored) == LPSCALE_OK) {
        cuStreamSynchronize(device->stream);
        if (device->module) cuModuleUnload(device->module);
        cuStreamDestroy(device->stream);
        gpu_leave(device);
    }
    if (device->context) cuDevicePrimaryCtxRelease(device->id);
    free(device);
}

lpscale_status gpu_allocate(gpu *device, size_t bytes, gpu_memory *memory, lpscale_fault *fault)
{
    (void)device;
    CUdeviceptr address;
    TRY(CHECKED(cuMemAlloc, &address, bytes));
    memory->address = address;
    return LPSCALE_OK;
}

void gpu_free(gpu *device, gpu_memory memory)
{
    cuStreamSynchronize(device->stream);
    cuMemFree(memory.address);
}

lpscale_status gpu_wait(gpu *device, lpscale_fault *fault)
{
    return CHECKED(cuStreamSynchronize, device->stream);
}

lpscale_status gpu_upload(gpu *device, gpu_memory to, const void *from, size_t bytes,
                          lpscale_fault *fault)
{
    TRY(CHECKED(cuMemcpyHtoDAsync, to.address, from, bytes, device->stream));
    return gpu_wait(device, fault);
}

lpscale_status gpu_download(gpu *device, void *to, gpu_memory from, size_t offset, size_t bytes,
                            lpscale_fault *fault)
{
    TRY(CHECKED(cuMemcpyDtoHAsync, to, from.address + offset, bytes, device->stream));
    return gpu_wait(device, fault);
}

lpscale_status gpu_launch(gpu *device, kernel which, uint32_t groups, gpu_argument *arguments,
                          int count, lpscale_fault *fault)
{
    void *values[MOST_ARGUMENTS + 1] = {NULL};
    for (int k = 0; k < count; k++) values[k] = &arguments[k].value;
    return CHECKED(cuLaunchKernel, device->kernels[which], groups, 1, 1, LARGEST_GROUP, 1, 1, 0,
                   device->stream, values, NULL);
}
