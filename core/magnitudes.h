/* Statistics of magnitudes, gathered on the host. */
#ifndef LPS_MAGNITUDES_H
#define LPS_MAGNITUDES_H

#include "context.h"

/* Adds a number to totals of base-2 logarithms, which start as zeros, unless it is 0
 * or infinite. */
void lps_add_magnitude(lpscale_totals *totals, double value);

/* Adds a magnitude to the count and the range alone. */
static inline void lps_widen(lpscale_magnitudes *range, double magnitude)
{
    if (range->count == 0 || magnitude < range->min) range->min = magnitude;
    if (magnitude > range->max) range->max = magnitude;
    range->count++;
}

/* (sum x^2 - (sum x)^2 / n) / n, which rounding can make slightly negative. */
double lps_variance_of(const lpscale_totals *totals);

/* Turns totals of base-2 logarithms into the public form. */
lpscale_magnitudes lps_magnitudes_of(const lpscale_totals *totals);

#endif
