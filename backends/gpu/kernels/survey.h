/* Which entries are active in "auto", and their levels as scaled so far. */

KERNEL start_cutoffs(uint32_t rows, GLOBAL const uint8_t *fixed_rows, uint32_t has_fixed_rows,
                     GLOBAL int *row_cutoffs, uint32_t columns, GLOBAL const uint8_t *fixed_columns,
                     uint32_t has_fixed_columns, GLOBAL int *column_cutoffs)
{
    FOR_STRIP (i, rows) row_cutoffs[i] = first_cutoff(has_fixed_rows && fixed_rows[i], false);
    FOR_STRIP (j, columns)
        column_cutoffs[j] = first_cutoff(has_fixed_columns && fixed_columns[j], true);
}

/* The totals hold what it finds, with each level moved by BEYOND_LEVELS so that it is positive:
 *
 *     min, max   the least and the greatest level
 *     other_max  the least level of an active entry, negated
 *     count      how many entries are round-off
 *     sum        how many are endangered */
KERNEL survey_entries(ENTRY_PARAMETERS, GLOBAL const int *row_cutoffs,
                      GLOBAL const int *column_cutoffs, GLOBAL double *totals)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status, pass)) return;
    const orientation a = THE_ORIENTATION;
    int least = BEYOND_LEVELS, greatest = -BEYOND_LEVELS, least_active = BEYOND_LEVELS;
    int round_off = 0, endangered = 0;
    FOR_BATCHES_OF_TILE (first, entries) {
        const batch own = fetch_entries(&a, first);
        int row_cutoff[BATCH], column_cutoff[BATCH], shift[BATCH];
        FOR_BATCH (i) {
            uint32_t row = row_of(&own, i, by_columns), column = column_of(&own, i, by_columns);
            row_cutoff[i] = row_cutoffs[row];
            column_cutoff[i] = column_cutoffs[column];
            shift[i] = shift_of(r[row]) + shift_of(s[column]);
        }
        FOR_BATCH (i) {
            int level = level_of_bits(to_bits(own.value[i]));
            int scaled = level + shift[i];
            bool is_fixed = column_cutoff[i] == IN_FIXED_COLUMN;
            bool is_ignored = is_round_off(level, row_cutoff[i], column_cutoff[i]);
            if (level == 0) continue;
            least = lower_level(least, scaled);
            greatest = higher_level(greatest, scaled);
            if (!is_fixed && !is_ignored) least_active = lower_level(least_active, scaled);
            round_off += is_ignored;
            endangered += is_endangered(level, scaled, is_fixed);
        }
    }
    double negated_active = BEYOND_LEVELS - least_active;
    running_totals found = {make_tally(BEYOND_LEVELS + greatest, -(BEYOND_LEVELS + least), 0),
                            make_tally(endangered, 0, round_off), negated_active};
    store_totals(scratch, found, totals);
    END_TOGETHER();
}
