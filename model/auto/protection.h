/* Moving factors back towards 1 where they take a number other than an entry past a solver's limit.
 */
#ifndef LPS_MODEL_AUTO_PROTECTION_H
#define LPS_MODEL_AUTO_PROTECTION_H

#include "lines.h"

/* For right-hand sides, bounds and costs, and for quadratic terms. Each returns whether any factor
 * moved. That of a fixed line never does. */
bool lps_protect_vectors(const lps_lines *lines);
bool lps_protect_terms(const lps_lines *lines);

#endif
