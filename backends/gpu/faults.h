/* Learning of the faults that kernels have found, and naming their places. */
#ifndef LPS_BACKENDS_GPU_FAULTS_H
#define LPS_BACKENDS_GPU_FAULTS_H

#include "plan.h"

/* Asks for the status, which has arrived in `fetched_status` after the next wait. */
void ask_for_status(plan *work);

/* Asks, waits, and fails if the matrix is bad. */
void fetch_status(plan *work);

/* Fails for the first fault that `fetched_status` shows, if there is any. */
void explain_faults(plan *work);

#endif
