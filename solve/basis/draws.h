/* Random errors of the size of the model's rounding. Solving with them shows, to first order, how
 * far that rounding could move a result. */
#ifndef LPS_DRAWS_H
#define LPS_DRAWS_H

#include "lu.h"
#include "solve/rounding.h"

enum { LPS_MANTISSA_BITS = 52 }; /* of a double */

/* Adds `size` times LPS_DRAWS random numbers from -1 to 1, which depend on the seed alone. */
static inline void lps_add_draws(double *draws, uint64_t seed, double size)
{
    /* A multiplicative hash, whose 64 bits are then read as four signed numbers of 16. */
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
    uint64_t mantissa = bits & ((UINT64_C(1) << LPS_MANTISSA_BITS) - 1);
    lps_add_draws(draws, mantissa, LPS_ROUNDING * number * factor);
}

static inline double lps_largest_draw(const double *draws)
{
    double largest = 0;
    for (int k = 0; k < LPS_DRAWS; k++)
        if (fabs(draws[k]) > largest) largest = fabs(draws[k]);
    return largest;
}

#endif
