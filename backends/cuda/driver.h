/* Calls to the CUDA driver, and their failures. */
#ifndef LPS_BACKENDS_CUDA_DRIVER_H
#define LPS_BACKENDS_CUDA_DRIVER_H

#include "backends/gpu/device.h"

#include <cuda.h>

/* Turns the result of a call into a status, and describes a failure. */
lpscale_status check(CUresult result, const char *call, lpscale_fault *fault);

/* Makes the call and checks it, in a function that has a `fault`. */
#define CHECKED(call, ...) check(call(__VA_ARGS__), #call, fault)

#endif
