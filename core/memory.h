/* Array allocation with overflow checks. */
#ifndef LPS_MEMORY_H
#define LPS_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Like malloc and calloc for arrays, but NULL only when memory is out, never for a count of 0. */
void *lps_allocate(int64_t count, size_t item_size);
void *lps_allocate_zeros(int64_t count, size_t item_size);
/* Resizes the array whose pointer `array` points to; leaves it as it was on failure. */
bool lps_resize(void *array, int64_t count, size_t item_size);
/* The same, if `needed` exceeds the capacity, which then grows geometrically. */
bool lps_reserve(void *array, int64_t *capacity, int64_t needed, size_t item_size);

#endif
