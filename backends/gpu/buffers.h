/* Memory on the device. */
#ifndef LPS_BACKENDS_GPU_BUFFERS_H
#define LPS_BACKENDS_GPU_BUFFERS_H

#include "plan.h"

/* The content is lost if the buffer grows. */
void reserve(plan *work, buffer *space, uint64_t count, size_t item_size);

/* Fails, naming the array, unless it is on the device, is long enough and may be written. */
void check_result(plan *work, const char *name, const void *array, uint64_t count);

/* Checks that a caller's array can be read, and uses it in the place of one of our own until
 * return_borrowed. */
void borrow(plan *work, buffer *space, const char *name, const void *array, uint64_t count,
            size_t item_size);
void return_borrowed(plan *work);

void free_buffer(plan *work, buffer *space);
void free_buffers(plan *work);

#endif
