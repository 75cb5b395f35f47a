/* The reasons for a verdict. Users see their codes: one may be added, but none renamed. */
#ifndef LPS_REASONS_H
#define LPS_REASONS_H

#include <lpscale/model.h>
#include <stdbool.h>

typedef enum {
    /* Proved */
    LPS_PROVED_BY_DUALS,
    LPS_PROVED_BY_CONFLICT,
    LPS_PROVED_BY_RANGE,
    LPS_PROVED_BY_RAY,

    /* Optimal, by the solver's word or by our branching */
    LPS_CLAIMED_OPTIMAL,
    LPS_PROOF_TOO_COSTLY,
    LPS_WITHIN_LOOSE_TOLERANCE,
    LPS_OPTIMAL_BY_BRANCHING,
    LPS_GLOBAL_CLAIM,
    LPS_CONVEXITY_UNCHECKED,
    LPS_DEPENDENT_COLUMNS,
    LPS_CONFLICT_BY_DECIMALS,
    LPS_OPTIMUM_BY_DECIMALS,

    /* Feasible */
    LPS_BETTER_POINT,
    LPS_WRONG_DUAL_SIGN,
    LPS_DUAL_GAP,
    LPS_NEARLY_SINGULAR,
    LPS_IN_DOUBT,
    LPS_OPTIMUM_UNDETERMINED,
    LPS_ROUNDING_DECIDES_OPTIMUM,
    LPS_LOCAL_OPTIMUM,
    LPS_BARELY_NOT_CONVEX,
    LPS_LEAK,
    LPS_BRANCHING_UNFINISHED,
    LPS_BIG_M,
    LPS_LARGE_ENTRY,
    LPS_NO_OPTIMUM_FOUND,
    LPS_NO_RAY_FOUND,
    LPS_STOPPED,
    LPS_AT_LIMIT,
    LPS_OTHER_STATUS,
    LPS_NO_STATUS,
    LPS_ONLY_DUALS,

    /* Infeasible or unbounded, without a proof */
    LPS_CLAIMED_INFEASIBLE,
    LPS_INFEASIBLE_BY_BRANCHING,
    LPS_CLAIMED_UNBOUNDED,

    /* Wrong */
    LPS_VIOLATION,
    LPS_FRACTIONAL,
    LPS_BROKEN_SET,
    LPS_NOT_FINITE,
    LPS_ONLY_WITHIN_TOLERANCE,
    LPS_BEATS_OPTIMUM,
    LPS_MISSTATED_OBJECTIVE,
    LPS_ONLY_WRONG_DUALS,

    /* Unknown */
    LPS_ROUNDING_DECIDES,
    LPS_DECIMALS_DECIDE,
    LPS_CLAIM_REFUTED,
    LPS_CLAIM_UNPROVED,
    LPS_INFEASIBLE_OR_UNBOUNDED,
    LPS_BIG_M_WITHOUT_POINT,
    LPS_LARGE_ENTRY_WITHOUT_POINT,
    LPS_RUNS_DISAGREE,
    LPS_CUT_OFF,
    LPS_STOPPED_WITHOUT_POINT,
    LPS_NOTHING_SHOWN,
    LPS_NO_POINT,
    LPS_NO_ANSWER,
    LPS_NO_TIME,

    LPS_REASON_COUNT
} lps_reason;

typedef struct {
    const char *code;
    lpscale_outcome verdict;
    const char *sentence; /* search/sentences.c fills in what stands in braces */
    bool is_proof;
} lps_reason_row;

extern const lps_reason_row lps_reasons[LPS_REASON_COUNT];

#endif
