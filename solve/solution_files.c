/* Checking and judging a solver's solution file. */
#include "core/structs.h"
#include "evaluation.h"
#include "model/formats/solution/solution.h"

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
                          .status = view->status};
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
