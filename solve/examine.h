/* The checks behind a verdict. docs/verdicts.md states their rules for users.
 *
 * Each takes its numbers in place, and leaves them as they were when they were measured: integers
 * rounded, and noise set to 0. Each works in an arena, and does nothing once that is exhausted. */
#ifndef LPS_EXAMINE_H
#define LPS_EXAMINE_H

#include "arena.h"
#include "evaluation.h"

#define LPS_ROUND_OFF 1e-13 /* of a sum's terms: what a solver's own arithmetic leaves */

typedef struct {
    double tolerance; /* relative */
    double precision; /* the round-off of the numbers given, at least LPS_ROUND_OFF */
} lps_standard;

/* Sets the judgement's row, bound, integrality, set, objective and is_feasible. Returns the largest
 * violation of a row over its own terms alone, which no choice of units changes. */
double lps_examine_point(lps_arena *arena, const lpscale_model *model, lps_standard standard,
                         double *x, lpscale_judgement *found);

typedef struct {
    double gap;         /* what might still be gained, over the objective; may be infinite */
    double likely_gap;  /* the same, if reduced costs within the solvers' tolerance are 0 */
    double bound;       /* on the optimum */
    lpscale_place sign; /* the largest reduced cost against an infinite bound, over its size */
} lps_optimality;

/* For a continuous model. `x` may be NULL, unless there are quadratic terms. */
lps_optimality lps_examine_duals(lps_arena *arena, const lpscale_model *model,
                                 lps_standard standard, const double *x, double *y);

/* Whether `y` combines the linear rows into one that no point within the bounds can meet. Then
 * `conflict`, with room for all lines, receives the lines that take part, and `count` their number.
 */
bool lps_proves_infeasible(lps_arena *arena, const lpscale_model *model, double *y,
                           lpscale_place *conflict, int64_t *count);

/* Whether the objective improves without end along `ray`, from any feasible point. */
bool lps_proves_unbounded(lps_arena *arena, const lpscale_model *model, double *ray);

typedef enum { LPS_CONVEX, LPS_NOT_CONVEX, LPS_TOO_LARGE_TO_TELL } lps_convexity;

/* Of the objective less `y` times the rows. If that is convex, a point that the duals fit is a
 * global optimum. */
lps_convexity lps_examine_convexity(lps_arena *arena, const lpscale_model *model, const double *y);

#endif
