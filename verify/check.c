/* How far a point is from being a solution, in the model's own units. */
#include "core/structs.h"
#include "evaluation.h"
#include "model/extensions/sets.h"

#include <stdlib.h>

lpscale_status lpscale_model_check(lpscale_context *context, const lpscale_model *model,
                                   const double *column_values, const double *row_duals,
                                   lpscale_violations *violations)
{
    LPS_REQUIRE(context, model && violations && (column_values || model->columns == 0),
                "model, column_values and violations");
    const double *x = column_values;
    int64_t count = model->rows + model->columns;
    lps_sum *lines = lps_allocate(count, sizeof *lines);
    if (!lines) return LPS_NO_MEMORY(context);
    lpscale_violations found = {sizeof found, LPS_NOWHERE, LPS_NOWHERE, LPS_NOWHERE, LPS_NOWHERE};

    lps_evaluate_point(model, x, lines);
    for (int64_t line = 0; line < count; line++)
        lps_keep_worst(model, line < model->rows ? &found.row : &found.bound, line,
                       lps_violation_of(model, lines, line));
    for (int64_t j = 0; j < model->columns; j++)
        if (model->kinds[j] & LPSCALE_INTEGER)
            lps_keep_worst(model, &found.integrality, model->rows + j, fabs(x[j] - round(x[j])));
    found.set = lps_set_violation(&model->parts, x);
    found.objective = lps_excess(lps_objective_at(model, x), -model->constant);

    if (row_duals) lps_evaluate_duals(model, x, row_duals, lines);
    for (int64_t line = 0; row_duals && line < count; line++) {
        double multiplier = lines[line].value;
        if (isnan(multiplier) || isinf(lps_bound_pushed(model, line, multiplier)))
            lps_keep_worst(model, &found.dual, line, fabs(multiplier));
    }
    free(lines);
    LPS_EXPORT(violations, found, objective);
    return LPSCALE_OK;
}
