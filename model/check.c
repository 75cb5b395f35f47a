/* How far a point is from being a solution. */
#include "core/structs.h"
#include "model.h"

#include <math.h>
#include <stdlib.h>

static void keep_worst(lpscale_place *worst, int64_t row, int64_t column, double violation)
{
    if (isnan(violation)) violation = INFINITY;
    if (violation > worst->value) *worst = (lpscale_place){row, column, violation};
}

static double distance(double value, double lower, double upper)
{
    return value >= lower && value <= upper ? 0 : fmax(lower - value, value - upper);
}

/* In a minimisation a positive multiplier needs a lower bound, and a negative one an upper. */
static double dual_violation(const lpscale_model *model, double multiplier, double lower,
                             double upper)
{
    if (model->maximize) multiplier = -multiplier;
    return distance(multiplier, isinf(upper) ? 0 : -INFINITY, isinf(lower) ? 0 : INFINITY);
}

static void check_column(const lpscale_model *model, int64_t j, double value,
                         lpscale_violations *found)
{
    double outside = distance(value, model->column_lower[j], model->column_upper[j]);
    if (model->kinds[j] & LPSCALE_SEMICONTINUOUS) outside = fmin(outside, fabs(value));
    keep_worst(&found->bound, -1, j, outside);
    if (model->kinds[j] & LPSCALE_INTEGER)
        keep_worst(&found->integrality, -1, j, fabs(value - round(value)));
    found->objective += model->cost[j] * value;
}

static void check_duals(const lpscale_model *model, const double *y, lpscale_place *worst)
{
    for (int64_t i = 0; i < model->rows; i++)
        keep_worst(worst, i, -1,
                   dual_violation(model, y[i], model->row_lower[i], model->row_upper[i]));
    for (int64_t j = 0; j < model->columns; j++) {
        double reduced = model->cost[j];
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            reduced -= model->values[k] * y[model->indices[k]];
        keep_worst(worst, -1, j,
                   dual_violation(model, reduced, model->column_lower[j], model->column_upper[j]));
    }
}

lpscale_status lpscale_model_check(lpscale_context *context, const lpscale_model *model,
                                   const double *column_values, const double *row_duals,
                                   lpscale_violations *violations)
{
    LPS_REQUIRE(context, model && violations && (column_values || model->columns == 0),
                "model, column_values and violations");
    double *activity = lps_allocate_zeros(model->rows, sizeof *activity);
    if (!activity) return LPS_NO_MEMORY(context);
    const lpscale_place none = {-1, -1, 0};
    lpscale_violations found = {sizeof found, none, none, none, none, model->constant};
    for (int64_t j = 0; j < model->columns; j++) {
        check_column(model, j, column_values[j], &found);
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            activity[model->indices[k]] += model->values[k] * column_values[j];
    }
    for (int64_t i = 0; i < model->rows; i++)
        keep_worst(&found.row, i, -1,
                   distance(activity[i], model->row_lower[i], model->row_upper[i]));
    free(activity);
    if (row_duals) check_duals(model, row_duals, &found.dual);
    LPS_EXPORT(violations, found, objective);
    return LPSCALE_OK;
}
