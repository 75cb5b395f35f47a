#include "result.h"

#include "model/formats/solution/solution.h"
#include "shrink.h"
#include "verify/evaluation.h"

#include <stdlib.h>

struct lpscale_result {
    const lpscale_model *model;
    lps_evidence evidence;
    lps_attempt *attempts;
    lpscale_big_m *big_ms;
    lpscale_result_arrays view;
};

static double *values_of(lps_arena *arena, const lps_sum *sums, int64_t count)
{
    double *values = lps_take(arena, count, sizeof *values);
    for (int64_t k = 0; values && k < count; k++) values[k] = sums[k].value + 0.0;
    return values;
}

static void describe_point(lpscale_result *result)
{
    const lpscale_model *model = result->model;
    lps_evidence *evidence = &result->evidence;
    lps_sum *lines;
    if (!LPS_TAKE(&evidence->arena, lines, model->rows + model->columns)) return;
    lps_evaluate_point(model, evidence->x, lines);
    result->view.column_values = evidence->x;
    result->view.row_activities = values_of(&evidence->arena, lines, model->rows);
    if (!evidence->y || !evidence->judgement.is_feasible) return;
    lps_evaluate_duals(model, evidence->x, evidence->y, lines);
    /* The proof knows which are 0, and these sums of rounded duals do not. */
    const lps_number *d = evidence->y == evidence->proof.y ? evidence->proof.d : NULL;
    for (int64_t v = model->rows; d && v < model->rows + model->columns; v++)
        lines[v].value = model->maximize ? -d[v].value : d[v].value;
    result->view.row_duals = evidence->y;
    result->view.reduced_costs = values_of(&evidence->arena, lines + model->rows, model->columns);
    if (!evidence->basis || !lps_is_continuous(model)) return;
    result->view.row_basis = evidence->basis;
    result->view.column_basis = evidence->basis + model->rows;
}

static double bound_of(const lps_search *search)
{
    const lps_evidence *best = &search->best.evidence;
    if (!best->judgement.proved) return search->bound;
    if (best->judgement.verdict != LPSCALE_OPTIMAL) return NAN;
    return best->proof.objective + (search->model->maximize ? best->proof.gap : -best->proof.gap);
}

lpscale_result *lps_make_result(lps_search *search)
{
    lpscale_result *result = calloc(1, sizeof *result);
    if (!result) return NULL;
    lps_runner *runner = search->runner;
    lps_evidence *evidence = &result->evidence;
    *result = (lpscale_result){runner->users_model, search->best.evidence, runner->attempts};
    result->view =
        (lpscale_result_arrays){.judgement = &evidence->judgement,
                                .primal_ray = evidence->primal_ray,
                                .dual_ray = evidence->dual_ray,
                                .conflict = evidence->conflict_count ? evidence->conflict : NULL,
                                .conflict_count = evidence->conflict_count,
                                .attempt_count = (int)runner->count,
                                .kept_attempt = (int)search->best.attempt,
                                .bound = bound_of(search),
                                .solver = runner->solver->name,
                                .solution_format = runner->solver->solution_format};
    search->best.evidence.arena = (lps_arena){0};
    runner->attempts = NULL;

    lpscale_outcome verdict = evidence->judgement.verdict;
    bool has_point =
        verdict == LPSCALE_WRONG || verdict == LPSCALE_FEASIBLE || verdict == LPSCALE_OPTIMAL;
    if (!has_point) evidence->judgement.objective = NAN;
    if (evidence->x &&
        (has_point || (verdict == LPSCALE_UNBOUNDED && evidence->judgement.is_feasible)))
        describe_point(result);
    result->big_ms = lps_list_big_ms(&evidence->arena, search->model, search->problem,
                                     &result->view.big_m_count);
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

const lpscale_big_m *lpscale_result_big_m(const lpscale_result *result, int64_t index)
{
    return result && index >= 0 && index < result->view.big_m_count ? &result->big_ms[index] : NULL;
}

lpscale_status lpscale_result_write(lpscale_context *context, const lpscale_result *result,
                                    const char *format, const char *path)
{
    LPS_REQUIRE(context, result && format && path, "result, format and path");
    const lpscale_result_arrays *view = &result->view;
    if (!view->column_values || !view->judgement->is_feasible)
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
