/* The containers of the factorisation: lists that grow in one pool, and buckets by count. */
#ifndef LPS_LU_LISTS_H
#define LPS_LU_LISTS_H

#include "core/memory.h"
#include "lu.h"

static inline bool lps_reserve_entries(lps_lu_entries *pool, int64_t more)
{
    return pool->count + more <= pool->capacity ||
           lps_reserve(&pool->entry, &pool->capacity, pool->count + more, sizeof *pool->entry);
}

/* A stretch of a pool. */
typedef struct {
    int64_t start;
    int32_t length, capacity;
} lps_list;

/* Makes room in a list, by moving it to the pool's end if need be. */
static inline bool lps_grow_list(lps_lu_entries *pool, lps_list *list, int64_t more)
{
    if (list->length + more <= list->capacity) return true;
    int64_t capacity = list->length + more + (list->length + more) / 2;
    if (capacity > INT32_MAX || !lps_reserve_entries(pool, capacity)) return false;
    memcpy(pool->entry + pool->count, pool->entry + list->start,
           (size_t)list->length * sizeof *pool->entry);
    *list = (lps_list){pool->count, list->length, (int32_t)capacity};
    pool->count += capacity;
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
