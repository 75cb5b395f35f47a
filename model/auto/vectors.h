/* Centring the right-hand sides, bounds and costs by their small end. */
#ifndef LPS_MODEL_AUTO_VECTORS_H
#define LPS_MODEL_AUTO_VECTORS_H

#include "lines.h"

/* Whether they, and the quadratic terms, are all of moderate size as given. */
bool lps_are_vectors_moderate(const lpscale_model *model);

/* The first moves one power of two from s to r, which changes only the entries of fixed columns.
 * The second sets the objective's factor. Each takes one pass, and says whether its numbers stay
 * well within what solvers and doubles take. False when memory is out. */
bool lps_centre_bounds(const lps_lines *lines, bool *stay_safe);
bool lps_centre_costs(const lps_lines *lines, bool *stay_safe);

#endif
