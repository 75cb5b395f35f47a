/* The public calls that judge an answer as it is. */
#include "core/structs.h"
#include "finding.h"
#include "model/formats/solution/solution.h"

/* There is no run of a solver to measure the budget by, so it grows with the size of the model. */
static lps_budget default_budget(lpscale_context *context, const lpscale_model *model)
{
    const double least_seconds = 0.5;
    const double passes = 1000;
    int64_t entries = model->offsets[model->columns] + model->parts.term_count;
    double work_of_pass = (double)(entries + model->rows + model->columns);
    double seconds = least_seconds + passes * work_of_pass / LPS_WORK_PER_SECOND;
    return lps_budget_of(context, seconds, INFINITY);
}

lpscale_status lpscale_model_judge(lpscale_context *context, const lpscale_model *model,
                                   const lpscale_answer *answer, lpscale_judgement *judgement)
{
    LPS_REQUIRE(context, model && answer && judgement, "model, answer and judgement");
    lpscale_answer own;
    LPS_TRY(lps_import(context, "lpscale_answer", answer, &own, sizeof own));
    if ((unsigned)own.claim > LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED || !(own.tolerance >= 0))
        return LPS_BAD_ARGUMENT(context, "the claim is unknown, or the tolerance is negative");
    lps_finding finding;
    lps_budget budget = default_budget(context, model);
    LPS_TRY(lps_examine(&budget, model, &own, (lps_question){0}, &finding));
    lps_free_arena(&finding.arena);
    LPS_EXPORT(judgement, finding.judgement, reason);
    return LPSCALE_OK;
}

const char *lpscale_outcome_name(lpscale_outcome outcome)
{
    static const char *const names[] = {
        [LPSCALE_WRONG] = "wrong",         [LPSCALE_FEASIBLE] = "feasible",
        [LPSCALE_OPTIMAL] = "optimal",     [LPSCALE_INFEASIBLE] = "infeasible",
        [LPSCALE_UNBOUNDED] = "unbounded", [LPSCALE_UNKNOWN] = "unknown"};
    return (size_t)outcome < LPS_COUNT(names) ? names[outcome] : "";
}

/* With integer columns, duals are those of an LP in which the solver fixed them. Some solvers give
 * none for quadratic rows, and the rest then mean nothing. */
static const double *usable_duals(const lpscale_solution *solution, const lpscale_model *model)
{
    for (int64_t i = 0; i < model->rows; i++)
        if (lps_role_of(model, i) & LPS_HAS_TERMS && !solution->rows.state[i].has_dual) return NULL;
    return lps_is_continuous(model) ? solution->view.row_duals : NULL;
}

lpscale_status lpscale_solution_check(lpscale_context *context, const lpscale_solution *solution,
                                      const lpscale_model *model, lpscale_violations *violations)
{
    lpscale_answer answer = lpscale_empty_answer();
    LPS_TRY(lpscale_solution_answer(context, solution, model, &answer));
    if (!answer.column_values)
        return LPS_BAD_ARGUMENT(context, "the solution has no point to check");
    return lpscale_model_check(context, model, answer.column_values, answer.row_duals, violations);
}

lpscale_status lpscale_solution_answer(lpscale_context *context, const lpscale_solution *solution,
                                       const lpscale_model *model, lpscale_answer *answer)
{
    LPS_REQUIRE(context, solution && model && answer, "solution, model and answer");
    LPS_TRY(lps_check_factors_fit(context, solution->factors, model));
    const lpscale_solution_arrays *view = &solution->view;
    lpscale_answer own = {.size = sizeof own,
                          .column_values = view->column_values,
                          .row_duals = usable_duals(solution, model),
                          .objective = isnan(view->objective) ? NULL : &view->objective,
                          .tolerance = view->tolerance,
                          .objective_slack = view->objective_slack,
                          .claim = view->claim,
                          .precision = view->precision,
                          .status = view->status,
                          .column_basis = view->column_basis,
                          .row_basis = view->row_basis};
    LPS_EXPORT(answer, own, dual_ray);
    return LPSCALE_OK;
}

lpscale_status lpscale_solution_judge(lpscale_context *context, const lpscale_solution *solution,
                                      const lpscale_model *model, lpscale_judgement *judgement)
{
    lpscale_answer answer = lpscale_empty_answer();
    LPS_TRY(lpscale_solution_answer(context, solution, model, &answer));
    return lpscale_model_judge(context, model, &answer, judgement);
}
