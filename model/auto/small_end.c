#include "small_end.h"

#include "model/solver_limits.h"

/* Binary exponents. */
enum {
    LEAST_SAFE = -800, /* a double of this size is still far from vanishing */
    LOOSE_BEYOND = 20, /* numbers this far above the smallest are taken to be loose */
    ABOVE_QUARTILE = 4 /* the small end lies at most this far above the lower quartile */
};

void lps_start_number_set(lps_number_set *set)
{
    memset(set, 0, sizeof *set);
    set->min_shift = -BEYOND_LEVELS;
    set->max_shift = BEYOND_LEVELS;
    set->binding.largest = -BEYOND_LEVELS;
    set->others.largest = -BEYOND_LEVELS;
}

static int largest_of(const lps_number_set *set)
{
    return higher_level(set->others.largest, set->binding.largest);
}

bool lps_belongs_to_pass(lps_number_set *set, double value, int factor_exponent, bool is_binding)
{
    bool is_tiny = lps_level_of(value) <= HIGHS_DROP_LEVEL;
    if (!is_tiny) return !set->is_second_pass;
    set->has_tiny = true;
    if (!set->is_second_pass) return false;

    /* The largest numbers are known as scaled, so they are taken back to this number's units. */
    double largest = ldexp(1, largest_of(set) - factor_exponent);
    double largest_alike = largest;
    if (is_binding) largest_alike = ldexp(1, set->binding.largest - factor_exponent);
    return !lps_is_round_off(value, largest, largest_alike);
}

static void merge_groups(lps_number_group *group, const lps_number_group *more)
{
    lps_merge_exponents(&group->given, &more->given);
    lps_merge_exponents(&group->scaled, &more->scaled);
    group->largest = higher_level(group->largest, more->largest);
}

void lps_merge_number_sets(lps_number_set *set, const lps_number_set *more)
{
    if (more->has_tiny) set->has_tiny = true;
    set->min_shift = higher_level(set->min_shift, more->min_shift);
    set->max_shift = lower_level(set->max_shift, more->max_shift);
    merge_groups(&set->binding, &more->binding);
    merge_groups(&set->others, &more->others);
}

/* The small end is the median of the numbers that are not loose, but lies at most ABOVE_QUARTILE
 * above the lower quartile, both that of all numbers and that of the binding ones. */
static int small_end_of(const lps_exponents *binding, const lps_exponents *others)
{
    lps_exponents all = *others;
    lps_merge_exponents(&all, binding);
    lps_finish_exponents(&all);

    double fraction_not_loose = lps_fraction_up_to(&all, all.least + LOOSE_BEYOND);
    int median = lps_quantile(&all, fraction_not_loose / 2);

    int quartile = lps_quantile(&all, 0.25);
    if (binding->total > 0) quartile = lower_level(quartile, lps_quantile(binding, 0.25));
    return lower_level(median, quartile + ABOVE_QUARTILE);
}

static int clamp(int value, int least, int most)
{
    return lower_level(higher_level(value, least), most);
}

int lps_small_end_shift(lps_number_set *set, lps_aim aim)
{
    lps_number_group *binding = &set->binding;
    lps_number_group *others = &set->others;
    lps_finish_exponents(&binding->given);
    lps_finish_exponents(&binding->scaled);
    lps_finish_exponents(&others->scaled);
    if (binding->scaled.total + others->scaled.total == 0) return 0;

    /* Bring the small end to the size that it was given with, within the aim's range. */
    int given_end = small_end_of(&binding->given, &others->given);
    int scaled_end = small_end_of(&binding->scaled, &others->scaled);
    int shift = clamp(given_end, aim.centre, aim.ample) - scaled_end;

    if (binding->scaled.total > 0) {
        shift = lower_level(shift, aim.largest - binding->scaled.most);
    } else {
        /* Where nothing keeps the point from 0, the tightest limit may set the size of all values.
         * So that one is raised to the centre, as long as the small end stays within its range. */
        int lift = lower_level(aim.centre - others->scaled.least, aim.ample - scaled_end);
        shift = higher_level(shift, lift);
    }

    /* The limits of the single numbers have the last word. */
    return clamp(shift, set->min_shift, set->max_shift);
}

static bool may_vanish(const lps_number_group *group, int shift)
{
    return group->scaled.total > 0 && group->scaled.least + shift < LEAST_SAFE;
}

bool lps_stay_safe(const lps_number_set *set, int shift)
{
    if (set->has_tiny) return false; /* some of those may not have been counted */
    if (may_vanish(&set->binding, shift) || may_vanish(&set->others, shift)) return false;
    return largest_of(set) + shift < ilogb(LPS_INFINITE);
}
