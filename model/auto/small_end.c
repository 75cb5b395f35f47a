#include "small_end.h"

#include "model/solver_limits.h"

/* Binary exponents. */
enum {
    SAFE_DEPTH = 800,  /* below 1, where a double is still far from vanishing */
    LOOSE_BEYOND = 20, /* numbers this far above the smallest are taken to be loose */
    ABOVE_QUARTILE = 4 /* the centre lies at most this far above the lower quartile */
};

void lps_start_number_set(lps_number_set *set)
{
    memset(set, 0, sizeof *set);
    set->shift_needed = set->largest[false] = set->largest[true] = -BEYOND_LEVELS;
    set->shift_allowed = BEYOND_LEVELS;
}

static int largest_of(const lps_number_set *set)
{
    return higher_level(set->largest[false], set->largest[true]);
}

bool lps_is_due(lps_number_set *set, double value, int shift, bool is_binding)
{
    if (lps_level_of(value) > HIGHS_DROP_LEVEL) return !set->is_second_pass;
    set->has_tiny = true;
    int beside = is_binding ? set->largest[true] : largest_of(set);
    return set->is_second_pass &&
           !lps_is_round_off(value, ldexp(1, largest_of(set) - shift), ldexp(1, beside - shift));
}

void lps_merge_number_sets(lps_number_set *set, const lps_number_set *more)
{
    set->has_tiny |= more->has_tiny;
    set->shift_needed = higher_level(set->shift_needed, more->shift_needed);
    set->shift_allowed = lower_level(set->shift_allowed, more->shift_allowed);
    for (int k = 0; k < 2; k++) {
        set->largest[k] = higher_level(set->largest[k], more->largest[k]);
        lps_merge_exponents(&set->given[k], &more->given[k]);
        lps_merge_exponents(&set->scaled[k], &more->scaled[k]);
    }
}

static int small_end_of(lps_exponents sizes[2])
{
    lps_exponents all = sizes[false];
    lps_merge_exponents(&all, &sizes[true]);
    lps_finish_exponents(&all);
    lps_finish_exponents(&sizes[true]);
    int quartile = lps_quantile(&all, 0.25);
    if (sizes[true].total) quartile = lower_level(quartile, lps_quantile(&sizes[true], 0.25));
    int median = lps_quantile(&all, lps_share_up_to(&all, all.least + LOOSE_BEYOND) / 2);
    return lower_level(median, quartile + ABOVE_QUARTILE);
}

int lps_small_end_shift(lps_number_set *set, lps_aim aim)
{
    const lps_exponents *others = &set->scaled[false], *binding = &set->scaled[true];
    for (int k = 0; k < 2; k++) lps_finish_exponents(&set->scaled[k]);
    if (others->total + binding->total == 0) return 0;
    int small_end = small_end_of(set->scaled),
        shift =
            higher_level(aim.centre, lower_level(small_end_of(set->given), aim.ample)) - small_end;
    /* Where nothing keeps the point from 0, the tightest limit may set the size of all values. */
    if (binding->total == 0)
        shift = higher_level(shift, lower_level(aim.centre - others->least, aim.ample - small_end));
    else
        shift = lower_level(shift, aim.largest - binding->most);
    return lower_level(higher_level(shift, set->shift_needed), set->shift_allowed);
}

bool lps_stay_safe(const lps_number_set *set, int shift)
{
    for (int k = 0; k < 2; k++)
        if (set->scaled[k].total && set->scaled[k].least + shift < -SAFE_DEPTH) return false;
    return !set->has_tiny && largest_of(set) + shift < ilogb(LPS_INFINITE);
}
