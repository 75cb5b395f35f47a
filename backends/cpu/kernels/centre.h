/* The rules that centre, LPSCALE_RULE_LOG_MEAN and LPSCALE_RULE_LEVEL_MEAN:
 *
 *     a line's log = -(its entries' own logs + the logs of the lines that cross it there) / count
 *
 * The own logs were added up when the lines were packed, so a pass reads only indices. All sums are
 * of whole numbers, and so the same in any order. */
#ifndef LPS_CPU_CENTRE_H
#define LPS_CPU_CENTRE_H

#include "packed.h"

/* Turns sums into new logarithms and tracks the largest of them and of their steps. */
typedef struct {
    real lowest, highest, largest, largest_step;
    bool both, has_limit;
    real limit; /* on a step */
} centring;

INLINE centring start_centring(const cpu_sweep *sweep)
{
    real lowest = splat(sweep->min_factor), highest = splat(sweep->max_factor);
    if (rule_of(sweep) == LPSCALE_RULE_LOG_MEAN)
        return (centring){fine_log(lowest),
                          fine_log(highest),
                          ZERO,
                          ZERO,
                          sweep->both,
                          sweep->limit != 0,
                          fine_log(splat(sweep->limit))};
    return (centring){splat(least_shift(to_bits(lowest)[0])),
                      splat(greatest_shift(to_bits(highest)[0])), ZERO, ZERO, false};
}

INLINE real next_log(centring *self, real sum, real count, real old)
{
    real log = centred_log(sum, count, old, self->both, self->lowest, self->highest);
    if (self->has_limit) log = clamped(log, old - self->limit, old + self->limit);
    log = if_greater(count, ZERO, log, old);
    self->largest = larger(magnitude(log), self->largest);
    self->largest_step = larger(magnitude(log - old), self->largest_step);
    return log;
}

INLINE void stop_centring(const centring *self, kernel_result *result)
{
    result->largest_log = greater_of(result->largest_log, fold(true, self->largest));
    result->largest_step = greater_of(result->largest_step, fold(true, self->largest_step));
}

/* Adds to each lane's sum the minor logs that its entries name. */
INLINE void gather_logs(const int64_t *logs, bool prefetches, const uint32_t *indices,
                        int64_t slots, integers *sums)
{
    for (const uint32_t *end = indices + slots; indices < end; indices += GROUP_WIDTH) {
        PREFETCH_AHEAD(indices);
        if (prefetches) prefetch_indexed(logs, sizeof *logs, indices);
        UNROLLED
        for (int v = 0; v < VECTORS; v++)
            sums[v] += (integers)gather(logs, indices + v * LANES, sizeof(int64_t));
    }
}

/* Adds each lane's log to the tallies that its entries name. One that wraps round is never used. */
INLINE void scatter_logs(uint64_t *tallies, bool prefetches, const uint32_t *indices, int64_t slots,
                         const int64_t *logs)
{
    int64_t log[GROUP_WIDTH];
    UNROLLED
    for (int lane = 0; lane < GROUP_WIDTH; lane++) log[lane] = logs[lane];
    for (const uint32_t *end = indices + slots; indices < end; indices += GROUP_WIDTH) {
        if (prefetches) prefetch_indexed(tallies, sizeof *tallies, indices);
        UNROLLED
        for (int lane = 0; lane < GROUP_WIDTH; lane++) tallies[indices[lane]] += log[lane];
    }
}

/* Gives each group its new logs if `gathers`, and adds the logs to the tallies if there are any.
 * The scatter comes some groups later, so that it does not wait for a division. */
INLINE void sweep_log_groups(int rule, const cpu_sweep *sweep, part_task *self, bool gathers,
                             uint64_t *tallies)
{
    enum { DELAY = 2 };
    const packing packed = sweep->packed[self->index];
    const int64_t *minor = sweep->minor.logs;
    bool prefetches = exceeds_cache(sweep->plan),
         needs_old = sweep->both || sweep->measure || sweep->limit != 0;
    centring centres = start_centring(sweep);
    const uint32_t *next = packed.indices, *due = packed.indices;
    for (int64_t k = 0; k < packed.group_count + DELAY; k++) {
        if (gathers && k < packed.group_count) {
            const group *lines = &packed.groups[k];
            int64_t *own = packed.own_sums + GROUP_WIDTH * k, *logs = packed.logs + GROUP_WIDTH * k;
            prefetch(lines, GROUPS_AHEAD * sizeof *lines);
            PREFETCH_AHEAD(own);
            PREFETCH_AHEAD(logs);
            integers sums[VECTORS];
            for (int v = 0; v < VECTORS; v++) sums[v] = load_whole(own + v * LANES);
            gather_logs(minor, prefetches, next, GROUP_WIDTH * lines->length, sums);
            next += GROUP_WIDTH * lines->length;
            bool is_plain = lines->is_full && !needs_old;
            UNROLLED
            for (int v = 0; v < VECTORS; v++, logs += LANES) {
                real sum =
                    rule == LPSCALE_RULE_LOG_MEAN ? from_whole(sums[v]) : from_small_whole(sums[v]);
                real count = load_bytes(lines->count + v * LANES);
                real log =
                    is_plain ? centred_log(sum, count, ZERO, false, centres.lowest, centres.highest)
                             : next_log(&centres, sum, count, from_small_whole(load_whole(logs)));
                if (rule == LPSCALE_RULE_LOG_MEAN)
                    centres.largest = larger(magnitude(log), centres.largest);
                store(logs, to_whole(log));
            }
        }
        if (!tallies || k < DELAY) continue;
        int64_t slots = GROUP_WIDTH * packed.groups[k - DELAY].length;
        scatter_logs(tallies, prefetches, due, slots, packed.logs + GROUP_WIDTH * (k - DELAY));
        due += slots;
    }
    stop_centring(&centres, &self->result);
}

/* The logs of packed lines are kept by lane while the passes go on. This puts them by line. */
static void unpack_logs(const cpu_sweep *sweep, part_task *self)
{
    const packing packed = sweep->packed[self->index];
    int64_t *major = sweep->major.logs;
    for (int64_t k = 0; k < packed.group_count; k++) {
        UNROLLED
        for (int lane = 0; lane < GROUP_WIDTH; lane++)
            major[packed.groups[k].line[lane]] = packed.logs[GROUP_WIDTH * k + lane];
    }
}

/* ---- Long lines, which fill all lanes -------------------------------------------------------- */

static long_sum sum_long_line(const cpu_sweep *sweep, const struct long_line *line)
{
    long_sum total = line->own;
    int64_t slots = whole_groups(line->at.end - line->at.begin);
    for (int64_t first = 0; first < slots; first += GROUP_SLOTS) {
        integers sums[VECTORS] = {0};
        gather_logs(sweep->minor.logs, exceeds_cache(sweep->plan), line->indices + first,
                    least(slots - first, GROUP_SLOTS), sums);
        int64_t sum = 0;
        for (int lane = 0; lane < GROUP_WIDTH; lane++) sum += sums[lane / LANES][lane % LANES];
        add_to_long_sum(&total, sum);
    }
    return total;
}

/* Returns the log that the line is to be scattered under. */
static int64_t centre_long_line(const cpu_sweep *sweep, int64_t line, long_sum total,
                                centring *centres)
{
    int64_t old = sweep->major.logs[line];
    if (!sweep->gather) return old;
    sweep->major.is_centred[line] = total.count > 0;
    sweep->major.logs[line] = (int64_t)next_log(centres, splat(total.high + total.low),
                                                splat(total.count), splat((double)old))[0];
    return sweep->both ? old : sweep->major.logs[line];
}

static void tally_log_pieces(const cpu_sweep *sweep, part_task *self)
{
    const packing *packed = &sweep->packed[self->index];
    for (int k = self->part->first_piece; k < self->part->end_piece; k++) {
        long_sum sum = sum_long_line(
            sweep, &packed->long_lines[packed->long_count + k - self->part->end_piece]);
        sweep->pieces[k] = (piece_tally){sum.high, sum.low, sum.count};
    }
}

static void centre_split_lines(const cpu_sweep *sweep, part_task *self)
{
    centring centres = start_centring(sweep);
    for (int first = self->part->first_piece; first < self->part->end_piece; first++) {
        int end = end_of_pieces(sweep->plan, first);
        if (end == first) continue;
        long_sum total = {0};
        for (const piece_tally *t = sweep->pieces + first; sweep->gather && t < sweep->pieces + end;
             t++)
            total = (long_sum){total.high + t->a, total.low + t->b, total.count + t->n};
        int64_t log = centre_long_line(sweep, sweep->plan->pieces[first].line, total, &centres);
        for (int k = first; k < end; k++) sweep->pieces[k].factor = (double)log;
    }
    stop_centring(&centres, &self->result);
}

static void sweep_logs(const cpu_sweep *sweep, part_task *self)
{
    const packing *packed = &sweep->packed[self->index];
    centring centres = start_centring(sweep);
    clear_tallies(sweep, self);
    uint64_t *tallies = sweep->scatter ? self->tallies : NULL;
    if (tallies && (sweep->both || !sweep->gather)) {
        sweep_log_groups(LPSCALE_RULE_NONE, sweep, self, false, tallies);
        tallies = NULL;
    }
    if (sweep->gather == LPSCALE_RULE_LOG_MEAN)
        sweep_log_groups(LPSCALE_RULE_LOG_MEAN, sweep, self, true, tallies);
    else if (sweep->gather)
        sweep_log_groups(LPSCALE_RULE_LEVEL_MEAN, sweep, self, true, tallies);
    for (int64_t k = 0; k < packed->long_count; k++) {
        const struct long_line *line = &packed->long_lines[k];
        int64_t piece = self->part->end_piece + k - packed->long_count, log;
        if (piece >= self->part->first_piece)
            log = (int64_t)sweep->pieces[piece].factor;
        else
            log =
                centre_long_line(sweep, line->at.line,
                                 sweep->gather ? sum_long_line(sweep, line) : line->own, &centres);
        int64_t lanes[GROUP_WIDTH];
        for (int lane = 0; lane < GROUP_WIDTH; lane++) lanes[lane] = log;
        if (sweep->scatter)
            scatter_logs(self->tallies, exceeds_cache(sweep->plan), line->indices,
                         whole_groups(line->at.end - line->at.begin), lanes);
    }
    stop_centring(&centres, &self->result);
}

/* ---- Minor lines, from the tallies ----------------------------------------------------------- */

/* Packing has left pairs of a sum and a count. */
static void add_up_minor(const cpu_sweep *sweep, part_task *self)
{
    const tally_set all = sweep->tallies;
    const axis_state minor = sweep->minor;
    int64_t most_active = 0, parts = sweep->plan->thread_count;
    range share = share_of(sweep, self, whole_groups(minor.count));
    for (int64_t line = share.begin; line < share.end; line++) {
        const uint64_t *tallies = (const uint64_t *)all.numbers + 2 * line;
        uint64_t sum = 0, count = 0;
        for (int64_t p = 0; p < parts; p++, tallies += all.stride)
            sum += tallies[0], count += tallies[1];
        most_active = most(most_active, (int64_t)count);
        if (count && minor.fixed && minor.fixed[line]) count = 0;
        all.own_sums[line] = (int64_t)sum;
        all.active_counts[line] = (double)count;
        minor.is_centred[line] = count > 0;
    }
    self->result.most_active = (double)most_active;
}

/* Without tallies, all major logs are 0. */
static void centre_minor(const cpu_sweep *sweep, part_task *self)
{
    const tally_set all = sweep->tallies;
    const int64_t *tallies = all.numbers;
    int64_t *logs = sweep->minor.logs, parts = tallies ? sweep->plan->thread_count : 0;
    centring centres = start_centring(sweep);
    range share = share_of(sweep, self, sweep->minor.count);
    for (int64_t line = share.begin; line < share.end; line += LANES) {
        integers sum = load_whole(all.own_sums + line);
        for (int64_t p = 0; p < parts; p++) sum += load_whole(tallies + all.stride * p + line);
        store(logs + line,
              to_whole(next_log(&centres, from_whole(sum), load(all.active_counts + line),
                                from_small_whole(load_whole(logs + line)))));
    }
    stop_centring(&centres, &self->result);
}

/* ---- Between factors and their logarithms ---------------------------------------------------- */

static void take_logs(const cpu_sweep *sweep, part_task *self)
{
    const axis_state axes[] = {sweep->major, sweep->minor};
    real largest = ZERO;
    for (const axis_state *lines = axes; lines < axes + 2; lines++) {
        range share = share_of(sweep, self, whole_groups(lines->count) + GROUP_WIDTH);
        memset(lines->logs + share.begin, 0, (size_t)(share.end - share.begin) * sizeof(int64_t));
        int64_t end = lines->all_ones ? 0 : least(share.end, lines->count);
        for (int64_t line = share.begin; line < end; line += LANES) {
            real factor = load_some(lines->factors + line, end - line);
            integers log = whole_log(sweep->gather, factor) & (factor > ZERO);
            store(lines->logs + line, log);
            largest = larger(magnitude(from_small_whole(log)), largest);
        }
    }
    self->result.largest_log = fold(true, largest);
}

/* Brings the arrays of factors up to date, and rounds them if asked. A line that is not centred
 * keeps its factor as it is, not as its logarithm has it. */
static void refresh_factors(const cpu_sweep *sweep, part_task *self)
{
    const centring limits = start_centring(sweep);
    bool of_levels = sweep->gather == LPSCALE_RULE_LEVEL_MEAN, rounds = sweep->rounds;
    factor_updater updater = start_updates(sweep);
    for (int axis = 0; axis < 2; axis++) {
        const axis_state lines = axis ? sweep->major : sweep->minor;
        range share = share_of(sweep, self,
                               lines.logs_are_newer || lines.all_ones || rounds ? lines.count : 0);
        for (int64_t line = share.begin; line < share.end; line += LANES) {
            int64_t rest = share.end - line;
            real factor = lines.all_ones ? ONE : load_some(lines.factors + line, rest);
            if (lines.logs_are_newer) {
                integers logs = load_whole(lines.logs + line);
                real power = of_levels ? from_bits((real_bits)(logs + LEVEL_OF_ONE) << LEVEL_BITS)
                                       : fine_power(from_small_whole(logs), limits.lowest,
                                                    limits.highest, updater.floor, updater.ceiling);
                factor = if_greater(load_bytes(lines.is_centred + line), ZERO, power, factor);
            }
            if (rest < LANES) factor = if_greater(first_magnitudes(ONE, rest), ZERO, factor, ONE);
            if (rounds) {
                real power = nearest_power_of_two(track_range(&updater, factor), updater.floor,
                                                  updater.ceiling);
                factor = if_greater(fixed_lanes(&lines, line, rest), ZERO, factor, power);
            }
            store_some(lines.factors + line, track_range(&updater, factor), rest);
        }
    }
    end_updates(&updater, &self->result);
}

#endif
