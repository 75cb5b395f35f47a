/* Moving factors back towards 1 where they take a number other than an entry past a solver's limit.
 */
#ifndef LPS_MODEL_AUTO_PROTECTION_H
#define LPS_MODEL_AUTO_PROTECTION_H

#include "lines.h"

/* Both return whether any factor moved. That of a fixed line never does. */

/* Keeps the right-hand sides, bounds, costs and the constant from becoming infinite to a solver. */
bool lps_protect_vectors(const lps_lines *lines);

/* Keeps the quadratic terms from being dropped or rejected. */
bool lps_protect_terms(const lps_lines *lines);

#endif
