#include "result.h"

#include "evaluation.h"
#include "model/formats/solution/solution.h"

#include <stdlib.h>

struct lpscale_result {
    const lpscale_model *model;
    lps_evidence evidence;
    lps_attempt *attempts;
    lpscale_result_arrays view;
};

static double *values_of(lps_arena *arena, const lps_sum *sums, int64_t count)
{
    double *values = lps_take(arena, count, sizeof *values);
    for (int64_t k = 0; values && k < count; k++) values[k] = sums[k].value + 0.0;
    return values;
}

/* A run says only which lines are basic. The others lie at the side that the point shows. */
static void describe_basis(lpscale_result *result, const uint8_t *is_basic, const lps_sum *point)
{
    const lpscale_model *model = result->model;
    uint8_t *basis;
    int64_t count = 0;
    if (!LPS_TAKE(&result->evidence.arena, basis, model->rows + model->columns)) return;
    for (int64_t line = 0; line < model->rows + model->columns; line++) {
        double below = fabs(point[line].value - lps_lower_of(model, line)),
               above = fabs(point[line].value - lps_upper_of(model, line));
        count += is_basic[line] == LPSCALE_BASIC;
        basis[line] = is_basic[line] == LPSCALE_BASIC ? LPSCALE_BASIC
                      : isinf(below) && isinf(above)  ? LPSCALE_AT_ZERO
                      : above < below                 ? LPSCALE_AT_UPPER
                                                      : LPSCALE_AT_LOWER;
    }
    if (count != model->rows) return;
    result->view.row_basis = basis;
    result->view.column_basis = basis + model->rows;
}

static void describe_point(lpscale_result *result, const uint8_t *basis)
{
    const lpscale_model *model = result->model;
    lps_evidence *evidence = &result->evidence;
    lps_sum *lines;
    if (!LPS_TAKE(&evidence->arena, lines, model->rows + model->columns)) return;
    lps_evaluate_point(model, evidence->x, lines);
    result->view.column_values = evidence->x;
    result->view.row_activities = values_of(&evidence->arena, lines, model->rows);
    if (!evidence->y) return;
    if (basis) describe_basis(result, basis, lines);
    lps_evaluate_duals(model, evidence->x, evidence->y, lines);
    result->view.row_duals = evidence->y;
    result->view.reduced_costs = values_of(&evidence->arena, lines + model->rows, model->columns);
}

lpscale_result *lps_make_result(lps_search *search)
{
    lpscale_result *result = calloc(1, sizeof *result);
    if (!result) return NULL;
    lps_runner *runner = search->runner;
    lps_evidence *evidence = &result->evidence;
    result->model = search->model;
    *evidence = search->best.evidence;
    result->attempts = runner->attempts;
    search->best.evidence.arena = (lps_arena){0};
    runner->attempts = NULL;

    result->view =
        (lpscale_result_arrays){.judgement = &evidence->judgement,
                                .primal_ray = evidence->primal_ray,
                                .dual_ray = evidence->dual_ray,
                                .conflict = evidence->conflict_count ? evidence->conflict : NULL,
                                .conflict_count = evidence->conflict_count,
                                .attempt_count = (int)runner->count,
                                .kept_attempt = (int)search->best.attempt};
    lpscale_outcome verdict = evidence->judgement.verdict;
    if (verdict >= LPSCALE_INFEASIBLE) evidence->judgement.objective = NAN;
    if (evidence->x && evidence->judgement.is_feasible && verdict != LPSCALE_INFEASIBLE)
        describe_point(result, search->best.basis);
    for (int64_t k = 0; k < runner->count; k++) {
        lps_attempt *attempt = &result->attempts[k];
        attempt->view.reason = attempt->reason;
        LPS_OWN(&evidence->arena, attempt->view.method, (int64_t)strlen(attempt->view.method), 1);
    }
    if (!evidence->arena.is_exhausted) return result;
    lpscale_result_free(result);
    return NULL;
}

void lpscale_result_free(lpscale_result *result)
{
    if (!result) return;
    lps_free_arena(&result->evidence.arena);
    free(result->attempts);
    free(result);
}

const lpscale_result_arrays *lpscale_result_view(const lpscale_result *result)
{
    return result ? &result->view : NULL;
}

const lpscale_attempt *lpscale_result_attempt(const lpscale_result *result, int index)
{
    bool is_there = result && index >= 0 && index < result->view.attempt_count;
    return is_there ? &result->attempts[index].view : NULL;
}

lpscale_status lpscale_result_write(lpscale_context *context, const lpscale_result *result,
                                    const char *format, const char *path)
{
    LPS_REQUIRE(context, result && format && path, "result, format and path");
    const lpscale_result_arrays *view = &result->view;
    if (!view->column_values)
        return LPS_BAD_ARGUMENT(context, "there is no point to write; the verdict is %s",
                                lpscale_outcome_name(view->judgement->verdict));
    /* Readers of these formats expect no duals beside integer columns. */
    bool has_duals = lps_is_continuous(result->model);
    lpscale_solution_arrays point = {.format = format,
                                     .rows = result->model->rows,
                                     .columns = result->model->columns,
                                     .column_values = view->column_values,
                                     .row_activities = view->row_activities,
                                     .row_duals = has_duals ? view->row_duals : NULL,
                                     .reduced_costs = has_duals ? view->reduced_costs : NULL,
                                     .column_basis = view->column_basis,
                                     .row_basis = view->row_basis,
                                     .objective = view->judgement->objective,
                                     .claim = view->judgement->verdict == LPSCALE_OPTIMAL
                                                  ? LPSCALE_CLAIMS_OPTIMAL
                                                  : LPSCALE_CLAIMS_STOPPED};
    return lps_write_point(context, result->model, &point, path);
}
