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
    FOR_TILE (k, count) {
        factors[k] = 1;
        if (has_extremes) extremes[2 * k] = extremes[2 * k + 1] = 0;
    }
}

/* Checks the offsets. To save a launch, it also starts the factors and extremes of both axes. */
KERNEL start_lines(CHECK_PARAMETERS, uint32_t lines, uint32_t entries,
                   START_PARAMETERS(rows, r, row_extremes),
                   START_PARAMETERS(columns, s, column_extremes), uint32_t has_extremes)
{
    FOR_TILE (k, lines + 1) {
        uint64_t offset = given_integer(given, form, k);
        bool is_bad =
            k == 0 ? offset != 0 : offset > entries || offset < given_integer(given, form, k - 1);
        if (is_bad || (k == lines && offset != entries)) ATOMIC_MIN(&status[BAD_OFFSET(copy)], k);
        if (form) integers[k] = (uint32_t)offset;
    }
    start_factors(rows, r, row_extremes, has_extremes);
    start_factors(columns, s, column_extremes, has_extremes);
}

INLINE uint32_t hash_of_entry(place at, double value)
{
    uint64_t hash = ((uint64_t)at.row << 32 | at.column) * 0x9e3779b97f4a7c15UL;
    hash = (hash ^ hash >> 29 ^ to_bits(fabs(value))) * 0xbf58476d1ce4e5b9UL;
    return (uint32_t)((hash ^ hash >> 32) * 0x94d049bb133111ebUL >> 32);
}

/* Checks the entries from `first` to before `end`. If there are two copies, `first` is 0, and
 * their sums of hashes tell whether they hold the same. */
KERNEL check_entries(CHECK_PARAMETERS, GLOBAL const void *given_values, uint32_t are_floats,
                     GLOBAL double *values, uint32_t first, uint32_t end, uint32_t crossing_lines,
                     uint32_t has_two_copies, GLOBAL const uint32_t *offsets, uint32_t lines,
                     uint32_t by_columns)
{
    SHARED uint32_t scratch[GROUP_SIZE];
    uint32_t line = has_two_copies ? FIRST_LINE_OF_TILE(offsets, lines) : 0, own = 0, checksum;
    bool has_extremes = false;
    FOR_TILE (n, end - first) {
        uint32_t k = first + n;
        uint64_t index = given_integer(given, form, k);
        double value = read_number(given_values, are_floats, k);
        if (index >= crossing_lines || !is_finite(value)) ATOMIC_MIN(&status[BAD_ENTRY(copy)], k);
        has_extremes |= to_bits(value) << 1 && is_extreme(value);
        if (are_floats) values[k] = value;
        if (form) integers[k] = (uint32_t)index;
        if (!has_two_copies) continue;
        line = line_of(offsets, lines, line, k);
        own += hash_of_entry(place_of(line, (uint32_t)index, by_columns), value);
    }
    if (has_extremes) ATOMIC_OR(&status[HAS_EXTREMES], 1U);
    if (!has_two_copies) return;
    scan_group(scratch, own, &checksum);
    if (THREAD == 0) ATOMIC_ADD(&status[CHECKSUM(copy)], checksum);
    END_TOGETHER();
}
