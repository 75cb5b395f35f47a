/* The loop for a model whose optimum has no certificate: one with integers, sets or quadratic rows.
 * That its choices are the best stays the solver's word. The rest is checked and refined. */
#include "model/solver_limits.h"
#include "problems.h"
#include "search.h"

static bool has_linear_rest(const lpscale_model *model)
{
    for (int64_t j = 0; !model->parts.term_count && j < model->columns; j++)
        if (!(model->kinds[j] & LPSCALE_INTEGER) && model->column_lower[j] < model->column_upper[j])
            return true;
    return false;
}

/* Replaces the solver's point with the best one that has the same choices. */
static lpscale_status adopt(lps_search *search, lps_form form, const lps_search *rest,
                            const lpscale_reply *reply, lps_finding *finding)
{
    const lps_evidence *refined = &rest->best.evidence;
    lpscale_judgement *found = &finding->evidence.judgement;
    if (refined->dual_ray) {
        LPS_CONCLUDE(
            found, LPSCALE_WRONG,
            "The point holds only within the solver's tolerances: once its integer columns "
            "are whole, the rest has no solution.");
        found->is_feasible = false;
    }
    if (!refined->judgement.is_feasible || refined->dual_ray ||
        (!refined->judgement.proved && found->is_feasible))
        return LPSCALE_OK;

    double claimed = found->objective, size = fabs(claimed - search->model->constant),
           loss = (refined->judgement.objective - claimed) * (search->model->maximize ? -1 : 1);
    bool is_as_claimed = fabs(loss) <= (loss > 0 ? LPS_INTEGER_TOLERANCE : LPS_USUAL_GAP) * size +
                                           LPS_HIGHS_DROPS / form.factors->objective;
    lpscale_answer answer = {.column_values = refined->x,
                             .primal_ray = refined->primal_ray,
                             .claim = reply->claim,
                             .status = reply->words};
    lps_finding better;
    LPS_TRY(lps_assess(search, answer, NULL, finding->attempt, &better));
    lps_free_arena(&finding->evidence.arena);
    *finding = better;
    if (refined->y)
        finding->evidence.y = lps_take_copy(&finding->evidence.arena, refined->y,
                                            search->model->rows, 0, sizeof(double));
    if (found->verdict == LPSCALE_OPTIMAL && !is_as_claimed)
        LPS_CONCLUDE(
            found, LPSCALE_FEASIBLE,
            "The point is feasible, but may not be optimal: the solver's objective was %s, "
            "which its own choice of integers does not give.",
            lps_precise(claimed).text);
    return LPSCALE_OK;
}

static lpscale_status refine_rest(lps_search *search, lps_arena *arena, lps_form form,
                                  const lpscale_reply *reply, lps_finding *finding)
{
    const lpscale_model *fixed = lps_with_choices_fixed(arena, search->model, finding->evidence.x);
    if (!fixed) return LPS_NO_MEMORY(search->runner->context);
    lps_runner *runner = search->runner;
    int64_t first = runner->count;
    lps_search rest;
    lpscale_status status =
        lps_start_search(&rest, runner, fixed, search->tolerance, search->scaled, search->given);
    if (status == LPSCALE_OK) status = lps_solve_continuous(&rest);
    if (status == LPSCALE_OK) status = adopt(search, form, &rest, reply, finding);
    for (int64_t k = first; k < runner->count; k++) {
        runner->attempts[k].view.purpose = "rest";
        lps_record_verdict(runner, k, &finding->evidence.judgement);
    }
    lps_end_search(&rest);
    return status;
}

/* `lp` is the form's, or that without its objective. */
static lpscale_status try_problem(lps_search *search, lps_form form, lps_task task)
{
    lps_arena arena = {0};
    lps_run_result run;
    lps_finding finding = {0};
    lpscale_status status = lps_run_solver(search->runner, &arena, task, &run);
    if (task.lp != form.lp && run.reply.claim == LPSCALE_CLAIMS_OPTIMAL)
        run.reply.claim = LPSCALE_CLAIMS_NOTHING;
    if (status == LPSCALE_OK) status = lps_assess_run(search, form, &run, &finding);
    const lpscale_judgement *found = &finding.evidence.judgement;
    bool is_whole = finding.evidence.x && found->integrality.value <= LPS_INTEGER_TOLERANCE;
    if (status == LPSCALE_OK && is_whole && has_linear_rest(search->model) &&
        (found->is_feasible || run.reply.claim <= LPSCALE_CLAIMS_OPTIMAL))
        status = refine_rest(search, &arena, form, &run.reply, &finding);
    if (status == LPSCALE_OK)
        lps_keep(search, finding);
    else
        lps_free_arena(&finding.evidence.arena);
    lps_free_arena(&arena);
    return status;
}

static bool is_settled(const lps_search *search)
{
    return lps_best(search)->proved || lps_best(search)->verdict == LPSCALE_OPTIMAL;
}

static bool may_be_unbounded(const lps_search *search)
{
    return lps_has_claimed(search, LPSCALE_CLAIMS_UNBOUNDED) ||
           lps_has_claimed(search, LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED);
}

/* A claim without a proof stands only if no other run speaks against it. */
static void conclude(lps_search *search)
{
    lpscale_judgement *best = &search->best.evidence.judgement;
    if (best->proved) return;
    if (!best->is_feasible && lps_has_claimed(search, LPSCALE_CLAIMS_INFEASIBLE)) {
        if (lps_has_claimed(search, LPSCALE_CLAIMS_OPTIMAL))
            LPS_CONCLUDE(best, LPSCALE_UNKNOWN,
                         "One run finds the model infeasible, and another gives a point that does "
                         "not quite hold.");
        else
            LPS_CONCLUDE(best, LPSCALE_INFEASIBLE, "The solver finds the model infeasible.");
    } else if (best->is_feasible && best->verdict != LPSCALE_OPTIMAL && may_be_unbounded(search)) {
        /* A linear model that is unbounded has a ray, and none was found. */
        LPS_CONCLUDE(best, search->model->parts.roles ? LPSCALE_UNBOUNDED : LPSCALE_FEASIBLE,
                     "The model has a feasible point, and the solver finds no optimum.");
    }
}

lpscale_status lps_solve_discrete(lps_search *search)
{
    lps_form scaled = search->scaled, given = search->given;
    LPS_TRY(try_problem(search, scaled, (lps_task){"model", scaled.method, scaled.lp}));
    if (is_settled(search)) return LPSCALE_OK;

    bool has_no_point =
        !lps_best(search)->is_feasible && search->claims >> LPSCALE_CLAIMS_INFEASIBLE;
    if (has_no_point) LPS_TRY(lps_seek_conflict(search, scaled));
    if (search->conflict.evidence.judgement.proved) {
        lps_accept_conflict(search);
        return LPSCALE_OK;
    }
    /* Without costs, no model is unbounded. */
    if (may_be_unbounded(search) && !lps_best(search)->is_feasible)
        LPS_TRY(try_problem(search, scaled,
                            (lps_task){"feasibility", scaled.method,
                                       lps_without_objective(&search->arena, scaled.lp)}));
    if (may_be_unbounded(search) && lps_best(search)->is_feasible && !is_settled(search))
        LPS_TRY(lps_seek_ray(search, scaled));
    if (!is_settled(search))
        LPS_TRY(try_problem(search, given,
                            (lps_task){"model", given.method, given.lp, .is_last_resort = true}));
    conclude(search);
    return LPSCALE_OK;
}
