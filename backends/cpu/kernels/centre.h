/* The rules that centre, LPSCALE_RULE_LOG_MEAN and LPSCALE_RULE_LEVEL_MEAN:
 *
 *     a line's log = -(its entries' own logs + the logs of the lines that cross it there) / count
 *
 * The own logs were added up when the lines were packed, so a pass reads only indices. All sums are
 * of whole numbers, and so the same in any order. */
#ifndef LPS_CPU_CENTRE_H
#define LPS_CPU_CENTRE_H

#include "packed.h"

/* Turns sums into new logarithms and watches the results. */
typedef struct {
    real lowest, highest, largest, largest_step;
    bool both, has_limit;
    real limit; /* on a step */
} centring;

INLINE centring start_centring(const sweep *now)
{
    real lowest = splat(now->min_factor), highest = splat(now->max_factor);
    if (rule_of(now) == LPSCALE_RULE_LOG_MEAN)
        return (centring){fine_log(lowest), fine_log(highest),          ZERO, ZERO, now->both,
                          now->limit != 0,  fine_log(splat(now->limit))};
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

INLINE void stop_centring(const centring *self, findings *found)
{
    found->largest_log = greater_of(found->largest_log, fold(true, self->largest));
    found->largest_step = greater_of(found->largest_step, fold(true, self->largest_step));
}

/* Adds to each lane's sum the minor logs that its entries name. */
INLINE void gather_logs(const int64_t *logs, bool are_far, const uint32_t *indices, int64_t slots,
                        integers *sums)
{
    for (const uint32_t *end = indices + slots; indices < end; indices += ABREAST) {
        FETCH_AHEAD(indices);
        if (are_far) fetch_indexed(logs, sizeof *logs, indices);
        UNROLLED
        for (int v = 0; v < VECTORS; v++)
            sums[v] += (integers)gather(logs, indices + v * LANES, sizeof(int64_t));
    }
}

/* Adds each lane's log to the tallies that its entries name. One that wraps round is never used. */
INLINE void scatter_logs(uint64_t *tallies, bool are_far, const uint32_t *indices, int64_t slots,
                         const int64_t *logs)
{
    int64_t log[ABREAST];
    UNROLLED
    for (int lane = 0; lane < ABREAST; lane++) log[lane] = logs[lane];
    for (const uint32_t *end = indices + slots; indices < end; indices += ABREAST) {
        if (are_far) fetch_indexed(tallies, sizeof *tallies, indices);
        UNROLLED
        for (int lane = 0; lane < ABREAST; lane++) tallies[indices[lane]] += log[lane];
    }
}

/* Gives each group its new logs if `gathers`, and adds the logs to the tallies if there are any.
 * The scatter comes some groups later, so that it does not wait for a division. */
INLINE void sweep_log_groups(int rule, const sweep *now, worker *self, bool gathers,
                             uint64_t *tallies)
{
    enum { DELAY = 2 };
    const packing packed = now->packed[self->index];
    const int64_t *minor = now->minor.logs;
    bool are_far = is_far(now->plan), needs_old = now->both || now->measure || now->limit != 0;
    centring centres = start_centring(now);
    const uint32_t *next = packed.indices, *due = packed.indices;
    for (int64_t k = 0; k < packed.group_count + DELAY; k++) {
        if (gathers && k < packed.group_count) {
            const group *lines = &packed.groups[k];
            int64_t *own = packed.own_sums + ABREAST * k, *logs = packed.logs + ABREAST * k;
            fetch(lines, GROUPS_AHEAD * sizeof *lines);
            FETCH_AHEAD(own);
            FETCH_AHEAD(logs);
            integers sums[VECTORS];
            for (int v = 0; v < VECTORS; v++) sums[v] = load_whole(own + v * LANES);
            gather_logs(minor, are_far, next, ABREAST * lines->length, sums);
            next += ABREAST * lines->length;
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
        int64_t slots = ABREAST * packed.groups[k - DELAY].length;
        scatter_logs(tallies, are_far, due, slots, packed.logs + ABREAST * (k - DELAY));
        due += slots;
    }
    stop_centring(&centres, &self->found);
}

/* The logs of packed lines are kept by lane while the passes go on. This puts them by line. */
static void unpack_logs(const sweep *now, worker *self)
{
    const packing packed = now->packed[self->index];
    int64_t *major = now->major.logs;
    for (int64_t k = 0; k < packed.group_count; k++) {
        UNROLLED
        for (int lane = 0; lane < ABREAST; lane++)
            major[packed.groups[k].line[lane]] = packed.logs[ABREAST * k + lane];
    }
}

/* ---- Long lines, which fill all lanes -------------------------------------------------------- */

static long_sum sum_long_line(const sweep *now, const struct long_line *line)
{
    long_sum total = line->own;
    int64_t slots = whole_groups(line->at.end - line->at.begin);
    for (int64_t first = 0; first < slots; first += GROUP_SLOTS) {
        integers sums[VECTORS] = {0};
        gather_logs(now->minor.logs, is_far(now->plan), line->indices + first,
                    least(slots - first, GROUP_SLOTS), sums);
        int64_t sum = 0;
        for (int lane = 0; lane < ABREAST; lane++) sum += sums[lane / LANES][lane % LANES];
        add_to_long_sum(&total, sum);
    }
    return total;
}

/* Returns the log that the line is to be scattered under. */
static int64_t centre_long_line(const sweep *now, int64_t line, long_sum total, centring *centres)
{
    int64_t old = now->major.logs[line];
    if (!now->gather) return old;
    now->major.is_centred[line] = total.count > 0;
    now->major.logs[line] = (int64_t)next_log(centres, splat(total.high + total.low),
                                              splat(total.count), splat((double)old))[0];
    return now->both ? old : now->major.logs[line];
}

static void tally_log_pieces(const sweep *now, worker *self)
{
    const packing *packed = &now->packed[self->index];
    for (int k = self->part->first_piece; k < self->part->end_piece; k++) {
        long_sum sum =
            sum_long_line(now, &packed->long_lines[packed->long_count + k - self->part->end_piece]);
        now->pieces[k] = (piece_tally){sum.high, sum.low, sum.count};
    }
}

static void settle_log_pieces(const sweep *now, worker *self)
{
    centring centres = start_centring(now);
    for (int first = self->part->first_piece; first < self->part->end_piece; first++) {
        int end = end_of_pieces(now->plan, first);
        if (end == first) continue;
        long_sum total = {0};
        for (const piece_tally *t = now->pieces + first; now->gather && t < now->pieces + end; t++)
            total = (long_sum){total.high + t->a, total.low + t->b, total.count + t->n};
        int64_t log = centre_long_line(now, now->plan->pieces[first].line, total, &centres);
        for (int k = first; k < end; k++) now->pieces[k].factor = (double)log;
    }
    stop_centring(&centres, &self->found);
}

static void sweep_logs(const sweep *now, worker *self)
{
    const packing *packed = &now->packed[self->index];
    centring centres = start_centring(now);
    open_tallies(now, self);
    uint64_t *tallies = now->scatter ? self->tallies : NULL;
    if (tallies && (now->both || !now->gather)) {
        sweep_log_groups(LPSCALE_RULE_NONE, now, self, false, tallies);
        tallies = NULL;
    }
    if (now->gather == LPSCALE_RULE_LOG_MEAN)
        sweep_log_groups(LPSCALE_RULE_LOG_MEAN, now, self, true, tallies);
    else if (now->gather)
        sweep_log_groups(LPSCALE_RULE_LEVEL_MEAN, now, self, true, tallies);
    for (int64_t k = 0; k < packed->long_count; k++) {
        const struct long_line *line = &packed->long_lines[k];
        int64_t piece = self->part->end_piece + k - packed->long_count, log;
        if (piece >= self->part->first_piece)
            log = (int64_t)now->pieces[piece].factor;
        else
            log = centre_long_line(now, line->at.line,
                                   now->gather ? sum_long_line(now, line) : line->own, &centres);
        int64_t lanes[ABREAST];
        for (int lane = 0; lane < ABREAST; lane++) lanes[lane] = log;
        if (now->scatter)
            scatter_logs(self->tallies, is_far(now->plan), line->indices,
                         whole_groups(line->at.end - line->at.begin), lanes);
    }
    stop_centring(&centres, &self->found);
}

/* ---- Minor lines, from the tallies ----------------------------------------------------------- */

/* Packing has left pairs of a sum and a count. */
static void add_up_minor(const sweep *now, worker *self)
{
    const tally_set all = now->tallies;
    const side minor = now->minor;
    int64_t most_active = 0, parts = now->plan->thread_count;
    range share = share_of(now, self, whole_groups(minor.count));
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
    self->found.most_active = (double)most_active;
}

/* Without tallies, all major logs are 0. */
static void centre_minor(const sweep *now, worker *self)
{
    const tally_set all = now->tallies;
    const int64_t *tallies = all.numbers;
    int64_t *logs = now->minor.logs, parts = tallies ? now->plan->thread_count : 0;
    centring centres = start_centring(now);
    range share = share_of(now, self, now->minor.count);
    for (int64_t line = share.begin; line < share.end; line += LANES) {
        integers sum = load_whole(all.own_sums + line);
        for (int64_t p = 0; p < parts; p++) sum += load_whole(tallies + all.stride * p + line);
        store(logs + line,
              to_whole(next_log(&centres, from_whole(sum), load(all.active_counts + line),
                                from_small_whole(load_whole(logs + line)))));
    }
    stop_centring(&centres, &self->found);
}

/* ---- Between factors and their logarithms ---------------------------------------------------- */

static void take_logs(const sweep *now, worker *self)
{
    const side sides[] = {now->major, now->minor};
    real largest = ZERO;
    for (const side *lines = sides; lines < sides + 2; lines++) {
        range share = share_of(now, self, whole_groups(lines->count) + ABREAST);
        memset(lines->logs + share.begin, 0, (size_t)(share.end - share.begin) * sizeof(int64_t));
        int64_t end = lines->all_ones ? 0 : least(share.end, lines->count);
        for (int64_t line = share.begin; line < end; line += LANES) {
            real factor = load_some(lines->factors + line, end - line);
            integers log = whole_log(now->gather, factor) & (factor > ZERO);
            store(lines->logs + line, log);
            largest = larger(magnitude(from_small_whole(log)), largest);
        }
    }
    self->found.largest_log = fold(true, largest);
}

/* Brings the arrays of factors up to date, and rounds them if asked. A line that is not centred
 * keeps its factor as it is, not as its logarithm has it. */
static void update_factors(const sweep *now, worker *self)
{
    const centring limits = start_centring(now);
    bool of_levels = now->gather == LPSCALE_RULE_LEVEL_MEAN, rounds = now->rounds;
    settler settling = start_settling(now);
    for (int axis = 0; axis < 2; axis++) {
        const side lines = axis ? now->major : now->minor;
        range share =
            share_of(now, self, lines.logs_are_newer || lines.all_ones || rounds ? lines.count : 0);
        for (int64_t line = share.begin; line < share.end; line += LANES) {
            int64_t rest = share.end - line;
            real factor = lines.all_ones ? ONE : load_some(lines.factors + line, rest);
            if (lines.logs_are_newer) {
                integers logs = load_whole(lines.logs + line);
                real power = of_levels
                                 ? from_bits((real_bits)(logs + LEVEL_OF_ONE) << LEVEL_BITS)
                                 : fine_power(from_small_whole(logs), limits.lowest, limits.highest,
                                              settling.floor, settling.ceiling);
                factor = if_greater(load_bytes(lines.is_centred + line), ZERO, power, factor);
            }
            if (rest < LANES) factor = if_greater(first_magnitudes(ONE, rest), ZERO, factor, ONE);
            if (rounds)
                factor = nearest_power_of_two(watch(&settling, factor), settling.floor,
                                              settling.ceiling);
            store_some(lines.factors + line, watch(&settling, factor), rest);
        }
    }
    stop_settling(&settling, &self->found);
}

#endif
