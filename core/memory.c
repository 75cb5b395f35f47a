#include "memory.h"

#include "platform/platform.h"

#include <stdlib.h>
#include <string.h>

/* False if the size overflows. It is never 0, for which malloc may return NULL. */
static bool byte_count(int64_t count, size_t item_size, size_t *bytes)
{
    return !__builtin_mul_overflow(count > 0 ? count : 1, item_size, bytes);
}

/* Asks for huge pages under a large block, since touching fresh small pages costs about as much as
 * filling them. Returns `memory`, which may be NULL. */
static void *with_huge_pages(void *memory, size_t bytes)
{
    enum { LARGE_BLOCK = 3 << 20 };
    if (memory && bytes >= LARGE_BLOCK) lps_prefer_huge_pages(memory, bytes);
    return memory;
}

void *lps_allocate(int64_t count, size_t item_size)
{
    size_t bytes;
    if (!byte_count(count, item_size, &bytes)) return NULL;
    return with_huge_pages(malloc(bytes), bytes);
}

void *lps_allocate_zeros(int64_t count, size_t item_size)
{
    size_t bytes;
    if (!byte_count(count, item_size, &bytes)) return NULL;
    return with_huge_pages(calloc(bytes, 1), bytes);
}

bool lps_resize(void *array, int64_t count, size_t item_size)
{
    size_t bytes;
    if (!byte_count(count, item_size, &bytes)) return false;

    /* The caller's pointer may have any type, so it is read and written as bytes. */
    void *items;
    memcpy(&items, array, sizeof items);
    items = with_huge_pages(realloc(items, bytes), bytes);
    if (!items) return false;
    memcpy(array, &items, sizeof items);
    return true;
}

bool lps_reserve(void *array, int64_t *capacity, int64_t needed, size_t item_size)
{
    enum { LEAST_SPARE_ITEMS = 64 };
    if (needed <= *capacity) return true;
    int64_t grown = needed + needed / 2 + LEAST_SPARE_ITEMS;
    if (!lps_resize(array, grown, item_size)) return false;
    *capacity = grown;
    return true;
}
