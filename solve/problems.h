/* The problems that are derived from a model. Each lives in an arena, shares with the model what it
 * does not change, and is NULL when memory is out. */
#ifndef LPS_PROBLEMS_H
#define LPS_PROBLEMS_H

#include "arena.h"
#include "model/factors.h"

/* What a solver gets: scaled, a minimisation without a constant, and with whole bounds on integer
 * columns, since GLPK refuses others. */
lpscale_model *lps_scaled_problem(lps_arena *arena, const lpscale_model *model,
                                  const lpscale_factors *factors);

/* The linear rows and the bounds, without an objective: a relaxation of the model. */
lpscale_model *lps_constraints_alone(lps_arena *arena, const lpscale_model *model);

/* The model itself, but for its objective. */
lpscale_model *lps_without_objective(lps_arena *arena, const lpscale_model *model);

/* The linear program that is left once every discrete choice is made as at `x`. */
lpscale_model *lps_with_choices_fixed(lps_arena *arena, const lpscale_model *model,
                                      const double *x);

/* The directions in which any feasible point can move for ever, cut off at `box`. Columns in sets
 * or in quadratic terms, and semicontinuous ones, do not move. */
lpscale_model *lps_recession_cone(lps_arena *arena, const lpscale_model *model, double box);

/* Minimises the violation of the rows of lps_constraints_alone. If that is not 0, its duals are a
 * Farkas ray. Without `misses` it is the sum of the violations. With them it is the share of these
 * amounts by which the rows are still missed, and a vertex then shows one conflict, not several. */
lpscale_model *lps_least_violation(lps_arena *arena, const lpscale_model *constraints,
                                   const double *misses);

/* [A -I] (x, a) = 0: each row has a column for its activity, which has the row's sides as bounds.
 */
lpscale_model *lps_with_activities(lps_arena *arena, const lpscale_model *lp);

/* The dual of a linear minimisation. It has a column for each finite side, and `line_of` receives
 * the lines that those belong to. */
lpscale_model *lps_dual_problem(lps_arena *arena, const lpscale_model *lp, int64_t **line_of);

#endif
