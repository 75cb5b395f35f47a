/* One scaling of one matrix: the methods, composed from a backend's primitives. */
#ifndef LPS_RUN_H
#define LPS_RUN_H

#include "magnitudes.h"
#include "methods.h"

typedef struct {
    lpscale_context *context;
    lpscale_matrix matrix;
    lpscale_problem problem;
    lpscale_report report;
    bool timed, wants_magnitudes;
    double upload_seconds;
} lps_run;

/* Checks the arguments and opens the default backend if none is open. The caller then sets the
 * problem's r, s and scaled. */
lpscale_status lps_prepare_run(lps_run *run, lpscale_context *context, const lpscale_matrix *a,
                               const lpscale_options *options, bool wants_report);

/* The steps of a run. Release must follow load, whatever happens. */
lpscale_status lps_load(lps_run *run);
lpscale_status lps_measure(lps_run *run, lpscale_magnitudes *magnitudes);
lpscale_status lps_run_stages(lps_run *run, const lps_pipeline *pipeline);
lpscale_status lps_finish(lps_run *run);
void lps_release(lps_run *run);

/* All of those, for a pipeline that is not "auto". */
lpscale_status lps_run_pipeline(lps_run *run, const lps_pipeline *pipeline);

#endif
