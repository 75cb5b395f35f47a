/* How a solve flows through this folder.
 *
 * lps_solve starts a runner, which keeps the time and the record of the solver's runs (runner.c).
 * It then makes a search with each solver in turn (search.c). policy.c picks the search's next step
 * from steps.h, until one more would tell nothing. A step poses a problem (scaled_lp.c,
 * problems.c), runs the solver on it, and hands the answer to examine.c. That makes a finding of
 * it, with a certificate from basis/ and a verdict from check/. The search keeps its best finding,
 * and result.c hands that to the user. judge.c examines an answer without any search, and trial.c
 * does so after one run of a solver, to measure a scaling method.
 *
 * "The solver's search" is another thing: its branch and bound, in one run on a discrete model.
 * "The rest" of such a model is the continuous problem that is left once its choices are fixed. */
#include "solve.h"

#include "core/methods.h"
#include "core/structs.h"
#include "model/warnings.h"
#include "platform/platform.h"
#include "result.h"
#include "steps.h"

#include <stdlib.h>

/* The range of a tolerance. */
#define TIGHTEST 1e-12
#define LOOSEST 0.01

/* A tolerance that the user has loosened for the solver is ours too, unless they give one. */
static void take_goal(lps_runner *runner, lps_wishes wishes)
{
    double *tolerance = &runner->options.tolerance;
    if (wishes.tolerance <= LPS_TOLERANCE) return;
    if (*tolerance == 0) *tolerance = fmin(wishes.tolerance, LOOSEST);
    runner->has_loose_goal = *tolerance > LPS_TOLERANCE;
}

/* NULL stands for the solver's own gap. */
static bool is_valid_gap(const double *gap)
{
    return !gap || *gap >= 0;
}

/* Also fills in the defaults. Each test is written so that a NaN fails it. */
static lpscale_status check_options(lpscale_context *context, lpscale_solve_options *options)
{
    if (options->tolerance == 0) options->tolerance = LPS_TOLERANCE;
    if (options->time_limit == 0) options->time_limit = INFINITY;
    if (!(options->tolerance >= TIGHTEST && options->tolerance <= LOOSEST))
        return LPS_BAD_ARGUMENT(context, "the tolerance is %s, but must lie from 1e-12 to 0.01",
                                lps_brief(options->tolerance).text);
    if (!(options->time_limit > 0))
        return LPS_BAD_ARGUMENT(context, "the time limit is %s, but must be positive",
                                lps_brief(options->time_limit).text);
    if (!is_valid_gap(options->gap) || !is_valid_gap(options->absolute_gap))
        return LPS_BAD_ARGUMENT(context, "a gap must be at least 0");
    if (options->threads < 0)
        return LPS_BAD_ARGUMENT(context, "the solver's threads must be at least 0");
    return LPSCALE_OK;
}

/* A method has many spellings, such as AUTO and "auto,pow2". Those that mean "auto" or "none" are
 * replaced by these names. */
static lpscale_status choose_scaling(lps_runner *runner)
{
    lps_pipeline pipeline;
    LPS_TRY(lps_parse_method(runner->context, runner->options.method, &pipeline));
    runner->scaling = LPS_NAMED_SCALING;
    if (pipeline.automatic && !pipeline.scalars) {
        runner->scaling = LPS_DEFAULT_SCALING;
        runner->options.method = "auto";
    } else if (pipeline.count == 0 && !pipeline.balance && !pipeline.scalars) {
        runner->scaling = LPS_NO_SCALING;
        runner->options.method = "none";
    }
    return LPSCALE_OK;
}

/* For the method "none": one run on the model as given, whose answer is judged but not mended. */
static lpscale_status run_solver_alone(lps_search *search)
{
    lps_run run;
    lps_task task = {.purpose = "model", .is_whole = true};
    LPS_TRY(lps_need_scaled_lp(search, false, &task.scaled_lp));
    LPS_TRY(lps_run_for(search, &search->arena, task, &run));
    lps_unscale_reply(task.scaled_lp, &run.reply);
    lps_finding finding;
    LPS_TRY(lps_assess(search, LPS_PROOF, lps_answer_from(&run.reply), run.attempt, &finding));

    /* Without a gap from duals, there may be one from the bound of the solver's search. */
    search->bound = run.reply.bound;
    lpscale_judgement *found = &finding.judgement;
    if (isnan(found->gap) && found->is_feasible && isfinite(search->bound)) {
        double distance = fabs(found->objective - search->bound);
        found->gap = distance == 0 ? 0 : distance / fabs(found->objective);
    }
    lps_keep(search, &finding);
    return LPSCALE_OK;
}

/* A proof holds whatever the solver made of the numbers. */
static void warn_of_lost_numbers(const lps_search *search)
{
    const lps_solver *solver = search->runner->solver;
    const lps_scaled_lp *sent = &search->given;
    if (search->scaled.lp) sent = &search->scaled;
    if (!sent->lp || lps_best(search)->proved || search->history.is_exhaustive) return;
    const char *model_name = sent->r ? "the scaled model" : "the model";
    const char *solver_name = solver->name[0] ? solver->name : "a solver";
    lps_warn_of_solver(search->runner->context, sent->lp, model_name, solver_name, solver->limits);
}

static lpscale_status search_with_one_solver(lps_search *search)
{
    /* Most solvers refuse a model without columns or with an empty range, so none is run. The
     * former has one point, which may miss a row. */
    if (search->model->columns == 0 || lps_find_empty_range(search->model) >= 0) {
        lpscale_answer answer = {.column_values = &(double){0}, .claim = LPSCALE_CLAIMS_OPTIMAL};
        return lps_offer(search, LPS_PROOF, answer);
    }
    if (search->runner->scaling == LPS_NO_SCALING)
        LPS_TRY(run_solver_alone(search));
    else
        LPS_TRY(lps_search_for_answer(search));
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
    if (is_decided(search) || search->history.is_at_users_limit) return false;
    for (int64_t k = first_attempt; k < search->runner->attempt_count; k++)
        if (search->runner->attempts[k].view.stop == LPSCALE_REFUSED) return true;
    return search->model->parts.objective_terms > 0;
}

/* Each solver has the whole time limit for its first answer, until one that searches globally has
 * answered. Any after that only gives a second opinion, and must not run for ever. */
static void turn_to(lps_runner *runner, const lps_solver *solver)
{
    bool is_second_opinion = runner->has_answer && runner->solver->is_global;
    runner->solver = solver;
    runner->later_seconds = 0;
    if (is_second_opinion) return;
    runner->has_answer = false;
    runner->first_seconds = 0;
}

/* Leaves in `kept` the last search that is decided or has a point, or else the first. */
static lpscale_status try_solvers(lps_runner *runner, const lps_solver *solvers, int count,
                                  lps_search *kept)
{
    const lps_solver *kept_solver = solvers;
    for (int n = 0; n < count; n++) {
        int64_t first_attempt = runner->attempt_count;
        turn_to(runner, &solvers[n]);
        lps_search search = lps_start_search(runner, runner->model, NULL);
        lpscale_status status = search_with_one_solver(&search);
        bool goes_on = calls_for_next_solver(&search, first_attempt);
        if (n == 0 || is_decided(&search) || lps_best(&search)->is_feasible) {
            lps_end_search(kept);
            *kept = search;
            kept_solver = &solvers[n];
        } else {
            lps_end_search(&search);
        }
        LPS_TRY(status);
        if (!goes_on) break;
    }
    runner->solver = kept_solver;
    return LPSCALE_OK;
}

lpscale_status lps_start_runner(lpscale_context *context, const lpscale_model *model,
                                const lps_solver *solver, const lpscale_solve_options *options,
                                lps_runner *runner)
{
    *runner =
        (lps_runner){.context = context, .model = model, .users_model = model, .solver = solver};
    LPS_TRY(lps_import(context, "lpscale_solve_options", options, &runner->options,
                       sizeof runner->options));
    take_goal(runner, solver->wishes);
    LPS_TRY(check_options(context, &runner->options));
    LPS_TRY(choose_scaling(runner));
    runner->deadline = lps_seconds_now() + runner->options.time_limit;
    return LPSCALE_OK;
}

lpscale_status lps_solve(lpscale_context *context, const lpscale_model *model,
                         const lps_solver *solvers, int count, const lpscale_solve_options *options,
                         lpscale_result **result)
{
    lps_runner runner;
    LPS_TRY(lps_start_runner(context, model, &solvers[0], options, &runner));

    /* The messages use the caller's own names for rows and columns, if it has any. */
    lpscale_model named = *model;
    named.name_of = runner.options.name_of;
    named.name_data = runner.options.name_data;
    runner.model = &named;

    lps_search kept = lps_start_search(&runner, &named, NULL);
    lpscale_status status = try_solvers(&runner, solvers, count, &kept);
    if (status == LPSCALE_OK) {
        *result = lps_make_result(&kept);
        if (!*result) status = LPS_NO_MEMORY(context);
    }
    lps_end_search(&kept);
    free(runner.attempts);
    return status;
}

lpscale_status lpscale_solve(lpscale_context *context, const lpscale_model *model,
                             lpscale_solver_callback solver, void *data,
                             const lpscale_solve_options *options, lpscale_result **result)
{
    LPS_REQUIRE(context, model && solver && result, "model, solver and result");
    *result = NULL;
    lps_solver own = {.name = "",
                      .solution_format = "plain",
                      .run = solver,
                      .data = data,
                      .limits = LPS_STRICTEST_LIMITS};
    return lps_solve(context, model, &own, 1, options, result);
}
