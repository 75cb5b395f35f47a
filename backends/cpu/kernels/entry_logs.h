/* Adds up log |a| over the entries of each line, while the lines are packed for a rule that
 * centres. On the way it finds the range of each major line, which shows whether that may hold
 * round-off. */
#ifndef LPS_CPU_ENTRY_LOGS_H
#define LPS_CPU_ENTRY_LOGS_H

#include "groups.h"

/* Over the active entries of each lane. */
typedef struct {
    integers logs;
    real low, high; /* of the magnitudes */
} lane_sums;

INLINE void sum_logs_by(int rule, bool is_full, const cpu_sweep *sweep, const double *values,
                        uint32_t *indices, int length, uint64_t *tallies, lane_sums *sums)
{
    int slots = length * GROUP_WIDTH;

    /* A zero is given a spare minor line, so that no pass need know of it. */
    uint32_t first_spare = (uint32_t)whole_groups(sweep->minor.count);
    if (!is_full) {
        for (int k = 0; k < slots; k++)
            indices[k] = values[k] > 0 ? indices[k] : first_spare + k % GROUP_WIDTH;
    }

    int64_t logs[GROUP_SLOTS];
    for (int v = 0; v < VECTORS; v++) {
        lane_sums lanes = {.low = REAL_INFINITY, .high = ZERO};
        for (int k = v * LANES; k < slots; k += GROUP_WIDTH) {
            real x = load(values + k);
            integers log = integer_log(rule, x);
            if (!is_full) log &= x > ZERO; /* a mask, which gives a zero the logarithm 0 */
            store(logs + k, log);
            lanes.logs += log;
            real x_for_min = is_full ? x : if_greater(x, ZERO, x, REAL_INFINITY);
            lanes.low = smaller(lanes.low, x_for_min);
            lanes.high = larger(lanes.high, x);
        }
        sums[v] = lanes;
    }

    /* A minor line's tally is a pair of its sum and its count. */
    if (!tallies) return;
    for (int k = 0; k < slots; k += GROUP_WIDTH) {
        UNROLLED
        for (int lane = 0; lane < GROUP_WIDTH; lane++) {
            uint64_t *sum_and_count = tallies + 2 * (size_t)indices[k + lane];
            sum_and_count[0] += logs[k + lane];
            sum_and_count[1]++;
        }
    }
}

/* Adds up the `length` slots of each lane, of which none is 0 if `is_full`. If the sweep scatters,
 * each logarithm also goes to the tally of its minor line. */
INLINE void sum_logs(const cpu_sweep *sweep, const part_task *self, bool is_full,
                     const double *values, uint32_t *indices, int length, lane_sums *sums)
{
    uint64_t *tallies = sweep->scatter ? self->tallies : NULL;
    if (!is_full)
        sum_logs_by(sweep->gather, false, sweep, values, indices, length, tallies, sums);
    else if (sweep->gather == LPSCALE_RULE_LEVEL_MEAN)
        sum_logs_by(LPSCALE_RULE_LEVEL_MEAN, true, sweep, values, indices, length, tallies, sums);
    else
        sum_logs_by(LPSCALE_RULE_LOG_MEAN, true, sweep, values, indices, length, tallies, sums);
}

/* Gives each lane of a group its sum, and the logarithm of its present factor. */
INLINE void sum_group_logs(const cpu_sweep *sweep, part_task *self, const group *lines,
                           const double *values, uint32_t *indices, integers *maybe_round_off)
{
    const packing *packed = &sweep->packed[self->index];
    int64_t first_lane = GROUP_WIDTH * (lines - packed->groups);
    int64_t *entry_log_sums = packed->entry_log_sums + first_lane;
    int64_t *logs = packed->logs + first_lane;
    lane_sums sums[VECTORS];
    sum_logs(sweep, self, lines->is_full, values, indices, lines->length, sums);
    for (int v = 0; v < VECTORS; v++) {
        store(entry_log_sums + v * LANES, sums[v].logs);
        store(logs + v * LANES,
              load_indexed(sweep->major.logs, lines->line + v * LANES, sizeof(int64_t)));

        /* As may_have_round_off, for each lane. */
        real high = sums[v].high;
        real count = load_bytes(lines->count + v * LANES);
        real reference = if_greater(count, ONE, high, larger(high, ONE));
        *maybe_round_off |= sums[v].low <= reference * ROUND_OFF_RATIO;
    }

    /* pack_lines has marked as centred every line that has entries. */
    if (lines->is_full) return;
    for (int lane = 0; lane < GROUP_WIDTH; lane++)
        sweep->major.is_centred[lines->line[lane]] = lines->count[lane] > 0;
}

/* Splits the term into two parts that have so few bits that doubles add them exactly. */
INLINE void add_to_long_sum(long_sum *total, int64_t term)
{
    enum { LOW_BITS = 24 };
    int64_t low = term & ((1 << LOW_BITS) - 1);
    total->high += (double)(term - low);
    total->low += (double)low;
}

/* A long line fills all lanes of as many groups as it needs. This copies its indices and adds up
 * its logarithms. Returns its least and its greatest magnitude as `a` and `b`, and its count. */
static piece_tally pack_long_line(const cpu_sweep *sweep, part_task *self, long_line *line,
                                  uint32_t *indices)
{
    const plan given = *sweep->plan;
    bool has_inactive = may_have_inactive(sweep, &self->result);
    double values[GROUP_SLOTS];
    double low = INFINITY;
    double high = 0;
    *line = (long_line){.at = line->at, .indices = indices};
    for (int64_t first = line->at.begin; first < line->at.end; first += GROUP_SLOTS) {
        int count = (int)least(line->at.end - first, GROUP_SLOTS);
        int length = (int)divide_up(count, GROUP_WIDTH);
        int slots = length * GROUP_WIDTH;
        for (int k = 0; k < count; k++) values[k] = fabs(given.matrix.values[first + k]);
        for (int k = 0; k < count; k++) indices[k] = (uint32_t)index_of(&given, first + k);
        for (int k = count; k < slots; k++) {
            indices[k] = 0;
            values[k] = 0;
        }
        int active = count;
        if (has_inactive) active = clear_inactive(sweep, line->at.line, values, indices, count, 1);

        lane_sums sums[VECTORS];
        sum_logs(sweep, self, active == slots, values, indices, length, sums);
        for (int v = 0; v < VECTORS; v++) {
            for (int lane = 0; lane < LANES; lane++)
                add_to_long_sum(&line->entry_logs, sums[v].logs[lane]);
            low = lesser_of(low, fold_min(sums[v].low));
            high = greater_of(high, fold_max(sums[v].high));
        }
        line->entry_logs.count += active;
        indices += slots;
    }
    if (sweep->major.fixed && sweep->major.fixed[line->at.line]) line->entry_logs.count = 0;
    return (piece_tally){.a = low, .b = high, .n = line->entry_logs.count};
}

#endif
