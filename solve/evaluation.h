/* A point and its duals, worked out in a model. A line is a row or a column, and lines are numbered
 * rows first. The simplex method calls them variables, and numbers them alike. */
#ifndef LPS_EVALUATION_H
#define LPS_EVALUATION_H

#include "model/model.h"
#include "sum.h"

/* z = (A x, x), with the rows' quadratic terms. */
void lps_evaluate_point(const lpscale_model *model, const double *x, lps_sum *z);

/* multipliers = (y, c - A'y), with the gradients of the quadratic terms. Only those need `x`. */
void lps_evaluate_duals(const lpscale_model *model, const double *x, const double *y,
                        lps_sum *multipliers);

/* c'x + x'Q x / 2, without the constant. */
lps_sum lps_objective_at(const lpscale_model *model, const double *x);

/* The same with the constant. */
static inline double lps_full_objective_at(const lpscale_model *model, const double *x)
{
    return lps_excess(lps_objective_at(model, x), -model->constant);
}

/* The factor that turns the objective into one to minimise. */
static inline double lps_sense_of(const lpscale_model *model)
{
    return model->maximize ? -1 : 1;
}

/* By how much the first objective is worse than the second. */
static inline double lps_loss(const lpscale_model *model, double objective, double other)
{
    return model->maximize ? other - objective : objective - other;
}

/* The value that the line allows and that is nearest to z's. */
double lps_nearest_allowed(const lpscale_model *model, const lps_sum *z, int64_t line);
/* How far z's value lies from that. */
double lps_violation_of(const lpscale_model *model, const lps_sum *z, int64_t line);
/* The bound that a multiplier pushes against. It is infinite for one of the wrong sign. */
double lps_bound_pushed(const lpscale_model *model, int64_t line, double multiplier);
/* The largest magnitude among the finite bounds of all lines. */
double lps_largest_bound(const lpscale_model *model);

/* Whether the model has no integer columns, semicontinuous ones or sets. */
bool lps_is_continuous(const lpscale_model *model);

static inline bool lps_has_quadratic_rows(const lpscale_model *model)
{
    return model->parts.term_count > model->parts.objective_terms;
}

/* Whether duals can prove an optimum. */
static inline bool lps_has_duals(const lpscale_model *model)
{
    return lps_is_continuous(model) && !lps_has_quadratic_rows(model);
}

#define LPS_NOWHERE ((lpscale_place){.row = -1, .column = -1})
/* Makes `worst` this line, if its violation is larger. NaN counts as infinite. */
void lps_keep_worst(const lpscale_model *model, lpscale_place *worst, int64_t line,
                    double violation);

#endif
