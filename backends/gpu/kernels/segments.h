/* Which entries a thread takes from an axis whose lines are sorted into bins.
 *
 * One launch serves all bins, and a group looks up its own in the bin table. It takes a range of
 * that bin's lines, in *rounds*: each line gets `lanes` threads, so GROUP_SIZE / lanes lines run
 * side by side. A group of the huge bin has one round, in which all its threads share one chunk. */

typedef struct {
    /* The same for the whole group. */
    uint32_t bin;
    uint32_t begin, end; /* the positions of its lines; for a chunk, any range of length 1 */
    uint32_t lanes, lines_per_round;

    /* Of this thread. */
    uint32_t lane, line_in_round;
} assignment;

INLINE assignment find_assignment(GLOBAL const uint32_t *table)
{
    /* The group's bin is the last that starts at or before it. Counting those takes one round of
     * loads, where a binary search would take four. */
    assignment share;
    share.bin = 0;
    UNROLLED
    for (uint32_t bin = 1; bin <= HUGE_BIN; bin++)
        if (table[FIRST_GROUP(bin)] <= GROUP) share.bin++;

    /* lanes = min(2^bin, GROUP_SIZE) */
    const uint32_t group_size_log2 = count_ones(GROUP_SIZE - 1U);
    const uint32_t lanes_log2 = lesser(share.bin, group_size_log2);
    share.lanes = 1U << lanes_log2;
    share.lines_per_round = GROUP_SIZE >> lanes_log2;
    share.lane = THREAD & (share.lanes - 1);
    share.line_in_round = THREAD >> lanes_log2;

    /* The groups of a bin take equally many lines, but for the last. */
    const uint32_t line_count = lines_per_group(share.bin, table[ENTRIES_PER_GROUP]);
    const uint32_t start_of_bin = table[FIRST_LINE(share.bin)];
    const uint32_t group_in_bin = GROUP - table[FIRST_GROUP(share.bin)];
    share.begin = start_of_bin + group_in_bin * line_count;
    if (share.bin == HUGE_BIN)
        share.end = share.begin + 1;
    else
        share.end = lesser(share.begin + line_count, table[FIRST_LINE(share.bin + 1)]);
    return share;
}

/* The entries from `begin` to before `end`, which are a whole line or a chunk of one. */
typedef struct {
    uint32_t line, begin, end;
} segment;

INLINE segment line_at(const binned_axis *axis, uint32_t position)
{
    segment whole;
    whole.line = axis->order[position];
    whole.begin = axis->offsets[whole.line];
    whole.end = axis->offsets[whole.line + 1];
    return whole;
}

/* This thread's line in the round that starts at the position `first`. It is empty if the group has
 * run out of lines. */
INLINE segment line_of_round(const binned_axis *axis, assignment share, uint32_t first)
{
    const segment empty = {0, 0, 0};
    const uint32_t position = first + share.line_in_round;
    if (position >= share.end) return empty;
    return line_at(axis, position);
}

/* ---- Huge lines, which are numbered from 0 in their bin, as are their chunks ----------------- */

INLINE uint32_t position_of_huge(const binned_axis *axis, uint32_t huge)
{
    return axis->table[FIRST_LINE(HUGE_BIN)] + huge;
}

/* The chunk of a group of the huge bin, in a launch that serves all bins. */
INLINE uint32_t chunk_of_group(const binned_axis *axis)
{
    return GROUP - axis->table[FIRST_GROUP(HUGE_BIN)];
}

/* Which of the huge lines a chunk belongs to. */
INLINE uint32_t huge_line_of(const binned_axis *axis, GLOBAL const uint32_t *chunk_starts,
                             uint32_t chunk)
{
    uint32_t huge_count = axis->table[FIRST_LINE(IDLE_BIN)] - axis->table[FIRST_LINE(HUGE_BIN)];
    return last_at_most(chunk_starts, 0, huge_count, chunk);
}

INLINE segment chunk_at(const binned_axis *axis, GLOBAL const uint32_t *chunk_starts,
                        uint32_t chunk)
{
    uint32_t huge = huge_line_of(axis, chunk_starts, chunk);
    segment part = line_at(axis, position_of_huge(axis, huge));
    part.begin += (chunk - chunk_starts[huge]) * CHUNK;
    part.end = lesser(part.begin + CHUNK, part.end);
    return part;
}

/* The entries that this thread shares with the other lanes, in the round that starts at `first`. */
INLINE segment segment_of_round(const binned_axis *axis, GLOBAL const uint32_t *chunk_starts,
                                assignment share, uint32_t first)
{
    if (share.bin != HUGE_BIN) return line_of_round(axis, share, first);
    return chunk_at(axis, chunk_starts, chunk_of_group(axis));
}
