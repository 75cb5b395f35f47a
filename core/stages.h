/* The stages of a method, composed from a backend's primitives.
 *
 * A stage repeats a pass. A pass is a step of the rows and then one of the columns, or a single
 * step of both. A step is one call of the backend's `reduce`. */
#ifndef LPS_STAGES_H
#define LPS_STAGES_H

#include "methods.h"
#include "run.h"

/* The LPS_NEEDS_ bits, for lps_choose_backend. */
int lps_needs_of(const lps_pipeline *pipeline);

/* On a matrix that is loaded. */
lpscale_status lps_run_stages(lps_run *run, const lps_pipeline *pipeline);

/* From loading to finishing, for a pipeline that is not "auto". */
lpscale_status lps_run_pipeline(lps_run *run, const lps_pipeline *pipeline);

#endif
