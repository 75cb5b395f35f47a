/* Reading a basis off a solver's answer. This is all that a proof takes from the solver, and a
 * wrong guess here costs pivots, but never makes a proof false. */
#ifndef LPS_CHOICE_H
#define LPS_CHOICE_H

#include "basis.h"

/* What a solver gave, in the units and the sense of the program. Each array may be NULL. */
typedef struct {
    const uint8_t *basis; /* an lpscale_basis_state for each row, and then each column */
    const double *x, *y;
    double precision; /* the relative error of numbers that were printed */
} lps_hint;

/* Sets the basis's candidates, values and margins. False when memory is out. */
bool lps_choose_basis(lps_basis *basis, lps_hint hint);

/* After a choice from values and duals. */
bool lps_is_likely_between(const lps_basis *basis, int64_t variable);

#endif
