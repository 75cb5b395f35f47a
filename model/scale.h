/* Scaling a whole model. */
#ifndef LPS_SCALE_H
#define LPS_SCALE_H

#include "factors.h"

/* As lpscale_model_scale, but the model stays as it is. */
lpscale_status lps_find_factors(lpscale_context *context, const lpscale_model *model,
                                const char *method, const lpscale_options *options,
                                lpscale_factors **factors);

/* Applies the factors to the model, on one thread. */
void lps_scale_numbers(lpscale_model *model, const lpscale_factors *factors);

#endif
