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
    double decades = log10(2);
    return (lpscale_magnitudes){(int64_t)totals->count, totals->min, totals->max,
                                totals->sum / totals->count * decades,
                                fmax(0, lps_variance_of(totals)) * decades * decades};
}
