#include "vectors.h"

#include "auto.h"
#include "model/balance.h"
#include "model/extensions/quadratic_scaling.h"
#include "model/shares.h"
#include "model/solver_limits.h"
#include "small_end.h"

#include <stdlib.h>

/* Solvers' tolerances are absolute, and a solution that is spread over many columns has values far
 * below its right-hand sides, so those are centred well above 1. But a solver that approximates
 * curves must do so to the same tolerances, and stalls on large numbers. The aims are binary
 * exponents. */
static const lps_aim linear_bounds = {.centre = 6, .ample = 20, .largest = 20};
static const lps_aim linear_costs = {.centre = 8, .ample = 20, .largest = 33};
static const lps_aim quadratic_bounds = {.centre = 2, .ample = 10, .largest = 20};
static const lps_aim quadratic_costs = {.centre = 2, .ample = 2, .largest = 33};

/* A shift is a binary exponent, and 2^shift must fit a double. */
enum { FARTHEST_SHIFT = LARGEST_SHIFT / OCTAVE };

static bool all_moderate(const double *values, int64_t count)
{
    for (int64_t k = 0; k < count; k++) {
        double magnitude = fabs(values[k]);
        if (magnitude != 0 && !isinf(magnitude) && !lps_is_moderate(magnitude)) return false;
    }
    return true;
}

bool lps_are_vectors_moderate(const lpscale_model *model)
{
    for (int64_t k = 0; k < model->parts.term_count; k++)
        if (!lps_is_moderate(fabs(model->parts.terms[k].value))) return false;
    return all_moderate(model->cost, model->columns) &&
           all_moderate(model->row_lower, model->rows) &&
           all_moderate(model->row_upper, model->rows) &&
           all_moderate(model->column_lower, model->columns) &&
           all_moderate(model->column_upper, model->columns);
}

/* ---- A pass over the lines, on several threads ----------------------------------------------- */

/* What a pass finds in one share, or in all. The last two are for the bounds alone. */
typedef struct {
    lps_number_set set;
    lps_factor_range r, s;
    bool may_be_unsafe; /* for a reason that the set does not show */
} findings;

typedef struct number_pass {
    const lps_lines *lines;
    void (*add_numbers)(const struct number_pass *pass, lps_model_share share, findings *found);
    const double *curvatures; /* for the costs; NULL for a linear objective */
    findings *found;          /* by share */
} number_pass;

static void run_share(const void *job, int index)
{
    const number_pass *pass = job;
    const lps_lines *lines = pass->lines;
    findings *found = &pass->found[index];
    lps_start_number_set(&found->set);
    found->r = LPS_NO_FACTORS;
    found->s = LPS_NO_FACTORS;
    found->may_be_unsafe = false;
    pass->add_numbers(pass, lps_share_of_model(lines->model, index, lines->shares), found);
}

static lps_factor_range joined(lps_factor_range a, lps_factor_range b)
{
    return (lps_factor_range){.least = fmin(a.least, b.least), .most = fmax(a.most, b.most)};
}

/* The findings for the whole model. The caller frees them. NULL when memory is out. */
static findings *run_pass(number_pass pass)
{
    const int shares = pass.lines->shares;
    pass.found = lps_allocate(shares, sizeof *pass.found);
    if (!pass.found) return NULL;
    lps_run_shares(shares, run_share, &pass);

    findings *all = &pass.found[0];
    for (int index = 1; index < shares; index++) {
        const findings *more = &pass.found[index];
        lps_merge_number_sets(&all->set, &more->set);
        all->r = joined(all->r, more->r);
        all->s = joined(all->s, more->s);
        if (more->may_be_unsafe) all->may_be_unsafe = true;
    }

    /* With the largest numbers known, a second pass on one thread can judge the tiny ones. */
    if (all->set.has_tiny) {
        lps_model_share whole = lps_share_of_model(pass.lines->model, 0, 1);
        all->set.is_second_pass = true;
        pass.add_numbers(&pass, whole, all);
    }
    return all;
}

/* ---- Right-hand sides and bounds ------------------------------------------------------------- */

/* A limit is binding if it keeps its row or column away from 0. */
static void add_right_hand_sides(const lps_lines *lines, lps_model_share share, findings *found)
{
    const lpscale_model *model = lines->model;
    for (int64_t i = share.first_row; i < share.end_row; i++) {
        const int degree = lps_row_degree(lines, i);
        double lower = model->row_lower[i];
        double upper = model->row_upper[i];
        double factor = lines->factors->r[i];
        if (degree == 0) {
            /* The shift does not move this row, so its sides stay out of the set, unchecked. */
            if (factor != 1) found->may_be_unsafe = true;
            continue;
        }

        const bool is_lower_binding = lower > 0;
        const bool is_upper_binding = upper < 0;
        if (degree == 2) {
            /* In x'Qx <= b, the values x have the size of sqrt |b|. */
            lower = sqrt(fabs(lower));
            upper = sqrt(fabs(upper));
            factor = sqrt(factor);
        }
        const int factor_exponent = lps_nearest_exponent(factor);
        lps_add_number(&found->set, lower, factor_exponent, is_lower_binding);
        lps_add_number(&found->set, upper, factor_exponent, is_upper_binding);
    }
}

static void add_column_bounds(const lps_lines *lines, lps_model_share share, findings *found)
{
    const lpscale_model *model = lines->model;
    for (int64_t j = share.first_column; j < share.end_column; j++) {
        const double lower = model->column_lower[j];
        const double upper = model->column_upper[j];
        if (lower == 0 && upper == INFINITY) continue; /* the usual case */
        if (!lps_is_movable_column(lines, j)) continue;

        /* HiGHS has a far lower limit for such a column's bound. */
        if (model->kinds[j] & LPSCALE_SEMICONTINUOUS) found->may_be_unsafe = true;

        const int factor_exponent = -lps_nearest_exponent(lines->factors->s[j]); /* of 1 / s */
        lps_add_number(&found->set, lower, factor_exponent, lower > 0);
        lps_add_number(&found->set, upper, factor_exponent, upper < 0);
    }
}

/* Left to itself, a column would settle at the minimum of c x + q x^2 / 2, which is x = -c / q. So
 * that counts like a bound, and like a binding one if the column has no entries. */
static void add_unconstrained_minima(const lps_lines *lines, lps_model_share share, findings *found)
{
    const lpscale_model *model = lines->model;
    for (int64_t k = 0; k < model->parts.objective_terms; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        const int64_t j = term->first;
        const bool is_square = term->second == j;
        const bool is_in_share = j >= share.first_column && j < share.end_column;
        if (!is_square || !is_in_share || !lps_is_movable_column(lines, j)) continue;
        const int factor_exponent = -lps_nearest_exponent(lines->factors->s[j]);
        const bool has_no_entries = model->offsets[j] == model->offsets[j + 1];
        lps_add_number(&found->set, model->cost[j] / term->value, factor_exponent, has_no_entries);
    }
}

static void add_bounds(const number_pass *pass, lps_model_share share, findings *found)
{
    const lps_lines *lines = pass->lines;
    add_right_hand_sides(lines, share, found);
    add_column_bounds(lines, share, found);
    add_unconstrained_minima(lines, share, found);
    found->r = lps_range_of_factors(lines->factors->r, share.first_row, share.end_row);
    found->s = lps_range_of_factors(lines->factors->s, share.first_column, share.end_column);
}

/* The shift that the small end asks for, as far as the limits on factors allow it. */
static int shift_for_bounds(const lps_lines *lines, findings *found)
{
    const bool is_quadratic = lines->model->parts.term_count > 0;
    int shift = lps_small_end_shift(&found->set, is_quadratic ? quadratic_bounds : linear_bounds);

    /* The entries of a row that the caller has fixed would change. */
    if (lines->has_callers_fixed_rows) return 0;

    int farthest = FARTHEST_SHIFT;
    if (is_quadratic) {
        /* Rows of degree 2 take the shift twice. */
        const lps_factor_range ones = {.least = 1, .most = 1};
        shift = lps_shift_within_limits(lines->problem, found->r, ones, 2 * shift) / 2;
        farthest /= 2;
    }
    shift = higher_level(-farthest, lower_level(shift, farthest));
    return lps_shift_within_limits(lines->problem, found->r, found->s, shift);
}

typedef struct {
    const lps_lines *lines;
    int shift;
} shift_pass;

/* With t = 2^shift, r becomes r t^degree and s becomes s / t. */
static void shift_factors(const void *job, int index)
{
    const shift_pass *pass = job;
    const lps_lines *lines = pass->lines;
    const lps_model_share share = lps_share_of_model(lines->model, index, lines->shares);
    const double t = ldexp(1, pass->shift);
    const double powers_of_t[] = {1, t, t * t};
    const double inverse = 1 / t;
    for (int64_t i = share.first_row; i < share.end_row; i++)
        lines->factors->r[i] *= powers_of_t[lps_row_degree(lines, i)];
    for (int64_t j = share.first_column; j < share.end_column; j++)
        if (lps_is_movable_column(lines, j)) lines->factors->s[j] *= inverse;
}

bool lps_centre_bounds(const lps_lines *lines, bool *stay_safe)
{
    findings *found = run_pass((number_pass){.lines = lines, .add_numbers = add_bounds});
    if (!found) return false;
    const shift_pass pass = {.lines = lines, .shift = shift_for_bounds(lines, found)};
    *stay_safe = !found->may_be_unsafe && lps_stay_safe(&found->set, pass.shift);
    free(found);
    if (pass.shift != 0) lps_run_shares(lines->shares, shift_factors, &pass);
    return true;
}

/* ---- Costs ----------------------------------------------------------------------------------- */

/* All costs count as binding. */
static void add_costs(const number_pass *pass, lps_model_share share, findings *found)
{
    const double *cost = pass->lines->model->cost;
    const double *s = pass->lines->factors->s;
    const double *curvatures = pass->curvatures;
    for (int64_t j = share.first_column; j < share.end_column; j++)
        lps_add_number(&found->set, cost[j], lps_nearest_exponent(s[j]), true);
    if (!curvatures) return;

    /* The gradient is c + q x, so a column's curvature q pulls like one more cost. As scaled, that
     * is q s^2 x, where a typical x has the size that the bounds are centred on. */
    for (int64_t j = share.first_column; j < share.end_column; j++) {
        const double q = curvatures[j] / (s[j] * s[j]);
        const int factor_exponent = 2 * lps_nearest_exponent(s[j]) + quadratic_bounds.centre;
        lps_add_number(&found->set, q, factor_exponent, true);
    }
}

static bool is_constant_safe(double constant, int shift)
{
    double scaled = fabs(ldexp(constant, shift));
    return constant == 0 || (scaled > 0 && scaled < LPS_INFINITE);
}

bool lps_centre_costs(const lps_lines *lines, bool *stay_safe)
{
    const lpscale_model *model = lines->model;
    double *curvatures = NULL;
    if (model->parts.objective_terms > 0) {
        curvatures = lps_largest_curvatures(model, lines->factors);
        if (!curvatures) return false;
    }
    findings *found =
        run_pass((number_pass){.lines = lines, .add_numbers = add_costs, .curvatures = curvatures});
    free(curvatures);
    if (!found) return false;

    const bool is_quadratic = model->parts.term_count > 0;
    int shift = lps_small_end_shift(&found->set, is_quadratic ? quadratic_costs : linear_costs);
    shift = lower_level(shift, FARTHEST_SHIFT);
    lines->factors->objective = ldexp(1, shift);
    *stay_safe = lps_stay_safe(&found->set, shift) && is_constant_safe(model->constant, shift);

    /* A cost is scaled as (c s) o, and c s may overflow where o is this small. */
    if (shift < -FARTHEST_SHIFT) *stay_safe = false;
    free(found);
    return true;
}
