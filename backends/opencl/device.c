/* The device layer on OpenCL 1.2. */
#include "opencl.h"

#include <stdlib.h>

lpscale_status check(cl_int result, const char *call, lpscale_fault *fault)
{
    if (result == CL_SUCCESS) return LPSCALE_OK;
    if (result == CL_MEM_OBJECT_ALLOCATION_FAILURE || result == CL_OUT_OF_HOST_MEMORY)
        return FAULT(fault, LPSCALE_ERROR_MEMORY, "%s ran out of memory (OpenCL error %d)", call,
                     result);
    return FAULT(fault, LPSCALE_ERROR_DEVICE, "%s failed with OpenCL error %d", call, result);
}

static lpscale_status start(gpu *device, int index, gpu_limits *limits, lpscale_fault *fault)
{
    cl_ulong largest_buffer, memory;
    cl_int result;
    TRY(find_device(index, &device->id, fault));
    TRY(ASK(device->id, CL_DEVICE_MAX_MEM_ALLOC_SIZE, largest_buffer));
    TRY(ASK(device->id, CL_DEVICE_GLOBAL_MEM_SIZE, memory));
    device->context = clCreateContext(NULL, 1, &device->id, NULL, NULL, &result);
    TRY(check(result, "clCreateContext", fault));
    device->queue = clCreateCommandQueue(device->context, device->id, 0, &result);
    TRY(check(result, "clCreateCommandQueue", fault));
    TRY(build_kernels(device, fault));
    *limits = (gpu_limits){(uint32_t)device->group_size, largest_buffer, memory};
    return LPSCALE_OK;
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
    if (device->queue) clFinish(device->queue);
    release_kernels(device);
    if (device->queue) clReleaseCommandQueue(device->queue);
    if (device->context) clReleaseContext(device->context);
    free(device);
}

/* OpenCL has no current context. */
lpscale_status gpu_enter(gpu *device, lpscale_fault *fault)
{
    (void)device, (void)fault;
    return LPSCALE_OK;
}

void gpu_leave(gpu *device)
{
    (void)device;
}

lpscale_status gpu_allocate(gpu *device, size_t bytes, gpu_memory *memory, lpscale_fault *fault)
{
    cl_int result;
    memory->object = clCreateBuffer(device->context, CL_MEM_READ_WRITE, bytes, NULL, &result);
    return check(result, "clCreateBuffer", fault);
}

void gpu_free(gpu *device, gpu_memory memory)
{
    (void)device;
    clReleaseMemObject(memory.object);
}

lpscale_status gpu_upload(gpu *device, gpu_memory to, const void *from, size_t bytes,
                          lpscale_fault *fault)
{
    return CHECKED(clEnqueueWriteBuffer, device->queue, to.object, CL_TRUE, 0, bytes, from, 0, NULL,
                   NULL);
}

lpscale_status gpu_download(gpu *device, void *to, gpu_memory from, size_t offset, size_t bytes,
                            lpscale_fault *fault)
{
    return CHECKED(clEnqueueReadBuffer, device->queue, from.object, CL_TRUE, offset, bytes, to, 0,
                   NULL, NULL);
}

lpscale_status gpu_launch(gpu *device, kernel which, uint32_t groups, gpu_argument *arguments,
                          int count, lpscale_fault *fault)
{
    size_t threads = groups * device->group_size;
    for (int k = 0; k < count; k++)
        TRY(CHECKED(clSetKernelArg, device->kernels[which], (cl_uint)k, arguments[k].size,
                    &arguments[k].value));
    return CHECKED(clEnqueueNDRangeKernel, device->queue, device->kernels[which], 1, NULL, &threads,
                   &device->group_size, 0, NULL, NULL);
}

lpscale_status gpu_wait(gpu *device, lpscale_fault *fault)
{
    return CHECKED(clFinish, device->queue);
}
