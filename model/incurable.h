/* Finding the numbers that scaling cannot cure. */
#ifndef LPS_INCURABLE_H
#define LPS_INCURABLE_H

#include "model.h"

/* The magnitudes of each kind of number in a model. */
typedef struct {
    lpscale_magnitudes matrix, costs, right_hand_sides, bounds, quadratic;
} lps_model_magnitudes;

/* Fills in `found->incurable`; the magnitudes in `found` must be known. `rest` gets the count and
 * the range of the numbers that are left. False when memory is out. */
bool lps_find_incurable(const lpscale_model *model, lpscale_diagnosis *found,
                        lps_model_magnitudes *rest);

#endif
