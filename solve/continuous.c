/* The loop for a continuous model with linear rows. docs/solve.md describes it for users. */
#include "examine.h"
#include "platform/platform.h"
#include "refinement.h"
#include "search.h"

/* A point within the tolerance may still be one of a model that is only nearly feasible. Up to
 * these violations no solver would tell the difference, so the search ends there. */
#define SURELY_FEASIBLE 1e-9  /* over a row's terms */
#define STRICTEST_SOLVER 1e-7 /* in the user's units */

static bool has_conflict(const lps_search *search)
{
    return search->conflict.evidence.judgement.proved;
}

static bool is_settled(const lps_search *search)
{
    const lpscale_judgement *best = lps_best(search);
    if (has_conflict(search)) return !best->is_feasible;
    /* A solver for quadratic models may give no duals, and there is then no more to be had. */
    if (best->verdict == LPSCALE_OPTIMAL && search->model->parts.term_count) return true;
    return best->proved && (best->verdict == LPSCALE_UNBOUNDED ||
                            (search->best.evidence.violation <= SURELY_FEASIBLE &&
                             fmax(best->row.value, best->bound.value) <= STRICTEST_SOLVER));
}

static lpscale_status refine(lps_search *search, lps_arena *arena, lps_form form,
                             const lps_run_result *start)
{
    lps_refinement refinement;
    if (is_settled(search)) return LPSCALE_OK;
    if (!lps_start_refinement(arena, (lps_task){"correction", form.method, form.lp}, start,
                              &refinement))
        return LPS_NO_MEMORY(search->runner->context);
    for (bool has_moved; !is_settled(search);) {
        LPS_TRY(lps_correct(search->runner, arena, &refinement, &has_moved));
        if (!has_moved) break;
        lps_run_result corrected = {.reply = {.column_values = refinement.x,
                                              .row_duals = refinement.y,
                                              .claim = LPSCALE_CLAIMS_OPTIMAL},
                                    .basis = refinement.basis,
                                    .attempt = refinement.attempt};
        LPS_TRY(lps_consider_run(search, form, &corrected));
    }
    return LPSCALE_OK;
}

static lpscale_status seek_certificates(lps_search *search, lps_form form)
{
    const lpscale_judgement *best = lps_best(search);
    bool is_in_doubt = !best->is_feasible || (search->best.evidence.violation > LPS_ROUND_OFF &&
                                              lps_has_claimed(search, LPSCALE_CLAIMS_INFEASIBLE));
    if (!is_settled(search) && !has_conflict(search) && is_in_doubt)
        LPS_TRY(lps_seek_conflict(search, form));
    if (!has_conflict(search) && best->is_feasible && !best->proved && !is_settled(search))
        LPS_TRY(lps_seek_ray(search, form));
    return LPSCALE_OK;
}

/* Runs the solver on a form of the model, and follows its answer up. */
static lpscale_status try_form(lps_search *search, lps_arena *arena, lps_form form, bool is_last,
                               lps_run_result *run)
{
    lps_task task = {"model", form.method, form.lp, .is_last_resort = is_last};
    LPS_TRY(lps_run_with_duals(search->runner, arena, task, run));
    LPS_TRY(lps_consider_run(search, form, run));
    /* A limit that the user gave the solver is not to be got round. */
    if (run->reply.stop && !run->ran_out_of_time) return LPSCALE_OK;

    bool denies_optimum = run->reply.claim >= LPSCALE_CLAIMS_INFEASIBLE;
    if (denies_optimum) LPS_TRY(seek_certificates(search, form));
    if (!denies_optimum && run->reply.row_duals) LPS_TRY(refine(search, arena, form, run));
    if (is_last || has_conflict(search)) return LPSCALE_OK;
    if (!lps_best(search)->proved) LPS_TRY(refine(search, arena, form, NULL));
    return denies_optimum ? LPSCALE_OK : seek_certificates(search, form);
}

/* Of a linear program, only what is proved is claimed. */
static void conclude(lps_search *search, bool is_optimal_as_given)
{
    lpscale_judgement *best = &search->best.evidence.judgement;
    /* With both proofs, the model is infeasible by less than the tolerance. That may be no more
     * than the rounding of its data, so the solver's view of the model as given decides. */
    if (has_conflict(search) && !(best->proved && is_optimal_as_given)) lps_accept_conflict(search);
    if (best->proved || best->verdict < LPSCALE_OPTIMAL || best->verdict == LPSCALE_UNKNOWN ||
        (search->model->parts.term_count && best->verdict == LPSCALE_OPTIMAL))
        return;
    const char *claim = lpscale_outcome_name(best->verdict);
    LPS_CONCLUDE(best, best->is_feasible ? LPSCALE_FEASIBLE : LPSCALE_UNKNOWN,
                 "%sThe solver finds the model %s, but no run could prove that.",
                 best->is_feasible ? "The point is feasible. " : "", claim);
}

lpscale_status lps_solve_continuous(lps_search *search)
{
    /* Far more than a simplex code needs for as many steps as the model has lines. */
    const lpscale_model *model = search->model;
    lps_runner *runner = search->runner;
    double outer_patience = runner->patience,
           entries = (double)(model->offsets[model->columns] + model->parts.term_count);
    runner->patience = 4 + 2e-7 * (double)(model->rows + model->columns) * entries;

    lps_arena arena = {0};
    lps_run_result scaled = {0}, given = {0};
    lpscale_status status;
    do {
        status = try_form(search, &arena, search->scaled, false, &scaled);
        if (status == LPSCALE_OK && !is_settled(search))
            status = try_form(search, &arena, search->given, true, &given);
        /* A solver that broke down may still cope with the milder problem of a start from 0. */
        if (status == LPSCALE_OK && scaled.reply.stop == LPSCALE_REFUSED &&
            !model->parts.term_count && !lps_best(search)->proved)
            status = refine(search, &arena, search->scaled, NULL);
        lps_free_arena(&arena);
        runner->patience *= 8;
    } while (status == LPSCALE_OK && !is_settled(search) && !lps_best(search)->proved &&
             scaled.ran_out_of_time && runner->deadline - lps_seconds_now() > runner->patience / 4);
    runner->patience = outer_patience;
    conclude(search, given.reply.claim == LPSCALE_CLAIMS_OPTIMAL);
    return status;
}
