#include "balance.h"

#include "core/matrix.h"
#include "core/vectors.h"
#include "exponents.h"
#include "extensions/quadratic_scaling.h"
#include "solver_limits.h"

#include <float.h>
#include <stdlib.h>

/* ---- Limits on factors ----------------------------------------------------------------------- */

lps_factor_range lps_range_of_factors(const double *factors, int64_t first, int64_t end)
{
    lps_factor_range range = LPS_NO_FACTORS;
    for (int64_t k = first; k < end; k++) {
        if (factors[k] < range.least) range.least = factors[k];
        if (factors[k] > range.most) range.most = factors[k];
    }
    return range;
}

/* The part of the shift that keeps the factors, times 2^shift, within the limits. */
static int shift_within(const lpscale_problem *problem, lps_factor_range factors, int shift)
{
    bool is_empty = factors.most == 0;
    if (is_empty) factors = (lps_factor_range){.least = 1, .most = 1};
    const double lowest = fmax(problem->min_factor, DBL_MIN);
    const double highest = fmin(problem->max_factor, DBL_MAX);
    while (shift > 0 && ldexp(factors.most, shift) > highest) shift--;
    while (shift < 0 && ldexp(factors.least, shift) < lowest) shift++;
    return shift;
}

int lps_shift_within_limits(const lpscale_problem *problem, lps_factor_range r, lps_factor_range s,
                            int shift)
{
    shift = shift_within(problem, r, shift);
    return -shift_within(problem, s, -shift); /* s moves the other way */
}

/* ---- "balance" ------------------------------------------------------------------------------- */

static void add(lps_exponents *set, double value)
{
    if (value != 0 && !isinf(value)) lps_add_exponent(set, ilogb(value));
}

/* The exponent of the power of two that centres the set on 1. The centre is taken midway between
 * the quartiles, since neither round-off nor a big M may sway it. */
static int centring_shift(lps_exponents *set)
{
    lps_finish_exponents(set);
    if (set->total == 0) return 0;
    int shift = -(lps_quantile(set, 0.25) + lps_quantile(set, 0.75)) / 2;

    /* The largest number must stay below a solver's infinity. */
    int headroom = ilogb(LPS_INFINITE) - 1 - set->most;
    return shift < headroom ? shift : headroom;
}

/* r * 2^shift and s / 2^shift multiply all right-hand sides and bounds alike, and no entry. */
static void balance_bounds(const lpscale_model *model, const lpscale_problem *problem,
                           lpscale_factors *factors)
{
    double *r = factors->r;
    double *s = factors->s;
    lps_exponents set = {0};
    for (int64_t i = 0; i < model->rows; i++) {
        add(&set, model->row_lower[i] * r[i]);
        if (model->row_upper[i] != model->row_lower[i]) add(&set, model->row_upper[i] * r[i]);
    }
    for (int64_t j = 0; j < model->columns; j++) {
        add(&set, model->column_lower[j] / s[j]);
        if (model->column_upper[j] != model->column_lower[j])
            add(&set, model->column_upper[j] / s[j]);
    }

    lps_factor_range range_of_r = lps_range_of_factors(r, 0, model->rows);
    lps_factor_range range_of_s = lps_range_of_factors(s, 0, model->columns);
    int shift = lps_shift_within_limits(problem, range_of_r, range_of_s, centring_shift(&set));
    if (shift == 0) return;
    for (int64_t i = 0; i < model->rows; i++) r[i] = ldexp(r[i], shift);
    for (int64_t j = 0; j < model->columns; j++) s[j] = ldexp(s[j], -shift);
}

/* A column's largest quadratic term counts as one more cost. False when memory is out. */
static bool balance_costs(const lpscale_model *model, lpscale_factors *factors)
{
    lps_exponents costs = {0};
    for (int64_t j = 0; j < model->columns; j++) add(&costs, model->cost[j] * factors->s[j]);
    if (model->parts.objective_terms > 0) {
        double *curvatures = lps_largest_curvatures(model, factors);
        if (!curvatures) return false;
        for (int64_t j = 0; j < model->columns; j++) add(&costs, curvatures[j]);
        free(curvatures);
    }
    int shift = centring_shift(&costs);
    if (shift >= DBL_MAX_EXP) shift = DBL_MAX_EXP - 1;
    factors->objective = ldexp(1, shift);
    return true;
}

bool lps_balance(const lpscale_model *model, const lpscale_problem *problem,
                 lpscale_factors *factors)
{
    /* The shift is for all lines or for none. */
    bool has_fixed_line = lps_has_any_mark(problem->fixed_rows, model->rows) ||
                          lps_has_any_mark(problem->fixed_columns, model->columns);
    if (!has_fixed_line) balance_bounds(model, problem, factors);
    return balance_costs(model, factors);
}

/* ---- "bound-objective" ----------------------------------------------------------------------- */

/* The bound factor, or else the power of two nearest to it that keeps r and s within their limits.
 */
static double bound_factor_within_limits(const lpscale_problem *problem,
                                         const lpscale_program *program)
{
    int wanted = ilogb(fmax(program->bound_factor, DBL_MIN));
    lps_factor_range r = lps_range_of_factors(program->r, 0, program->rows);
    lps_factor_range s = lps_range_of_factors(program->s, 0, program->columns);
    int allowed = lps_shift_within_limits(problem, r, s, wanted);
    return allowed == wanted ? program->bound_factor : ldexp(1, allowed);
}

void lps_scale_by_norms(const lpscale_model *model, const lpscale_problem *problem,
                        lpscale_scalars wanted, lpscale_factors *factors)
{
    lpscale_program program = {.cost.given = model->cost,
                               .row_lower.given = model->row_lower,
                               .row_upper.given = model->row_upper,
                               .bound_factor = 1,
                               .rows = model->rows,
                               .columns = model->columns,
                               .r = factors->r,
                               .s = factors->s};
    lps_find_scalars(&program, wanted, problem->fixed_rows, problem->fixed_columns);

    /* A model's factors have no place for the bound factor b. The same scaled model comes from
     * r * b, s / b and the objective factor times b. */
    double bound_factor = bound_factor_within_limits(problem, &program);
    for (int64_t i = 0; i < model->rows; i++) factors->r[i] *= bound_factor;
    for (int64_t j = 0; j < model->columns; j++) factors->s[j] /= bound_factor;
    factors->objective = program.objective_factor * bound_factor;
}
