/* Measuring a solver's own numbers against a tolerance. This is stricter with a point than the
 * checker is, since it asks a small row for a small violation. No proof rests on it. */
#ifndef LPS_POINT_H
#define LPS_POINT_H

#include "solve/check/verdict.h"

/* By the answer's own tolerance and precision, or else by what is usual for such a model. */
lps_standard lps_standard_for(const lpscale_model *model, const lpscale_answer *answer);

/* As solvers mean a tolerance: an error may be that small in itself, or beside its terms. */
static inline lps_standard lps_loosened(lps_standard standard)
{
    standard.precision = fmax(standard.precision, standard.tolerance);
    standard.floor = standard.tolerance;
    return standard;
}

lpscale_judgement lps_nothing_measured(void);

/* Rounds the integer columns of `x`, and takes what is nearly 0 for 0 where a column is
 * semicontinuous or in a set. Sets the judgement's integrality and set. */
void lps_settle_choices(const lpscale_model *model, lps_standard standard, double *x,
                        lpscale_judgement *found);

/* Moves `x` onto the bounds that it nearly meets, and sets the judgement's row, bound and
 * objective. `exact` is NULL, or a point that is known to hold, which shows how large each row's
 * terms are meant to be. */
lps_flaw lps_measure_point(lps_arena *arena, const lpscale_model *model, lps_standard standard,
                           const double *exact, double *x, lpscale_judgement *found);

/* For a point that the checker has passed: sets the judgement's row, and moves nothing. */
void lps_measure_rows(lps_arena *arena, const lpscale_model *model, const double *x,
                      lpscale_judgement *found);

/* Whether the answer's objective, if it states one, is that of its point. */
bool lps_objectives_agree(const lpscale_model *model, const lpscale_answer *answer,
                          double tolerance);

typedef struct {
    double gap;         /* what might still be gained, over the objective */
    double bound;       /* on the optimum */
    lpscale_place sign; /* the largest multiplier against an infinite bound, over its terms */
} lps_duality;

/* For a continuous model. `x` may be NULL, unless there are quadratic terms. A wrong sign
 * counts only beyond the floor. */
lps_duality lps_measure_duals(lps_arena *arena, const lpscale_model *model, const double *x,
                              const double *y, double floor);

#endif
