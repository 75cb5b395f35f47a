/* Medians, by ranking for short lines and by radix selection for long ones. Both are exact. */

#define RANKING_SIZE (GROUP_SIZE >= 8 ? 4 * GROUP_SIZE : RANKED_LENGTH(GROUP_SIZE))
#define BYTE_VALUES 256U
#define BYTES_PER_THREAD (BYTE_VALUES / GROUP_SIZE)

/* The lower middle, as `a`, and the upper, as `b`, if they are among this thread's magnitudes.
 * Equal magnitudes share a range of ranks; zeros rank first, and do not count. They are
 * compared as bits, since most cards are slow at fp64. */
INLINE tally find_middles(LOCAL const uint64_t *x, uint32_t length, uint32_t lane, uint32_t lanes)
{
    tally middles = make_tally(0, 0, 0);
    for (uint32_t own = lane; own < length; own += lanes) {
        uint32_t zeros = 0, below = 0, not_above = 0;
        for (uint32_t k = 0; k < length; k++) {
            zeros += x[k] == 0;
            below += x[k] < x[own];
            not_above += x[k] <= x[own];
        }
        uint32_t lower = (zeros + length - 1) / 2, upper = (zeros + length) / 2;
        if (below <= lower && lower < not_above) middles.a = from_bits(x[own]);
        if (below <= upper && upper < not_above) middles.b = from_bits(x[own]);
    }
    return middles;
}

KERNEL rank_medians(AXIS_PARAMETERS)
{
    SHARED uint64_t magnitudes[RANKING_SIZE];
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    const assignment own = find_assignment(table);
    const uint32_t lane = own.lane, slot = own.line_in_round * BIN_LENGTH(own.bin);
    for (uint32_t first = own.first; first < own.end; first += own.lines_per_round) {
        segment part = line_at(&lines, first + own.line_in_round, own.end);
        uint32_t length = part.end - part.begin;
        for (uint32_t k = lane; k < length; k += own.lanes)
            magnitudes[slot + k] = to_bits(magnitude_at(&lines, part.begin + k));
        BARRIER();
        tally middles = find_middles(magnitudes + slot, length, lane, own.lanes);
        middles = fold_lanes(LPSCALE_RULE_MIN_MAX, scratch, middles, own.lanes);
        if (lane == 0 && length)
            update_factor(LPSCALE_RULE_MAX, &lines.target, part.line,
                          make_tally(middle_of(middles.a, middles.b), 0, 0));
    }
    END_STEP();
}

/* The leading bytes of the lower middle that are known so far, and its rank among the nonzeros that
 * start with them. Positive doubles are ordered like their bits. */
typedef struct {
    uint64_t prefix;
    uint32_t rank, nonzeros;
} selection;

/* Among the nonzeros that start with the prefix, counts those with each value of the next byte. */
INLINE void count_bytes(const axis *lines, segment part, uint64_t prefix, uint32_t shift,
                        LOCAL uint32_t *counters)
{
    for (uint32_t byte = THREAD; byte < BYTE_VALUES; byte += GROUP_SIZE) counters[byte] = 0;
    BARRIER();
    for (uint32_t k = part.begin + THREAD; k < part.end; k += GROUP_SIZE) {
        uint64_t bits = to_bits(magnitude_at(lines, k));
        if (bits != 0 && bits >> shift >> 8 == prefix) count_in(&counters[bits >> shift & 0xff]);
    }
    BARRIER();
}

/* The next byte is the one among whose magnitudes the rank falls. The thread that finds it tells
 * the others through `choice`: the byte, and how many magnitudes have a smaller one. */
INLINE selection choose_byte(selection so_far, bool is_first, LOCAL const uint32_t *counters,
                             LOCAL uint32_t *scratch, LOCAL uint32_t *choice)
{
    uint32_t begin = THREAD * BYTES_PER_THREAD, end = begin + BYTES_PER_THREAD, own = 0, total;
    for (uint32_t byte = begin; byte < end; byte++) own += counters[byte];
    if (THREAD == 0) choice[0] = choice[1] = 0; /* for a line of zeros */
    uint32_t before = scan_group(scratch, own, &total);
    if (is_first) {
        so_far.nonzeros = total;
        so_far.rank = (total - 1) / 2;
    }
    for (uint32_t byte = begin; byte < end; byte++) {
        if (before <= so_far.rank && so_far.rank < before + counters[byte]) {
            choice[0] = byte;
            choice[1] = before;
        }
        before += counters[byte];
    }
    BARRIER();
    so_far.prefix = so_far.prefix << 8 | choice[0];
    so_far.rank -= choice[1];
    BARRIER();
    return so_far;
}

/* The least magnitude above `lower`, negated, for the first thread of the group. */
INLINE double negated_next_above(const axis *lines, segment part, double lower,
                                 LOCAL double *scratch)
{
    double negated = -REAL_INFINITY;
    for (uint32_t k = part.begin + THREAD; k < part.end; k += GROUP_SIZE) {
        double x = magnitude_at(lines, k);
        if (x > lower) negated = larger(negated, -x);
    }
    return fold_lanes(LPSCALE_RULE_MAX, scratch, make_tally(negated, 0, 0), GROUP_SIZE).a;
}

/* `equals` is how many magnitudes equal the lower middle. */
INLINE void update_by_median(const axis *lines, uint32_t line, selection found, uint32_t equals,
                             double next)
{
    double lower = from_bits(found.prefix);
    bool is_own_upper = found.nonzeros % 2 || found.rank + 1 < equals;
    if (found.nonzeros)
        update_factor(LPSCALE_RULE_MAX, &lines->target, line,
                      make_tally(middle_of(lower, is_own_upper ? lower : next), 0, 0));
}

/* One group for each line from the place `first` on. */
KERNEL select_medians(AXIS_PARAMETERS, uint32_t first)
{
    SHARED uint32_t counters[BYTE_VALUES], sums[GROUP_SIZE], choice[2];
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    const segment part = line_at(&lines, first + GROUP, first + GROUP + 1);
    selection found = {0, 0, 0};
    for (uint32_t known = 0; known < 64; known += 8) {
        count_bytes(&lines, part, found.prefix, 56 - known, counters);
        found = choose_byte(found, known == 0, counters, sums, choice);
    }
    double next = -negated_next_above(&lines, part, from_bits(found.prefix), scratch);
    if (THREAD == 0)
        update_by_median(&lines, part.line, found, counters[found.prefix & 0xff], next);
    END_STEP();
}
