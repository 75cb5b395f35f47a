/* Choosing one power of two for a set of sides, bounds or costs. A large one is often loose, such
 * as 1e10 for "no limit" or a penalty that nobody pays, but a small one is meant. So the small end
 * decides. */
#ifndef LPS_SMALL_END_H
#define LPS_SMALL_END_H

#include "exponents.h"

#include <stdbool.h>

typedef struct {
    lps_exponents all, binding;
} lps_sizes;

/* Starts as zeros. All numbers are added twice: the first time finds the largest, beside which the
 * second can tell round-off. */
typedef struct {
    bool knows_largest;
    double largest, largest_binding; /* after the factors so far */
    lps_sizes given, scaled;
    lps_exponents shifts_needed, shifts_allowed;
} lps_number_set;

/* A number is binding if it is sure to count, like a side that keeps a row away from 0. */
void lps_add_number(lps_number_set *set, double value, double factor, bool is_binding);

/* Binary exponents. */
typedef struct {
    int centre;  /* for the small end, unless that was given larger */
    int ample;   /* to which a larger one is shrunk, and no further */
    int largest; /* for any binding number, unless that would shrink others towards the tolerances
                  */
} lps_aim;

int lps_small_end_shift(const lps_number_set *set, lps_aim aim);

#endif
