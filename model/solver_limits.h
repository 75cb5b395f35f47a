/* Where HiGHS 1.15, GLPK 5.0 and CLP 1.17 stop taking a number as it is written. */
#ifndef LPS_SOLVER_LIMITS_H
#define LPS_SOLVER_LIMITS_H

#include <math.h>
#include <stdbool.h>

#define LPS_INFINITE 1e20 /* a bound or a cost from here on */
#define LPS_HIGHS_REJECTS 1e15
#define LPS_HIGHS_DROPS 1e-9
#define LPS_HIGHS_SEMICONTINUOUS 1e5 /* it cuts a higher upper bound of such a column down */
#define LPS_GLPK_DROPS 1e-12         /* any number, not only entries */
#define LPS_GLPK_MISLEADS 2e8
#define LPS_CLP_DROPS 1e-14
#define LPS_TOLERANCE 1e-6         /* the loosest default, on rows, bounds and reduced costs */
#define LPS_INTEGER_TOLERANCE 1e-5 /* likewise, on integrality */
#define LPS_USUAL_GAP 1e-4         /* likewise, at which a search over integers ends */

/* Where one solver stops taking numbers as they are written. */
typedef struct {
    double drops, rejects; /* entries up to the first, and from the second */
    double vanishes;       /* costs and bounds below this */
    double misleads; /* unless 0, its search errs beside an integer column's entry from here on */
} lps_number_limits;

#define LPS_STRICTEST_LIMITS \
    ((lps_number_limits){LPS_HIGHS_DROPS, LPS_HIGHS_REJECTS, LPS_GLPK_DROPS})

static inline double lps_limit(double value)
{
    return fabs(value) >= LPS_INFINITE ? copysign(INFINITY, value) : value;
}

/* How many of the three solvers drop an entry of this magnitude. */
static inline int lps_solvers_dropping(double magnitude)
{
    return (magnitude <= LPS_HIGHS_DROPS) + (magnitude < LPS_GLPK_DROPS) +
           (magnitude <= LPS_CLP_DROPS);
}

static inline bool lps_became_too_small(double before, double after)
{
    return lps_solvers_dropping(fabs(after)) > lps_solvers_dropping(fabs(before));
}

static inline bool lps_became_too_large(double before, double after, double limit)
{
    return fabs(after) >= limit && fabs(before) < limit;
}

#endif
