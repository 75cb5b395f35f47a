/* The arrays of a race, on the device. */
#ifndef LPS_BENCH_DEVICE_PLACED_H
#define LPS_BENCH_DEVICE_PLACED_H

#include "../card.h"
#include "race.h"

/* Opens the device of the race, or ends the process. */
const lpscale_device_matrix *open_card(const race *self);

/* A copy of `by_rows` or of `by_columns`. */
lpscale_matrix place_matrix(const race *self, const lpscale_matrix *a);
void free_placed_matrix(const lpscale_matrix *a);

/* A copy of `found`, and the way back. */
scaling place_found(const race *self);
void fetch_found(race *self, scaling placed);
void free_placed_scaling(scaling placed);

#endif
