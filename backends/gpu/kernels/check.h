/* Checking the caller's arrays. Floats, and integers of another form, are also copied into the
 * kernels' own. */

/* Integer k, counted from 0. It is unsigned, so that a negative number is out of range too. */
INLINE uint64_t given_integer(GLOBAL const uint32_t *given, uint32_t form, uint32_t k)
{
    uint64_t base = (form & COUNTS_FROM_ONE) ? 1 : 0;
    uint64_t number;
    if (form & IS_WIDE)
        number = ((GLOBAL const uint64_t *)given)[k];
    else
        number = given[k];
    return number - base;
}

/* What both checks take. `given` holds the offsets or the indices of that `copy` of the matrix.
 * Unless they have the kernels' own form, they are copied into `converted`. */
#define CHECK_PARAMETERS                                                     \
    GLOBAL const uint32_t *given, uint32_t form, GLOBAL uint32_t *converted, \
        GLOBAL uint32_t *status, uint32_t copy

/* ---- The offsets ----------------------------------------------------------------------------- */

#define START_PARAMETERS(count, factors, extremes) \
    uint32_t count, GLOBAL double *factors, GLOBAL uint64_t *extremes

/* Sets the factors of an axis to 1, and clears its 2 * count words for extremes.h. */
INLINE void start_factors(START_PARAMETERS(count, factors, extremes), uint32_t has_extremes)
{
    FOR_STRIP (k, count) {
        factors[k] = 1;
        if (has_extremes) {
            extremes[(size_t)count + k] = 0;
            extremes[k] = 0;
        }
    }
}

/* Checks that the offsets go from 0 to `entry_count` and never decrease. To save a launch, it also
 * starts the factors and extremes of both axes. */
KERNEL start_lines(CHECK_PARAMETERS, uint32_t line_count, uint32_t entry_count,
                   START_PARAMETERS(rows, r, row_extremes),
                   START_PARAMETERS(columns, s, column_extremes), uint32_t has_extremes)
{
    FOR_STRIP (k, line_count + 1) {
        uint64_t offset = given_integer(given, form, k);
        uint64_t previous = 0;
        if (k > 0) previous = given_integer(given, form, k - 1);

        bool is_in_order = previous <= offset && offset <= entry_count;
        bool is_bad_end = (k == 0 && offset != 0) || (k == line_count && offset != entry_count);
        if (!is_in_order || is_bad_end) ATOMIC_MIN(&status[BAD_OFFSET(copy)], k);
        if (form != OWN_FORM) converted[k] = (uint32_t)offset;
    }
    start_factors(rows, r, row_extremes, has_extremes);
    start_factors(columns, s, column_extremes, has_extremes);
}

/* ---- The indices and the values -------------------------------------------------------------- */

/* Mixes an entry's place and magnitude, with the three multipliers of SplitMix64. */
INLINE uint32_t hash_of_entry(uint32_t row, uint32_t column, double value)
{
    uint64_t hash = join_halves(row, column) * 0x9e3779b97f4a7c15UL;
    hash = (hash ^ (hash >> 29) ^ to_bits(fabs(value))) * 0xbf58476d1ce4e5b9UL;
    hash = (hash ^ (hash >> 32)) * 0x94d049bb133111ebUL;
    return upper_half(hash);
}

/* The sum of the hashes of a batch's entries before `end`. */
INLINE uint32_t hash_of_batch(const entry_batch *batch, uint32_t first, uint32_t end,
                              uint32_t by_columns)
{
    uint32_t sum = 0;
    FOR_BATCH (i) {
        uint32_t row = row_of(batch, i, by_columns);
        uint32_t column = column_of(batch, i, by_columns);
        if (ITEM_OF_BATCH(first, i) < end) sum += hash_of_entry(row, column, batch->value[i]);
    }
    return sum;
}

/* Checks the entries from `begin` to before `end`: an index must be below `crossing_count`, and a
 * value finite. If there are two copies, it also adds up a hash of each entry. That sum does not
 * depend on their order, so it tells whether the copies hold the same. */
KERNEL check_entries(CHECK_PARAMETERS, GLOBAL const void *given_values, uint32_t are_floats,
                     GLOBAL double *values, uint32_t begin, uint32_t end, uint32_t crossing_count,
                     uint32_t has_two_copies, GLOBAL const uint32_t *offsets,
                     GLOBAL const uint64_t *map, uint32_t line_count, uint32_t by_columns)
{
    SHARED uint32_t scratch[GROUP_SIZE];
    const orientation matrix = {offsets, converted, values, map, line_count, end};
    const uint32_t start_of_tile = begin + GROUP * TILE;
    uint32_t sum_of_hashes = 0;
    bool is_near_limits = false;
    FOR_BATCHES (first, start_of_tile, lesser(start_of_tile + TILE, end)) {
        entry_batch batch;
        uint32_t k[BATCH];
        FOR_BATCH (i) {
            k[i] = item_or_first(first, i, end);
            uint64_t index = given_integer(given, form, k[i]);
            batch.index[i] = index < crossing_count ? (uint32_t)index : NOWHERE;
            batch.value[i] = read_number(given_values, are_floats, k[i]);
        }
        FOR_BATCH (i) {
            double value = batch.value[i];
            if (batch.index[i] == NOWHERE || !is_finite(value))
                ATOMIC_MIN(&status[BAD_ENTRY(copy)], k[i]);
            if (is_nonzero(value) && is_far_from_one(value)) is_near_limits = true;
        }

        /* Copy what the other kernels cannot read where it lies. */
        if (form != OWN_FORM)
            FOR_BATCH (i) converted[k[i]] = batch.index[i];
        if (are_floats)
            FOR_BATCH (i) values[k[i]] = batch.value[i];

        if (has_two_copies) {
            find_lines(&matrix, k, batch.line);
            sum_of_hashes += hash_of_batch(&batch, first, end, by_columns);
        }
    }
    if (is_near_limits) ATOMIC_OR(&status[IS_NEAR_LIMITS], 1U);
    if (!has_two_copies) return;

    /* One atomic adds the hashes of the whole group. */
    uint32_t sum_of_group;
    scan_group(scratch, sum_of_hashes, &sum_of_group);
    if (THREAD == 0) ATOMIC_ADD(&status[CHECKSUM(copy)], sum_of_group);
    END_TOGETHER();
}
