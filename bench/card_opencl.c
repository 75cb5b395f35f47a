#include "card.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdio.h>
#include <stdlib.h>

static cl_context context;
static cl_command_queue queue;

static void must(cl_int result)
{
    if (result == CL_SUCCESS) return;
    fprintf(stderr, "OpenCL error %d\n", result);
    exit(EXIT_FAILURE);
}

static cl_device_id device_number(cl_uint index)
{
    enum { MOST = 64 };
    cl_platform_id platforms[MOST];
    cl_device_id devices[MOST];
    cl_uint platform_count = 0;
    clGetPlatformIDs(MOST, platforms, &platform_count);
    for (cl_uint p = 0; p < platform_count; p++) {
        cl_uint count = 0;
        clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, MOST, devices, &count);
        if (index < count) return devices[index];
        index -= count;
    }
    return NULL;
}

const lpscale_device_matrix *card_open(int index)
{
    static lpscale_device_matrix home;
    cl_device_id id = device_number((cl_uint)index);
    cl_int result;
    if (!id) return NULL;
    context = clCreateContext(NULL, 1, &id, NULL, NULL, &result);
    must(result);
    queue = clCreateCommandQueue(context, id, CL_QUEUE_PROFILING_ENABLE, &result);
    must(result);
    home = (lpscale_device_matrix){sizeof home, LPSCALE_OPENCL, .queue = queue};
    return &home;
}

void card_close(void)
{
    must(clReleaseCommandQueue(queue));
    must(clReleaseContext(context));
}

void *card_array(const void *content, size_t bytes)
{
    cl_int result = CL_SUCCESS;
    cl_mem array = bytes ? clCreateBuffer(context, CL_MEM_READ_WRITE, bytes, NULL, &result) : NULL;
    must(result);
    if (bytes && content)
        must(clEnqueueWriteBuffer(queue, array, CL_TRUE, 0, bytes, content, 0, NULL, NULL));
    return array;
}

void card_free(const void *array)
{
    if (array) must(clReleaseMemObject((cl_mem)array));
}

void card_wait(void)
{
    must(clFinish(queue));
}

void card_read(void *to, const void *array, size_t bytes)
{
    if (bytes)
        must(clEnqueueReadBuffer(queue, (cl_mem)array, CL_TRUE, 0, bytes, to, 0, NULL, NULL));
}

void card_copy(void *to, const void *from, size_t bytes)
{
    must(clEnqueueCopyBuffer(queue, (cl_mem)from, to, 0, 0, bytes, 0, NULL, NULL));
    must(clFinish(queue));
}
