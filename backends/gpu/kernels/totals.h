/* Sums and extremes over all entries or all factors. Each group leaves its own totals, and a second
 * launch folds those. */

/* The places of the TOTALS_SIZE doubles. The first five are those of lpscale_totals. */
#define TOTAL_COUNT 0
#define TOTAL_MIN 1
#define TOTAL_MAX 2
#define TOTAL_SUM 3
#define TOTAL_SUM_OF_SQUARES 4
#define TOTAL_OTHER_MAX 5

/* A thread's totals, as the tallies of rules that merge in the right way. */
typedef struct {
    tally range; /* the maximum, and the negated minimum */
    tally sums;  /* the sum, the sum of squares, and the count */
    double other_max;
} running_totals;

INLINE running_totals no_totals(void)
{
    running_totals none = {empty_tally(LPSCALE_RULE_MIN_MAX), make_tally(0, 0, 0), 0};
    return none;
}

INLINE void add_to_totals(running_totals *own, double min, double max, tally sums)
{
    own->range = merge_tallies(LPSCALE_RULE_MIN_MAX, own->range, make_tally(max, -min, 0));
    own->sums = merge_tallies(LPSCALE_RULE_LOG_MEAN, own->sums, sums);
}

/* Folds the totals of the group's threads into the group's place in `all`. */
INLINE void store_totals(LOCAL double *scratch, running_totals own, GLOBAL double *all)
{
    tally range = fold_lanes(LPSCALE_RULE_MIN_MAX, scratch, own.range, GROUP_SIZE);
    tally sums = fold_lanes(LPSCALE_RULE_LOG_MEAN, scratch, own.sums, GROUP_SIZE);
    tally other =
        fold_lanes(LPSCALE_RULE_MAX, scratch, make_tally(own.other_max, 0, 0), GROUP_SIZE);
    if (THREAD != 0) return;
    GLOBAL double *totals = all + (size_t)TOTALS_SIZE * GROUP;
    totals[TOTAL_COUNT] = sums.n;
    totals[TOTAL_MIN] = -range.b;
    totals[TOTAL_MAX] = range.a;
    totals[TOTAL_SUM] = sums.a;
    totals[TOTAL_SUM_OF_SQUARES] = sums.b;
    totals[TOTAL_OTHER_MAX] = other.a;
}

/* The maximum is the largest step: a ratio less 1, or a difference of levels. */
KERNEL compare_factors(GLOBAL const double *factors, GLOBAL const double *old, uint32_t count,
                       uint32_t in_levels, GLOBAL double *totals)
{
    SHARED double scratch[FOLD_SCRATCH];
    running_totals own = no_totals();
    FOR_TILE (k, count) {
        double step =
            in_levels ? levels_between(factors[k], old[k]) : size_of_step(factors[k], old[k]) - 1;
        own.range.a = larger(step, own.range.a);
    }
    store_totals(scratch, own, totals);
}

/* `totals` has several slots, each with a place for every group. */
KERNEL summarize_entries(ENTRY_PARAMETERS, uint32_t logarithms, GLOBAL double *totals,
                         uint32_t slot)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status, pass)) return;
    const orientation a = THE_ORIENTATION;
    running_totals sum = no_totals();
    FOR_BATCHES_OF_TILE (first, entries) {
        const batch own = fetch_entries(&a, first);
        double scaled[BATCH];
        scale_batch(&own, by_columns, r, s, scaled);
        FOR_BATCH (i) {
            if (!is_nonzero(own.value[i])) continue;
            double x = fabs(scaled[i]);
            double term = x;
            if (logarithms) term = binary_log(x > 0 ? x : 1);
            add_to_totals(&sum, x, x, make_tally(term, term * term, 1));
        }
    }
    store_totals(scratch, sum, totals + (size_t)TOTALS_SIZE * slot * shares_of(entries, TILE));
    END_TOGETHER();
}

/* One group for each slot, which folds the totals of `count` groups before it. */
KERNEL fold_totals(GLOBAL const double *partials, uint32_t count, GLOBAL double *totals,
                   GLOBAL const uint32_t *status, uint32_t pass)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status, pass)) return;
    running_totals own = no_totals();
    for (uint32_t k = THREAD; k < count; k += GROUP_SIZE) {
        GLOBAL const double *part = partials + (size_t)TOTALS_SIZE * (GROUP * count + k);
        tally sums = make_tally(part[TOTAL_SUM], part[TOTAL_SUM_OF_SQUARES], part[TOTAL_COUNT]);
        add_to_totals(&own, part[TOTAL_MIN], part[TOTAL_MAX], sums);
        own.other_max = larger(own.other_max, part[TOTAL_OTHER_MAX]);
    }
    store_totals(scratch, own, totals);
    END_TOGETHER();
}

/* One thread. A pass counts as moving while the variance of the magnitudes is not below `limit`. */
KERNEL judge_variance(GLOBAL uint32_t *status, uint32_t pass, double limit,
                      GLOBAL const double *totals)
{
    if (THREAD != 0 || is_halted(status, pass)) return;
    double count = larger(totals[TOTAL_COUNT], 1.0);
    double sum = totals[TOTAL_SUM];
    double variance = (totals[TOTAL_SUM_OF_SQUARES] - sum * sum / count) / count;
    if (!(variance < limit)) status[MOVING_PASSES(pass)] = pass + 1;
}
