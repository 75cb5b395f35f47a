/* The kernels of reduce.h for the rules of "auto". Those work on *levels*, which are logarithms as
 * small integers, and so need no fp64. See common/levels.h and common/level_rules.h. */

/* A level_tally of up to CHUNK entries, which fits in words. */
typedef struct {
    int a, b, n;
} short_tally;

INLINE short_tally merge_short(bool by_max, short_tally t, short_tally u)
{
    t.a = by_max ? higher_level(t.a, u.a) : t.a + u.a;
    t.b = by_max ? higher_level(t.b, u.b) : t.b + u.b;
    t.n += u.n;
    return t;
}

/* As fold_lanes. Integers merge alike in any order, so each round merges four tallies into one,
 * which halves the number of barriers. The last round may have only two left. */
INLINE short_tally fold_short(bool by_max, LOCAL short_tally *scratch, short_tally t,
                              uint32_t lanes)
{
    uint32_t lane = THREAD & (lanes - 1);
    for (uint32_t remaining = lanes; remaining > 1; remaining /= 4) {
        uint32_t distance = ceil_div(remaining, 4);
        if (lane >= distance && lane < remaining) scratch[THREAD] = t;
        BARRIER();
        if (lane < distance) t = merge_short(by_max, t, scratch[THREAD + distance]);
        if (lane < distance && remaining > 2) {
            t = merge_short(by_max, t, scratch[THREAD + 2 * distance]);
            t = merge_short(by_max, t, scratch[THREAD + 3 * distance]);
        }
    }
    BARRIER();
    return t;
}

/* ---- A lane's tally, of every `stride`th entry of a segment ---------------------------------- */

/* LPSCALE_RULE_LEVEL_MEAN needs this sum over the active entries of a line:
 *
 *     sum (level - LEVEL_OF_ONE)  +  sum (shift of the crossing line's factor).
 *
 * The first term, the *level sum*, is the same in every pass. So if all entries of a segment are
 * active, the first pass keeps it, and the later ones read the indices but not the values. Any
 * other segment keeps NO_LEVEL_SUM in its place. */
#define NO_LEVEL_SUM (1 << 30)

/* For the mean, `b` is the level sum. */
INLINE short_tally tally_levels(int rule, const binned_axis *axis, segment part, uint32_t stride,
                                int cutoff, GLOBAL const int *crossing_cutoffs)
{
    short_tally t = {0, 0, 0};
    for (uint32_t k = part.begin; k < part.end; k += stride) {
        uint32_t crossing = axis->indices[k];
        int level = level_of_bits(to_bits(axis->values[k]));
        int shift = shift_of(axis->crossing_factors[crossing]);
        level_tally wide = tally_of_level(rule, level, shift, cutoff, crossing_cutoffs[crossing]);
        short_tally entry = {(int)wide.a, (int)wide.b, (int)wide.n};
        if (rule == LPSCALE_RULE_LEVEL_MEAN && entry.n != 0) entry.b = level - LEVEL_OF_ONE;

        bool is_stored_zero = level == 0;
        if (!is_stored_zero) t = merge_short(has_trait(rule, BY_MAX), t, entry);
    }
    return t;
}

/* The second term. An item beyond the end loads the last entry, so that no load needs a branch. */
INLINE int sum_shifts(const binned_axis *axis, segment part, uint32_t stride)
{
    int sum = 0;
    for (uint32_t first = part.begin; first < part.end; first += BATCH * stride) {
        FOR_BATCH (i) {
            uint32_t k = first + i * stride;
            uint32_t crossing = axis->indices[lesser(k, part.end - 1)];
            int shift = shift_of(axis->crossing_factors[crossing]);
            if (k < part.end) sum += shift;
        }
    }
    return sum;
}

/* This lane's tally of a segment that may be empty, in the cheapest way that serves the rule. */
INLINE short_tally tally_lane(int rule, const binned_axis *axis, segment part, assignment share,
                              int level_sum, GLOBAL const int *cutoffs,
                              GLOBAL const int *crossing_cutoffs)
{
    const uint32_t length = part.end - part.begin;
    part.begin += share.lane;

    short_tally t = {0, 0, 0};
    if (level_sum != NO_LEVEL_SUM) {
        t.a = sum_shifts(axis, part, share.lanes);
        if (share.lane == 0 && length > 0) { /* one lane adds what is known of the whole segment */
            t.a += level_sum;
            t.n = (int)length;
        }
    } else if (length > 0 && rule == LPSCALE_RULE_LEVEL_MEAN) {
        /* With the rule as a constant, the mean gets a faster loop of its own. */
        t = tally_levels(LPSCALE_RULE_LEVEL_MEAN, axis, part, share.lanes, cutoffs[part.line],
                         crossing_cutoffs);
    } else if (length > 0) {
        int cutoff = rule == LPS_RULE_CUTOFF ? 0 : cutoffs[part.line];
        t = tally_levels(rule, axis, part, share.lanes, cutoff, crossing_cutoffs);
    }
    return t;
}

/* ---- From tallies to factors ----------------------------------------------------------------- */

/* Gives a line its new factor, or for LPS_RULE_CUTOFF its cutoff for round-off. */
INLINE void update_by_levels(int rule, const factor_target *target, uint32_t line, level_tally t,
                             double old, GLOBAL int *cutoffs)
{
    if (rule == LPS_RULE_CUTOFF) {
        bool has_several_entries = t.n > 1;
        cutoffs[line] = cutoff_of(has_several_entries, (int)t.a);
        return;
    }
    double factor = factor_of_levels(rule, t, old, target->step.lowest, target->step.highest);
    bool has_moved =
        is_nonzero(target->tolerance) && levels_between(factor, old) >= target->tolerance;
    store_factor(target, line, factor, has_moved);
}

/* As reduce_magnitudes. `level_sums` has one for each position before the huge lines, and then one
 * for each chunk. The mean writes them, unless `has_level_sums` says that it can read them. */
KERNEL reduce_levels(AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts,
                     GLOBAL level_tally *partials, uint32_t rule_number, GLOBAL int *cutoffs,
                     GLOBAL const int *crossing_cutoffs, GLOBAL int *level_sums,
                     uint32_t has_level_sums)
{
    SHARED short_tally scratch[GROUP_SIZE];
    BEGIN_AXIS();
    const assignment share = find_assignment(table);
    const uint32_t chunk = chunk_of_group(&axis); /* only for the huge bin */
    const int rule = (int)rule_number;
    const bool is_mean = rule == LPSCALE_RULE_LEVEL_MEAN;
    const bool by_max = !is_mean;
    for (uint32_t first = share.begin; first < share.end; first += share.lines_per_round) {
        const segment part = segment_of_round(&axis, chunk_starts, share, first);
        const uint32_t length = part.end - part.begin;
        const bool is_leader = share.lane == 0 && length > 0;
        uint32_t place_of_sum = first + share.line_in_round;
        if (share.bin == HUGE_BIN) place_of_sum = table[FIRST_LINE(HUGE_BIN)] + chunk;

        /* These are asked for first, so that they arrive while the entries do. */
        int level_sum = NO_LEVEL_SUM;
        if (has_level_sums && length > 0) level_sum = level_sums[place_of_sum];
        const double old = is_leader ? factors[part.line] : 1;

        short_tally t = tally_lane(rule, &axis, part, share, level_sum, cutoffs, crossing_cutoffs);
        t = fold_short(by_max, scratch, t, share.lanes);
        if (!is_leader) continue;

        const bool are_all_active = t.n == (int)length;
        if (is_mean && !has_level_sums)
            level_sums[place_of_sum] = are_all_active ? t.b : NO_LEVEL_SUM;

        /* Here too, the mean is compiled by itself. */
        const level_tally whole = make_level_tally(t.a, t.b, t.n);
        if (share.bin == HUGE_BIN)
            partials[chunk] = whole;
        else if (is_mean)
            update_by_levels(LPSCALE_RULE_LEVEL_MEAN, &axis.target, part.line, whole, old, cutoffs);
        else
            update_by_levels(rule, &axis.target, part.line, whole, old, cutoffs);
    }
    END_STEP();
}

/* One group for each huge line, as in merge_chunks. */
KERNEL merge_level_chunks(AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts,
                          GLOBAL const level_tally *partials, uint32_t rule_number,
                          GLOBAL int *cutoffs)
{
    SHARED level_tally scratch[GROUP_SIZE];
    BEGIN_AXIS();
    const int rule = (int)rule_number;
    const uint32_t line = order[position_of_huge(&axis, GROUP)];

    level_tally t = make_level_tally(0, 0, 0);
    const uint32_t first_chunk = chunk_starts[GROUP];
    const uint32_t end = chunk_starts[GROUP + 1];
    for (uint32_t chunk = first_chunk + THREAD; chunk < end; chunk += GROUP_SIZE)
        t = merge_levels(rule, t, partials[chunk]);

    /* The tree of fold_lanes, with the 64 bits that the sum of a huge line needs. */
    for (uint32_t distance = GROUP_SIZE / 2; distance > 0; distance /= 2) {
        if (THREAD >= distance && THREAD < 2 * distance) scratch[THREAD] = t;
        BARRIER();
        if (THREAD < distance) t = merge_levels(rule, t, scratch[THREAD + distance]);
    }
    BARRIER();

    if (THREAD == 0) update_by_levels(rule, &axis.target, line, t, factors[line], cutoffs);
    END_STEP();
}
