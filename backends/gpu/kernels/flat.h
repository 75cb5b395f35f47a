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
                     GLOBAL uint32_t *status, uint32_t number)
{
    FOR_TILE (k, count) {
        factors[k] = nearest_power_of_two(factors[k], lowest, highest);
        if (!is_in_range(factors[k])) ATOMIC_MIN(&status[BAD_FACTOR(number)], k);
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
        largest = larger(change_between(factors[k], old[k], in_levels != 0), largest);
    store_totals(scratch, make_tally(largest, 0, 0), make_tally(0, 0, 0), 0, totals);
}

/* Also checks the range of the scaled values if `checks`. Each slot has a total for each group. */
KERNEL summarize_entries(ENTRY_PARAMETERS, uint32_t logarithms, uint32_t checks,
                         GLOBAL double *totals, uint32_t slot)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status)) return;
    tally extremes = empty_tally(LPSCALE_RULE_MIN_MAX), sums = make_tally(0, 0, 0);
    place at = START_OF_TILE;
    FOR_TILE (k, entries) {
        if (values[k] == 0) continue;
        at = PLACE_AFTER(at, k);
        double x = fabs(values[k] * r[at.row] * s[at.column]),
               term = logarithms ? binary_log(x > 0 ? x : 1) : x;
        if (checks && !is_in_range(x)) ATOMIC_MIN(&status[BAD_SCALED], k);
        extremes = merge_tallies(LPSCALE_RULE_MIN_MAX, extremes, make_tally(x, -x, 0));
        sums = merge_tallies(LPSCALE_RULE_LOG_MEAN, sums, make_tally(term, term * term, 1));
    }
    store_totals(scratch, extremes, sums, 0,
                 totals + (size_t)TOTALS_SIZE * slot * ((entries + TILE - 1) / TILE));
    END_TOGETHER();
}

/* One group for each slot, which folds the totals of `count` groups before it. */
KERNEL fold_totals(GLOBAL const double *partials, uint32_t count, GLOBAL double *totals,
                   GLOBAL const uint32_t *status)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status)) return;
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

/* One thread. `variance` is as in lpscale_pass_end. */
KERNEL judge_pass(GLOBAL uint32_t *status, double variance, GLOBAL const double *totals)
{
    if (THREAD != 0 || is_halted(status)) return;
    bool has_converged = !status[HAS_MOVED];
    if (variance > 0) {
        double count = larger(totals[0], 1.0);
        has_converged = (totals[4] - totals[3] * totals[3] / count) / count < variance;
    }
    status[PASSES]++, status[HAS_MOVED] = 0, status[HAS_CONVERGED] = has_converged;
}

/* Writing without checking is for after a check, and does nothing if that found a fault. */
KERNEL scale_entries(ENTRY_PARAMETERS, uint32_t tasks, GLOBAL double *scaled)
{
    if (is_halted(status)) return;
    if (tasks == WRITES &&
        (status[BAD_FACTOR(0)] & status[BAD_FACTOR(1)] & status[BAD_SCALED]) != NOWHERE)
        return;
    place at = START_OF_TILE;
    FOR_TILE (k, entries) {
        at = PLACE_AFTER(at, k);
        double x = values[k] * r[at.row] * s[at.column];
        if (tasks & CHECKS && values[k] != 0 && !is_in_range(fabs(x)))
            ATOMIC_MIN(&status[BAD_SCALED], k);
        if (tasks & WRITES) scaled[k] = x;
    }
}
