/* Medians, by ranking for short lines and by radix selection for long ones. Both are exact.
 *
 * Of a line's n nonzero magnitudes in rising order, counted from 0, the *lower middle* has the rank
 * (n - 1) / 2 and the *upper middle* n / 2. The median lies halfway between them.
 *
 * Positive doubles are ordered like their bits. They are compared as such, since most cards are
 * slow at fp64. */

/* factor = 1 / median, which is the rule of the maximum with the median in its place. */
INLINE void update_by_middles(const binned_axis *axis, uint32_t line, double lower, double upper)
{
    tally median = make_tally(middle_of(lower, upper), 0, 0);
    update_factor(LPSCALE_RULE_MAX, &axis->target, line, median);
}

/* ---- Short lines: each magnitude is compared with all others --------------------------------- */

/* Room for the magnitudes of all lines of a round. */
#define RANKING_SIZE CONSTANT_MAX(BIN_LENGTH(0) * GROUP_SIZE, RANKED_LENGTH(GROUP_SIZE))

/* The lower middle as `a` and the upper as `b`, if they are among this lane's magnitudes, and
 * otherwise 0. `bits` holds those of the whole line. */
INLINE tally find_middles(LOCAL const uint64_t *bits, uint32_t length, uint32_t lane,
                          uint32_t lanes)
{
    tally middles = make_tally(0, 0, 0);
    for (uint32_t i = lane; i < length; i += lanes) {
        /* Magnitude i and its equals have the ranks from `below` to before `not_above`. */
        uint32_t zeros = 0;
        uint32_t below = 0;
        uint32_t not_above = 0;
        for (uint32_t k = 0; k < length; k++) {
            if (bits[k] == 0) zeros++;
            if (bits[k] < bits[i]) below++;
            if (bits[k] <= bits[i]) not_above++;
        }

        /* Stored zeros rank first, and do not count. With n = length - zeros, the middles have the
         * ranks zeros + (n - 1) / 2 and zeros + n / 2. */
        uint32_t lower_rank = (zeros + length - 1) / 2;
        uint32_t upper_rank = (zeros + length) / 2;
        if (below <= lower_rank && lower_rank < not_above) middles.a = from_bits(bits[i]);
        if (below <= upper_rank && upper_rank < not_above) middles.b = from_bits(bits[i]);
    }
    return middles;
}

/* For the bins of up to RANKED_LENGTH entries, with the groups and lanes of segments.h. */
KERNEL rank_medians(AXIS_PARAMETERS)
{
    SHARED uint64_t magnitudes[RANKING_SIZE];
    SHARED double scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    const assignment share = find_assignment(table);
    const uint32_t start = share.line_in_round * BIN_LENGTH(share.bin);
    for (uint32_t first = share.begin; first < share.end; first += share.lines_per_round) {
        /* The lanes load their line into its part of local memory, from `start` on. */
        const segment part = line_of_round(&axis, share, first);
        const uint32_t length = part.end - part.begin;
        for (uint32_t k = share.lane; k < length; k += share.lanes)
            magnitudes[start + k] = to_bits(magnitude_at(&axis, part.begin + k));
        BARRIER();

        /* Lanes without a middle have 0, so a rule that takes the maxima of `a` and `b` brings
         * both to the first lane. */
        tally middles = find_middles(magnitudes + start, length, share.lane, share.lanes);
        middles = fold_lanes(LPSCALE_RULE_MIN_MAX, scratch, middles, share.lanes);
        if (share.lane == 0 && length > 0)
            update_by_middles(&axis, part.line, middles.a, middles.b);
    }
    END_STEP();
}

/* ---- Long lines: radix selection ------------------------------------------------------------- */

/* The lower middle is found byte by byte, from the most significant. Each turn makes a histogram of
 * the next byte, over the nonzeros that start with the bytes known so far. The rank then tells
 * which byte is that of the lower middle. */
#define BITS_PER_BYTE 8U
#define BITS_PER_DOUBLE 64U
#define BYTE_VALUES_PER_THREAD (BYTE_VALUES / GROUP_SIZE)

typedef struct {
    uint64_t prefix;   /* the leading bytes of the lower middle that are known, at the low end */
    uint32_t rank;     /* of the lower middle, among the nonzeros that start with them */
    uint32_t nonzeros; /* of the line */
} selection;

INLINE uint32_t last_byte(uint64_t bits)
{
    return (uint32_t)bits & (BYTE_VALUES - 1);
}

/* Among the nonzeros that start with the prefix, which has `known_bits`, counts those with each
 * value of the next byte. */
INLINE void count_bytes(const binned_axis *axis, segment part, uint64_t prefix, uint32_t known_bits,
                        LOCAL uint32_t *histogram)
{
    for (uint32_t byte = THREAD; byte < BYTE_VALUES; byte += GROUP_SIZE) histogram[byte] = 0;
    BARRIER();

    const uint32_t later_bits = BITS_PER_DOUBLE - BITS_PER_BYTE - known_bits;
    for (uint32_t k = part.begin + THREAD; k < part.end; k += GROUP_SIZE) {
        uint64_t bits = to_bits(magnitude_at(axis, k));
        uint64_t up_to_next_byte = bits >> later_bits;
        if (bits != 0 && (up_to_next_byte >> BITS_PER_BYTE) == prefix)
            increment_counter(&histogram[last_byte(up_to_next_byte)]);
    }
    BARRIER();
}

/* How the thread that finds the next byte tells the others. */
typedef struct {
    uint32_t byte;
    uint32_t below; /* how many magnitudes in the histogram have a smaller one */
} byte_choice;

/* Adds to the prefix the byte among whose magnitudes the rank falls. */
INLINE selection choose_byte(selection so_far, bool is_first, LOCAL const uint32_t *histogram,
                             LOCAL uint32_t *scratch, LOCAL byte_choice *choice)
{
    /* Each thread sums a run of the histogram, and the group scans those sums. */
    const uint32_t begin = THREAD * BYTE_VALUES_PER_THREAD;
    const uint32_t end = begin + BYTE_VALUES_PER_THREAD;
    uint32_t sum_of_run = 0;
    for (uint32_t byte = begin; byte < end; byte++) sum_of_run += histogram[byte];
    if (THREAD == 0) { /* for a line of zeros, where no thread finds a byte */
        choice->below = 0;
        choice->byte = 0;
    }
    uint32_t total;
    uint32_t below = scan_group(scratch, sum_of_run, &total);

    /* The first histogram holds all nonzeros, and so gives the rank of the lower middle. */
    if (is_first) {
        so_far.nonzeros = total;
        so_far.rank = (total - 1) / 2;
    }

    for (uint32_t byte = begin; byte < end; byte++) {
        if (below <= so_far.rank && so_far.rank < below + histogram[byte]) {
            choice->byte = byte;
            choice->below = below;
        }
        below += histogram[byte];
    }
    BARRIER();

    so_far.prefix = (so_far.prefix << BITS_PER_BYTE) | choice->byte;
    so_far.rank -= choice->below;
    BARRIER();
    return so_far;
}

/* The least magnitude above `lower`, for the first thread of the group. It is negated, so that a
 * maximum finds it. */
INLINE double negated_next_above(const binned_axis *axis, segment part, double lower,
                                 LOCAL double *scratch)
{
    double negated = -REAL_INFINITY;
    for (uint32_t k = part.begin + THREAD; k < part.end; k += GROUP_SIZE) {
        double magnitude = magnitude_at(axis, k);
        if (magnitude > lower) negated = larger(negated, -magnitude);
    }
    return fold_maximum(scratch, negated);
}

/* After the last byte, the prefix is the lower middle, and the rank counts among its `equals`. The
 * upper middle is the same number if n is odd or another equal follows, and else `next_above`. */
INLINE void update_by_selection(const binned_axis *axis, uint32_t line, selection found,
                                uint32_t equals, double next_above)
{
    double lower = from_bits(found.prefix);
    bool are_middles_equal = found.nonzeros % 2 == 1 || found.rank + 1 < equals;
    if (found.nonzeros == 0) return;
    double upper = are_middles_equal ? lower : next_above;
    update_by_middles(axis, line, lower, upper);
}

/* One group for each line, from the position `first` on. */
KERNEL select_medians(AXIS_PARAMETERS, uint32_t first)
{
    SHARED uint32_t histogram[BYTE_VALUES], scan_scratch[GROUP_SIZE];
    SHARED byte_choice choice;
    SHARED double fold_scratch[FOLD_SCRATCH];
    BEGIN_AXIS();
    const segment part = line_at(&axis, first + GROUP);

    selection found = {0, 0, 0};
    for (uint32_t known_bits = 0; known_bits < BITS_PER_DOUBLE; known_bits += BITS_PER_BYTE) {
        count_bytes(&axis, part, found.prefix, known_bits, histogram);
        found = choose_byte(found, known_bits == 0, histogram, scan_scratch, &choice);
    }

    double next_above = -negated_next_above(&axis, part, from_bits(found.prefix), fold_scratch);
    if (THREAD == 0) {
        uint32_t equals = histogram[last_byte(found.prefix)];
        update_by_selection(&axis, part.line, found, equals, next_above);
    }
    END_STEP();
}
