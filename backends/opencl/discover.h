/* Finding OpenCL devices. */
#ifndef LPS_BACKENDS_OPENCL_DISCOVER_H
#define LPS_BACKENDS_OPENCL_DISCOVER_H

#include "driver.h"

/* Devices are numbered through all platforms. */
lpscale_status find_device(int index, cl_device_id *id, lpscale_fault *fault);

/* Why the device is of no use, or "" if it can be used. */
const char *find_flaw(cl_device_id id);

#endif
