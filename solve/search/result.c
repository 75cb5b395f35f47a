#include "result.h"

#include "model/formats/solution/solution.h"
#include "shrink.h"

#include <stdlib.h>

struct lpscale_result {
    const lpscale_model *model;
    lps_finding finding;
    lps_attempt *attempts;
    lpscale_big_m *big_ms;
    lpscale_result_arrays view;
};

static double *values_of(lps_arena *arena, const lps_sum *sums, int64_t count)
{
    double *values;
    if (!LPS_TAKE(arena, values, count)) return NULL;
    for (int64_t k = 0; k < count; k++) values[k] = sums[k].value + 0.0; /* which is never -0 */
    return values;
}

static void describe_point(lpscale_result *result)
{
    const lpscale_model *model = result->model;
    lps_finding *finding = &result->finding;
    lps_certificate numbers = finding->numbers;
    lps_sum *lines;
    if (!LPS_TAKE(&finding->arena, lines, model->rows + model->columns)) return;
    lps_evaluate_point(model, numbers.x, lines);
    result->view.column_values = numbers.x;
    result->view.row_activities = values_of(&finding->arena, lines, model->rows);
    if (!numbers.y || !finding->judgement.is_feasible) return;

    /* The reduced costs are those that the checker saw. */
    lps_sum *reduced_costs = lines + model->rows;
    lps_evaluate_duals(model, numbers.x, numbers.y, lines);
    for (int64_t j = 0; j < model->columns; j++)
        if (lps_vanishes(reduced_costs[j])) reduced_costs[j].value = 0;
    result->view.row_duals = numbers.y;
    result->view.reduced_costs = values_of(&finding->arena, reduced_costs, model->columns);
    if (!finding->basis || !finding->facts.is_continuous) return;
    result->view.row_basis = finding->basis;
    result->view.column_basis = finding->basis + model->rows;
}

/* Only what bears on the verdict is handed over. */
static void describe_finding(lpscale_result *result)
{
    lps_finding *finding = &result->finding;
    lpscale_judgement *judgement = &finding->judgement;
    lpscale_result_arrays *view = &result->view;
    view->judgement = judgement;
    switch (judgement->verdict) {
    case LPSCALE_INFEASIBLE:
        view->dual_ray = finding->numbers.dual_ray;
        view->conflict = finding->conflict_count ? finding->conflict : NULL;
        view->conflict_count = finding->conflict_count;
        judgement->objective = NAN;
        break;
    case LPSCALE_UNBOUNDED:
        if (judgement->is_feasible) describe_point(result);
        if (judgement->proved) view->primal_ray = finding->numbers.primal_ray;
        judgement->objective = NAN;
        break;
    case LPSCALE_UNKNOWN: judgement->objective = NAN; break;
    default:
        if (finding->numbers.x) describe_point(result);
    }
}

static double bound_of(const lps_search *search)
{
    const lps_finding *best = &search->best;
    if (!best->judgement.proved) return search->bound;
    if (best->judgement.verdict != LPSCALE_OPTIMAL) return NAN;
    return lps_proved_bound(search->model, &best->candidate, best->facts.checks);
}

static void publish_attempts(lpscale_result *result)
{
    for (int k = 0; k < result->view.attempt_count; k++) {
        lps_attempt *attempt = &result->attempts[k];
        attempt->view.reason = attempt->reason;
        attempt->view.status = attempt->status;
        int64_t length = (int64_t)strlen(attempt->view.method); /* the caller's, which may go */
        LPS_OWN(&result->finding.arena, attempt->view.method, length, 1);
    }
}

lpscale_result *lps_make_result(lps_search *search)
{
    lpscale_result *result = malloc(sizeof *result);
    if (!result) return NULL;
    lps_runner *runner = search->runner;
    *result = (lpscale_result){.model = runner->users_model,
                               .finding = search->best,
                               .attempts = runner->attempts,
                               .view = {.attempt_count = (int)runner->attempt_count,
                                        .kept_attempt = (int)search->best.attempt,
                                        .bound = bound_of(search),
                                        .solver = runner->solver->name,
                                        .solution_format = runner->solver->solution_format}};

    /* The result owns these from here on. */
    search->best.arena = (lps_arena){0};
    runner->attempts = NULL;

    lps_arena *arena = &result->finding.arena;
    describe_finding(result);
    publish_attempts(result);
    result->big_ms =
        lps_list_big_ms(arena, search->model, search->region, &result->view.big_m_count);
    if (!arena->is_exhausted) return result;
    lpscale_result_free(result);
    return NULL;
}

void lpscale_result_free(lpscale_result *result)
{
    if (!result) return;
    lps_free_arena(&result->finding.arena);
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
    bool is_there = result && index >= 0 && index < result->view.big_m_count;
    return is_there ? &result->big_ms[index] : NULL;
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
                                     .claim = LPSCALE_CLAIMS_STOPPED};
    if (view->judgement->verdict == LPSCALE_OPTIMAL) point.claim = LPSCALE_CLAIMS_OPTIMAL;
    return lps_write_point(context, result->model, &point, path);
}
