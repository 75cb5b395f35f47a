/* Arrays that are freed together. */
#ifndef LPS_ARENA_H
#define LPS_ARENA_H

#include "core/memory.h"

/* Starts as zeros. */
typedef struct {
    void **block;
    int64_t count, capacity;
    bool is_exhausted; /* some array was not to be had, so one test serves for several */
} lps_arena;

/* An array of zeros, and a copy of `items` with `more` zeros after it. NULL when memory is out. */
void *lps_take(lps_arena *arena, int64_t count, size_t item_size);
void *lps_take_copy(lps_arena *arena, const void *items, int64_t count, int64_t more,
                    size_t item_size);
/* Gives NULL for NULL, too. */
double *lps_copy_numbers(lps_arena *arena, const double *numbers, int64_t count);
void lps_free_arena(lps_arena *arena);

/* Points the pointer at an array of zeros. Its value is the pointer, and so false on failure. */
#define LPS_TAKE(arena, pointer, count) ((pointer) = lps_take(arena, count, sizeof *(pointer)))
/* Points the pointer at a copy of its items, with room for more. */
#define LPS_OWN(arena, pointer, count, more) \
    ((pointer) = lps_take_copy(arena, pointer, count, more, sizeof *(pointer)))

#endif
