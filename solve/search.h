/* The search for an answer to one model: what it has found, and its steps. */
#ifndef LPS_SEARCH_H
#define LPS_SEARCH_H

#include "judge.h"
#include "model/factors.h"
#include "runner.h"

/* The model in the units in which a solver gets it. */
typedef struct {
    const char *method;
    const lpscale_factors *factors;
    const lpscale_model *lp;
} lps_form;

typedef struct {
    lps_evidence evidence;
    const uint8_t *basis; /* NULL, or by line; in the evidence's arena */
    int64_t attempt;
} lps_finding;

typedef struct {
    lps_runner *runner;
    const lpscale_model *model;
    double tolerance;
    lps_arena arena; /* for the forms */
    lps_form scaled, given;
    lps_finding best;
    lps_finding conflict; /* a proof of infeasibility, kept apart from a point that nearly holds */
    unsigned claims;      /* a bit for each lpscale_claim that a run made of the whole model */
} lps_search;

/* The forms come without their `lp`. lps_end_search must follow, whatever happens. */
lpscale_status lps_start_search(lps_search *search, lps_runner *runner, const lpscale_model *model,
                                double tolerance, lps_form scaled, lps_form given);
void lps_end_search(lps_search *search);

/* A copy in the model's units and sense. NULL stays NULL. */
double *lps_to_original(lps_arena *arena, const lps_search *search, lps_form form,
                        lpscale_quantity quantity, const double *values);

/* Judges an answer in the model's units. The finding must then be kept, or its arena freed. */
lpscale_status lps_assess(lps_search *search, lpscale_answer answer, const uint8_t *basis,
                          int64_t attempt, lps_finding *finding);
/* The same for a run on a form of the whole model. */
lpscale_status lps_assess_run(lps_search *search, lps_form form, const lps_run_result *run,
                              lps_finding *finding);
/* Records the verdict with the attempt. Keeps the finding if it is the best, and else frees it. */
void lps_keep(lps_search *search, lps_finding finding);
/* The last two in one. */
lpscale_status lps_consider_run(lps_search *search, lps_form form, const lps_run_result *run);

static inline bool lps_has_claimed(const lps_search *search, lpscale_claim claim)
{
    return search->claims >> claim & 1;
}

static inline const lpscale_judgement *lps_best(const lps_search *search)
{
    return &search->best.evidence.judgement;
}

/* certificates.c. The first may find a feasible point instead. The second needs one. */
lpscale_status lps_seek_conflict(lps_search *search, lps_form form);
lpscale_status lps_seek_ray(lps_search *search, lps_form form);

/* Each leaves its verdict in `best`. The first is for continuous models with linear rows. */
lpscale_status lps_solve_continuous(lps_search *search);
lpscale_status lps_solve_discrete(lps_search *search);

/* Makes the conflict the best finding. */
void lps_accept_conflict(lps_search *search);

#endif
