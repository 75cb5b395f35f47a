#include "magnitudes.h"

#include <math.h>

void lps_add_magnitude(lpscale_totals *totals, double value)
{
    double magnitude = fabs(value);
    if (magnitude == 0 || isinf(magnitude)) return;
    double logarithm = magnitude == 1 ? 0 : log2(magnitude);
    if (totals->count == 0 || magnitude < totals->min) totals->min = magnitude;
    if (magnitude > totals->max) totals->max = magnitude;
    totals->count++;
    totals->sum += logarithm;
    totals->sum_of_squares += logarithm * logarithm;
}

double lps_variance_of(const lpscale_totals *totals)
{
    if (totals->count == 0) return 0;
    return (totals->sum_of_squares - totals->sum * totals->sum / totals->count) / totals->count;
}

lpscale_magnitudes lps_magnitudes_of(const lpscale_totals *totals)
{
    if (totals->count == 0) return (lpscale_magnitudes){0};
    double to_base_10 = log10(2); /* log10 x = log2 x * log10 2 */
    double mean = totals->sum / totals->count;
    double variance = fmax(0, lps_variance_of(totals));
    return (lpscale_magnitudes){.count = (int64_t)totals->count,
                                .min = totals->min,
                                .max = totals->max,
                                .log_mean = mean * to_base_10,
                                .log_variance = variance * to_base_10 * to_base_10};
}
