/* A point and its duals, worked out in a model. Lines are numbered rows first, and then columns. */
#ifndef LPS_EVALUATION_H
#define LPS_EVALUATION_H

#include "model.h"

#include <math.h>

/* A sum, and the sum of its terms' magnitudes. */
typedef struct {
    double value, size;
} lps_sum;

static inline void lps_add_term(lps_sum *sum, double term)
{
    sum->value += term;
    sum->size += fabs(term);
}

/* Each of these gives an array with one sum for each line, or NULL when memory is out. */

/* The activities, and then `x` itself. */
lps_sum *lps_evaluate_point(const lpscale_model *model, const double *x);
/* `y` times the sign, and then the reduced costs. `x` is needed only for quadratic terms. */
lps_sum *lps_evaluate_duals(const lpscale_model *model, const double *x, const double *y,
                            double sign);

lps_sum lps_objective_at(const lpscale_model *model, const double *x);

static inline double lps_lower_of(const lpscale_model *model, int64_t line)
{
    return line < model->rows ? model->row_lower[line] : model->column_lower[line - model->rows];
}

static inline double lps_upper_of(const lpscale_model *model, int64_t line)
{
    return line < model->rows ? model->row_upper[line] : model->column_upper[line - model->rows];
}

/* How far the point's value lies outside what the line allows. */
double lps_violation_of(const lpscale_model *model, const lps_sum *point, int64_t line);
/* The side or bound that a multiplier pushes against, which must be finite unless that is 0. */
double lps_side_pushed(const lpscale_model *model, int64_t line, double multiplier);
/* Whether the model has no integer columns or the like, so that duals can prove an optimum. */
bool lps_is_continuous(const lpscale_model *model);

/* NaN counts as infinite. */
void lps_keep_worst(const lpscale_model *model, lpscale_place *worst, int64_t line,
                    double violation);

#endif
