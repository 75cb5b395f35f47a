/* Centring a model's vectors (its right-hand sides, bounds and costs) by their small end. */
#ifndef LPS_MODEL_AUTO_VECTORS_H
#define LPS_MODEL_AUTO_VECTORS_H

#include "lines.h"

/* Whether the vectors, and the quadratic terms, are all of moderate size as given. */
bool lps_are_vectors_moderate(const lpscale_model *model);

/* Multiplies the right-hand sides and the bounds by one power of two t. It takes r to r t and s to
 * s / t, which changes only the entries of fixed lines. `stay_safe` tells whether the numbers
 * stay well within what solvers and doubles take. False when memory is out. */
bool lps_centre_bounds(const lps_lines *lines, bool *stay_safe);

/* The same for the costs, by setting the objective's factor. */
bool lps_centre_costs(const lps_lines *lines, bool *stay_safe);

#endif
