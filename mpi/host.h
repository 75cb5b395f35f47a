/* Rules on the host, for what no backend can see: the pieces of long lines, and the round-off of
 * "auto", which depends on lines that other ranks own. */
#ifndef LPS_MPI_HOST_H
#define LPS_MPI_HOST_H

#include "share.h"

typedef struct {
    int rule; /* an lpscale_rule, or LPS_RULE_CUTOFF */
    bool both;
    double lowest, highest, limit, power; /* as in step_settings */
    int threads;
} lps_host_step;

void lps_start_cutoffs(lpscale_axis axis, const uint8_t *fixed, int64_t count, int32_t *cutoffs);

/* These return the largest change on this rank. The first is for the rules of "auto". */
double lps_reduce_view(lps_view *view, lps_host_step step);

/* Collective. It changes the long lines at their owners. `scratch_arrays` has LPS_SCRATCH_PER_LINE
 * items for each long line. */
enum { LPS_SCRATCH_PER_LINE = 264 };
double lps_reduce_long_lines(lps_share *share, lps_host_step step, int64_t *scratch_arrays);

/* Of the rank's own block. */
lpscale_survey lps_survey_view(const lps_view *view, int threads, int64_t *round_off);

#endif
