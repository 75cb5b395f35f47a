/* Scales a matrix that is in CUDA memory, in place. Pointers from cudaMalloc and a cudaStream_t
 * work in the same way. For brevity, CUDA's own calls are not checked. */
#include <cuda.h>
#include <lpscale/device.h>
#include <stdio.h>

static void *on_device(const void *content, size_t bytes, CUstream stream)
{
    CUdeviceptr array = 0;
    cuMemAlloc(&array, bytes);
    if (content) cuMemcpyHtoDAsync(array, content, bytes, stream);
    return (void *)array; /* NOLINT(performance-no-int-to-ptr) */
}

int main(void)
{
    CUcontext cuda;
    CUstream stream;
    if (cuInit(0) || cuDevicePrimaryCtxRetain(&cuda, 0)) {
        fputs("no CUDA device\n", stderr);
        return 1;
    }
    cuCtxPushCurrent(cuda);
    cuStreamCreate(&stream, CU_STREAM_NON_BLOCKING);

    int32_t offsets[] = {0, 2, 4}, columns[] = {0, 1, 0, 1};
    double values[] = {1e6, 4e3, 2, 2e-3};
    lpscale_matrix matrix = lpscale_csr(2, 2, on_device(offsets, sizeof offsets, stream),
                                        on_device(columns, sizeof columns, stream),
                                        on_device(values, sizeof values, stream));
    lpscale_device_matrix a = lpscale_empty_device_matrix();
    a.api = LPSCALE_CUDA;
    a.queue = stream;
    a.matrix = &matrix;
    a.entries = 4;
    a.r = on_device(NULL, 2 * sizeof(double), stream);
    a.s = on_device(NULL, 2 * sizeof(double), stream);
    a.scaled = (void *)matrix.values;

    lpscale_context *context = lpscale_create();
    lpscale_status status = lpscale_scale_on_device(context, &a, "geometric", NULL, NULL);
    if (status != LPSCALE_OK) fprintf(stderr, "%s\n", lpscale_message(context));
    lpscale_destroy(context);

    cuMemcpyDtoHAsync(values, (CUdeviceptr)a.scaled, sizeof values, stream);
    cuStreamSynchronize(stream);
    printf("%.3f %.3f\n%.3f %.3f\n", values[0], values[1], values[2], values[3]);

    const void *arrays[] = {matrix.offsets, matrix.indices, matrix.values, a.r, a.s};
    for (int k = 0; k < 5; k++) cuMemFree((CUdeviceptr)arrays[k]);
    cuStreamDestroy(stream);
    cuCtxPopCurrent(&cuda);
    cuDevicePrimaryCtxRelease(0);
    return status != LPSCALE_OK;
}
