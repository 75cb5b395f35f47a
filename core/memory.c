#include "memory.h"

#include "platform/platform.h"

#include <stdlib.h>
#include <string.h>

static bool byte_count(int64_t count, size_t item_size, size_t *bytes)
{
    return !__builtin_mul_overflow(count > 0 ? count : 1, item_size, bytes);
}

/* Touching fresh small pages costs about as much as filling them. */
static void *for_filling(void *memory, size_t bytes)
{
    enum { LARGE_BLOCK = 3 << 20 };
    if (memory && bytes >= LARGE_BLOCK) lps_prefer_huge_pages(memory, bytes);
    return memory;
}

void *lps_allocate(int64_t count, size_t item_size)
{
    size_t bytes;
    return byte_count(count, item_size, &bytes) ? for_filling(malloc(bytes), bytes) : NULL;
}

void *lps_allocate_zeros(int64_t count, size_t item_size)
{
    size_t bytes;
    return byte_count(count, item_size, &bytes) ? for_filling(calloc(bytes, 1), bytes) : NULL;
}

bool lps_resize(void *array, int64_t count, size_t item_size)
{
    size_t bytes;
    void *items;
    memcpy(&items, array, sizeof items);
    items = byte_count(count, item_size, &bytes) ? for_filling(realloc(items, bytes), bytes) : NULL;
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
