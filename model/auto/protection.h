/* Moving factors back towards 1 where they take a number other than an entry past a solver's limit.
 */
#ifndef LPS_MODEL_AUTO_PROTECTION_H
#define LPS_MODEL_AUTO_PROTECTION_H

#include "model/factors.h"

/* For right-hand sides, bounds and costs, and for quadratic terms. Each returns whether any factor
 * moved. */
bool lps_protect_vectors(const lpscale_model *model, lpscale_factors *factors);
bool lps_protect_terms(const lpscale_model *model, lpscale_factors *factors);

#endif
