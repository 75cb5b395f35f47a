#include "driver.h"

lpscale_status check(cl_int result, const char *call, lpscale_fault *fault)
{
    if (result == CL_SUCCESS) return LPSCALE_OK;
    if (result == CL_MEM_OBJECT_ALLOCATION_FAILURE || result == CL_OUT_OF_HOST_MEMORY)
        return FAULT(fault, LPSCALE_ERROR_MEMORY, "%s ran out of memory (OpenCL error %d)", call,
                     result);
    const char *hint = result == CL_OUT_OF_RESOURCES ? "; the device may be out of memory" : "";
    return FAULT(fault, LPSCALE_ERROR_DEVICE, "%s failed with OpenCL error %d%s", call, result,
                 hint);
}
