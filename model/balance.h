/* The stages "balance" and "bound-objective", which look at a model's costs and bounds. */
#ifndef LPS_BALANCE_H
#define LPS_BALANCE_H

#include "factors.h"

/* Moves one power of two between r and s, as far as the problem's fixed lines and limits allow,
 * and picks one for the objective. False when memory is out. */
bool lps_balance(const lpscale_model *model, const lpscale_problem *problem,
                 lpscale_factors *factors);

/* The stage "bound-objective", for a `wanted` other than LPSCALE_SCALARS_ONE. */
void lps_scale_by_norms(const lpscale_model *model, const lpscale_problem *problem,
                        lpscale_scalars wanted, lpscale_factors *factors);

typedef struct {
    double least, most;
} lps_factor_range;
#define LPS_NO_FACTORS ((lps_factor_range){INFINITY, 0})

lps_factor_range lps_range_of_factors(const double *factors, int64_t first, int64_t end);

/* The part of `shift` that keeps r times 2^shift, and s over it, within the problem's limits. */
int lps_shift_within_limits(const lpscale_problem *problem, lps_factor_range r, lps_factor_range s,
                            int shift);

#endif
