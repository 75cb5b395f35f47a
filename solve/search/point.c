#include "point.h"

#include "model/extensions/sets.h"
#include "model/round_off.h"
#include "model/solver_limits.h"

#define ROUND_OFF 1e-13 /* of a row's terms: what a solver's own arithmetic leaves */
/* Solvers for quadratic models end near a point, and measure that relative to its size. */
#define NONLINEAR_PRECISION 1e-6

lps_standard lps_standard_for(const lpscale_model *model, const lpscale_answer *answer)
{
    double tolerance = answer->tolerance;
    if (tolerance == 0)
        tolerance = lps_is_continuous(model) ? LPS_TOLERANCE : LPS_INTEGER_TOLERANCE;
    double round_off = model->parts.term_count ? fmin(NONLINEAR_PRECISION, tolerance) : ROUND_OFF;
    return (lps_standard){.tolerance = tolerance, .precision = fmax(answer->precision, round_off)};
}

lpscale_judgement lps_nothing_measured(void)
{
    return (lpscale_judgement){.size = sizeof(lpscale_judgement),
                               .verdict = LPSCALE_UNKNOWN,
                               .row = LPS_NOWHERE,
                               .bound = LPS_NOWHERE,
                               .integrality = LPS_NOWHERE,
                               .dual = LPS_NOWHERE,
                               .set = LPS_NOWHERE,
                               .objective = NAN,
                               .gap = NAN,
                               .uncertainty = NAN};
}

/* ---- The point ------------------------------------------------------------------------------- */

void lps_settle_choices(const lpscale_model *model, lps_standard standard, double *x,
                        lpscale_judgement *found)
{
    found->integrality = LPS_NOWHERE;
    for (int64_t j = 0; j < model->columns; j++) {
        if (model->kinds[j] & LPSCALE_INTEGER) {
            lps_keep_worst(model, &found->integrality, model->rows + j, fabs(x[j] - round(x[j])));
            x[j] = round(x[j]) + 0.0;
        }
        if (model->kinds[j] & LPSCALE_SEMICONTINUOUS) {
            double to_range = fmax(model->column_lower[j] - x[j], x[j] - model->column_upper[j]);
            if (fabs(x[j]) < to_range && fabs(x[j]) <= standard.tolerance) x[j] = 0;
        }
    }

    /* If the sets are met within the tolerance, the members that are as small as that become 0. */
    found->set = lps_set_violation(&model->parts, x);
    if (found->set.value == 0 || found->set.value > standard.tolerance) return;
    for (int64_t k = 0; k < model->parts.member_count; k++) {
        int64_t j = model->parts.members[k].column;
        if (fabs(x[j]) <= found->set.value) x[j] = 0;
    }
}

/* A violation must be small beside the terms of its row. It must also be small in the user's units,
 * as any solver demands, unless it is the round-off of those terms. A size of 0 says that the terms
 * should all be 0, so that only the second demand is left. */
static double relative_violation(lps_standard standard, double violation, double size)
{
    if (isinf(violation)) return violation;
    if (violation <= standard.precision * size) return fmin(violation / size, standard.tolerance);
    if (violation <= standard.floor) return violation;

    /* With a size of at most this, the tolerance allows no more than LPS_TOLERANCE in the user's
     * units, or than itself if it is looser. */
    double largest_size = fmax(1, LPS_TOLERANCE / standard.tolerance);
    if (size > 0 && size < largest_size) return violation / size;
    return violation / largest_size;
}

/* 0 for one that is only round-off. */
static double unless_round_off(double size, double largest_bound)
{
    return size != 0 && lps_is_round_off(size, largest_bound, 0) ? 0 : size;
}

/* The least value at which a column's term would be as large as all the terms of one of its rows.
 */
static double size_of_column(const lpscale_model *model, const lps_sum *meant, int64_t j)
{
    double least = INFINITY;
    for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
        double row_size = meant[model->indices[k]].size;
        if (row_size > 0) least = fmin(least, row_size / fabs(model->values[k]));
    }
    return isinf(least) ? 0 : least;
}

/* A point's lines, and what their terms are meant to be. */
typedef struct {
    const lpscale_model *model;
    lps_standard standard;
    lps_sum *z, *meant;
    double largest_bound;
} measurement;

static bool start_measuring(lps_arena *arena, measurement *self)
{
    int64_t lines = self->model->rows + self->model->columns;
    self->largest_bound = lps_largest_bound(self->model);
    if (!LPS_TAKE(arena, self->z, lines)) return false;
    return LPS_TAKE(arena, self->meant, lines);
}

/* Returns the worst violation of a column's bound, as it was before the move. */
static lpscale_place move_onto_bounds(const measurement *self, double *x)
{
    const lpscale_model *model = self->model;
    lpscale_place worst = LPS_NOWHERE;
    for (int64_t j = 0; j < model->columns; j++) {
        int64_t line = model->rows + j;
        self->z[line].value = x[j];
        double violation = lps_violation_of(model, self->z, line);
        if (violation == 0) continue;
        double nearest = lps_nearest_allowed(model, self->z, line);
        double size = fmax(fabs(nearest), size_of_column(model, self->meant, j));
        size = unless_round_off(size, self->largest_bound);
        violation = relative_violation(self->standard, violation, size);
        lps_keep_worst(model, &worst, line, violation);
        bool is_integer = model->kinds[j] & LPSCALE_INTEGER;
        if (violation <= self->standard.tolerance && !is_integer) x[j] = nearest;
    }
    return worst;
}

static lpscale_place worst_row(const measurement *self, const double *x)
{
    const lpscale_model *model = self->model;
    lpscale_place worst = LPS_NOWHERE;
    lps_evaluate_point(model, x, self->z);
    for (int64_t i = 0; i < model->rows; i++) {
        double violation = lps_violation_of(model, self->z, i);
        if (violation == 0) continue;
        double bound = lps_nearest_allowed(model, self->z, i);
        double size = unless_round_off(fmax(self->meant[i].size, fabs(bound)), self->largest_bound);
        if (size > 0 || self->z[i].size > 1) size = fmax(size, self->z[i].size);
        lps_keep_worst(model, &worst, i, relative_violation(self->standard, violation, size));
    }
    return worst;
}

static lps_flaw flaw_in(const lpscale_judgement *found, double tolerance)
{
    double worst = fmax(found->row.value, found->bound.value);
    if (found->integrality.value > fmax(tolerance, LPS_INTEGER_TOLERANCE)) return LPS_IS_FRACTIONAL;
    if (found->set.value > fmax(worst, tolerance)) return LPS_BREAKS_A_SET;
    if (isinf(worst) || !isfinite(found->objective)) return LPS_IS_NOT_FINITE;
    return worst > tolerance ? LPS_BREAKS_A_BOUND : LPS_NO_FLAW;
}

lps_flaw lps_measure_point(lps_arena *arena, const lpscale_model *model, lps_standard standard,
                           const double *exact, double *x, lpscale_judgement *found)
{
    measurement self = {.model = model, .standard = standard};
    if (!start_measuring(arena, &self)) return LPS_IS_NOT_FINITE;
    if (exact) lps_evaluate_point(model, exact, self.meant);

    /* The columns come first, since a large entry turns a slight excess into much. */
    found->bound = move_onto_bounds(&self, x);
    found->row = worst_row(&self, x);
    found->objective = lps_full_objective_at(model, x);
    return flaw_in(found, standard.tolerance);
}

void lps_measure_rows(lps_arena *arena, const lpscale_model *model, const double *x,
                      lpscale_judgement *found)
{
    measurement self = {.model = model,
                        .standard = {.tolerance = LPS_TOLERANCE, .precision = LPS_TOLERANCE}};
    if (start_measuring(arena, &self)) found->row = worst_row(&self, x);
}

bool lps_objectives_agree(const lpscale_model *model, const lpscale_answer *answer,
                          double tolerance)
{
    if (!answer->objective) return true;
    lps_sum own = lps_objective_at(model, answer->column_values);
    double allowed = tolerance * (own.size + fabs(model->constant)) + answer->objective_slack;

    /* For a quadratic objective, SCIP reports a column that stands for it within its tolerance. */
    enum { QUADRATIC_SLACKS = 100 };
    if (model->parts.objective_terms)
        allowed += LPS_USUAL_GAP * own.size + QUADRATIC_SLACKS * answer->objective_slack;

    /* Some solvers leave out the constant, and some read it with the other sign. */
    double stated = *answer->objective;
    return fabs(stated - model->constant - own.value) <= allowed ||
           fabs(stated - own.value) <= allowed ||
           fabs(stated + model->constant - own.value) <= allowed;
}

/* ---- The duals ------------------------------------------------------------------------------- */

/* For any y, with d = c - A'y, no feasible point is better than x by more than the sum of
 * |multiplier| * distance over the rows and columns. The distance is that to the bound which the
 * multiplier pushes against. So a small reduced cost counts by what it could still gain. */
lps_duality lps_measure_duals(lps_arena *arena, const lpscale_model *model, const double *x,
                              const double *y, double floor)
{
    int64_t lines = model->rows + model->columns;
    lps_duality found = {.bound = model->constant, .sign = LPS_NOWHERE};
    lps_sum *z, *multipliers;
    if (!LPS_TAKE(arena, z, lines) || !LPS_TAKE(arena, multipliers, lines)) return found;
    if (x) lps_evaluate_point(model, x, z);
    lps_evaluate_duals(model, x, y, multipliers);
    for (int64_t line = 0; line < lines; line++) {
        lps_sum m = multipliers[line];
        if (m.value == 0) continue;
        double bound = lps_bound_pushed(model, line, m.value);
        if (isfinite(bound) && isfinite(m.value)) {
            found.gap += fabs(m.value * lps_excess(z[line], bound));
            found.bound += m.value * bound;
            continue;
        }

        /* A wrong sign counts as |m| / its terms. Without a cost, those might all be noise. */
        bool has_cost = line >= model->rows && model->cost[line - model->rows] != 0;
        double size = has_cost ? m.size : fmax(m.size, 1);
        if (!(fabs(m.value) <= floor))
            lps_keep_worst(model, &found.sign, line, fabs(m.value) / size);
        found.gap += fabs(m.value * z[line].value);
    }

    /* The gap is relative to the objective, with its constant or without, whichever is less. */
    double objective = x ? lps_objective_at(model, x).value : 0;
    if (found.gap != 0) found.gap /= fmin(fabs(objective), fabs(objective + model->constant));
    if (isnan(found.gap)) found.gap = INFINITY;
    return found;
}
