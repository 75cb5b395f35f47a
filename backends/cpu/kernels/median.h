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

/* Quickselect among positive numbers; the median of none is 0. A pivot is the middle one of three
 * that are drawn at random, so that no order is slow. */
static double median_of(double *x, int64_t count)
{
    int64_t rank = (count - 1) / 2;
    bool is_odd = count % 2;
    double ceiling = INFINITY; /* the least of those that were dropped as too large */
    for (uint64_t seed = 1; count > 0;) {
        real drawn[3];
        for (int k = 0; k < 3; k++) {
            seed = seed * 6364136223846793005U + 1442695040888963407U;
            drawn[k] = splat(x[(seed >> 32) * (uint64_t)least(count, UINT32_MAX) >> 32]);
        }
        real pivot =
            larger(smaller(drawn[0], drawn[1]), smaller(larger(drawn[0], drawn[1]), drawn[2]));

        /* How many lie on each side of the pivot, and the next one above it. */
        integers at_least = {0}, greater = {0};
        real next = splat(ceiling);
        for (int64_t k = 0; k < count; k += LANES) {
            real some = load_some(x + k, count - k);
            at_least -= some >= pivot;
            greater -= some > pivot;
            next = smaller(next, if_greater(some, pivot, some, REAL_INFINITY));
        }
        int64_t below = count, not_above = count;
        for (int lane = 0; lane < LANES; lane++)
            below -= at_least[lane], not_above -= greater[lane];

        if (rank < below) {
            count = keep(false, x, count, ceiling = pivot[0]);
        } else if (rank >= not_above) {
            count = keep(true, x, count, pivot[0]);
            rank -= not_above;
        } else {
            return is_odd || rank + 1 < not_above ? pivot[0]
                                                  : middle_of(pivot, splat(fold_min(next)))[0];
        }
    }
    return 0;
}

/* One short line per lane, each sorted by insertion as far as its middle. */
static real sort_by_lane(const double *x, const int32_t *start, int longest)
{
    real sorted[LONGEST_RANKED / 2 + 2], count = ZERO;
    int kept = longest / 2 + 1;
#define LENGTH(lane) (double)(start[(lane) + 1] - start[lane])
    real length = {EACH_LANE(LENGTH)};
    for (int k = 0; k < longest; k++) {
#define CLAMPED(lane) x[least(start[lane] + k, start[LANES] - 1)]
        real next = if_greater(length, splat(k), magnitude((real){EACH_LANE(CLAMPED)}), ZERO);
        count += if_greater(next, ZERO, ONE, ZERO);
        next = if_greater(next, ZERO, next, REAL_INFINITY);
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
static real medians_by_lane(double *x, const int32_t *start)
{
    int64_t longest = 0;
    for (int lane = 0; lane < LANES; lane++) longest = most(longest, start[lane + 1] - start[lane]);
    if (longest == 0) return ZERO;
    if (longest <= LONGEST_RANKED) return sort_by_lane(x, start, (int)longest);
#define SELECTED(lane) \
    median_of(x + start[lane], keep(true, x + start[lane], start[(lane) + 1] - start[lane], 0))
    return (real){EACH_LANE(SELECTED)};
}

#endif
