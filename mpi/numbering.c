#include "numbering.h"

#include "core/matrix.h"

#include <stdlib.h>

typedef struct {
    const void *given;
    int width, base;
    int64_t count;
} id_list;

static inline int64_t id_at(id_list list, int64_t k)
{
    return lps_integer_at(list.given, list.width, k) - list.base;
}

int64_t lps_count_below(const int64_t *rising, int64_t count, int64_t limit)
{
    int64_t below = 0;
    while (below < count) {
        int64_t middle = below + (count - below) / 2;
        if (rising[middle] < limit)
            below = middle + 1;
        else
            count = middle;
    }
    return below;
}

static bool take_ids(lps_team *team, lps_numbering *found)
{
    if (found->count > LPSCALE_MAX_LINES)
        LPS_ATTEMPT(team, LPS_FAIL(team->context, LPSCALE_ERROR_UNSUPPORTED,
                                   "one rank can hold at most %d rows or columns; use more ranks",
                                   LPSCALE_MAX_LINES));
    return LPS_TAKE(team, found->ids, found->count) != NULL;
}

/* For ids that lie close together. */
static void number_by_table(lps_team *team, id_list list, int64_t least, int64_t span,
                            lps_numbering *found)
{
    int32_t *table = lps_take(team, span, sizeof *table);
    if (!table) return;
    for (int64_t k = 0; k < list.count; k++) table[id_at(list, k) - least] = 1;
    for (int64_t id = 0; id < span; id++) found->count += table[id];
    if (!take_ids(team, found)) return;
    for (int64_t id = 0, place = 0; id < span; id++)
        if (table[id]) found->ids[place] = least + id, table[id] = (int32_t)place++;
    for (int64_t k = 0; k < list.count; k++) found->places[k] = table[id_at(list, k) - least];
    lps_give_back(team, table);
}

/* A slot holds an id plus 1, or 0. The last bits stay together, as neighbours tend to. */
static int64_t *slot_for(int64_t *slots, uint64_t size, int64_t id)
{
    uint64_t hash = ((uint64_t)id >> 3) * 0x9e3779b97f4a7c15U,
             at = ((hash ^ hash >> 32) * 8 + (id & 7)) % size;
    while (slots[at] && slots[at] != id + 1) at = at + 1 < size ? at + 1 : 0;
    return &slots[at];
}

static int compare_ids(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

static void number_by_hashing(lps_team *team, id_list list, lps_numbering *found)
{
    int64_t size = list.count + list.count / 2 + 1, *slots = lps_take(team, size, sizeof *slots);
    int32_t *places = lps_take(team, size, sizeof *places);
    if (!slots || !places) return;
    for (int64_t k = 0; k < list.count; k++) {
        int64_t *slot = slot_for(slots, (uint64_t)size, id_at(list, k));
        found->count += !*slot;
        *slot = id_at(list, k) + 1;
    }
    if (!take_ids(team, found)) return;
    for (int64_t at = 0, place = 0; at < size; at++)
        if (slots[at]) found->ids[place++] = slots[at] - 1;
    qsort(found->ids, (size_t)found->count, sizeof *found->ids, compare_ids);
    for (int32_t place = 0; place < found->count; place++)
        places[slot_for(slots, (uint64_t)size, found->ids[place]) - slots] = place;
    for (int64_t k = 0; k < list.count; k++)
        found->places[k] = places[slot_for(slots, (uint64_t)size, id_at(list, k)) - slots];
    lps_give_back(team, slots);
    lps_give_back(team, places);
}

lps_numbering lps_number_ids(lps_team *team, const void *given, int width, int base, int64_t count)
{
    id_list list = {given, width, base, count};
    lps_numbering found = {0};
    if (!LPS_TAKE(team, found.places, count)) return found;
    int64_t least = count ? id_at(list, 0) : 0, greatest = least;
    for (int64_t k = 0; k < count; k++) {
        int64_t id = id_at(list, k);
        least = id < least ? id : least;
        greatest = id > greatest ? id : greatest;
    }
    if (greatest - least <= 4 * count)
        number_by_table(team, list, least, greatest - least + 1, &found);
    else
        number_by_hashing(team, list, &found);
    return team->status ? (lps_numbering){0} : found;
}
