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
                     GLOBAL const uint8_t *fixed, uint32_t has_fixed, GLOBAL uint32_t *status,
                     uint32_t number)
{
    FOR_TILE (k, count) {
        if (has_fixed && fixed[k]) continue;
        factors[k] = nearest_power_of_two(factors[k], lowest, highest);
        check_factor(status, number, k, factors[k]);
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
    FOR_TILE (k, count)
        largest = larger(in_levels ? levels_between(factors[k], old[k])
                                   : size_of_step(factors[k], old[k]) - 1,
                         largest);
    store_totals(scratch, make_tally(largest, 0, 0), make_tally(0, 0, 0), 0, totals);
}

/* Each slot has a total for each group. */
KERNEL summarize_entries(ENTRY_PARAMETERS, uint32_t logarithms, GLOBAL double *totals,
                         uint32_t slot)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status, pass)) return;
    tally extremes = empty_tally(LPSCALE_RULE_MIN_MAX), sums = make_tally(0, 0, 0);
    place at = START_OF_TILE;
    FOR_TILE (k, entries) {
        if (values[k] == 0) continue;
        at = PLACE_AFTER(at, k);
        double x = fabs(values[k] * r[at.row] * s[at.column]),
               term = logarithms ? binary_log(x > 0 ? x : 1) : x;
        extremes = merge_tallies(LPSCALE_RULE_MIN_MAX, extremes, make_tally(x, -x, 0));
        sums = merge_tallies(LPSCALE_RULE_LOG_MEAN, sums, make_tally(term, term * term, 1));
    }
    store_totals(scratch, extremes, sums, 0,
                 totals + (size_t)TOTALS_SIZE * slot * ((entries + TILE - 1) / TILE));
    END_TOGETHER();
}

/* One group for each slot, which folds the totals of `count` groups before it. */
KERNEL fold_totals(GLOBAL const double *partials, uint32_t count, GLOBAL double *totals,
                   GLOBAL const uint32_t *status, uint32_t pass)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status, pass)) return;
    tally extremes = empty_tally(LPSCALE_RULE_MIN_MAX), sums = make_tally(0, 0, 0);
    double other = 0;
    for (uint32_t k = THREAD; k < count; k += GROUP_SIZE) {
        GLOBAL const double *part = partials + (size_t)TOTALS_SIZE * (GROUP * count + k);
        extremes = merge_tallies(LPSCALE_RULE_MIN_MAX, extremes, make_tally(part[2], -part[1], 0));
        sums = merge_tallies(LPSCALE_RULE_LOG_MEAN, sums, make_tally(part[3], part[4], part[0]));
        other = larger(other, part[5]);
    }
    store_totals(scratch, extremes, sums, other, totals);
    END_TOGETHER();
}

/* One thread. A pass counts as moving while the variance of the magnitudes is not below this. */
KERNEL judge_variance(GLOBAL uint32_t *status, uint32_t pass, double variance,
                      GLOBAL const double *totals)
{
    if (THREAD != 0 || is_halted(status, pass)) return;
    double count = larger(totals[0], 1.0);
    if (!((totals[4] - totals[3] * totals[3] / count) / count < variance))
        status[MOVING_PASSES(pass)] = pass + 1;
}

/* Doubles need no check unless some number is extreme. Writing without checking is for after a
 * check, and does nothing if that found a fault. */
KERNEL scale_entries(ENTRY_PARAMETERS, uint32_t tasks, GLOBAL void *scaled, uint32_t are_floats)
{
    if (!status[HAS_EXTREMES] && !are_floats) tasks &= ~CHECKS;
    if (is_halted(status, pass) || !tasks) return;
    if (tasks == WRITES && has_any_fault(status)) return;
    place at = START_OF_TILE;
    FOR_TILE (k, entries) {
        at = PLACE_AFTER(at, k);
        double x = values[k] * r[at.row] * s[at.column];
        if (tasks & CHECKS && values[k] != 0 && !is_in_range(fabs(as_written(are_floats, x))))
            ATOMIC_MIN(&status[BAD_SCALED], k);
        if (tasks & WRITES) write_number(scaled, are_floats, k, x);
    }
}
