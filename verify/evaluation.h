/* A point and its duals, worked out in a model. Lines are numbered rows first, and then columns. */
#ifndef LPS_EVALUATION_H
#define LPS_EVALUATION_H

#include "model/model.h"
#include "sum.h"

/* A sum for each line: the activities, and then `x` itself. */
void lps_evaluate_point(const lpscale_model *model, const double *x, lps_sum *lines);
/* A sum for each line: `y`, and then the reduced costs. `x` is needed only for quadratic terms. */
void lps_evaluate_duals(const lpscale_model *model, const double *x, const double *y,
                        lps_sum *lines);
/* Without the constant. */
lps_sum lps_objective_at(const lpscale_model *model, const double *x);

/* The value that the line allows and that is nearest to the point's. */
double lps_nearest_allowed(const lpscale_model *model, const lps_sum *point, int64_t line);
/* How far the point's value lies from that. */
double lps_violation_of(const lpscale_model *model, const lps_sum *point, int64_t line);
/* The bound that a multiplier pushes against, which must be finite unless the multiplier is 0. */
double lps_bound_pushed(const lpscale_model *model, int64_t line, double multiplier);
/* Of the finite ones. */
double lps_largest_bound(const lpscale_model *model);
/* Whether the model has no integer columns or the like, so that duals can prove an optimum. */
bool lps_is_continuous(const lpscale_model *model);

#define LPS_NOWHERE ((lpscale_place){-1, -1, 0})
/* NaN counts as infinite. */
void lps_keep_worst(const lpscale_model *model, lpscale_place *worst, int64_t line,
                    double violation);

#endif
