#include "basis.h"

#include "draws.h"
#include "solve/evaluation.h"

enum { SCALING_PASSES = 4, MOST_REFINEMENTS = 40, MOST_STALLS = 2 };
#define WIDE_WORK 3 /* of a product in extended precision, beside a plain one */
#define ROW_WORK 12 /* of a solve, for each row */

/* A residual is small enough at the last digits of its terms. Where those should all be 0, it must
 * be far below the last digits of the largest terms anywhere. */
#define LAST_DIGITS 0x1p-96
#define FAR_BELOW 0x1p-120

/* ---- Units ----------------------------------------------------------------------------------- */

#define WIDEST_UNIT 500 /* as an exponent, so that the product of two stays finite */

enum { EXPONENT_MASK = 0x7ff, EXPONENT_BIAS = 1023 }; /* of a double */

/* These two are ilogb and ldexp for normal numbers, without the cost of a call. */
static int exponent_of(double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return (int)(bits >> LPS_MANTISSA_BITS & EXPONENT_MASK) - EXPONENT_BIAS;
}

static double power_of_two_near(double exponent)
{
    uint64_t bits = (uint64_t)(EXPONENT_BIAS + 0.5 + exponent) << LPS_MANTISSA_BITS;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* One pass of geometric scaling, in exponents: log a_ij = unit_i - unit_j in the mean over each
 * column, and then over each row. `sum` and `count` are scratch, by row. */
static void improve_units(const lpscale_model *lp, double *unit, double *sum, double *count)
{
    for (int64_t i = 0; i < lp->rows; i++) sum[i] = count[i] = 0;
    for (int64_t j = 0; j < lp->columns; j++) {
        int64_t start = lp->offsets[j];
        int64_t end = lp->offsets[j + 1];
        if (start == end) continue;
        double total = 0;
        for (int64_t k = start; k < end; k++)
            total += unit[lp->indices[k]] - exponent_of(lp->values[k]);
        double mean = total / (double)(end - start);
        unit[lp->rows + j] = mean;
        for (int64_t k = start; k < end; k++) {
            sum[lp->indices[k]] += mean + exponent_of(lp->values[k]);
            count[lp->indices[k]]++;
        }
    }
    for (int64_t i = 0; i < lp->rows; i++) unit[i] = count[i] ? sum[i] / count[i] : 0;
}

/* The units only guide choices, such as that of a pivot, and touch no number. */
static void find_units(const lpscale_model *lp, double *unit, double *scratch)
{
    for (int pass = 0; pass < SCALING_PASSES; pass++)
        improve_units(lp, unit, scratch, scratch + lp->rows);
    for (int64_t v = 0; v < lp->rows + lp->columns; v++)
        unit[v] = fabs(unit[v]) < WIDEST_UNIT ? power_of_two_near(unit[v]) : 1;
}

/* ---- The basis ------------------------------------------------------------------------------- */

bool lps_start_basis(lps_arena *arena, const lpscale_model *lp, lps_budget *budget,
                     lps_basis *basis)
{
    int64_t rows = lp->rows;
    int64_t variables = rows + lp->columns;
    *basis = (lps_basis){.budget = budget, .rows = rows, .variables = variables};
    double *unit;
    int32_t *identity;
    LPS_TAKE(arena, unit, variables);
    LPS_TAKE(arena, identity, rows);
    LPS_TAKE(arena, basis->lower, variables);
    LPS_TAKE(arena, basis->upper, variables);
    LPS_TAKE(arena, basis->cost, variables);
    LPS_TAKE(arena, basis->tier, variables);
    LPS_TAKE(arena, basis->is_basic, variables);
    LPS_TAKE(arena, basis->value, variables);
    LPS_TAKE(arena, basis->basic_d, variables);
    LPS_TAKE(arena, basis->sums, rows);
    LPS_TAKE(arena, basis->residuals, rows);
    LPS_TAKE(arena, basis->by_row, LPS_DRAWS * rows);
    LPS_TAKE(arena, basis->by_variable, LPS_DRAWS * variables);
    if (arena->is_exhausted) return false;

    basis->form = (lps_standard_form){.lp = lp, .identity = identity, .unit = unit};
    find_units(lp, unit, basis->by_row);
    for (int32_t i = 0; i < rows; i++) identity[i] = i;
    for (int64_t j = 0; j < lp->columns; j++)
        basis->cost[rows + j] = lps_sense_of(lp) * lp->cost[j];
    for (int64_t v = 0; v < variables; v++) {
        basis->lower[v] = lps_lower_of(lp, v);
        basis->upper[v] = lps_upper_of(lp, v);
        /* Bounds that cross by more than their rounding need no basis. */
        if (basis->upper[v] < basis->lower[v]) basis->upper[v] = basis->lower[v];
        basis->value[v] = lps_within_bounds(basis, v, 0);
    }
    return true;
}

bool lps_factorise_basis(lps_basis *basis, double cancelled)
{
    if (!lps_factorise(&basis->lu, &basis->form, basis->tier, cancelled, basis->budget))
        return false;
    memset(basis->tier, LPS_NO_CANDIDATE, (size_t)basis->variables);
    memset(basis->is_basic, 0, (size_t)basis->variables * sizeof *basis->is_basic);
    for (int64_t t = 0; t < basis->rows; t++) {
        int64_t v = basis->lu.step[t].variable;
        basis->tier[v] = LPS_FIRST_TIER;
        basis->is_basic[v] = true;
    }
    return true;
}

/* ---- Refinement ------------------------------------------------------------------------------ */

static void add_step(lps_sum *number, double step)
{
    lps_add_product(number, 1, step);
}

static bool pay_for_solve(lps_basis *basis, int64_t products)
{
    const lps_lu *lu = &basis->lu;
    int64_t work = WIDE_WORK * products + lu->l.count + lu->u.count + ROW_WORK * lu->rows;
    return lps_spend(basis->budget, (double)work);
}

/* Each round computes the residual in extended precision, solves for it in plain doubles, and adds
 * that step. Residuals are compared in the units of the scaled model. */
typedef struct {
    double largest_terms;
    double largest_excess, last_excess; /* of a residual over its last digits, by round */
    int rounds, stalls;
    bool has_overflowed;
} refinement;

/* `weight` takes the residual to the units of the scaled model. */
static void note_residual(refinement *self, lps_sum residual, double weight)
{
    double excess = (fabs(residual.value) - LAST_DIGITS * residual.size) * weight;
    if (residual.size * weight > self->largest_terms) self->largest_terms = residual.size * weight;
    if (excess > self->largest_excess) self->largest_excess = excess;
    if (!isfinite(excess)) self->has_overflowed = true;
}

typedef enum { GO_ON, CONVERGED, FAILED } progress;

static progress end_round(refinement *self)
{
    if (self->has_overflowed || self->rounds > MOST_REFINEMENTS) return FAILED;
    if (self->largest_excess <= FAR_BELOW * self->largest_terms) return CONVERGED;
    self->rounds++;

    /* A round stalls if it does not halve the excess. The first residual is the right-hand side
     * itself, so the third is the first to be compared. */
    if (self->rounds > 2 && self->largest_excess > self->last_excess / 2) self->stalls++;
    self->last_excess = self->largest_excess;
    self->largest_excess = 0;
    return self->stalls > MOST_STALLS ? FAILED : GO_ON;
}

/* The error of our own arithmetic goes into the draws too: the residual, and the last digits of its
 * terms. Both can have wide margins, since they are far smaller than the model's rounding. */
static void add_residual(double *draws, int64_t seed, lps_sum residual)
{
    enum { RESIDUAL_MARGIN = 256, DIGITS_MARGIN = 4 };
    double error =
        RESIDUAL_MARGIN * fabs(residual.value) + DIGITS_MARGIN * LAST_DIGITS * residual.size;
    lps_add_draws(draws, (uint64_t)seed, error);
}

/* ---- Values ---------------------------------------------------------------------------------- */

/* rows -= a_v z. Returns the number of products, for the budget. */
static int64_t subtract_column(const lps_basis *basis, int64_t v, lps_number z, lps_sum *rows)
{
    lps_column a = lps_column_of(&basis->form, v);
    for (int64_t k = 0; k < a.count; k++)
        lps_add_multiple(&rows[a.row[k]], -a.value[k], lps_as_sum(z));
    return a.count;
}

/* Solves B z_B = -N z_N, whose right-hand side is in `sums`. */
static bool refine_values(lps_basis *basis, lps_number *z)
{
    const lps_lu_step *steps = basis->lu.step;
    refinement state = {0};
    for (;;) {
        /* r = -N z_N - B z_B */
        int64_t products = 0;
        memcpy(basis->residuals, basis->sums, (size_t)basis->rows * sizeof *basis->sums);
        for (int64_t t = 0; t < basis->rows; t++) {
            int64_t v = steps[t].variable;
            if (z[v].value != 0) products += subtract_column(basis, v, z[v], basis->residuals);
        }
        for (int64_t i = 0; i < basis->rows; i++) {
            note_residual(&state, basis->residuals[i], 1 / basis->form.unit[i]);
            basis->by_row[i] = basis->residuals[i].value;
        }
        progress reached = end_round(&state);
        if (reached != GO_ON) return reached == CONVERGED;

        /* z_B += the solution of B dz = r */
        if (!pay_for_solve(basis, products)) return false;
        lps_lu_solve(&basis->lu, 1, basis->by_row, basis->by_variable);
        for (int64_t t = 0; t < basis->rows; t++) {
            int64_t v = steps[t].variable;
            lps_sum sum = lps_as_sum(z[v]);
            add_step(&sum, basis->by_variable[v]);
            z[v] = (lps_number){.value = sum.value, .low = sum.low};
        }
    }
}

/* For each draw, B dz_B = -dA z - N dz_N, where a nonbasic variable at a bound moves with that
 * bound. `objective` receives the draws of dc'z + c'dz. */
static void find_radii_of_values(lps_basis *basis, lps_number *z, double *objective)
{
    /* The right-hand sides. */
    double *rows = basis->by_row;
    memset(rows, 0, (size_t)basis->rows * LPS_DRAWS * sizeof *rows);
    for (int64_t i = 0; i < basis->rows; i++)
        add_residual(rows + i * LPS_DRAWS, i, basis->residuals[i]);
    for (int64_t v = 0; v < basis->variables; v++) {
        double value = z[v].value;
        if (value == 0) continue;
        bool is_bound =
            !basis->is_basic[v] && (value == basis->lower[v] || value == basis->upper[v]);
        lps_column a = lps_column_of(&basis->form, v);
        for (int64_t k = 0; k < a.count; k++) {
            double *row = rows + (int64_t)a.row[k] * LPS_DRAWS;
            lps_add_rounding(row, a.value[k], -value);
            if (is_bound) lps_add_rounding(row, value, -a.value[k]);
        }
        lps_add_rounding(objective, basis->cost[v], value);
        if (is_bound) lps_add_rounding(objective, value, basis->cost[v]);
    }

    /* A value's radius is the largest of its draws. */
    lps_lu_solve(&basis->lu, LPS_DRAWS, rows, basis->by_variable);
    for (int64_t t = 0; t < basis->rows; t++) {
        int64_t v = basis->lu.step[t].variable;
        const double *draws = basis->by_variable + v * LPS_DRAWS;
        z[v].radius = lps_largest_draw(draws);
        for (int k = 0; k < LPS_DRAWS; k++) objective[k] += basis->cost[v] * draws[k];
    }
}

bool lps_solve_values(lps_basis *basis, const double *nonbasic, lps_number *z, double *uncertainty)
{
    /* sums = -N z_N */
    int64_t products = 0;
    memset(basis->sums, 0, (size_t)basis->rows * sizeof *basis->sums);
    for (int64_t v = 0; v < basis->variables; v++) {
        z[v] = (lps_number){.value = basis->is_basic[v] ? 0 : nonbasic[v]};
        if (z[v].value != 0) products += subtract_column(basis, v, z[v], basis->sums);
    }
    if (!refine_values(basis, z)) return false;
    if (!pay_for_solve(basis, 2 * products + basis->variables)) return false;

    double objective[LPS_DRAWS] = {0};
    find_radii_of_values(basis, z, objective);

    /* The draws' root mean square, taken down from their size to that of plain rounding. */
    double deviation = 0;
    for (int k = 0; k < LPS_DRAWS; k++) deviation = hypot(deviation, objective[k]);
    if (uncertainty)
        *uncertainty = deviation / sqrt(LPS_DRAWS) * (LPS_UNIT_ROUNDOFF / LPS_ROUNDING);
    return isfinite(deviation);
}

/* ---- Reduced costs --------------------------------------------------------------------------- */

/* c - a'y, with y in `sums`. */
static lps_sum reduced_cost(const lps_basis *basis, int64_t v, const double *cost,
                            int64_t *products)
{
    const lps_sum *y = basis->sums;
    lps_column a = lps_column_of(&basis->form, v);
    lps_sum sum = {0};
    if (cost) sum = (lps_sum){.value = cost[v], .size = fabs(cost[v])};
    for (int64_t k = 0; k < a.count; k++)
        if (y[a.row[k]].value != 0) lps_add_multiple(&sum, -a.value[k], y[a.row[k]]);
    *products += a.count;
    return sum;
}

/* Solves B'y = c_B - d_B. Leaves y in `sums`. The residuals are in the order of the LU's steps. */
static bool refine_duals(lps_basis *basis, const double *cost, const double *basic)
{
    memset(basis->sums, 0, (size_t)basis->rows * sizeof *basis->sums);
    refinement state = {0};
    for (;;) {
        /* r = c_B - B'y - d_B */
        int64_t products = 0;
        for (int64_t t = 0; t < basis->rows; t++) {
            int64_t v = basis->lu.step[t].variable;
            lps_sum residual = reduced_cost(basis, v, cost, &products);
            if (basic[v] != 0) add_step(&residual, -basic[v]);
            note_residual(&state, residual, basis->form.unit[v]);
            basis->residuals[t] = residual;
            basis->by_variable[v] = residual.value;
        }
        progress reached = end_round(&state);
        if (reached != GO_ON) return reached == CONVERGED;

        /* y += the solution of B'dy = r */
        if (!pay_for_solve(basis, products)) return false;
        lps_lu_solve_transposed(&basis->lu, 1, basis->by_variable, basis->by_row);
        for (int64_t i = 0; i < basis->rows; i++)
            if (basis->by_row[i] != 0) add_step(&basis->sums[i], basis->by_row[i]);
    }
}

/* The draws of dc - da'y, for one variable. */
static void round_column(const lps_basis *basis, int64_t v, const double *cost, double *draws)
{
    lps_column a = lps_column_of(&basis->form, v);
    memset(draws, 0, LPS_DRAWS * sizeof *draws);
    if (basis->has_exact_duals) return;
    if (cost) lps_add_rounding(draws, cost[v], 1);
    for (int64_t k = 0; k < a.count; k++) {
        double dual = basis->sums[a.row[k]].value;
        if (dual != 0) lps_add_rounding(draws, a.value[k], -dual);
    }
}

/* The largest draw of dc - da'y - a'dy, with dy in `by_row`. */
static double radius_of_reduced_cost(const lps_basis *basis, int64_t v, const double *cost)
{
    double draws[LPS_DRAWS];
    lps_column a = lps_column_of(&basis->form, v);
    round_column(basis, v, cost, draws);
    for (int64_t k = 0; k < a.count; k++)
        for (int n = 0; n < LPS_DRAWS; n++)
            draws[n] -= a.value[k] * basis->by_row[(int64_t)a.row[k] * LPS_DRAWS + n];
    return lps_largest_draw(draws);
}

bool lps_solve_reduced_costs(lps_basis *basis, const double *cost, const double *basic,
                             lps_number *d)
{
    if (!refine_duals(basis, cost, basic)) return false;

    /* B'dy = dc_B - dB'y, for each draw. */
    for (int64_t t = 0; t < basis->rows; t++) {
        int64_t v = basis->lu.step[t].variable;
        round_column(basis, v, cost, basis->by_variable + v * LPS_DRAWS);
        add_residual(basis->by_variable + v * LPS_DRAWS, t, basis->residuals[t]);
        d[v] = (lps_number){.value = basic[v]};
    }
    lps_lu_solve_transposed(&basis->lu, LPS_DRAWS, basis->by_variable, basis->by_row);

    /* d_N = c_N - N'y */
    int64_t products = 0;
    bool is_finite = true;
    for (int64_t v = 0; v < basis->variables; v++) {
        if (basis->is_basic[v]) continue;
        lps_sum sum = reduced_cost(basis, v, cost, &products);
        double radius = radius_of_reduced_cost(basis, v, cost) + LAST_DIGITS * sum.size;
        d[v] = (lps_number){.value = sum.value, .low = sum.low, .radius = radius};
        if (!isfinite(radius)) is_finite = false;
    }
    if (!pay_for_solve(basis, 2 * (products + basis->variables))) return false;
    return is_finite;
}
