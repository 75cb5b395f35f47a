#include "small_end.h"

#include "round_off.h"

#include <math.h>

/* All are binary exponents. */
enum {
    TOLERANCE = -23,   /* a number up to this, 1e-7, was never seen by a solver, and may shrink */
    FLOOR = -6,        /* no other is shrunk to below this */
    CEILING = 60,      /* and none grows past this, on its way to a solver's infinity */
    LOOSE_BEYOND = 20, /* numbers this far above the smallest are taken to be loose */
    ABOVE_QUARTILE = 4 /* the centre lies at most this far above the lower quartile */
};

static int nearest_exponent(double value)
{
    return (lps_level_of(value) + OCTAVE / 2) / OCTAVE - LEVEL_OF_ONE / OCTAVE;
}

static void add_size(lps_sizes *sizes, int exponent, bool is_binding)
{
    lps_add_exponent(&sizes->all, exponent);
    if (is_binding) lps_add_exponent(&sizes->binding, exponent);
}

void lps_add_number(lps_number_set *set, double value, double factor, bool is_binding)
{
    if (value == 0 || isinf(value)) return;
    if (!set->knows_largest) {
        double scaled = fabs(value) * factor;
        if (scaled > set->largest) set->largest = scaled;
        if (scaled > set->largest_binding && is_binding) set->largest_binding = scaled;
        return;
    }
    if (lps_is_round_off(value, set->largest / factor,
                         (is_binding ? set->largest_binding : set->largest) / factor))
        return;
    int before = nearest_exponent(value), after = before + nearest_exponent(factor);
    add_size(&set->given, before, is_binding);
    add_size(&set->scaled, after, is_binding);
    if (before > TOLERANCE)
        lps_add_exponent(&set->shifts_needed, lower_level(before, FLOOR) - after);
    lps_add_exponent(&set->shifts_allowed, higher_level(before, CEILING) - after);
}

static int small_end_of(const lps_sizes *sizes)
{
    const lps_exponents *all = &sizes->all;
    int quartile = lps_quantile(all, 0.25);
    if (sizes->binding.total) quartile = lower_level(quartile, lps_quantile(&sizes->binding, 0.25));
    int median = lps_quantile(all, lps_share_up_to(all, all->least + LOOSE_BEYOND) / 2);
    return lower_level(median, quartile + ABOVE_QUARTILE);
}

int lps_small_end_shift(const lps_number_set *set, lps_aim aim)
{
    const lps_sizes *scaled = &set->scaled;
    if (scaled->all.total == 0) return 0;
    int small_end = small_end_of(scaled),
        shift =
            higher_level(aim.centre, lower_level(small_end_of(&set->given), aim.ample)) - small_end;
    /* Where nothing keeps the point from 0, the tightest limit may set the size of all values. */
    if (scaled->binding.total == 0)
        shift =
            higher_level(shift, lower_level(aim.centre - scaled->all.least, aim.ample - small_end));
    else
        shift = lower_level(shift, aim.largest - scaled->binding.most);
    if (set->shifts_needed.total) shift = higher_level(shift, set->shifts_needed.most);
    return lower_level(shift, set->shifts_allowed.least);
}
