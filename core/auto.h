/* The default method, as far as it concerns the matrix. docs/methods.md has the reasons. */
#ifndef LPS_AUTO_H
#define LPS_AUTO_H

#include "level.h"
#include "run.h"

/* The level of 2e-4, a thousand times the solvers' tolerances. */
enum { LPS_LEAST_MODERATE = LEVEL_OF_POWER(-12) };

/* Whether entries from `least` to `greatest`, as levels, need no scaling. */
bool lps_is_well_scaled(int least, int greatest);

/* The whole of "auto" for a bare matrix. */
lpscale_status lps_run_auto(lps_run *run);

/* Its two halves, between which a model is balanced. The first loads the matrix. The second moves
 * the factors towards 1 until they endanger no entry. */
lpscale_status lps_undo_units(lps_run *run, bool *may_endanger);
lpscale_status lps_protect_entries(lps_run *run);

/* In the place of the first half, where the factors come from another matrix. The first loads this
 * one and notes whether it is well scaled. The second counts its round-off only for the report. */
lpscale_status lps_load_and_survey(lps_run *run, lpscale_survey *given);
lpscale_status lps_take_factors(lps_run *run, const double *r, const double *s, bool *may_endanger);

#endif
