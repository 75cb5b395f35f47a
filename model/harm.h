/* Numbers that scaling would move beyond what solvers accept. */
#ifndef LPS_HARM_H
#define LPS_HARM_H

#include "factors.h"

/* Moves power-of-two factors towards 1 until no bound or cost becomes a solver's infinity. Returns
 * whether any moved. */
bool lps_protect_vectors(const lpscale_model *model, lpscale_factors *factors);

/* Fails if a cost or a bound would overflow or vanish. Otherwise warns of each kind of harm, with
 * the count and the worst place; it looks at the entries only if `entries_at_risk`. */
lpscale_status lps_report_harm(lpscale_context *context, const lpscale_model *model,
                               const lpscale_factors *factors, bool entries_at_risk);

/* Warns of the numbers of a model that solvers will not take as they are written. */
void lps_warn_of_solver_limits(lpscale_context *context, const lpscale_model *model,
                               const char *path);

#endif
