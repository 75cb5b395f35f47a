/* Is a quadratic objective convex? */
#ifndef LPS_CONVEXITY_H
#define LPS_CONVEXITY_H

#include "budget.h"
#include "model/model.h"

typedef enum {
    LPS_TOO_LARGE_TO_TELL,
    LPS_CONVEX,       /* as it is, or within the rounding of its numbers */
    LPS_SEEMS_CONVEX, /* it is not, but by less than solvers notice */
    LPS_NOT_CONVEX
} lps_convexity;

/* For a maximisation, convex stands for concave. */
lps_convexity lps_examine_convexity(const lpscale_model *model, lps_budget *budget);

#endif
