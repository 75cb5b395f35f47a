/* The steps for a continuous model with linear rows. */
#include "problems.h"
#include "steps.h"
#include "verify/evaluation.h"

/* A proof may cost as much as the solver did, and a small model always gets one. Little of that
 * goes into pivots, least of all where the solver could take them from its own basis. */
static lps_budget budget_for_proof(const lps_search *search, bool has_basis)
{
    lps_budget budget = lps_grant(search->runner, 0.2, 1);
    bool is_first = search->runner->count <= 1;
    budget.reserve = budget.work - lps_grant(search->runner,
                                             !is_first   ? 0.1
                                             : has_basis ? 0.01
                                                         : 0.05,
                                             has_basis ? 0.1 : 0.25)
                                       .work;
    return budget;
}

static bool is_singular(const lps_proof *proof)
{
    return proof->ending == LPS_SINGULAR || proof->ending == LPS_UNDECIDED;
}

static bool note_iterate(lps_search *search, const lps_proof *proof)
{
    lps_iterate *iterate = &search->iterate;
    int64_t variables = search->model->rows + search->model->columns;
    *iterate = (lps_iterate){proof->z, proof->d, proof->basis};
    LPS_OWN(&search->arena, iterate->z, variables, 0);
    LPS_OWN(&search->arena, iterate->d, variables, 0);
    if (iterate->basis) LPS_OWN(&search->arena, iterate->basis, variables, 0);
    return !search->arena.is_exhausted;
}

lpscale_status lps_consider(lps_search *search, lpscale_answer answer, int64_t attempt)
{
    const lpscale_model *model = search->model;
    /* A limit of the user's is not to be got round, and a refusal is not to be hidden. */
    bool has_answer = answer.claim || answer.column_values || answer.dual_ray;
    lps_case given = {answer, .may_polish = has_answer && !search->is_at_users_limit};
    lps_budget budget =
        given.may_polish
            ? budget_for_proof(search, answer.row_basis && answer.claim == LPSCALE_CLAIMS_OPTIMAL &&
                                           !model->parts.term_count)
            : lps_grant(search->runner, -1, 0);
    lps_finding finding;
    LPS_TRY(lps_assess(search, budget, given, attempt, &finding));

    const lps_evidence *found = &finding.evidence;
    bool has_room = true, goes_on = answer.claim == LPSCALE_CLAIMS_OPTIMAL &&
                                    found->proof.ending == LPS_UNFINISHED && found->proof.z;
    /* An interior point within the tolerance is what the user asked for. A vertex is cheap to mend.
     */
    if (goes_on && answer.column_values && !answer.row_duals)
        has_room = (search->point_without_duals = lps_take_copy(
                        &search->arena, answer.column_values, model->columns, 0, sizeof(double)));
    else if (goes_on && (answer.row_basis || found->judgement.verdict != LPSCALE_OPTIMAL))
        has_room = note_iterate(search, &found->proof);
    search->was_singular |= is_singular(&found->proof);
    lps_keep(search, finding);
    return has_room ? LPSCALE_OK : LPS_NO_MEMORY(search->runner->context);
}

static lpscale_status run_model(lps_search *search, bool is_scaled)
{
    lps_scaled_lp scaled_lp;
    LPS_TRY(lps_need_scaled_lp(search, is_scaled, &scaled_lp));
    bool is_repeated = !scaled_lp.r && search->has_run_given;
    search->has_run_scaled |= is_scaled;
    search->has_run_given |= !scaled_lp.r;
    if (is_repeated) return LPSCALE_OK;

    lps_arena arena = {0};
    lps_run_result run;
    lpscale_status status =
        lps_run_for(search, &arena, (lps_task){"model", scaled_lp, .is_whole = true}, &run);
    if (status == LPSCALE_OK && run.attempt >= 0) {
        search->has_claimed[run.reply.claim] = true;
        lps_unscale_reply(scaled_lp, &run.reply);
        status = lps_consider(search, lps_answer_from(&run.reply), run.attempt);
    }
    lps_free_arena(&arena);
    return status;
}

lpscale_status lps_run_as_given(lps_search *search)
{
    return run_model(search, false);
}

lpscale_status lps_run_scaled(lps_search *search)
{
    return run_model(search, true);
}

lpscale_status lps_pivot_from_scratch(lps_search *search)
{
    lps_finding finding;
    lps_budget budget = lps_grant(search->runner, search->scaled.lp ? 0.2 : 0.01, 0);
    LPS_TRY(lps_assess(search, budget, (lps_case){.may_polish = true}, -1, &finding));
    lps_keep(search, finding);
    return LPSCALE_OK;
}

/* ---- Problems that are derived from the scaled model ----------------------------------------- */

typedef lpscale_status (*derived_step)(lps_search *search, lps_arena *arena,
                                       lps_scaled_lp scaled_lp);

static lpscale_status on_scaled_lp(lps_search *search, derived_step step)
{
    lps_scaled_lp scaled_lp;
    lps_arena arena = {0};
    LPS_TRY(lps_need_scaled_lp(search, true, &scaled_lp));
    lpscale_status status = step(search, &arena, scaled_lp);
    lps_free_arena(&arena);
    return status;
}

/* The duals of a program, as the optimum of its dual; NULL if the solver finds none. */
static lpscale_status run_dual(lps_search *search, lps_arena *arena, lps_task task,
                               lps_run_result *run)
{
    const lpscale_model *lp = task.lp;
    int64_t *line_of = NULL;
    task.purpose = "duals";
    task.lp = lps_dual_problem(arena, lp, &line_of);
    LPS_TRY(lps_run_for(search, arena, task, run));
    const double *multipliers =
        run->reply.claim == LPSCALE_CLAIMS_OPTIMAL ? run->reply.column_values : NULL;
    run->reply = (lpscale_reply){0};
    if (multipliers && !LPS_TAKE(arena, run->reply.row_duals, lp->rows))
        return LPS_NO_MEMORY(search->runner->context);
    for (int64_t j = 0; multipliers && j < task.lp->columns; j++)
        if (line_of[j] < lp->rows) run->reply.row_duals[line_of[j]] += multipliers[j];
    return LPSCALE_OK;
}

lpscale_status lps_run_with_duals(lps_search *search, lps_arena *arena, lps_task task,
                                  lps_run_result *run)
{
    LPS_TRY(lps_run_for(search, arena, task, run));
    if (run->reply.claim != LPSCALE_CLAIMS_OPTIMAL || !run->reply.column_values ||
        run->reply.row_duals)
        return LPSCALE_OK;
    lps_run_result dual;
    LPS_TRY(run_dual(search, arena, task, &dual));
    run->reply.row_duals = dual.reply.row_duals;
    return LPSCALE_OK;
}

static lpscale_status solve_for_duals(lps_search *search, lps_arena *arena, lps_scaled_lp scaled_lp)
{
    lpscale_answer answer = {.column_values = search->point_without_duals,
                             .claim = LPSCALE_CLAIMS_OPTIMAL};
    lps_run_result run;
    search->point_without_duals = NULL;
    LPS_TRY(run_dual(search, arena, (lps_task){.scaled_lp = scaled_lp, .lp = scaled_lp.lp}, &run));
    lps_unscale_reply(scaled_lp, &run.reply);
    answer.row_duals = run.reply.row_duals;
    return answer.row_duals ? lps_consider(search, answer, run.attempt) : LPSCALE_OK;
}

/* Searches a problem that was derived from the scaled LP, and leaves its point and duals in the
 * arena.
 */
static lpscale_status solve_derived(lps_search *search, lps_arena *arena, const lpscale_model *lp,
                                    const char *purpose, lps_run_result *found)
{
    *found = (lps_run_result){0};
    if (!lp) return LPS_NO_MEMORY(search->runner->context);
    lps_search own = lps_start_search(search->runner, lp, purpose);
    lpscale_status status = lps_search_for_answer(&own);
    const lps_evidence *best = &own.best.evidence;
    found->attempt = own.best.attempt;
    if (best->x)
        found->reply.column_values = lps_take_copy(arena, best->x, lp->columns, 0, sizeof(double));
    if (best->y)
        found->reply.row_duals = lps_take_copy(arena, best->y, lp->rows, 0, sizeof(double));
    search->is_at_users_limit |= own.is_at_users_limit;
    lps_end_search(&own);
    return status == LPSCALE_OK && arena->is_exhausted ? LPS_NO_MEMORY(search->runner->context)
                                                       : status;
}

static lpscale_status seek_conflict(lps_search *search, lps_arena *arena, lps_scaled_lp scaled_lp)
{
    lps_run_result run;
    LPS_TRY(
        solve_derived(search, arena, lps_least_violation(arena, scaled_lp.lp), "conflict", &run));
    lpscale_reply reply = {.column_values = run.reply.column_values,
                           .dual_ray = run.reply.row_duals};
    if (!reply.column_values) return LPSCALE_OK;
    lps_unscale_reply(scaled_lp, &reply);

    lps_finding finding;
    lps_case given = {lps_answer_from(&reply), .may_polish = lps_is_continuous(search->model)};
    LPS_TRY(lps_assess(search, budget_for_proof(search, false), given, run.attempt, &finding));
    lpscale_judgement *found = &finding.evidence.judgement;
    search->was_singular |= is_singular(&finding.evidence.proof);
    if (!found->proved && finding.evidence.proof.ending != LPS_HAS_OPTIMUM &&
        finding.evidence.proof.ending != LPS_UNDECIDED)
        LPS_CONCLUDE(found, found->is_feasible ? LPSCALE_FEASIBLE : LPSCALE_UNKNOWN,
                     found->is_feasible ? "The point is feasible, but no run has found an optimum."
                                        : "The run proves nothing.");
    lps_keep(search, finding);
    return LPSCALE_OK;
}

static lpscale_status seek_ray(lps_search *search, lps_arena *arena, lps_scaled_lp scaled_lp)
{
    lps_run_result run;
    LPS_TRY(solve_derived(search, arena, lps_recession_cone(arena, scaled_lp.lp, 1), "ray", &run));
    lpscale_reply reply = {.primal_ray = run.reply.column_values};
    if (!reply.primal_ray) return LPSCALE_OK;
    lps_unscale_reply(scaled_lp, &reply);

    lps_evidence *best = &search->best.evidence;
    lps_budget budget = budget_for_proof(search, false);
    lps_prover prover = {&best->arena, &budget, search->runner->options.tolerance};
    best->primal_ray = lps_prove_ray(prover, search->model, reply.primal_ray).primal_ray;
    if (best->primal_ray) {
        lps_conclude_unbounded(search->model, best->primal_ray, &best->judgement);
        search->best.attempt = run.attempt;
        lps_record_verdict(search->runner, run.attempt, &best->judgement);
    }
    return best->arena.is_exhausted ? LPS_NO_MEMORY(search->runner->context) : budget.status;
}

lpscale_status lps_solve_for_duals(lps_search *search)
{
    return on_scaled_lp(search, solve_for_duals);
}

lpscale_status lps_seek_conflict(lps_search *search)
{
    return on_scaled_lp(search, seek_conflict);
}

lpscale_status lps_seek_ray(lps_search *search)
{
    return on_scaled_lp(search, seek_ray);
}

/* Without a proof, "infeasible" and "unbounded" stand only if the proof was merely too costly. */
void lps_conclude_continuous(lps_search *search)
{
    lpscale_judgement *best = &search->best.evidence.judgement;
    bool is_infeasible = best->verdict == LPSCALE_INFEASIBLE;
    if (best->proved || (!is_infeasible && best->verdict != LPSCALE_UNBOUNDED)) return;
    bool is_disputed =
        search->has_claimed[LPSCALE_CLAIMS_OPTIMAL] ||
        search->has_claimed[is_infeasible ? LPSCALE_CLAIMS_UNBOUNDED : LPSCALE_CLAIMS_INFEASIBLE];
    if (!is_disputed && !search->was_singular && lps_seconds_left(search->runner, false) <= 0)
        return;
    LPS_CONCLUDE(best, best->is_feasible ? LPSCALE_FEASIBLE : LPSCALE_UNKNOWN,
                 "%sThe solver finds the model %s, but no run could prove that.",
                 best->is_feasible ? "The point is feasible. " : "",
                 is_infeasible ? "infeasible" : "unbounded");
}
