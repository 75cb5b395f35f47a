/* Taking a matrix, from the host or where it lies on the device. */
#ifndef LPS_BACKENDS_GPU_LOAD_H
#define LPS_BACKENDS_GPU_LOAD_H

#include "plan.h"

/* Forgets the last matrix, and notes this one. It makes no call on the device. */
void take_problem(plan *work, const lpscale_problem *problem);

/* Queues the copies and the checks, and sets every factor to 1. It does not wait for them. */
void load_matrix(plan *work);

#endif
