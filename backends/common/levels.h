/* The rules of "auto", written once for every backend, in C, OpenCL C and CUDA at once.
 *
 * "auto" is the default method. It centres the logarithms of each line's *active* entries on 0:
 * the nonzeros that are neither round-off nor in a fixed column. Then it undoes any scaling that
 * *endangers* an entry: that takes it past a limit at which solvers drop or reject it.
 *
 * The level of a magnitude is the top of its bits: the base-2 logarithm in sixteenths, near enough,
 * plus LEVEL_OF_ONE. Zero has the level 0. A factor's shift is its level less LEVEL_OF_ONE, and
 * scaling adds shifts to levels. Integers add up alike in any order, so all devices agree.
 *
 * Whoever includes this defines INLINE and the types of stdint.h. */
#ifndef LPS_LEVELS_H
#define LPS_LEVELS_H

#define LEVEL_BITS 48 /* the bits of a double that lie below its level */
#define OCTAVE 16 /* levels in a factor of 2; `& -OCTAVE` rounds a shift down to a power of two */
#define LEVEL_OF_ONE (1023 * OCTAVE)
#define LEVEL_OF_POWER(exponent) (LEVEL_OF_ONE + OCTAVE * (exponent)) /* of 2^exponent */
#define BEYOND_LEVELS (1 << 20)                                       /* serves as infinity */
#define LARGEST_SHIFT (1000 * OCTAVE)

/* Rounded up, so that only zero has the level 0. */
INLINE int level_of_bits(uint64_t bits)
{
    const uint64_t below_level = ((uint64_t)1 << LEVEL_BITS) - 1;
    uint64_t without_sign = bits << 1 >> 1;
    return (int)((without_sign + below_level) >> LEVEL_BITS);
}

/* The bits of the factor that has this shift. */
INLINE uint64_t bits_of_shift(int shift)
{
    return (uint64_t)(shift + LEVEL_OF_ONE) << LEVEL_BITS;
}

INLINE int lower_level(int a, int b)
{
    return a < b ? a : b;
}

INLINE int higher_level(int a, int b)
{
    return a > b ? a : b;
}

/* The shifts that lie within the limits on factors. */
INLINE int least_shift(uint64_t min_factor_bits)
{
    return higher_level(level_of_bits(min_factor_bits) - LEVEL_OF_ONE, -LARGEST_SHIFT);
}

INLINE int greatest_shift(uint64_t max_factor_bits)
{
    return lower_level((int)(max_factor_bits >> LEVEL_BITS) - LEVEL_OF_ONE, LARGEST_SHIFT);
}

/* ---- Round-off: an entry that is tiny in both of its lines, which units cannot explain ------- */

/* An entry is tiny in a line if its level is below the line's *cutoff*. That lies this far below
 * the line's largest entry: at about 1e-11 of it. */
#define ROUND_OFF_DEPTH (36 * OCTAVE)

/* A line's only entry has nothing to be compared with, and is tiny below about 1e-13. Such a line
 * has IS_LONE in the place of a cutoff. */
#define LONE_CUTOFF LEVEL_OF_POWER(-43)
#define IS_LONE (-BEYOND_LEVELS)

/* A fixed row's units are meant as they are, so its entries are compared with 1. */
#define FIXED_ROW_CUTOFF (LEVEL_OF_ONE - ROUND_OFF_DEPTH)

/* From the count and the greatest level of a line's nonzeros outside the fixed columns. */
INLINE int cutoff_of(bool has_several, int greatest)
{
    return has_several ? greatest - ROUND_OFF_DEPTH : IS_LONE;
}

INLINE bool is_below_cutoff(int level, int cutoff)
{
    return level < (cutoff == IS_LONE ? LONE_CUTOFF : cutoff);
}

/* An entry that is alone in both of its lines is never round-off. */
INLINE bool is_round_off(int level, int cutoff, int crossing_cutoff)
{
    return is_below_cutoff(level, cutoff) && is_below_cutoff(level, crossing_cutoff) &&
           (cutoff != IS_LONE || crossing_cutoff != IS_LONE);
}

/* ---- LPSCALE_RULE_LIFT ----------------------------------------------------------------------- */

/* For a row in which no entry is active. `greatest` is the greatest level of its entries in fixed
 * columns, or 0 if it has none. The row is scaled up, never down, by the power of two that brings
 * that entry nearest to 1. */
INLINE int lifted_shift(int old, int greatest, int greatest_allowed)
{
    int wanted = lower_level(LEVEL_OF_ONE - greatest + OCTAVE / 2, greatest_allowed);
    return greatest > 0 ? higher_level(old, wanted & -OCTAVE) : old;
}

/* ---- LPSCALE_RULE_PROTECT -------------------------------------------------------------------- */

/* The levels of 1e-9, 1e-12 and 1e-14, where solvers drop entries, and of 1e15, where they fail. */
#define HIGHS_DROP_LEVEL (LEVEL_OF_POWER(-30) + 2)
#define GLPK_DROP_LEVEL (LEVEL_OF_POWER(-40) + 2)
#define CLP_DROP_LEVEL (LEVEL_OF_POWER(-47) + 7)
#define HIGHS_REJECT_LEVEL (LEVEL_OF_POWER(49) + 13)

/* How low an entry may go: to just above the next limit below it. In a fixed column, one that HiGHS
 * keeps may not shrink at all, since the column's values cannot grow to make up for that. */
INLINE int floor_of(int level, bool in_fixed_column)
{
    if (in_fixed_column && level >= HIGHS_DROP_LEVEL) return level;

    /* The highest limit that the entry has not passed yet. Below all, it stays far from underflow.
     */
    int limit = LEVEL_OF_POWER(-500);
    if (level >= HIGHS_DROP_LEVEL)
        limit = HIGHS_DROP_LEVEL;
    else if (level >= GLPK_DROP_LEVEL)
        limit = GLPK_DROP_LEVEL;
    else if (level >= CLP_DROP_LEVEL)
        limit = CLP_DROP_LEVEL;
    return lower_level(level, limit + 1);
}

/* How high an entry may go: to just below where solvers fail, or no higher if it is beyond. */
INLINE int ceiling_of(int level)
{
    return higher_level(level, HIGHS_REJECT_LEVEL - 1);
}

/* From an entry's level as given and as scaled. */
INLINE bool is_endangered(int level, int scaled, bool in_fixed_column)
{
    return scaled < floor_of(level, in_fixed_column) || scaled > ceiling_of(level);
}

/* `least` and `greatest` are the shifts that the line's entries allow. Every step is towards 0,
 * where no entry is endangered, so repeating the rule comes to an end. */
INLINE int protected_shift(int old, int least, int greatest)
{
    if (old < 0) {
        int least_power = (least + OCTAVE - 1) & -OCTAVE;
        return lower_level(0, higher_level(old, least_power));
    }
    int greatest_power = greatest & -OCTAVE;
    return higher_level(0, lower_level(old, greatest_power));
}

#endif
