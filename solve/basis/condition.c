/* Hager's estimate (SIAM J. Sci. Stat. Comput. 5, 1984). The 1-norm of the inverse is the greatest
 * |inverse(B) b| over all b with |b| = 1. That function of b is convex, so it is greatest at a unit
 * vector, and each round climbs to the unit vector that its gradient favours. */
#include "condition.h"

#include "basis.h"

#include <float.h>

enum { MOST_ROUNDS = 5 }; /* two are usually enough */

typedef struct {
    lps_basis basis;
    double *b, *gradient; /* by row */
    double *x;            /* by variable */
} estimator;

/* |B| = the greatest sum of magnitudes in a basic column. */
static double norm_of(const lps_basis *basis)
{
    double norm = 0;
    for (int64_t t = 0; t < basis->rows; t++) {
        lps_column column = lps_column_of(&basis->form, basis->lu.step[t].variable);
        double sum = 0;
        for (int64_t k = 0; k < column.count; k++) sum += fabs(column.value[k]);
        norm = fmax(norm, sum);
    }
    return norm;
}

/* Solves B x = b, which uses b up. Returns |x|. */
static double solve_for_norm(estimator *self)
{
    const lps_lu *lu = &self->basis.lu;
    lps_lu_solve(lu, 1, self->b, self->x);
    double norm = 0;
    for (int64_t t = 0; t < lu->rows; t++) norm += fabs(self->x[lu->step[t].variable]);
    return norm;
}

/* The gradient g of |x| solves B'g = sign(x). Returns the row in which it is steepest. */
static int64_t steepest_row(estimator *self)
{
    const lps_lu *lu = &self->basis.lu;
    for (int64_t t = 0; t < lu->rows; t++) {
        int64_t v = lu->step[t].variable;
        self->x[v] = copysign(1, self->x[v]);
    }
    lps_lu_solve_transposed(lu, 1, self->x, self->gradient);
    int64_t steepest = 0;
    for (int64_t i = 1; i < lu->rows; i++)
        if (fabs(self->gradient[i]) > fabs(self->gradient[steepest])) steepest = i;
    return steepest;
}

/* Climbs from the b that is there, whose norm is 1. */
static double climb(estimator *self)
{
    double best = solve_for_norm(self);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        int64_t row = steepest_row(self);
        memset(self->b, 0, (size_t)self->basis.rows * sizeof *self->b);
        self->b[row] = 1;
        double norm = solve_for_norm(self);
        if (norm <= best) break;
        best = norm;
    }
    return best;
}

static double norm_of_inverse(estimator *self)
{
    int64_t rows = self->basis.rows;
    double m = (double)rows;
    for (int64_t i = 0; i < rows; i++) self->b[i] = 1 / m;
    double from_even_start = climb(self);

    /* An even start can cancel in a matrix of 1 and -1. So, as Higham does, also try signs that
     * alternate on sizes that grow: b_i = (-1)^i (m + i) / the sum of those sizes. */
    double sum_of_sizes = m * m + m * (m - 1) / 2;
    for (int64_t i = 0; i < rows; i++) {
        double size = (m + (double)i) / sum_of_sizes;
        self->b[i] = i % 2 ? -size : size;
    }
    return fmax(from_even_start, climb(self));
}

/* Makes the basic variables the LU's candidates. Returns their number. */
static int64_t offer_basic_variables(lps_basis *basis, const uint8_t *row_states,
                                     const uint8_t *column_states)
{
    int64_t count = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        uint8_t state = v < basis->rows ? row_states[v] : column_states[v - basis->rows];
        if (state != LPSCALE_BASIC) continue;
        basis->tier[v] = LPS_FIRST_TIER;
        count++;
    }
    return count;
}

/* The LU replaces a dependent candidate by a column of -I. */
static bool has_taken_only_candidates(const lps_basis *basis)
{
    for (int64_t t = 0; t < basis->rows; t++)
        if (basis->tier[basis->lu.step[t].variable] == LPS_NO_CANDIDATE) return false;
    return true;
}

/* False if the memory runs out, or the caller cancels. */
static bool estimate(estimator *self, const uint8_t *row_states, const uint8_t *column_states,
                     double *condition)
{
    lps_basis *basis = &self->basis;
    if (offer_basic_variables(basis, row_states, column_states) != basis->rows) return true;
    if (!lps_factorise(&basis->lu, &basis->form, basis->tier, DBL_EPSILON, basis->budget))
        return false;
    if (has_taken_only_candidates(basis))
        *condition = norm_of(basis) * norm_of_inverse(self);
    else
        *condition = INFINITY;
    return true;
}

lpscale_status lps_estimate_condition(lpscale_context *context, const lpscale_model *lp,
                                      const uint8_t *row_states, const uint8_t *column_states,
                                      double *condition)
{
    *condition = NAN;
    if (lp->rows == 0) return LPSCALE_OK;
    lps_budget unlimited = lps_budget_of(context, INFINITY, INFINITY);
    lps_arena arena = {0};
    estimator self = {0};
    LPS_TAKE(&arena, self.b, lp->rows);
    LPS_TAKE(&arena, self.gradient, lp->rows);
    LPS_TAKE(&arena, self.x, lp->rows + lp->columns);
    bool is_done = lps_start_basis(&arena, lp, &unlimited, &self.basis);
    if (is_done) is_done = estimate(&self, row_states, column_states, condition);
    lps_free_lu(&self.basis.lu);
    lps_free_arena(&arena);
    LPS_TRY(unlimited.status);
    return is_done ? LPSCALE_OK : LPS_NO_MEMORY(context);
}
