/* The words of the status, by which kernels tell each other and the host what they found. shape.h
 * lists them.
 *
 * NOWHERE has all bits set, so the AND of some words is NOWHERE only if each of them is. Unlike a
 * chain of comparisons, that lets no load wait for another.
 *
 * No kernel changes the words by which it decides to return early. So all threads of a launch
 * decide alike, and none is left alone at a barrier. */

INLINE bool has_bad_matrix(GLOBAL const uint32_t *status)
{
    uint32_t all_words = status[BAD_OFFSET(MAIN_COPY)] & status[BAD_OFFSET(TRANSPOSED_COPY)] &
                         status[BAD_ENTRY(MAIN_COPY)] & status[BAD_ENTRY(TRANSPOSED_COPY)];
    return all_words != NOWHERE || status[CHECKSUM(MAIN_COPY)] != status[CHECKSUM(TRANSPOSED_COPY)];
}

/* For a kernel that writes the caller's arrays, after all checks have ended. */
INLINE bool has_any_fault(GLOBAL const uint32_t *status)
{
    uint32_t all_words = NOWHERE;
    for (uint32_t word = 0; word < FAULT_WORDS; word++) all_words &= status[word];
    return all_words != NOWHERE;
}

/* Whether a pass has nothing to do, because the matrix is bad or an earlier pass has converged.
 * `pass` counts from 0 since the host last cleared the count of moving passes. */
INLINE bool is_halted(GLOBAL const uint32_t *status, uint32_t pass)
{
    if (has_bad_matrix(status)) return true;
    return pass > 0 && status[MOVING_PASSES(pass - 1)] < pass;
}

INLINE bool is_in_range(double magnitude)
{
    return magnitude > 0 && magnitude < REAL_INFINITY;
}

/* Tests the bits without the sign, since most cards are slow at fp64. */
INLINE bool is_nonzero(double x)
{
    return (to_bits(x) << 1) != 0;
}

/* A product a * r * s fits in a double if all three lie between 2^-300 and 2^300. */
#define SAFE_EXPONENT 300

/* Whether |x| lies outside those bounds, as 0 and NaN do. */
INLINE bool is_far_from_one(double x)
{
    int level = level_of_bits(to_bits(x));
    return level < LEVEL_OF_POWER(-SAFE_EXPONENT) || level > LEVEL_OF_POWER(SAFE_EXPONENT);
}

/* Tells the status of a new factor that is near the ends of the range of doubles, or beyond. */
INLINE void check_factor(GLOBAL uint32_t *status, uint32_t axis_number, uint32_t line,
                         double factor)
{
    if (!is_far_from_one(factor)) return;
    ATOMIC_OR(&status[IS_NEAR_LIMITS], 1U);
    if (!is_in_range(factor)) ATOMIC_MIN(&status[BAD_FACTOR(axis_number)], line);
}
