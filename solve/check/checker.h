/* The checker. Nothing is proved, and no point is called feasible, unless it agrees.
 *
 * It gets a model and plain numbers, and knows nothing of how they were found. Its one rule is a
 * backward error: a condition may miss by LPS_BACKWARD_ERROR times the magnitude of its own terms.
 * The condition then holds exactly in a model whose numbers differ by that share (Oettli and
 * Prager, 1964). docs/verdicts.md numbers the conditions as they are numbered here.
 *
 * Each condition gets its own nearby model. That is not enough where the model is nearly singular,
 * so other tests may still withhold a proof. */
#ifndef LPS_CHECKER_H
#define LPS_CHECKER_H

#include "solve/arena.h"
#include "solve/evaluation.h"

#define LPS_BACKWARD_ERROR 0x1p-40

/* In the units and the sense of the model. Each array may be NULL. */
typedef struct {
    double *x, *y;      /* a point, and the rows' duals */
    double *primal_ray; /* by column */
    double *dual_ray;   /* by row; a positive number stands for the row's lower bound */
} lps_certificate;

/* How good the numbers are expected to be. */
typedef struct {
    double tolerance; /* of the user; for a point it counts as at least LPS_TOLERANCE */
    double precision; /* the relative error that arithmetic or printing has left in the numbers */
    double floor;     /* 0, or an absolute error that is harmless however small its terms are */
} lps_standard;

/* The conditions are: (1) the point is feasible; (2) the duals leave no gap; (3) the objective
 * improves for ever along the primal ray; (4) the dual ray shows that no point is feasible. */
typedef struct {
    bool is_feasible;   /* (1), to the tolerance or else to the precision */
    bool is_close;      /* (1), to the tolerance alone: a huge point does not excuse itself */
    bool is_exact;      /* (1), to the backward error */
    bool is_stationary; /* is_exact and (2): the point is optimal if the objective is convex */
    bool is_unbounded;  /* is_exact and (3) */
    bool is_infeasible; /* (4) */
    double bound; /* on the optimum of a convex objective; NaN unless the point is stationary */
} lps_checks;

/* All is false when memory is out, and the arena then says so. */
lps_checks lps_check(lps_arena *arena, const lpscale_model *model, lps_certificate given,
                     lps_standard standard);

/* (5): a row or column whose own bounds allow no value; -1 for none. */
int64_t lps_find_empty_range(const lpscale_model *model);

/* Whether a sum is 0 by the checker's rule. */
static inline bool lps_vanishes(lps_sum sum)
{
    return isfinite(sum.size) && fabs(sum.value) <= LPS_BACKWARD_ERROR * sum.size;
}

#endif
