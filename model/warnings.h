/* Numbers that solvers will not take as they are meant. */
#ifndef LPS_WARNINGS_H
#define LPS_WARNINGS_H

#include "factors.h"
#include "solver_limits.h"

/* Fails if a number other than an entry would overflow or vanish. */
lpscale_status lps_check_vectors_fit(lpscale_context *context, const lpscale_model *model,
                                     const lpscale_factors *factors);

/* Warns of each way in which the factors spoil numbers, with the count and the worst place. It
 * looks at the entries only if `entries_at_risk`. */
void lps_warn_of_method(lpscale_context *context, const lpscale_model *model,
                        const lpscale_factors *factors, bool entries_at_risk);

/* Warns of the numbers that some solver will drop or reject, in a model that goes to `path`. */
void lps_warn_of_solver_limits(lpscale_context *context, const lpscale_model *model,
                               const char *path);

/* The same for one solver. Each warning starts with `source`. */
void lps_warn_of_solver(lpscale_context *context, const lpscale_model *model, const char *source,
                        const char *solver, lps_number_limits limits);

/* The share of the entries that a solver would drop; 1 if it would lose any other number. */
double lps_share_lost(const lpscale_model *model, lps_number_limits limits);

/* For a model that was read from `path`. Some writers drop tiny entries, and leave such rows. */
void lps_warn_of_emptied_rows(lpscale_context *context, const lpscale_model *model,
                              const char *path);

#endif
