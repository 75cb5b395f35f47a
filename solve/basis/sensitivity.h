/* The simplex method takes a reduced cost or a multiplier for 0 if rounding could explain it. Does
 * its conclusion rest on that? No model near this one would then bear it out, but for those that
 * are exactly singular. The checker cannot see that, since such a model is within its backward
 * error. So this test may withhold a proof, and never grants one. */
#ifndef LPS_SENSITIVITY_H
#define LPS_SENSITIVITY_H

#include "basis.h"

typedef enum {
    LPS_ROBUST,
    LPS_RESTS_ON_DEPENDENCE, /* of free columns, in a basis that is otherwise far from singular */
    LPS_RESTS_ON_ROUNDING
} lps_sensitivity;

/* Reduced costs or Farkas multipliers, and what lps_solve_reduced_costs made them from. */
typedef struct {
    const lps_number *d;
    const double *cost; /* NULL for a conflict */
    const double *basic;
} lps_multipliers;

/* `z` is the basic solution. A free variable may keep a gain of `allowed`. */
lps_sensitivity lps_test_sensitivity(lps_basis *basis, const lps_number *z, lps_multipliers of,
                                     double tolerance, double allowed);

#endif
