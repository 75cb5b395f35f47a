/* Sorts a window of lines by length, and copies them into groups; see pack.h. */
#ifndef LPS_CPU_GROUPS_H
#define LPS_CPU_GROUPS_H

#include "backends/cpu/active.h"
#include "vector.h"

enum { GROUP_SLOTS = GROUP_WIDTH * PACKED_LENGTH }; /* at most */

/* Adjacent lines that are sorted together. They go by their number within the window. */
typedef struct {
    int64_t first_line;
    int64_t start[PACKED_WINDOW + 1], end;        /* the entries of each line, and of all */
    uint8_t length[PACKED_WINDOW];                /* 0 for a long line */
    uint16_t sorted[GROUP_WIDTH + PACKED_WINDOW]; /* by rising length, from GROUP_WIDTH on */
    int count;                                    /* of those, which are neither empty nor long */
} window;

/* Long lines are not sorted, but added to the packing's list. */
static void sort_window(const cpu_sweep *sweep, window *self, int lines, packing *packed)
{
    const plan given = *sweep->plan;
    for (int k = 0; k <= lines; k++) self->start[k] = offset_of(&given, self->first_line + k);
    self->end = self->start[lines];

    int64_t length_bound = 0; /* the bits of all lengths, which is no less than any of them */
    for (int k = 0; k < lines; k++) {
        int64_t length = self->start[k + 1] - self->start[k];
        self->length[k] = (uint8_t)length;
        length_bound |= length;
    }
    if (length_bound > PACKED_LENGTH) {
        for (int k = 0; k < lines; k++) {
            if (self->start[k + 1] - self->start[k] <= PACKED_LENGTH) continue;
            packed->long_lines[packed->long_count++].at = whole_line(&given, self->first_line + k);
            self->length[k] = 0;
        }
    }

    /* A counting sort, which leaves out the length 0. */
    int place[PACKED_LENGTH + 2] = {0};
    int top = (int)least(length_bound, PACKED_LENGTH);
    for (int k = 0; k < lines; k++) place[self->length[k] + 1]++;
    place[1] = 0;
    for (int length = 1; length <= top; length++) place[length + 1] += place[length];
    self->count = place[top + 1];
    for (int k = 0; k < lines; k++)
        if (self->length[k]) self->sorted[GROUP_WIDTH + place[self->length[k]]++] = (uint16_t)k;

    /* The spare lanes of the first group repeat its first line; see copy_group. */
    if (self->count == 0) return;
    for (int k = 0; k < GROUP_WIDTH; k++) self->sorted[k] = self->sorted[GROUP_WIDTH];
}

INLINE uint32_t narrow_index(int index_bytes, const void *indices, int64_t k)
{
    if (index_bytes == 4) return ((const uint32_t *)indices)[k];
    return (uint32_t)((const uint64_t *)indices)[k];
}

/* Copies the magnitudes and the indices of the lines from the sorted place `first` on.
 *
 * `first` is negative if the group has spare lanes. Those come first, have no entries and name the
 * group's first real line. Results are stored lane by lane, so the real lane's result
 * overwrites theirs. */
INLINE void copy_group(int index_bytes, const lpscale_matrix *a, const window *from, int first,
                       group *lines, double *values, uint32_t *indices)
{
    const double *given_values = a->values;
    const void *given_indices = a->indices;
    const uint16_t *sorted = from->sorted + GROUP_WIDTH + first;
    int64_t begin[GROUP_WIDTH];
    UNROLLED
    for (int lane = 0; lane < GROUP_WIDTH; lane++) {
        lines->line[lane] = (uint32_t)from->first_line + sorted[lane];
        begin[lane] = from->start[sorted[lane]];
    }
    int shortest = first < 0 ? 0 : from->length[sorted[0]];
    int longest = from->length[sorted[GROUP_WIDTH - 1]];
    lines->length = (uint8_t)longest;
    lines->is_full = shortest == longest;
    memset(lines->count, longest, GROUP_WIDTH);

    /* As far as the shortest line goes, every lane has an entry. */
    for (int64_t k = 0; k < shortest; k++) {
#define VALUE(lane) given_values[begin[v + (lane)] + k]
        UNROLLED
        for (int v = 0; v < GROUP_WIDTH; v += LANES)
            store(values + v, magnitude((real){EACH_LANE(VALUE)}));
        values += GROUP_WIDTH;
    }
    for (int64_t k = 0; k < shortest; k++) {
        UNROLLED
        for (int lane = 0; lane < GROUP_WIDTH; lane++)
            indices[lane] = narrow_index(index_bytes, given_indices, begin[lane] + k);
        indices += GROUP_WIDTH;
    }
    if (lines->is_full) return;

    /* Past its end, a line is padded with its first index and zeros, which every rule ignores. */
    for (int lane = 0; lane < GROUP_WIDTH; lane++) {
        int64_t length = first + lane < 0 ? 0 : from->length[sorted[lane]];
        lines->count[lane] = (uint8_t)length;
        for (int64_t k = shortest; k < longest; k++) {
            int64_t at = from->start[sorted[lane]] + (k < length ? k : 0);
            int64_t slot = (k - shortest) * GROUP_WIDTH + lane;
            values[slot] = k < length ? fabs(given_values[at]) : 0;
            indices[slot] = narrow_index(index_bytes, given_indices, at);
        }
    }
}

/* Only "auto" leaves out more than the stored zeros; see active.h. */
INLINE bool may_have_inactive(const cpu_sweep *sweep, const kernel_result *result)
{
    if (sweep->has_zeros || result->has_zeros) return true;
    return sweep->gather == LPSCALE_RULE_LEVEL_MEAN &&
           (sweep->fixed_columns || sweep->has_round_off);
}

/* Sets to 0 what is not active among `count` slots of a line, and returns how many are. */
static int clear_inactive(const cpu_sweep *sweep, int64_t line, double *values,
                          const uint32_t *indices, int count, int stride)
{
    int active = 0;
    for (int k = 0; k < count * stride; k += stride) {
        if (sweep->gather == LPSCALE_RULE_LEVEL_MEAN) {
            entry at = {.major = line, .minor = indices[k], .level = level_of(values[k])};
            if (!is_active(sweep, at)) values[k] = 0;
        }
        active += values[k] != 0 ? 1 : 0;
    }
    return active;
}

/* Corrects a group's counts for entries that are not active, and for fixed lines. */
static void count_active(const cpu_sweep *sweep, bool has_inactive, group *lines, double *values,
                         const uint32_t *indices)
{
    for (int lane = 0; lane < GROUP_WIDTH; lane++) {
        uint32_t line = lines->line[lane];
        if (has_inactive)
            lines->count[lane] = (uint8_t)clear_inactive(sweep, line, values + lane, indices + lane,
                                                         lines->length, GROUP_WIDTH);
        if (sweep->major.fixed && sweep->major.fixed[line]) lines->count[lane] = 0;
        lines->is_full &= lines->count[lane] == lines->length;
    }
}

#endif
