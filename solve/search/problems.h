/* Further problems for a solver. Each lives in an arena, and is NULL when memory is out. */
#ifndef LPS_PROBLEMS_H
#define LPS_PROBLEMS_H

#include "solve/derived.h"

/* Minimises the sum of the linear rows' violations. If that is not 0, the duals are a Farkas ray,
 * and if it is, the first columns are a feasible point. */
lpscale_model *lps_least_violation(lps_arena *arena, const lpscale_model *model);

/* [A -I] (x, a) = 0: each row has a column for its activity, which has the row's bounds. */
lpscale_model *lps_with_activities(lps_arena *arena, const lpscale_model *lp);

/* The dual of a linear minimisation. It has a column for each finite bound, and `line_of` receives
 * the rows and columns that those belong to. */
lpscale_model *lps_dual_problem(lps_arena *arena, const lpscale_model *lp, int64_t **line_of);

/* The points of a linear program that are at least as good as `objective`: it has one more row. */
lpscale_model *lps_with_cutoff(lps_arena *arena, const lpscale_model *lp, double objective);

#endif
