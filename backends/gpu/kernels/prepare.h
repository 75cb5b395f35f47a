/* From the caller's arrays to a checked matrix, its transpose, and lines sorted into bins. */

/* 64-bit integers arrive as pairs of words, and are narrowed; 32-bit ones stay where they are. */
INLINE uint64_t given_integer(GLOBAL const uint32_t *given, uint32_t is_wide, uint32_t k)
{
    return is_wide ? ((GLOBAL const uint64_t *)given)[k] : given[k];
}

KERNEL check_offsets(GLOBAL const uint32_t *given, uint32_t is_wide, uint32_t count,
                     uint32_t entries, GLOBAL uint32_t *offsets, GLOBAL uint32_t *fault)
{
    FOR_TILE (k, count) {
        uint64_t offset = given_integer(given, is_wide, k);
        if (offset > entries || (k > 0 && offset < given_integer(given, is_wide, k - 1)))
            ATOMIC_OR(fault, BAD_MATRIX);
        if (is_wide) offsets[k] = (uint32_t)offset;
    }
}

KERNEL check_entries(GLOBAL const uint32_t *given, uint32_t is_wide, GLOBAL const double *values,
                     uint32_t entries, uint32_t minor_count, GLOBAL uint32_t *indices,
                     GLOBAL uint32_t *fault)
{
    FOR_TILE (k, entries) {
        uint64_t index = given_integer(given, is_wide, k);
        if (index >= minor_count || !(fabs(values[k]) < ENDLESS)) ATOMIC_OR(fault, BAD_MATRIX);
        if (is_wide) indices[k] = (uint32_t)index;
    }
}

/* The major line of each entry. A thread gallops on from the line of its entry before. */
KERNEL find_owners(GLOBAL const uint32_t *offsets, uint32_t lines, uint32_t entries,
                   GLOBAL uint32_t *owners)
{
    uint32_t line = last_at_most(offsets, 0, lines, GROUP * TILE);
    FOR_TILE (k, entries) {
        uint32_t reach = 1;
        while (reach < lines - line && offsets[line + reach] <= k) reach *= 2;
        line = last_at_most(offsets, line + reach / 2, line + lesser(reach, lines - line), k);
        owners[k] = line;
    }
}

KERNEL gather_transpose(GLOBAL const uint32_t *sources, uint32_t entries,
                        GLOBAL const uint32_t *owners, GLOBAL const double *values,
                        GLOBAL uint32_t *new_indices, GLOBAL double *new_values)
{
    FOR_TILE (k, entries) {
        new_indices[k] = owners[sources[k]];
        new_values[k] = values[sources[k]];
    }
}

KERNEL find_bins(GLOBAL const uint32_t *offsets, uint32_t lines, GLOBAL const uint8_t *fixed,
                 uint32_t has_fixed, GLOBAL uint32_t *bins)
{
    FOR_TILE (line, lines) {
        uint32_t length = offsets[line + 1] - offsets[line], bin = 0;
        while (bin < HUGE_BIN && length > BIN_LENGTH(bin)) bin++;
        bins[line] = length == 0 || (has_fixed && fixed[line]) ? IDLE_BIN : bin;
    }
}

/* For each huge line, and a 0 after them, which a prefix sum turns into the total. */
KERNEL count_chunks(GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *order, uint32_t first,
                    uint32_t lines, GLOBAL uint32_t *chunks)
{
    FOR_TILE (k, lines + 1) {
        uint32_t line = k < lines ? order[first + k] : 0;
        chunks[k] = k < lines ? (offsets[line + 1] - offsets[line] + CHUNK - 1) / CHUNK : 0;
    }
}
