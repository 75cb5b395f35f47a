/* The transpose, and lines sorted into bins. */

KERNEL find_owners(GLOBAL const uint32_t *offsets, uint32_t lines, uint32_t entries,
                   GLOBAL uint32_t *owners)
{
    uint32_t line = FIRST_LINE_OF_TILE(offsets, lines);
    FOR_TILE (k, entries) owners[k] = line = line_of(offsets, lines, line, k);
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
