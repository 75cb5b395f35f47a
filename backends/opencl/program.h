/* Building the embedded kernels for a device. */
#ifndef LPS_BACKENDS_OPENCL_PROGRAM_H
#define LPS_BACKENDS_OPENCL_PROGRAM_H

#include "driver.h"

/* Starts as zeros, but for the first two fields. */
typedef struct {
    cl_context context;
    cl_device_id id;
    cl_program program;
    cl_kernel kernels[KERNEL_COUNT];
    size_t group_size;
    bool has_wide_atomics;
} built_kernels;

/* Builds them for the largest group that suits the device. */
lpscale_status build_kernels(built_kernels *built, lpscale_fault *fault);
void release_kernels(built_kernels *built);

#endif
