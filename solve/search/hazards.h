/* The numbers that make solvers err on a model with integer columns. */
#ifndef LPS_HAZARDS_H
#define LPS_HAZARDS_H

#include "scaled_lp.h"

/* A solver takes about 1e-6 for 0, and an entry this many times its neighbours in the scaled model
 * turns that into a real amount. HiGHS, SCIP, CBC and GLPK make false claims from about 1e8, and
 * the largest ratio in MIPLIB 3 is 3.7e7, in dsbmip. */
#define LPS_HUGE_RATIO 5e7
#define LPS_LEAKY_RATIO 1e5 /* from here on a whole unit can leak */
#define LPS_LARGE_RATIO 1e3 /* from here on an entry is worth shrinking, once there is cause */

/* By row of the scaled LP: the least magnitude of its entries, but no less than the least that
 * counts. NULL when memory is out. */
double *lps_least_entries(lps_arena *arena, const lpscale_model *lp);

/* The hazard is the entry of an integer column with the largest ratio to the least entry of its
 * row. It may also be a cost, by its ratio to the objective of a known point; that is NaN for none.
 * The place's value is the ratio. False when memory is out. */
bool lps_find_hazard(lps_scaled_lp scaled_lp, double objective, lpscale_place *hazard);

/* The largest entry of the integer columns that are still open; its value is 0 if there is none. */
lpscale_place lps_largest_integer_entry(const lpscale_model *lp);

/* Whether solvers are right about such numbers without scaling. */
bool lps_is_sound(const lpscale_model *model);
/* The same for the costs of a scaled LP, as they would be without the objective's factor. */
bool lps_has_sound_costs(lps_scaled_lp scaled_lp);

/* Whether the model or the point has numbers far from 1. */
bool lps_has_wide_numbers(const lpscale_model *model, const double *x);

#endif
