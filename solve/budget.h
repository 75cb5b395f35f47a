/* What a proof may cost. Work is counted, in visits to a matrix entry, and not timed, so that a
 * small model gets the same verdict on a busy machine as on an idle one. */
#ifndef LPS_BUDGET_H
#define LPS_BUDGET_H

#include "core/context.h"

#define LPS_WORK_PER_SECOND 4e8 /* roughly, on one core */

typedef struct {
    lpscale_context *context;
    double work;           /* that is left */
    double deadline;       /* by lps_seconds_now; may be infinite */
    double reserve;        /* of the work: it may go into judging a basis, but not into pivots */
    double unwatched;      /* work since the last look at the clock */
    lpscale_status status; /* LPSCALE_ERROR_CANCELLED once the caller has cancelled */
} lps_budget;

static inline lps_budget lps_budget_of(lpscale_context *context, double seconds, double deadline)
{
    double work = seconds * LPS_WORK_PER_SECOND;
    return (lps_budget){.context = context, .work = work, .deadline = deadline};
}

static inline bool lps_is_spent(const lps_budget *budget)
{
    return budget->work < 0;
}

/* Charges the work. False once the work or the time is used up, or the caller has cancelled. */
bool lps_spend(lps_budget *budget, double work);

/* Spends all that is left, and returns false: want of memory ends a proof as want of time does. */
bool lps_give_up(lps_budget *budget);

#endif
