/* Choosing one power of two for a set of sides, bounds or costs. A large one is often loose, such
 * as 1e10 for "no limit" or a penalty that nobody pays, but a small one is meant. So the small end
 * steers. */
#ifndef LPS_SMALL_END_H
#define LPS_SMALL_END_H

#include "exponents.h"

#include <stdbool.h>

/* Starts as zeros. Exponents are those after the factors so far. */
typedef struct {
    lps_exponents all, binding;
    lps_exponents shifts_needed, shifts_allowed;
} lps_number_set;

/* A number is binding if it is sure to count, like a side that keeps a row away from 0. */
void lps_add_number(lps_number_set *set, double value, double factor, bool is_binding);

/* The exponent that brings the small end near 2^centre, and no binding number above 2^largest.
 * That limit yields where it would shrink a small number towards the solvers' tolerances. */
int lps_small_end_shift(const lps_number_set *set, int centre, int largest);

#endif
