/* The kernels of reduce.h for the rules of "auto", which need no fp64. */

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

/* As fold_lanes. Integers merge alike in any order, so each step takes four tallies. */
INLINE short_tally fold_short(bool by_max, LOCAL short_tally *scratch, short_tally t,
                              uint32_t lanes)
{
    uint32_t lane = THREAD & (lanes - 1);
    for (uint32_t left = lanes; left > 1; left /= 4) {
        uint32_t step = shares_of(left, 4);
        if (lane >= step && lane < left) scratch[THREAD] = t;
        BARRIER();
        if (lane < step) t = merge_short(by_max, t, scratch[THREAD + step]);
        if (lane < step && left > 2) {
            t = merge_short(by_max, t, scratch[THREAD + 2 * step]);
            t = merge_short(by_max, t, scratch[THREAD + 3 * step]);
        }
    }
    BARRIER();
    return t;
}

/* Of every `step`th entry. For the mean, `b` is the *own sum*: that of the levels without shifts.
 */
INLINE short_tally tally_levels(int rule, const axis *lines, segment part, uint32_t step,
                                int cutoff, GLOBAL const int *crossing_cutoffs)
{
    short_tally t = {0, 0, 0};
    for (uint32_t k = part.begin; k < part.end; k += step) {
        uint32_t crossing = lines->indices[k];
        int level = level_of_bits(to_bits(lines->values[k]));
        int shift = shift_of(lines->crossing[crossing]);
        level_tally wide = tally_of_level(rule, level, shift, cutoff, crossing_cutoffs[crossing]);
        short_tally one = {(int)wide.a, (int)wide.b, (int)wide.n};
        if (rule == LPSCALE_RULE_LEVEL_MEAN && one.n) one.b = level - LEVEL_OF_ONE;
        if (level != 0) t = merge_short(has_trait(rule, BY_MAX), t, one);
    }
    return t;
}

/* The own sum is the same in every pass. So if all entries of a segment are active, the first pass
 * keeps it, and the later ones read only the indices. Other segments keep this in its place. */
#define NO_OWN_SUM (1 << 30)

INLINE int sum_shifts(const axis *lines, segment part, uint32_t step)
{
    int sum = 0;
    for (uint32_t first = part.begin; first < part.end; first += BATCH * step)
        FOR_BATCH (i) {
            uint32_t k = first + i * step;
            int shift = shift_of(lines->crossing[lines->indices[lesser(k, part.end - 1)]]);
            if (k < part.end) sum += shift;
        }
    return sum;
}

INLINE void update_by_levels(int rule, const factor_target *to, uint32_t line, level_tally t,
                             double old, GLOBAL int *cutoffs)
{
    if (rule == LPS_RULE_CUTOFF) {
        cutoffs[line] = cutoff_of(t.n > 1, (int)t.a);
        return;
    }
    double factor = factor_of_levels(rule, t, old, to->step.lowest, to->step.highest);
    bool has_moved = is_nonzero(to->tolerance) && levels_between(factor, old) >= to->tolerance;
    store_factor(to, line, factor, has_moved);
}

/* `own_sums` has one for each of the sorted lines before the huge ones, and then for each chunk. */
KERNEL reduce_levels(AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts,
                     GLOBAL level_tally *partials, uint32_t rule_number, GLOBAL int *cutoffs,
                     GLOBAL const int *crossing_cutoffs, GLOBAL int *own_sums,
                     uint32_t has_own_sums)
{
    SHARED short_tally scratch[GROUP_SIZE];
    BEGIN_AXIS();
    const assignment own = find_assignment(table);
    const uint32_t chunk = GROUP - table[FIRST_GROUP(HUGE_BIN)];
    const int rule = (int)rule_number;
    const bool is_mean = rule == LPSCALE_RULE_LEVEL_MEAN; /* it is compiled by itself, for speed */
    for (uint32_t first = own.first; first < own.end; first += own.lines_per_round) {
        segment part = segment_for(&lines, chunk_starts, own, first);
        const uint32_t length = part.end - part.begin;
        const bool leads = own.lane == 0 && length > 0;
        uint32_t position = first + own.line_in_round;
        if (own.bin == HUGE_BIN) position = table[FIRST_LINE(HUGE_BIN)] + chunk;

        /* These are asked for now, so that they arrive while the entries do. */
        const int own_sum = has_own_sums && length > 0 ? own_sums[position] : NO_OWN_SUM;
        const double old = leads ? factors[part.line] : 1;

        short_tally t = {0, 0, 0};
        part.begin += own.lane;
        if (own_sum != NO_OWN_SUM) {
            t.a = sum_shifts(&lines, part, own.lanes) + (leads ? own_sum : 0);
            t.n = leads ? (int)length : 0;
        } else if (length > 0 && is_mean) {
            t = tally_levels(LPSCALE_RULE_LEVEL_MEAN, &lines, part, own.lanes, cutoffs[part.line],
                             crossing_cutoffs);
        } else if (length > 0) {
            int cutoff = rule == LPS_RULE_CUTOFF ? 0 : cutoffs[part.line];
            t = tally_levels(rule, &lines, part, own.lanes, cutoff, crossing_cutoffs);
        }
        t = fold_short(!is_mean, scratch, t, own.lanes);
        if (!leads) continue;

        if (is_mean && !has_own_sums) own_sums[position] = t.n == (int)length ? t.b : NO_OWN_SUM;
        level_tally whole = make_level_tally(t.a, t.b, t.n);
        if (own.bin == HUGE_BIN)
            partials[chunk] = whole;
        else if (is_mean)
            update_by_levels(LPSCALE_RULE_LEVEL_MEAN, &lines.target, part.line, whole, old,
                             cutoffs);
        else
            update_by_levels(rule, &lines.target, part.line, whole, old, cutoffs);
    }
    END_STEP();
}

/* One group for each huge line. */
KERNEL merge_level_chunks(AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts,
                          GLOBAL const level_tally *partials, uint32_t rule_number,
                          GLOBAL int *cutoffs)
{
    SHARED level_tally scratch[GROUP_SIZE];
    BEGIN_AXIS();
    const int rule = (int)rule_number;
    const uint32_t line = order[table[FIRST_LINE(HUGE_BIN)] + GROUP];
    level_tally t = make_level_tally(0, 0, 0);
    for (uint32_t chunk = chunk_starts[GROUP] + THREAD; chunk < chunk_starts[GROUP + 1];
         chunk += GROUP_SIZE)
        t = merge_levels(rule, t, partials[chunk]);

    for (uint32_t step = GROUP_SIZE / 2; step > 0; step /= 2) {
        if (THREAD >= step && THREAD < 2 * step) scratch[THREAD] = t;
        BARRIER();
        if (THREAD < step) t = merge_levels(rule, t, scratch[THREAD + step]);
    }
    BARRIER();
    if (THREAD == 0) update_by_levels(rule, &lines.target, line, t, factors[line], cutoffs);
    END_STEP();
}
