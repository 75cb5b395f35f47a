/* What judge.c gathers, and conclusions.c puts into words. */
#ifndef LPS_EXAMINATION_H
#define LPS_EXAMINATION_H

#include "judge.h"
#include "point.h"

/* An answer, and what the checks have found. */
typedef struct {
    const lpscale_model *model;
    const lpscale_answer *answer;
    lps_standard standard;
    lps_prover prover;
    lps_arena scratch;
    bool is_continuous;
    lps_duality duals;
    lps_evidence *evidence;
} lps_examination;

/* Each sets the verdict and the reason. The first is for a proof that has ended at an optimum. */
void lps_conclude_optimum(lps_examination *self, lpscale_judgement *found);
void lps_conclude_on_feasible_point(lps_examination *self, lpscale_judgement *found);
void lps_conclude_without_feasible_point(lps_examination *self, lpscale_judgement *found);

#endif
