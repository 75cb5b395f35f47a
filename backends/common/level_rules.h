/* The rules of "auto" as tallies of a line, for the GPU kernels and the MPI library. All is in
 * integers, since most cards are slow at fp64. It comes after levels.h, merging.h and scalars.h. */
#ifndef LPS_BACKENDS_COMMON_LEVEL_RULES_H
#define LPS_BACKENDS_COMMON_LEVEL_RULES_H

/* A fixed column has this in the place of a cutoff for round-off. */
#define IN_FIXED_COLUMN (-2 * BEYOND_LEVELS)

/* As the tally of rules.h. That of no entries is all zeros.
 *
 *     rule         a                                     b                             n counts
 *     LEVEL_MEAN   sum of log x over active entries                                    active ones
 *     LIFT         greatest level in fixed columns                                     active ones
 *     PROTECT      BEYOND_LEVELS + least shift allowed   BEYOND_LEVELS - the greatest
 *     CUTOFF       greatest level outside fixed columns                                those there
 *
 * Maxima start from 0, which is why the bounds on a shift are measured from BEYOND_LEVELS. */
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

/* The size of a step, in levels. */
INLINE int levels_between(double factor, double old)
{
    int after = shift_of(factor);
    int before = shift_of(old);
    return higher_level(after, before) - lower_level(after, before);
}

/* A line's cutoff until round-off is looked for. No level lies below the cutoff 0. */
INLINE int first_cutoff(bool is_fixed, bool is_column)
{
    if (!is_fixed) return 0;
    return is_column ? IN_FIXED_COLUMN : FIXED_ROW_CUTOFF;
}

/* The tally of one nonzero, from its level as given, the shift of the line that crosses it, and the
 * cutoffs of its two lines. */
INLINE level_tally tally_of_level(int rule, int level, int crossing_shift, int cutoff,
                                  int crossing_cutoff)
{
    bool in_fixed_column = crossing_cutoff == IN_FIXED_COLUMN;
    bool is_active = !in_fixed_column && !is_round_off(level, cutoff, crossing_cutoff);
    int active_count = is_active ? 1 : 0;
    int crossed = level + crossing_shift; /* the level of x */
    switch (rule) {
    case LPSCALE_RULE_LEVEL_MEAN:
        return make_level_tally(is_active ? crossed - LEVEL_OF_ONE : 0, 0, active_count);
    case LPSCALE_RULE_LIFT: return make_level_tally(in_fixed_column ? level : 0, 0, active_count);
    case LPSCALE_RULE_PROTECT: /* floor <= crossed + shift <= ceiling */
        return make_level_tally(BEYOND_LEVELS + floor_of(level, in_fixed_column) - crossed,
                                BEYOND_LEVELS - (ceiling_of(level) - crossed), 0);
    default: /* LPS_RULE_CUTOFF */
        return make_level_tally(in_fixed_column ? 0 : level, 0, in_fixed_column ? 0 : 1);
    }
}

INLINE level_tally merge_levels(int rule, level_tally t, level_tally u)
{
    if (!has_trait(rule, BY_MAX)) return make_level_tally(t.a + u.a, 0, t.n + u.n);
    int64_t a = t.a > u.a ? t.a : u.a;
    int64_t b = t.b > u.b ? t.b : u.b;
    return make_level_tally(a, b, t.n + u.n);
}

/* sum / count, to the nearest integer. */
INLINE int rounded_mean(int64_t sum, int64_t count)
{
    /* The mean is first moved above 0, so that the division rounds down. */
    int64_t raised = sum + count * BEYOND_LEVELS;
    int64_t mean = raised / count;
    int64_t remainder_of_sum = raised - mean * count;

    /* Up if more than a half is left, or just a half and the mean is odd. So halves go to the even
     * neighbour, as they do in the CPU's division of doubles. */
    bool rounds_up = 2 * remainder_of_sum + (mean & 1) > count;
    mean += rounds_up ? 1 : 0;
    return (int)(mean - BEYOND_LEVELS);
}

/* A line that is neither centred nor shifted keeps its factor as it is, not as its level has it. */
INLINE double factor_of_levels(int rule, level_tally t, double old, double lowest, double highest)
{
    int old_shift = shift_of(old);
    int shift = old_shift;
    int min_shift = least_shift(to_bits(lowest));
    int max_shift = greatest_shift(to_bits(highest));
    bool centres = rule == LPSCALE_RULE_LEVEL_MEAN && t.n > 0;
    if (centres) shift = lower_level(higher_level(-rounded_mean(t.a, t.n), min_shift), max_shift);
    if (rule == LPSCALE_RULE_LIFT && t.n == 0) shift = lifted_shift(old_shift, (int)t.a, max_shift);
    if (rule == LPSCALE_RULE_PROTECT)
        shift = protected_shift(old_shift, (int)t.a - BEYOND_LEVELS, BEYOND_LEVELS - (int)t.b);
    if (!centres && shift == old_shift) return old;
    return from_bits(bits_of_shift(shift));
}

#endif
