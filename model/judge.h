/* The verdict on an answer. docs/solutions.md states the rules for users. */
#ifndef LPS_JUDGE_H
#define LPS_JUDGE_H

#include "model.h"

/* `objective_slack` is how far printing may have moved the solver's objective. */
lpscale_status lps_judge(lpscale_context *context, const lpscale_model *model,
                         const lpscale_answer *answer, double objective_slack,
                         lpscale_judgement *judgement);

#endif
