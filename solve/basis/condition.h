/* The condition number of a basis. */
#ifndef LPS_CONDITION_H
#define LPS_CONDITION_H

#include "model/model.h"

/* Estimates |B| |inverse of B| in the 1-norm, where B has the basic columns of [-I A]. A finite
 * estimate is never too high. It is infinite if B is singular to the precision of a double, and NaN
 * if there are no rows, or if the basic variables are not as many as the rows. */
lpscale_status lps_estimate_condition(lpscale_context *context, const lpscale_model *lp,
                                      const uint8_t *row_states, const uint8_t *column_states,
                                      double *condition);

#endif
