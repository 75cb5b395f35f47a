/* The user's own options for a solver. They speak of the user's model, in its units and its sense.
 *
 * So a run on another objective gets only those that are known to be neutral. Any other number
 * might be a cutoff, a target or an absolute gap, under a name that we have never heard of. */
#ifndef LPS_SOLVERS_OPTIONS_H
#define LPS_SOLVERS_OPTIONS_H

#include "solve/search/runner.h"
#include "table.h"

typedef struct {
    lps_wishes wishes;
    lpscale_solver_choice neutral; /* the user's choice, with only the neutral options */
} lps_users_options;

/* Fails for an option that cannot be honoured, and names it. */
lpscale_status lps_sort_options(lpscale_context *context, lps_arena *arena,
                                const lps_known_solver *kind, const lpscale_solver_choice *choice,
                                lps_users_options *sorted);

#endif
