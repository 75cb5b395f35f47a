/* Radix selection for huge lines, with a group for each chunk, so that one line can fill the
 * device. Between launches, a line's selection and counters lie in global memory. */

#define HUGE_PARAMETERS \
    AXIS_PARAMETERS, GLOBAL const uint32_t *chunk_starts, GLOBAL uint32_t *selections
#define EQUALS 4 /* the word after the selection's own */
#define COUNTERS (SELECTION_SIZE - BYTE_VALUES)

INLINE selection stored_selection(GLOBAL const uint32_t *words)
{
    selection found = {(uint64_t)words[0] << 32 | words[1], words[2], words[3]};
    return found;
}

/* One group for each chunk. `known` counts the bytes of the lower middle that are chosen. */
KERNEL count_huge_bytes(HUGE_PARAMETERS, uint32_t known)
{
    SHARED uint32_t counters[BYTE_VALUES];
    BEGIN_AXIS();
    GLOBAL uint32_t *words =
        selections + (size_t)SELECTION_SIZE * huge_line_of(&lines, chunk_starts, GROUP);
    count_bytes(&lines, chunk_at(&lines, chunk_starts, GROUP), stored_selection(words).prefix,
                56 - 8 * known, counters);
    for (uint32_t byte = THREAD; byte < BYTE_VALUES; byte += GROUP_SIZE)
        if (counters[byte]) ATOMIC_ADD(&words[COUNTERS + byte], counters[byte]);
    END_STEP();
}

/* One group for each line, which chooses byte number `known`, or for 0 starts the selection. */
KERNEL choose_huge_bytes(GLOBAL uint32_t *selections, uint32_t known)
{
    SHARED uint32_t counters[BYTE_VALUES], sums[GROUP_SIZE], choice[2], kept[EQUALS];
    GLOBAL uint32_t *words = selections + (size_t)SELECTION_SIZE * GROUP;
    for (uint32_t byte = THREAD; byte < BYTE_VALUES; byte += GROUP_SIZE) {
        counters[byte] = known ? words[COUNTERS + byte] : 0;
        words[COUNTERS + byte] = 0;
    }
    for (uint32_t k = 0; THREAD == 0 && k < EQUALS; k++) kept[k] = known ? words[k] : 0;
    BARRIER();
    selection found = {(uint64_t)kept[0] << 32 | kept[1], kept[2], kept[3]};
    found = choose_byte(found, known == 1, counters, sums, choice);
    if (THREAD != 0) return;
    words[0] = (uint32_t)(found.prefix >> 32);
    words[1] = (uint32_t)found.prefix;
    words[2] = found.rank;
    words[3] = found.nonzeros;
    words[EQUALS] = counters[found.prefix & 0xff];
}

/* One group for each chunk. */
KERNEL find_next_above(HUGE_PARAMETERS, GLOBAL double *partials)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    selection found = stored_selection(selections + (size_t)SELECTION_SIZE *
                                                        huge_line_of(&lines, chunk_starts, GROUP));
    double negated = negated_next_above(&lines, chunk_at(&lines, chunk_starts, GROUP),
                                        from_bits(found.prefix), scratch);
    if (THREAD == 0) partials[GROUP] = negated;
    END_STEP();
}

/* One group for each line. */
KERNEL update_huge_medians(HUGE_PARAMETERS, GLOBAL const double *partials)
{
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    GLOBAL const uint32_t *words = selections + (size_t)SELECTION_SIZE * GROUP;
    double negated = -REAL_INFINITY;
    for (uint32_t chunk = chunk_starts[GROUP] + THREAD; chunk < chunk_starts[GROUP + 1];
         chunk += GROUP_SIZE)
        negated = larger(negated, partials[chunk]);
    negated = fold_lanes(LPSCALE_RULE_MAX, scratch, make_tally(negated, 0, 0), GROUP_SIZE).a;
    if (THREAD == 0)
        update_by_median(&lines, order[table[FIRST_LINE(HUGE_BIN)] + GROUP],
                         stored_selection(words), words[EQUALS], -negated);
    END_STEP();
}
