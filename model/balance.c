#include "balance.h"

#include "exponents.h"
#include "extensions/quadratic_scaling.h"
#include "solver_limits.h"

#include <float.h>
#include <stdlib.h>

static void add(lps_exponents *set, double value)
{
    if (value != 0 && !isinf(value)) lps_add_exponent(set, ilogb(value));
}

/* The power of two that centres the set on 1. Quartiles, since neither round-off nor a big M
 * may sway it. */
static int centring_shift(const lps_exponents *set)
{
    if (set->total == 0) return 0;
    int shift = -(lps_quantile(set, 0.25) + lps_quantile(set, 0.75)) / 2;
    int headroom = ilogb(LPS_INFINITE) - 1 - set->most;
    return shift < headroom ? shift : headroom;
}

static bool any_marked(const uint8_t *marks, int64_t count)
{
    for (int64_t k = 0; marks && k < count; k++)
        if (marks[k]) return true;
    return false;
}

/* The part of the shift that keeps the factors, times 2^shift, within the limits. */
static int shift_within(const lpscale_problem *problem, const double *factors, int64_t count,
                        int shift)
{
    double least = count ? factors[0] : 1, most = least;
    for (int64_t k = 0; shift && k < count; k++) {
        least = factors[k] < least ? factors[k] : least;
        most = factors[k] > most ? factors[k] : most;
    }
    while (shift > 0 && !(ldexp(most, shift) <= fmin(problem->max_factor, DBL_MAX))) shift--;
    while (shift < 0 && !(ldexp(least, shift) >= fmax(problem->min_factor, DBL_MIN))) shift++;
    return shift;
}

int lps_shift_within_limits(const lpscale_model *model, const lpscale_problem *problem,
                            const lpscale_factors *factors, int shift)
{
    shift = shift_within(problem, factors->r, model->rows, shift);
    return -shift_within(problem, factors->s, model->columns, -shift);
}

static void balance_quantities(const lpscale_model *model, const lpscale_problem *problem,
                               lpscale_factors *factors)
{
    lps_exponents set = {0};
    double *r = factors->r, *s = factors->s;
    for (int64_t i = 0; i < model->rows; i++) {
        add(&set, model->row_lower[i] * r[i]);
        if (model->row_upper[i] != model->row_lower[i]) add(&set, model->row_upper[i] * r[i]);
    }
    for (int64_t j = 0; j < model->columns; j++) {
        add(&set, model->column_lower[j] / s[j]);
        if (model->column_upper[j] != model->column_lower[j])
            add(&set, model->column_upper[j] / s[j]);
    }
    int shift = lps_shift_within_limits(model, problem, factors, centring_shift(&set));
    for (int64_t i = 0; shift && i < model->rows; i++) r[i] = ldexp(r[i], shift);
    for (int64_t j = 0; shift && j < model->columns; j++) s[j] = ldexp(s[j], -shift);
}

bool lps_balance(const lpscale_model *model, const lpscale_problem *problem,
                 lpscale_factors *factors)
{
    if (!any_marked(problem->fixed_rows, model->rows) &&
        !any_marked(problem->fixed_columns, model->columns))
        balance_quantities(model, problem, factors);
    lps_exponents costs = {0};
    for (int64_t j = 0; j < model->columns; j++) add(&costs, model->cost[j] * factors->s[j]);
    if (model->parts.objective_terms) {
        double *curvatures = lps_largest_curvatures(model, factors);
        if (!curvatures) return false;
        for (int64_t j = 0; j < model->columns; j++) add(&costs, curvatures[j]);
        free(curvatures);
    }
    int shift = centring_shift(&costs);
    factors->objective = ldexp(1, shift < DBL_MAX_EXP ? shift : DBL_MAX_EXP - 1);
    return true;
}
