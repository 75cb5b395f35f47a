/* The optimum of a quadratic objective, as a feasible point of a linear program.
 *
 * Once it is said which variables are at which bounds, the optimality conditions are linear:
 *
 *     A x within its bounds,    Q x - A'y = d - c,    x within its bounds,
 *
 * where a variable at a bound has a multiplier (in y or d) of that bound's sign, and any other has
 * none. If they conflict, one variable of the conflict changes sides. */
#include "choice.h"
#include "rays.h"
#include "solve/derived.h"
#include "solve/rounding.h"
#include "workspace.h"

enum { MOST_CHANGES = 500 };

typedef enum { INACTIVE, AT_LOWER, AT_UPPER, NO_CHANGE } side;

/* For m rows and n columns, the program's variables are A x (m), Q x - A'y (n), x (n) and y (m). */
typedef struct {
    const lpscale_model *qp;
    lps_workspace work;
    uint8_t *side; /* by variable of the quadratic program */
} conditions;

static int64_t value_variable(const lpscale_model *qp, int64_t v)
{
    return v < qp->rows ? v : v + qp->columns;
}

static int64_t multiplier_variable(const lpscale_model *qp, int64_t v)
{
    return v < qp->rows ? v + qp->rows + 2 * qp->columns : v;
}

/* The column of x_j has column j of A, and of Q. The model has one triangle of Q, by columns, and
 * `mirror` lists the same by rows. */
static void append_value(lpscale_model *lp, const lpscale_model *qp, lps_rows mirror, int64_t j)
{
    const lps_parts *q = &qp->parts;
    double sense = lps_sense_of(qp);
    lps_append_column(lp, 0, 0, 0);
    for (int64_t k = qp->offsets[j]; k < qp->offsets[j + 1]; k++)
        lps_append_entry(lp, qp->indices[k], qp->values[k]);
    for (int64_t k = q->offsets[j]; k < q->offsets[j + 1]; k++)
        lps_append_entry(lp, qp->rows + q->indices[k], sense * q->values[k]);
    for (int64_t k = mirror.offsets[j]; k < mirror.offsets[j + 1]; k++)
        if (mirror.columns[k] != j)
            lps_append_entry(lp, qp->rows + mirror.columns[k], sense * mirror.values[k]);
}

/* The bounds are set later, with the sides. */
static lpscale_model *linear_conditions(lps_arena *arena, const lpscale_model *qp)
{
    lpscale_model triangle = {.rows = qp->columns,
                              .columns = qp->columns,
                              .offsets = qp->parts.offsets,
                              .indices = qp->parts.indices,
                              .values = qp->parts.values};
    lps_rows a, mirror;
    if (!lps_list_by_rows(arena, qp, &a)) return NULL;
    if (!lps_list_by_rows(arena, &triangle, &mirror)) return NULL;

    int64_t variables = qp->rows + qp->columns;
    int64_t entries = 2 * (qp->offsets[qp->columns] + qp->parts.objective_terms);
    lpscale_model empty = {.rows = variables, .offsets = &(int64_t){0}};
    lpscale_model *lp = lps_copy_all(arena, &empty, variables, entries);
    if (!lp) return NULL;
    for (int64_t j = 0; j < qp->columns; j++) append_value(lp, qp, mirror, j);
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

/* The value that stands for a multiplier of 0: the program has y for a row, but d - c for a column.
 */
static double zero_multiplier(const lpscale_model *qp, int64_t v)
{
    return v < qp->rows ? 0 : -lps_sense_of(qp) * qp->cost[v - qp->rows];
}

/* Bounds the variable's value and its multiplier, as the side asks. */
static void set_side(conditions *self, int64_t v, side state)
{
    const lpscale_model *qp = self->qp;
    lps_basis *basis = &self->work.basis;
    int64_t value = value_variable(qp, v);
    int64_t multiplier = multiplier_variable(qp, v);
    double lower = lps_lower_of(qp, v);
    double upper = fmax(lower, lps_upper_of(qp, v));
    double zero = zero_multiplier(qp, v);
    self->side[v] = state;
    if (lower == upper) {
        set_bounds(basis, value, lower, lower);
        set_bounds(basis, multiplier, -INFINITY, INFINITY);
    } else if (state == AT_LOWER) {
        set_bounds(basis, value, lower, lower);
        set_bounds(basis, multiplier, zero, INFINITY);
    } else if (state == AT_UPPER) {
        set_bounds(basis, value, upper, upper);
        set_bounds(basis, multiplier, -INFINITY, zero);
    } else {
        set_bounds(basis, value, lower, upper);
        set_bounds(basis, multiplier, zero, zero);
    }
}

static side side_in(const lps_basis *tangent, int64_t v, bool has_duals)
{
    bool is_between = tangent->tier[v] == LPS_FIRST_TIER;
    if (has_duals) is_between = lps_is_likely_between(tangent, v);
    if (is_between || lps_is_free(tangent, v)) return INACTIVE;
    double value = tangent->value[v];
    return value - tangent->lower[v] <= tangent->upper[v] - value ? AT_LOWER : AT_UPPER;
}

/* The solver's choice is read as for the linear program whose costs are the gradient. */
static bool follow_hint(conditions *self, const lpscale_answer *hint)
{
    const lpscale_model *qp = self->qp;
    lps_arena *arena = &self->work.arena;
    lps_basis *basis = &self->work.basis;
    lpscale_model *lp = lps_copy_vectors(arena, qp, 0);
    lps_sum *multipliers;
    double *no_duals;
    LPS_TAKE(arena, multipliers, qp->rows + qp->columns);
    LPS_TAKE(arena, no_duals, qp->rows);
    if (!lp || !multipliers || !no_duals) return false;

    /* With y = 0, the reduced costs are the gradient c + Q x. */
    lps_evaluate_duals(qp, hint->column_values, no_duals, multipliers);
    for (int64_t j = 0; j < qp->columns; j++) lp->cost[j] = multipliers[qp->rows + j].value;
    lp->parts = (lps_parts){0};
    lpscale_answer without_basis = *hint;
    without_basis.row_basis = without_basis.column_basis = NULL;
    lps_basis tangent;
    if (!lps_start_basis(arena, lp, basis->budget, &tangent)) return false;
    if (!lps_choose_basis(&tangent, &without_basis)) return false;

    /* Of each value and its multiplier, the one that its side leaves free to move is basic. */
    if (hint->row_duals) lps_evaluate_duals(qp, hint->column_values, hint->row_duals, multipliers);
    for (int64_t v = 0; v < tangent.variables; v++) {
        int64_t value = value_variable(qp, v);
        int64_t multiplier = multiplier_variable(qp, v);
        side state = side_in(&tangent, v, hint->row_duals != NULL);
        basis->value[value] = tangent.value[v];
        basis->value[multiplier] = lps_sense_of(qp) * multipliers[v].value + zero_multiplier(qp, v);
        set_side(self, v, state);
        basis->tier[state == INACTIVE ? value : multiplier] = LPS_FIRST_TIER;
    }
    return true;
}

/* The side that would loosen a bound on which the conflict rests. */
static side loosening(const conditions *self, int64_t v)
{
    const lpscale_model *qp = self->qp;
    const lps_number *ray = self->work.simplex.ray;
    int64_t stuck = self->work.simplex.most_infeasible;
    int64_t value = value_variable(qp, v);
    int64_t multiplier = multiplier_variable(qp, v);
    if (lps_lower_of(qp, v) >= lps_upper_of(qp, v)) return NO_CHANGE;

    /* The value wants to leave its bound, or the multiplier wants the other sign. */
    if (self->side[v] != INACTIVE) {
        bool wants_off = !lps_is_zero_in_ray(ray[value]) &&
                         (ray[value].value < 0) == (self->side[v] == AT_LOWER);
        return wants_off || stuck == multiplier ? INACTIVE : NO_CHANGE;
    }

    /* The value has crossed a bound, or the multiplier wants to leave 0. */
    if (stuck == value) return ray[value].value > 0 ? AT_LOWER : AT_UPPER;
    if (lps_is_zero_in_ray(ray[multiplier])) return NO_CHANGE;
    if (ray[multiplier].value < 0) return isinf(lps_lower_of(qp, v)) ? NO_CHANGE : AT_LOWER;
    return isinf(lps_upper_of(qp, v)) ? NO_CHANGE : AT_UPPER;
}

/* Of a variable's value and multiplier, one is loose, and must be tight after the change. Returns
 * the step along the conflict that would make it so, or -1 if it is the one that is stuck. */
static double distance_to_change(const conditions *self, int64_t v, side state)
{
    const lps_simplex *simplex = &self->work.simplex;
    int64_t value = value_variable(self->qp, v);
    int64_t multiplier = multiplier_variable(self->qp, v);
    int64_t loose = state == INACTIVE ? multiplier : value;
    int64_t tight = state == INACTIVE ? value : multiplier;
    if (simplex->most_infeasible == loose) return -1;
    bool is_lower = state == AT_LOWER || self->side[v] == AT_LOWER;
    double bound = is_lower ? simplex->basis->lower[loose] : simplex->basis->upper[loose];
    return fabs(lps_distance(simplex->z[loose], bound) / simplex->ray[tight].value);
}

/* The variable that could not be made feasible changes sides, or else the one nearest to that. */
static bool change_sides(conditions *self)
{
    int64_t chosen = -1;
    double least = INFINITY;
    for (int64_t v = 0; v < self->qp->rows + self->qp->columns; v++) {
        side state = loosening(self, v);
        if (state == NO_CHANGE) continue;
        double distance = distance_to_change(self, v, state);
        if (distance < least) {
            least = distance;
            chosen = v;
        }
    }
    if (chosen < 0) return false;
    set_side(self, chosen, loosening(self, chosen));
    return true;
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

/* The objective's own rounding, and that of the rows at their duals, as independent errors. */
static double uncertainty_at(const lpscale_model *qp, const double *x, const double *y)
{
    double most = 0;
    for (int64_t j = 0; j < qp->columns; j++) {
        if (x[j] == 0) continue;
        most = hypot(most, lps_rounding_of(qp->cost[j]) * x[j]);
        for (int64_t k = qp->offsets[j]; k < qp->offsets[j + 1]; k++)
            most = hypot(most, lps_rounding_of(qp->values[k]) * x[j] * y[qp->indices[k]]);
    }
    for (int64_t i = 0; i < qp->rows; i++)
        if (y[i] != 0) most = hypot(most, lps_rounding_of(lps_bound_pushed(qp, i, y[i])) * y[i]);
    for (int64_t k = 0; k < qp->parts.objective_terms; k++) {
        const lpscale_term *term = &qp->parts.terms[k];
        most = hypot(most, lps_rounding_of(term->value) * x[term->first] * x[term->second]);
    }
    return most * (LPS_UNIT_ROUNDOFF / LPS_ROUNDING);
}

static lps_candidate export_optimum(conditions *self, lps_arena *arena)
{
    const lpscale_model *qp = self->qp;
    lps_candidate linear = {0};
    lps_export_solution(&self->work.arena, &self->work.simplex, &linear);
    double *x = lps_copy_numbers(arena, linear.certificate.x, qp->columns);
    double *y = lps_take(arena, qp->rows, sizeof *y);
    if (!x || !y) return (lps_candidate){.ending = LPS_UNFINISHED};
    for (int64_t i = 0; i < qp->rows; i++)
        y[i] = lps_sense_of(qp) * linear.certificate.x[qp->columns + i] + 0.0;

    double objective = lps_full_objective_at(qp, x);
    if (!isfinite(objective)) return (lps_candidate){.ending = LPS_SINGULAR};
    return (lps_candidate){.ending = LPS_HAS_OPTIMUM,
                           .certificate = {.x = x, .y = y},
                           .is_feasible = true,
                           .is_vertex = linear.is_vertex,
                           .objective = objective,
                           .uncertainty = uncertainty_at(qp, x, y)};
}

static lps_candidate find_quadratic(conditions *self, lps_finder finder, const lpscale_answer *hint)
{
    const lps_candidate unfinished = {.ending = LPS_UNFINISHED};
    const lpscale_model *qp = self->qp;
    lps_arena *arena = &self->work.arena;
    if (!hint->column_values) return unfinished;
    if (!lps_open_workspace(&self->work, finder, linear_conditions(arena, qp))) return unfinished;
    if (!LPS_TAKE(arena, self->side, qp->rows + qp->columns)) return unfinished;
    if (!follow_hint(self, hint)) return unfinished;
    if (meet_conditions(self)) return export_optimum(self, finder.arena);
    return lps_failed_candidate(finder.budget);
}

lps_candidate lps_find_quadratic(lps_finder finder, const lpscale_model *qp,
                                 const lpscale_answer *hint)
{
    conditions self = {.qp = qp};
    lps_candidate found = find_quadratic(&self, finder, hint);
    lps_close_workspace(&self.work);
    return found;
}
