/* A basis of a linear program, and the numbers that follow from it.
 *
 * The program is: minimise c'z subject to [-I A] z = 0 and bounds on z, which holds the rows'
 * activities and then the columns. The reduced cost of an activity is its row's dual.
 *
 * Each solve is refined to about 30 digits. It also says, for each number, how far the rounding of
 * the model could move it: to first order, for a few random draws of that rounding. */
#ifndef LPS_BASIS_H
#define LPS_BASIS_H

#include "lu.h"
#include "solve/arena.h"
#include "solve/sum.h"

/* value + low, give or take the radius. */
typedef struct {
    double value, low, radius;
} lps_number;

typedef struct {
    lps_standard_form form;
    lps_budget *budget;
    int64_t rows, variables;
    double *lower, *upper, *cost; /* by variable, as for a minimisation */

    /* The basis, by variable. It is more general than a textbook's, so that it can stand for an
     * interior point: a nonbasic variable may lie between its bounds, and a basic one may have a
     * reduced cost. That also holds for the steps that follow from such a point. */
    uint8_t *tier;   /* as for lps_factorise: in which order the variables are offered to it */
    bool *is_basic;  /* whether it took them */
    double *value;   /* of a nonbasic variable; within its bounds */
    double *basic_d; /* the reduced cost of a basic one; 0 at a vertex */

    bool has_exact_duals; /* their radii leave the model's rounding out, and hold only our own */
    lps_lu lu;

    /* Scratch for the solves. The last two have room for LPS_DRAWS right-hand sides. */
    lps_sum *sums, *residuals;
    double *by_row, *by_variable;
} lps_basis;

/* With no candidates, and each variable at its value nearest to 0. False when memory is out.
 * lps_free_lu must follow on `lu`. */
bool lps_start_basis(lps_arena *arena, const lpscale_model *lp, lps_budget *budget,
                     lps_basis *basis);

/* As lps_factorise. The variables that it takes are then the only ones on offer. */
bool lps_factorise_basis(lps_basis *basis, double cancelled);

/* These fail if the basis is too nearly singular, if a number is not finite, or if the budget runs
 * out. All arrays are by variable. */

/* The z that has the given nonbasic values. `uncertainty`, unless NULL, receives the standard
 * deviation that rounding to the nearest double gives c'z. */
bool lps_solve_values(lps_basis *basis, const double *nonbasic, lps_number *z, double *uncertainty);
/* The reduced costs d that have the given basic values. The costs may be NULL, for zeros. */
bool lps_solve_reduced_costs(lps_basis *basis, const double *cost, const double *basic,
                             lps_number *d);

/* Within its radius. */
static inline bool lps_is_zero(lps_number number)
{
    return fabs(number.value) <= number.radius;
}

/* bound - z, without the cancellation. */
static inline double lps_distance(lps_number z, double bound)
{
    return (bound - z.value) - z.low;
}

/* The bound towards which a reduced cost pushes its variable. */
static inline double lps_pushed(const lps_basis *basis, int64_t variable, double reduced_cost)
{
    return reduced_cost > 0 ? basis->lower[variable] : basis->upper[variable];
}

static inline double lps_within_bounds(const lps_basis *basis, int64_t variable, double value)
{
    if (value < basis->lower[variable]) return basis->lower[variable];
    if (value > basis->upper[variable]) return basis->upper[variable];
    return value;
}

static inline bool lps_is_free(const lps_basis *basis, int64_t variable)
{
    return isinf(basis->lower[variable]) && isinf(basis->upper[variable]);
}

static inline lps_sum lps_as_sum(lps_number number)
{
    return (lps_sum){.value = number.value, .low = number.low};
}

#endif
