/* The rules that need only a maximum and a minimum, without a transpose. Positive doubles are
 * ordered like their bits, so an atomic maximum of integers is exact in any order. A line has two
 * words, which start as 0: the bits of its maximum, and the inverted bits of its minimum. */

typedef struct {
    uint32_t line;
    uint64_t max, inverted_min;
} run_of_entries;

INLINE void flush_run(run_of_entries run, bool wants_min, GLOBAL uint64_t *extremes)
{
    if (run.max) RAISE_TO(&extremes[2 * run.line], run.max);
    if (run.max && wants_min) RAISE_TO(&extremes[2 * run.line + 1], run.inverted_min);
}

/* A thread gathers what it meets of one line in a row, which spares a long line most atomics. */
INLINE run_of_entries extend_run(run_of_entries run, uint32_t line, double x, bool wants_min,
                                 GLOBAL uint64_t *extremes)
{
    if (line != run.line) {
        flush_run(run, wants_min, extremes);
        run.line = line, run.max = run.inverted_min = 0;
    }
    uint64_t bits = to_bits(x);
    if (bits > run.max) run.max = bits;
    if (bits && ~bits > run.inverted_min) run.inverted_min = ~bits;
    return run;
}

KERNEL tally_extremes(ENTRY_PARAMETERS, uint32_t for_rows, uint32_t for_columns, uint32_t wants_min,
                      GLOBAL uint64_t *row_extremes, GLOBAL uint64_t *column_extremes)
{
    if (is_halted(status)) return;
    run_of_entries row = {0, 0, 0}, column = row;
    place at = START_OF_TILE;
    FOR_TILE (k, entries) {
        at = PLACE_AFTER(at, k);
        double magnitude = fabs(values[k]);
        if (for_rows)
            row = extend_run(row, at.row, magnitude * s[at.column], wants_min != 0, row_extremes);
        if (for_columns)
            column = extend_run(column, at.column, magnitude * r[at.row], wants_min != 0,
                                column_extremes);
    }
    flush_run(row, wants_min != 0, row_extremes);
    flush_run(column, wants_min != 0, column_extremes);
}

/* Also clears the extremes for the next pass. */
KERNEL settle_extremes(AXIS_PARAMETERS, uint32_t rule_number, uint32_t count,
                       GLOBAL uint64_t *extremes, GLOBAL const uint8_t *fixed, uint32_t has_fixed)
{
    if (is_halted(status)) return;
    const axis lines = AXIS_OF_PARAMETERS;
    FOR_TILE (line, count) {
        GLOBAL uint64_t *own = extremes + 2 * (size_t)line;
        if (own[0] && !(has_fixed && fixed[line]))
            settle((int)rule_number, &lines, line,
                   make_tally(from_bits(own[0]), -from_bits(~own[1]), 0));
        own[0] = own[1] = 0;
    }
}
