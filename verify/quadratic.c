/* The optimum of a quadratic objective, as a feasible point of a linear program.
 *
 * Once it is said which variables are at which bounds, the optimality conditions are linear:
 *
 *     A x within its bounds,    Q x - A'y = d - c,    x within its bounds,
 *
 * where a variable at a bound has a multiplier (in y or d) of that bound's sign, and any other has
 * none. If they conflict, one variable of the conflict changes sides. */
#include "model/extensions/quadratic.h"
#include "certificates.h"
#include "derived.h"
#include "evaluation.h"
#include "rounding.h"
#include "workspace.h"

enum { MOST_CHANGES = 500 };

typedef enum { INACTIVE, AT_LOWER, AT_UPPER } activity;

/* The program has the rows A x and then Q x - A'y, and the columns x and then y. */
typedef struct {
    const lpscale_model *qp;
    lps_workspace work;
    uint8_t *activity; /* by variable of the quadratic program */
} conditions;

static int64_t value_variable(const lpscale_model *qp, int64_t v)
{
    return v < qp->rows ? v : v + qp->columns;
}

static int64_t multiplier_variable(const lpscale_model *qp, int64_t v)
{
    return v < qp->rows ? v + qp->rows + 2 * qp->columns : v;
}

static lpscale_model *linear_conditions(lps_arena *arena, const lpscale_model *qp)
{
    const lps_parts *parts = &qp->parts;
    int64_t variables = qp->rows + qp->columns, no_entries = 0;
    lpscale_model lower_half = {.rows = qp->columns,
                                .columns = qp->columns,
                                .offsets = parts->offsets,
                                .indices = parts->indices,
                                .values = parts->values},
                  empty = {.rows = variables, .offsets = &no_entries};
    lps_rows a, upper_half;
    lpscale_model *lp = lps_copy_all(arena, &empty, variables,
                                     2 * (qp->offsets[qp->columns] + parts->objective_terms));
    if (!lp || !lps_list_by_rows(arena, qp, &a) ||
        !lps_list_by_rows(arena, &lower_half, &upper_half))
        return NULL;
    double sense = qp->maximize ? -1 : 1;
    for (int64_t j = 0; j < qp->columns; j++) {
        lps_append_column(lp, 0, 0, 0);
        for (int64_t k = qp->offsets[j]; k < qp->offsets[j + 1]; k++)
            lps_append_entry(lp, qp->indices[k], qp->values[k]);
        for (int64_t k = parts->offsets[j]; k < parts->offsets[j + 1]; k++)
            lps_append_entry(lp, qp->rows + parts->indices[k], sense * parts->values[k]);
        for (int64_t k = upper_half.offsets[j]; k < upper_half.offsets[j + 1]; k++)
            if (upper_half.columns[k] != j)
                lps_append_entry(lp, qp->rows + upper_half.columns[k],
                                 sense * upper_half.values[k]);
    }
    for (int64_t i = 0; i < qp->rows; i++) {
        lps_append_column(lp, 0, 0, 0);
        for (int64_t k = a.offsets[i]; k < a.offsets[i + 1]; k++)
            lps_append_entry(lp, qp->rows + a.columns[k], -a.values[k]);
    }
    return lp;
}

static void set_bounds(lps_basis *basis, int64_t v, double lower, double upper)
{
    basis->lower[v] = lower;
    basis->upper[v] = upper;
    basis->value[v] = lps_within_bounds(basis, v, basis->value[v]);
}

static void set_activity(conditions *self, int64_t v, activity state)
{
    const lpscale_model *qp = self->qp;
    double lower = lps_lower_of(qp, v), upper = fmax(lower, lps_upper_of(qp, v)),
           zero = v < qp->rows ? 0 : (qp->maximize ? 1 : -1) * qp->cost[v - qp->rows];
    bool is_fixed = lower == upper;
    self->activity[v] = state;
    set_bounds(&self->work.basis, value_variable(qp, v), state == AT_UPPER ? upper : lower,
               state == AT_LOWER ? lower : upper);
    set_bounds(&self->work.basis, multiplier_variable(qp, v),
               is_fixed || state == AT_UPPER ? -INFINITY : zero,
               is_fixed || state == AT_LOWER ? INFINITY : zero);
}

/* The solver's choice is read as for the linear program whose costs are the gradient. */
static bool follow_hint(conditions *self, lps_hint hint)
{
    const lpscale_model *qp = self->qp;
    lps_arena *arena = &self->work.arena;
    lps_basis *basis = &self->work.basis, tangent;
    lpscale_model *lp = lps_copy_vectors(arena, qp, 0);
    lps_sum *sums;
    double *no_duals;
    if (!lp || !LPS_TAKE(arena, sums, qp->rows + qp->columns) ||
        !LPS_TAKE(arena, no_duals, qp->rows))
        return false;
    lps_evaluate_duals(qp, hint.x, no_duals, sums);
    for (int64_t j = 0; j < qp->columns; j++) lp->cost[j] = sums[qp->rows + j].value;
    lp->parts = (lps_parts){0};
    hint.basis = NULL;
    if (!lps_start_basis(arena, lp, basis->budget, &tangent) || !lps_choose_basis(&tangent, hint))
        return false;

    lps_evaluate_duals(qp, hint.x, hint.y ? hint.y : no_duals, sums);
    for (int64_t v = 0; v < tangent.variables; v++) {
        double value = tangent.value[v], below = value - tangent.lower[v],
               above = tangent.upper[v] - value;
        bool is_between = hint.y ? lps_is_likely_between(&tangent, v) : tangent.tier[v] == 1;
        basis->value[value_variable(qp, v)] = value;
        basis->value[multiplier_variable(qp, v)] =
            (qp->maximize ? -1 : 1) * (sums[v].value - (v < qp->rows ? 0 : qp->cost[v - qp->rows]));
        set_activity(self, v,
                     is_between || isinf(fmin(below, above)) ? INACTIVE
                     : below <= above                        ? AT_LOWER
                                                             : AT_UPPER);
        basis->tier[self->activity[v] == INACTIVE ? value_variable(qp, v)
                                                  : multiplier_variable(qp, v)] = 1;
    }
    return true;
}

/* The activity that would loosen a bound on which the conflict rests; -1 for none. */
static int loosening(const conditions *self, int64_t v)
{
    const lpscale_model *qp = self->qp;
    const lps_number *ray = self->work.simplex.ray;
    int64_t stuck = self->work.simplex.most_infeasible, own = value_variable(qp, v),
            multiplier = multiplier_variable(qp, v);
    if (lps_lower_of(qp, v) >= lps_upper_of(qp, v)) return -1;
    if (self->activity[v] != INACTIVE) {
        bool wants_off = !lps_is_zero_in_ray(ray[own]) &&
                         (ray[own].value < 0) == (self->activity[v] == AT_LOWER);
        return wants_off || stuck == multiplier ? INACTIVE : -1;
    }
    if (stuck == own) return ray[own].value > 0 ? AT_LOWER : AT_UPPER;
    if (lps_is_zero_in_ray(ray[multiplier])) return -1;
    if (ray[multiplier].value < 0) return isinf(lps_lower_of(qp, v)) ? -1 : AT_LOWER;
    return isinf(lps_upper_of(qp, v)) ? -1 : AT_UPPER;
}

/* The variable that could not be made feasible changes sides, or else the one nearest to doing so.
 */
static bool change_sides(conditions *self)
{
    const lpscale_model *qp = self->qp;
    const lps_simplex *simplex = &self->work.simplex;
    int64_t chosen = -1;
    double least = INFINITY;
    for (int64_t v = 0; v < qp->rows + qp->columns; v++) {
        int state = loosening(self, v);
        if (state < 0) continue;
        int64_t own = value_variable(qp, v), multiplier = multiplier_variable(qp, v),
                loose = state == INACTIVE ? multiplier : own, tight = own + multiplier - loose;
        bool is_lower = (state == INACTIVE ? self->activity[v] : state) == AT_LOWER;
        double slack = lps_distance(simplex->z[loose],
                                    lps_pushed(simplex->basis, loose, is_lower ? 1 : -1)),
               step =
                   simplex->most_infeasible == loose ? -1 : fabs(slack / simplex->ray[tight].value);
        if (step < least) least = step, chosen = v;
    }
    if (chosen >= 0) set_activity(self, chosen, (activity)loosening(self, chosen));
    return chosen >= 0;
}

/* The objective's own rounding, and that of the rows at their duals. */
static double uncertainty_at(const lpscale_model *qp, const double *x, const double *y)
{
    double most = 0;
    for (int64_t j = 0; j < qp->columns; j++) {
        most = hypot(most, lps_rounding_of(qp->cost[j]) * x[j]);
        for (int64_t k = qp->offsets[j]; x[j] != 0 && k < qp->offsets[j + 1]; k++)
            most = hypot(most, lps_rounding_of(qp->values[k]) * x[j] * y[qp->indices[k]]);
    }
    for (int64_t i = 0; i < qp->rows; i++)
        if (y[i] != 0) most = hypot(most, lps_rounding_of(lps_bound_pushed(qp, i, y[i])) * y[i]);
    for (const lpscale_term *term = qp->parts.terms;
         term < qp->parts.terms + qp->parts.objective_terms; term++)
        most = hypot(most, lps_rounding_of(term->value) * x[term->first] * x[term->second]);
    return most * (0x1p-53 / LPS_ROUNDING);
}

static void export_optimum(conditions *self, lps_arena *arena, lps_proof *proof)
{
    const lpscale_model *qp = self->qp;
    lps_proof found = {0};
    lps_export_solution(&self->work.arena, &self->work.simplex, &found);
    if (!found.x || !LPS_TAKE(arena, proof->y, qp->rows)) return;
    proof->x = lps_take_copy(arena, found.x, qp->columns, 0, sizeof *found.x);
    if (!proof->x) return;
    for (int64_t i = 0; i < qp->rows; i++)
        proof->y[i] = (qp->maximize ? -1 : 1) * found.x[qp->columns + i] + 0.0;
    proof->objective = lps_excess(lps_objective_at(qp, proof->x), -qp->constant);
    proof->uncertainty = uncertainty_at(qp, proof->x, proof->y);
    proof->is_feasible = true;
    proof->ending = isfinite(proof->objective) ? LPS_HAS_OPTIMUM : LPS_SINGULAR;
}

static bool meet_conditions(conditions *self)
{
    lps_simplex *simplex = &self->work.simplex;
    for (int changes = 0; changes < MOST_CHANGES; changes++) {
        if (!lps_evaluate_basis(simplex, changes == 0)) return false;
        lps_ending ending = lps_run_simplex(simplex);
        if (ending != LPS_HAS_CONFLICT) return ending == LPS_HAS_OPTIMUM;
        if (!change_sides(self)) return false;
    }
    return false;
}

lps_proof lps_prove_quadratic(lps_prover prover, const lpscale_model *qp, lps_hint hint)
{
    lps_proof proof = {0};
    conditions self = {qp};
    if (!hint.x) return proof;
    lps_budget for_convexity = *prover.budget;
    if (lps_open_workspace(&self.work, prover, linear_conditions(&self.work.arena, qp)) &&
        LPS_TAKE(&self.work.arena, self.activity, qp->rows + qp->columns) &&
        follow_hint(&self, hint)) {
        if (meet_conditions(&self))
            export_optimum(&self, prover.arena, &proof);
        else if (!lps_is_spent(prover.budget))
            proof.ending = LPS_SINGULAR;
    }
    lps_close_workspace(&self.work);
    if (prover.budget->status != LPSCALE_OK) return proof;
    double objective = lps_objective_at(qp, proof.x ? proof.x : hint.x).value;
    proof.convexity = lps_examine_convexity(
        qp, prover.tolerance / 2 * fmin(fabs(objective), fabs(objective + qp->constant)),
        &for_convexity);
    prover.budget->status = for_convexity.status;
    return proof;
}
