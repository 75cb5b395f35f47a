#include "scale.h"

#include "auto.h"
#include "balance.h"
#include "core/matrix.h"
#include "core/stages.h"
#include "core/structs.h"
#include "extensions/quadratic.h"
#include "extensions/quadratic_scaling.h"
#include "solver_limits.h"
#include "warnings.h"

#include <stdlib.h>

static lpscale_status run_method(lps_run *run, const lps_pipeline *pipeline,
                                 const lpscale_model *model, lpscale_factors *factors)
{
    const double *start = run->start[LPSCALE_COLUMNS];
    for (int64_t j = 0; start && j < model->columns; j++)
        if (model->kinds[j] & LPSCALE_INTEGER && start[j] != 1)
            return LPS_BAD_ARGUMENT(
                run->context, "the integer column %.200s must start from the factor 1, not %s",
                lps_column_name(model, j), lps_brief(start[j]).text);
    run->problem.r = factors->r;
    run->problem.s = factors->s;
    if (pipeline->automatic) {
        LPS_TRY(lps_scale_automatically(run, model, factors));
        return lps_check_vectors_fit(run->context, model, factors);
    }
    LPS_TRY(model->parts.term_count ? lps_run_quadratic_pipeline(run, pipeline, model)
                                    : lps_run_pipeline(run, pipeline));
    if (pipeline->balance && !lps_balance(model, &run->problem, factors))
        return LPS_NO_MEMORY(run->context);
    const lpscale_magnitudes *after = &run->report.after;
    bool at_risk =
        !run->wants_magnitudes || after->min <= LPS_HIGHS_DROPS || after->max >= LPS_HIGHS_REJECTS;
    if (at_risk) LPS_TRY(lps_check_range(run->context, &model->matrix, factors->r, factors->s));
    LPS_TRY(lps_check_vectors_fit(run->context, model, factors));
    lps_warn_of_method(run->context, model, factors, at_risk);
    return LPSCALE_OK;
}

void lps_scale_numbers(lpscale_model *model, const lpscale_factors *factors)
{
    const double *r = factors->r, *s = factors->s;
    for (int64_t i = 0; i < model->rows; i++) {
        model->row_lower[i] *= r[i];
        model->row_upper[i] *= r[i];
    }
    for (int64_t j = 0; j < model->columns; j++) {
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            model->values[k] = model->values[k] * r[model->indices[k]] * s[j];
        model->cost[j] = model->cost[j] * s[j] * factors->objective;
        model->column_lower[j] /= s[j];
        model->column_upper[j] /= s[j];
    }
    lps_scale_terms(&model->parts, factors);
    model->constant *= factors->objective;
    lps_publish_model(model);
}

lpscale_status lps_find_factors(lpscale_context *context, const lpscale_model *model,
                                const char *method, const lpscale_options *options,
                                lpscale_factors **factors, lpscale_report *report)
{
    *factors = NULL;
    lps_pipeline pipeline;
    lps_run run;
    LPS_TRY(lps_parse_method(context, method, &pipeline));
    uint8_t *fixed = lps_allocate(model->columns, 1);
    lpscale_factors *found = lps_unit_factors(model);
    lpscale_status status = lps_start_run(&run, context, &model->matrix, options, report != NULL);
    if (status == LPSCALE_OK && !(fixed && found)) status = LPS_NO_MEMORY(context);
    if (status == LPSCALE_OK) {
        /* Integer columns are fixed too. */
        bool any = false;
        for (int64_t j = 0; j < model->columns; j++) {
            fixed[j] = (run.problem.fixed_columns && run.problem.fixed_columns[j]) ||
                       model->kinds[j] & LPSCALE_INTEGER;
            any |= fixed[j];
        }
        run.problem.fixed_columns = any ? fixed : NULL;
        status = run_method(&run, &pipeline, model, found);
    }
    lps_end_run(&run);
    free(fixed);
    if (status != LPSCALE_OK) {
        lpscale_factors_free(found);
        return status;
    }
    lps_publish_factors(found);
    LPS_EXPORT(report, run.report, reserved);
    *factors = found;
    return LPSCALE_OK;
}

lpscale_status lpscale_model_scale(lpscale_context *context, lpscale_model *model,
                                   const char *method, const lpscale_options *options,
                                   lpscale_factors **factors, lpscale_report *report)
{
    LPS_REQUIRE(context, model && factors, "model and factors");
    LPS_TRY(lps_find_factors(context, model, method, options, factors, report));
    lps_scale_numbers(model, *factors);
    return LPSCALE_OK;
}
