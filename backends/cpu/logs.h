/* The primitives that work on logarithms as integers. A line's own sum of logarithms never changes,
 * so a pass reads only indices, in both orientations, and adds up the crossing
 * lines' logarithms. */
#ifndef LPS_CPU_LOGS_H
#define LPS_CPU_LOGS_H

#include "job.h"

/* These leave the largest step or the levels in the parts' findings. */
lpscale_status lps_reduce_logs(processor *host, const lpscale_step *step, lpscale_fault *fault);
lpscale_status lps_survey_levels(processor *host, lpscale_fault *fault);

lpscale_status lps_ignore_round_off(processor *host, int64_t *count, lpscale_fault *fault);

/* Brings the factors up to date with their logarithms. */
lpscale_status lps_take_powers(processor *host, lpscale_fault *fault);

#endif
