/* New factors for the lines of one axis. One launch serves all bins: a group looks up its own. */

/* A group's share of a bin: a range of the sorted lines, or one chunk of a huge line. Each line
 * gets `lanes` threads, so a round of the group takes `lines_per_round` lines. */
typedef struct {
    uint32_t bin, first, end;
    uint32_t lanes, lines_per_round;
    uint32_t lane, line_in_round; /* of this thread */
} assignment;

INLINE assignment find_assignment(GLOBAL const uint32_t *table)
{
    /* Counting takes one round of loads, where a search would take four. */
    assignment own;
    own.bin = 0;
    UNROLLED
    for (uint32_t bin = 1; bin <= HUGE_BIN; bin++) own.bin += table[FIRST_GROUP(bin)] <= GROUP;

    uint32_t lane_bits = lesser(own.bin, count_ones(GROUP_SIZE - 1U));
    own.lanes = 1U << lane_bits;
    own.lines_per_round = GROUP_SIZE >> lane_bits;
    own.lane = THREAD & (own.lanes - 1);
    own.line_in_round = THREAD >> lane_bits;

    uint32_t share = lines_per_group(own.bin, table[ENTRIES_PER_GROUP]);
    own.first = table[FIRST_LINE(own.bin)] + (GROUP - table[FIRST_GROUP(own.bin)]) * share;
    own.end = own.first + 1;
    if (own.bin != HUGE_BIN) own.end = lesser(own.first + share, table[FIRST_LINE(own.bin + 1)]);
    return own;
}

/* A thread's line in one round of its group; empty if the group has run out of lines. */
typedef struct {
    uint32_t line, begin, end;
} segment;

INLINE segment line_at(const axis *lines, uint32_t position, uint32_t end)
{
    segment found = {0, 0, 0};
    if (position >= end) return found;
    found.line = lines->order[position];
    found.begin = lines->offsets[found.line];
    found.end = lines->offsets[found.line + 1];
    return found;
}

/* Which of the huge lines a chunk belongs to. */
INLINE uint32_t huge_line_of(const axis *lines, GLOBAL const uint32_t *chunk_starts, uint32_t chunk)
{
    uint32_t count = lines->table[FIRST_LINE(IDLE_BIN)] - lines->table[FIRST_LINE(HUGE_BIN)];
    return last_at_most(chunk_starts, 0, count, chunk);
}

INLINE segment chunk_at(const axis *lines, GLOBAL const uint32_t *chunk_starts, uint32_t chunk)
{
    uint32_t huge = huge_line_of(lines, chunk_starts, chunk),
             at = lines->table[FIRST_LINE(HUGE_BIN)] + huge;
    segment found = line_at(lines, at, at + 1);
    found.begin += (chunk - chunk_starts[huge]) * CHUNK;
    found.end = lesser(found.begin + CHUNK, found.end);
    return found;
}

/* The entries that this thread shares with the other lanes, in the round that starts at `first`. */
INLINE segment segment_for(const axis *lines, GLOBAL const uint32_t *chunk_starts, assignment own,
                           uint32_t first)
{
    if (own.bin != HUGE_BIN) return line_at(lines, first + own.line_in_round, own.end);
    return chunk_at(lines, chunk_starts, GROUP - lines->table[FIRST_GROUP(HUGE_BIN)]);
}

/* Each of these tallies every `step`th entry of a segment. */

INLINE tally tally_magnitudes(int rule, const axis *lines, segment part, uint32_t step)
{
    tally t = empty_tally(rule);
    for (uint32_t k = part.begin; k < part.end; k += step)
        t = merge_tallies(rule, t, tally_of(rule, magnitude_at(lines, k)));
    return t;
}

INLINE tally tally_fine_logs(const axis *lines, segment part, uint32_t step)
{
    tally t = empty_tally(LPSCALE_RULE_LOG_MEAN);
    for (uint32_t k = part.begin; k < part.end; k += step) {
        if (lines->values[k] == 0) continue;
        tally entry = tally_of_fine_log(lines->values[k], lines->crossing[lines->indices[k]]);
        t = merge_tallies(LPSCALE_RULE_LOG_MEAN, t, entry);
    }
    return t;
}

INLINE tally tally_powers(const axis *lines, segment part, uint32_t step)
{
    tally t = empty_tally(LPSCALE_RULE_SUM);
    for (uint32_t k = part.begin; k < part.end; k += step)
        t.a += power_of(magnitude_at(lines, k), lines->target.step.power);
    return t;
}

INLINE tally tally_segment(int rule, const axis *lines, segment part, uint32_t step)
{
    if (lines->target.step.power != 1) return tally_powers(lines, part, step);

        /* Each rule gets a loop of its own, in which it is a constant. */
#define TALLY_IF(name, traits)                      \
    if (rule == (name) && OF_MAGNITUDES & (traits)) \
        return tally_magnitudes(name, lines, part, step);
    EACH_RULE(TALLY_IF)
    return empty_tally(rule);
}

INLINE void update_line(int rule, bool of_logs, const factor_target *to, uint32_t line, tally t)
{
    double old = to->factors[line];
    double factor =
        of_logs ? factor_of_fine_logs(t, old, to->step) : factor_of_powers(rule, t, old, to->step);
    store_factor(to, line, factor, is_large_step(to, factor, old));
}

/* The group's share of its bin. The chunks of a huge line leave their tallies in `partials`. */
INLINE void reduce_share(int rule, bool of_logs, const axis *lines,
                         GLOBAL const uint32_t *chunk_starts, GLOBAL tally *partials,
                         LOCAL double *scratch)
{
    const assignment own = find_assignment(lines->table);
    for (uint32_t first = own.first; first < own.end; first += own.lines_per_round) {
        segment part = segment_for(lines, chunk_starts, own, first);
        part.begin += own.lane;
        tally t = of_logs ? tally_fine_logs(lines, part, own.lanes)
                          : tally_segment(rule, lines, part, own.lanes);
        t = fold_lanes(rule, scratch, t, own.lanes);
        if (own.lane == 0 && own.bin == HUGE_BIN)
            partials[GROUP - lines->table[FIRST_GROUP(HUGE_BIN)]] = t;
        else if (own.lane == 0 && part.end > part.begin)
            update_line(rule, of_logs, &lines->target, part.line, t);
    }
}

KERNEL reduce_magnitudes(AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts,
                         GLOBAL tally *partials, uint32_t rule_number)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    reduce_share((int)rule_number, false, &lines, chunk_starts, partials, scratch);
    END_STEP();
}

/* In one kernel with the other rules, the compiler would have every group take the logarithms of
 * the limits, whatever its rule. */
KERNEL reduce_logs(AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts, GLOBAL tally *partials)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    reduce_share(LPSCALE_RULE_LOG_MEAN, true, &lines, chunk_starts, partials, scratch);
    END_STEP();
}

/* One group for each huge line. */
KERNEL merge_chunks(AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts,
                    GLOBAL const tally *partials, uint32_t rule_number)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    int rule = (int)rule_number;
    tally t = empty_tally(rule);
    for (uint32_t chunk = chunk_starts[GROUP] + THREAD; chunk < chunk_starts[GROUP + 1];
         chunk += GROUP_SIZE)
        t = merge_tallies(rule, t, partials[chunk]);
    t = fold_lanes(rule, scratch, t, GROUP_SIZE);
    uint32_t line = order[table[FIRST_LINE(HUGE_BIN)] + GROUP];
    if (THREAD == 0) update_line(rule, rule == LPSCALE_RULE_LOG_MEAN, &lines.target, line, t);
    END_STEP();
}
