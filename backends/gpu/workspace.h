/* The device memory that the backend works in. Allocating is slow, and freeing can stall the whole
 * device. So the arrays that one phase needs share a block, and blocks are kept for the next matrix
 * of the same size, unless they come from the caller's allocator. */
#ifndef LPS_BACKENDS_GPU_WORKSPACE_H
#define LPS_BACKENDS_GPU_WORKSPACE_H

#include "plan.h"

typedef struct {
    gpu_memory *array; /* is left as it is for 0 bytes */
    uint64_t bytes;
} array_request;

/* The arrays are not cleared, and last until return_arrays. */
void take_arrays(plan *work, const array_request *requests, int count);
#define TAKE_ARRAYS(work, ...)                        \
    take_arrays(work, (array_request[]){__VA_ARGS__}, \
                sizeof((array_request[]){__VA_ARGS__}) / sizeof(array_request))

/* After the device has done all its work. */
void return_arrays(plan *work);

/* Frees the blocks that were kept from earlier matrices, and that the loaded one does not use. */
void free_unused_blocks(plan *work);

#endif
