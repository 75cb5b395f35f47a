/* Scaling a whole model. */
#include "balance.h"
#include "core/auto.h"
#include "core/matrix.h"
#include "harm.h"

#include <stdlib.h>

/* Solvers' tolerances are absolute. A solution that is spread over many columns has values far
 * below its right-hand sides, so with those at 1 the tolerance would be a large part of it. */
static const lps_centres automatic_centres = {.quantities = 6, .costs = 4};

/* The caller's fixed columns and the integer ones. Returns NULL when memory is out. */
static uint8_t *fixed_columns(const lpscale_model *model, const uint8_t *given, bool *any)
{
    uint8_t *fixed = lps_allocate(model->columns, 1);
    for (int64_t j = 0; fixed && j < model->columns; j++) {
        fixed[j] = (given && given[j]) || (model->kinds[j] & LPSCALE_INTEGER);
        *any |= fixed[j];
    }
    return fixed;
}

static lpscale_status find_automatically(lps_run *run, const lpscale_model *model,
                                         lpscale_factors *factors)
{
    LPS_TRY(lps_run_auto(run));
    run->report.left_alone = run->report.left_alone && lps_vectors_are_well_scaled(model);
    if (run->report.left_alone) return LPSCALE_OK;
    lps_balance(model, &run->problem, automatic_centres, factors);
    if (!lps_protect_vectors(model, factors)) return LPSCALE_OK;
    while (lps_protect_entries(&model->matrix, factors->r, factors->s) ||
           lps_protect_vectors(model, factors))
        LPS_TRY(lps_progress(run->context, "scale", -1));
    run->report.after = lps_scaled_magnitudes(&model->matrix, factors->r, factors->s);
    return LPSCALE_OK;
}

static lpscale_status find_factors(lps_run *run, const lps_pipeline *pipeline,
                                   const lpscale_model *model, lpscale_factors *factors)
{
    run->problem.r = factors->r;
    run->problem.s = factors->s;
    if (pipeline->automatic) {
        LPS_TRY(find_automatically(run, model, factors));
        return lps_report_harm(run->context, model, factors, false);
    }
    LPS_TRY(lps_run_pipeline(run, pipeline));
    if (pipeline->balance) lps_balance(model, &run->problem, (lps_centres){0, 0}, factors);
    bool at_risk = !run->wants_magnitudes || !lps_is_within_solver_limits(&run->report.after);
    if (at_risk) LPS_TRY(lps_check_range(run->context, &model->matrix, factors->r, factors->s));
    return lps_report_harm(run->context, model, factors, at_risk);
}

static void apply(lpscale_model *model, const lpscale_factors *factors)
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
    model->constant *= factors->objective;
    lps_publish_model(model);
}

lpscale_status lpscale_model_scale(lpscale_context *context, lpscale_model *model,
                                   const char *method, const lpscale_options *options,
                                   lpscale_factors **factors, lpscale_report *report)
{
    LPS_REQUIRE(context, model && factors, "model and factors");
    *factors = NULL;
    lps_pipeline pipeline;
    lps_run run;
    LPS_TRY(lps_parse_method(context, method, &pipeline));
    LPS_TRY(lps_prepare_run(&run, context, &model->matrix, options, report != NULL));
    bool any_fixed = false;
    uint8_t *fixed = fixed_columns(model, run.problem.fixed_columns, &any_fixed);
    run.problem.fixed_columns = any_fixed ? fixed : NULL;
    lpscale_factors *found = lps_unit_factors(model);
    lpscale_status status =
        fixed && found ? find_factors(&run, &pipeline, model, found) : LPS_NO_MEMORY(context);
    free(fixed);
    if (status != LPSCALE_OK) {
        lpscale_factors_free(found);
        return status;
    }
    apply(model, found);
    lps_publish_factors(found);
    lps_export(report, &run.report, sizeof run.report);
    *factors = found;
    return LPSCALE_OK;
}
