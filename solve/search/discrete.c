/* The steps for a model whose optimum has no certificate: one with integers, sets or quadratic
 * rows. That its choices are the best stays the solver's claim. What they give is worked out and
 * checked. */
#include "hazards.h"
#include "solve/derived.h"
#include "steps.h"

/* ---- What a point's choices give ------------------------------------------------------------- */

/* Where our own pivots do not settle the continuous rest, the solver gets it. */
static bool needs_solver_for_rest(const lps_search *search, const lps_finding *finding)
{
    const lps_facts *facts = &finding->facts;
    bool is_open =
        facts->ending == LPS_UNFINISHED || facts->ending == LPS_SINGULAR || facts->is_rejected;
    bool is_integral = finding->judgement.integrality.value <= LPS_INTEGER_TOLERANCE;
    return is_open && is_integral && isfinite(finding->given_objective) &&
           !search->model->parts.term_count && !search->history.is_at_users_limit;
}

/* Makes a search of its own for the rest. A conflict there voids the finding's point, and a proved
 * point replaces it. So does any feasible point, if the finding's does not hold. */
static lpscale_status solve_rest(lps_search *search, lps_arena *arena, lps_finding *finding)
{
    const lpscale_model *fixed = lps_with_choices_fixed(arena, search->model, finding->numbers.x);
    if (!fixed) return LPS_NO_MEMORY(search->runner->context);
    lps_search rest = lps_start_search(search->runner, fixed, "rest");
    rest.caller_has_pivoted = true;
    lpscale_status status = lps_search_for_answer(&rest);

    const lps_finding *solved = &rest.best;
    bool is_forgiven = solved->facts.is_by_cut_decimals || search->runner->has_loose_goal;
    if (solved->facts.checks.is_infeasible && !is_forgiven) {
        finding->facts.point_holds = false;
        finding->facts.ending = LPS_HAS_CONFLICT;
    } else if (solved->judgement.is_feasible &&
               (solved->judgement.proved || !finding->facts.point_holds)) {
        lps_adopt_rest(search->model, solved, finding);
    }
    lps_end_search(&rest);
    LPS_TRY(status);
    return finding->arena.is_exhausted ? LPS_NO_MEMORY(search->runner->context) : LPSCALE_OK;
}

static lpscale_status assess(lps_search *search, lps_arena *arena, lpscale_answer answer,
                             int64_t attempt, lps_finding *finding)
{
    lps_work work = search->model->parts.term_count ? LPS_QUADRATIC_REST : LPS_LINEAR_REST;
    if (answer.claim == LPSCALE_CLAIMS_INFEASIBLE || search->history.is_at_users_limit)
        work = LPS_SECOND_OPINION;
    LPS_TRY(lps_assess(search, work, answer, attempt, finding));
    if (!needs_solver_for_rest(search, finding)) return LPSCALE_OK;
    lpscale_status status = solve_rest(search, arena, finding);
    if (status != LPSCALE_OK) lps_free_arena(&finding->arena);
    return status;
}

/* ---- How a search has ended ------------------------------------------------------------------ */

double lps_gap_allowed(const lps_search *search, double objective)
{
    const lpscale_solve_options *options = &search->runner->options;
    double relative = fmax(options->gap ? *options->gap : LPS_USUAL_GAP, options->tolerance);
    double absolute = options->absolute_gap ? *options->absolute_gap : 0;

    /* No solver sees a difference below its tolerance, in the objective as it gets that. */
    double factor = search->scaled.lp ? fabs(search->scaled.objective_factor) : 1;
    double unseen = LPS_TOLERANCE / fmax(1, factor);
    return fmax(relative * fabs(objective), fmax(absolute, unseen));
}

/* Of the integer columns that a conflict rests on, one that the problem leaves open. */
static int64_t column_in_conflict(const lpscale_model *lp, const lps_candidate *candidate)
{
    for (int64_t k = 0; k < candidate->conflict_count; k++) {
        int64_t j = candidate->conflict[k].column;
        if (j >= 0 && lp->kinds[j] & LPSCALE_INTEGER && lp->column_lower[j] < lp->column_upper[j])
            return j;
    }
    return -1;
}

/* The solver's own bound, or else the one that its gap or its claim of an optimum implies. */
static double bound_of(const lpscale_model *model, const lpscale_reply *reply, double objective)
{
    if (isfinite(reply->bound)) return reply->bound;
    if (reply->claim != LPSCALE_CLAIMS_OPTIMAL && !(reply->gap > 0)) return NAN;
    return objective - lps_sense_of(model) * reply->gap * fabs(objective);
}

/* A search holds if its choices give the objective that it reports, or one within the usual gap of
 * its bound. The gap that it leaves is one that the user asked for. */
static lps_search_ending ending_of(const lps_search *search, const lpscale_reply *reply,
                                   const lps_finding *found)
{
    const lpscale_model *model = search->model;
    bool point_holds = found->facts.point_holds;
    if (reply->claim == LPSCALE_CLAIMS_INFEASIBLE && !point_holds) return LPS_SEARCH_INFEASIBLE;
    if (reply->claim != LPSCALE_CLAIMS_OPTIMAL || !reply->column_values) return LPS_SEARCH_FAILED;
    if (!point_holds) return LPS_SEARCH_LEAKS;

    double objective = found->judgement.objective;
    bool is_as_reported = lps_loss(model, objective, found->given_objective) <=
                          LPS_INTEGER_TOLERANCE * fabs(objective);
    bool is_near_bound =
        lps_loss(model, objective, reply->bound) <= lps_gap_allowed(search, objective);
    return is_as_reported || is_near_bound ? LPS_SEARCH_HOLDS : LPS_SEARCH_LEAKS;
}

static bool is_misled(const lps_search *search, const lpscale_model *lp, lps_search_ending ending)
{
    double limit = search->runner->solver->limits.misleads;
    bool is_claim = ending == LPS_SEARCH_HOLDS || ending == LPS_SEARCH_INFEASIBLE;
    return is_claim && limit > 0 && lps_largest_integer_entry(lp).value >= limit;
}

/* What a solver says of a part of the model is no claim about the model. */
static lpscale_answer without_claim(lpscale_answer answer)
{
    if (answer.claim == LPSCALE_CLAIMS_INFEASIBLE) answer.column_values = NULL;
    if (answer.claim != LPSCALE_CLAIMS_STOPPED) answer.claim = LPSCALE_CLAIMS_NOTHING;
    return answer;
}

lpscale_status lps_search_problem(lps_search *search, lps_arena *arena, lps_task task, lps_run *run)
{
    lpscale_reply *reply = &run->reply;
    LPS_TRY(lps_run_for(search, arena, task, run));
    if (run->attempt < 0) return LPSCALE_OK;
    lps_unscale_reply(task.scaled_lp, reply);
    lpscale_answer answer = lps_answer_from(reply);
    if (task.is_whole)
        search->history.has_claimed[reply->claim] = true;
    else
        answer = without_claim(answer);

    lps_finding finding;
    LPS_TRY(assess(search, arena, answer, run->attempt, &finding));
    run->has_bound = isfinite(reply->bound) || reply->gap > 0;
    reply->bound = bound_of(search->model, reply, finding.given_objective);
    run->ending = ending_of(search, reply, &finding);
    if (is_misled(search, task.scaled_lp.lp, run->ending)) {
        run->ending = LPS_SEARCH_MISLED;
        reply->bound = NAN;
    }
    run->column_in_conflict = column_in_conflict(task.scaled_lp.lp, &finding.candidate);
    finding.facts.leaks = run->ending == LPS_SEARCH_LEAKS;
    lps_keep(search, &finding);
    return LPSCALE_OK;
}

bool lps_is_beaten(const lps_search *search, lps_search_ending ending, double bound)
{
    double objective = lps_best(search)->objective;
    bool beats_bound =
        lps_loss(search->model, bound, objective) > 2 * lps_gap_allowed(search, objective);
    return ending == LPS_SEARCH_INFEASIBLE || (ending == LPS_SEARCH_HOLDS && beats_bound);
}

void lps_confront_search(lps_search *search)
{
    if (!lps_best(search)->is_feasible) return;
    if (!lps_is_beaten(search, search->history.ending, search->bound)) return;
    search->history.ending = LPS_SEARCH_LEAKS;
    search->bound = NAN;
}

/* ---- The steps ------------------------------------------------------------------------------- */

lpscale_status lps_update_hazard(lps_search *search, double objective)
{
    lps_scaled_lp scaled_lp;
    bool is_scaled = !search->is_sound || search->has_run_scaled;
    LPS_TRY(lps_need_scaled_lp(search, is_scaled, &scaled_lp));
    if (!lps_find_hazard(scaled_lp, objective, &search->hazard))
        return LPS_NO_MEMORY(search->runner->context);
    search->history.has_huge_number = search->hazard.value >= LPS_HUGE_RATIO;
    return LPSCALE_OK;
}

static lpscale_status take_ending(lps_search *search, const lps_run *run)
{
    search->history.ending = run->ending;
    search->bound = run->reply.bound;
    search->has_bound = run->has_bound;
    lps_confront_search(search);
    const lpscale_judgement *best = lps_best(search);
    return lps_update_hazard(search, best->is_feasible ? best->objective : NAN);
}

/* Whether the solver has found no point within the user's cutoff. It then calls the model
 * infeasible, but some releases of HiGHS call whatever point they have optimal. */
static bool is_cut_off(const lps_search *search, const lpscale_reply *reply)
{
    lps_wishes wishes = search->runner->solver->wishes;
    if (!wishes.has_cutoff) return false;
    if (reply->claim == LPSCALE_CLAIMS_INFEASIBLE) return true;
    if (reply->claim != LPSCALE_CLAIMS_OPTIMAL || search->model->maximize) return false;
    double objective = lps_best(search)->objective;
    return objective - wishes.ceiling > lps_gap_allowed(search, objective);
}

static lpscale_status search_whole(lps_search *search, lps_arena *arena, bool is_scaled)
{
    lps_task task;
    LPS_TRY(lps_pose_whole(search, arena, is_scaled, &task));
    if (is_scaled) search->has_run_scaled = true;

    /* A scaling whose factors are all 1 gives the problem as given, which is not run twice. */
    bool is_as_given = !task.scaled_lp.r;
    if (is_as_given && is_scaled && search->has_run_given) return LPSCALE_OK;
    if (is_as_given) search->has_run_given = true;

    /* The user's options may have kept the objective from being scaled, though it needs that. */
    bool has_kept_objective =
        is_scaled && task.scaled_lp.objective_factor != search->scaled.objective_factor;
    search->has_searched_unsound_costs = has_kept_objective && !lps_has_sound_costs(task.scaled_lp);

    lps_run run;
    LPS_TRY(lps_search_problem(search, arena, task, &run));
    search->history.is_cut_off = is_cut_off(search, &run.reply);
    return take_ending(search, &run);
}

lpscale_status lps_search_scaled(lps_search *search)
{
    lps_arena arena = {0};
    lpscale_status status = search_whole(search, &arena, true);
    lps_free_arena(&arena);
    return status;
}

lpscale_status lps_search_as_given(lps_search *search)
{
    lps_arena arena = {0};
    lpscale_status status = search_whole(search, &arena, false);
    lps_free_arena(&arena);
    return status;
}

/* It does without the options that kept the objective as it was. If it does not end, then the
 * search before it stands, unless this one has found a better point. */
lpscale_status lps_search_with_scaled_costs(lps_search *search)
{
    lps_task task = {.purpose = "model", .is_whole = true};
    LPS_TRY(lps_need_scaled_lp(search, true, &task.scaled_lp));
    lps_arena arena = {0};
    lps_run run;
    lpscale_status status = lps_search_problem(search, &arena, task, &run);
    lps_free_arena(&arena);
    LPS_TRY(status);
    if (run.ending == LPS_SEARCH_FAILED) {
        lps_confront_search(search);
        return LPSCALE_OK;
    }
    search->history.is_cut_off = false;
    return take_ending(search, &run);
}

/* Without costs, no model is unbounded. */
lpscale_status lps_search_without_costs(lps_search *search)
{
    lps_task task = {.purpose = "feasibility"};
    LPS_TRY(lps_need_scaled_lp(search, !search->is_sound, &task.scaled_lp));
    lps_arena arena = {0};
    task.lp = lps_without_objective(&arena, task.scaled_lp.lp);
    lps_run run;
    lpscale_status status = lps_search_problem(search, &arena, task, &run);
    lps_free_arena(&arena);
    LPS_TRY(status);
    if (run.ending != LPS_SEARCH_INFEASIBLE) return LPSCALE_OK;
    search->history.ending = run.ending;
    search->history.is_cut_off = false;
    return LPSCALE_OK;
}

/* ---- At the end ------------------------------------------------------------------------------ */

/* A hazard's value is a ratio. This puts the entry or the cost itself in its place. */
static lpscale_place number_at(const lpscale_model *lp, lpscale_place place)
{
    place.value = lp->cost[place.column];
    for (int64_t k = lp->offsets[place.column]; k < lp->offsets[place.column + 1]; k++)
        if (lp->indices[k] == place.row) place.value = lp->values[k];
    return place;
}

void lps_sum_up_searches(lps_search *search)
{
    const lps_history *history = &search->history;
    lps_finding *best = &search->best;
    best->solver = search->runner->solver->name;
    if (history->has_huge_number)
        best->suspect = number_at(search->problem, search->hazard);
    else
        best->suspect = lps_largest_integer_entry(search->problem);

    /* A bound is reported only if it can be trusted. */
    bool is_in_doubt = history->has_huge_number || history->ending == LPS_SEARCH_LEAKS;
    if (history->is_cut_off) search->has_bound = false;
    if (!search->has_bound || (is_in_doubt && !history->is_exhaustive)) search->bound = NAN;
    if (!best->judgement.is_feasible || best->judgement.proved) return;

    /* gap = (objective - bound) / |objective|, for a minimum. It is NaN without a bound. */
    double objective = best->judgement.objective;
    double loss = lps_loss(search->model, objective, search->bound);
    if (loss <= 0) search->bound = objective;
    best->judgement.gap = loss <= 0 ? 0 : loss / fabs(objective);
}
