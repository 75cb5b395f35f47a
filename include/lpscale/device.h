/* Scaling a matrix, or a whole program, that is already in a GPU's memory. */
#ifndef LPSCALE_DEVICE_H
#define LPSCALE_DEVICE_H

#include <lpscale/program.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum lpscale_device_api { LPSCALE_CUDA = 1, LPSCALE_OPENCL = 2 } lpscale_device_api;

/* Every array here, or in `matrix` or `transposed`, is a CUDA device pointer or a cl_mem. */
typedef struct lpscale_device_matrix {
    size_t size;
    lpscale_device_api api;
    int reserved;
    /* A cudaStream_t, a CUstream or a cl_command_queue. NULL is CUDA's default stream. */
    void *queue;

    const lpscale_matrix *matrix; /* not a triangle */
    int64_t entries;              /* at most 2^31 - 1 */
    void *r, *s;                  /* receive the factors, as doubles */
    void *scaled;                 /* NULL, or receives the scaled values; may be matrix->values */

    /* NULL, or the same entries in the other order: as CSC beside CSR, or as the transpose in the
     * same layout. It spares the library a copy of its own. */
    const lpscale_matrix *transposed;
    void *scaled_transposed; /* as `scaled` */

    const void *fixed_rows, *fixed_columns; /* NULL, or in the place of those of the options */

    /* NULL, or the caller's allocator for the workspace. A call asks for a few large blocks, each
     * aligned as by cudaMalloc or clCreateBuffer and ready for work on `queue`, and gives them all
     * back before it returns. `allocate` returns NULL if it has no memory. */
    void *(*allocate)(void *data, size_t bytes);
    void (*deallocate)(void *data, void *block, size_t bytes);
    void *allocator_data;

    /* NULL, or the costs and bounds to scale too. The struct itself is on the host. */
    lpscale_program *program;
    int value_bytes; /* 4 if all values and vectors, given and scaled, are floats; else 0 or 8 */
    int reserved_2;
} lpscale_device_matrix;

static inline lpscale_device_matrix lpscale_empty_device_matrix(void)
{
    lpscale_device_matrix a;
    LPSCALE_INIT(a);
    return a;
}

/* As lpscale_scale, whatever backend the context has. The work goes to the queue, after what is
 * there already, and is done when the call returns. So a CUDA graph cannot capture it. Arrays in
 * the options are on the host.
 *
 * `context` keeps its kernels in the CUDA or OpenCL context of the arrays, and holds a reference to
 * that. A CUDA context other than the primary one cannot be held, and must outlive `context`. */
LPSCALE_API lpscale_status lpscale_scale_on_device(lpscale_context *context,
                                                   const lpscale_device_matrix *a,
                                                   const char *method,
                                                   const lpscale_options *options,
                                                   lpscale_report *report);

#ifdef __cplusplus
}
#endif

#endif
