/* The verdict on an answer. docs/verdicts.md states the rules for users. */
#ifndef LPS_JUDGE_H
#define LPS_JUDGE_H

#include "proof.h"
#include "reasons.h"

/* A judgement, with the numbers that it is about. Each array is NULL unless it took part. */
typedef struct {
    lpscale_judgement judgement;
    double *x, *y;
    const uint8_t *basis;
    double *primal_ray, *dual_ray;
    lpscale_place *conflict;
    int64_t conflict_count;

    /* About the model, or with discrete choices, about the rest once they are made as in `x`. */
    lps_proof proof;
    double given_objective; /* at the solver's own point, before anything was rounded */
    lps_arena arena;        /* holds the arrays */
} lps_evidence;

typedef struct {
    lpscale_answer answer;
    /* The verdict may be on the point that the proof works out. Otherwise it is on the answer's. */
    bool may_polish;
} lps_case;

/* lps_free_arena must follow on the evidence's, whatever happens. */
lpscale_status lps_judge(lps_budget *budget, const lpscale_model *model, lps_case given,
                         lps_evidence *evidence);

/* A judgement that has found nothing yet. */
lpscale_judgement lps_no_judgement(void);

/* If some row or column allows no value at all, concludes so. */
bool lps_find_crossed_bounds(const lpscale_model *model, lps_evidence *evidence);

#endif
