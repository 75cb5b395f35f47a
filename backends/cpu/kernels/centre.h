/* LPSCALE_RULE_LOG_MEAN and LPSCALE_RULE_LEVEL_MEAN. A tile's terms are added into running sums, so
 * that no branch depends on the length of a line; a line's sum is the difference of two
 * of those. */
#ifndef LPS_CPU_CENTRE_H
#define LPS_CPU_CENTRE_H

#include "tile.h"

enum { LOW_BITS = 24 }; /* of a tile's sum go into the low part of a long one */

typedef struct {
    tile entries;
    int64_t terms[TILE_ENTRIES + LANES];
    int64_t running[TILE_ENTRIES + 1];
    int64_t at_start[TILE_LINES + 2 * LANES]; /* the running sum where each line starts */
} summing;

/* Turns sums into new logarithms. */
typedef struct {
    real lowest, highest, largest_step;
    bool both;
} centring;

INLINE centring start_centring(const job *work)
{
    real lowest = splat(work->problem->min_factor), highest = splat(work->problem->max_factor);
    if (work->host->scale == FINE_LOGS)
        return (centring){fine_log(lowest), fine_log(highest), ZERO, work->now.both};
    return (centring){splat(least_shift(to_bits(lowest)[0])),
                      splat(greatest_shift(to_bits(highest)[0])), ZERO, false};
}

INLINE real next_log(centring *self, real sum, real count, real old)
{
    real log = if_greater(
        count, ZERO, centred_log(sum, count, old, self->both, self->lowest, self->highest), old);
    self->largest_step = larger(magnitude(log - old), self->largest_step);
    return log;
}

INLINE void stop_centring(const centring *self, findings *found)
{
    found->largest_log_step = greater_of(found->largest_log_step, fold(true, self->largest_step));
}

/* Whether the tile has an entry that does not steer. */
static bool has_gaps(const job *work, const tile *self)
{
    const processor *host = work->host;
    if (host->scale == FINE_LOGS ||
        !(host->has_zeros || host->has_round_off || work->problem->fixed_columns))
        return host->has_zeros;
    uint16_t all = 0;
    for (int k = 0; k < self->entries; k++) all |= work->levels[self->first + k];
    return all & NOT_STEERING;
}

static void clear_gaps(const job *work, summing *self)
{
    int64_t first = self->entries.first, entries = self->entries.entries;
    const uint16_t *levels = work->levels;
    const double *values = work->matrix.values;
    if (work->host->scale == LEVELS)
        for (int64_t k = 0; k < entries; k++)
            self->terms[k] &= (int64_t)(levels[first + k] >> 15) - 1;
    else
        for (int64_t k = 0; k < entries; k++) self->terms[k] &= -(int64_t)(values[first + k] != 0);
}

/* The three kinds of sum. Each fills the running sums and returns the last. */
static int64_t add_terms(const job *work, summing *self, bool with_gaps)
{
    int64_t sum = 0;
    if (with_gaps) clear_gaps(work, self);
    UNROLLED
    for (int k = 0, entries = self->entries.entries; k < entries; k++)
        self->running[k + 1] = sum += self->terms[k];
    return sum;
}

static int64_t add_ones(const job *work, summing *self, bool with_gaps)
{
    for (int k = 0; k < self->entries.entries; k++) self->terms[k] = 1;
    return add_terms(work, self, with_gaps);
}

static int64_t add_own_logs(const job *work, summing *self, bool with_gaps)
{
    int64_t first = self->entries.first, entries = self->entries.entries;
    if (work->host->scale == LEVELS) {
        const uint16_t *levels = work->levels + first;
        if (!with_gaps) {
            int64_t sum = 0;
            UNROLLED
            for (int64_t k = 0; k < entries; k++)
                self->running[k + 1] = sum += levels[k] - LEVEL_OF_ONE;
            return sum;
        }
        for (int64_t k = 0; k < entries; k++) self->terms[k] = levels[k] - LEVEL_OF_ONE;
    } else {
        for (int64_t k = 0; k < entries; k += LANES)
            store_whole(self->terms + k, to_whole(fine_log(magnitude(load_some(
                                             work->matrix.values + first + k, entries - k)))));
    }
    return add_terms(work, self, with_gaps);
}

static int64_t add_crossing_logs(const job *work, summing *self, bool with_gaps)
{
    const int64_t *logs = work->minor->logs;
    const uint32_t *indices = self->entries.indices;
    int64_t k = 0, sum = 0, entries = self->entries.entries;
    if (with_gaps) {
        for (; k < entries; k++) self->terms[k] = logs[indices[k]];
        return add_terms(work, self, true);
    }
    for (; k + 2 * LANES <= entries; k += 2 * LANES) {
        FETCH_AHEAD(indices + k);
        _Pragma("GCC unroll 8") for (int lane = 0; lane < 2 * LANES; lane++)
            self->running[k + lane + 1] = sum += logs[indices[k + lane]];
    }
    for (; k < entries; k++) self->running[k + 1] = sum += logs[indices[k]];
    return sum;
}

/* The same sum, where no line starts among the entries. */
static int64_t sum_crossing_logs(const job *work, const tile *self)
{
    const int64_t *logs = work->minor->logs;
    int64_t sums[LANES] = {0}, k = 0, entries = self->entries;
    UNROLLED
    for (; k + LANES <= entries; k += LANES) {
        places at = load_places(self->indices + k, 1);
        UNROLLED
        for (int lane = 0; lane < LANES; lane++) sums[lane] += logs[at.lane[lane]];
    }
    for (; k < entries; k++) sums[0] += logs[self->indices[k]];
    for (int lane = 1; lane < LANES; lane++) sums[0] += sums[lane];
    return sums[0];
}

static void read_at_starts(summing *self)
{
    UNROLLED
    for (int k = 0, lines = self->entries.lines; k <= lines + LANES; k++)
        self->at_start[k] = self->running[self->entries.start[k]];
}

static void sum_own_tile(const job *work, summing *self, int64_t line, bool with_gaps)
{
    const side major = *work->major;
    const int32_t *start = self->entries.start;
    int lines = self->entries.lines;
    add_own_logs(work, self, with_gaps);
    read_at_starts(self);
    for (int k = 0; k < lines; k++)
        major.own_sums[line + k] = self->at_start[k + 1] - self->at_start[k];
    for (int k = 0; k < lines; k++) major.steering[line + k] = (uint16_t)(start[k + 1] - start[k]);
    if (with_gaps) {
        add_ones(work, self, true);
        for (int k = 0; k < lines; k++)
            major.steering[line + k] =
                (uint16_t)(self->running[start[k + 1]] - self->running[start[k]]);
    }
    for (int k = 0; major.fixed && k < lines; k++)
        major.steering[line + k] *= !major.fixed[line + k];
}

static void centre_tile(const job *work, summing *self, int64_t line, centring *shared)
{
    const side major = *work->major;
    open_indices(work, &self->entries, offset_of(work, line),
                 offset_of(work, line + self->entries.lines));
    find_line_starts(work, &self->entries, line);
    bool with_gaps = has_gaps(work, &self->entries);
    if (major.summed != work->host->scale) sum_own_tile(work, self, line, with_gaps);
    add_crossing_logs(work, self, with_gaps);
    read_at_starts(self);
    centring local = *shared;
    int k = 0, lines = self->entries.lines;
    for (; k + LANES <= lines; k += LANES) {
        fetch(major.own_sums + line + k, 2 * TILE_LINES * sizeof *major.own_sums);
        fetch(major.logs + line + k, 2 * TILE_LINES * sizeof *major.logs);
        fetch(major.steering + line + k, 2 * TILE_LINES * sizeof *major.steering);
        fetch(work->matrix.offsets,
              (size_t)(line + k + 2 * TILE_LINES) * (size_t)work->matrix.offset_bytes);
        integers sums = load_whole(self->at_start + k + 1) - load_whole(self->at_start + k) +
                        load_whole(major.own_sums + line + k);
        real old = from_small_whole(load_whole(major.logs + line + k));
        store_whole(major.logs + line + k,
                    to_whole(next_log(&local, from_whole(sums),
                                      load_counts(major.steering + line + k), old)));
    }
    for (; k < lines; k++) {
        int64_t sum = self->at_start[k + 1] - self->at_start[k] + major.own_sums[line + k],
                *log = &major.logs[line + k];
        *log = (int64_t)next_log(&local, splat((double)sum), splat(major.steering[line + k]),
                                 splat((double)*log))[0];
    }
    *shared = local;
}

INLINE void add_to_long_sum(long_sum *total, int64_t sum)
{
    int64_t low = sum & ((1 << LOW_BITS) - 1);
    total->high += (double)(sum - low);
    total->low += (double)low;
}

/* Of a long line or a piece of one. `own` is filled in unless it is known. */
static long_sum sum_stretch(const job *work, summing *self, int64_t begin, int64_t end,
                            long_sum *own)
{
    long_sum total = {0};
    bool is_known = work->major->summed == work->host->scale;
    if (!is_known) *own = total;
    for (int64_t first = begin; first < end; first += TILE_ENTRIES) {
        open_indices(work, &self->entries, first, end);
        bool with_gaps = has_gaps(work, &self->entries);
        add_to_long_sum(&total, with_gaps ? add_crossing_logs(work, self, true)
                                          : sum_crossing_logs(work, &self->entries));
        if (is_known) continue;
        add_to_long_sum(own, add_own_logs(work, self, with_gaps));
        own->count += (double)(with_gaps ? add_ones(work, self, true) : self->entries.entries);
    }
    return (long_sum){total.high + own->high, total.low + own->low, own->count};
}

static void centre_long_line(const job *work, int64_t line, long_sum total, centring *self)
{
    const side *major = work->major;
    if (major->fixed && major->fixed[line]) total.count = 0;
    major->steering[line] = total.count > 0;
    major->logs[line] = (int64_t)next_log(self, splat(total.high + total.low), splat(total.count),
                                          splat((double)major->logs[line]))[0];
}

static void centre(job *work, int index)
{
    part *owner = &work->parts[index];
    centring centres = start_centring(work);
    summing scratch;
    scratch.running[0] = 0;
    for (int64_t line = owner->first_line; line < owner->end_line;
         line += most(1, scratch.entries.lines)) {
        scratch.entries.lines = lines_that_fit(work, line, owner->end_line);
        int64_t begin = offset_of(work, line);
        if (scratch.entries.lines)
            centre_tile(work, &scratch, line, &centres);
        else
            centre_long_line(work, line,
                             sum_stretch(work, &scratch, begin, offset_of(work, line + 1),
                                         &work->long_sums[begin / TILE_ENTRIES]),
                             &centres);
    }
    for (piece *share = owner->pieces; share < owner->pieces + owner->piece_count; share++) {
        long_sum sum = sum_stretch(work, &scratch, share->begin, share->end, &share->own);
        share->a = sum.high, share->b = sum.low, share->n = sum.count;
    }
    stop_centring(&centres, &owner->found);
}

static void centre_pieces(job *work)
{
    centring centres = start_centring(work);
    long_sum total = {0};
    for (const part *owner = work->parts; owner < work->parts + work->part_count; owner++)
        for (const piece *share = owner->pieces; share < owner->pieces + owner->piece_count;
             share++) {
            total = (long_sum){total.high + share->a, total.low + share->b, total.count + share->n};
            if (share->end < offset_of(work, share->line + 1)) continue;
            centre_long_line(work, share->line, total, &centres);
            total = (long_sum){0};
        }
    stop_centring(&centres, &work->parts[0].found);
}

static void take_logs(job *work, int index)
{
    for (const side *lines = work->host->axes; lines < work->host->axes + 2; lines++) {
        int64_t line = share_start(work, lines->count, index),
                end = share_start(work, lines->count, index + 1), *logs = lines->logs;
        const double *factors = lines->factors;
        if (lines->all_ones)
            memset(logs + line, 0, (size_t)(end - line) * sizeof *logs);
        else if (work->host->scale == LEVELS)
            for (; line < end; line++) logs[line] = level_of(factors[line]) - LEVEL_OF_ONE;
        else
            for (; line < end; line += LANES)
                store_whole(logs + line, to_whole(fine_log(load_some(factors + line, end - line))));
    }
}

/* A line in which nothing steers keeps its factor as it is, not as its logarithm has it. */
static void take_powers(job *work, int index)
{
    settler settling = start_settling(work);
    const centring limits = start_centring(work);
    bool of_levels = work->host->scale == LEVELS;
    for (int axis = 0; axis < 2; axis++) {
        const side lines = work->host->axes[axis];
        int64_t end = lines.logs_are_newer ? share_start(work, lines.count, index + 1) : 0;
        for (int64_t line = share_start(work, lines.count, index); line < end; line += LANES) {
            integers logs = load_whole(lines.logs + line);
            real power = of_levels ? from_bits((real_bits)(logs + LEVEL_OF_ONE) << LEVEL_BITS)
                                   : fine_power(from_small_whole(logs), limits.lowest,
                                                limits.highest, settling.floor, settling.ceiling);
            real old = lines.all_ones ? ONE : load_some(lines.factors + line, end - line);
            real factor = if_greater(load_counts(lines.steering + line), ZERO, power, old);
            watch(&settling,
                  if_greater(first_magnitudes(ONE, least(end - line, LANES)), ZERO, factor, ONE));
            store_some(lines.factors + line, factor, end - line);
        }
    }
    stop_settling(&settling, &work->parts[index].found);
}

#endif
