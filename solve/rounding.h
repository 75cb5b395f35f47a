/* The rounding of the model's own numbers.
 *
 * A whole number is exact. Any other was typed in decimals or computed, and may be off by a few
 * units in its last place. Exact arithmetic alone would be wrong: supplies of 0.1 and 0.2 must meet
 * a demand of 0.3. */
#ifndef LPS_ROUNDING_H
#define LPS_ROUNDING_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define LPS_ROUNDING 0x1p-50      /* the width of that error, as a share of the number */
#define LPS_UNIT_ROUNDOFF 0x1p-53 /* the relative error of one rounding to the nearest double */

/* From 2^53 on every double is whole, and so may well have been rounded. */
static inline bool lps_is_exact(double number)
{
    if (fabs(number) < 0x1p53) return number == (double)(int64_t)number;
    return isinf(number);
}

/* The most by which rounding may have moved a number. */
static inline double lps_rounding_of(double number)
{
    return lps_is_exact(number) ? 0 : LPS_ROUNDING / 2 * fabs(number);
}

/* The bounds of an integer column. One of 2.9999999999 means 3, as it does to solvers. */
#define LPS_NEARLY_WHOLE 1e-9

static inline double lps_whole_lower(double lower)
{
    return ceil(lower - LPS_NEARLY_WHOLE) + 0.0; /* the sum turns -0 into 0 */
}

static inline double lps_whole_upper(double upper)
{
    return floor(upper + LPS_NEARLY_WHOLE);
}

#endif
