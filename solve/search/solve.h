/* lpscale_solve, for solvers/, which has several solvers to offer. */
#ifndef LPS_SOLVE_H
#define LPS_SOLVE_H

#include "runner.h"

/* Checks the options, and starts the clock. */
lpscale_status lps_start_runner(lpscale_context *context, const lpscale_model *model,
                                const lps_solver *solver, const lpscale_solve_options *options,
                                lps_runner *runner);

/* The next solver is tried if one refuses the model, or cannot settle a quadratic objective. */
lpscale_status lps_solve(lpscale_context *context, const lpscale_model *model,
                         const lps_solver *solvers, int count, const lpscale_solve_options *options,
                         lpscale_result **result);

#endif
