#include "scale.h"

#include "auto/auto.h"
#include "balance.h"
#include "core/matrix.h"
#include "core/stages.h"
#include "core/structs.h"
#include "extensions/quadratic.h"
#include "extensions/quadratic_scaling.h"
#include "shares.h"
#include "solver_limits.h"
#include "warnings.h"

#include <stdlib.h>

/* ---- Finding the factors --------------------------------------------------------------------- */

/* Adds the integer columns to the caller's fixed columns, in `marks`. The problem gets NULL if no
 * column is fixed. */
static void fix_integer_columns(const lpscale_model *model, lpscale_problem *problem,
                                uint8_t *marks)
{
    const int64_t columns = model->columns;
    const uint8_t *kinds = model->kinds;
    const uint8_t *given = problem->fixed_columns;
    uint8_t any = 0;
    for (int64_t j = 0; j < columns; j++) {
        uint8_t mark = kinds[j] & LPSCALE_INTEGER;
        if (given) mark |= given[j];
        marks[j] = mark;
        any |= mark;
    }
    problem->fixed_columns = any ? marks : NULL;
}

static lpscale_status check_starting_factors(const lps_run *run, const lpscale_model *model)
{
    const double *start = run->start[LPSCALE_COLUMNS];
    if (!start) return LPSCALE_OK;
    for (int64_t j = 0; j < model->columns; j++)
        if ((model->kinds[j] & LPSCALE_INTEGER) && start[j] != 1)
            return LPS_BAD_ARGUMENT(
                run->context, "the integer column %.200s must start from the factor 1, not %s",
                lps_column_name(model, j), lps_brief(start[j]).text);
    return LPSCALE_OK;
}

/* Any method but "auto". */
static lpscale_status run_named_method(lps_run *run, const lps_pipeline *pipeline,
                                       const lpscale_model *model, lpscale_factors *factors)
{
    /* The stages that work on the matrix come first, and then those for the costs and bounds. */
    if (model->parts.term_count > 0)
        LPS_TRY(lps_run_quadratic_pipeline(run, pipeline, model));
    else
        LPS_TRY(lps_run_pipeline(run, pipeline));
    if (pipeline->balance && !lps_balance(model, &run->problem, factors))
        return LPS_NO_MEMORY(run->context);
    if (pipeline->scalars) lps_scale_by_norms(model, &run->problem, pipeline->scalars, factors);

    /* Such a method protects no number, so its result is checked. The entries need no look if the
     * run has measured them, and found all within the solvers' limits. */
    const lpscale_magnitudes *after = &run->report.after;
    bool entries_at_risk =
        !run->wants_magnitudes || after->min <= LPS_HIGHS_DROPS || after->max >= LPS_HIGHS_REJECTS;
    if (entries_at_risk)
        LPS_TRY(lps_check_range(run->context, &model->matrix, factors->r, factors->s));
    LPS_TRY(lps_check_vectors_fit(run->context, model, factors));
    lps_warn_of_method(run->context, model, factors, entries_at_risk);
    return LPSCALE_OK;
}

static lpscale_status run_method(lps_run *run, const lps_pipeline *pipeline,
                                 const lpscale_model *model, lpscale_factors *factors)
{
    LPS_TRY(check_starting_factors(run, model));
    run->problem.r = factors->r;
    run->problem.s = factors->s;
    if (!pipeline->automatic) return run_named_method(run, pipeline, model, factors);
    if (pipeline->scalars)
        return LPS_FAIL(run->context, LPSCALE_ERROR_METHOD,
                        "on a model, auto scales the costs and bounds by itself, and cannot be "
                        "mixed with bound-objective");
    return lps_scale_automatically(run, model, factors);
}

/* ---- Applying them --------------------------------------------------------------------------- */

typedef struct {
    lpscale_model *model;
    const lpscale_factors *factors;
    int shares;
    bool with_entries; /* false if the backend has scaled those already */
} scaling_pass;

static void scale_share(const void *job, int index)
{
    const scaling_pass *pass = job;
    const lpscale_model model = *pass->model; /* a copy, which no store below can alias */
    const lps_model_share share = lps_share_of_model(&model, index, pass->shares);
    const double *r = pass->factors->r;
    const double *s = pass->factors->s;
    const double objective = pass->factors->objective;
    for (int64_t i = share.first_row; i < share.end_row; i++) {
        model.row_lower[i] *= r[i];
        model.row_upper[i] *= r[i];
    }
    for (int64_t j = share.first_column; j < share.end_column; j++) {
        double factor = s[j];
        model.cost[j] = model.cost[j] * factor * objective;
        model.column_lower[j] /= factor;
        model.column_upper[j] /= factor;
    }
    if (!pass->with_entries) return;
    for (int64_t j = share.first_column; j < share.end_column; j++)
        for (int64_t k = model.offsets[j]; k < model.offsets[j + 1]; k++)
            model.values[k] = model.values[k] * r[model.indices[k]] * s[j];
}

static void scale_numbers(lpscale_model *model, const lpscale_factors *factors, int threads,
                          bool with_entries)
{
    scaling_pass pass = {.model = model,
                         .factors = factors,
                         .shares = lps_count_shares(model, threads),
                         .with_entries = with_entries};
    lps_run_shares(pass.shares, scale_share, &pass);
    lps_scale_terms(&model->parts, factors);
    model->constant *= factors->objective;
    lps_publish_model(model);
}

void lps_scale_numbers(lpscale_model *model, const lpscale_factors *factors)
{
    scale_numbers(model, factors, 1, true);
}

/* ---- Both ------------------------------------------------------------------------------------ */

/* `in_place` is NULL, or the model itself, which is then scaled. */
static lpscale_status scale(lpscale_context *context, const lpscale_model *model,
                            lpscale_model *in_place, const char *method,
                            const lpscale_options *options, lpscale_factors **factors,
                            lpscale_report *report)
{
    *factors = NULL;
    lps_pipeline pipeline;
    LPS_TRY(lps_parse_method(context, method, &pipeline));

    lps_run run;
    uint8_t *fixed = lps_allocate(model->columns, 1);
    lpscale_factors *found = lps_new_factors(model);
    lpscale_status status = lps_start_run(&run, context, &model->matrix, options, report != NULL);
    if (status == LPSCALE_OK && !(fixed && found)) status = LPS_NO_MEMORY(context);
    if (status == LPSCALE_OK) {
        fix_integer_columns(model, &run.problem, fixed);
        /* Under "auto" the backend scales the entries as it finishes. A named method can still
         * fail after that, and a failure must leave the model as it was. */
        if (in_place && pipeline.automatic) run.problem.scaled = in_place->values;
        status = run_method(&run, &pipeline, model, found);
    }
    lps_end_run(&run);
    free(fixed);
    if (status != LPSCALE_OK) {
        lpscale_factors_free(found);
        return status;
    }

    bool are_entries_scaled = run.problem.scaled != NULL;
    if (in_place) scale_numbers(in_place, found, run.problem.threads, !are_entries_scaled);
    lps_publish_factors(found);
    LPS_EXPORT(report, run.report, reserved);
    *factors = found;
    return LPSCALE_OK;
}

lpscale_status lps_find_factors(lpscale_context *context, const lpscale_model *model,
                                const char *method, const lpscale_options *options,
                                lpscale_factors **factors)
{
    return scale(context, model, NULL, method, options, factors, NULL);
}

lpscale_status lpscale_model_scale(lpscale_context *context, lpscale_model *model,
                                   const char *method, const lpscale_options *options,
                                   lpscale_factors **factors, lpscale_report *report)
{
    LPS_REQUIRE(context, model && factors, "model and factors");
    return scale(context, model, model, method, options, factors, report);
}
