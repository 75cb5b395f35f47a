/* Flat loops over the factors and over the entries. */

KERNEL fill_ones(GLOBAL double *factors, uint32_t count)
{
    FOR_TILE (k, count) factors[k] = 1;
}

KERNEL copy_factors(GLOBAL const double *factors, uint32_t count, GLOBAL double *copy)
{
    FOR_TILE (k, count) copy[k] = factors[k];
}

KERNEL round_factors(GLOBAL double *factors, uint32_t count, double lowest, double highest,
                     GLOBAL uint32_t *fault)
{
    FOR_TILE (k, count) {
        factors[k] = nearest_power_of_two(factors[k], lowest, highest);
        if (!is_in_range(factors[k])) ATOMIC_OR(fault, BAD_RANGE);
    }
}

/* Totals are the maximum with the negated minimum, two sums with the count, and another maximum. */
INLINE void store_totals(LOCAL double *scratch, tally extremes, tally sums, double other,
                         GLOBAL double *totals)
{
    extremes = fold_lanes(LPSCALE_RULE_MIN_MAX, scratch, extremes, GROUP_SIZE);
    sums = fold_lanes(LPSCALE_RULE_LOG_MEAN, scratch, sums, GROUP_SIZE);
    other = fold_lanes(LPSCALE_RULE_MAX, scratch, make_tally(other, 0, 0), GROUP_SIZE).a;
    if (THREAD != 0) return;
    totals += (size_t)TOTALS_SIZE * GROUP;
    totals[0] = sums.n, totals[1] = -extremes.b, totals[2] = extremes.a, totals[3] = sums.a,
    totals[4] = sums.b, totals[5] = other;
}

/* The largest step, as the maximum of each group's totals: a ratio, or a difference of levels. */
KERNEL compare_factors(GLOBAL const double *factors, GLOBAL const double *old, uint32_t count,
                       uint32_t in_levels, GLOBAL double *totals)
{
    SHARED double scratch[FOLD_SCRATCH];
    double largest = 0;
    FOR_TILE (k, count) {
        double levels = shift_of(factors[k]) - shift_of(old[k]);
        largest = larger(in_levels ? fabs(levels) : size_of_step(factors[k], old[k]) - 1, largest);
    }
    store_totals(scratch, make_tally(largest, 0, 0), make_tally(0, 0, 0), 0, totals);
}

#define ENTRY_PARAMETERS                                                        \
    GLOBAL const double *values, uint32_t entries, GLOBAL const uint32_t *rows, \
        GLOBAL const uint32_t *columns, GLOBAL const double *r, GLOBAL const double *s
#define SCALED(k) (values[k] * r[rows[k]] * s[columns[k]])

KERNEL summarize_entries(ENTRY_PARAMETERS, uint32_t logarithms, GLOBAL double *totals)
{
    SHARED double scratch[FOLD_SCRATCH];
    tally extremes = empty_tally(LPSCALE_RULE_MIN_MAX), sums = make_tally(0, 0, 0);
    FOR_TILE (k, entries) {
        if (values[k] == 0) continue;
        double x = fabs(SCALED(k)), term = logarithms ? binary_log(x > 0 ? x : 1) : x;
        extremes = merge_tallies(LPSCALE_RULE_MIN_MAX, extremes, make_tally(x, -x, 0));
        sums = merge_tallies(LPSCALE_RULE_LOG_MEAN, sums, make_tally(term, term * term, 1));
    }
    store_totals(scratch, extremes, sums, 0, totals);
}

/* One group, which folds the totals of all groups before it. */
KERNEL fold_totals(GLOBAL const double *partials, uint32_t count, GLOBAL double *totals)
{
    SHARED double scratch[FOLD_SCRATCH];
    tally extremes = empty_tally(LPSCALE_RULE_MIN_MAX), sums = make_tally(0, 0, 0);
    double other = 0;
    for (uint32_t k = THREAD; k < count; k += GROUP_SIZE) {
        GLOBAL const double *part = partials + (size_t)TOTALS_SIZE * k;
        extremes = merge_tallies(LPSCALE_RULE_MIN_MAX, extremes, make_tally(part[2], -part[1], 0));
        sums = merge_tallies(LPSCALE_RULE_LOG_MEAN, sums, make_tally(part[3], part[4], part[0]));
        other = larger(other, part[5]);
    }
    store_totals(scratch, extremes, sums, other, totals);
}

KERNEL scale_entries(ENTRY_PARAMETERS, GLOBAL double *scaled, GLOBAL uint32_t *fault)
{
    FOR_TILE (k, entries) {
        double x = SCALED(k);
        scaled[k] = x;
        if (values[k] != 0 && !is_in_range(fabs(x))) ATOMIC_OR(fault, BAD_RANGE);
    }
}
