/* Rules on the host, for what no backend can see: the pieces of long lines, and the round-off of
 * "auto", which depends on lines that other ranks own. */
#ifndef LPS_MPI_HOST_H
#define LPS_MPI_HOST_H

#include "share.h"

typedef struct {
    int rule;               /* an lpscale_rule, or LPS_RULE_CUTOFF */
    bool both;              /* axes move at once, so each goes half of the way */
    double lowest, highest; /* factors */
    double limit;           /* on the ratio of the new factor to the old; 0 for none */
    double power;           /* of the magnitudes */
    int threads;
} lps_host_step;

/* Sets the cutoffs that hold until round-off is looked for. `fixed` may be NULL. */
void lps_start_cutoffs(lpscale_axis axis, const uint8_t *fixed, int64_t count, int32_t *cutoffs);

/* Applies a rule of "auto" to the lines of a view, and returns the largest change on this rank. */
double lps_reduce_on_host(lps_view *view, lps_host_step step);

/* The items of scratch that so many long lines need. */
int64_t lps_scratch_for_long_lines(int64_t count);

/* Collective. Applies any rule to the long lines, whose factors change at their owners. Returns the
 * largest change on this rank. */
double lps_reduce_long_lines(lps_share *share, lps_host_step step, int64_t *scratch);

/* Of the rank's own block. `round_off` receives the count of the entries that are ignored. */
lpscale_survey lps_survey_view(const lps_view *view, int threads, int64_t *round_off);

#endif
