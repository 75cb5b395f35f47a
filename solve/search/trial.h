/* One run of a solver on a scaled model, measured and judged, and never corrected. */
#ifndef LPS_TRIAL_H
#define LPS_TRIAL_H

#include "runner.h"

#include <lpscale/solvers.h>

lpscale_status lps_try_method(lpscale_context *context, const lpscale_model *model,
                              const lps_solver *solver, const lpscale_solve_options *options,
                              lpscale_trial *trial);

#endif
