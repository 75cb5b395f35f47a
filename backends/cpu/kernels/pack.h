/* Packs a part's lines for a method of many passes. Lines of similar length are interleaved, one
 * per lane, so that a line's tally needs no fold, its factor no broadcast and its end no branch. */
#ifndef LPS_CPU_PACK_H
#define LPS_CPU_PACK_H

#include "backends/cpu/active.h"
#include "tile.h"

enum { GROUP_SLOTS = GROUP_WIDTH * PACKED_LENGTH, LOW_BITS = 24 };

/* Lines that are sorted together, by their number within the window. */
typedef struct {
    int64_t first, start[PACKED_WINDOW + 1], end; /* the line, and then entries */
    uint8_t length[PACKED_WINDOW];                /* 0 for a long line */
    uint16_t sorted[GROUP_WIDTH + PACKED_WINDOW]; /* by rising length, from GROUP_WIDTH on */
    int count;                                    /* of those, which are neither empty nor long */
} window;

static void sort_window(const cpu_sweep *sweep, window *self, int lines, packing *packed)
{
    const plan given = *sweep->plan;
    int64_t longest = 0;
    for (int k = 0; k <= lines; k++) self->start[k] = offset_of(&given, self->first + k);
    self->end = self->start[lines];
    for (int k = 0; k < lines; k++) {
        int64_t length = self->start[k + 1] - self->start[k];
        self->length[k] = (uint8_t)length;
        longest |= length; /* or more */
    }
    for (int k = 0; longest > PACKED_LENGTH && k < lines; k++)
        if (self->start[k + 1] - self->start[k] > PACKED_LENGTH) {
            packed->long_lines[packed->long_count++].at = whole_line(&given, self->first + k);
            self->length[k] = 0;
        }

    int place[PACKED_LENGTH + 2] = {0}, top = (int)least(longest, PACKED_LENGTH);
    for (int k = 0; k < lines; k++) place[self->length[k] + 1]++;
    place[1] = 0;
    for (int length = 1; length <= top; length++) place[length + 1] += place[length];
    self->count = place[top + 1];
    for (int k = 0; k < lines; k++)
        if (self->length[k]) self->sorted[GROUP_WIDTH + place[self->length[k]]++] = (uint16_t)k;
    for (int k = 0; self->count && k < GROUP_WIDTH; k++)
        self->sorted[k] = self->sorted[GROUP_WIDTH];
}

/* Copies the lines from the sorted place `first` on. A short line is padded with zeros, which every
 * rule ignores. Where `first` is negative, the lanes before the first line name that too and have
 * no entries, so that the real lane, being stored later, overwrites their results. */
INLINE void copy_group(int index_bytes, const lpscale_matrix *a, const window *from, int first,
                       group *lines, double *values, uint32_t *indices)
{
    const double *source = a->values;
    const uint32_t *narrow = a->indices;
    const uint64_t *wide = a->indices;
    const uint16_t *sorted = from->sorted + GROUP_WIDTH + first;
    int64_t begin[GROUP_WIDTH], k = 0;
    UNROLLED
    for (int lane = 0; lane < GROUP_WIDTH; lane++) {
        lines->line[lane] = (uint32_t)from->first + sorted[lane];
        begin[lane] = from->start[sorted[lane]];
    }
    int shortest = first < 0 ? 0 : from->length[sorted[0]];
    int longest = lines->length = from->length[sorted[GROUP_WIDTH - 1]];
    lines->is_full = shortest == longest;
    memset(lines->count, longest, GROUP_WIDTH);
    for (k = 0; k < shortest; k++, values += GROUP_WIDTH) {
#define VALUE(lane) source[begin[v + (lane)] + k]
        UNROLLED
        for (int v = 0; v < GROUP_WIDTH; v += LANES)
            store(values + v, magnitude((real){EACH_LANE(VALUE)}));
    }
    for (k = 0; k < shortest; k++, indices += GROUP_WIDTH) {
        UNROLLED
        for (int lane = 0; lane < GROUP_WIDTH; lane++)
            indices[lane] =
                index_bytes == 4 ? narrow[begin[lane] + k] : (uint32_t)wide[begin[lane] + k];
    }
    for (int lane = 0; !lines->is_full && lane < GROUP_WIDTH; lane++) {
        int64_t length = lines->count[lane] = first + lane < 0 ? 0 : from->length[sorted[lane]];
        for (k = shortest; k < longest; k++) {
            int64_t at = from->start[sorted[lane]] + (k < length ? k : 0),
                    slot = (k - shortest) * GROUP_WIDTH + lane;
            values[slot] = k < length ? fabs(source[at]) : 0;
            indices[slot] = index_bytes == 4 ? narrow[at] : (uint32_t)wide[at];
        }
    }
}

/* Whether some entries may not be active. Only "auto" leaves out more than the stored zeros. */
INLINE bool may_have_gaps(const cpu_sweep *sweep, const kernel_result *result)
{
    return sweep->has_zeros || result->has_zeros ||
           (sweep->gather == LPSCALE_RULE_LEVEL_MEAN &&
            (sweep->fixed_columns || sweep->has_round_off));
}

/* Sets to 0 what is not active among `count` slots of a line, and returns how many are. */
static int clear_gaps(const cpu_sweep *sweep, int64_t line, double *values, const uint32_t *indices,
                      int count, int stride)
{
    int active = 0;
    for (int k = 0; k < count * stride; k += stride) {
        if (sweep->gather == LPSCALE_RULE_LEVEL_MEAN &&
            !is_active(sweep, (entry){line, indices[k], level_of(values[k])}))
            values[k] = 0;
        active += values[k] != 0;
    }
    return active;
}

static void count_active(const cpu_sweep *sweep, bool has_gaps, group *lines, double *values,
                         const uint32_t *indices)
{
    for (int lane = 0; lane < GROUP_WIDTH; lane++) {
        uint32_t line = lines->line[lane];
        if (has_gaps)
            lines->count[lane] = (uint8_t)clear_gaps(sweep, line, values + lane, indices + lane,
                                                     lines->length, GROUP_WIDTH);
        if (sweep->major.fixed && sweep->major.fixed[line]) lines->count[lane] = 0;
        lines->is_full &= lines->count[lane] == lines->length;
    }
}

/* ---- Logarithms ------------------------------------------------------------------------------ */

typedef struct {
    integers own;
    real low, high; /* of the magnitudes */
} lane_sums;

/* Adds up each lane's logarithms. With tallies, each also goes to its minor line's sum and count.
 * A zero is given a spare line, so that no pass need know of it. */
INLINE void sum_logs_by(int rule, bool is_full, const cpu_sweep *sweep, const double *values,
                        uint32_t *indices, int steps, uint64_t *tallies, lane_sums *sums)
{
    uint32_t spare = (uint32_t)whole_groups(sweep->minor.count);
    for (int k = 0; !is_full && k < steps * GROUP_WIDTH; k++)
        indices[k] = values[k] > 0 ? indices[k] : spare + k % GROUP_WIDTH;
    int64_t logs[GROUP_SLOTS];
    for (int v = 0; v < VECTORS; v++) {
        lane_sums lanes = {{0}, REAL_INFINITY, ZERO};
        for (int k = v * LANES; k < steps * GROUP_WIDTH; k += GROUP_WIDTH) {
            real x = load(values + k);
            integers log = whole_log(rule, x);
            if (!is_full) log &= x > ZERO;
            store(logs + k, log);
            lanes.own += log;
            lanes.low = smaller(lanes.low, is_full ? x : if_greater(x, ZERO, x, REAL_INFINITY));
            lanes.high = larger(lanes.high, x);
        }
        sums[v] = lanes;
    }
    for (int k = 0; tallies && k < steps * GROUP_WIDTH; k += GROUP_WIDTH) {
        UNROLLED
        for (int lane = 0; lane < GROUP_WIDTH; lane++) {
            uint64_t *sum = tallies + 2 * (size_t)indices[k + lane];
            sum[0] += logs[k + lane];
            sum[1]++;
        }
    }
}

INLINE void sum_logs(const cpu_sweep *sweep, const part_task *self, bool is_full,
                     const double *values, uint32_t *indices, int steps, lane_sums *sums)
{
    uint64_t *tallies = sweep->scatter ? self->tallies : NULL;
    if (!is_full)
        sum_logs_by(sweep->gather, false, sweep, values, indices, steps, tallies, sums);
    else if (sweep->gather == LPSCALE_RULE_LEVEL_MEAN)
        sum_logs_by(LPSCALE_RULE_LEVEL_MEAN, true, sweep, values, indices, steps, tallies, sums);
    else
        sum_logs_by(LPSCALE_RULE_LOG_MEAN, true, sweep, values, indices, steps, tallies, sums);
}

INLINE void sum_group_logs(const cpu_sweep *sweep, part_task *self, const group *lines,
                           const double *values, uint32_t *indices, integers *maybe_round_off)
{
    const packing *packed = &sweep->packed[self->index];
    int64_t *own_sums = packed->own_sums + GROUP_WIDTH * (lines - packed->groups),
            *logs = packed->logs + GROUP_WIDTH * (lines - packed->groups);
    lane_sums sums[VECTORS];
    sum_logs(sweep, self, lines->is_full, values, indices, lines->length, sums);
    for (int v = 0; v < VECTORS; v++) {
        store(own_sums + v * LANES, sums[v].own);
        store(logs + v * LANES,
              (integers)gather(sweep->major.logs, lines->line + v * LANES, sizeof(int64_t)));
        real high = sums[v].high, count = load_bytes(lines->count + v * LANES);
        real top = if_greater(count, ONE, high, larger(high, ONE));
        *maybe_round_off |= sums[v].low <= top * ROUND_OFF_RATIO;
    }
    for (int lane = 0; !lines->is_full && lane < GROUP_WIDTH; lane++)
        sweep->major.is_centred[lines->line[lane]] = lines->count[lane] > 0;
}

INLINE void add_to_long_sum(long_sum *total, int64_t sum)
{
    int64_t low = sum & ((1 << LOW_BITS) - 1);
    total->high += (double)(sum - low);
    total->low += (double)low;
}

/* A long line fills all lanes of as many groups as it needs. Returns its least and its greatest
 * magnitude as `a` and `b`. */
static piece_tally pack_long_line(const cpu_sweep *sweep, part_task *self, struct long_line *line,
                                  uint32_t *indices)
{
    const plan given = *sweep->plan;
    bool has_gaps = may_have_gaps(sweep, &self->result);
    double values[GROUP_SLOTS], low = INFINITY, high = 0;
    *line = (struct long_line){line->at, indices};
    for (int64_t first = line->at.begin; first < line->at.end; first += GROUP_SLOTS) {
        int count = (int)least(line->at.end - first, GROUP_SLOTS);
        int steps = (int)divide_up(count, GROUP_WIDTH);
        for (int k = 0; k < count; k++) values[k] = fabs(given.matrix.values[first + k]);
        for (int k = 0; k < count; k++) indices[k] = (uint32_t)index_of(&given, first + k);
        for (int k = count; k < steps * GROUP_WIDTH; k++) values[k] = indices[k] = 0;
        if (has_gaps) count = clear_gaps(sweep, line->at.line, values, indices, count, 1);
        lane_sums sums[VECTORS];
        sum_logs(sweep, self, count == steps * GROUP_WIDTH, values, indices, steps, sums);
        for (int v = 0; v < VECTORS; v++) {
            for (int lane = 0; lane < LANES; lane++) add_to_long_sum(&line->own, sums[v].own[lane]);
            low = lesser_of(low, fold_min(sums[v].low));
            high = greater_of(high, fold(true, sums[v].high));
        }
        line->own.count += count;
        indices += steps * GROUP_WIDTH;
    }
    if (sweep->major.fixed && sweep->major.fixed[line->at.line]) line->own.count = 0;
    return (piece_tally){low, high, line->own.count};
}

/* ---- A part ---------------------------------------------------------------------------------- */

/* Returns the next free slot. */
INLINE int64_t pack_window(bool for_logs, const cpu_sweep *sweep, part_task *self,
                           const window *from, int64_t slot)
{
    packing *packed = &sweep->packed[self->index];
    const lpscale_matrix *a = &sweep->plan->matrix;
    bool has_gaps = may_have_gaps(sweep, &self->result);
    _Alignas(64) double scratch_values[GROUP_SLOTS];
    int64_t groups = packed->group_count;
    integers maybe_round_off = {0}; /* lanes that have had a line with round-off, maybe */
    size_t ahead = (size_t)from->end;
    int spare_lanes = (int)whole_groups(from->count) - from->count;
    for (int first = -spare_lanes; first < from->count; first += GROUP_WIDTH, groups++) {
        group *lines = &packed->groups[groups];
        double *values = for_logs ? scratch_values : packed->values + slot;
        uint32_t *indices = packed->indices + slot;
        if (a->index_bytes == 4)
            copy_group(4, a, from, first, lines, values, indices);
        else
            copy_group(8, a, from, first, lines, values, indices);
        /* Sorted lines are read out of order, so the next window is prefetched meanwhile. */
        for (int k = 0; k < lines->length; k++, ahead += GROUP_WIDTH) {
            prefetch(a->values, ahead * sizeof *a->values);
            prefetch(a->indices, ahead * (size_t)a->index_bytes);
        }
        if (has_gaps || sweep->major.fixed) count_active(sweep, has_gaps, lines, values, indices);
        if (for_logs) sum_group_logs(sweep, self, lines, values, indices, &maybe_round_off);
        for (int k = 0; !for_logs && k < lines->length; k++)
            for (int lane = 0; lane < GROUP_WIDTH; lane++) indices[GROUP_WIDTH * k + lane] *= 2;
        slot += GROUP_WIDTH * lines->length;
    }
    packed->group_count = groups;
    for (int lane = 0; lane < LANES; lane++)
        self->result.may_have_round_off |= maybe_round_off[lane] != 0;
    return slot;
}

/* The first packing also checks the entries, a window at a time. Returns the next free slot. */
INLINE int64_t pack_lines(bool for_logs, const cpu_sweep *sweep, part_task *self)
{
    const part *share = self->part;
    packing *packed = &sweep->packed[self->index];
    packed->group_count = packed->long_count = 0;
    for (int k = share->first_piece; !sweep->is_checked && k < share->end_piece; k++)
        check_segment(sweep, sweep->plan->pieces[k].begin, sweep->plan->pieces[k].end,
                      &self->result);
    int64_t slot = 0;
    window next;
    for (next.first = share->first_line; next.first < share->end_line;
         next.first += PACKED_WINDOW) {
        int lines = (int)least(share->end_line - next.first, PACKED_WINDOW);
        sort_window(sweep, &next, lines, packed);
        if (!sweep->is_checked)
            check_segment(sweep, next.start[0], next.start[lines], &self->result);
        if (self->result.invalid) break;
        uint8_t *is_centred = sweep->major.is_centred;
        for (int k = 0; for_logs && k < lines; k++) is_centred[next.first + k] = next.length[k] > 0;
        slot = pack_window(for_logs, sweep, self, &next, slot);
    }
    return slot;
}

static void pack_magnitudes(const cpu_sweep *sweep, part_task *self)
{
    pack_lines(false, sweep, self);
}

static void pack_logs(const cpu_sweep *sweep, part_task *self)
{
    packing *packed = &sweep->packed[self->index];
    clear_tallies(sweep, self);
    uint32_t *indices = packed->indices + pack_lines(true, sweep, self);
    int64_t whole_lines = packed->long_count;
    for (int k = self->part->first_piece; k < self->part->end_piece; k++)
        packed->long_lines[packed->long_count++].at = sweep->plan->pieces[k];
    for (int64_t k = 0; k < packed->long_count && !self->result.invalid; k++) {
        struct long_line *line = &packed->long_lines[k];
        piece_tally extremes = pack_long_line(sweep, self, line, indices);
        indices += whole_groups(line->at.end - line->at.begin);
        if (k < whole_lines)
            self->result.may_have_round_off |= may_have_round_off(extremes);
        else
            sweep->pieces[self->part->first_piece + k - whole_lines] = extremes;
    }
}

#endif
