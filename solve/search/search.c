#include "search.h"

#include "hazards.h"
#include "solve/typed_digits.h"

lps_search lps_start_search(lps_runner *runner, const lpscale_model *model, const char *purpose)
{
    return (lps_search){.runner = runner,
                        .model = model,
                        .purpose = purpose,
                        .best = lps_no_finding(model),
                        .problem = model,
                        .tightened_for = NAN,
                        .bound = NAN};
}

void lps_end_search(lps_search *search)
{
    lps_free_arena(&search->arena);
    lps_free_arena(&search->best.arena);
}

lpscale_status lps_need_scaled_lp(lps_search *search, bool is_scaled, lps_scaled_lp *scaled_lp)
{
    lps_scaled_lp *own = is_scaled ? &search->scaled : &search->given;
    if (!own->lp)
        LPS_TRY(
            lps_scale_for_solver(search->runner, &search->arena, search->problem, is_scaled, own));
    *scaled_lp = *own;
    return LPSCALE_OK;
}

lpscale_status lps_pose_whole(lps_search *search, lps_arena *arena, bool is_scaled, lps_task *task)
{
    const lps_runner *runner = search->runner;
    *task = (lps_task){.purpose = "model", .is_whole = true};
    LPS_TRY(lps_need_scaled_lp(search, is_scaled, &task->scaled_lp));

    /* Scaling rows and columns leaves the objective's value alone. So without the objective's own
     * factor, the solver's log and the user's options are in the user's units. */
    bool needs_no_factor =
        runner->scaling == LPS_DEFAULT_SCALING && lps_has_sound_costs(task->scaled_lp);
    bool keeps_objective = runner->solver->wishes.keeps_objective || needs_no_factor;
    if (search->purpose || !keeps_objective) return LPSCALE_OK;
    return lps_restore_objective(runner->context, arena, search->problem, &task->scaled_lp);
}

lpscale_status lps_run_for(lps_search *search, lps_arena *arena, lps_task task, lps_run *run)
{
    if (search->purpose) {
        task.purpose = search->purpose;
        task.is_whole = false;
    }
    LPS_TRY(lps_run_solver(search->runner, arena, task, run));
    if (run->is_at_users_limit) search->history.is_at_users_limit = true;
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

lpscale_status lps_assess(lps_search *search, lps_work work, lpscale_answer answer, int64_t attempt,
                          lps_finding *finding)
{
    lps_budget budget = lps_grant(search->runner, work);
    bool is_alone = search->runner->scaling == LPS_NO_SCALING && attempt >= 0;
    lps_question question = {.is_about_model = !is_alone,
                             .has_loose_goal = search->runner->has_loose_goal && !search->purpose};
    answer.tolerance = search->runner->options.tolerance;
    LPS_TRY(lps_examine(&budget, search->model, &answer, question, finding));
    finding->attempt = attempt;
    if (!search->purpose) lps_record_objective(search->runner, attempt, finding->given_objective);
    return LPSCALE_OK;
}

/* ---- Which finding is the better? ------------------------------------------------------------ */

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
    const lpscale_judgement *found = &finding->judgement;
    if (found->proved) return PROOF;
    if (found->is_feasible)
        return found->verdict == LPSCALE_OPTIMAL ? CLAIMED_OPTIMUM : FEASIBLE_POINT;
    if (finding->attempt < 0) return NOTHING;
    if (found->verdict == LPSCALE_UNKNOWN) return NO_ANSWER;
    return found->verdict == LPSCALE_WRONG ? WRONG_POINT : BARE_CLAIM;
}

static bool is_clearly_better(const lpscale_model *model, const lps_finding *one,
                              const lps_finding *other)
{
    double objective = other->judgement.objective;
    return lps_loss(model, objective, one->judgement.objective) > LPS_TOLERANCE * fabs(objective);
}

/* Whether `other` would overrule a solver's optimum only by the typed digits. */
static bool wins_by_typed_digits(const lpscale_model *model, const lps_finding *other,
                                 const lps_finding *optimum)
{
    if (standing_of(optimum) != CLAIMED_OPTIMUM) return false;
    if (other->judgement.verdict == LPSCALE_INFEASIBLE) return other->facts.is_by_cut_decimals;
    lps_certificate own = optimum->numbers;
    const double *x = other->numbers.x;
    const double *y = other->candidate.certificate.y;
    if (!y || !other->judgement.is_feasible) return false;

    /* A gain is weighed at the duals of the worse point, whichever of the two that is. */
    const double *own_y = own.y ? own.y : y;
    const double *ray = other->numbers.primal_ray;
    if (ray) return lps_gains_by_typed_digits(model, own_y, NULL, ray);
    if (model->parts.objective_terms) return false;
    if (is_clearly_better(model, other, optimum))
        return lps_gains_by_typed_digits(model, own_y, own.x, x);
    return is_clearly_better(model, optimum, other) &&
           lps_gains_by_typed_digits(model, y, x, own.x);
}

static bool is_better(const lpscale_model *model, const lps_finding *new, const lps_finding *old)
{
    if (wins_by_typed_digits(model, new, old)) return false;
    if (wins_by_typed_digits(model, old, new)) return true;
    standing ours = standing_of(new);
    standing theirs = standing_of(old);
    bool have_points = new->judgement.is_feasible && old->judgement.is_feasible;
    if (!have_points || ours == PROOF || theirs == PROOF) return ours > theirs;

    /* A point that is clearly better refutes the solver's claim for the other. */
    if (is_clearly_better(model, new, old)) return true;
    if (is_clearly_better(model, old, new)) return false;
    if (ours != theirs) return ours > theirs;
    return lps_loss(model, old->judgement.objective, new->judgement.objective) > 0;
}

void lps_keep(lps_search *search, lps_finding *finding)
{
    lps_pronounce(search->model, NULL, finding);
    if (!search->purpose) lps_record_verdict(search->runner, finding->attempt, &finding->judgement);
    if (is_better(search->model, finding, &search->best)) {
        lps_free_arena(&search->best.arena);
        search->best = *finding;
    } else {
        lps_free_arena(&finding->arena);
    }
}

lpscale_status lps_offer(lps_search *search, lps_work work, lpscale_answer answer)
{
    lps_finding finding;
    LPS_TRY(lps_assess(search, work, answer, -1, &finding));
    lps_keep(search, &finding);
    return LPSCALE_OK;
}
