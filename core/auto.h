/* The default method, as far as it concerns the matrix. docs/methods.md has the reasons.
 *
 * It leaves a well scaled matrix alone. Otherwise it centres the logarithms of each line's entries
 * on 0, without those that look like round-off, and rounds the factors to powers of two. Last, it
 * takes back as much of that as endangers an entry, by pushing it past a limit at which solvers
 * drop or reject it. It works on levels, which are base-2 logarithms in sixteenths; see level.h. */
#ifndef LPS_AUTO_H
#define LPS_AUTO_H

#include "level.h"
#include "methods.h"
#include "run.h"

/* The level of 2e-4, a thousand times the solvers' tolerances. */
enum { LPS_LEAST_MODERATE = LEVEL_OF_POWER(-12) };

/* Whether entries from `least` to `greatest`, as levels, need no scaling. */
bool lps_is_well_scaled(int least, int greatest);

/* From loading a bare matrix to finishing, by "auto" or by the stages of the pipeline. */
lpscale_status lps_run_method(lps_run *run, const lps_pipeline *pipeline);

/* ---- The parts of "auto", between which a model's costs and bounds are balanced -------------- */

/* The first half: loads the matrix and centres it. `may_endanger` says if the second is needed. */
lpscale_status lps_undo_units(lps_run *run, bool *may_endanger);

/* The second half: moves the factors towards 1 until they endanger no entry. */
lpscale_status lps_protect_entries(lps_run *run);

/* The next two replace the first half, where the factors come from another matrix. */

/* Loads the matrix, and notes in the report whether it is well scaled. */
lpscale_status lps_load_and_survey(lps_run *run, lpscale_survey *given);

/* Sets the factors and rounds them. Round-off entries are counted only for the report. */
lpscale_status lps_take_factors(lps_run *run, const double *r, const double *s, bool *may_endanger);

#endif
