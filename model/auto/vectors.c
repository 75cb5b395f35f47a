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
 * curves must do so to the same tolerances, and stalls on large numbers. */
static const lps_aim linear_bounds = {6, 20, 20}, linear_costs = {8, 20, 33},
                     quadratic_bounds = {2, 10, 20}, quadratic_costs = {2, 2, 33};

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

/* What a pass finds in one share, or in all. */
typedef struct {
    lps_number_set set;
    lps_factor_range r, s;
    bool has_unsafe_bound; /* maybe, beside what the set shows */
} findings;

typedef struct number_pass {
    const lps_lines *lines;
    void (*add)(const struct number_pass *pass, lps_model_share share, findings *found);
    const double *curvatures;
    findings *found; /* by share */
} number_pass;

static void add_share(const void *job, int index)
{
    const number_pass *pass = job;
    findings *found = &pass->found[index];
    lps_start_number_set(&found->set);
    found->r = found->s = LPS_NO_FACTORS;
    found->has_unsafe_bound = false;
    pass->add(pass, lps_share_of_model(pass->lines->model, index, pass->lines->shares), found);
}

static lps_factor_range joined(lps_factor_range a, lps_factor_range b)
{
    return (lps_factor_range){fmin(a.least, b.least), fmax(a.most, b.most)};
}

/* The caller frees the result, which is NULL when memory is out. */
static findings *run_pass(number_pass pass)
{
    int shares = pass.lines->shares;
    findings *all = pass.found = lps_allocate(shares, sizeof *all);
    if (!all) return NULL;
    lps_run_shares(shares, add_share, &pass);
    for (const findings *more = all + 1; more < all + shares; more++) {
        lps_merge_number_sets(&all->set, &more->set);
        all->r = joined(all->r, more->r);
        all->s = joined(all->s, more->s);
        all->has_unsafe_bound |= more->has_unsafe_bound;
    }
    all->set.is_second_pass = true;
    if (all->set.has_tiny) pass.add(&pass, lps_share_of_model(pass.lines->model, 0, 1), all);
    return all;
}

/* ---- Right-hand sides and bounds ------------------------------------------------------------- */

/* Left to itself, a column would settle where its curvature cancels its cost. */
static void add_resting_points(const lps_lines *lines, lps_model_share share, lps_number_set *set)
{
    const lpscale_model *model = lines->model;
    for (int64_t k = 0; k < model->parts.objective_terms; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        int64_t j = term->first;
        if (j == term->second && j >= share.first_column && j < share.end_column &&
            lps_is_free_column(lines, j))
            lps_add_number(set, model->cost[j] / term->value,
                           -lps_nearest_exponent(lines->factors->s[j]),
                           model->offsets[j] == model->offsets[j + 1]);
    }
}

static void add_bounds(const number_pass *pass, lps_model_share share, findings *found)
{
    lps_number_set *set = &found->set;
    const lps_lines *lines = pass->lines;
    const lpscale_model *model = lines->model;
    for (int64_t i = share.first_row; i < share.end_row; i++) {
        int degree = lps_row_degree(lines, i);
        double lower = model->row_lower[i], upper = model->row_upper[i],
               factor = lines->factors->r[i];
        if (degree == 0) {
            found->has_unsafe_bound |= factor != 1;
            continue;
        }
        int shift = lps_nearest_exponent(degree == 2 ? sqrt(factor) : factor);
        lps_add_number(set, degree == 2 ? sqrt(fabs(lower)) : lower, shift, lower > 0);
        lps_add_number(set, degree == 2 ? sqrt(fabs(upper)) : upper, shift, upper < 0);
    }
    for (int64_t j = share.first_column; j < share.end_column; j++) {
        double lower = model->column_lower[j], upper = model->column_upper[j];
        if ((lower == 0 && upper == INFINITY) || !lps_is_free_column(lines, j)) continue;
        if (model->kinds[j] & LPSCALE_SEMICONTINUOUS) found->has_unsafe_bound = true;
        int shift = -lps_nearest_exponent(lines->factors->s[j]);
        lps_add_number(set, lower, shift, lower > 0);
        lps_add_number(set, upper, shift, upper < 0);
    }
    add_resting_points(lines, share, set);
    found->r = lps_range_of_factors(lines->factors->r, share.first_row, share.end_row);
    found->s = lps_range_of_factors(lines->factors->s, share.first_column, share.end_column);
}

typedef struct {
    const lps_lines *lines;
    int shift;
} shift_pass;

static void shift_factors(const void *job, int index)
{
    const shift_pass *pass = job;
    const lps_lines *lines = pass->lines;
    const lps_model_share share = lps_share_of_model(lines->model, index, lines->shares);
    const double up[] = {1, ldexp(1, pass->shift), ldexp(1, 2 * pass->shift)},
                 down[] = {1, 1 / up[1]};
    for (int64_t i = share.first_row; i < share.end_row; i++)
        lines->factors->r[i] *= up[lps_row_degree(lines, i)];
    for (int64_t j = share.first_column; j < share.end_column; j++)
        lines->factors->s[j] *= down[lps_is_free_column(lines, j)];
}

bool lps_centre_bounds(const lps_lines *lines, bool *stay_safe)
{
    bool is_quadratic = lines->model->parts.term_count > 0;
    findings *found = run_pass((number_pass){lines, add_bounds});
    if (!found) return false;
    int shift = lps_small_end_shift(&found->set, is_quadratic ? quadratic_bounds : linear_bounds),
        farthest = LARGEST_SHIFT / OCTAVE / (is_quadratic ? 2 : 1);
    if (is_quadratic) /* some rows take the shift twice */
        shift =
            lps_shift_within_limits(lines->problem, found->r, (lps_factor_range){1, 1}, 2 * shift) /
            2;
    shift = lps_shift_within_limits(lines->problem, found->r, found->s,
                                    higher_level(-farthest, lower_level(shift, farthest)));
    if (lines->has_callers_fixed_rows) shift = 0; /* their entries would change */
    *stay_safe = !found->has_unsafe_bound && lps_stay_safe(&found->set, shift);
    free(found);
    if (shift != 0) lps_run_shares(lines->shares, shift_factors, &(shift_pass){lines, shift});
    return true;
}

/* ---- Costs ----------------------------------------------------------------------------------- */

/* At a typical point, a column's curvature pulls like one more cost. */
static void add_costs(const number_pass *pass, lps_model_share share, findings *found)
{
    const double *cost = pass->lines->model->cost, *s = pass->lines->factors->s,
                 *curvatures = pass->curvatures;
    for (int64_t j = share.first_column; j < share.end_column; j++)
        lps_add_number(&found->set, cost[j], lps_nearest_exponent(s[j]), true);
    for (int64_t j = share.first_column; curvatures && j < share.end_column; j++)
        lps_add_number(&found->set, curvatures[j] / (s[j] * s[j]),
                       2 * lps_nearest_exponent(s[j]) + quadratic_bounds.centre, true);
}

bool lps_centre_costs(const lps_lines *lines, bool *stay_safe)
{
    const lpscale_model *model = lines->model;
    double *curvatures =
        model->parts.objective_terms ? lps_largest_curvatures(model, lines->factors) : NULL;
    if (model->parts.objective_terms && !curvatures) return false;
    findings *found = run_pass((number_pass){lines, add_costs, curvatures});
    free(curvatures);
    if (!found) return false;
    int shift =
        lps_small_end_shift(&found->set, model->parts.term_count ? quadratic_costs : linear_costs);
    shift = lower_level(shift, LARGEST_SHIFT / OCTAVE);
    lines->factors->objective = ldexp(1, shift);
    double constant = fabs(ldexp(model->constant, shift));
    *stay_safe = lps_stay_safe(&found->set, shift) && constant < LPS_INFINITE &&
                 (constant > 0 || model->constant == 0);
    free(found);
    return true;
}
