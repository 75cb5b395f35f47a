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

/* Allocates `found->ids`, once their count is known. False after a failure. */
static bool take_ids(lps_team *team, lps_numbering *found)
{
    if (found->count > LPSCALE_MAX_LINES)
        LPS_ATTEMPT(team, LPS_FAIL(team->context, LPSCALE_ERROR_UNSUPPORTED,
                                   "one rank can hold at most %d rows or columns; use more ranks",
                                   LPSCALE_MAX_LINES));
    LPS_TAKE(team, found->ids, found->count);
    return found->ids != NULL;
}

/* For ids that lie close together: a table has an item for each of the `span` ids from `least` on.
 */
static void number_by_table(lps_team *team, id_list list, int64_t least, int64_t span,
                            lps_numbering *found)
{
    int32_t *table = lps_take(team, span, sizeof *table);
    if (!table) return;

    /* Mark the ids that occur, and count them. */
    for (int64_t k = 0; k < list.count; k++) table[id_at(list, k) - least] = 1;
    for (int64_t at = 0; at < span; at++) found->count += table[at];
    if (!take_ids(team, found)) return;

    /* Replace each mark by the place of its id. */
    int32_t place = 0;
    for (int64_t at = 0; at < span; at++) {
        if (!table[at]) continue;
        found->ids[place] = least + at;
        table[at] = place++;
    }
    for (int64_t k = 0; k < list.count; k++) found->places[k] = table[id_at(list, k) - least];
    lps_give_back(team, table);
}

/* In a hash table with linear probing: the slot that holds the id, or else the empty one where it
 * belongs. A slot holds an id plus 1, or 0 if it is empty. */
static int64_t find_slot(const int64_t *slots, int64_t size, int64_t id)
{
    /* Neighbouring ids tend to come together, so each run of eight gets neighbouring slots. */
    enum { RUN = 8 };
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U; /* 2^64 / 1.618..., for Fibonacci hashing */
    uint64_t hash = (uint64_t)id / RUN * golden_ratio;
    hash ^= hash >> 32;
    int64_t at = (int64_t)((hash * RUN + (uint64_t)id % RUN) % (uint64_t)size);
    while (slots[at] != 0 && slots[at] != id + 1) at = at + 1 < size ? at + 1 : 0;
    return at;
}

static int compare_ids(const void *a, const void *b)
{
    int64_t first = *(const int64_t *)a;
    int64_t second = *(const int64_t *)b;
    if (first < second) return -1;
    return first > second ? 1 : 0;
}

/* For ids that lie far apart. */
static void number_by_hashing(lps_team *team, id_list list, lps_numbering *found)
{
    int64_t size = list.count + list.count / 2 + 1; /* so that a third of the slots stay empty */
    int64_t *slots = lps_take(team, size, sizeof *slots);
    int32_t *places = lps_take(team, size, sizeof *places); /* by slot */
    if (!slots || !places) return;

    /* Find the distinct ids. */
    for (int64_t k = 0; k < list.count; k++) {
        int64_t id = id_at(list, k);
        int64_t at = find_slot(slots, size, id);
        if (slots[at] == 0) found->count++;
        slots[at] = id + 1;
    }
    if (!take_ids(team, found)) return;

    /* Sort them. */
    int64_t listed = 0;
    for (int64_t at = 0; at < size; at++)
        if (slots[at] != 0) found->ids[listed++] = slots[at] - 1;
    qsort(found->ids, (size_t)found->count, sizeof *found->ids, compare_ids);

    /* Note the place of each beside its slot, where the given ids look it up. */
    for (int32_t place = 0; place < found->count; place++)
        places[find_slot(slots, size, found->ids[place])] = place;
    for (int64_t k = 0; k < list.count; k++)
        found->places[k] = places[find_slot(slots, size, id_at(list, k))];
    lps_give_back(team, slots);
    lps_give_back(team, places);
}

lps_numbering lps_number_ids(lps_team *team, const void *given, int width, int base, int64_t count)
{
    enum { MOST_TABLE_ITEMS_PER_ID = 4 };
    id_list list = {.given = given, .width = width, .base = base, .count = count};
    lps_numbering found = {0};
    LPS_TAKE(team, found.places, count);
    if (!found.places) return found;

    int64_t least = count > 0 ? id_at(list, 0) : 0;
    int64_t greatest = least;
    for (int64_t k = 0; k < count; k++) {
        int64_t id = id_at(list, k);
        least = id < least ? id : least;
        greatest = id > greatest ? id : greatest;
    }
    if (greatest - least <= MOST_TABLE_ITEMS_PER_ID * count)
        number_by_table(team, list, least, greatest - least + 1, &found);
    else
        number_by_hashing(team, list, &found);
    if (team->status != LPSCALE_OK) return (lps_numbering){0};
    return found;
}
