/* Medians by selection without branches on the data. Lines hold signed values and maybe zeros; a
 * line's median is that of the magnitudes of its nonzeros. */
#ifndef LPS_CPU_MEDIAN_H
#define LPS_CPU_MEDIAN_H

#include "vector.h"

enum { LONGEST_SORTED = 48 }; /* a longer line is left to quickselect */

typedef enum { BELOW, ABOVE } side;

/* Keeps at the front the magnitudes on one side of the limit, and returns how many. Each is
 * written, and then overwritten unless it is wanted. */
INLINE int64_t keep(side wanted, double limit, double *x, int64_t count)
{
    int64_t kept = 0;
    UNROLLED
    for (int64_t k = 0; k < count; k++) {
        double size = fabs(x[k]);
        x[kept] = size;
        bool is_wanted = wanted == ABOVE ? size > limit : size < limit;
        kept += is_wanted ? 1 : 0;
    }
    return kept;
}

/* The middle one of three numbers that are drawn at random, so that no order is slow. */
INLINE real draw_pivot(const double *x, int64_t count, uint64_t *seed)
{
    real drawn[3];
    for (int k = 0; k < 3; k++) {
        /* Knuth's linear congruential generator. Its high half is a fraction of the count. */
        *seed = *seed * 6364136223846793005U + 1442695040888963407U;
        uint64_t place = ((*seed >> 32) * (uint64_t)least(count, UINT32_MAX)) >> 32;
        drawn[k] = splat(x[place]);
    }
    return larger(smaller(drawn[0], drawn[1]), smaller(larger(drawn[0], drawn[1]), drawn[2]));
}

/* Quickselect among positive numbers, which it overwrites. The median of none is 0. */
static double median_of(double *x, int64_t count)
{
    int64_t rank = (count - 1) / 2; /* of the lower middle one, among those that are left */
    bool is_odd = count % 2;
    double least_dropped = INFINITY; /* among those that were too large */
    uint64_t seed = 1;
    while (count > 0) {
        real pivot = draw_pivot(x, count, &seed);

        /* Count those on each side of the pivot, and find the next one above it. A comparison of
         * vectors gives -1 where it holds. */
        integers at_least = {0};
        integers greater = {0};
        real next = splat(least_dropped);
        for (int64_t k = 0; k < count; k += LANES) {
            real some = load_some(x + k, count - k);
            at_least -= some >= pivot;
            greater -= some > pivot;
            next = smaller(next, if_greater(some, pivot, some, REAL_INFINITY));
        }
        int64_t below = count;
        int64_t not_above = count;
        for (int lane = 0; lane < LANES; lane++) {
            below -= at_least[lane];
            not_above -= greater[lane];
        }

        /* Go on with the side that has the rank, unless the pivot has it. */
        if (rank < below) {
            least_dropped = pivot[0];
            count = keep(BELOW, pivot[0], x, count);
        } else if (rank >= not_above) {
            count = keep(ABOVE, pivot[0], x, count);
            rank -= not_above;
        } else if (is_odd || rank + 1 < not_above) {
            return pivot[0];
        } else {
            return middle_of(pivot, splat(fold_min(next)))[0];
        }
    }
    return 0;
}

/* The medians of one short line per lane, each sorted by insertion as far as its middle. */
static real medians_by_sorting(const double *x, const int32_t *start, int longest)
{
    real sorted[LONGEST_SORTED / 2 + 2];
    real count = ZERO; /* of the nonzeros */
    int kept = longest / 2 + 1;
#define LENGTH(lane) (double)(start[(lane) + 1] - start[lane])
    real length = {EACH_LANE(LENGTH)};
    for (int k = 0; k < longest; k++) {
        /* A zero, or a place past the end of its line, is not counted and sorts last. */
#define CLAMPED(lane) x[least(start[lane] + k, start[LANES] - 1)]
        real next = if_greater(length, splat(k), magnitude((real){EACH_LANE(CLAMPED)}), ZERO);
        count += if_greater(next, ZERO, ONE, ZERO);
        next = if_greater(next, ZERO, next, REAL_INFINITY);

        /* Each place keeps the smaller number, and passes the larger one on. */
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
    real median = middle_of((real){EACH_LANE(LOWER)}, (real){EACH_LANE(UPPER)});
    return if_greater(count, ZERO, median, ZERO);
}

INLINE double median_of_line(double *x, int64_t length)
{
    int64_t nonzeros = keep(ABOVE, 0, x, length);
    return median_of(x, nonzeros);
}

/* The medians of the lines between LANES + 1 starts. It may overwrite their values. */
static real medians_by_lane(double *x, const int32_t *start)
{
    int64_t longest = 0;
    for (int lane = 0; lane < LANES; lane++) longest = most(longest, start[lane + 1] - start[lane]);
    if (longest == 0) return ZERO;
    if (longest <= LONGEST_SORTED) return medians_by_sorting(x, start, (int)longest);
#define SELECTED(lane) median_of_line(x + start[lane], start[(lane) + 1] - start[lane])
    return (real){EACH_LANE(SELECTED)};
}

#endif
