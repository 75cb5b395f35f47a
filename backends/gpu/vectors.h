/* The costs and bounds of a program on the device, and the mapping of an answer. */
#ifndef LPS_BACKENDS_GPU_VECTORS_H
#define LPS_BACKENDS_GPU_VECTORS_H

#include "plan.h"

/* Checks the program's arrays, as borrow.h does. */
void borrow_vectors(plan *work, const lpscale_program *program);

/* Queues the check that the final factors spoil no number. The program has its scalars after the
 * next wait. */
void check_vectors(plan *work, lpscale_program *program);

/* After all checks. It writes nothing if one of them has found a fault. */
void write_vectors(plan *work, const lpscale_program *program);

/* As lpscale_mapping defines it. It waits for the result. */
void map_numbers(plan *work, const lpscale_mapping *mapping);

#endif
