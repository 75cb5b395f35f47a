/* Measuring a solver's own numbers against a tolerance. No proof rests on this. */
#ifndef LPS_POINT_H
#define LPS_POINT_H

#include "arena.h"
#include "evaluation.h"

typedef struct {
    double tolerance; /* relative */
    double precision; /* the relative error that arithmetic or printing has left in the numbers */
} lps_standard;

/* Rounds the integer columns of `x`, and takes what is nearly 0 for 0 where a column is
 * semicontinuous or in a set. Sets the judgement's integrality and set. */
void lps_settle_choices(const lpscale_model *model, lps_standard standard, double *x,
                        lpscale_judgement *found);

/* Moves `x` onto the bounds that it nearly meets, and sets the judgement's row, bound, objective
 * and is_feasible. `exact` is NULL, or a point that is known to hold, which shows how large each
 * row's terms are meant to be. */
void lps_measure_point(lps_arena *arena, const lpscale_model *model, lps_standard standard,
                       const double *exact, double *x, lpscale_judgement *found);

typedef struct {
    double gap;         /* what might still be gained, over the objective */
    double bound;       /* on the optimum */
    lpscale_place sign; /* the largest multiplier against an infinite bound, over its terms */
} lps_duality;

/* For a continuous model. `x` may be NULL, unless there are quadratic terms. */
lps_duality lps_measure_duals(lps_arena *arena, const lpscale_model *model, const double *x,
                              const double *y);

#endif
