/* Q is semidefinite if it is diagonally dominant, or if Q = L D L' with D > 0. The factorisation is
 * in twice the precision of a double. */
#include "convexity.h"

#include "model/solver_limits.h"
#include "solve/evaluation.h"
#include "solve/propagation.h"
#include "solve/rounding.h"

/* Of the diagonal, so that a matrix that is exactly singular passes. */
#define OWN_ROUNDING 0x1p-90
#define ENTRY_WORK 4.0 /* of laying out an entry of the factorisation */

/* Each row of Q is stored from its first entry to the diagonal, which is all that L needs. */
typedef struct {
    const lpscale_model *model;
    double *diagonal;
    double *rounding; /* adding this to the diagonal makes up for any rounding of the row */
    int64_t *first;   /* the column of each row's first entry */
    int64_t *start;   /* of each row, in `entry` */
    lps_sum *entry, *inverse_pivot;
} envelope;

/* Indexed by column. */
static lps_sum *row_of(const envelope *q, int64_t i)
{
    return q->entry + q->start[i] - q->first[i];
}

static double entry_of(const lpscale_model *model, const lpscale_term *term)
{
    return lps_sense_of(model) * term->value;
}

static void subtract_product(lps_sum *sum, lps_sum a, lps_sum b)
{
    /* a b = a.value (b + b a.low / a.value) */
    if (a.value != 0) b.low += a.low / a.value * b.value;
    lps_add_multiple(sum, -a.value, b);
}

/* By one step of Newton's method. */
static lps_sum inverse_of(lps_sum a)
{
    lps_sum inverse = {.value = 1 / a.value};
    lps_sum residual = {.value = 1};
    subtract_product(&residual, inverse, a);
    inverse.low = residual.value / a.value;
    return inverse;
}

/* Turns row i of Q into that of L, with D_i on the diagonal. False unless D_i is positive. */
static bool factorise_row(const envelope *q, int64_t i)
{
    /* (L D)_ij = Q_ij - sum over k < j of L_jk (L D)_ik */
    lps_sum *row = row_of(q, i);
    for (int64_t j = q->first[i]; j < i; j++) {
        const lps_sum *above = row_of(q, j);
        int64_t first = q->first[i] > q->first[j] ? q->first[i] : q->first[j];
        for (int64_t k = first; k < j; k++)
            if (above[k].value != 0) subtract_product(&row[j], above[k], row[k]);
    }

    /* L_ij = (L D)_ij / D_j, and D_i = Q_ii - sum over j < i of L_ij (L D)_ij */
    for (int64_t j = q->first[i]; j < i; j++) {
        lps_sum negated = {0};
        subtract_product(&negated, row[j], q->inverse_pivot[j]);
        lps_sum l = {.value = -negated.value, .low = -negated.low};
        subtract_product(&row[i], l, row[j]);
        row[j] = l;
    }
    if (q->diagonal[i] == 0) return true; /* a column without terms */
    q->inverse_pivot[i] = inverse_of(row[i]);
    return row[i].value > 0 && isfinite(row[i].value);
}

/* Whether Q + shift diag(Q) + diag(rounding) is positive definite. False also without a budget. */
static bool is_definite(const envelope *q, double shift, lps_budget *budget)
{
    const lpscale_model *model = q->model;
    memset(q->entry, 0, (size_t)q->start[model->columns] * sizeof *q->entry);
    for (int64_t k = 0; k < model->parts.objective_terms; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        row_of(q, term->second)[term->first].value = entry_of(model, term);
    }
    for (int64_t i = 0; i < model->columns; i++) {
        double length = (double)(i - q->first[i] + 1);
        if (!lps_spend(budget, length * length)) return false;
        lps_add_product(&row_of(q, i)[i], 1, shift * q->diagonal[i] + q->rounding[i]);
        if (!factorise_row(q, i)) return false;
    }
    return true;
}

/* Fills in the diagonal. Each column with a term needs a positive entry there. */
static lps_convexity check_diagonal(envelope *q)
{
    const lpscale_term *terms = q->model->parts.terms;
    int64_t count = q->model->parts.objective_terms;
    for (int64_t k = 0; k < count; k++)
        if (terms[k].first == terms[k].second)
            q->diagonal[terms[k].first] = entry_of(q->model, &terms[k]);

    lps_convexity found = LPS_CONVEX;
    for (int64_t k = 0; k < count; k++) {
        if (q->diagonal[terms[k].first] > 0 && q->diagonal[terms[k].second] > 0) continue;
        if (fabs(terms[k].value) > LPS_HIGHS_DROPS) return LPS_NOT_CONVEX;
        found = LPS_SEEMS_CONVEX;
    }
    return found;
}

/* An error e in Q_ij changes x'Q x by 2 e x_i x_j, and that is at most e (t x_i^2 + x_j^2 / t) for
 * any t > 0. With t = sqrt(Q_ii / Q_jj), the units of the columns do not matter. */
static void find_rounding(envelope *q)
{
    const lps_parts *parts = &q->model->parts;
    for (int64_t k = 0; k < parts->objective_terms; k++) {
        int64_t i = parts->terms[k].first;
        int64_t j = parts->terms[k].second;
        double error = lps_rounding_of(parts->terms[k].value);
        double t = sqrt(q->diagonal[i]) / sqrt(q->diagonal[j]);
        q->rounding[i] += error * t;
        if (i != j) q->rounding[j] += error / t;
    }
}

/* Q_ii >= the sum over j != i of |Q_ij|. `surplus` starts as zeros. */
static bool is_dominant(const envelope *q, lps_sum *surplus)
{
    const lps_parts *parts = &q->model->parts;
    for (int64_t k = 0; k < parts->objective_terms; k++) {
        const lpscale_term *term = &parts->terms[k];
        if (term->first == term->second) {
            lps_add_product(&surplus[term->first], 1, fabs(term->value));
        } else {
            lps_add_product(&surplus[term->first], -1, fabs(term->value));
            lps_add_product(&surplus[term->second], -1, fabs(term->value));
        }
    }
    for (int64_t j = 0; j < q->model->columns; j++)
        if (!(surplus[j].value + q->rounding[j] >= 0) || isinf(q->rounding[j])) return false;
    return true;
}

/* Returns the number of entries. */
static int64_t lay_out_rows(envelope *q)
{
    const lpscale_model *model = q->model;
    for (int64_t j = 0; j < model->columns; j++) q->first[j] = j;
    for (int64_t k = 0; k < model->parts.objective_terms; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        if (term->first < q->first[term->second]) q->first[term->second] = term->first;
    }
    for (int64_t j = 0; j < model->columns; j++)
        q->start[j + 1] = q->start[j] + j - q->first[j] + 1;
    return q->start[model->columns];
}

/* If Q + shift diag(Q) is semidefinite, the objective is below a tangent plane by at most
 * shift / 2 times the sum of Q_jj range_j^2. */
static double harmless_shift(lps_arena *arena, const envelope *q, double allowed)
{
    lpscale_model *region = lps_constraints_alone(arena, q->model);
    if (!region) return 0;
    if (!lps_propagate_bounds(arena, region)) return 0;
    double spread = 0;
    for (int64_t j = 0; j < region->columns; j++) {
        double range = region->column_upper[j] - region->column_lower[j];
        if (q->diagonal[j] > 0) spread += q->diagonal[j] * range * range;
    }
    return fmin(2 * allowed / spread, LPS_TOLERANCE);
}

static lps_convexity check(lps_arena *arena, const lpscale_model *model, double allowed,
                           lps_budget *budget)
{
    envelope q = {.model = model};
    lps_sum *surplus;
    LPS_TAKE(arena, q.diagonal, model->columns);
    LPS_TAKE(arena, q.rounding, model->columns);
    LPS_TAKE(arena, q.first, model->columns);
    LPS_TAKE(arena, q.start, model->columns + 1);
    LPS_TAKE(arena, q.inverse_pivot, model->columns);
    LPS_TAKE(arena, surplus, model->columns);
    if (arena->is_exhausted) return LPS_TOO_LARGE_TO_TELL;

    /* Two tests that need no factorisation. */
    lps_convexity by_diagonal = check_diagonal(&q);
    if (by_diagonal != LPS_CONVEX) return by_diagonal;
    find_rounding(&q);
    if (is_dominant(&q, surplus)) return LPS_CONVEX;

    /* A factorisation with a shift that does no harm, and then with one that solvers overlook. */
    int64_t entries = lay_out_rows(&q);
    if (!lps_spend(budget, ENTRY_WORK * (double)entries)) return LPS_TOO_LARGE_TO_TELL;
    if (!LPS_TAKE(arena, q.entry, entries)) return LPS_TOO_LARGE_TO_TELL;
    double shift = fmax(OWN_ROUNDING, harmless_shift(arena, &q, allowed));
    if (is_definite(&q, shift, budget)) return LPS_CONVEX;
    if (lps_is_spent(budget)) return LPS_TOO_LARGE_TO_TELL;
    return is_definite(&q, LPS_TOLERANCE, budget) ? LPS_SEEMS_CONVEX : LPS_NOT_CONVEX;
}

lps_convexity lps_check_convexity(const lpscale_model *model, double allowed, lps_budget *budget)
{
    if (model->parts.objective_terms == 0) return LPS_CONVEX;
    lps_arena arena = {0};
    lps_convexity found = check(&arena, model, allowed, budget);
    lps_free_arena(&arena);
    return found;
}
