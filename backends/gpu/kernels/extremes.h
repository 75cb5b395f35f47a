/* The rules that need only a maximum and a minimum, without a transpose. Positive doubles are
 * ordered like their bits, so an atomic maximum of integers is exact in any order. A line has two
 * words, which start as 0: the bits of its maximum, and the inverted bits of its minimum. */

#define CACHED_LINES 256U /* of each axis */

/* The extremes of one axis. A group keeps those of the first line that claims each slot in local
 * memory, so that a line with many entries costs one global atomic for each group. */
typedef struct {
    GLOBAL uint64_t *extremes;
    LOCAL uint64_t *cached;
    LOCAL uint32_t *owners; /* of the slots; NOWHERE for a free one */
    bool wants_min;
} extremes_cache;

/* What a thread has met of one line without a break. */
typedef struct {
    uint32_t line;
    uint64_t max, inverted_min;
} run_of_entries;

INLINE void raise_extremes(extremes_cache to, uint32_t line, uint64_t max, uint64_t inverted_min)
{
    GLOBAL uint64_t *words = to.extremes + 2 * (size_t)line;
    RAISE_TO(words, max);
    if (to.wants_min) RAISE_TO(words + 1, inverted_min);
}

INLINE void end_run(run_of_entries run, extremes_cache to)
{
    if (!run.max) return;
    uint32_t slot = run.line % CACHED_LINES;
    uint32_t owner = ATOMIC_SWAP_IF(&to.owners[slot], NOWHERE, run.line);
    if (owner != NOWHERE && owner != run.line) {
        raise_extremes(to, run.line, run.max, run.inverted_min);
        return;
    }
    LOCAL uint64_t *words = to.cached + 2 * slot;
    LOCAL_RAISE_TO(words, run.max);
    if (to.wants_min) LOCAL_RAISE_TO(words + 1, run.inverted_min);
}

INLINE run_of_entries extend_run(run_of_entries run, uint32_t line, double x, extremes_cache to)
{
    if (line != run.line) {
        end_run(run, to);
        run.line = line, run.max = run.inverted_min = 0;
    }
    uint64_t bits = to_bits(x);
    if (bits > run.max) run.max = bits;
    if (bits && ~bits > run.inverted_min) run.inverted_min = ~bits;
    return run;
}

INLINE void write_back(extremes_cache from)
{
    for (uint32_t slot = THREAD; slot < CACHED_LINES; slot += GROUP_SIZE)
        if (from.owners[slot] != NOWHERE)
            raise_extremes(from, from.owners[slot], from.cached[2 * slot],
                           from.cached[2 * slot + 1]);
}

KERNEL tally_extremes(ENTRY_PARAMETERS, uint32_t for_rows, uint32_t for_columns, uint32_t wants_min,
                      GLOBAL uint64_t *row_extremes, GLOBAL uint64_t *column_extremes)
{
    SHARED uint64_t cached[4 * CACHED_LINES];
    SHARED uint32_t owners[2 * CACHED_LINES];
    if (is_halted(status, pass)) return;
    const extremes_cache rows = {row_extremes, cached, owners, wants_min != 0},
                         columns = {column_extremes, cached + 2 * CACHED_LINES,
                                    owners + CACHED_LINES, wants_min != 0};
    for (uint32_t slot = THREAD; slot < 2 * CACHED_LINES; slot += GROUP_SIZE)
        owners[slot] = NOWHERE, cached[2 * slot] = cached[2 * slot + 1] = 0;
    BARRIER();
    run_of_entries row = {0, 0, 0}, column = row;
    place at = START_OF_TILE;
    FOR_TILE (k, entries) {
        at = PLACE_AFTER(at, k);
        double magnitude = fabs(values[k]);
        if (for_rows) row = extend_run(row, at.row, magnitude * s[at.column], rows);
        if (for_columns) column = extend_run(column, at.column, magnitude * r[at.row], columns);
    }
    end_run(row, rows);
    end_run(column, columns);
    BARRIER();
    write_back(rows);
    write_back(columns);
    END_TOGETHER();
}

/* Also clears the extremes for the next pass. */
KERNEL update_by_extremes(AXIS_PARAMETERS, uint32_t rule_number, uint32_t count,
                          GLOBAL uint64_t *extremes, GLOBAL const uint8_t *fixed,
                          uint32_t has_fixed)
{
    BEGIN_AXIS();
    FOR_TILE (line, count) {
        GLOBAL uint64_t *own = extremes + 2 * (size_t)line;
        if (own[0] && !(has_fixed && fixed[line]))
            update_factor((int)rule_number, &lines, line,
                          make_tally(from_bits(own[0]), -from_bits(~own[1]), 0));
        own[0] = own[1] = 0;
    }
    END_AXIS();
}
