/* Histograms of binary exponents. Their quantiles are exact, and so the same everywhere. */
#ifndef LPS_EXPONENTS_H
#define LPS_EXPONENTS_H

#include <stdint.h>

enum { LPS_FARTHEST_EXPONENT = 1100 };

/* Starts as zeros. Exponents are added first, and lps_finish_exponents then fills in the rest. */
typedef struct {
    int64_t count[2 * LPS_FARTHEST_EXPONENT + 1]; /* by exponent + LPS_FARTHEST_EXPONENT */
    int64_t total;
    int least, most;
} lps_exponents;

static inline void lps_add_exponent(lps_exponents *set, int exponent)
{
    if (exponent > LPS_FARTHEST_EXPONENT) exponent = LPS_FARTHEST_EXPONENT;
    if (exponent < -LPS_FARTHEST_EXPONENT) exponent = -LPS_FARTHEST_EXPONENT;
    set->count[exponent + LPS_FARTHEST_EXPONENT]++;
}

static inline void lps_merge_exponents(lps_exponents *set, const lps_exponents *more)
{
    for (int k = 0; k <= 2 * LPS_FARTHEST_EXPONENT; k++) set->count[k] += more->count[k];
}

static inline int64_t lps_count_of(const lps_exponents *set, int exponent)
{
    return set->count[exponent + LPS_FARTHEST_EXPONENT];
}

static inline void lps_finish_exponents(lps_exponents *set)
{
    set->total = 0;
    for (int exponent = -LPS_FARTHEST_EXPONENT; exponent <= LPS_FARTHEST_EXPONENT; exponent++) {
        if (lps_count_of(set, exponent) == 0) continue;
        if (set->total == 0) set->least = exponent;
        set->most = exponent;
        set->total += lps_count_of(set, exponent);
    }
}

/* The least exponent that has more than `fraction` of the set at or below it. */
static inline int lps_quantile(const lps_exponents *set, double fraction)
{
    int64_t seen = 0;
    for (int exponent = set->least; exponent < set->most; exponent++) {
        seen += lps_count_of(set, exponent);
        if ((double)seen > fraction * (double)set->total) return exponent;
    }
    return set->most;
}

/* The fraction of the set that is at most `limit`. The set must not be empty. */
static inline double lps_fraction_up_to(const lps_exponents *set, int limit)
{
    int64_t seen = 0;
    for (int exponent = set->least; exponent <= limit && exponent <= set->most; exponent++)
        seen += lps_count_of(set, exponent);
    return (double)seen / (double)set->total;
}

#endif
