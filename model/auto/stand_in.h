/* The matrix that is centred in the place of a model's own, where that would give the columns poor
 * units. It lacks one end of each wide row, and has more rows for quadratic terms. */
#ifndef LPS_MODEL_AUTO_STAND_IN_H
#define LPS_MODEL_AUTO_STAND_IN_H

#include "lines.h"

/* The caller frees both. */
typedef struct {
    double *r, *s;
} lps_stand_in_factors;

/* Leaves NULL in `found` if the model's own matrix will do. The run must not have loaded that yet.
 */
lpscale_status lps_centre_stand_in(lps_run *run, const lps_lines *lines,
                                   lps_stand_in_factors *found);

#endif
