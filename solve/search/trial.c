#include "trial.h"

#include "core/structs.h"
#include "platform/platform.h"
#include "search.h"
#include "solve.h"
#include "solve/basis/condition.h"

#include <stdlib.h>

/* A method that takes a number out of range leaves the model as given, with the method "none". A
 * solve goes on with that, but a trial must fail, since it would measure no scaling at all. */
static lpscale_status scale_by_method(lps_runner *runner, lps_arena *arena,
                                      lps_scaled_lp *scaled_lp)
{
    lpscale_context *context = runner->context;
    bool is_scaled = runner->scaling != LPS_NO_SCALING;
    LPS_TRY(lps_scale_for_solver(runner, arena, runner->model, is_scaled, scaled_lp));
    if (is_scaled && strcmp(scaled_lp->method, "none") == 0)
        return LPS_FAIL(context, LPSCALE_ERROR_RANGE, "%s takes a number of the model out of range",
                        runner->options.method);

    /* The user's options may be in the objective's units, and each method must get them all. */
    if (!runner->solver->wishes.keeps_objective) return LPSCALE_OK;
    return lps_restore_objective(context, arena, runner->model, scaled_lp);
}

static bool has_optimal_basis(const lpscale_model *lp, const lpscale_reply *reply)
{
    bool is_linear = lps_is_continuous(lp) && !lp->parts.term_count;
    return is_linear && reply->claim == LPSCALE_CLAIMS_OPTIMAL && reply->row_basis;
}

static lpscale_status judge(const lps_runner *runner, const lpscale_reply *reply,
                            lpscale_trial *trial)
{
    lpscale_answer answer = lps_answer_from(reply);
    answer.tolerance = runner->options.tolerance;
    lps_question about_own_point = {.has_loose_goal = runner->has_loose_goal};
    lps_budget budget = lps_grant(runner, LPS_PROOF);
    lps_finding finding;
    LPS_TRY(lps_examine(&budget, runner->model, &answer, about_own_point, &finding));
    trial->verdict = finding.judgement.verdict;
    trial->proved = finding.judgement.proved;
    lps_append(trial->reason, sizeof trial->reason, "%s", finding.judgement.reason);
    lps_free_arena(&finding.arena);
    return LPSCALE_OK;
}

static lpscale_status run_once(lps_runner *runner, lps_arena *arena, lpscale_trial *trial)
{
    lps_task task = {.purpose = "model", .is_whole = true};
    LPS_TRY(scale_by_method(runner, arena, &task.scaled_lp));

    /* The time limit is for the solver alone, and not for the scaling or the judging. */
    lps_run run;
    runner->deadline = lps_seconds_now() + runner->options.time_limit;
    LPS_TRY(lps_run_solver(runner, arena, task, &run));
    runner->deadline = INFINITY;
    lpscale_reply *reply = &run.reply;
    trial->stop = reply->stop;
    trial->claim = reply->claim;
    trial->iterations = reply->iterations;
    trial->seconds = runner->attempts[run.attempt].view.seconds;

    const lpscale_model *lp = task.scaled_lp.lp;
    if (has_optimal_basis(lp, reply))
        LPS_TRY(lps_estimate_condition(runner->context, lp, reply->row_basis, reply->column_basis,
                                       &trial->condition));
    lps_unscale_reply(task.scaled_lp, reply);
    return judge(runner, reply, trial);
}

lpscale_status lps_try_method(lpscale_context *context, const lpscale_model *model,
                              const lps_solver *solver, const lpscale_solve_options *options,
                              lpscale_trial *trial)
{
    lps_runner runner;
    LPS_TRY(lps_start_runner(context, model, solver, options, &runner));
    lps_arena arena = {0};
    lpscale_trial own = {.size = sizeof own, .condition = NAN};
    lpscale_status status = run_once(&runner, &arena, &own);
    if (status == LPSCALE_OK) LPS_EXPORT(trial, own, reason);
    lps_free_arena(&arena);
    free(runner.attempts);
    return status;
}
