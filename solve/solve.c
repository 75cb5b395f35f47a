#include "solve.h"

#include "core/methods.h"
#include "core/structs.h"
#include "model/warnings.h"
#include "platform/platform.h"
#include "result.h"
#include "steps.h"

#include <stdlib.h>

static lpscale_status check_options(lpscale_context *context, lpscale_solve_options *options)
{
    if (options->tolerance == 0) options->tolerance = LPS_TOLERANCE;
    if (options->time_limit == 0) options->time_limit = INFINITY;
    if (!(options->tolerance >= 1e-12 && options->tolerance <= 0.01))
        return LPS_BAD_ARGUMENT(context, "the tolerance is %s, but must lie from 1e-12 to 0.01",
                                lps_brief(options->tolerance).text);
    if (!(options->time_limit > 0))
        return LPS_BAD_ARGUMENT(context, "the time limit is %s, but must be positive",
                                lps_brief(options->time_limit).text);
    if ((options->gap && !(*options->gap >= 0)) ||
        (options->absolute_gap && !(*options->absolute_gap >= 0)))
        return LPS_BAD_ARGUMENT(context, "a gap must be at least 0");
    if (options->threads < 0)
        return LPS_BAD_ARGUMENT(context, "the solver's threads must be at least 0");
    return LPSCALE_OK;
}

/* A method has many spellings, such as AUTO and "auto,pow2". The two special ones get their names.
 */
static lpscale_status choose_scaling(lps_runner *runner)
{
    lps_pipeline pipeline;
    LPS_TRY(lps_parse_method(runner->context, runner->options.method, &pipeline));
    runner->scaling = LPS_NAMED_SCALING;
    if (pipeline.automatic) {
        runner->scaling = LPS_DEFAULT_SCALING;
        runner->options.method = "auto";
    } else if (pipeline.count == 0 && !pipeline.balance) {
        runner->scaling = LPS_NO_SCALING;
        runner->options.method = "none";
    }
    return LPSCALE_OK;
}

/* Most solvers refuse a model without columns. Its one point is optimal, or misses a row. */
static lpscale_status solve_without_columns(lps_search *search)
{
    lps_case given = {{.column_values = &(double){0}, .claim = LPSCALE_CLAIMS_OPTIMAL},
                      .may_polish = true};
    return lps_assess(search, lps_grant(search->runner, 1, 0), given, -1, &search->best);
}

static lpscale_status run_solver_alone(lps_search *search)
{
    lps_run_result run;
    lps_task task = {"model", .is_whole = true};
    LPS_TRY(lps_need_scaled_lp(search, false, &task.scaled_lp));
    LPS_TRY(lps_run_for(search, &search->arena, task, &run));
    lps_unscale_reply(task.scaled_lp, &run.reply);
    lps_finding finding;
    LPS_TRY(lps_assess(search, lps_grant(search->runner, 0.2, 1),
                       (lps_case){lps_answer_from(&run.reply)}, run.attempt, &finding));
    lps_keep(search, finding);
    lpscale_judgement *found = &search->best.evidence.judgement;
    search->bound = run.reply.bound;
    if (isnan(found->gap) && found->is_feasible && isfinite(search->bound))
        found->gap = found->objective == search->bound
                         ? 0
                         : fabs(found->objective - search->bound) / fabs(found->objective);
    return LPSCALE_OK;
}

/* A proof holds whatever the solver made of the numbers. */
static void warn_of_lost_numbers(const lps_search *search)
{
    const lps_solver *solver = search->runner->solver;
    bool is_scaled = search->scaled.lp && search->scaled.r;
    const lpscale_model *lp = search->scaled.lp ? search->scaled.lp : search->given.lp;
    if (lp && !lps_best(search)->proved && !search->is_exhaustive)
        lps_warn_of_solver(search->runner->context, lp,
                           is_scaled ? "the scaled model" : "the model",
                           solver->name[0] ? solver->name : "a solver", solver->limits);
}

static lpscale_status search_with_one_solver(lps_search *search)
{
    if (lps_find_crossed_bounds(search->model, &search->best.evidence)) return LPSCALE_OK;
    if (search->model->columns == 0) return solve_without_columns(search);
    bool is_alone = search->runner->scaling == LPS_NO_SCALING;
    LPS_TRY(is_alone ? run_solver_alone(search) : lps_search_for_answer(search));
    warn_of_lost_numbers(search);
    return LPSCALE_OK;
}

static bool is_decided(const lps_search *search)
{
    lpscale_outcome verdict = lps_best(search)->verdict;
    return verdict == LPSCALE_OPTIMAL || verdict == LPSCALE_INFEASIBLE ||
           verdict == LPSCALE_UNBOUNDED;
}

/* A solver may refuse a model, or take one that is not convex for one that is. */
static bool calls_for_next_solver(const lps_search *search, int64_t first_attempt)
{
    bool was_refused = false;
    for (int64_t k = first_attempt; k < search->runner->count; k++)
        was_refused |= search->runner->attempts[k].view.stop == LPSCALE_REFUSED;
    return !is_decided(search) && !search->is_at_users_limit &&
           (was_refused || search->model->parts.objective_terms);
}

static lpscale_status try_solvers(lps_runner *runner, const lps_solver *solvers, int count,
                                  lpscale_result **result)
{
    lps_search kept = lps_start_search(runner, runner->model, NULL);
    const lps_solver *kept_solver = solvers;
    lpscale_status status = LPSCALE_OK;
    for (int n = 0, goes_on = true; goes_on && n < count; n++) {
        int64_t first_attempt = runner->count;
        runner->solver = &solvers[n];
        runner->has_answer = false;
        runner->first_seconds = runner->later_seconds = 0;
        lps_search search = lps_start_search(runner, runner->model, NULL);
        status = search_with_one_solver(&search);
        goes_on = status == LPSCALE_OK && calls_for_next_solver(&search, first_attempt);
        bool is_kept = n == 0 || is_decided(&search) || lps_best(&search)->is_feasible;
        lps_end_search(is_kept ? &kept : &search);
        if (is_kept) kept = search, kept_solver = &solvers[n];
    }
    runner->solver = kept_solver;
    if (status == LPSCALE_OK && !(*result = lps_make_result(&kept)))
        status = LPS_NO_MEMORY(runner->context);
    lps_end_search(&kept);
    return status;
}

lpscale_status lps_solve(lpscale_context *context, const lpscale_model *model,
                         const lps_solver *solvers, int count, const lpscale_solve_options *options,
                         lpscale_result **result)
{
    lpscale_model named = *model;
    lps_runner runner = {context, &named, model};
    LPS_TRY(lps_import(context, "lpscale_solve_options", options, &runner.options,
                       sizeof runner.options));
    LPS_TRY(check_options(context, &runner.options));
    LPS_TRY(choose_scaling(&runner));
    named.name_of = runner.options.name_of;
    named.name_data = runner.options.name_data;
    runner.deadline = lps_seconds_now() + runner.options.time_limit;
    lpscale_status status = try_solvers(&runner, solvers, count, result);
    free(runner.attempts);
    return status;
}

lpscale_status lpscale_solve(lpscale_context *context, const lpscale_model *model,
                             lpscale_solver_callback solver, void *data,
                             const lpscale_solve_options *options, lpscale_result **result)
{
    LPS_REQUIRE(context, model && solver && result, "model, solver and result");
    *result = NULL;
    return lps_solve(context, model, &(lps_solver){"", "plain", solver, data, LPS_STRICTEST_LIMITS},
                     1, options, result);
}
