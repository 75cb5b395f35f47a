/* The numbers by which the host and the GPU kernels name the vectors of a program. */
#ifndef LPS_BACKENDS_COMMON_VECTOR_NUMBERS_H
#define LPS_BACKENDS_COMMON_VECTOR_NUMBERS_H

#define LOWER_OF(axis) (2 * (int)(axis))
#define UPPER_OF(axis) (2 * (int)(axis) + 1)
#define COST 4
#define VECTOR_COUNT 5

#endif
