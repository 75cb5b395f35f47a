/* How quadratic terms bear on the factors. docs/extensions.md has the reasons. */
#ifndef LPS_MODEL_EXTENSIONS_QUADRATIC_SCALING_H
#define LPS_MODEL_EXTENSIONS_QUADRATIC_SCALING_H

#include "core/methods.h"
#include "core/run.h"
#include "model/factors.h"

/* For each column, its largest magnitude in the objective's Q as scaled so far, without the
 * objective's own factor. NULL when memory is out. */
double *lps_largest_curvatures(const lpscale_model *model, const lpscale_factors *factors);

/* As lps_run_pipeline, but "ruiz" sees the terms too. */
lpscale_status lps_run_quadratic_pipeline(lps_run *run, const lps_pipeline *pipeline,
                                          const lpscale_model *model);

#endif
