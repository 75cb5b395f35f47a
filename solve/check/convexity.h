/* The last part of the checker: is a quadratic objective convex? */
#ifndef LPS_CONVEXITY_H
#define LPS_CONVEXITY_H

#include "model/model.h"
#include "solve/budget.h"

typedef enum {
    LPS_TOO_LARGE_TO_TELL,
    LPS_CONVEX,       /* within the rounding of its numbers, or within what is allowed */
    LPS_SEEMS_CONVEX, /* it is not, but by less than solvers notice */
    LPS_NOT_CONVEX
} lps_convexity;

/* For a maximisation, convex stands for concave. The objective may fall below a tangent plane by
 * `allowed`, within the bounds. */
lps_convexity lps_check_convexity(const lpscale_model *model, double allowed, lps_budget *budget);

#endif
