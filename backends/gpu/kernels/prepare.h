/* The transpose, and lines sorted into bins. These kernels run before the host knows whether the
 * matrix is valid, so they stay within their arrays whatever it holds. */

/* The records say where each entry of the transpose comes from. That becomes the entry's line
 * there, which is its index here. */
KERNEL gather_transpose(ORIENTATION_PARAMETERS, GLOBAL uint32_t *records, GLOBAL double *new_values)
{
    const orientation a = THE_ORIENTATION;
    FOR_BATCHES_OF_TILE (first, entries) {
        uint32_t k[BATCH], origin[BATCH], line[BATCH];
        double value[BATCH];
        FOR_BATCH (i) k[i] = item_or_first(first, i, entries);
        FOR_BATCH (i) origin[i] = records[k[i]];
        FOR_BATCH (i) value[i] = values[origin[i]];
        find_lines(&a, origin, line);
        FOR_BATCH (i) {
            records[k[i]] = line[i];
            new_values[k[i]] = value[i];
        }
    }
}

KERNEL find_bins(GLOBAL const uint32_t *offsets, uint32_t lines, GLOBAL const uint8_t *fixed,
                 uint32_t has_fixed, GLOBAL uint32_t *bins)
{
    FOR_STRIP (line, lines) {
        uint32_t length = offsets[line + 1] - offsets[line];
        uint32_t bin = 0;
        while (bin < HUGE_BIN && length > BIN_LENGTH(bin)) bin++;
        bool is_idle = length == 0 || (has_fixed && fixed[line]);
        bins[line] = is_idle ? IDLE_BIN : bin;
    }
}

/* That a group takes from a bin other than the huge one. */
INLINE uint32_t lines_per_group(uint32_t bin, uint32_t entries_per_group)
{
    return (entries_per_group + BIN_LENGTH(bin) - 1) >> (bin + 2);
}

/* Numbers the chunks of the huge lines, and returns how many there are. */
INLINE uint32_t lay_out_chunks(GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *huge_lines,
                               uint32_t count, GLOBAL uint32_t *chunk_starts,
                               LOCAL uint32_t *scratch)
{
    uint32_t chunks = 0;
    for (uint32_t first = 0; first < count; first += GROUP_SIZE) {
        uint32_t k = first + THREAD;
        uint32_t line = huge_lines[lesser(k, count - 1)];
        uint32_t own = k < count ? shares_of(offsets[line + 1] - offsets[line], CHUNK) : 0;
        uint32_t total;
        uint32_t before = scan_group(scratch, own, &total);
        if (k < count) chunk_starts[k] = chunks + before;
        chunks += total;
    }
    if (THREAD == 0) chunk_starts[count] = chunks;
    return chunks;
}

/* One group, after the lines have been sorted into bins of these `sizes`. Each bin gets the groups
 * that its lines fill, and each chunk of a huge line gets one. */
KERNEL lay_out_bins(GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *order,
                    GLOBAL const uint32_t *sizes, uint32_t entries_per_group,
                    GLOBAL uint32_t *table, GLOBAL uint32_t *chunk_starts,
                    GLOBAL const uint32_t *status)
{
    SHARED uint32_t scratch[GROUP_SIZE];
    if (has_bad_input(status)) return;
    uint32_t size[HUGE_BIN + 1], first_huge = 0;
    UNROLLED
    for (uint32_t bin = 0; bin <= HUGE_BIN; bin++) size[bin] = sizes[bin];
    UNROLLED
    for (uint32_t bin = 0; bin < HUGE_BIN; bin++) first_huge += size[bin];
    uint32_t chunks =
        lay_out_chunks(offsets, order + first_huge, size[HUGE_BIN], chunk_starts, scratch);

    if (THREAD == 0) {
        uint32_t lines = 0, groups = 0;
        UNROLLED
        for (uint32_t bin = 0; bin <= HUGE_BIN; bin++) {
            table[FIRST_LINE(bin)] = lines;
            table[FIRST_GROUP(bin)] = groups;
            lines += size[bin];
            if (bin < HUGE_BIN)
                groups += shares_of(size[bin], lines_per_group(bin, entries_per_group));
        }
        table[FIRST_LINE(IDLE_BIN)] = lines;
        table[FIRST_GROUP(IDLE_BIN)] = groups + chunks;
        table[ENTRIES_PER_GROUP] = entries_per_group;
    }
    END_TOGETHER();
}
