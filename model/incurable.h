/* Finding the numbers that scaling cannot cure. */
#ifndef LPS_INCURABLE_H
#define LPS_INCURABLE_H

#include "model.h"

/* Fills in `incurable`, and gives the magnitudes of the other entries, costs, right-hand sides and
 * bounds, of which only the count and the range. False when memory is out. */
bool lps_find_incurable(const lpscale_model *model, lpscale_diagnosis *found,
                        lpscale_magnitudes rest[4]);

#endif
