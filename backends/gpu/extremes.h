/* A step by atomic maxima, which needs no transpose and no bins. */
#ifndef LPS_BACKENDS_GPU_EXTREMES_H
#define LPS_BACKENDS_GPU_EXTREMES_H

#include "plan.h"

/* Whether the rule and the device allow it, and a step by bins would not be better. */
bool can_step_by_extremes(const plan *work, const lpscale_step *step);
void step_by_extremes(plan *work, const lpscale_step *step);

/* For when the factors change by anything but a pass of Ruiz, or such a pass may not have run. */
void forget_candidates(plan *work);

#endif
