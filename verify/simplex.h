/* A few steps of the simplex method in extended precision, from a solver's basis to one that holds.
 *
 * Each step factorises afresh, so it costs as much as a hundred of a solver's. It serves to mend
 * what the solver's tolerances let pass. */
#ifndef LPS_SIMPLEX_H
#define LPS_SIMPLEX_H

#include "basis.h"

typedef enum {
    LPS_UNFINISHED, /* the budget ran out */
    LPS_SINGULAR,   /* the basis is too nearly so */
    LPS_UNDECIDED,  /* rounding decides: free columns are dependent only within it */
    LPS_HAS_OPTIMUM,
    LPS_HAS_CONFLICT,
    LPS_HAS_RAY
} lps_ending;

/* All arrays are by variable. */
typedef struct {
    lps_basis *basis;
    double tolerance; /* on the duality gap, relative */
    lps_number *z, *d;
    lps_number *ray;            /* Farkas multipliers for a conflict, or else a direction */
    double *excess, *shortfall; /* in a value, and in a reduced cost, that rounding explains */
    double *unit_vector;

    bool has_numbers, is_feasible; /* z and d are those of a basis; z is within its bounds */
    double objective, uncertainty, gap;
    double evaluation_work; /* that the last basis took */
    int64_t steps, errors, most_infeasible;
} lps_simplex;

bool lps_start_simplex(lps_arena *arena, lps_basis *basis, double tolerance, lps_simplex *simplex);

/* Factorises the basis, and works out z and d. From a guess, only columns that are clearly
 * independent are taken. */
bool lps_evaluate_basis(lps_simplex *simplex, bool is_guess);

/* Goes on from an evaluated basis until it ends. */
lps_ending lps_run_simplex(lps_simplex *simplex);

/* Whether reduced costs or multipliers `d`, from these costs and basic values, rest on taking a
 * number for 0 that matters: a large one, or that of a free variable with room to gain. No model
 * near this one would then bear the conclusion out, but for those that are exactly singular. */
bool lps_rests_on_singularity(lps_simplex *simplex, const double *cost, const double *basic,
                              const lps_number *d);

/* How far z is outside the bound that it violates, beyond rounding; positive if it is too low. */
double lps_infeasibility(const lps_simplex *simplex, int64_t variable);

#endif
