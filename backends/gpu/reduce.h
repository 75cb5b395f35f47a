/* New factors for the lines of one axis or of both. */
#ifndef LPS_BACKENDS_GPU_REDUCE_H
#define LPS_BACKENDS_GPU_REDUCE_H

#include "plan.h"

/* Waits only if the change is wanted, or to prepare the lines. */
void reduce_step(plan *work, const lpscale_step *step, double *change);

#endif
