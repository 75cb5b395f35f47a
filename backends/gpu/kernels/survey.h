/* Which entries are active in "auto", and their levels as scaled so far. An entry is active unless
 * it is in a fixed column or is round-off, which the cutoffs of its two lines tell; see
 * common/levels.h. */

/* The cutoffs before round-off is looked for, which only tell the fixed lines. */
KERNEL start_cutoffs(uint32_t rows, GLOBAL const uint8_t *fixed_rows, uint32_t has_fixed_rows,
                     GLOBAL int *row_cutoffs, uint32_t columns, GLOBAL const uint8_t *fixed_columns,
                     uint32_t has_fixed_columns, GLOBAL int *column_cutoffs)
{
    FOR_STRIP (i, rows) {
        bool is_fixed = has_fixed_rows && fixed_rows[i];
        row_cutoffs[i] = first_cutoff(is_fixed, /* is_column: */ false);
    }
    FOR_STRIP (j, columns) {
        bool is_fixed = has_fixed_columns && fixed_columns[j];
        column_cutoffs[j] = first_cutoff(is_fixed, /* is_column: */ true);
    }
}

/* What a thread has found among its nonzeros. */
typedef struct {
    int least, greatest, least_active; /* scaled levels */
    int round_off, endangered;         /* counts */
} level_survey;

/* A survey is folded as the totals of totals.h. Levels are moved by BEYOND_LEVELS there, so that
 * none is negative:
 *
 *     min         BEYOND_LEVELS + least
 *     max         BEYOND_LEVELS + greatest
 *     other_max   BEYOND_LEVELS - least_active
 *     count       round_off
 *     sum         endangered */
INLINE running_totals totals_of_survey(level_survey found)
{
    running_totals totals;
    totals.other_max = BEYOND_LEVELS - found.least_active;
    totals.range = make_tally(BEYOND_LEVELS + found.greatest, -(BEYOND_LEVELS + found.least), 0);
    totals.sums = make_tally(found.endangered, 0, found.round_off);
    return totals;
}

/* One group for each tile, which leaves its totals for fold_totals. */
KERNEL survey_entries(ENTRY_PARAMETERS, GLOBAL const int *row_cutoffs,
                      GLOBAL const int *column_cutoffs, GLOBAL double *totals)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status, pass)) return;
    const orientation matrix = THE_ORIENTATION;
    level_survey found;
    found.least = BEYOND_LEVELS;
    found.greatest = -BEYOND_LEVELS;
    found.least_active = BEYOND_LEVELS;
    found.round_off = 0;
    found.endangered = 0;

    FOR_BATCHES_OF_TILE (first, entry_count) {
        const entry_batch batch = fetch_entries(&matrix, first);
        int row_cutoff[BATCH], column_cutoff[BATCH], shift[BATCH];
        FOR_BATCH (i) {
            uint32_t row = row_of(&batch, i, by_columns);
            uint32_t column = column_of(&batch, i, by_columns);
            row_cutoff[i] = row_cutoffs[row];
            column_cutoff[i] = column_cutoffs[column];
            shift[i] = shift_of(r[row]) + shift_of(s[column]);
        }
        FOR_BATCH (i) {
            int level = level_of_bits(to_bits(batch.value[i]));
            int scaled = level + shift[i];
            bool is_fixed = column_cutoff[i] == IN_FIXED_COLUMN;
            bool is_ignored = is_round_off(level, row_cutoff[i], column_cutoff[i]);
            if (level == 0) continue; /* a stored zero, or beyond the end */

            found.least = lower_level(found.least, scaled);
            found.greatest = higher_level(found.greatest, scaled);
            if (!is_fixed && !is_ignored)
                found.least_active = lower_level(found.least_active, scaled);
            if (is_ignored) found.round_off++;
            if (is_endangered(level, scaled, is_fixed)) found.endangered++;
        }
    }
    store_totals(scratch, totals_of_survey(found), totals);
    END_TOGETHER();
}
