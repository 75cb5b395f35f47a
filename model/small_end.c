#include "small_end.h"

#include "core/level.h"

#include <math.h>

/* All are binary exponents. */
enum {
    ROUND_OFF = -30,   /* a number up to this, 1e-9, does not steer */
    TOLERANCE = -23,   /* one up to this, 1e-7, was never seen by a solver, and may shrink */
    FLOOR = -6,        /* no other is shrunk to below this */
    CEILING = 60,      /* and none grows past this, on its way to a solver's infinity */
    LOOSE_BEYOND = 20, /* numbers this far above the smallest are taken to be loose */
    ABOVE_QUARTILE = 4 /* the centre lies at most this far above the lower quartile */
};

static int nearest_exponent(double value)
{
    return (lps_level_of(value) + OCTAVE / 2) / OCTAVE - LEVEL_OF_ONE / OCTAVE;
}

void lps_add_number(lps_number_set *set, double value, double factor, bool is_binding)
{
    int before = nearest_exponent(value);
    if (before <= ROUND_OFF || isinf(value)) return;
    int after = before + nearest_exponent(factor);
    lps_add_exponent(&set->all, after);
    if (is_binding) lps_add_exponent(&set->binding, after);
    if (before > TOLERANCE)
        lps_add_exponent(&set->shifts_needed, lower_level(before, FLOOR) - after);
    lps_add_exponent(&set->shifts_allowed, higher_level(before, CEILING) - after);
}

static int small_end_of(const lps_number_set *set)
{
    int quartile = lps_quantile(&set->all, 0.25);
    if (set->binding.total) quartile = lower_level(quartile, lps_quantile(&set->binding, 0.25));
    int median =
        lps_quantile(&set->all, lps_share_up_to(&set->all, set->all.least + LOOSE_BEYOND) / 2);
    return lower_level(median, quartile + ABOVE_QUARTILE);
}

int lps_small_end_shift(const lps_number_set *set, int centre, int largest)
{
    if (set->all.total == 0) return 0;
    int needed = set->shifts_needed.total ? set->shifts_needed.most : -LPS_FARTHEST_EXPONENT;
    int shift = higher_level(centre - small_end_of(set), needed);
    if (set->binding.total)
        shift = lower_level(shift, higher_level(largest - set->binding.most, needed));
    return lower_level(shift, set->shifts_allowed.least);
}
