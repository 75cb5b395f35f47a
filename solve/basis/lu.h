/* A sparse LU factorisation that chooses its own columns.
 *
 * The matrix is [-I A], with a column for each row's activity and then the model's columns. From
 * the candidates among these, the factorisation takes independent ones, tier by tier, and completes
 * them to a basis with columns of -I. It can also stop when a budget is spent. SuperLU, KLU and
 * UMFPACK do neither, and BASICLU, which can skip columns, is not packaged by Debian. */
#ifndef LPS_LU_H
#define LPS_LU_H

#include "model/model.h"
#include "solve/budget.h"

/* A variable's tier is its priority: tier 1 is offered first, then tier 2, and so on. */
enum { LPS_NO_CANDIDATE = 0, LPS_FIRST_TIER = 1 };
enum { LPS_DRAWS = 4 }; /* right-hand sides that are solved together */

/* [-I A]. A variable is a row's activity or a column, numbered in that order. */
typedef struct {
    const lpscale_model *lp;
    const int32_t *identity; /* 0, 1, 2, ...: the row indices of the columns of -I */
    const double *unit;      /* by variable: a power of two in which its entries are near 1 */
} lps_standard_form;

typedef struct {
    const int32_t *row;
    const double *value;
    int64_t count;
} lps_column;

static inline lps_column lps_column_of(const lps_standard_form *form, int64_t variable)
{
    static const double minus_one = -1;
    const lpscale_model *lp = form->lp;
    if (variable < lp->rows)
        return (lps_column){.row = form->identity + variable, .value = &minus_one, .count = 1};
    int64_t j = variable - lp->rows;
    int64_t start = lp->offsets[j];
    return (lps_column){.row = lp->indices + start,
                        .value = lp->values + start,
                        .count = lp->offsets[j + 1] - start};
}

typedef struct {
    int32_t index;
    double value;
} lps_lu_entry;

typedef struct {
    lps_lu_entry *entry;
    int64_t count, capacity;
} lps_lu_entries;

/* One step of the elimination. Its column of L and its row of U are without the diagonal, which is
 * 1 and the pivot. They end where those of the next step begin. */
typedef struct {
    int32_t row, variable;
    double pivot;
    int64_t l_start, u_start;
} lps_lu_step;

/* Starts as zeros, and keeps its memory from one factorisation to the next. */
typedef struct {
    int64_t rows;
    lps_lu_step *step; /* one for each row, and an end mark */
    lps_lu_entries l;  /* by columns; an entry's index is its row */
    lps_lu_entries u;  /* by rows; an entry's index is its variable */
} lps_lu;

/* `tier` is by variable. A column counts as dependent once its largest entry is at most `cancelled`
 * times the largest term that was subtracted from it. False if budget or memory runs out. */
bool lps_factorise(lps_lu *lu, const lps_standard_form *form, const uint8_t *tier, double cancelled,
                   lps_budget *budget);
void lps_free_lu(lps_lu *lu);

/* B x = b and B'y = c, for `width` right-hand sides: one, or LPS_DRAWS interleaved ones. b and y
 * are indexed by row, and x and c by variable, of which only the basic ones count. b and c are
 * overwritten. */
void lps_lu_solve(const lps_lu *lu, int width, double *b, double *x);
void lps_lu_solve_transposed(const lps_lu *lu, int width, double *c, double *y);

#endif
