/* Test matrices copied to a device. */
#ifndef LPS_TESTS_SUPPORT_ON_CARD_H
#define LPS_TESTS_SUPPORT_ON_CARD_H

#include "../../bench/card.h"
#include "samples.h"

typedef struct {
    lpscale_device_matrix arrays; /* to scale in place */
    lpscale_matrix matrix, transposed;
} placed;

/* `transposed` may be NULL. */
placed *place(const lpscale_device_matrix *home, const sparse *a, const sparse *transposed);

/* Fetches the factors and the values, and frees the device's arrays. */
scaling collect(placed *there, const sparse *a);

#endif
