/* The stages "balance" and "bound-objective", which look at a model's costs and bounds. */
#ifndef LPS_BALANCE_H
#define LPS_BALANCE_H

#include "factors.h"

/* The stage "balance". It centres the right-hand sides and bounds on 1 by moving one power of two
 * between r and s, within the limits on factors. It skips that if any line has a fixed factor, as
 * an integer column does. Then it centres the costs with a power of two for the objective. False
 * when memory is out. */
bool lps_balance(const lpscale_model *model, const lpscale_problem *problem,
                 lpscale_factors *factors);

/* The stage "bound-objective", for a `wanted` other than LPSCALE_SCALARS_ONE. */
void lps_scale_by_norms(const lpscale_model *model, const lpscale_problem *problem,
                        lpscale_scalars wanted, lpscale_factors *factors);

typedef struct {
    double least, most;
} lps_factor_range;
#define LPS_NO_FACTORS ((lps_factor_range){.least = INFINITY, .most = 0})

lps_factor_range lps_range_of_factors(const double *factors, int64_t first, int64_t end);

/* The part of `shift` that keeps r * 2^shift and s / 2^shift within the problem's limits. */
int lps_shift_within_limits(const lpscale_problem *problem, lps_factor_range r, lps_factor_range s,
                            int shift);

#endif
