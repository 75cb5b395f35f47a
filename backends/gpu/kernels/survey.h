/* Which entries are active in "auto", and their levels as scaled so far. */

KERNEL start_cutoffs(GLOBAL const uint8_t *fixed, uint32_t has_fixed, uint32_t are_columns,
                     uint32_t count, GLOBAL int *cutoffs)
{
    FOR_TILE (k, count) cutoffs[k] = first_cutoff(has_fixed && fixed[k], are_columns != 0);
}

/* The totals hold: the count of round-off; the least and the greatest level, and the negated least
 * of the active, each moved by BEYOND_LEVELS; and as the sum, the count of endangered entries. */
KERNEL survey_entries(ENTRY_PARAMETERS, GLOBAL const int *row_cutoffs,
                      GLOBAL const int *column_cutoffs, GLOBAL double *totals)
{
    SHARED double scratch[FOLD_SCRATCH];
    if (is_halted(status, pass)) return;
    place at = START_OF_TILE;
    int low = BEYOND_LEVELS, high = -BEYOND_LEVELS, low_active = BEYOND_LEVELS, round_off = 0,
        endangered = 0;
    FOR_TILE (k, entries) {
        at = PLACE_AFTER(at, k);
        int level = level_of_bits(to_bits(values[k])), cutoff = column_cutoffs[at.column];
        int scaled = level + shift_of(r[at.row]) + shift_of(s[at.column]);
        bool is_fixed = cutoff == IN_FIXED_COLUMN,
             is_ignored = is_round_off(level, row_cutoffs[at.row], cutoff);
        if (level == 0) continue;
        low = lower_level(low, scaled);
        high = higher_level(high, scaled);
        if (!is_fixed && !is_ignored) low_active = lower_level(low_active, scaled);
        round_off += is_ignored;
        endangered += is_endangered(level, scaled, is_fixed);
    }
    store_totals(scratch, make_tally(BEYOND_LEVELS + high, -(BEYOND_LEVELS + low), 0),
                 make_tally(endangered, 0, round_off), BEYOND_LEVELS - low_active, totals);
    END_TOGETHER();
}
