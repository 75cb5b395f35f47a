#include "propagation.h"

#include "model/solver_limits.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_SWEEPS = 12 };
#define OUTWARDS 0x1p-48 /* of a row's terms: more than their rounding and a sum's own */
#define WORTHWHILE 1e-6  /* a bound that moves by a smaller share of itself stays */

/* One side of a row: a'x >= lower for a sign of 1, and -a'x >= -upper for -1. */
typedef struct {
    int64_t row;
    int sign;
} inequality;

/* An inequality has tightened a bound of the column of this entry. */
typedef struct {
    inequality reason;
    int64_t entry;
} deduction;

typedef struct {
    lpscale_model *lp;
    lps_rows rows;
    deduction *trail; /* in the order in which they were made */
    int64_t count, capacity;
    bool is_exhausted; /* memory ran out, so the trail has gaps */
    inequality missed; /* the one that cannot be met, if any */
} propagation;

/* The bound of an entry's column at which the inequality's left-hand side is largest. */
static double best_bound(const propagation *self, inequality in, int64_t k)
{
    int64_t j = self->rows.columns[k];
    bool is_rising = in.sign * self->rows.values[k] > 0;
    return is_rising ? self->lp->column_upper[j] : self->lp->column_lower[j];
}

/* How far the left-hand side can exceed the right, from its finite terms and rounded up. */
static double surplus_of(const propagation *self, inequality in, int64_t *infinite_terms)
{
    int64_t start = self->rows.offsets[in.row];
    int64_t end = self->rows.offsets[in.row + 1];
    double sum = in.sign > 0 ? -self->lp->row_lower[in.row] : self->lp->row_upper[in.row];
    double size = fabs(sum);
    *infinite_terms = 0;
    for (int64_t k = start; k < end; k++) {
        double term = in.sign * self->rows.values[k] * best_bound(self, in, k);
        if (isinf(term)) {
            ++*infinite_terms;
        } else {
            sum += term;
            size += fabs(term);
        }
    }
    return sum + (OUTWARDS + (double)(end - start + 1) * DBL_EPSILON) * size;
}

static void record(propagation *self, deduction made)
{
    if (lps_reserve(&self->trail, &self->capacity, self->count + 1, sizeof *self->trail))
        self->trail[self->count++] = made;
    else
        self->is_exhausted = true;
}

/* The term a x can fall short of its best by no more than the surplus. */
static void tighten(propagation *self, inequality in, int64_t k, double surplus)
{
    lpscale_model *lp = self->lp;
    int64_t j = self->rows.columns[k];
    double a = in.sign * self->rows.values[k];
    double best = best_bound(self, in, k);
    double bound = (isinf(best) ? 0 : best) - surplus / a; /* an infinite term is not in the sum */
    bool is_integer = lp->kinds[j] & LPSCALE_INTEGER;
    if (a > 0) {
        if (is_integer) bound = ceil(bound - LPS_TOLERANCE) + 0.0;
        if (!(bound - lp->column_lower[j] > WORTHWHILE * fabs(bound))) return;
        lp->column_lower[j] = bound;
    } else {
        if (is_integer) bound = floor(bound + LPS_TOLERANCE) + 0.0;
        if (!(lp->column_upper[j] - bound > WORTHWHILE * fabs(bound))) return;
        lp->column_upper[j] = bound;
    }
    record(self, (deduction){.reason = in, .entry = k});
}

/* Returns whether the inequality can be met. If it can and `tightens`, it bounds its columns. */
static bool apply(propagation *self, inequality in, bool tightens)
{
    int64_t infinite_terms;
    double surplus = surplus_of(self, in, &infinite_terms);
    if (!isfinite(surplus) || infinite_terms > 1) return true;
    if (infinite_terms == 0 && surplus < 0) {
        self->missed = in;
        return false;
    }
    if (!tightens) return true;

    /* One infinite term can make up for any other, so only its own column gets a bound. */
    for (int64_t k = self->rows.offsets[in.row]; k < self->rows.offsets[in.row + 1]; k++)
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
        bool tightens = sweep > 0;
        bool goes_forwards = sweep % 2 == 1;
        for (int64_t n = 0; n < rows; n++) {
            int64_t i = goes_forwards ? n : rows - 1 - n;
            if (!apply(self, (inequality){.row = i, .sign = 1}, tightens)) return false;
            if (!apply(self, (inequality){.row = i, .sign = -1}, tightens)) return false;
        }
        if (tightens && self->count == before) break;
    }
    return true;
}

bool lps_propagate_bounds(lps_arena *arena, lpscale_model *lp)
{
    propagation self = {.lp = lp};
    if (!lps_list_by_rows(arena, lp, &self.rows)) return false;
    bool holds = propagate(&self);
    free(self.trail);
    return holds;
}

/* Adds a multiple of an inequality to the combination y, and to its coefficients sum = A'y. */
static void add_row(const propagation *self, inequality in, double times, double *y, double *sum)
{
    y[in.row] += in.sign * times;
    for (int64_t k = self->rows.offsets[in.row]; k < self->rows.offsets[in.row + 1]; k++)
        sum[self->rows.columns[k]] += in.sign * times * self->rows.values[k];
}

/* From the row that was missed, each deduced bound that the combination relies on gives way to the
 * row that it came from. */
static double *trace_back(lps_arena *arena, const propagation *self)
{
    double *y, *sum;
    if (!LPS_TAKE(arena, sum, self->lp->columns)) return NULL;
    if (!LPS_TAKE(arena, y, self->lp->rows)) return NULL;
    add_row(self, self->missed, 1, y, sum);
    for (int64_t t = self->count - 1; t >= 0; t--) {
        /* A positive multiple of the reason may cancel the column from the combination. */
        deduction step = self->trail[t];
        int64_t j = self->rows.columns[step.entry];
        double times = -sum[j] / (step.reason.sign * self->rows.values[step.entry]);
        if (!(times > 0)) continue;
        add_row(self, step.reason, times, y, sum);
        sum[j] = 0;
    }
    return y;
}

double *lps_propagate_to_conflict(lps_arena *arena, const lpscale_model *lp)
{
    propagation self = {.lp = lps_copy_vectors(arena, lp, 0)};
    if (!self.lp) return NULL;
    if (!lps_list_by_rows(arena, lp, &self.rows)) return NULL;
    bool holds = propagate(&self);
    double *y = NULL;
    if (!holds && !self.is_exhausted) y = trace_back(arena, &self);
    free(self.trail);
    return y;
}
