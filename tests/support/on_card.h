/* Test matrices copied to a device. */
#ifndef LPS_TESTS_SUPPORT_ON_CARD_H
#define LPS_TESTS_SUPPORT_ON_CARD_H

#include "../../bench/card.h"
#include "samples.h"

/* The API and the queue of the device that a test program runs on. */
extern const lpscale_device_matrix *home;

/* The `main` of such a program, whose argument is the number of the device. The context is the
 * CPU's, to compare with. */
int run_on_card(const struct CMUnitTest *tests, size_t test_count, int count, char **words);

typedef struct {
    lpscale_device_matrix arrays; /* to scale in place */
    lpscale_matrix matrix, transposed;
} placed;

/* `transposed` may be NULL. */
placed *place(const lpscale_device_matrix *on, const sparse *a, const sparse *transposed);

/* Fetches the factors and the values, and frees the device's arrays. */
scaling collect(placed *there, const sparse *a);

#endif
