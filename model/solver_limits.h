/* Where HiGHS 1.15, GLPK 5.0 and CLP 1.17 stop taking a number as it is written. */
#ifndef LPS_SOLVER_LIMITS_H
#define LPS_SOLVER_LIMITS_H

#include <math.h>
#include <stdbool.h>

#define LPS_INFINITE 1e20            /* a bound or a cost is infinite from here on */
#define LPS_HIGHS_REJECTS 1e15       /* entries from here on */
#define LPS_HIGHS_DROPS 1e-9         /* entries up to here */
#define LPS_HIGHS_SEMICONTINUOUS 1e5 /* it cuts a higher upper bound of such a column down */
#define LPS_GLPK_DROPS 1e-12         /* any number below this, not only entries */
#define LPS_GLPK_MISLEADS 2e8        /* see `misleads` below */
#define LPS_CLP_DROPS 1e-14          /* entries up to here */

/* The loosest of the solvers' defaults. */
#define LPS_TOLERANCE 1e-6         /* on rows, bounds and reduced costs */
#define LPS_INTEGER_TOLERANCE 1e-5 /* on integrality */
#define LPS_USUAL_GAP 1e-4         /* at which a search over integers ends */

/* Where one solver stops taking numbers as they are written. */
typedef struct {
    double drops;    /* entries up to this */
    double rejects;  /* entries from this on */
    double vanishes; /* costs and bounds below this */
    double misleads; /* unless 0, its search errs beside an integer column's entry from here on */
} lps_number_limits;

#define LPS_STRICTEST_LIMITS \
    ((lps_number_limits){    \
        .drops = LPS_HIGHS_DROPS, .rejects = LPS_HIGHS_REJECTS, .vanishes = LPS_GLPK_DROPS})

/* A right-hand side or a bound as solvers read it. */
static inline double lps_limit(double value)
{
    return fabs(value) >= LPS_INFINITE ? copysign(INFINITY, value) : value;
}

/* How many of the three solvers drop an entry of this magnitude. */
static inline int lps_solvers_dropping(double magnitude)
{
    if (magnitude <= LPS_CLP_DROPS) return 3;
    if (magnitude < LPS_GLPK_DROPS) return 2;
    if (magnitude <= LPS_HIGHS_DROPS) return 1;
    return 0;
}

/* Whether scaling has taken an entry past the limit of one more solver. */
static inline bool lps_became_too_small(double before, double after)
{
    return lps_solvers_dropping(fabs(after)) > lps_solvers_dropping(fabs(before));
}

static inline bool lps_became_too_large(double before, double after, double limit)
{
    return fabs(after) >= limit && fabs(before) < limit;
}

#endif
