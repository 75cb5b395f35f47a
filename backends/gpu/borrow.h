/* Checking a caller's arrays on the device, before any kernel touches them. */
#ifndef LPS_BACKENDS_GPU_BORROW_H
#define LPS_BACKENDS_GPU_BORROW_H

#include "plan.h"

/* Fails, naming the array, unless it is on the device and long enough. NULL for no items. */
gpu_memory borrow(plan *work, const char *name, const void *array, uint64_t count,
                  size_t item_size);

/* The same, for an array that kernels must be able to write. */
gpu_memory borrow_for_results(plan *work, const char *name, void *array, uint64_t count,
                              size_t item_size);

#endif
