/* Reading a basis off a solver's answer. A wrong guess here costs pivots, and nothing else. */
#ifndef LPS_CHOICE_H
#define LPS_CHOICE_H

#include "basis.h"

/* Sets `tier`, `value` and `basic_d`, from the hint's basis, values and duals. Those are in the
 * units and the sense of the program, and each may be NULL. False when memory is out. */
bool lps_choose_basis(lps_basis *basis, const lpscale_answer *hint);

/* After a choice from values and duals: whether the odds are that the variable is at no bound. */
bool lps_is_likely_between(const lps_basis *basis, int64_t variable);

#endif
