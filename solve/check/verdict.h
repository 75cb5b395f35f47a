/* The verdict. The steps of `solve` only record facts, and lps_decide alone weighs them.
 *
 * A certificate goes to checker.c, and a quadratic objective to convexity.c. Their answers join the
 * facts below. lps_decide picks a reason from those, and reasons.c has each reason's verdict and
 * sentence.
 *
 * A solver's search over integers "leaks" if its optimum rests on its tolerances: with M = 1e9, the
 * row x <= M z lets x be 100 at z = 1e-7, which the solver takes for 0. */
#ifndef LPS_VERDICT_H
#define LPS_VERDICT_H

#include "checker.h"
#include "convexity.h"
#include "reasons.h"

static inline bool lps_denies_feasibility(lpscale_claim claim)
{
    return claim == LPSCALE_CLAIMS_INFEASIBLE || claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED;
}

/* How the search for a certificate ended, by its own account. */
typedef enum {
    LPS_UNFINISHED, /* the budget ran out */
    LPS_SINGULAR,   /* the basis is too nearly singular */
    LPS_UNDECIDED,  /* rounding decides: free columns are dependent only within it */
    LPS_HAS_OPTIMUM,
    LPS_HAS_OPTIMUM_IF_DEPENDENT, /* provided that some free columns are meant to be dependent */
    LPS_HAS_CONFLICT,
    LPS_HAS_RAY
} lps_ending;

/* What is most wrong with a point. */
typedef enum {
    LPS_NO_FLAW, /* that exceeds the tolerance */
    LPS_IS_FRACTIONAL,
    LPS_BREAKS_A_SET,
    LPS_IS_NOT_FINITE,
    LPS_BREAKS_A_BOUND /* of a row or a column */
} lps_flaw;

/* The solver's point beside the certificate's, beyond the tolerance. */
typedef enum { LPS_AS_GOOD, LPS_WORSE, LPS_BETTER } lps_comparison;

/* About one answer. All zeros stand for no answer at all. */
typedef struct {
    /* The model */
    bool is_continuous, has_quadratic_rows;
    lps_convexity convexity;

    /* The question */
    bool was_examined;
    bool is_about_model; /* `solve` asks what is true of it, and `judge` asks about the answer */
    bool has_loose_goal; /* the user has set the solver a loose tolerance */
    bool is_auxiliary;   /* the point is from the search for a conflict */

    /* The solver */
    lpscale_claim claim;
    bool gives_point, gives_duals, gives_status;
    bool misstates_objective; /* its own point gives another objective than it states */
    bool leaks;               /* its own choice of integers does not give its optimum */

    /* The checker. Only these can grant a proof. */
    bool has_empty_range;
    lps_checks checks; /* of the certificate */

    /* The point that the user gets */
    bool point_holds; /* by the checker, and by the stricter measure of point.c */
    bool is_replaced; /* it is the certificate's, and not the solver's */
    lps_flaw flaw;
    lps_comparison comparison;
    bool has_wrong_dual_sign, leaves_dual_gap; /* by the solver's own duals */

    /* The certificate. These can only withhold a proof. */
    lps_ending ending;       /* with discrete choices, for the problem with those fixed */
    bool is_rejected;        /* the checker does not bear that ending out */
    bool is_by_cut_decimals; /* it rests on digits that may not be meant; see typed_digits.h */
    bool is_determined;      /* the model's rounding moves the optimum by less than the tolerance */
    bool moves_objective;    /* away from the solver's, by more than a search would leave */
} lps_facts;

/* How the solver's last search over the discrete choices ended. */
typedef enum {
    LPS_NOT_SEARCHED,
    LPS_SEARCH_HOLDS, /* its optimum is what its choices give */
    LPS_SEARCH_LEAKS, /* it is not, or another point refutes it */
    LPS_SEARCH_INFEASIBLE,
    LPS_SEARCH_MISLED, /* by an entry beyond this solver's limit, so its claim is no evidence */
    LPS_SEARCH_FAILED  /* or found the model unbounded */
} lps_search_ending;

/* About all the runs of one solver on a model. */
typedef struct {
    bool has_claimed[LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED + 1]; /* by lpscale_claim */
    bool is_at_users_limit;
    bool is_cut_off;      /* the solver finds no point within the user's cutoff */
    bool is_out_of_time;  /* for further runs */
    bool was_singular;    /* some search for a certificate ended so */
    bool may_lack_a_ray;  /* if it is unbounded: say, where the objective curves downwards */
    bool has_huge_number; /* a big M or a cost, beside which the solver's search is no evidence */
    bool is_exhaustive;   /* our own branching has ruled out every better point */
    lps_search_ending ending;
} lps_history;

typedef struct {
    lpscale_outcome verdict;
    bool is_proved;
    bool is_feasible; /* there is a point, and it holds */
    lps_reason reason;
} lps_decision;

/* On an answer by itself if `history` is NULL, and else on the best answer of all those runs. */
lps_decision lps_decide(const lps_facts *facts, const lps_history *history);

#endif
