/* Numbers that are not quite what was meant: decimals that were cut off, and round-off in place of
 * 0. PuLP writes 2/3 as 0.666666666667, and beside 1.5 that opens a ray which nobody meant. What
 * such digits could undo does not overrule a solver. */
#ifndef LPS_TYPED_DIGITS_H
#define LPS_TYPED_DIGITS_H

#include "arena.h"
#include "model/model.h"

#include <math.h>

/* Whether an entry or a cost is round-off, beside the largest of its column or of all costs. */
bool lps_is_noise(double number, double largest);

static inline double lps_largest_of(const double *numbers, int64_t count)
{
    double largest = 0;
    for (int64_t k = 0; k < count; k++) largest = fmax(largest, fabs(numbers[k]));
    return largest;
}

/* A copy with 0 for all round-off. It is the model itself if that has none, and NULL when memory is
 * out. */
const lpscale_model *lps_without_noise(lps_arena *arena, const lpscale_model *model);

/* How far a number may be from what was meant, in a conflict: half a unit in the last of six to
 * nine digits. Fewer are taken as meant, and more as nine. */
double lps_cut_decimals_of(double number);

/* Whether such numbers explain all that the objective gains from `start` to `end`, at the duals y
 * of the worse of the two. For a ray, `start` is NULL. */
bool lps_gains_by_typed_digits(const lpscale_model *model, const double *y, const double *start,
                               const double *end);

#endif
