/* The kernels of reduce.h for the rules of "auto", which need no fp64. */

/* As fold_lanes. */
INLINE level_tally fold_levels(int rule, LOCAL level_tally *scratch, level_tally t, uint32_t lanes)
{
    uint32_t lane = THREAD & (lanes - 1);
    for (uint32_t step = lanes / 2; step > 0; step /= 2) {
        if (lane >= step && lane < 2 * step) scratch[THREAD] = t;
        BARRIER();
        if (lane < step) t = merge_levels(rule, t, scratch[THREAD + step]);
    }
    BARRIER();
    return t;
}

INLINE level_tally tally_levels(int rule, const axis *lines, segment part, uint32_t step,
                                int cutoff, GLOBAL const int *crossing_cutoffs)
{
    level_tally t = make_level_tally(0, 0, 0);
    for (uint32_t k = part.begin; k < part.end; k += step) {
        uint32_t crossing = lines->indices[k];
        int level = level_of_bits(to_bits(lines->values[k]));
        if (level)
            t = merge_levels(rule, t,
                             tally_of_level(rule, level, shift_of(lines->crossing[crossing]),
                                            cutoff, crossing_cutoffs[crossing]));
    }
    return t;
}

INLINE void update_by_levels(int rule, const axis *lines, uint32_t line, level_tally t,
                             GLOBAL int *cutoffs)
{
    if (rule == LPS_RULE_CUTOFF) {
        cutoffs[line] = cutoff_of(t.n > 1, (int)t.a);
        return;
    }
    double old = lines->factors[line],
           factor = factor_of_levels(rule, t, old, lines->step.lowest, lines->step.highest);
    store_factor(lines, line, factor,
                 to_bits(lines->tolerance) && levels_between(factor, old) >= lines->tolerance);
}

KERNEL reduce_levels(AXIS_PARAMETERS, uint32_t rule_number, GLOBAL const uint32_t *chunk_starts,
                     GLOBAL level_tally *partials, GLOBAL int *cutoffs,
                     GLOBAL const int *crossing_cutoffs)
{
    SHARED level_tally scratch[GROUP_SIZE];
    BEGIN_AXIS();
    const assignment own = find_assignment(table);
    int rule = (int)rule_number;
    uint32_t lane = THREAD & (own.lanes - 1);
    for (uint32_t first = own.first; first < own.end; first += GROUP_SIZE / own.lanes) {
        segment part = segment_for(&lines, chunk_starts, own, first);
        part.begin += lane;
        int cutoff = rule != LPS_RULE_CUTOFF && part.begin < part.end ? cutoffs[part.line] : 0;
        level_tally t = /* the rule of the many passes is compiled by itself */
            rule == LPSCALE_RULE_LEVEL_MEAN
                ? tally_levels(LPSCALE_RULE_LEVEL_MEAN, &lines, part, own.lanes, cutoff,
                               crossing_cutoffs)
                : tally_levels(rule, &lines, part, own.lanes, cutoff, crossing_cutoffs);
        t = fold_levels(rule, scratch, t, own.lanes);
        if (lane == 0 && own.bin == HUGE_BIN)
            partials[GROUP - table[FIRST_GROUP(HUGE_BIN)]] = t;
        else if (lane == 0 && part.end > part.begin)
            update_by_levels(rule, &lines, part.line, t, cutoffs);
    }
    END_AXIS();
}

KERNEL merge_level_chunks(AXIS_PARAMETERS, uint32_t rule_number,
                          GLOBAL const uint32_t *chunk_starts, GLOBAL const level_tally *partials,
                          GLOBAL int *cutoffs)
{
    SHARED level_tally scratch[GROUP_SIZE];
    BEGIN_AXIS();
    int rule = (int)rule_number;
    level_tally t = make_level_tally(0, 0, 0);
    for (uint32_t chunk = chunk_starts[GROUP] + THREAD; chunk < chunk_starts[GROUP + 1];
         chunk += GROUP_SIZE)
        t = merge_levels(rule, t, partials[chunk]);
    t = fold_levels(rule, scratch, t, GROUP_SIZE);
    if (THREAD == 0)
        update_by_levels(rule, &lines, order[table[FIRST_LINE(HUGE_BIN)] + GROUP], t, cutoffs);
    END_AXIS();
}
