/* What one answer has shown about a model. */
#ifndef LPS_FINDING_H
#define LPS_FINDING_H

#include "solve/basis/candidate.h"
#include "solve/check/verdict.h"

typedef struct {
    lps_facts facts;

    /* What the user gets. Only lps_pronounce sets the judgement's verdict, proof and reason. */
    lpscale_judgement judgement;
    lps_certificate numbers;
    const uint8_t *basis;    /* NULL, or by variable */
    lpscale_place *conflict; /* of the model itself */
    int64_t conflict_count;

    /* About the model, or with discrete choices, about the rest once they are made. */
    lps_candidate candidate;

    /* For the reason's sentence. */
    double given_objective;  /* at the solver's own point, before anything was rounded */
    double stated_objective; /* by the solver */
    const char *status;      /* in the solver's words */
    bool has_unfit_duals;    /* the solver's own are far off */
    lps_sum violating_value; /* of the row or column that is missed most */
    double violated_limit;
    lpscale_place suspect; /* a number that makes the solver's search err */
    const char *solver;

    int64_t attempt; /* the run behind it; -1 for none */
    lps_arena arena; /* holds the arrays */
} lps_finding;

/* What is asked of an answer. */
typedef struct {
    /* The answer is only a hint, and a certificate's point may replace it. Otherwise the verdict is
     * on the answer's own point. */
    bool is_about_model;
    bool has_loose_goal; /* so that errors are measured as solvers do; see point.h */
} lps_question;

/* ---- examine.c ------------------------------------------------------------------------------- */

lps_finding lps_no_finding(const lpscale_model *model);

/* Records the facts, and pronounces on them. The finding's arena must be freed unless this fails.
 */
lpscale_status lps_examine(lps_budget *budget, const lpscale_model *model,
                           const lpscale_answer *answer, lps_question question,
                           lps_finding *finding);

/* Hands the checker a ray near the one given, with the finding's point. */
void lps_try_ray(lps_finder finder, const lpscale_model *model, const double *ray,
                 lps_finding *finding);

/* Takes over the feasible point that was found for the rest of the model once its choices were
 * made, if the checker passes it in the whole model. */
void lps_adopt_rest(const lpscale_model *model, const lps_finding *rest, lps_finding *finding);

/* ---- certificate.c --------------------------------------------------------------------------- */

/* No point is better than this, by a candidate's own account and by the checker's. */
double lps_proved_bound(const lpscale_model *model, const lps_candidate *candidate,
                        lps_checks checks);

/* ---- sentences.c ----------------------------------------------------------------------------- */

/* Has lps_decide weigh the facts, and writes the result into the judgement. */
void lps_pronounce(const lpscale_model *model, const lps_history *history, lps_finding *finding);

#endif
