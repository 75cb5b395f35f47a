/* Scales a matrix that is in OpenCL buffers, in place. For brevity, OpenCL's own calls are not
 * checked. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <lpscale/device.h>
#include <stdio.h>

static void *on_device(cl_context opencl, void *content, size_t bytes)
{
    return clCreateBuffer(opencl, content ? CL_MEM_COPY_HOST_PTR : 0, bytes, content, NULL);
}

int main(void)
{
    cl_platform_id platform;
    cl_device_id device;
    if (clGetPlatformIDs(1, &platform, NULL) ||
        clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL)) {
        fputs("no OpenCL device\n", stderr);
        return 1;
    }
    cl_context opencl = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
    cl_command_queue queue = clCreateCommandQueue(opencl, device, 0, NULL);

    int32_t offsets[] = {0, 2, 4}, columns[] = {0, 1, 0, 1};
    double values[] = {1e6, 4e3, 2, 2e-3};
    lpscale_matrix matrix = lpscale_csr(2, 2, on_device(opencl, offsets, sizeof offsets),
                                        on_device(opencl, columns, sizeof columns),
                                        on_device(opencl, values, sizeof values));
    lpscale_device_matrix a = lpscale_empty_device_matrix();
    a.api = LPSCALE_OPENCL;
    a.queue = queue;
    a.matrix = &matrix;
    a.entries = 4;
    a.r = on_device(opencl, NULL, 2 * sizeof(double));
    a.s = on_device(opencl, NULL, 2 * sizeof(double));
    a.scaled = (void *)matrix.values;

    lpscale_context *context = lpscale_create();
    lpscale_status status = lpscale_scale_on_device(context, &a, "geometric", NULL, NULL);
    if (status != LPSCALE_OK) fprintf(stderr, "%s\n", lpscale_message(context));
    lpscale_destroy(context);

    clEnqueueReadBuffer(queue, a.scaled, CL_TRUE, 0, sizeof values, values, 0, NULL, NULL);
    printf("%.3f %.3f\n%.3f %.3f\n", values[0], values[1], values[2], values[3]);

    const void *arrays[] = {matrix.offsets, matrix.indices, matrix.values, a.r, a.s};
    for (int k = 0; k < 5; k++) clReleaseMemObject((cl_mem)arrays[k]);
    clReleaseCommandQueue(queue);
    clReleaseContext(opencl);
    return status != LPSCALE_OK;
}
