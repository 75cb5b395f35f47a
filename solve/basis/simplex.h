/* A few steps of the simplex method in extended precision, from a solver's basis to one that holds.
 *
 * Each step factorises afresh, so it costs as much as a hundred of a solver's. It serves to mend
 * what the solver's tolerances let pass. */
#ifndef LPS_SIMPLEX_H
#define LPS_SIMPLEX_H

#include "basis.h"
#include "solve/check/verdict.h"

/* All arrays are by variable. */
typedef struct {
    lps_basis *basis;
    double tolerance;              /* on the duality gap, relative */
    lps_number *z, *d;             /* the values, and the reduced costs */
    lps_number *ray;               /* Farkas multipliers for a conflict, or else a direction */
    double *excused_z, *excused_d; /* errors that no step can mend, and so count as rounding */
    double *unit_vector;           /* all zeros between the solves */

    bool has_numbers;                   /* z and d are those of a basis */
    bool is_feasible;                   /* z is within its bounds */
    double objective, uncertainty, gap; /* as in lps_candidate */
    int64_t most_infeasible;            /* -1 for none */
    int64_t errors;                     /* infeasible variables, or else those that could gain */
    int64_t steps;
    double evaluation_work; /* that the last basis took */
} lps_simplex;

bool lps_start_simplex(lps_arena *arena, lps_basis *basis, double tolerance, lps_simplex *simplex);

/* Factorises the basis, and works out z and d. From a guess, only columns that are clearly
 * independent are taken. */
bool lps_evaluate_basis(lps_simplex *simplex, bool is_guess);

/* Goes on from an evaluated basis until it ends. */
lps_ending lps_run_simplex(lps_simplex *simplex);

/* How far z is outside the bound that it violates, beyond rounding; positive if it is too low. */
double lps_infeasibility(const lps_simplex *simplex, int64_t variable);

#endif
