/* Each function returns a reason, from the first case that applies. reasons.c has the verdict that
 * goes with each. */
#include "verdict.h"

static bool allows_unbounded(lpscale_claim claim)
{
    return claim == LPSCALE_CLAIMS_UNBOUNDED || claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED;
}

/* ---- What the checker has confirmed ---------------------------------------------------------- */

/* To overrule a solver's optimum takes a certificate that the typed digits cannot undo. */
static bool is_forgiven(const lps_facts *facts)
{
    return facts->is_by_cut_decimals && facts->gives_point &&
           facts->claim == LPSCALE_CLAIMS_OPTIMAL;
}

static bool shows_ray(const lps_facts *facts)
{
    return facts->checks.is_unbounded && facts->point_holds && !facts->is_rejected &&
           !is_forgiven(facts);
}

/* A question about a point gets an answer about that point. */
static bool shows_conflict(const lps_facts *facts)
{
    bool is_asked =
        facts->is_about_model || !facts->gives_point || lps_denies_feasibility(facts->claim);
    return facts->checks.is_infeasible && is_asked && !is_forgiven(facts);
}

static bool shows_stationary_point(const lps_facts *facts)
{
    return facts->checks.is_stationary && facts->ending == LPS_HAS_OPTIMUM && !facts->is_rejected;
}

static bool shows_optimum(const lps_facts *facts)
{
    return shows_stationary_point(facts) && facts->convexity == LPS_CONVEX;
}

/* ---- An answer whose point holds ------------------------------------------------------------- */

static lps_reason on_stationary_point(const lps_facts *facts)
{
    if (!facts->is_determined) return LPS_OPTIMUM_UNDETERMINED;
    if (shows_optimum(facts))
        return facts->comparison == LPS_BETTER ? LPS_BEATS_OPTIMUM : LPS_PROVED_BY_DUALS;
    if (facts->convexity == LPS_SEEMS_CONVEX) return LPS_BARELY_NOT_CONVEX;

    /* Solvers that search for a global optimum give no duals. */
    bool is_local = facts->convexity == LPS_NOT_CONVEX && facts->gives_duals;
    if (is_local || facts->moves_objective) return LPS_LOCAL_OPTIMUM;
    return facts->convexity == LPS_NOT_CONVEX ? LPS_GLOBAL_CLAIM : LPS_CONVEXITY_UNCHECKED;
}

/* The solver calls its point optimal, and no certificate settles that. */
static lps_reason on_unproved_optimum(const lps_facts *facts)
{
    if (facts->is_replaced) return LPS_NO_OPTIMUM_FOUND;
    if (facts->ending == LPS_SINGULAR) return LPS_NEARLY_SINGULAR;
    if (facts->ending == LPS_HAS_RAY || facts->ending == LPS_HAS_CONFLICT) return LPS_IN_DOUBT;
    bool is_not_convex = facts->convexity == LPS_SEEMS_CONVEX || facts->convexity == LPS_NOT_CONVEX;
    if (facts->gives_duals && is_not_convex) return LPS_LOCAL_OPTIMUM;
    if (facts->has_wrong_dual_sign) return LPS_WRONG_DUAL_SIGN;
    if (facts->leaves_dual_gap) return LPS_DUAL_GAP;
    if (facts->is_rejected || facts->has_quadratic_rows) return LPS_CLAIMED_OPTIMAL;
    return LPS_PROOF_TOO_COSTLY;
}

static lps_reason on_claimed_optimum(const lps_facts *facts)
{
    if (is_forgiven(facts)) {
        if (facts->ending == LPS_HAS_CONFLICT) return LPS_CONFLICT_BY_DECIMALS;
        return LPS_OPTIMUM_BY_DECIMALS;
    }
    if (!facts->is_continuous) return LPS_CLAIMED_OPTIMAL;
    if (facts->comparison == LPS_WORSE) return LPS_BETTER_POINT;
    if (shows_stationary_point(facts)) return on_stationary_point(facts);
    if (facts->ending == LPS_HAS_OPTIMUM_IF_DEPENDENT) return LPS_DEPENDENT_COLUMNS;
    return on_unproved_optimum(facts);
}

/* Free columns that are dependent but for rounding: the doubles may well have no optimum. We take
 * the dependence as meant only if the solver has done so too, and all else is sound. */
static bool is_decided_by_rounding(const lps_facts *facts)
{
    if (!facts->is_continuous) return false;
    if (facts->ending == LPS_UNDECIDED) return true;
    if (facts->ending != LPS_HAS_OPTIMUM_IF_DEPENDENT) return false;
    bool solver_agrees = facts->claim == LPSCALE_CLAIMS_OPTIMAL && !facts->moves_objective;
    bool is_sound = facts->point_holds && facts->checks.is_stationary && facts->is_determined;
    return !solver_agrees || !is_sound;
}

/* By the solver's own point and duals, whether it calls them optimal or only nearly so. */
static bool meets_loose_goal(const lps_facts *facts)
{
    bool has_ended =
        facts->claim == LPSCALE_CLAIMS_OPTIMAL || facts->claim == LPSCALE_CLAIMS_STOPPED;
    bool duals_fit = facts->gives_duals && !facts->has_wrong_dual_sign && !facts->leaves_dual_gap;
    return facts->has_loose_goal && has_ended && duals_fit && facts->convexity == LPS_CONVEX &&
           facts->ending == LPS_UNFINISHED && !facts->is_replaced && facts->comparison != LPS_WORSE;
}

static lps_reason on_feasible_point(const lps_facts *facts)
{
    bool has_optimum = shows_optimum(facts);
    if (has_optimum && facts->is_replaced) return on_stationary_point(facts);
    if (is_decided_by_rounding(facts)) return LPS_ROUNDING_DECIDES_OPTIMUM;
    if (facts->is_auxiliary) return LPS_NO_OPTIMUM_FOUND;
    if (facts->leaks) return LPS_LEAK;
    if (allows_unbounded(facts->claim) && !has_optimum) return LPS_CLAIMED_UNBOUNDED;
    if (facts->misstates_objective) return LPS_MISSTATED_OBJECTIVE;
    if (meets_loose_goal(facts)) return LPS_WITHIN_LOOSE_TOLERANCE;
    if (facts->claim == LPSCALE_CLAIMS_OPTIMAL) return on_claimed_optimum(facts);
    if (facts->claim == LPSCALE_CLAIMS_NOTHING) return LPS_NO_STATUS;
    return facts->claim == LPSCALE_CLAIMS_STOPPED ? LPS_STOPPED : LPS_OTHER_STATUS;
}

/* ---- An answer without such a point ---------------------------------------------------------- */

static lps_reason on_wrong_point(const lps_facts *facts)
{
    switch (facts->flaw) {
    case LPS_IS_FRACTIONAL: return LPS_FRACTIONAL;
    case LPS_BREAKS_A_SET: return LPS_BROKEN_SET;
    case LPS_IS_NOT_FINITE: return LPS_NOT_FINITE;
    case LPS_BREAKS_A_BOUND: return LPS_VIOLATION;
    case LPS_NO_FLAW: break;
    }
    return LPS_ONLY_WITHIN_TOLERANCE;
}

static lps_reason without_feasible_point(const lps_facts *facts)
{
    if (is_decided_by_rounding(facts)) return LPS_ROUNDING_DECIDES;
    if (facts->is_auxiliary) return LPS_NOTHING_SHOWN;
    switch (facts->claim) {
    case LPSCALE_CLAIMS_INFEASIBLE:
        if (facts->is_continuous && facts->checks.is_exact) return LPS_CLAIM_REFUTED;
        return LPS_CLAIMED_INFEASIBLE;
    case LPSCALE_CLAIMS_UNBOUNDED:
        /* With integer columns, a solver may be speaking of the relaxation. */
        if (!facts->is_continuous) return LPS_INFEASIBLE_OR_UNBOUNDED;
        if (shows_optimum(facts) || facts->checks.is_infeasible) return LPS_CLAIM_REFUTED;
        return LPS_CLAIMED_UNBOUNDED;
    case LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED: return LPS_INFEASIBLE_OR_UNBOUNDED;
    case LPSCALE_CLAIMS_STOPPED: return LPS_STOPPED_WITHOUT_POINT;
    default: break;
    }
    if (facts->gives_point) return on_wrong_point(facts);
    if (facts->gives_duals)
        return facts->has_wrong_dual_sign ? LPS_ONLY_WRONG_DUALS : LPS_ONLY_DUALS;
    bool is_refusal = facts->claim == LPSCALE_CLAIMS_NOTHING && facts->gives_status;
    return is_refusal ? LPS_NO_ANSWER : LPS_NO_POINT;
}

static lps_reason on_answer(const lps_facts *facts)
{
    if (!facts->was_examined) return LPS_NO_TIME;
    if (facts->has_empty_range) return LPS_PROVED_BY_RANGE;
    if (shows_ray(facts)) return LPS_PROVED_BY_RAY;
    if (shows_conflict(facts)) return LPS_PROVED_BY_CONFLICT;
    return facts->point_holds ? on_feasible_point(facts) : without_feasible_point(facts);
}

/* ---- The best answer of several runs --------------------------------------------------------- */

static bool may_be_unbounded(const lps_history *history)
{
    return history->has_claimed[LPSCALE_CLAIMS_UNBOUNDED] ||
           history->has_claimed[LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED];
}

/* Where a certificate must exist, "infeasible" and "unbounded" stand without one only if it was
 * merely too costly. */
static lps_reason after_continuous_runs(lps_reason best, const lps_facts *facts,
                                        const lps_history *history)
{
    const bool *claimed = history->has_claimed;
    bool is_disputed = claimed[LPSCALE_CLAIMS_OPTIMAL] ||
                       (claimed[LPSCALE_CLAIMS_INFEASIBLE] && claimed[LPSCALE_CLAIMS_UNBOUNDED]);
    bool says_unbounded =
        claimed[LPSCALE_CLAIMS_UNBOUNDED] || (may_be_unbounded(history) && facts->point_holds);
    if (says_unbounded && history->may_lack_a_ray && !is_disputed) return LPS_CLAIMED_UNBOUNDED;

    if (best != LPS_CLAIMED_INFEASIBLE && best != LPS_CLAIMED_UNBOUNDED) return best;
    if (history->is_out_of_time && !is_disputed && !history->was_singular) return best;
    return facts->point_holds ? LPS_NO_RAY_FOUND : LPS_CLAIM_UNPROVED;
}

static lps_reason after_searches_with_point(lps_reason best, const lps_history *history)
{
    if (history->is_exhaustive) return LPS_OPTIMAL_BY_BRANCHING;
    if (history->ending == LPS_SEARCH_HOLDS && !history->has_huge_number)
        return LPS_CLAIMED_OPTIMAL;
    if (history->is_at_users_limit) return best == LPS_STOPPED ? best : LPS_AT_LIMIT;
    if (may_be_unbounded(history))
        return history->may_lack_a_ray ? LPS_CLAIMED_UNBOUNDED : LPS_NO_RAY_FOUND;
    if (history->has_huge_number) return LPS_BIG_M;
    if (history->ending == LPS_SEARCH_MISLED) return LPS_LARGE_ENTRY;
    if (history->ending == LPS_SEARCH_LEAKS || lps_reasons[best].verdict != LPSCALE_FEASIBLE)
        return LPS_BRANCHING_UNFINISHED;
    return best;
}

static lps_reason after_searches_without_point(lps_reason best, const lps_history *history)
{
    const bool *claimed = history->has_claimed;
    bool says_infeasible = history->ending == LPS_SEARCH_INFEASIBLE;
    if (history->is_exhaustive) return LPS_INFEASIBLE_BY_BRANCHING;
    if (says_infeasible && history->has_huge_number) return LPS_BIG_M_WITHOUT_POINT;
    if (history->ending == LPS_SEARCH_MISLED) return LPS_LARGE_ENTRY_WITHOUT_POINT;
    if (claimed[LPSCALE_CLAIMS_OPTIMAL] && claimed[LPSCALE_CLAIMS_INFEASIBLE])
        return LPS_RUNS_DISAGREE;
    return says_infeasible ? LPS_CLAIMED_INFEASIBLE : best;
}

static lps_reason after_runs(lps_reason best, const lps_facts *facts, const lps_history *history)
{
    /* What is forgiven in the run that found an optimum is forgiven in any later one. */
    bool has_only_optima = history->has_claimed[LPSCALE_CLAIMS_OPTIMAL] &&
                           !history->has_claimed[LPSCALE_CLAIMS_INFEASIBLE];
    if (best == LPS_PROVED_BY_CONFLICT && facts->is_by_cut_decimals && has_only_optima)
        return LPS_DECIMALS_DECIDE;

    if (lps_reasons[best].is_proof) return best;
    if (history->is_cut_off) return LPS_CUT_OFF;
    if (facts->is_continuous && !facts->has_quadratic_rows)
        return after_continuous_runs(best, facts, history);
    if (facts->point_holds) return after_searches_with_point(best, history);
    return after_searches_without_point(best, history);
}

lps_decision lps_decide(const lps_facts *facts, const lps_history *history)
{
    lps_reason reason = on_answer(facts);
    if (history) reason = after_runs(reason, facts, history);
    lpscale_outcome verdict = lps_reasons[reason].verdict;

    /* With these, a point does not count as feasible even if it is within the tolerance. */
    bool voids_point = verdict == LPSCALE_INFEASIBLE || reason == LPS_BEATS_OPTIMUM ||
                       reason == LPS_DECIMALS_DECIDE || reason == LPS_CUT_OFF;
    return (lps_decision){.verdict = verdict,
                          .is_proved = lps_reasons[reason].is_proof,
                          .is_feasible = facts->point_holds && !voids_point,
                          .reason = reason};
}
