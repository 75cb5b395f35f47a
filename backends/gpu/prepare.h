/* What the kernels over lines need: both orientations, with their lines sorted by length. */
#ifndef LPS_BACKENDS_GPU_PREPARE_H
#define LPS_BACKENDS_GPU_PREPARE_H

#include "plan.h"

/* Waits once, for the sizes of the bins. Does nothing the second time. */
void prepare_lines(plan *work);

#endif
