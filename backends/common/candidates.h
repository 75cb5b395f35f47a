/* Which entries Ruiz's method can drop, in C, OpenCL C and CUDA at once.
 *
 * A pass tallies t_i = max_j |a_ij| s_j for each row, and t_j = max_i |a_ij| r_i for each column.
 * After the first pass no scaled magnitude exceeds 1. From then on the factors only grow, the
 * tallies with them, and r_i <= 1 / t_i. So if |a_ij| < t_i t_j, then in every later pass
 *
 *     |a_ij| r_i  <=  |a_ij| / t_i  <  t_j,
 *
 * and the entry is never again the maximum of its column, nor by symmetry that of its row. The
 * other entries are the *candidates*.
 *
 * This fails if the first pass was held back: by a fixed line, a limit on a step, or the least
 * factor. It also needs all products to lie well within the range of doubles. */
#ifndef LPS_BACKENDS_COMMON_CANDIDATES_H
#define LPS_BACKENDS_COMMON_CANDIDATES_H

/* Listing the candidates pays only if at least so many passes follow the second. */
#define PASSES_FOR_CANDIDATES 4

/* The least magnitude of a candidate between two lines with these tallies. The margin covers the
 * rounding of a million passes, which is the most that a stage has. */
#define LEAST_CANDIDATE(tally, crossing_tally) ((tally) * (1 - 0x1p-24) * (crossing_tally))

#endif
