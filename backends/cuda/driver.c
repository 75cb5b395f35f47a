#include "driver.h"

static const char *in_plain_words(CUresult result)
{
    switch (result) {
    case CUDA_ERROR_NO_DEVICE: return "the NVIDIA driver finds no GPU";
    case CUDA_ERROR_STUB_LIBRARY:
        return "no NVIDIA driver is installed; libcuda is only the toolkit's stub";
    case CUDA_ERROR_OUT_OF_MEMORY: return "the device is out of memory";
    case CUDA_ERROR_NO_BINARY_FOR_GPU:
        return "the plugin has no code for this GPU; 'lpscale backends' says what is needed";
    case CUDA_ERROR_INVALID_IMAGE:
    case CUDA_ERROR_UNSUPPORTED_PTX_VERSION:
        return "the NVIDIA driver is older than the toolkit that built the plugin";
    default: break;
    }
    const char *text = NULL;
    if (cuGetErrorString(result, &text) != CUDA_SUCCESS || !text) return "the driver failed";
    return text;
}

lpscale_status check(CUresult result, const char *call, lpscale_fault *fault)
{
    if (result == CUDA_SUCCESS) return LPSCALE_OK;
    lpscale_status status = LPSCALE_ERROR_DEVICE;
    if (result == CUDA_ERROR_OUT_OF_MEMORY) status = LPSCALE_ERROR_MEMORY;
    return FAULT(fault, status, "%s (CUDA error %d in %s)", in_plain_words(result), (int)result,
                 call);
}
