/* Every rule but the median, entry by entry and line by line, after scalars.h and rules.h. The GPU
 * kernels use it, and so does the MPI library for what no backend can see whole. */
#ifndef LPS_BACKENDS_COMMON_ANY_RULE_H
#define LPS_BACKENDS_COMMON_ANY_RULE_H

#define IN_FIXED_COLUMN (-2 * BEYOND_LEVELS) /* in the place of a cutoff */

/* Both parts of a logarithm have so few bits that 2^26 of them add exactly. */
#define LOW_PART 0x1p24

INLINE tally make_tally(double a, double b, double n)
{
    tally t = {a, b, n};
    return t;
}

INLINE int shift_of(double factor)
{
    return level_of_bits(to_bits(factor)) - LEVEL_OF_ONE;
}

INLINE double change_between(double factor, double old, bool in_levels)
{
    return in_levels ? fabs((double)(shift_of(factor) - shift_of(old)))
                     : size_of_step(factor, old) - 1;
}

/* Until round-off is looked for. No level lies below the cutoff 0. */
INLINE int first_cutoff(bool is_fixed, bool is_column)
{
    return !is_fixed ? 0 : is_column ? IN_FIXED_COLUMN : FIXED_ROW_CUTOFF;
}

/* For an entry that is not 0. */
INLINE tally tally_of_fine_log(double value, double crossing_factor)
{
    double sum = fine_log(fabs(value)) + fine_log(crossing_factor), high = round_to(sum, LOW_PART);
    return make_tally(high, sum - high, 1);
}

/* Maxima start from 0, so bounds on a shift are tallied as their distance from BEYOND_LEVELS. */
INLINE tally tally_of_level(int rule, int level, int crossing_shift, int cutoff,
                            int crossing_cutoff)
{
    bool is_fixed = crossing_cutoff == IN_FIXED_COLUMN;
    int is_active = !is_fixed && !is_round_off(level, cutoff, crossing_cutoff),
        crossed = level + crossing_shift;
    switch (rule) {
    case LPSCALE_RULE_LEVEL_MEAN:
        return make_tally(is_active ? crossed - LEVEL_OF_ONE : 0, 0, is_active);
    case LPSCALE_RULE_LIFT: return make_tally(is_fixed ? level : 0, 0, is_active);
    case LPSCALE_RULE_PROTECT:
        return make_tally(BEYOND_LEVELS + floor_of(level, is_fixed) - crossed,
                          BEYOND_LEVELS - (ceiling_of(level) - crossed), 0);
    default: return make_tally(is_fixed ? 0 : level, 0, !is_fixed);
    }
}

INLINE double factor_of_fine_logs(tally t, double old, bool both, double lowest, double highest)
{
    if (t.n == 0) return old;
    double lowest_log = fine_log(lowest), highest_log = fine_log(highest);
    double next = centred_log(t.a + t.b, t.n, fine_log(old), both, lowest_log, highest_log);
    return fine_power(next, lowest_log, highest_log, lowest, highest);
}

INLINE double factor_of_levels(int rule, tally t, double old, double lowest, double highest)
{
    int before = shift_of(old), shift = before;
    int low = least_shift(to_bits(lowest)), high = greatest_shift(to_bits(highest));
    bool centres = rule == LPSCALE_RULE_LEVEL_MEAN && t.n > 0;
    if (centres) shift = (int)centred_log(t.a, t.n, before, false, low, high);
    if (rule == LPSCALE_RULE_LIFT && t.n == 0) shift = lifted_shift(before, (int)t.a, high);
    if (rule == LPSCALE_RULE_PROTECT)
        shift = protected_shift(before, (int)t.a - BEYOND_LEVELS, BEYOND_LEVELS - (int)t.b);
    return centres || shift != before ? from_bits(bits_of_shift(shift)) : old;
}

INLINE double factor_by_any_rule(int rule, tally t, double old, bool both, double lowest,
                                 double highest)
{
    if (has_trait(rule, OF_MAGNITUDES)) return next_factor(rule, t, old, both, lowest, highest);
    return rule == LPSCALE_RULE_LOG_MEAN ? factor_of_fine_logs(t, old, both, lowest, highest)
                                         : factor_of_levels(rule, t, old, lowest, highest);
}

#endif
