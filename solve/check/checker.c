/* Each row and column is a line, with a value z and bounds l <= z <= u, where z = (A x, x). A
 * maximisation is checked as the minimisation of its negative.
 *
 * Sums have twice the precision of a double, and carry the magnitude of their terms as `size`. Each
 * test is written so that a NaN fails it. */
#include "checker.h"

#include "model/extensions/indicators.h"
#include "model/solver_limits.h"
#include "solve/rounding.h"

typedef struct {
    double lower, upper;
} range;

#define EVERYTHING ((range){-INFINITY, INFINITY})
#define ONLY_ZERO ((range){0, 0})
#define LEAST_PRODUCT 0x1p-960 /* whose rounding error is still a normal number */

static int64_t lines_of(const lpscale_model *model)
{
    return model->rows + model->columns;
}

static int kind_of(const lpscale_model *model, int64_t line)
{
    return line < model->rows ? 0 : model->kinds[line - model->rows];
}

/* ---- What a line allows ---------------------------------------------------------------------- */

static range own_range(const lpscale_model *model, int64_t line)
{
    range bounds = {lps_lower_of(model, line), lps_upper_of(model, line)};
    if (kind_of(model, line) & LPSCALE_INTEGER)
        return (range){lps_whole_lower(bounds.lower), lps_whole_upper(bounds.upper)};
    return bounds;
}

/* With the choices that x makes: a row may be switched off, and so may a semicontinuous column. */
static range range_at(const lpscale_model *model, const double *x, int64_t line)
{
    const lpscale_indicator *indicator = lps_indicator_of(model, line);
    if (indicator && x[indicator->column] == 1 - indicator->value) return EVERYTHING;
    if (kind_of(model, line) & LPSCALE_SEMICONTINUOUS && x[line - model->rows] == 0)
        return ONLY_ZERO;
    return own_range(model, line);
}

/* What the linear part of a line keeps to at every feasible point, whatever the choices are. */
static range widest_range(const lpscale_model *model, int64_t line)
{
    if (line < model->rows && lps_role_of(model, line) & (LPS_HAS_TERMS | LPS_IS_SWITCHED))
        return EVERYTHING;
    range bounds = own_range(model, line);
    if (kind_of(model, line) & LPSCALE_SEMICONTINUOUS)
        return (range){fmin(bounds.lower, 0), fmax(bounds.upper, 0)};
    return bounds;
}

/* l - e <= z <= u + e, where e = max(absolute, share * size). */
static bool is_within(lps_sum z, range bounds, double absolute, double share)
{
    double allowed = fmax(absolute, share * z.size);
    return isfinite(z.size) && lps_excess(z, bounds.lower) >= -allowed &&
           lps_excess(z, bounds.upper) <= allowed;
}

/* The bound b at which m z is least. */
static double pushed_bound(range bounds, double multiplier)
{
    return multiplier > 0 ? bounds.lower : bounds.upper;
}

/* ---- (1) A point ----------------------------------------------------------------------------- */

/* The nonzero members of a set of type t lie within t neighbouring places. */
static bool meets_set(const lpscale_set *set, const double *x)
{
    int64_t first = -1;
    for (int64_t k = 0; k < set->count; k++) {
        if (x[set->members[k].column] == 0) continue;
        if (first < 0) first = k;
        if (k - first >= set->type) return false;
    }
    return true;
}

/* These get no allowance. */
static bool meets_discrete_conditions(const lpscale_model *model, const double *x)
{
    for (int64_t j = 0; j < model->columns; j++)
        if (model->kinds[j] & LPSCALE_INTEGER && x[j] != round(x[j])) return false;
    for (int64_t s = 0; s < model->parts.set_count; s++)
        if (!meets_set(&model->parts.sets[s], x)) return false;
    return true;
}

static bool meets_bounds(const lpscale_model *model, const double *x, const lps_sum *z,
                         double absolute, double share)
{
    for (int64_t line = 0; line < lines_of(model); line++)
        if (!is_within(z[line], range_at(model, x, line), absolute, share)) return false;
    return true;
}

/* ---- (2) An optimum -------------------------------------------------------------------------- */

/* Let g be the gradient of the objective f at x, and m = (y, g - A'y). Then g'(x* - x) = m'(z* - z)
 * for any other point x*. So if f is convex and x* is feasible,
 *
 *     f(x*) >= f(x) + m'(z* - z) >= f(x) - gap,    where gap = sum of m (z - b).
 *
 * Each term has its own allowance, so that large multipliers cannot buy one for the others. */
static double duality_gap(const lpscale_model *model, const lps_sum *z, const lps_sum *multipliers)
{
    double gap = 0;
    for (int64_t line = 0; line < lines_of(model); line++) {
        if (lps_vanishes(multipliers[line])) continue;
        double m = lps_sense_of(model) * multipliers[line].value;
        double b = pushed_bound(own_range(model, line), m);
        lps_sum slack = {.value = lps_excess(z[line], b), .size = z[line].size};
        if (lps_vanishes(slack)) continue;
        gap += fabs(m * slack.value); /* infinite if m pushes against no bound */
    }
    return gap;
}

/* gap <= tolerance |f(x)|. Returns the bound f(x) - gap if so, and else NaN. */
static double bound_by_duals(const lpscale_model *model, lps_certificate given, const lps_sum *z,
                             double tolerance, lps_sum *multipliers)
{
    lps_evaluate_duals(model, given.x, given.y, multipliers);
    for (int64_t line = 0; line < lines_of(model); line++)
        if (!isfinite(multipliers[line].size)) return NAN;
    double gap = duality_gap(model, z, multipliers);
    lps_sum f = lps_objective_at(model, given.x);
    double with_constant = lps_excess(f, -model->constant);

    /* A constant must neither hide a gap, nor leave one that is all there is of the objective. */
    double least = fmin(fabs(f.value), fabs(with_constant));
    double allowed = tolerance * least + LPS_BACKWARD_ERROR * f.size;
    if (!isfinite(allowed) || !(gap <= allowed)) return NAN;
    return with_constant - lps_sense_of(model) * gap;
}

/* ---- (3) A ray ------------------------------------------------------------------------------- */

/* No member of a set leaves 0, and no column of a quadratic term moves. The choices of x then stay
 * valid along the ray, and all is linear there. */
static bool keeps_choices(const lpscale_model *model, const double *x, const double *ray)
{
    const lps_parts *parts = &model->parts;
    for (int64_t k = 0; k < parts->member_count; k++) {
        int64_t j = parts->members[k].column;
        if (x[j] == 0 && ray[j] != 0) return false;
    }
    for (int64_t k = 0; k < parts->indicator_count; k++)
        if (ray[parts->indicators[k].column] != 0) return false;
    for (int64_t k = 0; k < parts->term_count; k++)
        if (ray[parts->terms[k].first] != 0 || ray[parts->terms[k].second] != 0) return false;
    return true;
}

/* No line moves towards a finite bound, and c'r < 0. The numbers of r are rational, so some
 * multiple of it keeps integer columns whole. */
static bool improves_for_ever(const lpscale_model *model, const double *x, const double *ray,
                              lps_sum *rates)
{
    if (!keeps_choices(model, x, ray)) return false;
    lps_evaluate_point(model, ray, rates);
    for (int64_t line = 0; line < lines_of(model); line++) {
        range cone = range_at(model, x, line);
        if (isfinite(cone.lower)) cone.lower = 0;
        if (isfinite(cone.upper)) cone.upper = 0;
        if (!is_within(rates[line], cone, 0, LPS_BACKWARD_ERROR)) return false;
    }
    lps_sum slope = lps_objective_at(model, ray);
    return lps_sense_of(model) * slope.value < -LPS_BACKWARD_ERROR * slope.size;
}

/* ---- (4) A conflict -------------------------------------------------------------------------- */

/* The multiplier of a line, from m = (y, -A'y). */
static lps_sum farkas_multiplier(const lpscale_model *model, const double *y, int64_t line)
{
    lps_sum m = {0};
    if (line < model->rows) {
        lps_add_product(&m, 1, y[line]);
        return m;
    }
    int64_t j = line - model->rows;
    for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
        lps_add_product(&m, -model->values[k], y[model->indices[k]]);
    return m;
}

/* Every z has m'z = y'A x - y'A x = 0. A feasible one would have m'z >= m'b. So there is none if
 * m'b > 0 (Farkas). */
static bool refutes(const lpscale_model *model, const double *y)
{
    lps_sum least = {0};
    for (int64_t line = 0; line < lines_of(model); line++) {
        lps_sum m = farkas_multiplier(model, y, line);
        if (lps_vanishes(m)) continue;
        double b = pushed_bound(widest_range(model, line), m.value);
        lps_add_multiple(&least, b, m);
    }
    return isfinite(least.size) && least.value > 0;
}

/* ---- (5) An empty range ---------------------------------------------------------------------- */

static bool is_empty(range bounds)
{
    if (bounds.lower == INFINITY || bounds.upper == -INFINITY) return true;
    double rounding = lps_rounding_of(bounds.lower) + lps_rounding_of(bounds.upper);
    return bounds.lower - bounds.upper > 2 * rounding;
}

int64_t lps_find_empty_range(const lpscale_model *model)
{
    for (int64_t line = 0; line < lines_of(model); line++) {
        bool may_be_off = kind_of(model, line) & LPSCALE_SEMICONTINUOUS ||
                          lps_role_of(model, line) & LPS_IS_SWITCHED;
        if (!may_be_off && is_empty(own_range(model, line))) return line;
    }
    return -1;
}

/* ---- All together ---------------------------------------------------------------------------- */

static double least_nonzero(const double *numbers, int64_t count)
{
    double least = INFINITY;
    for (int64_t k = 0; k < count; k++)
        if (numbers[k] != 0 && fabs(numbers[k]) < least) least = fabs(numbers[k]);
    return least;
}

/* A product that underflows would pass for 0. So such a vector counts as missing. */
static double *if_in_range(const lpscale_model *model, double *vector, int64_t count)
{
    if (!vector) return NULL;
    double least_entry = least_nonzero(model->values, model->offsets[model->columns]);
    return least_entry * least_nonzero(vector, count) >= LEAST_PRODUCT ? vector : NULL;
}

lps_checks lps_check(lps_arena *arena, const lpscale_model *model, lps_certificate given,
                     lps_standard standard)
{
    given.y = if_in_range(model, given.y, model->rows);
    given.dual_ray = if_in_range(model, given.dual_ray, model->rows);
    given.primal_ray = if_in_range(model, given.primal_ray, model->columns);

    lps_checks found = {.bound = NAN};
    found.is_infeasible = given.dual_ray && refutes(model, given.dual_ray);
    if (!given.x || !meets_discrete_conditions(model, given.x)) return found;

    /* (1), to each of the three standards. */
    lps_sum *z, *scratch;
    if (!LPS_TAKE(arena, z, lines_of(model))) return found;
    lps_evaluate_point(model, given.x, z);
    double absolute = fmax(standard.tolerance, LPS_TOLERANCE);
    double share = fmax(standard.precision, LPS_BACKWARD_ERROR);
    found.is_feasible = meets_bounds(model, given.x, z, absolute, share);
    found.is_close = meets_bounds(model, given.x, z, absolute, 0);
    found.is_exact = meets_bounds(model, given.x, z, 0, LPS_BACKWARD_ERROR);

    /* An optimum or a ray needs a point that is exact. */
    if (!found.is_exact) return found;
    if (!LPS_TAKE(arena, scratch, lines_of(model))) return found;
    if (given.y && lps_has_duals(model))
        found.bound = bound_by_duals(model, given, z, standard.tolerance, scratch);
    found.is_stationary = !isnan(found.bound);
    found.is_unbounded =
        given.primal_ray && improves_for_ever(model, given.x, given.primal_ray, scratch);
    return found;
}
