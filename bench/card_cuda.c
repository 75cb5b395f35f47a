#include "card.h"

#include <cuda.h>
#include <stdio.h>
#include <stdlib.h>

static CUdevice device;
static CUstream stream;

static void must(CUresult result)
{
    if (result == CUDA_SUCCESS) return;
    fprintf(stderr, "CUDA error %d\n", (int)result);
    exit(EXIT_FAILURE);
}

const lpscale_device_matrix *card_open(int index)
{
    static lpscale_device_matrix home;
    CUcontext context;
    if (cuInit(0) != CUDA_SUCCESS || cuDeviceGet(&device, index) != CUDA_SUCCESS) return NULL;
    must(cuDevicePrimaryCtxRetain(&context, device));
    must(cuCtxPushCurrent(context));
    must(cuStreamCreate(&stream, CU_STREAM_NON_BLOCKING));
    home = (lpscale_device_matrix){sizeof home, LPSCALE_CUDA, .queue = stream};
    return &home;
}

void card_close(void)
{
    CUcontext context;
    must(cuStreamDestroy(stream));
    must(cuCtxPopCurrent(&context));
    must(cuDevicePrimaryCtxRelease(device));
}

void *card_array(const void *content, size_t bytes)
{
    CUdeviceptr array = 0;
    if (bytes) must(cuMemAlloc(&array, bytes));
    if (bytes && content) must(cuMemcpyHtoDAsync(array, content, bytes, stream));
    must(cuStreamSynchronize(stream));
    return (void *)array; /* NOLINT(performance-no-int-to-ptr) */
}

void card_free(const void *array)
{
    if (array) must(cuMemFree((CUdeviceptr)array));
}

void card_wait(void)
{
    must(cuStreamSynchronize(stream));
}

void card_read(void *to, const void *array, size_t bytes)
{
    if (bytes) must(cuMemcpyDtoHAsync(to, (CUdeviceptr)array, bytes, stream));
    must(cuStreamSynchronize(stream));
}

void card_copy(void *to, const void *from, size_t bytes)
{
    must(cuMemcpyDtoDAsync((CUdeviceptr)to, (CUdeviceptr)from, bytes, stream));
    must(cuStreamSynchronize(stream));
}
