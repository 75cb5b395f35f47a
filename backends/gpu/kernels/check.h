/* Checking the caller's arrays. Floats, and integers of another form, are also copied into the
 * kernels' own. */

/* Unsigned, so that a negative number is out of range too. */
INLINE uint64_t given_integer(GLOBAL const uint32_t *given, uint32_t form, uint32_t k)
{
    uint64_t number = form & IS_WIDE ? ((GLOBAL const uint64_t *)given)[k] : given[k];
    return number - (form & COUNTS_FROM_ONE ? 1 : 0);
}

/* What both checks of a caller's copy take. `integers` is where those of another form go. */
#define CHECK_PARAMETERS                                                    \
    GLOBAL const uint32_t *given, uint32_t form, GLOBAL uint32_t *integers, \
        GLOBAL uint32_t *status, uint32_t copy

#define START_PARAMETERS(count, factors, extremes) \
    uint32_t count, GLOBAL double *factors, GLOBAL uint64_t *extremes

INLINE void start_factors(START_PARAMETERS(count, factors, extremes), uint32_t has_extremes)
{
    FOR_STRIP (k, count) {
        factors[k] = 1;
        if (has_extremes) extremes[k] = extremes[(size_t)count + k] = 0;
    }
}

/* Checks the offsets. To save a launch, it also starts the factors and extremes of both axes. */
KERNEL start_lines(CHECK_PARAMETERS, uint32_t lines, uint32_t entries,
                   START_PARAMETERS(rows, r, row_extremes),
                   START_PARAMETERS(columns, s, column_extremes), uint32_t has_extremes)
{
    FOR_STRIP (k, lines + 1) {
        uint64_t offset = given_integer(given, form, k);
        uint64_t least = k == 0 ? 0 : given_integer(given, form, k - 1);
        bool is_in_order = least <= offset && offset <= entries;
        bool is_bad_end = (k == 0 && offset != 0) || (k == lines && offset != entries);
        if (!is_in_order || is_bad_end) ATOMIC_MIN(&status[BAD_OFFSET(copy)], k);
        if (form) integers[k] = (uint32_t)offset;
    }
    start_factors(rows, r, row_extremes, has_extremes);
    start_factors(columns, s, column_extremes, has_extremes);
}

INLINE uint32_t hash_of_entry(uint32_t row, uint32_t column, double value)
{
    uint64_t hash = ((uint64_t)row << 32 | column) * 0x9e3779b97f4a7c15UL;
    hash = (hash ^ hash >> 29 ^ to_bits(fabs(value))) * 0xbf58476d1ce4e5b9UL;
    return (uint32_t)((hash ^ hash >> 32) * 0x94d049bb133111ebUL >> 32);
}

INLINE uint32_t hash_of_batch(const batch *own, uint32_t first, uint32_t end, uint32_t by_columns)
{
    uint32_t sum = 0;
    FOR_BATCH (i)
        if (ITEM_OF_BATCH(first, i) < end)
            sum += hash_of_entry(row_of(own, i, by_columns), column_of(own, i, by_columns),
                                 own->value[i]);
    return sum;
}

/* Checks the entries from `begin` to before `end`. If there are two copies, the sums of their
 * hashes tell whether they hold the same. */
KERNEL check_entries(CHECK_PARAMETERS, GLOBAL const void *given_values, uint32_t are_floats,
                     GLOBAL double *values, uint32_t begin, uint32_t end, uint32_t crossing_lines,
                     uint32_t has_two_copies, GLOBAL const uint32_t *offsets,
                     GLOBAL const uint64_t *map, uint32_t lines, uint32_t by_columns)
{
    SHARED uint32_t scratch[GROUP_SIZE];
    const orientation a = {offsets, integers, values, map, lines, end};
    const uint32_t start_of_tile = begin + GROUP * TILE;
    uint32_t sum_of_hashes = 0;
    bool has_extremes = false;
    FOR_BATCHES (first, start_of_tile, lesser(start_of_tile + TILE, end)) {
        batch own;
        uint32_t k[BATCH];
        FOR_BATCH (i) {
            k[i] = item_or_first(first, i, end);
            uint64_t index = given_integer(given, form, k[i]);
            own.index[i] = index < crossing_lines ? (uint32_t)index : NOWHERE;
            own.value[i] = read_number(given_values, are_floats, k[i]);
        }
        FOR_BATCH (i) {
            if (own.index[i] == NOWHERE || !is_finite(own.value[i]))
                ATOMIC_MIN(&status[BAD_ENTRY(copy)], k[i]);
            if (is_nonzero(own.value[i]) && is_extreme(own.value[i])) has_extremes = true;
        }
        if (form)
            FOR_BATCH (i) integers[k[i]] = own.index[i];
        if (are_floats)
            FOR_BATCH (i) values[k[i]] = own.value[i];
        if (!has_two_copies) continue;
        find_lines(&a, k, own.line);
        sum_of_hashes += hash_of_batch(&own, first, end, by_columns);
    }
    if (has_extremes) ATOMIC_OR(&status[HAS_EXTREMES], 1U);
    if (!has_two_copies) return;

    uint32_t checksum;
    scan_group(scratch, sum_of_hashes, &checksum);
    if (THREAD == 0) ATOMIC_ADD(&status[CHECKSUM(copy)], checksum);
    END_TOGETHER();
}
