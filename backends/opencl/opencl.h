/* What the files of the OpenCL layer share. */
#ifndef LPS_OPENCL_H
#define LPS_OPENCL_H

#include "backends/gpu/device.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

struct gpu {
    cl_device_id id;
    cl_context context;
    cl_command_queue queue;
    cl_program program;
    cl_kernel kernels[KERNEL_COUNT];
    size_t group_size;
};

/* Turns the result of a call into a status, and describes a failure. */
lpscale_status check(cl_int result, const char *call, lpscale_fault *fault);
#define CHECKED(call, ...) check(call(__VA_ARGS__), #call, fault)
#define ASK(id, question, answer) \
    CHECKED(clGetDeviceInfo, id, question, sizeof(answer), &(answer), NULL)

/* Devices are numbered through all platforms. */
lpscale_status find_device(int index, cl_device_id *id, lpscale_fault *fault);

/* Builds the kernels for the largest group that suits the device. */
lpscale_status build_kernels(gpu *device, lpscale_fault *fault);
void release_kernels(gpu *device);

#endif
