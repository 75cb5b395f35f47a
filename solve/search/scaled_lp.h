/* A problem as a solver gets it: a minimisation in other units. */
#ifndef LPS_SCALED_LP_H
#define LPS_SCALED_LP_H

#include "model/model.h"
#include "solve/arena.h"

#include <lpscale/solve.h>

/* Its matrix is diag(r) A diag(s). Its objective is the original's times `objective_factor`, which
 * is negative for a maximisation, and its constant is kept apart. */
typedef struct {
    const char *method; /* "none" also if the method would take a number out of range */
    const lpscale_model *lp;
    double *r, *s; /* both NULL if the scaling changes nothing */
    double objective_factor, constant;
} lps_scaled_lp;

/* The method is NULL for the model as given. `options` may be NULL. */
lpscale_status lps_make_scaled_lp(lpscale_context *context, lps_arena *arena,
                                  const lpscale_model *model, const char *method,
                                  const lpscale_options *options, lps_scaled_lp *scaled_lp);

/* Keeps the factors of rows and columns, and gives the objective the value that it has in the
 * model. */
lpscale_status lps_restore_objective(lpscale_context *context, lps_arena *arena,
                                     const lpscale_model *model, lps_scaled_lp *scaled_lp);

/* A scaled LP's negative, to be maximised. NULL when memory is out. */
const lpscale_model *lps_as_maximum(lps_arena *arena, const lpscale_model *lp);

/* What 1 in the scaled LP is in the original, for a row's activity or a column. */
static inline double lps_unit_of(lps_scaled_lp scaled_lp, int64_t line)
{
    if (!scaled_lp.r) return 1;
    int64_t rows = scaled_lp.lp->rows;
    return line < rows ? 1 / scaled_lp.r[line] : scaled_lp.s[line - rows];
}

/* Takes a reply in the scaled LP's units and sense back to the original's, in place. */
void lps_unscale_reply(lps_scaled_lp scaled_lp, lpscale_reply *reply);

#endif
