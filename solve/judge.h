/* The verdict on an answer. */
#ifndef LPS_JUDGE_H
#define LPS_JUDGE_H

#include "arena.h"
#include "model/model.h"

/* A judgement, with the numbers that it is about. Each array is NULL unless it took part. */
typedef struct {
    lpscale_judgement judgement;
    double violation; /* of the rows, over their own terms alone */
    double *x, *y, *primal_ray, *dual_ray;
    lpscale_place *conflict;
    int64_t conflict_count;
    lps_arena arena; /* holds the arrays */
} lps_evidence;

/* lps_free_arena must follow on the evidence's, whatever happens. */
lpscale_status lps_judge(lpscale_context *context, const lpscale_model *model,
                         const lpscale_answer *answer, lps_evidence *evidence);

/* A judgement that has found nothing yet. */
lpscale_judgement lps_no_judgement(void);

/* Sets the verdict, which is not proved, and replaces the reason. */
#define LPS_CONCLUDE(judgement, outcome, ...)                                                   \
    ((judgement)->verdict = (outcome), (judgement)->proved = false, (judgement)->reason[0] = 0, \
     lps_append((judgement)->reason, sizeof(judgement)->reason, __VA_ARGS__))

#endif
