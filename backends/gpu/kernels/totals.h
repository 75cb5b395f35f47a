/* Sums and extremes over all entries or all factors. Each group leaves its own totals, and a second
 * launch, fold_totals, merges those. */

/* The places of the TOTALS_SIZE doubles. The first five are those of lpscale_totals. */
#define TOTAL_COUNT 0
#define TOTAL_MIN 1
#define TOTAL_MAX 2
#define TOTAL_SUM 3
#define TOTAL_SUM_OF_SQUARES 4
#define TOTAL_OTHER_MAX 5

/* Totals are kept as tallies, so that fold_lanes serves them. These two rules are borrowed only for
 * the way in which they merge. */
#define MERGE_MAXIMA LPSCALE_RULE_MIN_MAX /* of `a` and of `b` */
#define MERGE_SUMS LPSCALE_RULE_LOG_MEAN  /* of `a`, of `b` and of `n` */

/* A thread's totals. */
typedef struct {
    tally range;      /* a: the maximum; b: the negated minimum */
    tally sums;       /* a: the sum; b: the sum of squares; n: the count */
    double other_max; /* for survey.h */
} running_totals;

INLINE running_totals no_totals(void)
{
    running_totals none;
    none.range = empty_tally(MERGE_MAXIMA);
    none.sums = make_tally(0, 0, 0);
    none.other_max = 0;
    return none;
}

INLINE void add_to_totals(running_totals *running, double min, double max, tally sums)
{
    running->range = merge_tallies(MERGE_MAXIMA, running->range, make_tally(max, -min, 0));
    running->sums = merge_tallies(MERGE_SUMS, running->sums, sums);
}

/* Folds the totals of the group's threads into the group's place in `all`. */
INLINE void store_totals(LOCAL double *scratch, running_totals running, GLOBAL double *all)
{
    tally range = fold_lanes(MERGE_MAXIMA, scratch, running.range, GROUP_SIZE);
    tally sums = fold_lanes(MERGE_SUMS, scratch, running.sums, GROUP_SIZE);
    double other_max = fold_maximum(scratch, running.other_max);
    if (THREAD != 0) return;

    GLOBAL double *totals = all + (size_t)TOTALS_SIZE * GROUP;
    totals[TOTAL_COUNT] = sums.n;
    totals[TOTAL_MIN] = -range.b;
    totals[TOTAL_MAX] = range.a;
    totals[TOTAL_SUM] = sums.a;
    totals[TOTAL_SUM_OF_SQUARES] = sums.b;
    totals[TOTAL_OTHER_MAX] = other_max;
}

/* One group for each tile of factors. The maximum of its totals is the largest change from the old
 * ones: a difference of levels, or else max(new / old, old / new) - 1. */
KERNEL compare_factors(GLOBAL const double *factors, GLOBAL const double *old, uint32_t count,
                       uint32_t in_levels, GLOBAL double *totals)
{
    SHARED double scratch[FOLD_SCRATCH];
    running_totals running = no_totals();
    FOR_TILE (k, count) {
        double change;
        if (in_levels)
            change = levels_between(factors[k], old[k]);
        else
            change = size_of_step(factors[k], old[k]) - 1;
        running.range.a = larger(change, running.range.a);
    }
    store_totals(scratch, running, totals);
}

/* One group for each tile. It totals the scaled magnitudes of the nonzeros; the two sums may be of
 * their base-2 `logarithms` instead. `totals` has room for several summaries, each with a place for
 * every group, and `slot` says which this is. */
KERNEL summarize_entries(ENTRY_PARAMETERS, uint32_t logarithms, GLOBAL double *totals,
                         uint32_t slot)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status, pass)) return;
    const orientation matrix = THE_ORIENTATION;
    running_totals running = no_totals();
    FOR_BATCHES_OF_TILE (first, entry_count) {
        const entry_batch batch = fetch_entries(&matrix, first);
        double scaled[BATCH];
        scale_batch(&batch, by_columns, r, s, scaled);
        FOR_BATCH (i) {
            if (!is_nonzero(batch.value[i])) continue;
            double magnitude = fabs(scaled[i]); /* which is 0 after an underflow */
            double term = magnitude;
            if (logarithms) term = binary_log(magnitude > 0 ? magnitude : 1);
            add_to_totals(&running, magnitude, magnitude, make_tally(term, term * term, 1));
        }
    }
    const uint32_t groups = ceil_div(entry_count, TILE);
    store_totals(scratch, running, totals + (size_t)TOTALS_SIZE * slot * groups);
    END_TOGETHER();
}

/* One group for each slot, which merges the `count` totals that an earlier launch left there. */
KERNEL fold_totals(GLOBAL const double *partials, uint32_t count, GLOBAL double *totals,
                   GLOBAL const uint32_t *status, uint32_t pass)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status, pass)) return;
    running_totals running = no_totals();
    for (uint32_t k = THREAD; k < count; k += GROUP_SIZE) {
        GLOBAL const double *part = partials + (size_t)TOTALS_SIZE * (GROUP * count + k);
        tally sums = make_tally(part[TOTAL_SUM], part[TOTAL_SUM_OF_SQUARES], part[TOTAL_COUNT]);
        add_to_totals(&running, part[TOTAL_MIN], part[TOTAL_MAX], sums);
        running.other_max = larger(running.other_max, part[TOTAL_OTHER_MAX]);
    }
    store_totals(scratch, running, totals);
    END_TOGETHER();
}

/* One thread. A pass counts as moving while the variance of the magnitudes is not below `limit`. */
KERNEL judge_variance(GLOBAL uint32_t *status, uint32_t pass, double limit,
                      GLOBAL const double *totals)
{
    if (THREAD != 0 || is_halted(status, pass)) return;

    /* variance = (sum x^2 - (sum x)^2 / n) / n */
    double n = larger(totals[TOTAL_COUNT], 1.0);
    double sum = totals[TOTAL_SUM];
    double variance = (totals[TOTAL_SUM_OF_SQUARES] - sum * sum / n) / n;
    bool has_converged = variance < limit; /* never for NaN */
    if (!has_converged) status[MOVING_PASSES(pass)] = pass + 1;
}
