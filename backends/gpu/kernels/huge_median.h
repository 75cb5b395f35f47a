/* The radix selection of median.h for huge lines, with a group for each chunk, so that one line can
 * fill the device. Groups cannot wait for each other, so each turn is a launch:
 *
 *     choose_huge_bytes                       starts the selections
 *     count_huge_bytes, choose_huge_bytes     eight times, once for each byte
 *     find_next_above, update_huge_medians    find the upper middle, and the factor
 *
 * Between launches, a line's selection and histogram lie in global memory. */

#define HUGE_PARAMETERS \
    AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts, GLOBAL uint32_t *selections

/* The SELECTION_SIZE words of a line. The first are the fields of a `selection`. */
#define STORED_PREFIX_UPPER 0
#define STORED_PREFIX_LOWER 1
#define STORED_RANK 2
#define STORED_NONZEROS 3
#define STORED_FIELDS 4
#define STORED_EQUALS 4 /* how many magnitudes start with the prefix */
#define STORED_HISTOGRAM SELECTION_HEADER_SIZE

INLINE GLOBAL uint32_t *words_of_huge_line(GLOBAL uint32_t *selections, uint32_t huge)
{
    return selections + (size_t)SELECTION_SIZE * huge;
}

INLINE selection stored_selection(GLOBAL const uint32_t *words)
{
    selection stored;
    stored.prefix = join_halves(words[STORED_PREFIX_UPPER], words[STORED_PREFIX_LOWER]);
    stored.rank = words[STORED_RANK];
    stored.nonzeros = words[STORED_NONZEROS];
    return stored;
}

/* One group for each chunk, which adds its histogram of the next byte to its line's. */
KERNEL count_huge_bytes(HUGE_PARAMETERS, uint32_t known_bytes)
{
    SHARED uint32_t histogram[BYTE_VALUES];
    BEGIN_AXIS();
    const uint32_t huge = huge_line_of(&axis, chunk_starts, GROUP);
    GLOBAL uint32_t *words = words_of_huge_line(selections, huge);
    const segment part = chunk_at(&axis, chunk_starts, GROUP);
    count_bytes(&axis, part, stored_selection(words).prefix, BITS_PER_BYTE * known_bytes,
                histogram);
    for (uint32_t byte = THREAD; byte < BYTE_VALUES; byte += GROUP_SIZE)
        if (histogram[byte] != 0) ATOMIC_ADD(&words[STORED_HISTOGRAM + byte], histogram[byte]);
    END_STEP();
}

/* One group for each line, which chooses the last of the `counted_bytes`, and clears the histogram
 * for the next. If none is counted yet, it takes the words as zeros, which starts the selection. */
KERNEL choose_huge_bytes(GLOBAL uint32_t *selections, uint32_t counted_bytes)
{
    SHARED uint32_t histogram[BYTE_VALUES], scratch[GROUP_SIZE], fields[STORED_FIELDS];
    SHARED byte_choice choice;
    GLOBAL uint32_t *words = words_of_huge_line(selections, GROUP);
    const bool has_started = counted_bytes > 0;
    for (uint32_t byte = THREAD; byte < BYTE_VALUES; byte += GROUP_SIZE) {
        histogram[byte] = has_started ? words[STORED_HISTOGRAM + byte] : 0;
        words[STORED_HISTOGRAM + byte] = 0;
    }

    /* Only the thread that will overwrite the selection reads it, since a barrier does not order
     * global memory. The others get it through local memory. */
    if (THREAD == 0)
        for (uint32_t k = 0; k < STORED_FIELDS; k++) fields[k] = has_started ? words[k] : 0;
    BARRIER();
    selection found;
    found.prefix = join_halves(fields[STORED_PREFIX_UPPER], fields[STORED_PREFIX_LOWER]);
    found.rank = fields[STORED_RANK];
    found.nonzeros = fields[STORED_NONZEROS];

    found = choose_byte(found, counted_bytes == 1, histogram, scratch, &choice);
    if (THREAD != 0) return;
    words[STORED_PREFIX_UPPER] = upper_half(found.prefix);
    words[STORED_PREFIX_LOWER] = lower_half(found.prefix);
    words[STORED_RANK] = found.rank;
    words[STORED_NONZEROS] = found.nonzeros;
    words[STORED_EQUALS] = histogram[last_byte(found.prefix)];
}

/* One group for each chunk, which leaves its least magnitude above the lower middle in `partials`,
 * negated. */
KERNEL find_next_above(HUGE_PARAMETERS, GLOBAL double *partials)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    const uint32_t huge = huge_line_of(&axis, chunk_starts, GROUP);
    const selection found = stored_selection(words_of_huge_line(selections, huge));
    const segment part = chunk_at(&axis, chunk_starts, GROUP);
    double negated = negated_next_above(&axis, part, from_bits(found.prefix), scratch);
    if (THREAD == 0) partials[GROUP] = negated;
    END_STEP();
}

/* One group for each line, which takes the least of those, and gives the line its factor. */
KERNEL update_huge_medians(HUGE_PARAMETERS, GLOBAL const double *partials)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    GLOBAL const uint32_t *words = words_of_huge_line(selections, GROUP);

    double negated = -REAL_INFINITY;
    const uint32_t first_chunk = chunk_starts[GROUP];
    const uint32_t end = chunk_starts[GROUP + 1];
    for (uint32_t chunk = first_chunk + THREAD; chunk < end; chunk += GROUP_SIZE)
        negated = larger(negated, partials[chunk]);
    negated = fold_maximum(scratch, negated);

    if (THREAD == 0) {
        uint32_t line = order[position_of_huge(&axis, GROUP)];
        update_by_selection(&axis, line, stored_selection(words), words[STORED_EQUALS], -negated);
    }
    END_STEP();
}
