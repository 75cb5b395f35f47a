/* The costs and bounds of a program on the device, and the mapping of an answer. */
#ifndef LPS_BACKENDS_GPU_VECTORS_H
#define LPS_BACKENDS_GPU_VECTORS_H

#include "plan.h"

void borrow_vectors(plan *work, const lpscale_program *program);

/* Under the final factors. The program has its scalars after the next wait. */
void check_vectors(plan *work, lpscale_program *program);

/* After all checks. It writes nothing if one of them has found a fault. */
void write_vectors(plan *work, const lpscale_program *program);

/* This one waits. */
void map_numbers(plan *work, const lpscale_mapping *mapping);

#endif
