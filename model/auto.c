#include "auto.h"

#include "balance.h"
#include "centring.h"
#include "core/auto.h"
#include "core/level.h"
#include "core/matrix.h"
#include "extensions/quadratic_scaling.h"
#include "small_end.h"
#include "solver_limits.h"

#include <stdlib.h>

/* Solvers' tolerances are absolute, and a solution that is spread over many columns has values far
 * below its right-hand sides, so those are centred well above 1. But a solver that approximates
 * curves must do so to the same tolerances, and stalls on large numbers. */
static const lps_aim linear_quantities = {6, 20, 20}, linear_costs = {8, 20, 33},
                     quadratic_quantities = {2, 10, 20}, quadratic_costs = {2, 2, 33};

/* What the entries of a line are like. A real one is too large to be round-off. */
enum {
    HAS_ENTRY = 1,
    HAS_REAL_ENTRY = 2,
    HAS_FREE_ENTRY = 4,
    CROSSES_REAL_LINE = 8,
    HAS_FREE_TERM = 16
};

/* One byte for each row, and then for each column. */
typedef struct {
    uint8_t *traits, *fixed;
    bool can_shift; /* false if the caller has fixed a row, whose entries would change */
} line_roles;

static bool all_moderate(const double *values, int64_t count)
{
    for (int64_t k = 0; k < count; k++) {
        double magnitude = fabs(values[k]);
        if (magnitude != 0 && !isinf(magnitude) && !lps_is_moderate(magnitude)) return false;
    }
    return true;
}

static bool vectors_are_well_scaled(const lpscale_model *model)
{
    for (int64_t k = 0; k < model->parts.term_count; k++)
        if (!lps_is_moderate(fabs(model->parts.terms[k].value))) return false;
    return all_moderate(model->cost, model->columns) &&
           all_moderate(model->row_lower, model->rows) &&
           all_moderate(model->row_upper, model->rows) &&
           all_moderate(model->column_lower, model->columns) &&
           all_moderate(model->column_upper, model->columns);
}

static void find_traits(const lpscale_model *model, const uint8_t *fixed_columns, uint8_t *traits)
{
    uint8_t *of_columns = traits + model->rows;
    bool are_all_real = true;
    for (int64_t j = 0; j < model->columns; j++) {
        int free_bit = fixed_columns && fixed_columns[j] ? 0 : HAS_FREE_ENTRY, all = 0;
        for (int64_t k = model->offsets[j], end = model->offsets[j + 1]; k < end; k++) {
            bool is_real = lps_level_of(model->values[k]) >= LONE_CUTOFF;
            int bits = HAS_ENTRY | (is_real ? HAS_REAL_ENTRY : 0) | free_bit;
            traits[model->indices[k]] |= (uint8_t)bits;
            all |= bits;
            are_all_real &= is_real;
        }
        of_columns[j] = (uint8_t)all;
    }
    for (lps_entry e = {.k = -1}; !are_all_real && lps_next_entry(&model->matrix, &e);) {
        if (lps_level_of(e.value) >= LONE_CUTOFF) continue;
        if (of_columns[e.column] & HAS_REAL_ENTRY) traits[e.row] |= CROSSES_REAL_LINE;
        if (traits[e.row] & HAS_REAL_ENTRY) of_columns[e.column] |= CROSSES_REAL_LINE;
    }
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        const int64_t columns[] = {term->first, term->second};
        for (int side = 0; side < 2; side++) {
            if (fixed_columns && fixed_columns[columns[side]]) continue;
            of_columns[columns[side]] |= HAS_FREE_TERM;
            if (term->row != LPS_OBJECTIVE) traits[term->row] |= HAS_FREE_TERM;
        }
    }
}

static bool is_tiny(double value)
{
    return value != 0 && fabs(value) < LPS_HIGHS_DROPS;
}

/* A line of nothing but round-off means nothing, and scaled up it would. But its entries are meant
 * if its side or its cost is tiny too, or if the row cannot hold without them. */
static bool is_all_round_off(const lpscale_model *model, const uint8_t *traits, int64_t line)
{
    if ((traits[line] & (HAS_REAL_ENTRY | CROSSES_REAL_LINE | HAS_FREE_TERM)) != CROSSES_REAL_LINE)
        return false;
    if (line >= model->rows) return !is_tiny(model->cost[line - model->rows]);
    double lower = model->row_lower[line], upper = model->row_upper[line];
    return lower <= 0 && upper >= 0 && !is_tiny(lower) && !is_tiny(upper);
}

static void assign_roles(const lpscale_model *model, lpscale_problem *problem, line_roles *roles)
{
    const uint8_t **given[] = {&problem->fixed_rows, &problem->fixed_columns};
    const int64_t first[] = {0, model->rows, model->rows + model->columns};
    find_traits(model, problem->fixed_columns, roles->traits);
    roles->can_shift = true;
    for (int axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        bool any = false;
        for (int64_t line = first[axis]; line < first[axis + 1]; line++) {
            bool is_given = *given[axis] && (*given[axis])[line - first[axis]];
            roles->fixed[line] = is_given || is_all_round_off(model, roles->traits, line);
            roles->can_shift &= !(is_given && axis == LPSCALE_ROWS);
            any |= roles->fixed[line];
        }
        *given[axis] = any ? roles->fixed + first[axis] : NULL;
    }
}

/* By which power of the shift a line's quantity grows: a row of nothing but squares, by the second.
 */
static int degree_of(const lpscale_model *model, const line_roles *roles, int64_t line)
{
    if (roles->fixed[line] || !(roles->traits[line] & (HAS_FREE_ENTRY | HAS_FREE_TERM))) return 0;
    return line < model->rows && !(roles->traits[line] & HAS_FREE_ENTRY) ? 2 : 1;
}

static void add_quantities(const lpscale_model *model, const line_roles *roles,
                           const lpscale_factors *factors, lps_number_set *set)
{
    for (int64_t line = 0; line < model->rows + model->columns; line++) {
        int degree = degree_of(model, roles, line);
        if (degree == 0) continue;
        double lower = lps_lower_of(model, line), upper = lps_upper_of(model, line),
               factor = line < model->rows ? factors->r[line] : 1 / factors->s[line - model->rows];
        if (degree == 2) factor = sqrt(factor);
        lps_add_number(set, degree == 2 ? sqrt(fabs(lower)) : lower, factor, lower > 0);
        lps_add_number(set, degree == 2 ? sqrt(fabs(upper)) : upper, factor, upper < 0);
    }
    /* Left to itself, a column would settle where its curvature cancels its cost. */
    for (int64_t k = 0; k < model->parts.objective_terms; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        int64_t j = term->first;
        bool has_no_rows = !(roles->traits[model->rows + j] & HAS_ENTRY);
        if (j == term->second && degree_of(model, roles, model->rows + j))
            lps_add_number(set, model->cost[j] / term->value, 1 / factors->s[j], has_no_rows);
    }
}

/* Moves one power of two from s to r, which changes only the entries of fixed columns. */
static void centre_quantities(const lpscale_model *model, const lpscale_problem *problem,
                              const line_roles *roles, lpscale_factors *factors)
{
    lps_number_set set = {0};
    add_quantities(model, roles, factors, &set);
    set.knows_largest = true;
    add_quantities(model, roles, factors, &set);
    int shift = lps_small_end_shift(&set, model->parts.term_count ? quadratic_quantities
                                                                  : linear_quantities);
    int farthest = LARGEST_SHIFT / OCTAVE / (model->parts.term_count ? 2 : 1);
    shift = lps_shift_within_limits(model, problem, factors,
                                    higher_level(-farthest, lower_level(shift, farthest)));
    const double up[] = {1, ldexp(1, shift), ldexp(1, 2 * shift)};
    for (int64_t i = 0; i < model->rows; i++) factors->r[i] *= up[degree_of(model, roles, i)];
    for (int64_t j = 0; j < model->columns; j++)
        factors->s[j] /= up[degree_of(model, roles, model->rows + j)];
}

/* At a typical point, a column's curvature pulls like one more cost. */
static bool centre_costs(const lpscale_model *model, lpscale_factors *factors)
{
    lps_number_set set = {0};
    double *curvatures =
        model->parts.objective_terms ? lps_largest_curvatures(model, factors) : NULL;
    if (model->parts.objective_terms && !curvatures) return false;
    for (int turn = 0; turn < 2; turn++, set.knows_largest = true)
        for (int64_t j = 0; j < model->columns; j++) {
            double s = factors->s[j], typical = 1 << quadratic_quantities.centre;
            lps_add_number(&set, model->cost[j], s, true);
            if (curvatures) lps_add_number(&set, curvatures[j] / (s * s), s * s * typical, true);
        }
    free(curvatures);
    int shift = lps_small_end_shift(&set, model->parts.term_count ? quadratic_costs : linear_costs);
    factors->objective = ldexp(1, lower_level(shift, LARGEST_SHIFT / OCTAVE));
    return true;
}

static bool becomes_infinite(double value, double factor)
{
    return lps_became_too_large(value, value * factor, LPS_INFINITE) ||
           (isfinite(value) && isinf(value * factor));
}

static bool spoils_bounds(const lpscale_model *model, int64_t j, double factor)
{
    double upper = model->column_upper[j];
    return becomes_infinite(model->column_lower[j], factor) || becomes_infinite(upper, factor) ||
           (model->kinds[j] & LPSCALE_SEMICONTINUOUS && upper <= LPS_HIGHS_SEMICONTINUOUS &&
            upper * factor > LPS_HIGHS_SEMICONTINUOUS);
}

/* Moves factors towards 1 until no bound or cost is past a solver's limit. Returns whether any
 * moved. */
static bool protect_vectors(const lpscale_model *model, lpscale_factors *factors)
{
    bool moved = false;
    double *r = factors->r, *s = factors->s, *objective = &factors->objective;
    for (int64_t i = 0; i < model->rows; i++)
        for (; becomes_infinite(model->row_lower[i], r[i]) ||
               becomes_infinite(model->row_upper[i], r[i]);
             moved = true)
            r[i] /= 2;
    for (int64_t j = 0; j < model->columns; j++) {
        for (; spoils_bounds(model, j, 1 / s[j]); moved = true) s[j] *= 2;
        for (; becomes_infinite(model->cost[j], s[j] * *objective); moved = true)
            if (s[j] > *objective)
                s[j] /= 2;
            else
                *objective /= 2;
    }
    for (; becomes_infinite(model->constant, *objective); moved = true) *objective /= 2;
    return moved;
}

static lpscale_status protect_entries(lps_run *run, bool may_endanger)
{
    LPS_TRY(lps_send_factors(run));
    if (!may_endanger) return LPSCALE_OK;
    LPS_TRY(lps_protect_entries(run));
    return lps_fetch_factors(run);
}

static lpscale_status find_factors(lps_run *run, const lpscale_model *model,
                                   const line_roles *roles, lpscale_factors *factors)
{
    bool may_endanger, was_centred_again;
    LPS_TRY(lps_undo_units(run, &may_endanger));
    run->report.left_alone = run->report.left_alone && vectors_are_well_scaled(model);
    if (run->report.left_alone) return lps_finish(run);

    LPS_TRY(lps_fetch_factors(run));
    LPS_TRY(lps_centre_again(run->context, model, &run->problem, factors, &was_centred_again));
    if (roles->can_shift) centre_quantities(model, &run->problem, roles, factors);
    lps_lift_quadratic_rows(model, &run->problem, factors);
    LPS_TRY(protect_entries(run, may_endanger || run->problem.fixed_columns ||
                                     run->problem.fixed_rows || was_centred_again));
    if (!centre_costs(model, factors)) return LPS_NO_MEMORY(run->context);
    if (model->parts.term_count) LPS_TRY(lps_send_factors(run));
    while (protect_vectors(model, factors) || lps_protect_terms(model, factors))
        LPS_TRY(protect_entries(run, true));
    return lps_finish(run);
}

lpscale_status lps_scale_automatically(lps_run *run, const lpscale_model *model,
                                       lpscale_factors *factors)
{
    int64_t lines = model->rows + model->columns;
    line_roles roles = {.traits = lps_allocate_zeros(2 * lines, 1)};
    if (!roles.traits) return LPS_NO_MEMORY(run->context);
    roles.fixed = roles.traits + lines;
    assign_roles(model, &run->problem, &roles);
    lpscale_status status = find_factors(run, model, &roles, factors);
    free(roles.traits);
    return status;
}
