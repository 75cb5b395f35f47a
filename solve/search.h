/* The search for an answer to one model: what it has seen, and the steps that it can take. */
#ifndef LPS_SEARCH_H
#define LPS_SEARCH_H

#include "hazards.h"
#include "runner.h"
#include "verify/judge.h"

typedef struct {
    lps_evidence evidence;
    int64_t attempt; /* -1 if no run is behind it */
} lps_finding;

/* A basic solution that is nearly optimal, from which a correction starts. */
typedef struct {
    lps_number *z, *d;
    uint8_t *basis; /* may be NULL */
} lps_iterate;

/* How the last search over the discrete choices ended. */
typedef enum {
    LPS_NOT_SEARCHED,
    LPS_SEARCH_HOLDS, /* its optimum is what its choices give */
    LPS_SEARCH_LEAKS, /* it is not, or another point refutes it */
    LPS_SEARCH_INFEASIBLE,
    LPS_SEARCH_MISLED, /* by an entry beyond this solver's limit, so its claim is no evidence */
    LPS_SEARCH_FAILED  /* or found the model unbounded */
} lps_search_ending;

typedef struct {
    lps_runner *runner;
    const lpscale_model *model;
    const char *purpose; /* NULL, or that of all runs, in a search that serves another */
    lps_arena arena;
    lps_scaled_lp scaled, given; /* of `problem`; each has no `lp` until it is needed */
    bool has_run_scaled, has_run_given, is_at_users_limit;
    bool has_claimed[LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED + 1];
    lps_finding best;

    /* For a continuous model. */
    lps_iterate iterate;
    const double *point_without_duals;
    bool has_pivoted, was_singular;

    /* For one with discrete choices. */
    const lpscale_model *problem; /* the model, or one with the same optimum and smaller numbers */
    lps_hazard hazard;            /* the worst that the problem has */
    double tightened_for;         /* the objective of the point that the problem was made for */
    double cut;                   /* to which big Ms were last cut, to find any point */
    lps_search_ending ending;
    double bound;       /* on the optimum, by the last search */
    bool is_exhaustive; /* branching has ruled out every better point */
} lps_search;

lps_search lps_start_search(lps_runner *runner, const lpscale_model *model, const char *purpose);
void lps_end_search(lps_search *search);

static inline const lpscale_judgement *lps_best(const lps_search *search)
{
    return &search->best.evidence.judgement;
}

/* By how much the first objective is worse than the second. */
static inline double lps_loss(const lpscale_model *model, double objective, double other)
{
    return model->maximize ? other - objective : objective - other;
}

/* Makes the scaled LP if need be. */
lpscale_status lps_need_scaled_lp(lps_search *search, bool is_scaled, lps_scaled_lp *scaled_lp);
lpscale_status lps_run_for(lps_search *search, lps_arena *arena, lps_task task,
                           lps_run_result *run);

/* A reply that is in the model's units. */
lpscale_answer lps_answer_from(const lpscale_reply *reply);

/* The finding must then be kept. */
lpscale_status lps_assess(lps_search *search, lps_budget budget, lps_case given, int64_t attempt,
                          lps_finding *finding);
/* Records the verdict with the attempt. Keeps the finding if it is the best, and else frees it. */
void lps_keep(lps_search *search, lps_finding finding);

#endif
