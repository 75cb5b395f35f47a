/* The public call: it scales the model, and chooses the loop that suits it. */
#include "core/structs.h"
#include "examine.h"
#include "model/scale.h"
#include "model/solver_limits.h"
#include "model/warnings.h"
#include "platform/platform.h"
#include "result.h"

#include <stdlib.h>

static lpscale_status check_options(lpscale_context *context, lpscale_solve_options *options)
{
    if (!options->method) options->method = "auto";
    if (options->tolerance == 0) options->tolerance = LPS_TOLERANCE;
    if (options->time_limit == 0) options->time_limit = INFINITY;
    if (!(options->tolerance >= 1e-12 && options->tolerance <= 0.01))
        return LPS_BAD_ARGUMENT(context, "the tolerance is %s, but must lie from 1e-12 to 0.01",
                                lps_brief(options->tolerance).text);
    if (!(options->time_limit > 0))
        return LPS_BAD_ARGUMENT(context, "the time limit is %s, but must be positive",
                                lps_brief(options->time_limit).text);
    return LPSCALE_OK;
}

/* A line that allows no value needs no solver, and most solvers would refuse it. */
static bool find_empty_range(lps_search *search)
{
    const lpscale_model *model = search->model;
    lps_evidence *evidence = &search->best.evidence;
    for (int64_t line = 0; line < model->rows + model->columns; line++) {
        int kind = line < model->rows ? 0 : model->kinds[line - model->rows];
        const lpscale_model *from = kind ? search->given.lp : model; /* with whole bounds */
        double lower = lps_lower_of(from, line), upper = lps_upper_of(from, line);
        bool is_empty =
            lower == INFINITY || upper == -INFINITY || lower - upper > LPS_ROUND_OFF * fabs(lower);
        if (!is_empty || kind & LPSCALE_SEMICONTINUOUS ||
            lps_role_of(model, line) & LPS_IS_SWITCHED)
            continue;
        lpscale_place place = lps_place_of(model, line, lps_lower_of(model, line));
        LPS_CONCLUDE(&evidence->judgement, LPSCALE_INFEASIBLE,
                     "No %s lies from %s to %s, as %s asks.", kind ? "whole number" : "number",
                     lps_precise(place.value).text, lps_precise(lps_upper_of(model, line)).text,
                     lps_describe_place(model, place).text);
        evidence->judgement.proved = true;
        evidence->conflict = lps_take_copy(&evidence->arena, &place, 1, 0, sizeof place);
        evidence->conflict_count = 1;
        return true;
    }
    return false;
}

/* Most solvers refuse a model without columns. Its one point is optimal, or misses a row. */
static lpscale_status solve_without_columns(lps_search *search)
{
    const lpscale_model *model = search->model;
    double *zeros, *ray;
    if (!LPS_TAKE(&search->arena, zeros, model->rows) ||
        !LPS_TAKE(&search->arena, ray, model->rows))
        return LPS_NO_MEMORY(search->runner->context);
    for (int64_t i = 0; i < model->rows; i++)
        ray[i] = (model->row_lower[i] > 0) - (model->row_upper[i] < 0);
    lpscale_answer answer = {.column_values = zeros,
                             .row_duals = zeros,
                             .dual_ray = ray,
                             .claim = LPSCALE_CLAIMS_OPTIMAL};
    return lps_assess(search, answer, NULL, -1, &search->best);
}

static lpscale_status solve_once(lps_search *search)
{
    lps_arena arena = {0};
    lps_run_result run;
    lps_task task = {"model", search->given.method, search->given.lp, .is_last_resort = true};
    lpscale_status status = lps_run_solver(search->runner, &arena, task, &run);
    if (status == LPSCALE_OK) status = lps_consider_run(search, search->given, &run);
    lps_free_arena(&arena);
    return status;
}

static lpscale_status search_for_answer(lps_search *search, bool is_solver_alone)
{
    const lpscale_model *model = search->model;
    if (find_empty_range(search)) return LPSCALE_OK;
    if (model->columns == 0) return solve_without_columns(search);
    lps_warn_of_solver_limits(search->runner->context, search->scaled.lp,
                              is_solver_alone ? "the model" : "the scaled model");
    if (is_solver_alone) return solve_once(search);
    bool has_linear_rows = model->parts.term_count == model->parts.objective_terms;
    return lps_is_continuous(model) && has_linear_rows ? lps_solve_continuous(search)
                                                       : lps_solve_discrete(search);
}

lpscale_status lpscale_solve(lpscale_context *context, const lpscale_model *model,
                             lpscale_solver_callback solver, void *data,
                             const lpscale_solve_options *options, lpscale_result **result)
{
    LPS_REQUIRE(context, model && solver && result, "model, solver and result");
    *result = NULL;
    lpscale_solve_options own;
    LPS_TRY(lps_import(context, "lpscale_solve_options", options, &own, sizeof own));
    LPS_TRY(check_options(context, &own));
    lps_runner runner = {context, solver, data, .deadline = lps_seconds_now() + own.time_limit,
                         .patience = INFINITY};
    lps_search search = {0};
    lpscale_factors *factors = NULL, *ones = lps_unit_factors(model);
    if (!ones) return LPS_NO_MEMORY(context);
    lps_publish_factors(ones);

    lps_form scaled = {own.method}, given = {"none", ones};
    lpscale_status status =
        lps_find_factors(context, model, own.method, own.scaling, &factors, NULL);
    scaled.factors = factors;
    if (status == LPSCALE_ERROR_RANGE) {
        lps_warn(context, "%s; the model is solved as given", context->message);
        scaled = given;
        status = LPSCALE_OK;
    }
    if (status == LPSCALE_OK)
        status = lps_start_search(&search, &runner, model, own.tolerance, scaled, given);
    if (status == LPSCALE_OK)
        status = search_for_answer(&search, lps_is_word(lps_span_of(own.method), "none"));
    if (status == LPSCALE_OK && !(*result = lps_make_result(&search)))
        status = LPS_NO_MEMORY(context);
    lps_end_search(&search);
    free(runner.attempts);
    lpscale_factors_free(factors);
    lpscale_factors_free(ones);
    return status;
}
