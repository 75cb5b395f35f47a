/* New factors for the lines of one axis. One launch serves all bins: a group looks up its own. */

/* A group's share of a bin: a range of the sorted lines, or one chunk of a huge line. */
typedef struct {
    uint32_t bin, lanes, first, end;
} assignment;

INLINE assignment find_assignment(GLOBAL const uint32_t *table)
{
    assignment own;
    own.bin = last_at_most(table + FIRST_GROUP(0), 0, HUGE_BIN + 1, GROUP);
    own.lanes = lesser(1U << own.bin, GROUP_SIZE);
    uint32_t share = CHUNK / BIN_LENGTH(lesser(own.bin, HUGE_BIN - 1));
    own.first = table[FIRST_LINE(own.bin)] + (GROUP - table[FIRST_GROUP(own.bin)]) * share;
    own.end = own.bin == HUGE_BIN ? own.first + 1
                                  : lesser(own.first + share, table[FIRST_LINE(own.bin + 1)]);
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
    if (own.bin != HUGE_BIN) return line_at(lines, first + THREAD / own.lanes, own.end);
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
        t.a += power_of(magnitude_at(lines, k), lines->step.power);
    return t;
}

INLINE tally tally_segment(int rule, const axis *lines, segment part, uint32_t step)
{
    if (rule == LPSCALE_RULE_LOG_MEAN) return tally_fine_logs(lines, part, step);
    if (lines->step.power != 1) return tally_powers(lines, part, step);

        /* Each rule gets a loop of its own, in which it is a constant. */
#define TALLY_IF(name, traits)                      \
    if (rule == (name) && OF_MAGNITUDES & (traits)) \
        return tally_magnitudes(name, lines, part, step);
    EACH_RULE(TALLY_IF)
    return empty_tally(rule);
}

INLINE void update_by_any_rule(int rule, const axis *lines, uint32_t line, tally t)
{
    double old = lines->factors[line], factor = factor_by_any_rule(rule, t, old, lines->step);
    store_factor(lines, line, factor, is_large_step(lines, factor, old));
}

/* The chunks of a huge line leave their tallies in `partials`. */
KERNEL reduce_lines(AXIS_PARAMETERS, uint32_t rule_number, GLOBAL const uint32_t *chunk_starts,
                    GLOBAL tally *partials)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    const assignment own = find_assignment(table);
    int rule = (int)rule_number;
    uint32_t lane = THREAD & (own.lanes - 1);
    for (uint32_t first = own.first; first < own.end; first += GROUP_SIZE / own.lanes) {
        segment part = segment_for(&lines, chunk_starts, own, first);
        part.begin += lane;
        tally t =
            fold_lanes(rule, scratch, tally_segment(rule, &lines, part, own.lanes), own.lanes);
        if (lane == 0 && own.bin == HUGE_BIN)
            partials[GROUP - table[FIRST_GROUP(HUGE_BIN)]] = t;
        else if (lane == 0 && part.end > part.begin)
            update_by_any_rule(rule, &lines, part.line, t);
    }
    END_AXIS();
}

/* One group for each huge line. */
KERNEL merge_chunks(AXIS_PARAMETERS, uint32_t rule_number, GLOBAL const uint32_t *chunk_starts,
                    GLOBAL const tally *partials)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    int rule = (int)rule_number;
    tally t = empty_tally(rule);
    for (uint32_t chunk = chunk_starts[GROUP] + THREAD; chunk < chunk_starts[GROUP + 1];
         chunk += GROUP_SIZE)
        t = merge_tallies(rule, t, partials[chunk]);
    t = fold_lanes(rule, scratch, t, GROUP_SIZE);
    if (THREAD == 0)
        update_by_any_rule(rule, &lines, order[table[FIRST_LINE(HUGE_BIN)] + GROUP], t);
    END_AXIS();
}
