/* What to try next, given what was seen. docs/solve.md describes it for users. */
#include "model/warnings.h"
#include "platform/platform.h"
#include "steps.h"
#include "verify/evaluation.h"

typedef enum {
    SETTLED,        /* a proof, a limit of the user's, or all that could be hoped for */
    FIT_AS_GIVEN,   /* no run yet, no method named, and next to no number that the solver would lose
                     */
    SERVES_ANOTHER, /* the problem is one of our own, and may be small */
    OPTIMUM_WITHOUT_DUALS,
    NEARLY_OPTIMAL,       /* the solver's optimum has errors that a few pivots do not mend */
    DENIED_WITHOUT_POINT, /* a run found no optimum, and no feasible point is known */
    DENIED_WITH_POINT,    /* a run found no optimum, but one is known */
    NOT_RUN_SCALED,
    NOT_RUN_AS_GIVEN,
    STUMBLED,          /* the solver has answered a linear program, but to no avail */
    BEYOND_THE_SOLVER, /* it would lose numbers even of the scaled model */

    LEAKY_M,
    HUGE_M_WITHOUT_POINT,
    NEW_POINT_AND_HAZARD, /* a point that the problem was not tightened for, and a huge M or a leak
                           */
    NOT_SEARCHED,
    UNBOUNDED_WITHOUT_POINT,
    WIDE_NUMBERS, /* a search holds, but on numbers that solvers are known to stumble over */
    IN_DOUBT,     /* a huge M, a leak, a failure, or a claim of infeasibility */
    LEAK,
    FAILED_AS_SCALED,
    INFEASIBLE_BY_INTEGERS
} observation;

typedef struct {
    observation seen;
    lpscale_status (*step)(lps_search *search); /* NULL ends the search */
    int most_times;
} rule;

/* In each table, the first rule applies whose observation holds and whose times are not used up. */
static const rule continuous_rules[] = {
    {SETTLED, NULL, 1},
    {SERVES_ANOTHER, lps_pivot_from_scratch, 1},
    {FIT_AS_GIVEN, lps_run_as_given, 1},
    {OPTIMUM_WITHOUT_DUALS, lps_solve_for_duals, 2},
    {NEARLY_OPTIMAL, lps_correct, 8},
    {DENIED_WITHOUT_POINT, lps_seek_conflict, 1},
    {DENIED_WITH_POINT, lps_seek_ray, 1},
    {NOT_RUN_SCALED, lps_run_scaled, 1},
    {NOT_RUN_AS_GIVEN, lps_run_as_given, 1},
    {STUMBLED, lps_correct_from_zero, 1},
    {BEYOND_THE_SOLVER, lps_pivot_from_scratch, 1},
};

static const rule discrete_rules[] = {
    {SETTLED, NULL, 1},
    {LEAKY_M, lps_tighten_by_bounds, 1},
    {HUGE_M_WITHOUT_POINT, lps_search_with_cut_ms, 2},
    {NEW_POINT_AND_HAZARD, lps_tighten_by_best_point, 3},
    {NOT_SEARCHED, lps_search_scaled, 4},
    {DENIED_WITHOUT_POINT, lps_seek_conflict, 1},
    {UNBOUNDED_WITHOUT_POINT, lps_search_without_costs, 1},
    {DENIED_WITH_POINT, lps_seek_ray, 1},
    {WIDE_NUMBERS, lps_branch_briefly, 1},
    {IN_DOUBT, lps_branch_exactly, 1},
    {LEAK, lps_branch_on_leaks, 1},
    {FAILED_AS_SCALED, lps_search_as_given, 1},
    {INFEASIBLE_BY_INTEGERS, lps_seek_integer_conflict, 1},
};

static bool has_proofs(const lpscale_model *model)
{
    return lps_is_continuous(model) && model->parts.term_count == model->parts.objective_terms;
}

static bool is_settled(const lps_search *search)
{
    const lps_evidence *best = &search->best.evidence;
    if (search->is_at_users_limit ||
        (search->runner->count && lps_seconds_now() > search->runner->deadline))
        return true;
    if (!has_proofs(search->model))
        return best->judgement.proved || (search->is_exhaustive && best->judgement.is_feasible);
    /* A conflict of cut decimals yields to the solver's view of the model as given. */
    if (best->judgement.proved)
        return !(best->dual_ray && best->proof.is_by_cut_decimals) || search->has_run_given ||
               search->purpose;
    if (best->proof.ending == LPS_UNDECIDED) return true;
    /* Rounding decides, the model is not convex, or the proof is too costly and nothing is amiss.
     */
    return (best->proof.ending == LPS_HAS_OPTIMUM && best->proof.convexity == LPS_CONVEX &&
            best->judgement.is_feasible) ||
           (best->judgement.verdict == LPSCALE_OPTIMAL && !search->iterate.z &&
            !search->point_without_duals);
}

/* A few entries that it drops seldom change its basis, and the proof has them all. */
static bool loses_numbers(const lps_search *search, const lpscale_model *lp, double share)
{
    return lps_share_lost(lp, search->runner->solver->limits) > share;
}

static bool holds(const lps_search *search, observation seen)
{
    const lpscale_judgement *best = lps_best(search);
    const bool *claimed = search->has_claimed;
    bool may_be_unbounded =
             claimed[LPSCALE_CLAIMS_UNBOUNDED] || claimed[LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED],
         has_run = search->has_run_given || search->has_run_scaled, has_point = best->is_feasible,
         is_huge = search->hazard.is_severe, leaks = search->ending == LPS_SEARCH_LEAKS;
    switch (seen) {
    case SETTLED: return is_settled(search);
    case FIT_AS_GIVEN:
        return !has_run && search->runner->scaling == LPS_DEFAULT_SCALING &&
               !loses_numbers(search, search->model, 0.01);
    case SERVES_ANOTHER: return search->purpose && !search->has_pivoted;
    case OPTIMUM_WITHOUT_DUALS: return search->point_without_duals;
    case NEARLY_OPTIMAL: return search->iterate.z;
    case DENIED_WITHOUT_POINT:
        return !has_point && !best->proved &&
               (may_be_unbounded || claimed[LPSCALE_CLAIMS_INFEASIBLE]);
    case DENIED_WITH_POINT:
        return has_point && (may_be_unbounded ||
                             (claimed[LPSCALE_CLAIMS_INFEASIBLE] && has_proofs(search->model)));
    case NOT_RUN_SCALED: return !search->has_run_scaled && !best->proved;
    case NOT_RUN_AS_GIVEN: return !search->has_run_given;
    case STUMBLED: return !search->model->parts.term_count && !best->proved;
    case BEYOND_THE_SOLVER: return search->scaled.lp && loses_numbers(search, search->scaled.lp, 0);
    case LEAKY_M: return search->hazard.place.value >= LPS_LEAKY_RATIO && !has_run;
    case HUGE_M_WITHOUT_POINT: return is_huge && !has_point && !has_run;
    case NEW_POINT_AND_HAZARD:
        return has_point && (is_huge || leaks) && best->objective != search->tightened_for;
    case NOT_SEARCHED: return search->ending == LPS_NOT_SEARCHED;
    case UNBOUNDED_WITHOUT_POINT: return !has_point && may_be_unbounded;
    case WIDE_NUMBERS:
        return search->ending == LPS_SEARCH_HOLDS && !is_huge &&
               lps_has_wide_numbers(search->problem, search->best.evidence.x);
    case IN_DOUBT: return is_huge || search->ending != LPS_SEARCH_HOLDS;
    case LEAK: return leaks && !search->is_exhaustive;
    case FAILED_AS_SCALED:
        return !search->is_exhaustive && !search->has_run_given &&
               (leaks || search->ending == LPS_SEARCH_FAILED);
    case INFEASIBLE_BY_INTEGERS:
        return !has_point &&
               (search->is_exhaustive || (search->ending == LPS_SEARCH_INFEASIBLE && !is_huge));
    }
    return false;
}

static lpscale_status follow(lps_search *search, const rule *rules, size_t count)
{
    int times[LPS_COUNT(discrete_rules) + LPS_COUNT(continuous_rules)] = {0};
    for (size_t k = 0; k < count;) {
        if (times[k] == rules[k].most_times || !holds(search, rules[k].seen)) {
            k++;
            continue;
        }
        if (!rules[k].step) break;
        times[k]++;
        LPS_TRY(rules[k].step(search));
        k = 0;
    }
    return LPSCALE_OK;
}

lpscale_status lps_search_for_answer(lps_search *search)
{
    if (has_proofs(search->model)) {
        LPS_TRY(follow(search, continuous_rules, LPS_COUNT(continuous_rules)));
        lps_conclude_continuous(search);
        return LPSCALE_OK;
    }
    lps_scaled_lp scaled_lp;
    LPS_TRY(lps_need_scaled_lp(search, true, &scaled_lp));
    if (!lps_find_hazard(scaled_lp, NAN, &search->hazard))
        return LPS_NO_MEMORY(search->runner->context);
    LPS_TRY(follow(search, discrete_rules, LPS_COUNT(discrete_rules)));
    lps_conclude_discrete(search);
    return LPSCALE_OK;
}
