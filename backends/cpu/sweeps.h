/* The primitives that work on magnitudes, each as one or more sweeps. */
#ifndef LPS_CPU_SWEEPS_H
#define LPS_CPU_SWEEPS_H

#include "job.h"

/* Leaves the largest step in the parts' findings. */
lpscale_status lps_reduce_magnitudes(processor *host, const lpscale_step *step, bool measure,
                                     lpscale_fault *fault);
/* Leaves the result in host->totals. */
lpscale_status lps_summarize(processor *host, bool logarithms, lpscale_fault *fault);
lpscale_status lps_write_scaled(processor *host, lpscale_fault *fault);

#endif
