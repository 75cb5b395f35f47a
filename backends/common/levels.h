/* The rules of "auto", written once for every backend, in C, OpenCL C and CUDA at once.
 *
 * The level of a magnitude is the top of its bits: the base-2 logarithm in sixteenths, near enough,
 * plus LEVEL_OF_ONE. Zero has the level 0. A factor's shift is its level less LEVEL_OF_ONE, and
 * scaling adds shifts to levels. Integers add up alike in any order, so all devices agree.
 *
 * Whoever includes this defines INLINE and the types of stdint.h. */
#ifndef LPS_LEVELS_H
#define LPS_LEVELS_H

#define LEVEL_BITS 48 /* of a double lie below its level */
#define OCTAVE 16
#define LEVEL_OF_ONE (1023 * OCTAVE)
#define LEVEL_OF_POWER(exponent) (LEVEL_OF_ONE + OCTAVE * (exponent))
#define BEYOND_LEVELS (1 << 20)
#define LARGEST_SHIFT (1000 * OCTAVE)

/* Rounded up, so that only zero has the level 0. */
INLINE int level_of_bits(uint64_t bits)
{
    return (int)(((bits << 1 >> 1) + (((uint64_t)1 << LEVEL_BITS) - 1)) >> LEVEL_BITS);
}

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

#define ROUND_OFF_DEPTH (36 * OCTAVE)                     /* about 1e-11 of the line's largest */
#define LONE_CUTOFF LEVEL_OF_POWER(-43)                   /* about 1e-13, for a line's only entry */
#define IS_LONE (-BEYOND_LEVELS)                          /* in the place of a cutoff */
#define FIXED_ROW_CUTOFF (LEVEL_OF_ONE - ROUND_OFF_DEPTH) /* its units are meant as they are */

/* From the count and the greatest level of a line's nonzeros outside the fixed columns. */
INLINE int cutoff_of(bool has_several, int greatest)
{
    return has_several ? greatest - ROUND_OFF_DEPTH : IS_LONE;
}

INLINE bool is_below_cutoff(int level, int cutoff)
{
    return level < (cutoff == IS_LONE ? LONE_CUTOFF : cutoff);
}

INLINE bool is_round_off(int level, int cutoff, int crossing_cutoff)
{
    return is_below_cutoff(level, cutoff) && is_below_cutoff(level, crossing_cutoff) &&
           (cutoff != IS_LONE || crossing_cutoff != IS_LONE);
}

/* ---- LPSCALE_RULE_LIFT ----------------------------------------------------------------------- */

/* For a row in which no entry is active, from the greatest level of its entries in fixed columns.
 */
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

/* How low an entry may go: past no further solver's limit. In a fixed column it may not shrink at
 * all, since the column's values cannot grow to make up for that. */
INLINE int floor_of(int level, bool in_fixed_column)
{
    if (in_fixed_column && level >= HIGHS_DROP_LEVEL) return level;
    int limit = level >= HIGHS_DROP_LEVEL  ? HIGHS_DROP_LEVEL
                : level >= GLPK_DROP_LEVEL ? GLPK_DROP_LEVEL
                : level >= CLP_DROP_LEVEL  ? CLP_DROP_LEVEL
                                           : LEVEL_OF_POWER(-500);
    return lower_level(level, limit + 1);
}

INLINE int ceiling_of(int level)
{
    return higher_level(level, HIGHS_REJECT_LEVEL - 1);
}

INLINE bool is_endangered(int level, int scaled, bool in_fixed_column)
{
    return scaled < floor_of(level, in_fixed_column) || scaled > ceiling_of(level);
}

/* `least` and `greatest` are the shifts that the line's entries allow. Every step is towards 0,
 * where no entry is endangered, so repeating the rule comes to an end. */
INLINE int protected_shift(int old, int least, int greatest)
{
    if (old < 0) return lower_level(0, higher_level(old, (least + OCTAVE - 1) & -OCTAVE));
    return higher_level(0, lower_level(old, greatest & -OCTAVE));
}

#endif
