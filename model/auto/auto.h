/* The default method for a whole model. docs/methods.md has its steps and their reasons. */
#ifndef LPS_MODEL_AUTO_AUTO_H
#define LPS_MODEL_AUTO_AUTO_H

#include "core/run.h"
#include "model/factors.h"

/* Whether a cost, a right-hand side or a bound is of a size that solvers handle well. */
static inline bool lps_is_moderate(double magnitude)
{
    return magnitude >= 1e-2 && magnitude <= 1e4;
}

/* For a run whose problem has the factors' arrays, and the integer columns as fixed ones. */
lpscale_status lps_scale_automatically(lps_run *run, const lpscale_model *model,
                                       lpscale_factors *factors);

#endif
