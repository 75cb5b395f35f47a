#include "propagation.h"

#include "model/solver_limits.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_SWEEPS = 12 };
#define OUTWARDS 0x1p-48 /* of a row's terms: more than their rounding and a sum's own */
#define WORTHWHILE 1e-6  /* a bound that moves by a smaller share of itself stays */

/* The row times `sign` is at least its bound times `sign`. */
typedef struct {
    int64_t row;
    int sign;
} inequality;

typedef struct {
    inequality reason;
    int64_t entry;
} deduction;

typedef struct {
    lpscale_model *lp;
    lps_rows rows;
    deduction *trail;
    int64_t count, capacity;
    bool is_exhausted;
    inequality missed;
} propagation;

/* The bound of an entry's column at which the inequality's left-hand side is largest. */
static double best_bound(const propagation *self, inequality in, int64_t k)
{
    int64_t j = self->rows.columns[k];
    return in.sign * self->rows.values[k] > 0 ? self->lp->column_upper[j]
                                              : self->lp->column_lower[j];
}

/* How far the left-hand side can exceed the right, from its finite terms and rounded up. */
static double surplus_of(const propagation *self, inequality in, int64_t *infinite_terms)
{
    double sum = in.sign > 0 ? -self->lp->row_lower[in.row] : self->lp->row_upper[in.row],
           size = fabs(sum), count = 1;
    *infinite_terms = 0;
    for (int64_t k = self->rows.offsets[in.row]; k < self->rows.offsets[in.row + 1]; k++, count++) {
        double term = in.sign * self->rows.values[k] * best_bound(self, in, k);
        *infinite_terms += isinf(term) != 0;
        if (!isinf(term)) sum += term, size += fabs(term);
    }
    return sum + (OUTWARDS + count * 0x1p-52) * size;
}

static void tighten(propagation *self, inequality in, int64_t k, double surplus)
{
    lpscale_model *lp = self->lp;
    int64_t j = self->rows.columns[k];
    double a = in.sign * self->rows.values[k], best = best_bound(self, in, k),
           bound = (isinf(best) ? 0 : best) - surplus / a,
           *old = a > 0 ? &lp->column_lower[j] : &lp->column_upper[j];
    if (lp->kinds[j] & LPSCALE_INTEGER)
        bound = (a > 0 ? ceil(bound - LPS_TOLERANCE) : floor(bound + LPS_TOLERANCE)) + 0.0;
    if (!((a > 0 ? bound - *old : *old - bound) > WORTHWHILE * fabs(bound))) return;
    *old = bound;
    if (lps_reserve(&self->trail, &self->capacity, self->count + 1, sizeof *self->trail))
        self->trail[self->count++] = (deduction){in, k};
    else
        self->is_exhausted = true;
}

static bool can_be_met(propagation *self, inequality in, bool tightens)
{
    int64_t infinite_terms;
    double surplus = surplus_of(self, in, &infinite_terms);
    if (!isfinite(surplus) || infinite_terms > 1) return true;
    self->missed = in;
    if (infinite_terms == 0 && surplus < 0) return false;
    for (int64_t k = self->rows.offsets[in.row]; tightens && k < self->rows.offsets[in.row + 1];
         k++)
        if (infinite_terms == 0 || isinf(best_bound(self, in, k))) tighten(self, in, k, surplus);
    return true;
}

/* The first sweep only looks, so that a row that fails by itself is found as such. The others go
 * back and forth, and so follow a chain in either order. */
static bool propagate(propagation *self)
{
    int64_t rows = self->lp->rows;
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        int64_t before = self->count;
        for (int64_t n = 0; n < rows; n++)
            for (int sign = 1; sign >= -1; sign -= 2)
                if (!can_be_met(self, (inequality){sweep % 2 ? n : rows - 1 - n, sign}, sweep > 0))
                    return false;
        if (sweep > 0 && self->count == before) break;
    }
    return true;
}

bool lps_propagate_bounds(lps_arena *arena, lpscale_model *lp)
{
    propagation self = {lp};
    bool holds = lps_list_by_rows(arena, lp, &self.rows) && propagate(&self);
    free(self.trail);
    return holds;
}

static void add_row(const propagation *self, inequality in, double times, double *y, double *sum)
{
    y[in.row] += in.sign * times;
    for (int64_t k = self->rows.offsets[in.row]; k < self->rows.offsets[in.row + 1]; k++)
        sum[self->rows.columns[k]] += in.sign * times * self->rows.values[k];
}

double *lps_propagate_to_conflict(lps_arena *arena, const lpscale_model *lp)
{
    propagation self = {lps_copy_vectors(arena, lp, 0)};
    double *y = NULL, *sum;
    if (self.lp && lps_list_by_rows(arena, lp, &self.rows) && !propagate(&self) &&
        !self.is_exhausted && LPS_TAKE(arena, sum, lp->columns) && LPS_TAKE(arena, y, lp->rows)) {
        /* Each deduced bound that the sum relies on gives way to the row that it came from. */
        add_row(&self, self.missed, 1, y, sum);
        for (int64_t t = self.count - 1; t >= 0; t--) {
            deduction step = self.trail[t];
            int64_t j = self.rows.columns[step.entry];
            double times = -sum[j] / (step.reason.sign * self.rows.values[step.entry]);
            if (!(times > 0)) continue;
            add_row(&self, step.reason, times, y, sum);
            sum[j] = 0;
        }
    }
    free(self.trail);
    return y;
}
