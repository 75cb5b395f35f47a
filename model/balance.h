/* The part of scaling that looks beyond the matrix: costs, right-hand sides and bounds. */
#ifndef LPS_BALANCE_H
#define LPS_BALANCE_H

#include "factors.h"

/* Binary exponents: of right-hand sides and bounds, and of costs. */
typedef struct {
    int quantities, costs;
} lps_centres;

/* Moves one power of two between r and s, as far as the problem's fixed lines and limits allow,
 * and picks one for the objective. */
void lps_balance(const lpscale_model *model, const lpscale_problem *problem, lps_centres centres,
                 lpscale_factors *factors);

/* Whether costs, right-hand sides and bounds are all of a size that solvers handle well. */
bool lps_vectors_are_well_scaled(const lpscale_model *model);

#endif
