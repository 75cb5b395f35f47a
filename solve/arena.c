#include "arena.h"

#include <stdlib.h>
#include <string.h>

void *lps_take(lps_arena *arena, int64_t count, size_t item_size)
{
    void *array = NULL;
    if (lps_reserve(&arena->block, &arena->capacity, arena->count + 1, sizeof *arena->block))
        array = lps_allocate_zeros(count, item_size);
    if (array)
        arena->block[arena->count++] = array;
    else
        arena->is_exhausted = true;
    return array;
}

void *lps_take_copy(lps_arena *arena, const void *items, int64_t count, int64_t more,
                    size_t item_size)
{
    void *copy = lps_take(arena, count + more, item_size);
    if (copy && items) memcpy(copy, items, (size_t)count * item_size);
    return copy;
}

double *lps_copy_numbers(lps_arena *arena, const double *numbers, int64_t count)
{
    if (!numbers) return NULL;
    return lps_take_copy(arena, numbers, count, 0, sizeof *numbers);
}

void lps_free_arena(lps_arena *arena)
{
    while (arena->count > 0) free(arena->block[--arena->count]);
    free(arena->block);
    *arena = (lps_arena){0};
}
