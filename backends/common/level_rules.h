/* The rules of "auto" as tallies of a line, for the GPU kernels and the MPI library. All is in
 * integers, since most cards are slow at fp64. It comes after levels.h, merging.h and scalars.h. */
#ifndef LPS_BACKENDS_COMMON_LEVEL_RULES_H
#define LPS_BACKENDS_COMMON_LEVEL_RULES_H

#define IN_FIXED_COLUMN (-2 * BEYOND_LEVELS) /* in the place of a cutoff */

/* As the tally of rules.h. That of no entries is all zeros. */
typedef struct {
    int64_t a, b, n;
} level_tally;

INLINE level_tally make_level_tally(int64_t a, int64_t b, int64_t n)
{
    level_tally t = {a, b, n};
    return t;
}

INLINE int shift_of(double factor)
{
    return level_of_bits(to_bits(factor)) - LEVEL_OF_ONE;
}

INLINE int levels_between(double factor, double old)
{
    int after = shift_of(factor), before = shift_of(old);
    return higher_level(after, before) - lower_level(after, before);
}

/* Until round-off is looked for. No level lies below the cutoff 0. */
INLINE int first_cutoff(bool is_fixed, bool is_column)
{
    return !is_fixed ? 0 : is_column ? IN_FIXED_COLUMN : FIXED_ROW_CUTOFF;
}

/* Maxima start from 0, so bounds on a shift are tallied as their distance from BEYOND_LEVELS. */
INLINE level_tally tally_of_level(int rule, int level, int crossing_shift, int cutoff,
                                  int crossing_cutoff)
{
    bool is_fixed = crossing_cutoff == IN_FIXED_COLUMN;
    int is_active = !is_fixed && !is_round_off(level, cutoff, crossing_cutoff),
        crossed = level + crossing_shift;
    switch (rule) {
    case LPSCALE_RULE_LEVEL_MEAN:
        return make_level_tally(is_active ? crossed - LEVEL_OF_ONE : 0, 0, is_active);
    case LPSCALE_RULE_LIFT: return make_level_tally(is_fixed ? level : 0, 0, is_active);
    case LPSCALE_RULE_PROTECT:
        return make_level_tally(BEYOND_LEVELS + floor_of(level, is_fixed) - crossed,
                                BEYOND_LEVELS - (ceiling_of(level) - crossed), 0);
    default: return make_level_tally(is_fixed ? 0 : level, 0, !is_fixed);
    }
}

INLINE level_tally merge_levels(int rule, level_tally t, level_tally u)
{
    if (!has_trait(rule, BY_MAX)) return make_level_tally(t.a + u.a, 0, t.n + u.n);
    return make_level_tally(t.a > u.a ? t.a : u.a, t.b > u.b ? t.b : u.b, t.n + u.n);
}

/* Halves go to the even neighbour, as they do in the CPU's division of doubles. The mean is first
 * moved above 0, so that the division rounds down. */
INLINE int rounded_mean(int64_t sum, int64_t count)
{
    int64_t raised = sum + count * BEYOND_LEVELS, mean = raised / count;
    mean += 2 * (raised - mean * count) + (mean & 1) > count;
    return (int)(mean - BEYOND_LEVELS);
}

INLINE double factor_of_levels(int rule, level_tally t, double old, double lowest, double highest)
{
    int before = shift_of(old), shift = before;
    int low = least_shift(to_bits(lowest)), high = greatest_shift(to_bits(highest));
    bool centres = rule == LPSCALE_RULE_LEVEL_MEAN && t.n > 0;
    if (centres) shift = lower_level(higher_level(-rounded_mean(t.a, t.n), low), high);
    if (rule == LPSCALE_RULE_LIFT && t.n == 0) shift = lifted_shift(before, (int)t.a, high);
    if (rule == LPSCALE_RULE_PROTECT)
        shift = protected_shift(before, (int)t.a - BEYOND_LEVELS, BEYOND_LEVELS - (int)t.b);
    return centres || shift != before ? from_bits(bits_of_shift(shift)) : old;
}

#endif
