#include "balance.h"

#include "core/solver_limits.h"

#include <float.h>

enum { LEAST_EXPONENT = DBL_MIN_EXP - DBL_MANT_DIG, EXPONENTS = DBL_MAX_EXP - LEAST_EXPONENT };

/* Binary exponents are counted, so that the centre is exact and the same everywhere. */
typedef struct {
    int64_t count[EXPONENTS], total;
    int least, most;
} exponents;

static void add(exponents *set, double value)
{
    if (value == 0 || isinf(value)) return;
    int exponent = ilogb(value);
    if (set->total == 0 || exponent < set->least) set->least = exponent;
    if (set->total == 0 || exponent > set->most) set->most = exponent;
    set->count[exponent - LEAST_EXPONENT]++;
    set->total++;
}

static int quantile(const exponents *set, double fraction)
{
    int exponent = set->least;
    for (int64_t seen = 0; exponent < set->most; exponent++) {
        seen += set->count[exponent - LEAST_EXPONENT];
        if ((double)seen > fraction * (double)set->total) break;
    }
    return exponent;
}

/* The power of two that centres the set on 2^centre. Quartiles, since neither round-off nor a big M
 * may steer it. */
static int centring_shift(const exponents *set, int centre)
{
    if (set->total == 0) return 0;
    int shift = centre - (quantile(set, 0.25) + quantile(set, 0.75)) / 2;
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
    double least = 1, most = 1;
    for (int64_t k = 0; k < count; k++) {
        if (k == 0 || factors[k] < least) least = factors[k];
        if (k == 0 || factors[k] > most) most = factors[k];
    }
    while (shift > 0 && !(ldexp(most, shift) <= fmin(problem->max_factor, DBL_MAX))) shift--;
    while (shift < 0 && !(ldexp(least, shift) >= fmax(problem->min_factor, DBL_MIN))) shift++;
    return shift;
}

static void balance_quantities(const lpscale_model *model, const lpscale_problem *problem,
                               int centre, lpscale_factors *factors)
{
    exponents set = {0};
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
    int shift = shift_within(problem, r, model->rows, centring_shift(&set, centre));
    shift = -shift_within(problem, s, model->columns, -shift);
    for (int64_t i = 0; shift && i < model->rows; i++) r[i] = ldexp(r[i], shift);
    for (int64_t j = 0; shift && j < model->columns; j++) s[j] = ldexp(s[j], -shift);
}

void lps_balance(const lpscale_model *model, const lpscale_problem *problem, lps_centres centres,
                 lpscale_factors *factors)
{
    if (!any_marked(problem->fixed_rows, model->rows) &&
        !any_marked(problem->fixed_columns, model->columns))
        balance_quantities(model, problem, centres.quantities, factors);
    exponents costs = {0};
    for (int64_t j = 0; j < model->columns; j++) add(&costs, model->cost[j] * factors->s[j]);
    int shift = centring_shift(&costs, centres.costs);
    factors->objective = ldexp(1, shift < DBL_MAX_EXP ? shift : DBL_MAX_EXP - 1);
}

static bool all_moderate(const double *values, int64_t count)
{
    for (int64_t k = 0; k < count; k++) {
        double magnitude = fabs(values[k]);
        if (magnitude != 0 && !isinf(magnitude) && (magnitude < 1e-2 || magnitude > 1e4))
            return false;
    }
    return true;
}

bool lps_vectors_are_well_scaled(const lpscale_model *model)
{
    return all_moderate(model->cost, model->columns) &&
           all_moderate(model->row_lower, model->rows) &&
           all_moderate(model->row_upper, model->rows) &&
           all_moderate(model->column_lower, model->columns) &&
           all_moderate(model->column_upper, model->columns);
}
