/* The containers of the factorisation: lists that grow, and buckets by count. */
#ifndef LPS_LU_LISTS_H
#define LPS_LU_LISTS_H

#include "core/memory.h"
#include "lu.h"

#include <stdlib.h>

static inline bool lps_reserve_entries(lps_lu_entries *pool, int64_t more)
{
    return pool->count + more <= pool->capacity ||
           lps_reserve(&pool->entry, &pool->capacity, pool->count + more, sizeof *pool->entry);
}

/* It starts as a stretch of a pool, and gets memory of its own once it outgrows that. */
typedef struct {
    lps_lu_entry *entry;
    int32_t length, capacity;
    bool is_own;
} lps_list;

/* The pool has room for it. */
static inline lps_list lps_list_in(lps_lu_entries *pool, int32_t capacity)
{
    pool->count += capacity;
    return (lps_list){pool->entry + pool->count - capacity, 0, capacity};
}

static inline void lps_free_list(lps_list *list)
{
    if (list->is_own) free(list->entry);
    *list = (lps_list){0};
}

static inline bool lps_grow_list(lps_list *list, int64_t more)
{
    if (list->length + more <= list->capacity) return true;
    int64_t capacity = list->length + more + (list->length + more) / 2 + 2;
    lps_list grown = {capacity <= INT32_MAX ? lps_allocate(capacity, sizeof *list->entry) : NULL,
                      list->length, (int32_t)capacity, true};
    if (!grown.entry) return false;
    memcpy(grown.entry, list->entry, (size_t)list->length * sizeof *list->entry);
    lps_free_list(list);
    *list = grown;
    return true;
}

/* Rings of items. The head for the count c is item `items + c`. An item in no ring is its own. */
typedef struct {
    struct lps_link {
        int32_t before, after;
    } * link;
    int32_t items;
} lps_buckets;

static inline void lps_leave_bucket(lps_buckets buckets, int32_t item)
{
    struct lps_link own = buckets.link[item];
    buckets.link[own.before].after = own.after;
    buckets.link[own.after].before = own.before;
    buckets.link[item] = (struct lps_link){item, item};
}

static inline void lps_move_to_bucket(lps_buckets buckets, int32_t item, int32_t count)
{
    lps_leave_bucket(buckets, item);
    int32_t head = buckets.items + count, first = buckets.link[head].after;
    buckets.link[item] = (struct lps_link){head, first};
    buckets.link[first].before = buckets.link[head].after = item;
}

#endif
