/* The transpose, and lines sorted into bins. These kernels run before the host knows whether the
 * matrix is valid, so they stay within their arrays whatever it holds. */

/* Writes each entry's line over the keys of the sorted records, which have served. */
KERNEL find_owners(GLOBAL const uint32_t *offsets, uint32_t lines, uint32_t entries,
                   GLOBAL uint32_t *records)
{
    GLOBAL uint32_t *owners = records + entries;
    uint32_t line = FIRST_LINE_OF_TILE(offsets, lines);
    FOR_TILE (k, entries) owners[k] = line = line_of(offsets, lines, line, k);
}

/* The first half of the records becomes the indices of the transpose. */
KERNEL gather_transpose(GLOBAL uint32_t *records, uint32_t entries, GLOBAL const double *values,
                        GLOBAL double *new_values)
{
    GLOBAL const uint32_t *owners = records + entries;
    FOR_TILE (k, entries) {
        uint32_t source = records[k];
        records[k] = owners[source];
        new_values[k] = values[source];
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

INLINE uint32_t shares_of(uint32_t count, uint32_t share)
{
    return (count + share - 1) / share;
}

/* One group, after the lines have been sorted by the `places` of their bins. Each bin gets the
 * groups that its lines fill, and each chunk of a huge line gets one. */
KERNEL lay_out_bins(GLOBAL const uint32_t *offsets, uint32_t lines, GLOBAL const uint32_t *order,
                    GLOBAL const uint32_t *places, GLOBAL uint32_t *table,
                    GLOBAL uint32_t *chunk_starts, GLOBAL const uint32_t *status)
{
    SHARED uint32_t scratch[GROUP_SIZE];
    if (has_bad_input(status)) return;
    uint32_t tiles = shares_of(lines, TILE), first_huge = places[HUGE_BIN * tiles],
             huge = places[IDLE_BIN * tiles] - first_huge, chunks = 0;
    for (uint32_t first = 0; first < huge; first += GROUP_SIZE) {
        uint32_t k = first + THREAD, line = order[first_huge + lesser(k, huge - 1)], total;
        uint32_t own = k < huge ? shares_of(offsets[line + 1] - offsets[line], CHUNK) : 0;
        uint32_t before = scan_group(scratch, own, &total);
        if (k < huge) chunk_starts[k] = chunks + before;
        chunks += total;
    }
    if (THREAD == 0) chunk_starts[huge] = chunks;
    for (uint32_t bin = 0, groups = 0; THREAD == 0 && bin < BINS; bin++) {
        uint32_t start = places[bin * tiles], count = places[(bin + 1) * tiles] - start;
        table[FIRST_LINE(bin)] = start;
        table[FIRST_GROUP(bin)] = groups;
        groups += bin < HUGE_BIN ? shares_of(count, CHUNK / BIN_LENGTH(bin)) : chunks;
    }
    END_TOGETHER();
}
