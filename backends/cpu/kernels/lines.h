/* Work on lines rather than entries: new factors from tallies, and the tallies of minor lines. */
#ifndef LPS_CPU_LINES_H
#define LPS_CPU_LINES_H

#include "backends/common/specialise.h"
#include "vector.h"

/* ---- From tallies to factors ----------------------------------------------------------------- */

/* Turns tallies into factors and tracks their range. As a local it lives in registers. */
typedef struct {
    real min_factor, max_factor;        /* the limits */
    real largest_step, lowest, highest; /* so far */
    double limit, power;
    int simultaneous, measures_step;
    int needs_old; /* whether the old factors must be loaded */
    int keeps_maxima;
} factor_updater;

INLINE factor_updater start_updates(const cpu_sweep *sweep)
{
    /* Fixed and empty lines have the factor 1 unless one was set, so the old factor matters only to
     * some steps. */
    return (factor_updater){.min_factor = splat(sweep->min_factor),
                            .max_factor = splat(sweep->max_factor),
                            .largest_step = ONE,
                            .lowest = ONE,
                            .highest = ONE,
                            .limit = sweep->limit,
                            .power = sweep->power,
                            .simultaneous = sweep->simultaneous,
                            .measures_step = sweep->measures_step,
                            .keeps_maxima = sweep->candidate_use == KEEPS_MAXIMA,
                            .needs_old = sweep->simultaneous || sweep->measures_step ||
                                         sweep->limit != 0 || sweep->has_set_factors};
}

INLINE void end_updates(const factor_updater *self, kernel_result *result)
{
    result->largest_step = greater_of(result->largest_step, fold_max(self->largest_step));
    result->lowest_factor = lesser_of(result->lowest_factor, fold_min(self->lowest));
    result->highest_factor = greater_of(result->highest_factor, fold_max(self->highest));
}

INLINE void track_range(factor_updater *self, real factor)
{
    self->lowest = smaller(self->lowest, factor);
    self->highest = larger(self->highest, factor);
}

/* The new factors, where no lane is empty or fixed and the old factors do not matter. */
INLINE real update_nonempty(int rule, factor_updater *self, tally t)
{
    real factor = clamped(factor_of(rule, t), self->min_factor, self->max_factor);
    track_range(self, factor);
    return factor;
}

/* The new factors in any case. `fixed` is positive in the lanes that must keep theirs. */
INLINE real update_factor(int rule, factor_updater *self, tally t, real old, real fixed)
{
    /* With Pock and Chambolle's alpha, the rule is 1 / (old^(p - 1) * sum x^p). */
    if (rule == LPSCALE_RULE_SUM && self->power != 1) t.a *= power_of(old, self->power - 1);
    real factor = next_factor(rule, t, old, self->simultaneous, self->min_factor, self->max_factor);
    if (self->limit != 0) factor = clamped(factor, old / self->limit, old * self->limit);
    factor = if_greater(fixed, ZERO, old, factor);

    if (self->measures_step)
        self->largest_step = larger(size_of_step(factor, old), self->largest_step);
    track_range(self, factor);
    return factor;
}

/* Positive in the lanes of the fixed ones among `count` adjacent lines. */
INLINE real fixed_lanes(const axis_state *lines, int64_t first, int64_t count)
{
#define IS_FIXED(lane) (lane) < count && lines->fixed[first + (lane)]
    return lines->fixed ? (real){EACH_LANE(IS_FIXED)} : ZERO;
}

/* Updates `count` adjacent lines, or as many as there are lanes, and returns the factors that their
 * entries are to be scattered under. The tallies of further lanes must be empty. */
INLINE real update_adjacent(int rule, factor_updater *self, const axis_state *lines, int64_t first,
                            int64_t count, tally t)
{
    /* The usual case. */
    if (count >= LANES && !self->needs_old && !lines->fixed) {
        real factor = next_factor(rule, t, ONE, false, self->min_factor, self->max_factor);
        track_range(self, factor);
        store(lines->factors + first, factor);
        return factor;
    }

    if (rule == LPSCALE_RULE_MAX && self->keeps_maxima)
        store_some(lines->maxima + first, t.a, count);
    real old = ONE;
    if (!lines->all_ones) old = load_some(lines->factors + first, count);
    if (count < LANES) old = padded_with_ones(old, count);
    real factor = update_factor(rule, self, t, old, fixed_lanes(lines, first, count));
    store_some(lines->factors + first, factor, count);
    return self->simultaneous ? old : factor;
}

/* Finds the range of the major factors, which have been set from outside. */
static void find_factor_range(const cpu_sweep *sweep, part_task *self)
{
    factor_updater updater = start_updates(sweep);
    range share = share_of(sweep, self, sweep->major.count);
    for (int64_t line = share.begin; line < share.end; line += LANES) {
        real factor = load_some(sweep->major.factors + line, share.end - line);
        track_range(&updater, if_greater(factor, ZERO, factor, ONE));
    }
    end_updates(&updater, &self->result);
}

/* ---- The tallies of the minor lines ---------------------------------------------------------- */

static void clear_tallies(const cpu_sweep *sweep, const part_task *self)
{
    if (!sweep->scatter || !self->is_first) return;
        /* Only a `b` can start from other than 0, and it is the second of its pair. */
#define EMPTY_PAIRS(lane) (lane) % 2 ? empty_tally(sweep->scatter).b[0] : 0
    real empty = {EACH_LANE(EMPTY_PAIRS)};
    double *tallies = self->tallies;
    int64_t count = numbers_per_set(sweep->minor.count, sweep->tallies.paired);
    for (int64_t k = 0; k < count; k += LANES) store(tallies + k, empty);
}

/* Of LANES adjacent lines. The second of a pair is `b` or `n`, whichever the rule reads. */
INLINE tally load_tallies(bool paired, const double *tallies, int64_t first)
{
    if (!paired) return (tally){.a = load(tallies + first)};
#define FIRST_OF_PAIR(lane) tallies[2 * (first + (lane))]
#define SECOND_OF_PAIR(lane) tallies[2 * (first + (lane)) + 1]
    real firsts = {EACH_LANE(FIRST_OF_PAIR)};
    real seconds = {EACH_LANE(SECOND_OF_PAIR)};
    return (tally){.a = firsts, .b = seconds, .n = seconds};
}

/* Merges each of the first `count` lanes of t into the tally at index[lane] * size bytes. */
INLINE void scatter(int rule, bool paired, double *tallies, const uint32_t *index, size_t size,
                    tally t, int count)
{
    /* If GCC sees that a load and a store share an address, it spends an instruction on that. The
     * empty assembly hides from it that these two are the same. */
    char *from = (char *)tallies;
    char *to = from;
    __asm__("" : "+r"(to));

    bool by_max = has_trait(rule, BY_MAX);
    pair pairs[LANES];
    pair_up(t.a, has_trait(rule, USES_B) ? t.b : t.n, pairs);
    UNROLLED
    for (int lane = 0; lane < count; lane++) {
        size_t at = index[lane] * size;
        if (paired) {
            pair old = *(pair *)(from + at);
            *(pair *)(to + at) = by_max ? larger_pair(pairs[lane], old) : pairs[lane] + old;
        } else {
            double old = *(double *)(from + at);
            *(double *)(to + at) = by_max ? greater_of(t.a[lane], old) : t.a[lane] + old;
        }
    }
}

/* Like SPECIALISE, for the rule that scatters: runs function(RULE, PAIRED, ...), where a second
 * constant says whether the tallies are pairs. */
#define WITH_PAIRING(rule, sweep, function, ...)                                       \
    if (has_trait(rule, USES_B) || (counts_nonzeros(rule) && (sweep)->tallies.paired)) \
        function(rule, true, __VA_ARGS__);                                             \
    else                                                                               \
        function(rule, false, __VA_ARGS__)
#define SPECIALISE_SCATTER(sweep, function, ...) \
    SPECIALISE((sweep)->scatter, WITH_PAIRING, sweep, function, __VA_ARGS__)

INLINE void update_minor_by(int rule, const cpu_sweep *sweep, part_task *self)
{
    const axis_state minor = sweep->minor;
    const tally_set all = sweep->tallies;
    int sets = sweep->plan->thread_count;
    bool paired = has_trait(rule, USES_B) || all.paired;
    factor_updater updater = start_updates(sweep);
    range share = share_of(sweep, self, minor.count);
    for (int64_t line = share.begin; line < share.end; line += LANES) {
        const double *tallies = all.numbers;
        tally t = load_tallies(paired, tallies, line);
        for (int set = 1; set < sets; set++)
            t = merge_tallies(rule, t, load_tallies(paired, tallies + all.stride * set, line));

        /* A line's nonzeros are counted along with its first mean, and kept for the later ones. */
        if (has_trait(rule, USES_COUNT) && paired)
            store(all.nonzero_counts + line, t.n);
        else if (has_trait(rule, USES_COUNT))
            t.n = load(all.nonzero_counts + line);
        update_adjacent(rule, &updater, &minor, line, share.end - line, t);
    }
    end_updates(&updater, &self->result);
}

/* Merges the threads' tallies of each minor line, and gives it its new factor. */
static void update_minor(const cpu_sweep *sweep, part_task *self)
{
    SPECIALISE(sweep->scatter, update_minor_by, sweep, self)
}

#endif
