/* The steps for a model whose optimum has no certificate: one with integers, sets or quadratic
 * rows. That its choices are the best stays the solver's claim. What they give is worked out and
 * checked. */
#include "steps.h"
#include "verify/derived.h"

/* Where pivots do not settle the continuous rest, the solver gets it. */
static lpscale_status solve_rest(lps_search *search, lps_arena *arena, lps_finding *finding)
{
    const lpscale_model *fixed = lps_with_choices_fixed(arena, search->model, finding->evidence.x);
    if (!fixed) return LPS_NO_MEMORY(search->runner->context);
    lps_search rest = lps_start_search(search->runner, fixed, "rest");
    rest.has_pivoted = true;
    lpscale_status status = lps_search_for_answer(&rest);
    lps_evidence *solved = &rest.best.evidence, own = finding->evidence;
    lpscale_judgement *found = &finding->evidence.judgement;
    if (status == LPSCALE_OK && solved->dual_ray && !solved->proof.is_by_cut_decimals) {
        LPS_CONCLUDE(found, LPSCALE_WRONG,
                     "The point holds only within the tolerance: with its discrete choices, the "
                     "rest has no solution.");
        found->is_feasible = false;
    } else if (status == LPSCALE_OK && solved->judgement.is_feasible &&
               (solved->judgement.proved || !found->is_feasible)) {
        finding->evidence = *solved;
        finding->evidence.given_objective = own.given_objective;
        solved->arena = own.arena;
        found->gap = found->uncertainty = NAN;
        found->digits = 0;
        if (!finding->evidence.primal_ray)
            LPS_CONCLUDE(
                found, own.judgement.is_feasible ? own.judgement.verdict : LPSCALE_FEASIBLE, "%s",
                own.judgement.is_feasible ? own.judgement.reason : "The point is feasible.");
    }
    lps_end_search(&rest);
    return status;
}

static lpscale_status assess(lps_search *search, lps_arena *arena, const lps_run_result *run,
                             lps_finding *finding)
{
    const lpscale_model *model = search->model;
    lps_case given = {lps_answer_from(&run->reply), .may_polish = run->reply.column_values};
    /* The solver is quicker on the rest than many pivots are, unless the rest is quadratic. */
    lps_budget budget = model->parts.term_count ? lps_grant(search->runner, 0.05, 1)
                                                : lps_grant(search->runner, 0.005, 0.02);
    if (run->reply.claim == LPSCALE_CLAIMS_INFEASIBLE || search->is_at_users_limit)
        budget = lps_grant(search->runner, 0.05, 0.1);
    LPS_TRY(lps_assess(search, budget, given, run->attempt, finding));
    const lps_evidence *found = &finding->evidence;
    bool is_open = found->proof.ending == LPS_UNFINISHED || found->proof.ending == LPS_SINGULAR;
    if (!found->x || !is_open || model->parts.term_count || search->is_at_users_limit ||
        !isfinite(found->given_objective) ||
        found->judgement.integrality.value > LPS_INTEGER_TOLERANCE)
        return LPSCALE_OK;
    lpscale_status status = solve_rest(search, arena, finding);
    if (status != LPSCALE_OK) lps_free_arena(&finding->evidence.arena);
    return status;
}

double lps_gap_allowed(const lps_search *search, double objective)
{
    const lpscale_solve_options *options = &search->runner->options;
    double unseen = LPS_TOLERANCE * fmin(1, 1 / fabs(search->scaled.objective));
    return fmax(fmax(options->gap ? *options->gap : LPS_USUAL_GAP, options->tolerance) *
                    fabs(objective),
                fmax(options->absolute_gap ? *options->absolute_gap : 0, unseen));
}

/* Of the integer columns that a conflict rests on, one that the problem leaves open. */
static int64_t column_in_conflict(const lps_search *search, const lpscale_model *lp,
                                  const lps_proof *proof)
{
    for (int64_t k = 0; k < proof->conflict_count; k++) {
        int64_t j = proof->conflict[k].column;
        if (j >= 0 && search->model->kinds[j] & LPSCALE_INTEGER &&
            lp->column_lower[j] < lp->column_upper[j])
            return j;
    }
    return -1;
}

/* A search holds if its choices give the objective that it reports, or one within the usual gap of
 * its bound. The gap that it leaves is one that the user asked for. */
static lps_search_ending ending_of(const lps_search *search, const lpscale_reply *reply,
                                   const lps_evidence *found, double bound)
{
    const lpscale_model *model = search->model;
    double objective = found->judgement.objective;
    if (reply->claim == LPSCALE_CLAIMS_INFEASIBLE && !found->judgement.is_feasible)
        return LPS_SEARCH_INFEASIBLE;
    if (reply->claim != LPSCALE_CLAIMS_OPTIMAL || !reply->column_values) return LPS_SEARCH_FAILED;
    if (!found->judgement.is_feasible) return LPS_SEARCH_LEAKS;
    double allowed = lps_gap_allowed(search, objective), loss = lps_loss(model, objective, bound);
    bool is_as_reported = lps_loss(model, objective, found->given_objective) <=
                          LPS_INTEGER_TOLERANCE * fabs(objective);
    return loss <= allowed || is_as_reported ? LPS_SEARCH_HOLDS : LPS_SEARCH_LEAKS;
}

static bool is_misled(const lps_search *search, const lpscale_model *lp, lps_search_ending ending)
{
    double limit = search->runner->solver->limits.misleads;
    bool is_claim = ending == LPS_SEARCH_HOLDS || ending == LPS_SEARCH_INFEASIBLE;
    return is_claim && limit > 0 && lps_largest_integer_entry(lp).value >= limit;
}

lpscale_status lps_search_problem(lps_search *search, lps_arena *arena, lps_task task,
                                  lps_outcome *outcome)
{
    lps_run_result run;
    lpscale_reply *reply = &run.reply;
    *outcome = (lps_outcome){LPS_SEARCH_FAILED, NAN, .in_conflict = -1};
    LPS_TRY(lps_run_for(search, arena, task, &run));
    if (run.attempt < 0) return LPSCALE_OK;
    lps_unscale_reply(task.scaled_lp, reply);
    if (task.is_whole) search->has_claimed[reply->claim] = true;

    /* What a solver says of a part of the model is no claim about the model. */
    lps_run_result judged = run;
    if (!task.is_whole && reply->claim != LPSCALE_CLAIMS_STOPPED)
        judged.reply.claim = LPSCALE_CLAIMS_NOTHING;
    if (!task.is_whole && reply->claim == LPSCALE_CLAIMS_INFEASIBLE)
        judged.reply.column_values = NULL;
    lps_finding finding;
    LPS_TRY(assess(search, arena, &judged, &finding));
    const lps_evidence *found = &finding.evidence;
    double given = found->given_objective, sense = search->model->maximize ? -1 : 1;
    outcome->bound = isfinite(reply->bound) ? reply->bound
                     : reply->claim == LPSCALE_CLAIMS_OPTIMAL || reply->gap > 0
                         ? given - sense * reply->gap * fabs(given)
                         : NAN;
    outcome->ending = ending_of(search, reply, found, outcome->bound);
    if (is_misled(search, task.scaled_lp.lp, outcome->ending)) {
        outcome->ending = LPS_SEARCH_MISLED;
        outcome->bound = NAN;
    }
    outcome->x = reply->column_values;
    outcome->in_conflict = column_in_conflict(search, task.scaled_lp.lp, &found->proof);
    if (outcome->ending == LPS_SEARCH_LEAKS && found->judgement.is_feasible &&
        !found->judgement.proved)
        LPS_CONCLUDE(
            &finding.evidence.judgement, LPSCALE_FEASIBLE,
            "The point is feasible, but may not be optimal: the solver's objective was %s, "
            "which its own choice of integers does not give.",
            lps_precise(given).text);
    lps_keep(search, finding);
    return LPSCALE_OK;
}

void lps_check_claim(lps_search *search)
{
    const lpscale_judgement *best = lps_best(search);
    bool beats_bound = lps_loss(search->model, search->bound, best->objective) >
                       2 * lps_gap_allowed(search, best->objective);
    if (best->is_feasible && (search->ending == LPS_SEARCH_INFEASIBLE ||
                              (search->ending == LPS_SEARCH_HOLDS && beats_bound))) {
        search->ending = LPS_SEARCH_LEAKS;
        search->bound = NAN;
    }
}

static lpscale_status search_whole(lps_search *search, bool is_scaled)
{
    lps_scaled_lp scaled_lp;
    LPS_TRY(lps_need_scaled_lp(search, is_scaled, &scaled_lp));
    search->has_run_scaled |= is_scaled;
    search->has_run_given |= !scaled_lp.r;
    lps_arena arena = {0};
    lps_outcome outcome;
    lpscale_status status = lps_search_problem(
        search, &arena, (lps_task){"model", scaled_lp, .is_whole = true}, &outcome);
    lps_free_arena(&arena);
    LPS_TRY(status);
    search->ending = outcome.ending;
    search->bound = outcome.bound;
    lps_check_claim(search);
    double objective = lps_best(search)->is_feasible ? lps_best(search)->objective : NAN;
    return lps_find_hazard(search->scaled, objective, &search->hazard)
               ? LPSCALE_OK
               : LPS_NO_MEMORY(search->runner->context);
}

lpscale_status lps_search_scaled(lps_search *search)
{
    return search_whole(search, true);
}

lpscale_status lps_search_as_given(lps_search *search)
{
    return search_whole(search, false);
}

/* Without costs, no model is unbounded. */
lpscale_status lps_search_without_costs(lps_search *search)
{
    lps_arena arena = {0};
    lps_outcome outcome;
    lps_task task = {"feasibility", search->scaled,
                     lps_without_objective(&arena, search->scaled.lp)};
    lpscale_status status = lps_search_problem(search, &arena, task, &outcome);
    lps_free_arena(&arena);
    if (outcome.ending == LPS_SEARCH_INFEASIBLE) search->ending = outcome.ending;
    return status;
}

/* ---- The verdict ----------------------------------------------------------------------------- */

static void explain_hazard(const lps_search *search, lpscale_judgement *best)
{
    const lpscale_model *problem = search->problem;
    lpscale_place place = search->hazard.place;
    double value = problem->cost[place.column];
    for (int64_t k = problem->offsets[place.column]; k < problem->offsets[place.column + 1]; k++)
        if (problem->indices[k] == place.row) value = problem->values[k];
    LPS_EXPLAIN(best, "solvers err beside a %s as large as the %s in %s. %s",
                place.row < 0 ? "cost" : "big M", lps_brief(value).text,
                lps_describe_place(search->model, place).text,
                place.row < 0
                    ? "Fix that column, or lower its cost."
                    : "Give the other columns of that row tighter bounds, or use an indicator.");
}

static void explain_misleading_entry(const lps_search *search, lpscale_judgement *best)
{
    lpscale_place place = lps_largest_integer_entry(search->problem);
    LPS_EXPLAIN(best, "%s errs beside an entry as large as the %s in %s. Use another solver.",
                search->runner->solver->name, lps_brief(place.value).text,
                lps_describe_place(search->model, place).text);
}

static void conclude_with_point(lps_search *search, lpscale_judgement *best)
{
    const bool *claimed = search->has_claimed;
    bool holds = search->ending == LPS_SEARCH_HOLDS;
    if (search->is_exhaustive) {
        LPS_CONCLUDE(best, LPSCALE_OPTIMAL,
                     "The point is feasible, and branching finds none that is better.");
    } else if (holds && !search->hazard.is_severe) {
        LPS_CONCLUDE(best, LPSCALE_OPTIMAL,
                     "The point is feasible. That it is optimal is the solver's claim");
        LPS_EXPLAIN(best, best->gap > 1.001 * LPS_USUAL_GAP ? ", within a gap of %s." : ".",
                    lps_brief(best->gap).text);
    } else if (search->is_at_users_limit) {
        if (best->verdict != LPSCALE_FEASIBLE || !strstr(best->reason, "stopped"))
            LPS_CONCLUDE(best, LPSCALE_FEASIBLE,
                         "The point is feasible, but the solver stopped at a limit.");
    } else if (claimed[LPSCALE_CLAIMS_UNBOUNDED] ||
               claimed[LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED]) {
        /* A linear model that is unbounded has a ray, and none was found. */
        LPS_CONCLUDE(best, search->model->parts.roles ? LPSCALE_UNBOUNDED : LPSCALE_FEASIBLE,
                     "The model has a feasible point, and the solver finds no optimum.");
    } else if (search->hazard.is_severe) {
        LPS_CONCLUDE(best, LPSCALE_FEASIBLE, "The point is feasible, but may not be optimal: ");
        explain_hazard(search, best);
    } else if (search->ending == LPS_SEARCH_MISLED) {
        LPS_CONCLUDE(best, LPSCALE_FEASIBLE, "The point is feasible, but may not be optimal: ");
        explain_misleading_entry(search, best);
    } else if (search->ending == LPS_SEARCH_LEAKS || best->verdict != LPSCALE_FEASIBLE) {
        LPS_CONCLUDE(best, LPSCALE_FEASIBLE,
                     "The point is feasible, but may not be optimal: the solver's own optimum does "
                     "not hold up, and branching did not get to the end.");
    }
}

static void conclude_without_point(lps_search *search, lpscale_judgement *best)
{
    const lps_evidence *evidence = &search->best.evidence;
    bool is_claimed = search->ending == LPS_SEARCH_INFEASIBLE;
    if (search->is_exhaustive) {
        LPS_CONCLUDE(best, LPSCALE_INFEASIBLE, "Branching finds no feasible point.");
    } else if (is_claimed && search->hazard.is_severe) {
        LPS_CONCLUDE(best, LPSCALE_UNKNOWN, "The solver finds the model infeasible, but ");
        explain_hazard(search, best);
    } else if (search->ending == LPS_SEARCH_MISLED) {
        LPS_CONCLUDE(best, LPSCALE_UNKNOWN, "The solver finds the model infeasible, but ");
        explain_misleading_entry(search, best);
    } else if (search->has_claimed[LPSCALE_CLAIMS_OPTIMAL] &&
               search->has_claimed[LPSCALE_CLAIMS_INFEASIBLE]) {
        LPS_CONCLUDE(best, LPSCALE_UNKNOWN,
                     "One run finds the model infeasible, and another gives a point that does not "
                     "quite hold.");
    } else if (is_claimed) {
        LPS_CONCLUDE(best, LPSCALE_INFEASIBLE, "The solver finds the model infeasible.");
    }
    if (best->verdict != LPSCALE_INFEASIBLE || !evidence->conflict_count) return;
    LPS_EXPLAIN(best, " With the discrete columns, these cannot all hold: ");
    lps_list_conflict(search->model, evidence->conflict, evidence->conflict_count, best);
    LPS_EXPLAIN(best, ".");
}

void lps_conclude_discrete(lps_search *search)
{
    lpscale_judgement *best = &search->best.evidence.judgement;
    if (best->proved) return;
    bool is_trusted =
        search->is_exhaustive || (!search->hazard.is_severe && search->ending != LPS_SEARCH_LEAKS);
    if (!is_trusted) search->bound = NAN;
    if (!best->is_feasible) {
        conclude_without_point(search, best);
        return;
    }
    double loss = lps_loss(search->model, best->objective, search->bound);
    if (loss <= 0) search->bound = best->objective;
    best->gap = loss <= 0 ? 0 : loss / fabs(best->objective);
    conclude_with_point(search, best);
}
