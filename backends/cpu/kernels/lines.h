/* Work on lines rather than entries: new factors from tallies, filling and rounding. */
#ifndef LPS_CPU_LINES_H
#define LPS_CPU_LINES_H

#include "vector.h"

/* Turns tallies into factors and watches the results. A local, so that it lives in registers. */
typedef struct {
    real floor, ceiling;
    real largest_step, lowest, highest;
    bool both, measure, has_set_factors;
} settler;

INLINE settler start_settling(const job *work)
{
    return (settler){.floor = splat(work->problem->min_factor),
                     .ceiling = splat(work->problem->max_factor),
                     .largest_step = ONE,
                     .lowest = ONE,
                     .highest = ONE,
                     .both = work->now.both,
                     .measure = work->now.measure,
                     .has_set_factors = work->host->has_set_factors};
}

INLINE real watch(settler *self, real factor)
{
    self->lowest = smaller(self->lowest, factor);
    self->highest = larger(self->highest, factor);
    return factor;
}

/* Fixed and empty lines have the factor 1 unless one was set, so `old` matters only to
 * some steps. */
INLINE bool needs_old(const settler *self)
{
    return self->both || self->measure || self->has_set_factors;
}

INLINE real settle_free(int rule, settler *self, tally t)
{
    return watch(self, next_factor(rule, t, ONE, false, self->floor, self->ceiling));
}

/* `fixed` is positive in the lanes that must keep their factor. */
INLINE real settle(int rule, settler *self, tally t, real old, real fixed)
{
    real factor = next_factor(rule, t, old, self->both, self->floor, self->ceiling);
    factor = if_greater(fixed, ZERO, old, factor);
    if (self->measure) self->largest_step = larger(size_of_step(factor, old), self->largest_step);
    return watch(self, factor);
}

INLINE double greater_of(double a, double b)
{
    return a > b ? a : b;
}

INLINE void stop_settling(const settler *self, findings *found)
{
    found->largest_step = greater_of(found->largest_step, fold(true, self->largest_step));
    found->lowest_factor = -greater_of(-found->lowest_factor, fold(true, -self->lowest));
    found->highest_factor = greater_of(found->highest_factor, fold(true, self->highest));
}

/* Settles `count` adjacent lines, or as many as there are lanes, and returns the factors that their
 * entries are to be scattered under. The tallies of further lanes must be empty. */
INLINE real settle_adjacent(int rule, settler *self, const side *lines, int64_t first,
                            int64_t count, tally t)
{
    if (count >= LANES && !needs_old(self) && !lines->fixed) {
        real factor = settle_free(rule, self, t);
        store(lines->factors + first, factor);
        return factor;
    }
    real old = ONE, fixed = ZERO;
    if (!lines->all_ones) old = load_some(lines->factors + first, count);
    if (count < LANES) old = if_greater(first_magnitudes(ONE, count), ZERO, old, ONE);
#define IS_FIXED(lane) (lane) < count && lines->fixed[first + (lane)]
    if (lines->fixed) fixed = (real)EACH_LANE(IS_FIXED);
    real factor = settle(rule, self, t, old, fixed);
    store_some(lines->factors + first, factor, count);
    return self->both ? old : factor;
}

/* The minor lines' tallies in a part. */
INLINE tally load_tallies(bool paired, const double *tallies, int64_t first)
{
#define A_OF_PAIR(lane) tallies[2 * (first + (lane))]
#define B_OF_PAIR(lane) tallies[2 * (first + (lane)) + 1]
    if (paired) return (tally){EACH_LANE(A_OF_PAIR), EACH_LANE(B_OF_PAIR), EACH_LANE(B_OF_PAIR)};
    return (tally){load(tallies + first), ZERO, ZERO};
}

static void clear_tallies(const job *work, part *self)
{
    int rule = work->now.scatter;
    int64_t count = (work->minor->count + LANES) * (work->now.paired ? 2 : 1);
#define EMPTY_PAIRS(lane) (lane) % 2 ? empty_tally(rule).b[0] : 0
    real empty = EACH_LANE(EMPTY_PAIRS);
    double *tallies = self->tallies;
    for (int64_t k = 0; k + LANES <= count; k += LANES) store(tallies + k, empty);
}

/* Merges the first `count` lanes of t into the tallies of the minor lines that `index` names. */
INLINE void scatter(int rule, bool paired, double *tallies, const uint32_t *index, tally t,
                    int count)
{
    places at = count == LANES ? load_places(index, paired ? 2 : 1)
                               : (places){{(uint64_t)*index << paired}};
    pair pairs[LANES];
    pair_up(t.a, has_trait(rule, USES_B) ? t.b : t.n, pairs);
    UNROLLED
    for (int lane = 0; lane < count; lane++) {
        double *one = tallies + at.lane[lane];
        pair *both = (pair *)one;
        if (paired)
            *both = has_trait(rule, BY_MAX) ? larger_pair(pairs[lane], *both) : pairs[lane] + *both;
        else
            *one = has_trait(rule, BY_MAX) ? greater_of(t.a[lane], *one) : t.a[lane] + *one;
    }
}

/* Like SPECIALISE, for a function that scatters: it also learns whether tallies are pairs. */
#define WITH_PAIRING(rule, now, function, ...)                                    \
    if (has_trait(rule, USES_B) || ((rule) == LPSCALE_RULE_MEAN && (now).paired)) \
        function(rule, true, __VA_ARGS__);                                        \
    else                                                                          \
        function(rule, false, __VA_ARGS__)
#define SPECIALISE_SCATTER(now, function, ...) \
    SPECIALISE((now).scatter, WITH_PAIRING, now, function, __VA_ARGS__)

INLINE void settle_minor_by(int rule, job *work, int index)
{
    const side minor = *work->minor;
    const part *parts = work->parts;
    int part_count = work->part_count;
    int64_t begin = share_start(work, minor.count, index),
            end = share_start(work, minor.count, index + 1);
    bool paired = has_trait(rule, USES_B) || work->tallied_in_pairs,
         has_counts = rule == LPSCALE_RULE_MEAN && paired;

    settler settling = start_settling(work);
    for (int64_t line = begin; line < end; line += LANES) {
        tally t = load_tallies(paired, parts[0].tallies, line);
        for (int p = 1; p < part_count; p++)
            t = merge_tallies(rule, t, load_tallies(paired, parts[p].tallies, line));
        if (has_counts)
            store_some(work->line_counts + line, t.n, end - line);
        else if (has_trait(rule, USES_COUNT))
            t.n = load_some(work->line_counts + line, end - line);
        settle_adjacent(rule, &settling, &minor, line, end - line, t);
    }
    stop_settling(&settling, &work->parts[index].found);
}

static void settle_minor(job *work, int index)
{
    SPECIALISE(work->now.scatter, settle_minor_by, work, index)
}

static void fill_ones(job *work, int index)
{
    const side sides[] = {*work->major, *work->minor};
    for (const side *lines = sides; lines < sides + 2; lines++) {
        int64_t end = lines->all_ones ? share_start(work, lines->count, index + 1) : 0;
        for (int64_t line = share_start(work, lines->count, index); line < end; line++)
            lines->factors[line] = 1;
    }
}

static void round_factors(job *work, int index)
{
    const side sides[] = {*work->major, *work->minor};
    settler settling = start_settling(work);
    for (const side *lines = sides; lines < sides + 2; lines++) {
        int64_t end = lines->all_ones ? 0 : share_start(work, lines->count, index + 1);
        for (int64_t line = share_start(work, lines->count, index); line < end; line += LANES) {
            real old = load_some(lines->factors + line, end - line);
            real power = nearest_power_of_two(old, settling.floor, settling.ceiling);
            watch(&settling, if_greater(old, ZERO, power, ONE));
            store_some(lines->factors + line, power, end - line);
        }
    }
    stop_settling(&settling, &work->parts[index].found);
}

static void check_offsets(job *work, int index)
{
    const int32_t *narrow = work->matrix.offsets;
    const int64_t *wide = work->matrix.offsets;
    int64_t begin = share_start(work, work->major->count, index);
    int64_t end = share_start(work, work->major->count, index + 1);
    int decreases = 0;
    if (work->matrix.offset_bytes == 4)
        for (int64_t line = begin; line < end; line++) decreases |= narrow[line + 1] < narrow[line];
    else
        for (int64_t line = begin; line < end; line++) decreases |= wide[line + 1] < wide[line];
    work->parts[index].found.invalid = decreases;
}

#endif
