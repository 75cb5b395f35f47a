/* The default method for a whole model. auto.c outlines it; docs/methods.md has the reasons. */
#ifndef LPS_MODEL_AUTO_AUTO_H
#define LPS_MODEL_AUTO_AUTO_H

#include "core/run.h"
#include "model/factors.h"

/* Whether a cost, a right-hand side or a bound is of a size that solvers handle well. */
static inline bool lps_is_moderate(double magnitude)
{
    return magnitude >= 1e-2 && magnitude <= 1e4;
}

/* Fills in the factors, and finishes the run. Its problem must point to the factors' r and s, and
 * must have the integer columns among its fixed ones. */
lpscale_status lps_scale_automatically(lps_run *run, const lpscale_model *model,
                                       lpscale_factors *factors);

#endif
