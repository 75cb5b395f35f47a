#include "budget.h"

#include "platform/platform.h"

#define WATCH_INTERVAL (0.05 * LPS_WORK_PER_SECOND) /* the work between two looks at the clock */

bool lps_spend(lps_budget *budget, double work)
{
    budget->work -= work;
    budget->unwatched += work;
    if (lps_is_spent(budget)) return false;
    if (budget->unwatched < WATCH_INTERVAL) return true;

    budget->unwatched = 0;
    budget->status = lps_progress(budget->context, "checking the answer", -1);
    if (budget->status != LPSCALE_OK || lps_seconds_now() > budget->deadline)
        return lps_give_up(budget);
    return true;
}

bool lps_give_up(lps_budget *budget)
{
    budget->work = -1;
    return false;
}
