/* Bound propagation: each row, with the bounds of its other columns, bounds a column. */
#ifndef LPS_PROPAGATION_H
#define LPS_PROPAGATION_H

#include "derived.h"

/* Tightens a linear program's column bounds in place, rounded outwards, so that no feasible point
 * is lost. Integer columns get whole bounds. False if some row can then not be met, or if memory is
 * out. */
bool lps_propagate_bounds(lps_arena *arena, lpscale_model *lp);

/* NULL, or the multipliers of the rows by which propagation arrives at a row that cannot be met.
 * They are a guess at a Farkas ray, with few rows. The program has no integer columns. */
double *lps_propagate_to_conflict(lps_arena *arena, const lpscale_model *lp);

#endif
