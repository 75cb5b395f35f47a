/* The words of the status, by which kernels tell each other and the host what they found. */

/* These two are the same for all threads of a launch, since no kernel that asks changes them. */
INLINE bool has_bad_input(GLOBAL const uint32_t *status)
{
    uint32_t places =
        status[BAD_OFFSET(0)] & status[BAD_OFFSET(1)] & status[BAD_ENTRY(0)] & status[BAD_ENTRY(1)];
    return places != NOWHERE || status[CHECKSUM(0)] != status[CHECKSUM(1)];
}

/* For a kernel that writes the caller's arrays, after all checks have ended. */
INLINE bool has_any_fault(GLOBAL const uint32_t *status)
{
    uint32_t places = NOWHERE;
    for (uint32_t word = 0; word < FAULT_WORDS; word++) places &= status[word];
    return places != NOWHERE;
}

/* `pass` counts from the host's last look. It has nothing to do if the one before it converged. */
INLINE bool is_halted(GLOBAL const uint32_t *status, uint32_t pass)
{
    return has_bad_input(status) || (pass > 0 && status[MOVING_PASSES(pass - 1)] < pass);
}

INLINE bool is_in_range(double magnitude)
{
    return magnitude > 0 && magnitude < REAL_INFINITY;
}

/* By its bits, since most cards are slow at fp64. */
INLINE bool is_nonzero(double x)
{
    return to_bits(x) << 1 != 0;
}

/* The product of three numbers that are not extreme is in range. 0 and NaN are extreme. */
INLINE bool is_extreme(double x)
{
    int level = level_of_bits(to_bits(x));
    return level < LEVEL_OF_POWER(-300) || level > LEVEL_OF_POWER(300);
}

/* `axis_number` is an lpscale_axis. */
INLINE void check_factor(GLOBAL uint32_t *status, uint32_t axis_number, uint32_t line,
                         double factor)
{
    if (!is_extreme(factor)) return;
    ATOMIC_OR(&status[HAS_EXTREMES], 1U);
    if (!is_in_range(factor)) ATOMIC_MIN(&status[BAD_FACTOR(axis_number)], line);
}
