/* For "auto": centring a model on the host, where it has numbers that a backend would not see or
 * would give too much weight. */
#ifndef LPS_CENTRING_H
#define LPS_CENTRING_H

#include "factors.h"

/* Centres the lines again if the model has quadratic terms or fading rows, and says whether it did.
 */
lpscale_status lps_centre_again(lpscale_context *context, const lpscale_model *model,
                                const lpscale_problem *problem, lpscale_factors *factors,
                                bool *has_changed);

/* Scales a quadratic row up if its side is below 1, and keeps its factor within the limits. */
void lps_lift_quadratic_rows(const lpscale_model *model, const lpscale_problem *problem,
                             lpscale_factors *factors);

#endif
