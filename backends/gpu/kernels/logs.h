/* The tallies and the factors of the rules that work on logarithms. */

/* Both parts of a logarithm have so few bits that 2^26 of them add exactly. */
#define LOW_PART 0x1p24

INLINE tally tally_fine_logs(const axis *lines, uint32_t begin, uint32_t end, uint32_t step)
{
    tally t = make_tally(0, 0, 0);
    for (uint32_t k = begin; k < end; k += step) {
        if (lines->values[k] == 0) continue;
        double sum =
            fine_log(fabs(lines->values[k])) + fine_log(lines->crossing[lines->indices[k]]);
        double high = round_to(sum, LOW_PART);
        t = merge_tallies(LPSCALE_RULE_LOG_MEAN, t, make_tally(high, sum - high, 1));
    }
    return t;
}

INLINE void settle_fine_log(const axis *lines, uint32_t line, tally t)
{
    if (t.n == 0) return;
    double lowest = fine_log(lines->lowest), highest = fine_log(lines->highest);
    double next = centred_log(t.a + t.b, t.n, fine_log(lines->factors[line]), lines->both != 0,
                              lowest, highest);
    store_factor(lines, line, fine_power(next, lowest, highest, lines->lowest, lines->highest),
                 false);
}

/* Maxima start from 0, so bounds on a shift are tallied as their distance from BEYOND_LEVELS. */
INLINE tally tally_of_level(int rule, int level, int crossing_shift, int cutoff,
                            int crossing_cutoff)
{
    bool is_fixed = crossing_cutoff == IN_FIXED_COLUMN;
    int steers = !is_fixed && !is_round_off(level, cutoff, crossing_cutoff),
        crossed = level + crossing_shift;
    switch (rule) {
    case LPSCALE_RULE_LEVEL_MEAN: return make_tally(steers ? crossed - LEVEL_OF_ONE : 0, 0, steers);
    case LPSCALE_RULE_LIFT: return make_tally(is_fixed ? level : 0, 0, steers);
    case LPSCALE_RULE_PROTECT:
        return make_tally(BEYOND_LEVELS + floor_of(level, is_fixed) - crossed,
                          BEYOND_LEVELS - (ceiling_of(level) - crossed), 0);
    default: return make_tally(is_fixed ? 0 : level, 0, !is_fixed);
    }
}

INLINE tally tally_levels(int rule, const axis *lines, uint32_t begin, uint32_t end, uint32_t step,
                          int cutoff, GLOBAL const int *crossing_cutoffs)
{
    tally t = make_tally(0, 0, 0);
    for (uint32_t k = begin; k < end; k += step) {
        uint32_t crossing = lines->indices[k];
        int level = level_of_bits(to_bits(lines->values[k]));
        if (level)
            t = merge_tallies(rule, t,
                              tally_of_level(rule, level, shift_of(lines->crossing[crossing]),
                                             cutoff, crossing_cutoffs[crossing]));
    }
    return t;
}

INLINE void settle_levels(int rule, const axis *lines, uint32_t line, tally t, GLOBAL int *cutoffs)
{
    int old = shift_of(lines->factors[line]), shift = old;
    int lowest = least_shift(to_bits(lines->lowest)),
        highest = greatest_shift(to_bits(lines->highest));
    bool centres = rule == LPSCALE_RULE_LEVEL_MEAN && t.n > 0;
    if (rule == LPS_RULE_CUTOFF) cutoffs[line] = cutoff_of(t.n > 1, (int)t.a);
    if (centres) shift = (int)centred_log(t.a, t.n, old, false, lowest, highest);
    if (rule == LPSCALE_RULE_LIFT && t.n == 0) shift = lifted_shift(old, (int)t.a, highest);
    if (rule == LPSCALE_RULE_PROTECT)
        shift = protected_shift(old, (int)t.a - BEYOND_LEVELS, BEYOND_LEVELS - (int)t.b);
    if (centres || shift != old) store_factor(lines, line, from_bits(bits_of_shift(shift)), true);
}
