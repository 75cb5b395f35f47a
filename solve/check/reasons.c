#include "reasons.h"

#define MAY_NOT_BE_OPTIMAL "The point is feasible, but may not be optimal: "
#define MISLEADS "{solver} errs beside an entry as large as {suspect}. Use another solver."
#define ROUNDING_DECIDES                                                                      \
    "Rounding decides the answer: some free columns are linearly dependent but for the last " \
    "digits of their numbers. Fix or bound one of them."

const lps_reason_row lps_reasons[LPS_REASON_COUNT] = {
    /* Proved */
    [LPS_PROVED_BY_DUALS] = {"proved_by_duals", LPSCALE_OPTIMAL,
                             "The point is feasible, and duals prove it optimal. The model's "
                             "numbers determine the optimum to {digits}.{unfit duals}",
                             .is_proof = true},
    [LPS_PROVED_BY_CONFLICT] = {"proved_by_conflict", LPSCALE_INFEASIBLE,
                                "These cannot all hold: {conflict}.", .is_proof = true},
    [LPS_PROVED_BY_RANGE] = {"proved_by_range", LPSCALE_INFEASIBLE, "No {empty range}.",
                             .is_proof = true},
    [LPS_PROVED_BY_RAY] =
        {"proved_by_ray", LPSCALE_UNBOUNDED,
         "From a feasible point, the objective improves without end as {direction}.",
         .is_proof = true},

    /* Optimal, by the solver's word or by our branching */
    [LPS_CLAIMED_OPTIMAL] =
        {"claimed_optimal", LPSCALE_OPTIMAL,
         "The point is feasible. That it is optimal is the solver's claim{within gap}."},
    [LPS_PROOF_TOO_COSTLY] = {"proof_too_costly", LPSCALE_OPTIMAL,
                              "The point is feasible. That it is optimal is the solver's claim, "
                              "since a proof would cost too much."},
    [LPS_WITHIN_LOOSE_TOLERANCE] =
        {"within_loose_tolerance", LPSCALE_OPTIMAL,
         "The solver's point and duals are optimal within the loose tolerance of its options."},
    [LPS_OPTIMAL_BY_BRANCHING] =
        {"optimal_by_branching", LPSCALE_OPTIMAL,
         "The point is feasible, and branching finds none that is better{within gap}."},
    [LPS_GLOBAL_CLAIM] = {"global_claim", LPSCALE_OPTIMAL,
                          "The point meets the optimality conditions. The model is not convex, so "
                          "that no other is better is the solver's claim."},
    [LPS_CONVEXITY_UNCHECKED] =
        {"convexity_unchecked", LPSCALE_OPTIMAL,
         "The point meets the optimality conditions. The model is too large to check for "
         "convexity, so that no other is better is the solver's claim."},
    [LPS_DEPENDENT_COLUMNS] =
        {"dependent_columns", LPSCALE_OPTIMAL,
         "The point is feasible, and the solver finds it optimal. Duals confirm that if some free "
         "columns are meant to be linearly dependent, as they are but for their last digits."},
    [LPS_CONFLICT_BY_DECIMALS] =
        {"conflict_by_decimals", LPSCALE_OPTIMAL,
         "The point holds within the tolerance, and the solver finds it optimal. Strictly, these "
         "conflict by {miss}, as decimals that were cut off would: {conflict}."},
    [LPS_OPTIMUM_BY_DECIMALS] =
        {"optimum_by_decimals", LPSCALE_OPTIMAL,
         "The point is feasible, and the solver finds it optimal. Strictly, the optimum is another "
         "or there is none, but only as decimals that were cut off would have it."},

    /* Feasible */
    [LPS_BETTER_POINT] =
        {"better_point", LPSCALE_FEASIBLE,
         "The point is feasible, but not optimal: another has the objective {optimum}."},
    [LPS_WRONG_DUAL_SIGN] = {"wrong_dual_sign", LPSCALE_FEASIBLE,
                             MAY_NOT_BE_OPTIMAL "the dual of {dual} has the wrong sign."},
    [LPS_DUAL_GAP] = {"dual_gap", LPSCALE_FEASIBLE,
                      MAY_NOT_BE_OPTIMAL "the duals leave a gap of {gap} of the objective."},
    [LPS_NEARLY_SINGULAR] = {"nearly_singular", LPSCALE_FEASIBLE,
                             MAY_NOT_BE_OPTIMAL "the model is too nearly singular there to tell."},
    [LPS_IN_DOUBT] = {"in_doubt", LPSCALE_FEASIBLE,
                      MAY_NOT_BE_OPTIMAL
                      "the model seems to have no optimum, though that could not be proved."},
    [LPS_OPTIMUM_UNDETERMINED] = {"optimum_undetermined", LPSCALE_FEASIBLE,
                                  "The point is feasible, but rounding decides the optimum: the "
                                  "last digits of the model's numbers move it by {uncertainty}."},
    [LPS_ROUNDING_DECIDES_OPTIMUM] = {"rounding_decides_optimum", LPSCALE_FEASIBLE,
                                      "The point is feasible. " ROUNDING_DECIDES},
    [LPS_LOCAL_OPTIMUM] =
        {"local_optimum", LPSCALE_FEASIBLE,
         MAY_NOT_BE_OPTIMAL
         "the model is not convex, and the solver has shown only a local optimum."},
    [LPS_BARELY_NOT_CONVEX] = {"barely_not_convex", LPSCALE_FEASIBLE,
                               MAY_NOT_BE_OPTIMAL
                               "the model is not convex, if perhaps by less than solvers notice."},
    [LPS_LEAK] = {"leak", LPSCALE_FEASIBLE,
                  MAY_NOT_BE_OPTIMAL "the solver's objective was {given objective}, which its own "
                                     "choice of integers does not give."},
    [LPS_BRANCHING_UNFINISHED] =
        {"branching_unfinished", LPSCALE_FEASIBLE,
         MAY_NOT_BE_OPTIMAL
         "the solver's own optimum does not hold up, and branching did not get to the end."},
    [LPS_BIG_M] = {"big_m", LPSCALE_FEASIBLE, MAY_NOT_BE_OPTIMAL "{huge number}"},
    [LPS_LARGE_ENTRY] = {"large_entry", LPSCALE_FEASIBLE, MAY_NOT_BE_OPTIMAL MISLEADS},
    [LPS_NO_OPTIMUM_FOUND] = {"no_optimum_found", LPSCALE_FEASIBLE,
                              "The point is feasible, but no run has found an optimum that holds."},
    [LPS_NO_RAY_FOUND] = {"no_ray_found", LPSCALE_FEASIBLE,
                          "The point is feasible. The solver finds no optimum, but no run could "
                          "prove the model unbounded."},
    [LPS_STOPPED] = {"stopped", LPSCALE_FEASIBLE,
                     "The point is feasible, but the solver stopped: {status}."},
    [LPS_AT_LIMIT] = {"at_limit", LPSCALE_FEASIBLE,
                      "The point is feasible, but the solver stopped at a limit."},
    [LPS_OTHER_STATUS] = {"other_status", LPSCALE_FEASIBLE,
                          "The point is feasible, but the solver says: {status}."},
    [LPS_NO_STATUS] = {"no_status", LPSCALE_FEASIBLE,
                       "The point is feasible. The solver does not give a status."},
    [LPS_ONLY_DUALS] = {"only_duals", LPSCALE_FEASIBLE,
                        "There are only duals. They are feasible, and so bound the optimum."},

    /* Infeasible or unbounded, without a proof */
    [LPS_CLAIMED_INFEASIBLE] = {"claimed_infeasible", LPSCALE_INFEASIBLE,
                                "The solver finds the model infeasible.{integer conflict}"},
    [LPS_INFEASIBLE_BY_BRANCHING] = {"infeasible_by_branching", LPSCALE_INFEASIBLE,
                                     "Branching finds no feasible point.{integer conflict}"},
    [LPS_CLAIMED_UNBOUNDED] = {"claimed_unbounded", LPSCALE_UNBOUNDED,
                               "The solver finds the model unbounded."},

    /* Wrong */
    [LPS_VIOLATION] = {"violation", LPSCALE_WRONG, "The point violates the model{violation}."},
    [LPS_FRACTIONAL] = {"fractional", LPSCALE_WRONG,
                        "The integer {fractional} away from a whole number."},
    [LPS_BROKEN_SET] = {"broken_set", LPSCALE_WRONG, "The {set member}."},
    [LPS_NOT_FINITE] = {"not_finite", LPSCALE_WRONG,
                        "The point violates the model: it has a number that is not finite."},
    [LPS_ONLY_WITHIN_TOLERANCE] = {"only_within_tolerance", LPSCALE_WRONG,
                                   "The point holds only within the tolerance.{its conflict}"},
    [LPS_BEATS_OPTIMUM] =
        {"beats_optimum", LPSCALE_WRONG,
         "The point beats the optimum of {optimum}, and so holds only within the tolerance."},
    [LPS_MISSTATED_OBJECTIVE] =
        {"misstated_objective", LPSCALE_WRONG,
         "The solver's objective is {stated objective}, but the point gives {objective}; the file "
         "may be cut off, or belong to other factors."},
    [LPS_ONLY_WRONG_DUALS] = {"only_wrong_duals", LPSCALE_WRONG,
                              "There are only duals, and that of {dual} has the wrong sign."},

    /* Unknown */
    [LPS_ROUNDING_DECIDES] = {"rounding_decides", LPSCALE_UNKNOWN, ROUNDING_DECIDES},
    [LPS_DECIMALS_DECIDE] =
        {"decimals_decide", LPSCALE_UNKNOWN,
         "The solver finds an optimum, but its point does not quite hold. Strictly, these conflict "
         "by {miss}, as decimals that were cut off would: {conflict}."},
    [LPS_CLAIM_REFUTED] =
        {"claim_refuted", LPSCALE_UNKNOWN,
         "The solver finds the model {claim}, but that does not stand up to a check."},
    [LPS_CLAIM_UNPROVED] = {"claim_unproved", LPSCALE_UNKNOWN,
                            "The solver finds the model {claim}, but no run could prove that."},
    [LPS_INFEASIBLE_OR_UNBOUNDED] = {"infeasible_or_unbounded", LPSCALE_UNKNOWN,
                                     "The solver finds the model infeasible or unbounded."},
    [LPS_BIG_M_WITHOUT_POINT] = {"big_m_without_point", LPSCALE_UNKNOWN,
                                 "The solver finds the model infeasible, but {huge number}"},
    [LPS_LARGE_ENTRY_WITHOUT_POINT] = {"large_entry_without_point", LPSCALE_UNKNOWN,
                                       "The solver finds the model infeasible, but " MISLEADS},
    [LPS_RUNS_DISAGREE] =
        {"runs_disagree", LPSCALE_UNKNOWN,
         "One run finds the model infeasible, and another gives a point that does not quite hold."},
    [LPS_CUT_OFF] = {"cut_off", LPSCALE_UNKNOWN,
                     "The solver finds no point within the cutoff of its options."},
    [LPS_STOPPED_WITHOUT_POINT] = {"stopped_without_point", LPSCALE_UNKNOWN,
                                   "The solver stopped without a feasible point: {status}."},
    [LPS_NOTHING_SHOWN] = {"nothing_shown", LPSCALE_UNKNOWN, "The run proves nothing."},
    [LPS_NO_POINT] = {"no_point", LPSCALE_UNKNOWN, "The solver gives no point."},
    [LPS_NO_ANSWER] = {"no_answer", LPSCALE_UNKNOWN, "The solver gives no answer: {status}"},
    [LPS_NO_TIME] = {"no_time", LPSCALE_UNKNOWN, "The time limit was reached."},
};
