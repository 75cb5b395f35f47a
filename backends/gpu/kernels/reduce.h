/* New factors for the lines of one axis, by a rule on magnitudes or on their logarithms.
 *
 * Each lane tallies its entries of a line, the lanes fold their tallies into one, and the first
 * lane turns that into the factor. A huge line takes a second launch, which merges its chunks. */

/* ---- A lane's tally, of every `stride`th entry of a segment ---------------------------------- */

INLINE tally tally_magnitudes(int rule, const binned_axis *axis, segment part, uint32_t stride)
{
    tally t = empty_tally(rule);
    for (uint32_t k = part.begin; k < part.end; k += stride)
        t = merge_tallies(rule, t, tally_of(rule, magnitude_at(axis, k)));
    return t;
}

INLINE tally tally_fine_logs(const binned_axis *axis, segment part, uint32_t stride)
{
    tally t = empty_tally(LPSCALE_RULE_LOG_MEAN);
    for (uint32_t k = part.begin; k < part.end; k += stride) {
        double value = axis->values[k];
        if (value == 0) continue;
        tally entry = tally_of_fine_log(value, axis->crossing_factors[axis->indices[k]]);
        t = merge_tallies(LPSCALE_RULE_LOG_MEAN, t, entry);
    }
    return t;
}

/* The sum of magnitude^power, for Pock and Chambolle's method with an alpha other than 1. */
INLINE tally tally_powers(const binned_axis *axis, segment part, uint32_t stride)
{
    tally t = empty_tally(LPSCALE_RULE_SUM);
    for (uint32_t k = part.begin; k < part.end; k += stride)
        t.a += power_of(magnitude_at(axis, k), axis->target.step.power);
    return t;
}

/* For any rule on magnitudes. Each gets a loop of its own, in which the rule is a constant, so that
 * no entry has to branch on it. */
INLINE tally tally_by_rule(int rule, const binned_axis *axis, segment part, uint32_t stride)
{
    if (axis->target.step.power != 1) return tally_powers(axis, part, stride);

#define TALLY_IF(name, traits)                        \
    if (rule == (name) && (OF_MAGNITUDES & (traits))) \
        return tally_magnitudes(name, axis, part, stride);
    EACH_RULE(TALLY_IF)
#undef TALLY_IF
    return empty_tally(rule);
}

/* ---- From tallies to factors ----------------------------------------------------------------- */

/* `of_logs` says that the rule is LPSCALE_RULE_LOG_MEAN. It is an argument of its own, so that it
 * can be a constant where the rule is not. */
INLINE void update_line(int rule, bool of_logs, const factor_target *target, uint32_t line, tally t)
{
    double old = target->factors[line];
    double factor;
    if (of_logs)
        factor = factor_of_fine_logs(t, old, target->step);
    else
        factor = factor_of_powers(rule, t, old, target->step);
    store_factor(target, line, factor, is_large_step(target, factor, old));
}

/* The group's share of its bin. A chunk of a huge line leaves its tally in `partials`. */
INLINE void reduce_share(int rule, bool of_logs, const binned_axis *axis,
                         GLOBAL const uint32_t *chunk_starts, GLOBAL tally *partials,
                         LOCAL double *scratch)
{
    const assignment share = find_assignment(axis->table);
    for (uint32_t first = share.begin; first < share.end; first += share.lines_per_round) {
        /* Lane l takes the entries l, l + lanes, l + 2 * lanes, ... of its segment. */
        segment part = segment_of_round(axis, chunk_starts, share, first);
        part.begin += share.lane;
        tally t;
        if (of_logs)
            t = tally_fine_logs(axis, part, share.lanes);
        else
            t = tally_by_rule(rule, axis, part, share.lanes);

        t = fold_lanes(rule, scratch, t, share.lanes);
        if (share.lane == 0 && share.bin == HUGE_BIN)
            partials[chunk_of_group(axis)] = t;
        else if (share.lane == 0 && part.end > part.begin)
            update_line(rule, of_logs, &axis->target, part.line, t);
    }
}

KERNEL reduce_magnitudes(AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts,
                         GLOBAL tally *partials, uint32_t rule_number)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    const bool of_logs = false;
    reduce_share((int)rule_number, of_logs, &axis, chunk_starts, partials, scratch);
    END_STEP();
}

/* LPSCALE_RULE_LOG_MEAN has a kernel of its own. In one with the other rules, the compiler would
 * have every group take the logarithms of the limits, whatever its rule. */
KERNEL reduce_logs(AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts, GLOBAL tally *partials)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    const bool of_logs = true;
    reduce_share(LPSCALE_RULE_LOG_MEAN, of_logs, &axis, chunk_starts, partials, scratch);
    END_STEP();
}

/* One group for each huge line, which merges the tallies of its chunks and gives it its factor. */
KERNEL merge_chunks(AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts,
                    GLOBAL const tally *partials, uint32_t rule_number)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    const int rule = (int)rule_number;
    const bool of_logs = rule == LPSCALE_RULE_LOG_MEAN;

    tally t = empty_tally(rule);
    const uint32_t first_chunk = chunk_starts[GROUP];
    const uint32_t end = chunk_starts[GROUP + 1];
    for (uint32_t chunk = first_chunk + THREAD; chunk < end; chunk += GROUP_SIZE)
        t = merge_tallies(rule, t, partials[chunk]);
    t = fold_lanes(rule, scratch, t, GROUP_SIZE);

    const uint32_t line = order[position_of_huge(&axis, GROUP)];
    if (THREAD == 0) update_line(rule, of_logs, &axis.target, line, t);
    END_STEP();
}
