/* lpscale_solve, for solvers/, which has several solvers to offer. */
#ifndef LPS_SOLVE_H
#define LPS_SOLVE_H

#include "runner.h"

/* The next solver is tried if one refuses the model, or cannot settle a quadratic objective. */
lpscale_status lps_solve(lpscale_context *context, const lpscale_model *model,
                         const lps_solver *solvers, int count, const lpscale_solve_options *options,
                         lpscale_result **result);

#endif
