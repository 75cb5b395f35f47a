/* The transpose, and lines sorted into bins. These kernels run before the host knows whether the
 * matrix is valid, so they stay within their arrays whatever it holds. */

/* Ends the transpose, after the entries have been sorted by their indices. records[k] says which
 * entry of the matrix becomes entry k of the transpose. It is overwritten with the line of that
 * entry, so that the records turn into the indices of the transpose. */
KERNEL gather_transpose(ORIENTATION_PARAMETERS, GLOBAL uint32_t *records, GLOBAL double *new_values)
{
    const orientation matrix = THE_ORIENTATION;
    FOR_BATCHES_OF_TILE (first, entry_count) {
        uint32_t k[BATCH], origin[BATCH], line[BATCH];
        double value[BATCH];
        FOR_BATCH (i) k[i] = item_or_first(first, i, entry_count);
        FOR_BATCH (i) origin[i] = records[k[i]];
        FOR_BATCH (i) value[i] = values[origin[i]];
        find_lines(&matrix, origin, line);
        FOR_BATCH (i) {
            records[k[i]] = line[i];
            new_values[k[i]] = value[i];
        }
    }
}

/* The bin of each line, as shape.h defines them. The lines are then sorted by these keys. */
KERNEL find_bins(GLOBAL const uint32_t *offsets, uint32_t line_count, GLOBAL const uint8_t *fixed,
                 uint32_t has_fixed, GLOBAL uint32_t *bins)
{
    FOR_STRIP (line, line_count) {
        uint32_t length = offsets[line + 1] - offsets[line];
        uint32_t bin = 0;
        while (bin < HUGE_BIN && length > BIN_LENGTH(bin)) bin++;
        bool is_idle = length == 0 || (has_fixed && fixed[line]);
        bins[line] = is_idle ? IDLE_BIN : bin;
    }
}

/* How many lines a group takes from a bin other than the huge one:
 * ceil(entries_per_group / BIN_LENGTH(bin)), with a shift for the division. */
INLINE uint32_t lines_per_group(uint32_t bin, uint32_t entries_per_group)
{
    return (entries_per_group + BIN_LENGTH(bin) - 1) >> (bin + FIRST_BIN_LENGTH_LOG2);
}

/* Numbers the chunks of all huge lines in a row, and returns how many there are. Huge line h gets
 * those from chunk_starts[h] to before chunk_starts[h + 1]. */
INLINE uint32_t lay_out_chunks(GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *huge_lines,
                               uint32_t huge_count, GLOBAL uint32_t *chunk_starts,
                               LOCAL uint32_t *scratch)
{
    /* A prefix sum, over one line for each thread at a time. A thread without a line must still
     * take part in the scan. */
    uint32_t chunks_so_far = 0;
    for (uint32_t first = 0; first < huge_count; first += GROUP_SIZE) {
        uint32_t h = first + THREAD;
        uint32_t line = huge_lines[lesser(h, huge_count - 1)];
        uint32_t chunks_of_line = 0;
        if (h < huge_count) chunks_of_line = ceil_div(offsets[line + 1] - offsets[line], CHUNK);

        uint32_t total;
        uint32_t before = scan_group(scratch, chunks_of_line, &total);
        if (h < huge_count) chunk_starts[h] = chunks_so_far + before;
        chunks_so_far += total;
    }
    if (THREAD == 0) chunk_starts[huge_count] = chunks_so_far;
    return chunks_so_far;
}

/* One group, which writes the bin table after the lines have been sorted into `order`. Each bin
 * gets the groups that its lines fill, and each chunk of a huge line gets one. */
KERNEL lay_out_bins(GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *order,
                    GLOBAL const uint32_t *bin_sizes, uint32_t entries_per_group,
                    GLOBAL uint32_t *table, GLOBAL uint32_t *chunk_starts,
                    GLOBAL const uint32_t *status)
{
    SHARED uint32_t scratch[GROUP_SIZE];
    if (has_bad_matrix(status)) return;

    /* All sizes are loaded at once. The huge lines follow those of all smaller bins. */
    uint32_t size[HUGE_BIN + 1];
    UNROLLED
    for (uint32_t bin = 0; bin <= HUGE_BIN; bin++) size[bin] = bin_sizes[bin];
    uint32_t first_huge = 0;
    UNROLLED
    for (uint32_t bin = 0; bin < HUGE_BIN; bin++) first_huge += size[bin];
    uint32_t chunks =
        lay_out_chunks(offsets, order + first_huge, size[HUGE_BIN], chunk_starts, scratch);

    if (THREAD == 0) {
        uint32_t lines_before = 0;
        uint32_t groups_before = 0;
        UNROLLED
        for (uint32_t bin = 0; bin <= HUGE_BIN; bin++) {
            table[FIRST_LINE(bin)] = lines_before;
            table[FIRST_GROUP(bin)] = groups_before;
            lines_before += size[bin];
            if (bin < HUGE_BIN)
                groups_before += ceil_div(size[bin], lines_per_group(bin, entries_per_group));
        }
        table[FIRST_LINE(IDLE_BIN)] = lines_before;
        table[FIRST_GROUP(IDLE_BIN)] = groups_before + chunks;
        table[ENTRIES_PER_GROUP] = entries_per_group;
    }
    END_TOGETHER();
}
