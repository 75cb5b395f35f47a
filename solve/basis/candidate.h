/* Finding a certificate for a continuous problem, from a solver's answer. What is found here is
 * only a candidate, until the checker has agreed.
 *
 * linear.c and quadratic.c each pose a linear program. choice.c guesses a basis for it from the
 * answer, lu.c factorises that, and basis.c solves for its values and reduced costs. simplex.c then
 * pivots until the basis shows an optimum, a conflict or a ray, and asks rays.c and sensitivity.c
 * whether rounding could undo that. workspace.c turns the last basis into the candidate.
 *
 * A conflict is a set of rows and bounds that cannot all hold, with a Farkas ray that shows it.
 *
 * Each call works within a budget, and ends as LPS_UNFINISHED when that or the memory for its work
 * runs out. What it leaves is in the arena. */
#ifndef LPS_CANDIDATE_H
#define LPS_CANDIDATE_H

#include "simplex.h"

/* In the problem's own sense. An array that the ending does not give is NULL. */
typedef struct {
    lps_ending ending;
    lps_certificate certificate;

    /* The last basic solution, however it ended. What rounding explains is taken out. */
    lps_number *z, *d; /* by variable, as for a minimisation */
    uint8_t *basis;    /* by variable; NULL unless z and d are a plain basic solution */
    bool is_feasible;
    bool is_vertex; /* so that the model itself dictates the size of z */
    double objective;
    double gap;         /* the duality gap, absolute */
    double uncertainty; /* the standard deviation that the model's rounding gives the objective */

    lpscale_place *conflict; /* its rows, and then its columns, each with its bound */
    int64_t conflict_count;
    bool is_by_cut_decimals; /* the conflict could come from those; see typed_digits.h */
    double miss;             /* by which its row with the largest multiplier must give way */
} lps_candidate;

/* What each of the calls below works with. */
typedef struct {
    lps_arena *arena; /* for the candidate's arrays */
    lps_budget *budget;
    double tolerance; /* on the duality gap, relative */
} lps_finder;

/* Whatever is true of a linear program: an optimum, a conflict, or a point and a ray. The hint is
 * as for lps_choose_basis. */
lps_candidate lps_find_linear(lps_finder finder, const lpscale_model *lp,
                              const lpscale_answer *hint);

/* A point and duals that meet the optimality conditions, for a quadratic objective. */
lps_candidate lps_find_quadratic(lps_finder finder, const lpscale_model *qp,
                                 const lpscale_answer *hint);

/* A conflict in a model's linear rows and bounds, which is irreducible if the budget allows. It
 * starts from a ray of either sign, or for NULL from what bound propagation finds. */
lps_candidate lps_find_conflict(lps_finder finder, const lpscale_model *model, const double *ray);

/* A direction along which a model's objective improves for ever, near the one given; or NULL. */
double *lps_find_ray(lps_finder finder, const lpscale_model *model, const double *ray);

#endif
