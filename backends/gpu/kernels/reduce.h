/* New factors for the lines of one axis. One launch serves all bins: a group looks up its own. */

INLINE void settle(int rule, const axis *lines, uint32_t line, tally t)
{
    store_factor(
        lines, line,
        next_factor(rule, t, lines->factors[line], lines->both != 0, lines->lowest, lines->highest),
        false);
}

INLINE void settle_any(int rule, const axis *lines, uint32_t line, tally t, GLOBAL int *cutoffs)
{
    if (rule == LPS_RULE_CUTOFF)
        cutoffs[line] = cutoff_of(t.n > 1, (int)t.a);
    else
        store_factor(lines, line,
                     factor_by_any_rule(rule, t, lines->factors[line], lines->both != 0,
                                        lines->lowest, lines->highest),
                     has_trait(rule, OF_LEVELS));
}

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
} stretch;

INLINE stretch line_at(const axis *lines, uint32_t position, uint32_t end)
{
    stretch found = {0, 0, 0};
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

INLINE stretch chunk_at(const axis *lines, GLOBAL const uint32_t *chunk_starts, uint32_t chunk)
{
    uint32_t huge = huge_line_of(lines, chunk_starts, chunk),
             at = lines->table[FIRST_LINE(HUGE_BIN)] + huge;
    stretch found = line_at(lines, at, at + 1);
    found.begin += (chunk - chunk_starts[huge]) * CHUNK;
    found.end = lesser(found.begin + CHUNK, found.end);
    return found;
}

INLINE void tally_entries(int rule, const axis *lines, uint32_t begin, uint32_t end, uint32_t step,
                          tally *t)
{
    for (uint32_t k = begin; k < end; k += step)
        *t = merge_tallies(rule, *t, tally_of(rule, magnitude_at(lines, k)));
}

KERNEL reduce_lines(AXIS_PARAMETERS, uint32_t rule_number, GLOBAL const uint32_t *chunk_starts,
                    GLOBAL double *partials, GLOBAL int *cutoffs,
                    GLOBAL const int *crossing_cutoffs)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status)) return;
    const axis lines = AXIS_OF_PARAMETERS;
    const assignment own = find_assignment(table);
    int rule = (int)rule_number;
    uint32_t lane = THREAD & (own.lanes - 1), chunk = GROUP - table[FIRST_GROUP(own.bin)];
    for (uint32_t first = own.first; first < own.end; first += GROUP_SIZE / own.lanes) {
        stretch part = own.bin == HUGE_BIN ? chunk_at(&lines, chunk_starts, chunk)
                                           : line_at(&lines, first + THREAD / own.lanes, own.end);
        tally t = empty_tally(rule);
        SPECIALISE(rule, tally_entries, &lines, part.begin + lane, part.end, own.lanes, &t)
        if (rule == LPSCALE_RULE_LOG_MEAN)
            t = tally_fine_logs(&lines, part.begin + lane, part.end, own.lanes);
        if (has_trait(rule, OF_LEVELS) && part.begin + lane < part.end)
            t = tally_levels(rule, &lines, part.begin + lane, part.end, own.lanes,
                             rule == LPS_RULE_CUTOFF ? 0 : cutoffs[part.line], crossing_cutoffs);
        t = fold_lanes(rule, scratch, t, own.lanes);
        if (lane == 0 && own.bin == HUGE_BIN) {
            GLOBAL double *partial = partials + (size_t)TALLY_SIZE * chunk;
            partial[0] = t.a, partial[1] = t.b, partial[2] = t.n;
        } else if (lane == 0 && part.end > part.begin) {
            settle_any(rule, &lines, part.line, t, cutoffs);
        }
    }
    END_TOGETHER();
}

/* One group for each huge line. */
KERNEL merge_chunks(AXIS_PARAMETERS, uint32_t rule_number, GLOBAL const uint32_t *chunk_starts,
                    GLOBAL const double *partials, GLOBAL int *cutoffs)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status)) return;
    const axis lines = AXIS_OF_PARAMETERS;
    int rule = (int)rule_number;
    tally t = empty_tally(rule);
    for (uint32_t chunk = chunk_starts[GROUP] + THREAD; chunk < chunk_starts[GROUP + 1];
         chunk += GROUP_SIZE) {
        GLOBAL const double *partial = partials + (size_t)TALLY_SIZE * chunk;
        t = merge_tallies(rule, t, make_tally(partial[0], partial[1], partial[2]));
    }
    t = fold_lanes(rule, scratch, t, GROUP_SIZE);
    if (THREAD == 0)
        settle_any(rule, &lines, order[table[FIRST_LINE(HUGE_BIN)] + GROUP], t, cutoffs);
    END_TOGETHER();
}
