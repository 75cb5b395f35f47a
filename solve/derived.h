/* Problems that are derived from a model. Each lives in an arena, shares with the model what it
 * does not change, and is NULL when memory is out. */
#ifndef LPS_DERIVED_H
#define LPS_DERIVED_H

#include "arena.h"
#include "model/model.h"

#include <math.h>

/* The linear rows and the bounds, without an objective: a relaxation of the model. */
lpscale_model *lps_constraints_alone(lps_arena *arena, const lpscale_model *model);

/* The same with the linear objective, and with the rows whose indicator is fixed at on. */
lpscale_model *lps_relaxation(lps_arena *arena, const lpscale_model *model);

/* The model with all its parts, except its objective. */
lpscale_model *lps_without_objective(lps_arena *arena, const lpscale_model *model);

/* The continuous problem that is left once every discrete choice is made as at `x`. */
lpscale_model *lps_with_choices_fixed(lps_arena *arena, const lpscale_model *model,
                                      const double *x);

/* The directions in which any feasible point can move for ever, cut off at `box`. Columns in sets
 * or in quadratic terms, and semicontinuous ones, do not move. */
lpscale_model *lps_recession_cone(lps_arena *arena, const lpscale_model *model, double box);

/* ---- Making others --------------------------------------------------------------------------- */

/* A copy with vectors of its own, and room in them for more columns. */
lpscale_model *lps_copy_vectors(lps_arena *arena, const lpscale_model *model, int64_t more);
/* The same with matrices of its own, too. */
lpscale_model *lps_copy_all(lps_arena *arena, const lpscale_model *model, int64_t more_columns,
                            int64_t more_entries);
/* Without entries. The copy must have room for it. */
void lps_append_column(lpscale_model *lp, double cost, double lower, double upper);
/* To the last column. */
void lps_append_entry(lpscale_model *lp, int64_t row, double value);
/* Brings the public view up to date, and returns the problem. */
lpscale_model *lps_published(lpscale_model *lp);

void lps_round_integer_bounds(lpscale_model *lp);

/* The matrix by rows. */
typedef struct {
    int64_t *offsets;
    int32_t *columns;
    double *values;
} lps_rows;

bool lps_list_by_rows(lps_arena *arena, const lpscale_model *lp, lps_rows *rows);

#endif
