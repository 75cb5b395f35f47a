/* The tallies of the rules that work on logarithms. */

INLINE tally tally_fine_logs(const axis *lines, uint32_t begin, uint32_t end, uint32_t step)
{
    tally t = make_tally(0, 0, 0);
    for (uint32_t k = begin; k < end; k += step)
        if (lines->values[k] != 0)
            t = merge_tallies(
                LPSCALE_RULE_LOG_MEAN, t,
                tally_of_fine_log(lines->values[k], lines->crossing[lines->indices[k]]));
    return t;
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
