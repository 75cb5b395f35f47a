/* How far a point is from being a solution, in the model's own units. */
#include "core/structs.h"
#include "evaluation.h"
#include "extensions/sets.h"

#include <stdlib.h>

static bool check_point(const lpscale_model *model, const double *x, lpscale_violations *found)
{
    lps_sum *lines = lps_evaluate_point(model, x);
    if (!lines) return false;
    for (int64_t line = 0; line < model->rows + model->columns; line++)
        lps_keep_worst(model, line < model->rows ? &found->row : &found->bound, line,
                       lps_violation_of(model, lines, line));
    for (int64_t j = 0; j < model->columns; j++)
        if (model->kinds[j] & LPSCALE_INTEGER)
            lps_keep_worst(model, &found->integrality, model->rows + j, fabs(x[j] - round(x[j])));
    found->set = lps_set_violation(&model->parts, x, NULL);
    found->objective = lps_objective_at(model, x).value;
    free(lines);
    return true;
}

static bool check_duals(const lpscale_model *model, const double *x, const double *y,
                        lpscale_place *worst)
{
    lps_sum *lines = lps_evaluate_duals(model, x, y, 1);
    if (!lines) return false;
    for (int64_t line = 0; line < model->rows + model->columns; line++) {
        double multiplier = lines[line].value;
        if (isnan(multiplier) || isinf(lps_side_pushed(model, line, multiplier)))
            lps_keep_worst(model, worst, line, fabs(multiplier));
    }
    free(lines);
    return true;
}

lpscale_status lpscale_model_check(lpscale_context *context, const lpscale_model *model,
                                   const double *column_values, const double *row_duals,
                                   lpscale_violations *violations)
{
    LPS_REQUIRE(context, model && violations && (column_values || model->columns == 0),
                "model, column_values and violations");
    const lpscale_place none = {-1, -1, 0};
    lpscale_violations found = {
        .size = sizeof found, .row = none, .bound = none, .integrality = none, .dual = none};
    if (!check_point(model, column_values, &found) ||
        (row_duals && !check_duals(model, column_values, row_duals, &found.dual)))
        return LPS_NO_MEMORY(context);
    LPS_EXPORT(violations, found, objective);
    return LPSCALE_OK;
}
