/* By diagonal dominance, or else by the factorisation L D L' in extended precision. */
#include "convexity.h"

#include "arena.h"
#include "model/solver_limits.h"
#include "propagation.h"
#include "rounding.h"
#include "sum.h"

/* Of the diagonal, so that a matrix that is exactly singular passes. */
#define OWN_ROUNDING 0x1p-90

/* Each row of Q is stored from its first entry to the diagonal, which is all that its factor needs.
 */
typedef struct {
    const lpscale_model *model;
    double *diagonal,
        *rounding; /* the latter bounds the effect of the row's rounding on the former */
    int64_t *first, *start;
    lps_sum *entry, *inverse_pivot;
} envelope;

static lps_sum *row_of(const envelope *q, int64_t i)
{
    return q->entry + q->start[i] - q->first[i];
}

static void subtract_product(lps_sum *sum, lps_sum a, lps_sum b)
{
    b.low += a.value != 0 ? a.low / a.value * b.value : 0;
    lps_add_multiple(sum, -a.value, b);
}

static lps_sum inverse_of(lps_sum a)
{
    lps_sum inverse = {1 / a.value}, rest = {1};
    subtract_product(&rest, inverse, a);
    inverse.low = rest.value / a.value;
    return inverse;
}

/* Row i holds L D until it is complete, and then L. */
static bool has_positive_pivot(const envelope *q, int64_t i)
{
    lps_sum *row = row_of(q, i);
    for (int64_t j = q->first[i]; j < i; j++) {
        const lps_sum *above = row_of(q, j);
        for (int64_t k = q->first[i] > q->first[j] ? q->first[i] : q->first[j]; k < j; k++)
            if (above[k].value != 0) subtract_product(&row[j], above[k], row[k]);
    }
    for (int64_t j = q->first[i]; j < i; j++) {
        lps_sum negated = {0};
        subtract_product(&negated, row[j], q->inverse_pivot[j]);
        lps_sum l = {-negated.value, -negated.low};
        subtract_product(&row[i], l, row[j]);
        row[j] = l;
    }
    if (q->diagonal[i] == 0) return true; /* a column without terms */
    q->inverse_pivot[i] = inverse_of(row[i]);
    return row[i].value > 0 && isfinite(row[i].value);
}

static double entry_of(const lpscale_model *model, const lpscale_term *term)
{
    return model->maximize ? -term->value : term->value;
}

/* Of Q with its rounding and `shift` times itself added to the diagonal. */
static bool is_definite(const envelope *q, double shift, lps_budget *budget)
{
    const lpscale_model *model = q->model;
    memset(q->entry, 0, (size_t)q->start[model->columns] * sizeof *q->entry);
    for (const lpscale_term *term = model->parts.terms;
         term < model->parts.terms + model->parts.objective_terms; term++)
        row_of(q, term->second)[term->first].value = entry_of(model, term);
    for (int64_t i = 0; i < model->columns; i++) {
        double length = (double)(i - q->first[i] + 1);
        lps_add_product(&row_of(q, i)[i], 1, shift * q->diagonal[i] + q->rounding[i]);
        if (!lps_spend(budget, length * length) || !has_positive_pivot(q, i)) return false;
    }
    return true;
}

/* Fills in the rounding and the rows' first entries. Says what the diagonal alone shows. */
static lps_convexity survey(envelope *q, lps_sum *surplus)
{
    const lpscale_model *model = q->model;
    const lpscale_term *terms = model->parts.terms, *end = terms + model->parts.objective_terms;
    for (int64_t j = 0; j < model->columns; j++) q->first[j] = j;
    for (const lpscale_term *term = terms; term < end; term++)
        if (term->first == term->second) q->diagonal[term->first] = entry_of(model, term);
    for (const lpscale_term *term = terms; term < end; term++) {
        int64_t i = term->first, j = term->second;
        if (!(q->diagonal[i] > 0 && q->diagonal[j] > 0))
            return fabs(term->value) <= LPS_HIGHS_DROPS ? LPS_SEEMS_CONVEX : LPS_NOT_CONVEX;
        double rounding = lps_rounding_of(term->value),
               ratio = sqrt(q->diagonal[i] / q->diagonal[j]);
        q->rounding[i] += rounding * ratio;
        lps_add_product(&surplus[i], i == j ? 1 : -1, fabs(term->value));
        if (i == j) continue;
        q->rounding[j] += rounding / ratio;
        lps_add_product(&surplus[j], -1, fabs(term->value));
        if (i < q->first[j]) q->first[j] = i;
    }
    for (int64_t j = 0; j < model->columns; j++)
        if (!(surplus[j].value + q->rounding[j] >= 0)) return LPS_TOO_LARGE_TO_TELL;
    return LPS_CONVEX;
}

/* If Q + shift diag(Q) is semidefinite, the objective is below a tangent plane by at most
 * shift / 2 times the sum of Q_jj range_j^2. */
static double harmless_shift(lps_arena *arena, const envelope *q, double allowed)
{
    lpscale_model *region = lps_constraints_alone(arena, q->model);
    if (!region || !lps_propagate_bounds(arena, region)) return 0;
    double spread = 0;
    for (int64_t j = 0; j < region->columns; j++) {
        double range = region->column_upper[j] - region->column_lower[j];
        if (q->diagonal[j] > 0) spread += q->diagonal[j] * range * range;
    }
    return fmin(2 * allowed / spread, LPS_TOLERANCE);
}

static lps_convexity examine(lps_arena *arena, const lpscale_model *model, double allowed,
                             lps_budget *budget)
{
    int64_t size = model->columns;
    envelope q = {model};
    if (!LPS_TAKE(arena, q.diagonal, size) || !LPS_TAKE(arena, q.rounding, size) ||
        !LPS_TAKE(arena, q.first, size) || !LPS_TAKE(arena, q.start, size + 1) ||
        !LPS_TAKE(arena, q.inverse_pivot, size))
        return LPS_TOO_LARGE_TO_TELL;
    lps_convexity seen = survey(&q, q.inverse_pivot);
    if (seen != LPS_TOO_LARGE_TO_TELL) return seen;

    for (int64_t j = 0; j < size; j++) q.start[j + 1] = q.start[j] + j - q.first[j] + 1;
    if (!lps_spend(budget, 4.0 * (double)q.start[size]) || !LPS_TAKE(arena, q.entry, q.start[size]))
        return LPS_TOO_LARGE_TO_TELL;
    if (is_definite(&q, fmax(OWN_ROUNDING, harmless_shift(arena, &q, allowed)), budget))
        return LPS_CONVEX;
    if (lps_is_spent(budget)) return LPS_TOO_LARGE_TO_TELL;
    return is_definite(&q, LPS_TOLERANCE, budget) ? LPS_SEEMS_CONVEX : LPS_NOT_CONVEX;
}

lps_convexity lps_examine_convexity(const lpscale_model *model, double allowed, lps_budget *budget)
{
    lps_arena arena = {0};
    lps_convexity found = examine(&arena, model, allowed, budget);
    lps_free_arena(&arena);
    return found;
}
