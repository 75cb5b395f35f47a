/* Medians by selection without branches on the data. Lines hold signed values and maybe zeros. */
#ifndef LPS_CPU_MEDIAN_H
#define LPS_CPU_MEDIAN_H

#include "vector.h"

enum { LONGEST_RANKED = 48 };

/* Keeps at the front the magnitudes above the limit, or those below it, and returns how many. */
INLINE int64_t keep(bool above, double *x, int64_t count, double limit)
{
    int64_t kept = 0;
    UNROLLED
    for (int64_t k = 0; k < count; k++) {
        double one = x[kept] = fabs(x[k]);
        kept += above ? one > limit : one < limit;
    }
    return kept;
}

/* Where a pivot stands among magnitudes: how many lie on each side, and the next one above. */
typedef struct {
    int64_t below, above;
    double next;
} standing;

static standing compare_with(const double *x, int64_t count, double pivot)
{
    real_bits below = {0}, above = {0};
    real next = ENDLESS, pivots = splat(pivot);
    int64_t k = 0;
    for (; k + LANES <= count; k += LANES) {
        real some = load(x + k);
        below -= (real_bits)(some < pivots);
        above -= (real_bits)(some > pivots);
        next = smaller(next, if_greater(some, pivots, some, ENDLESS));
    }
    standing found = {0, 0, fold_min(next)};
    for (int lane = 0; lane < LANES; lane++) {
        found.below += (int64_t)below[lane];
        found.above += (int64_t)above[lane];
    }
    for (; k < count; k++) {
        found.below += x[k] < pivot;
        found.above += x[k] > pivot;
        double candidate = x[k] > pivot ? x[k] : INFINITY;
        found.next = candidate < found.next ? candidate : found.next;
    }
    return found;
}

INLINE int64_t draw_below(int64_t count, uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (int64_t)((*seed >> 32) * (uint64_t)least(count, UINT32_MAX) >> 32);
}

INLINE double middle_of_three(const double *x)
{
    real a = splat(x[0]), b = splat(x[1]);
    return larger(smaller(a, b), smaller(larger(a, b), splat(x[2])))[0];
}

/* Quickselect among positive numbers. Pivots are drawn at random, so that no order is slow. The
 * median of no numbers is 0. */
static double median_of(double *x, int64_t count)
{
    int64_t rank = (count - 1) / 2;
    bool is_odd = count % 2;
    double ceiling = INFINITY; /* the least of those that were dropped as too large */
    for (uint64_t seed = 1; count > 0;) {
        double drawn[3];
        UNROLLED
        for (int k = 0; k < 3; k++) drawn[k] = x[draw_below(count, &seed)];
        double pivot = middle_of_three(drawn);
        standing found = compare_with(x, count, pivot);
        int64_t not_above = count - found.above;
        if (rank < found.below) {
            count = keep(false, x, count, pivot);
            ceiling = pivot;
        } else if (rank >= not_above) {
            count = keep(true, x, count, pivot);
            rank -= not_above;
        } else {
            if (is_odd || rank + 1 < not_above) return pivot;
            return middle_of(splat(pivot), splat(found.above ? found.next : ceiling))[0];
        }
    }
    return 0;
}

/* One short line per lane, each sorted by insertion as far as its middle. */
static real rank_abreast(const double *x, const int32_t *start, int longest)
{
    real sorted[LONGEST_RANKED / 2 + 2], count = ZERO;
    int kept = longest / 2 + 1;
#define LENGTH(lane) (double)(start[(lane) + 1] - start[lane])
    real length = {EACH_LANE(LENGTH)};
    for (int k = 0; k < longest; k++) {
#define CLAMPED(lane) x[least(start[lane] + k, start[LANES] - 1)]
        real next = if_greater(length, splat(k), magnitude((real){EACH_LANE(CLAMPED)}), ZERO);
        count += if_greater(next, ZERO, ONE, ZERO);
        next = if_greater(next, ZERO, next, ENDLESS);
        int filled = k < kept ? k : kept;
        for (int place = 0; place < filled; place++) {
            real here = sorted[place];
            sorted[place] = smaller(here, next);
            next = larger(here, next);
        }
        sorted[filled] = next;
    }
#define LOWER(lane) sorted[((int)count[lane] - 1) / 2][lane]
#define UPPER(lane) sorted[(int)count[lane] / 2][lane]
    return if_greater(count, ZERO, middle_of((real){EACH_LANE(LOWER)}, (real){EACH_LANE(UPPER)}),
                      ZERO);
}

/* The medians of the lines between LANES + 1 starts, which it may overwrite. */
static real medians_abreast(double *x, const int32_t *start)
{
    int64_t longest = 0;
    for (int lane = 0; lane < LANES; lane++) longest = most(longest, start[lane + 1] - start[lane]);
    if (longest == 0) return ZERO;
    if (longest <= LONGEST_RANKED) return rank_abreast(x, start, (int)longest);
#define SELECTED(lane) \
    median_of(x + start[lane], keep(true, x + start[lane], start[(lane) + 1] - start[lane], 0))
    return (real){EACH_LANE(SELECTED)};
}

#endif
