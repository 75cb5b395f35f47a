/* The rules that centre, LPSCALE_RULE_LOG_MEAN and LPSCALE_RULE_LEVEL_MEAN. For a column with n
 * active entries, and likewise for a row,
 *
 *     log s_j = -(sum_i log |a_ij| + sum_i log r_i) / n.
 *
 * The first sum was found when the lines were packed, so a pass reads only indices. All sums are of
 * integers, and so the same in any order. A line's "log" here is that of its factor. */
#ifndef LPS_CPU_CENTRE_H
#define LPS_CPU_CENTRE_H

#include "pack.h"

/* Turns sums into new logs, and tracks the largest of them and of their steps. */
typedef struct {
    real min_log, max_log;      /* the limits */
    real largest, largest_step; /* so far, in magnitude */
    bool simultaneous, has_limit;
    real limit; /* on a step */
} centring;

INLINE centring start_centring(const cpu_sweep *sweep)
{
    real min_factor = splat(sweep->min_factor);
    real max_factor = splat(sweep->max_factor);
    centring self;
    self.largest = ZERO;
    self.largest_step = ZERO;
    if (rule_of(sweep) == LPSCALE_RULE_LOG_MEAN) {
        self.min_log = fine_log(min_factor);
        self.max_log = fine_log(max_factor);
        self.simultaneous = sweep->simultaneous;
        self.has_limit = sweep->limit != 0;
        self.limit = fine_log(splat(sweep->limit));
    } else { /* a step on levels moves one axis, and has no limit */
        self.min_log = splat(least_shift(to_bits(min_factor)[0]));
        self.max_log = splat(greatest_shift(to_bits(max_factor)[0]));
        self.simultaneous = false;
        self.has_limit = false;
        self.limit = ZERO;
    }
    return self;
}

INLINE void end_centring(const centring *self, kernel_result *result)
{
    result->largest_log = greater_of(result->largest_log, fold_max(self->largest));
    result->largest_step = greater_of(result->largest_step, fold_max(self->largest_step));
}

/* A line whose count is 0 keeps its old log. */
INLINE real next_log(centring *self, real sum, real count, real old)
{
    real log = centred_log(sum, count, old, self->simultaneous, self->min_log, self->max_log);
    if (self->has_limit) log = clamped(log, old - self->limit, old + self->limit);
    log = if_greater(count, ZERO, log, old);
    self->largest = larger(magnitude(log), self->largest);
    self->largest_step = larger(magnitude(log - old), self->largest_step);
    return log;
}

/* ---- Groups of short lines ------------------------------------------------------------------- */

/* Adds to each lane's sum the minor logs that its entries name. */
INLINE void gather_logs(const int64_t *logs, bool prefetches, const uint32_t *indices,
                        int64_t slots, integers *sums)
{
    for (const uint32_t *end = indices + slots; indices < end; indices += GROUP_WIDTH) {
        PREFETCH_AHEAD(indices);
        if (prefetches) prefetch_indexed(logs, sizeof *logs, indices);
        UNROLLED
        for (int v = 0; v < VECTORS; v++)
            sums[v] += (integers)load_indexed(logs, indices + v * LANES, sizeof(int64_t));
    }
}

/* Adds each lane's log to the tallies that its entries name. Those are unsigned so that they may
 * wrap round; lps_reduce does not use them if a total could. */
INLINE void scatter_logs(uint64_t *tallies, bool prefetches, const uint32_t *indices, int64_t slots,
                         const int64_t *logs)
{
    int64_t log[GROUP_WIDTH]; /* a copy, which no store to a tally can change */
    UNROLLED
    for (int lane = 0; lane < GROUP_WIDTH; lane++) log[lane] = logs[lane];
    for (const uint32_t *end = indices + slots; indices < end; indices += GROUP_WIDTH) {
        if (prefetches) prefetch_indexed(tallies, sizeof *tallies, indices);
        UNROLLED
        for (int lane = 0; lane < GROUP_WIDTH; lane++) tallies[indices[lane]] += log[lane];
    }
}

/* Gives a group's lanes their new logs. The case is plain if no count is 0 and the old logs do not
 * matter. */
INLINE void centre_group(int rule, bool is_plain, centring *centres, const group *lines,
                         const integers *sums, int64_t *logs)
{
    bool is_fine = rule == LPSCALE_RULE_LOG_MEAN; /* only such sums can be large */
    UNROLLED
    for (int v = 0; v < VECTORS; v++) {
        real sum = is_fine ? from_integers(sums[v]) : from_small_integers(sums[v]);
        real count = load_bytes(lines->count + v * LANES);
        real log;
        if (is_plain)
            log = centred_log(sum, count, ZERO, false, centres->min_log, centres->max_log);
        else
            log = next_log(centres, sum, count, from_small_integers(load_integers(logs)));
        if (is_fine) centres->largest = larger(magnitude(log), centres->largest);
        store(logs, to_integers(log));
        logs += LANES;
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
    bool prefetches = exceeds_cache(sweep->plan);
    bool needs_old = sweep->simultaneous || sweep->measures_step || sweep->limit != 0;
    centring centres = start_centring(sweep);
    const uint32_t *to_gather = packed.indices;
    const uint32_t *to_scatter = packed.indices;
    for (int64_t k = 0; k < packed.group_count + DELAY; k++) {
        /* Gather group k. */
        if (gathers && k < packed.group_count) {
            const group *lines = &packed.groups[k];
            int64_t *entry_log_sums = packed.entry_log_sums + GROUP_WIDTH * k;
            int64_t *logs = packed.logs + GROUP_WIDTH * k;
            prefetch(lines, GROUPS_AHEAD * sizeof *lines);
            PREFETCH_AHEAD(entry_log_sums);
            PREFETCH_AHEAD(logs);
            integers sums[VECTORS];
            for (int v = 0; v < VECTORS; v++) sums[v] = load_integers(entry_log_sums + v * LANES);
            gather_logs(minor, prefetches, to_gather, GROUP_WIDTH * lines->length, sums);
            to_gather += GROUP_WIDTH * lines->length;
            centre_group(rule, lines->is_full && !needs_old, &centres, lines, sums, logs);
        }

        /* Scatter group k - DELAY. */
        if (!tallies || k < DELAY) continue;
        int64_t slots = GROUP_WIDTH * packed.groups[k - DELAY].length;
        scatter_logs(tallies, prefetches, to_scatter, slots,
                     packed.logs + GROUP_WIDTH * (k - DELAY));
        to_scatter += slots;
    }
    end_centring(&centres, &self->result);
}

/* ---- Long lines, which fill all lanes -------------------------------------------------------- */

/* Both sums of the formula. A chunk is short enough for its sum to fit in 64 bits. */
static long_sum sum_long_line(const cpu_sweep *sweep, const long_line *line)
{
    long_sum total = line->entry_logs;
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

/* Updates the line if the sweep gathers. Returns the log that it is to be scattered under. */
static int64_t centre_long_line(const cpu_sweep *sweep, int64_t line, long_sum total,
                                centring *centres)
{
    int64_t old = sweep->major.logs[line];
    if (!sweep->gather) return old;
    sweep->major.is_centred[line] = total.count > 0;
    real sum = splat(total.high + total.low);
    int64_t log = (int64_t)next_log(centres, sum, splat(total.count), splat((double)old))[0];
    sweep->major.logs[line] = log;
    return sweep->simultaneous ? old : log;
}

INLINE void scatter_long_line(const cpu_sweep *sweep, part_task *self, const long_line *line,
                              int64_t log)
{
    int64_t lanes[GROUP_WIDTH];
    for (int lane = 0; lane < GROUP_WIDTH; lane++) lanes[lane] = log;
    int64_t slots = whole_groups(line->at.end - line->at.begin);
    scatter_logs(self->tallies, exceeds_cache(sweep->plan), line->indices, slots, lanes);
}

/* A part's pieces are the last of its long lines. */
static void tally_log_pieces(const cpu_sweep *sweep, part_task *self)
{
    const packing *packed = &sweep->packed[self->index];
    for (int k = self->part->first_piece; k < self->part->end_piece; k++) {
        int64_t from_end = self->part->end_piece - k;
        long_sum sum = sum_long_line(sweep, &packed->long_lines[packed->long_count - from_end]);
        sweep->pieces[k] = (piece_tally){.a = sum.high, .b = sum.low, .n = sum.count};
    }
}

/* The part that has a line's first piece updates the line, and gives all its pieces the log. */
static void centre_split_lines(const cpu_sweep *sweep, part_task *self)
{
    centring centres = start_centring(sweep);
    for (int first = self->part->first_piece; first < self->part->end_piece; first++) {
        if (!is_first_piece(sweep->plan, first)) continue;
        int end = end_of_pieces(sweep->plan, first);
        long_sum total = {0};
        if (sweep->gather) {
            for (int k = first; k < end; k++) {
                total.high += sweep->pieces[k].a;
                total.low += sweep->pieces[k].b;
                total.count += sweep->pieces[k].n;
            }
        }
        int64_t log = centre_long_line(sweep, sweep->plan->pieces[first].line, total, &centres);
        for (int k = first; k < end; k++) sweep->pieces[k].factor = (double)log;
    }
    end_centring(&centres, &self->result);
}

/* ---- A part ---------------------------------------------------------------------------------- */

static void sweep_logs(const cpu_sweep *sweep, part_task *self)
{
    const packing *packed = &sweep->packed[self->index];
    centring centres = start_centring(sweep);
    clear_tallies(sweep, self);

    /* The groups. If it is their old logs that are scattered, that takes a run of its own first. */
    uint64_t *tallies = sweep->scatter ? self->tallies : NULL;
    if (tallies && (sweep->simultaneous || !sweep->gather)) {
        sweep_log_groups(LPSCALE_RULE_NONE, sweep, self, false, tallies);
        tallies = NULL;
    }
    if (sweep->gather == LPSCALE_RULE_LOG_MEAN)
        sweep_log_groups(LPSCALE_RULE_LOG_MEAN, sweep, self, true, tallies);
    else if (sweep->gather)
        sweep_log_groups(LPSCALE_RULE_LEVEL_MEAN, sweep, self, true, tallies);

    /* The long lines. The last are pieces, which have their logs from centre_split_lines. */
    for (int64_t k = 0; k < packed->long_count; k++) {
        const long_line *line = &packed->long_lines[k];
        int64_t piece = self->part->end_piece - (packed->long_count - k);
        int64_t log;
        if (piece >= self->part->first_piece) {
            log = (int64_t)sweep->pieces[piece].factor;
        } else {
            long_sum total = line->entry_logs;
            if (sweep->gather) total = sum_long_line(sweep, line);
            log = centre_long_line(sweep, line->at.line, total, &centres);
        }
        if (sweep->scatter) scatter_long_line(sweep, self, line, log);
    }
    end_centring(&centres, &self->result);
}

/* ---- Minor lines, from the tallies ----------------------------------------------------------- */

/* Merges what packing has left in the threads' tallies: pairs of a sum of log |a| and a count. */
static void add_up_minor(const cpu_sweep *sweep, part_task *self)
{
    const tally_set all = sweep->tallies;
    const axis_state minor = sweep->minor;
    int64_t sets = sweep->plan->thread_count;
    int64_t most_active = 0;
    range share = share_of(sweep, self, whole_groups(minor.count));
    for (int64_t line = share.begin; line < share.end; line++) {
        const uint64_t *sum_and_count = (const uint64_t *)all.numbers + 2 * line;
        uint64_t sum = 0;
        uint64_t count = 0;
        for (int64_t set = 0; set < sets; set++) {
            sum += sum_and_count[0];
            count += sum_and_count[1];
            sum_and_count += all.stride;
        }
        most_active = most(most_active, (int64_t)count);

        /* A line past the last has no entries, so its mark is not read. */
        if (count > 0 && minor.fixed && minor.fixed[line]) count = 0;
        all.entry_log_sums[line] = (int64_t)sum;
        all.active_counts[line] = (double)count;
        minor.is_centred[line] = count > 0;
    }
    self->result.most_active = (double)most_active;
}

/* Gives the minor lines their new logs. The tallies are NULL if all major logs are 0. */
static void centre_minor(const cpu_sweep *sweep, part_task *self)
{
    const tally_set all = sweep->tallies;
    const int64_t *tallies = all.numbers;
    int64_t *logs = sweep->minor.logs;
    int64_t sets = tallies ? sweep->plan->thread_count : 0;
    centring centres = start_centring(sweep);
    range share = share_of(sweep, self, sweep->minor.count);
    for (int64_t line = share.begin; line < share.end; line += LANES) {
        integers sum = load_integers(all.entry_log_sums + line);
        for (int64_t set = 0; set < sets; set++)
            sum += load_integers(tallies + all.stride * set + line);
        real old = from_small_integers(load_integers(logs + line));
        real count = load(all.active_counts + line);
        real log = next_log(&centres, from_integers(sum), count, old);
        store(logs + line, to_integers(log));
    }
    end_centring(&centres, &self->result);
}

#endif
