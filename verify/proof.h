/* Proofs about a continuous problem, from a solver's answer. docs/verdicts.md says what they mean.
 *
 * Each call works within a budget, and ends as LPS_UNFINISHED when that or the memory for its work
 * runs out. What it leaves is in the arena. */
#ifndef LPS_PROOF_H
#define LPS_PROOF_H

#include "choice.h"
#include "convexity.h"
#include "simplex.h"

/* In the problem's own sense. An array that the ending does not give is NULL. */
typedef struct {
    lps_ending ending;

    /* The last basic solution, even of an unfinished proof. What rounding explains is taken out. */
    lps_number *z, *d; /* by variable, as for a minimisation */
    double *x, *y;
    uint8_t *basis; /* by variable; NULL if the point is not a vertex */
    bool is_feasible;
    double objective, gap, uncertainty; /* the last two are absolute */
    lps_convexity convexity;            /* without it, an optimum may be only local */

    double *primal_ray, *dual_ray;
    lpscale_place *conflict; /* its rows, and then its columns, each with its bound */
    int64_t conflict_count;
    bool is_by_cut_decimals;
    double miss; /* by which the conflict's weightiest row would have to give way */
} lps_proof;

typedef struct {
    lps_arena *arena;
    lps_budget *budget;
    double tolerance;
} lps_prover;

/* Whatever is true of a linear program: an optimum, a conflict, or a point and a ray. */
lps_proof lps_prove_linear(lps_prover prover, const lpscale_model *lp, lps_hint hint);

/* A point and duals that meet the optimality conditions, for a quadratic objective. */
lps_proof lps_prove_quadratic(lps_prover prover, const lpscale_model *qp, lps_hint hint);

/* A conflict in a model's linear rows and bounds, which is irreducible if the budget allows. It
 * starts from a ray of either sign, or for NULL from what bound propagation finds. */
lps_proof lps_prove_infeasible(lps_prover prover, const lpscale_model *model, const double *ray);

/* A direction along which a model's objective improves for ever, near the one given. */
lps_proof lps_prove_ray(lps_prover prover, const lpscale_model *model, const double *ray);

#endif
