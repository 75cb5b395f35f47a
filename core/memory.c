#include "memory.h"

#include <stdlib.h>
#include <string.h>

static bool byte_count(int64_t count, size_t item_size, size_t *bytes)
{
    return !__builtin_mul_overflow(count > 0 ? count : 1, item_size, bytes);
}

void *lps_allocate(int64_t count, size_t item_size)
{
    size_t bytes;
    return byte_count(count, item_size, &bytes) ? malloc(bytes) : NULL;
}

void *lps_allocate_zeros(int64_t count, size_t item_size)
{
    size_t bytes;
    return byte_count(count, item_size, &bytes) ? calloc(bytes, 1) : NULL;
}

bool lps_resize(void *array, int64_t count, size_t item_size)
{
    size_t bytes;
    void *items;
    memcpy(&items, array, sizeof items);
    items = byte_count(count, item_size, &bytes) ? realloc(items, bytes) : NULL;
    if (items) memcpy(array, &items, sizeof items);
    return items != NULL;
}

bool lps_reserve(void *array, int64_t *capacity, int64_t needed, size_t item_size)
{
    if (needed <= *capacity) return true;
    int64_t grown = needed + needed / 2 + 64;
    if (!lps_resize(array, grown, item_size)) return false;
    *capacity = grown;
    return true;
}
