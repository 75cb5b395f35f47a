/* Calls to the OpenCL driver, and their failures. */
#ifndef LPS_BACKENDS_OPENCL_DRIVER_H
#define LPS_BACKENDS_OPENCL_DRIVER_H

#include "backends/gpu/device.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

/* Turns the result of a call into a status, and describes a failure. */
lpscale_status check(cl_int result, const char *call, lpscale_fault *fault);

/* For a function that has a `fault`: a checked call, and a checked question to a device. */
#define CHECKED(call, ...) check(call(__VA_ARGS__), #call, fault)
#define ASK(id, question, answer) \
    CHECKED(clGetDeviceInfo, id, question, sizeof(answer), &(answer), NULL)

#endif
