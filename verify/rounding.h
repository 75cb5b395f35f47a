/* The one allowance of a proof: the rounding of the model's own numbers.
 *
 * A whole number is exact. Any other was typed in decimals or computed, and may be off by a few
 * units in its last place. Exact arithmetic alone would be wrong: supplies of 0.1 and 0.2 must meet
 * a demand of 0.3. */
#ifndef LPS_ROUNDING_H
#define LPS_ROUNDING_H

#include "lu.h"

#include <math.h>

#define LPS_ROUNDING 0x1p-50 /* the most that a draw moves a number, as a share of it */

static inline bool lps_is_exact(double number)
{
    return fabs(number) < 0x1p53 ? number == (double)(int64_t)number : isinf(number);
}

/* The most by which rounding may have moved a number. */
static inline double lps_rounding_of(double number)
{
    return lps_is_exact(number) ? 0 : LPS_ROUNDING / 2 * fabs(number);
}

/* Adds `size` times LPS_DRAWS random numbers from -1 to 1, which depend on the seed alone. */
static inline void lps_add_draws(double *draws, uint64_t seed, double size)
{
    uint64_t bits = (seed + 1) * 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 31) * 0xbf58476d1ce4e5b9U;
    bits ^= bits >> 29;
    for (int k = 0; k < LPS_DRAWS; k++) draws[k] += (int16_t)(bits >> 16 * k) * (size * 0x1p-15);
}

/* Adds the errors that rounding might have left in number * factor. Numbers with the same digits
 * were rounded alike, and get the same draws: a thousand tenths err in one direction, and x - x
 * does not err at all. */
static inline void lps_add_rounding(double *draws, double number, double factor)
{
    if (lps_is_exact(number)) return;
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    lps_add_draws(draws, bits & ((UINT64_C(1) << 52) - 1), LPS_ROUNDING * number * factor);
}

static inline double lps_largest_draw(const double *draws)
{
    double largest = 0;
    for (int k = 0; k < LPS_DRAWS; k++)
        if (fabs(draws[k]) > largest) largest = fabs(draws[k]);
    return largest;
}

#endif
