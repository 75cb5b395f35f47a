/* The default method, as far as it concerns the matrix. */
#ifndef LPS_AUTO_H
#define LPS_AUTO_H

#include "run.h"

bool lps_is_well_scaled(const lpscale_magnitudes *entries);
bool lps_is_within_solver_limits(const lpscale_magnitudes *entries);

/* Like lps_run_pipeline, for "auto". */
lpscale_status lps_run_auto(lps_run *run);

/* Moves power-of-two factors towards 1 until they push no entry past a solver's limits. Returns
 * whether any moved. */
bool lps_protect_entries(const lpscale_matrix *a, double *r, double *s);

/* Copies the values with zeros for those that look like round-off, and counts these. `typical` is
 * the magnitude of a usual entry. Returns NULL when memory is out. */
double *lps_without_round_off(const lpscale_matrix *a, double typical, int64_t *count);

/* An entry this far below its neighbours vanishes when it is added to them. */
#define LPS_ROUND_OFF 1e-15

#endif
