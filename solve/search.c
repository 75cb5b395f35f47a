#include "search.h"

static lps_finding no_finding(void)
{
    lps_finding none = {.evidence.judgement = lps_no_judgement(), .attempt = -1};
    LPS_CONCLUDE(&none.evidence.judgement, LPSCALE_UNKNOWN, "The time limit was reached.");
    return none;
}

lps_search lps_start_search(lps_runner *runner, const lpscale_model *model, const char *purpose)
{
    return (lps_search){
        runner,      model, purpose, .best = no_finding(), .problem = model, .tightened_for = NAN,
        .bound = NAN};
}

void lps_end_search(lps_search *search)
{
    lps_free_arena(&search->arena);
    lps_free_arena(&search->best.evidence.arena);
}

lpscale_status lps_need_scaled_lp(lps_search *search, bool is_scaled, lps_scaled_lp *scaled_lp)
{
    lps_scaled_lp *own = is_scaled ? &search->scaled : &search->given;
    if (!own->lp)
        LPS_TRY(
            lps_make_scaled_lp(search->runner, &search->arena, search->problem, is_scaled, own));
    *scaled_lp = *own;
    return LPSCALE_OK;
}

lpscale_status lps_run_for(lps_search *search, lps_arena *arena, lps_task task, lps_run_result *run)
{
    if (search->purpose) task.purpose = search->purpose, task.is_whole = false;
    LPS_TRY(lps_run_solver(search->runner, arena, task, run));
    search->is_at_users_limit |= run->is_at_users_limit;
    return LPSCALE_OK;
}

lpscale_answer lps_answer_from(const lpscale_reply *reply)
{
    return (lpscale_answer){.column_values = reply->column_values,
                            .row_duals = reply->row_duals,
                            .claim = reply->claim,
                            .status = reply->words,
                            .primal_ray = reply->primal_ray,
                            .dual_ray = reply->dual_ray,
                            .column_basis = reply->column_basis,
                            .row_basis = reply->row_basis};
}

lpscale_status lps_assess(lps_search *search, lps_budget budget, lps_case given, int64_t attempt,
                          lps_finding *finding)
{
    const lpscale_answer *answer = &given.answer;
    given.answer.tolerance = search->runner->options.tolerance;
    if (!answer->status) given.answer.status = "";
    finding->attempt = attempt;
    lpscale_status status = lps_judge(&budget, search->model, given, &finding->evidence);
    lpscale_judgement *found = &finding->evidence.judgement;
    if (status != LPSCALE_OK)
        lps_free_arena(&finding->evidence.arena);
    else if (!answer->column_values && !answer->claim && found->verdict == LPSCALE_UNKNOWN &&
             answer->status[0])
        LPS_CONCLUDE(found, LPSCALE_UNKNOWN, "The solver gives no answer: %s", answer->status);
    return status;
}

/* From the least to the most that a finding can show. */
typedef enum {
    NOTHING,
    NO_ANSWER,
    WRONG_POINT,
    BARE_CLAIM,
    FEASIBLE_POINT,
    CLAIMED_OPTIMUM,
    PROOF
} standing;

static standing standing_of(const lps_finding *finding)
{
    const lpscale_judgement *found = &finding->evidence.judgement;
    if (found->proved) return PROOF;
    if (found->is_feasible)
        return found->verdict == LPSCALE_OPTIMAL ? CLAIMED_OPTIMUM : FEASIBLE_POINT;
    if (finding->attempt < 0) return NOTHING;
    return found->verdict == LPSCALE_UNKNOWN ? NO_ANSWER
           : found->verdict == LPSCALE_WRONG ? WRONG_POINT
                                             : BARE_CLAIM;
}

static bool is_better(const lps_search *search, const lps_finding *finding)
{
    const lps_evidence *new = &finding->evidence, *old = &search->best.evidence;
    standing ours = standing_of(finding), theirs = standing_of(&search->best);
    /* Where cut decimals are all that conflicts, the solver's optimum stands. */
    if (new->proof.is_by_cut_decimals && ours == CLAIMED_OPTIMUM &&theirs == PROOF) return true;
    if (!new->judgement.is_feasible || !old->judgement.is_feasible || ours == PROOF ||
        theirs == PROOF)
        return ours > theirs;
    /* A point that is clearly better refutes the solver's claim for the other. */
    double gain = lps_loss(search->model, old->judgement.objective, new->judgement.objective);
    bool is_clear = fabs(gain) > LPS_TOLERANCE * fabs(old->judgement.objective);
    return is_clear || ours == theirs ? gain > 0 : ours > theirs;
}

void lps_keep(lps_search *search, lps_finding finding)
{
    if (!search->purpose)
        lps_record_verdict(search->runner, finding.attempt, &finding.evidence.judgement);
    bool is_kept = is_better(search, &finding);
    lps_free_arena(is_kept ? &search->best.evidence.arena : &finding.evidence.arena);
    if (is_kept) search->best = finding;
}
