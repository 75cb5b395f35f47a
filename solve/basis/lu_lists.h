/* The containers of the factorisation: lists that grow, and buckets by count. */
#ifndef LPS_LU_LISTS_H
#define LPS_LU_LISTS_H

#include "core/memory.h"
#include "lu.h"

#include <stdlib.h>

/* Makes room for more. False when memory is out. */
static inline bool lps_reserve_entries(lps_lu_entries *entries, int64_t more)
{
    int64_t needed = entries->count + more;
    if (needed <= entries->capacity) return true;
    return lps_reserve(&entries->entry, &entries->capacity, needed, sizeof *entries->entry);
}

/* There must be room. */
static inline void lps_add_lu_entry(lps_lu_entries *entries, int32_t index, double value)
{
    entries->entry[entries->count++] = (lps_lu_entry){.index = index, .value = value};
}

/* ---- Lists ----------------------------------------------------------------------------------- */

/* The entries of a row or a column. A list starts as a stretch of a pool, and gets memory of its
 * own once it outgrows that. */
typedef struct {
    lps_lu_entry *entry;
    int32_t length, capacity;
    bool owns_memory;
} lps_list;

#define EACH_ENTRY(e, list) \
    for (lps_lu_entry *e = (list).entry; e != (list).entry + (list).length; e++)

/* An empty list at the end of the pool, which must have room for it. */
static inline lps_list lps_list_in(lps_lu_entries *pool, int32_t capacity)
{
    lps_list list = {.entry = pool->entry + pool->count, .capacity = capacity};
    pool->count += capacity;
    return list;
}

static inline void lps_free_list(lps_list *list)
{
    if (list->owns_memory) free(list->entry);
    *list = (lps_list){0};
}

/* Makes room for more. False when memory is out. */
static inline bool lps_grow_list(lps_list *list, int64_t more)
{
    int64_t needed = list->length + more;
    if (needed <= list->capacity) return true;
    int64_t capacity = needed + needed / 2 + 2; /* with some to spare, so that it seldom moves */
    if (capacity > INT32_MAX) return false;
    lps_list grown = {.entry = lps_allocate(capacity, sizeof *list->entry),
                      .length = list->length,
                      .capacity = (int32_t)capacity,
                      .owns_memory = true};
    if (!grown.entry) return false;
    memcpy(grown.entry, list->entry, (size_t)list->length * sizeof *list->entry);
    lps_free_list(list);
    *list = grown;
    return true;
}

/* There must be room. */
static inline void lps_add_to_list(lps_list *list, int32_t index, double value)
{
    list->entry[list->length++] = (lps_lu_entry){.index = index, .value = value};
}

/* ---- Buckets --------------------------------------------------------------------------------- */

typedef struct {
    int32_t before, after;
} lps_link;

/* Rows or columns, sorted by their count of entries. Each bucket is a ring that is linked both
 * ways. The links of the items come first, and link `items + c` is the head of the ring for the
 * count c. An item that is in no bucket links to itself, and so does the head of an empty one. */
typedef struct {
    lps_link *link;
    int32_t items;
} lps_buckets;

/* Both give -1 for none. */
static inline int32_t lps_next_in_bucket(lps_buckets buckets, int32_t item)
{
    int32_t next = buckets.link[item].after;
    return next < buckets.items ? next : -1;
}

static inline int32_t lps_first_in_bucket(lps_buckets buckets, int32_t count)
{
    return lps_next_in_bucket(buckets, buckets.items + count);
}

static inline void lps_leave_bucket(lps_buckets buckets, int32_t item)
{
    lps_link own = buckets.link[item];
    buckets.link[own.before].after = own.after;
    buckets.link[own.after].before = own.before;
    buckets.link[item] = (lps_link){.before = item, .after = item};
}

/* The item becomes the first there. */
static inline void lps_move_to_bucket(lps_buckets buckets, int32_t item, int32_t count)
{
    lps_leave_bucket(buckets, item);
    int32_t head = buckets.items + count;
    int32_t first = buckets.link[head].after;
    buckets.link[item] = (lps_link){.before = head, .after = first};
    buckets.link[head].after = item;
    buckets.link[first].before = item;
}

#endif
