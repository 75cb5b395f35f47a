/* How far a point is from being a solution, in the model's own units. */
#include "core/structs.h"
#include "model/extensions/sets.h"
#include "solve/evaluation.h"

#include <stdlib.h>

static void measure_point(const lpscale_model *model, const double *x, lps_sum *z,
                          lpscale_violations *found)
{
    lps_evaluate_point(model, x, z);
    for (int64_t i = 0; i < model->rows; i++)
        lps_keep_worst(model, &found->row, i, lps_violation_of(model, z, i));
    for (int64_t j = 0; j < model->columns; j++) {
        int64_t line = model->rows + j;
        lps_keep_worst(model, &found->bound, line, lps_violation_of(model, z, line));
        if (model->kinds[j] & LPSCALE_INTEGER)
            lps_keep_worst(model, &found->integrality, line, fabs(x[j] - round(x[j])));
    }
    found->set = lps_set_violation(&model->parts, x);
    found->objective = lps_full_objective_at(model, x);
}

static void measure_duals(const lpscale_model *model, const double *x, const double *y,
                          lps_sum *multipliers, lpscale_violations *found)
{
    lps_evaluate_duals(model, x, y, multipliers);
    for (int64_t line = 0; line < model->rows + model->columns; line++) {
        double m = multipliers[line].value;
        if (isnan(m) || isinf(lps_bound_pushed(model, line, m)))
            lps_keep_worst(model, &found->dual, line, fabs(m));
    }
}

lpscale_status lpscale_model_check(lpscale_context *context, const lpscale_model *model,
                                   const double *column_values, const double *row_duals,
                                   lpscale_violations *violations)
{
    LPS_REQUIRE(context, model && violations && (column_values || model->columns == 0),
                "model, column_values and violations");
    lps_sum *lines = lps_allocate(model->rows + model->columns, sizeof *lines);
    if (!lines) return LPS_NO_MEMORY(context);
    lpscale_violations found = {.size = sizeof found,
                                .row = LPS_NOWHERE,
                                .bound = LPS_NOWHERE,
                                .integrality = LPS_NOWHERE,
                                .dual = LPS_NOWHERE};
    measure_point(model, column_values, lines, &found);
    if (row_duals) measure_duals(model, column_values, row_duals, lines, &found);
    free(lines);
    LPS_EXPORT(violations, found, objective);
    return LPSCALE_OK;
}
