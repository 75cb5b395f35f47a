/* The stage `balance`, which centres costs, right-hand sides and bounds on 1. */
#ifndef LPS_BALANCE_H
#define LPS_BALANCE_H

#include "factors.h"

/* Moves one power of two between r and s, as far as the problem's fixed lines and limits allow,
 * and picks one for the objective. False when memory is out. */
bool lps_balance(const lpscale_model *model, const lpscale_problem *problem,
                 lpscale_factors *factors);

/* The part of `shift` that keeps r times 2^shift, and s over it, within the problem's limits. */
int lps_shift_within_limits(const lpscale_model *model, const lpscale_problem *problem,
                            const lpscale_factors *factors, int shift);

#endif
