#include "auto.h"

#include "balance.h"
#include "core/auto.h"
#include "core/level.h"
#include "extensions/steering.h"
#include "small_end.h"
#include "solver_limits.h"

#include <stdlib.h>

/* Binary exponents. Solvers' tolerances are absolute, and a solution that is spread over many
 * columns has values far below its right-hand sides, so those are centred well above 1. */
enum { QUANTITY_CENTRE = 6, LARGEST_QUANTITY = 20, COST_CENTRE = 8, LARGEST_COST = 33 };

/* What the entries of a line are like. */
enum { HAS_ENTRY = 1, HAS_REAL_ENTRY = 2, HAS_FREE_ENTRY = 4 };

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
static bool is_tiny(double value)
{
    return value != 0 && fabs(value) < LPS_HIGHS_DROPS;
}

/* Returns the greatest level. */
static int find_traits(const lpscale_model *model, const uint8_t *fixed_columns, uint8_t *traits)
{
    int greatest = 0;
    for (int64_t j = 0; j < model->columns; j++) {
        int free_bit = fixed_columns && fixed_columns[j] ? 0 : HAS_FREE_ENTRY, all = 0;
        for (int64_t k = model->offsets[j], end = model->offsets[j + 1]; k < end; k++) {
            int level = lps_level_of(model->values[k]);
            int bits = HAS_ENTRY | (level >= LONE_CUTOFF ? HAS_REAL_ENTRY : 0) | free_bit;
            traits[model->indices[k]] |= (uint8_t)bits;
            all |= bits;
            greatest = higher_level(greatest, level);
        }
        traits[model->rows + j] = (uint8_t)all;
    }
    return greatest;
}

/* A line of nothing but round-off means nothing, and scaled up it would. If its side or its cost is
 * tiny too, that is a matter of units. */
static bool is_all_round_off(const lpscale_model *model, const uint8_t *traits, int64_t line)
{
    if ((traits[line] & (HAS_ENTRY | HAS_REAL_ENTRY)) != HAS_ENTRY) return false;
    if (line >= model->rows) return !is_tiny(model->cost[line - model->rows]);
    return !is_tiny(model->row_lower[line]) && !is_tiny(model->row_upper[line]);
}

static void assign_roles(const lpscale_model *model, lpscale_problem *problem, line_roles *roles)
{
    const uint8_t **given[] = {&problem->fixed_rows, &problem->fixed_columns};
    const int64_t first[] = {0, model->rows, model->rows + model->columns};
    bool has_real_entries =
        find_traits(model, problem->fixed_columns, roles->traits) >= LONE_CUTOFF + ROUND_OFF_DEPTH;
    roles->can_shift = true;
    for (int axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        bool any = false;
        for (int64_t line = first[axis]; line < first[axis + 1]; line++) {
            bool is_given = *given[axis] && (*given[axis])[line - first[axis]];
            roles->fixed[line] =
                is_given || (has_real_entries && is_all_round_off(model, roles->traits, line));
            roles->can_shift &= !(is_given && axis == LPSCALE_ROWS);
            any |= roles->fixed[line];
        }
        *given[axis] = any ? roles->fixed + first[axis] : NULL;
    }
}

static bool shifts(const line_roles *roles, int64_t line)
{
    return roles->traits[line] & HAS_FREE_ENTRY && !roles->fixed[line];
}

static void add_sides(lps_number_set *set, double lower, double upper, double factor)
{
    lps_add_number(set, lower, factor, lower > 0);
    lps_add_number(set, upper, factor, upper < 0);
}

/* Moves one power of two from s to r, which changes only the entries of fixed columns. */
static void centre_quantities(const lpscale_model *model, const lpscale_problem *problem,
                              const line_roles *roles, lpscale_factors *factors)
{
    lps_number_set set = {0};
    double *r = factors->r, *s = factors->s;
    for (int64_t i = 0; i < model->rows; i++)
        if (shifts(roles, i)) add_sides(&set, model->row_lower[i], model->row_upper[i], r[i]);
    for (int64_t j = 0; j < model->columns; j++)
        if (shifts(roles, model->rows + j))
            add_sides(&set, model->column_lower[j], model->column_upper[j], 1 / s[j]);
    int shift = lps_small_end_shift(&set, QUANTITY_CENTRE, LARGEST_QUANTITY);
    shift = lps_shift_within_limits(
        model, problem, factors,
        higher_level(-LARGEST_SHIFT / OCTAVE, lower_level(shift, LARGEST_SHIFT / OCTAVE)));
    double up = ldexp(1, shift), down = ldexp(1, -shift);
    for (int64_t i = 0; i < model->rows; i++) r[i] *= shifts(roles, i) ? up : 1;
    for (int64_t j = 0; j < model->columns; j++) s[j] *= shifts(roles, model->rows + j) ? down : 1;
}

/* At a typical point, a column's curvature pulls like one more cost. */
static bool centre_costs(const lpscale_model *model, lpscale_factors *factors)
{
    lps_number_set set = {0};
    for (int64_t j = 0; j < model->columns; j++)
        lps_add_number(&set, model->cost[j], factors->s[j], true);
    if (model->parts.objective_terms) {
        double *curvatures = lps_largest_curvatures(model, factors);
        if (!curvatures) return false;
        for (int64_t j = 0; j < model->columns; j++) {
            double square = factors->s[j] * factors->s[j];
            lps_add_number(&set, curvatures[j] / square, square * (1 << QUANTITY_CENTRE), true);
        }
        free(curvatures);
    }
    factors->objective = ldexp(1, lower_level(lps_small_end_shift(&set, COST_CENTRE, LARGEST_COST),
                                              LARGEST_SHIFT / OCTAVE));
    return true;
}

static bool becomes_infinite(double value, double factor)
{
    return lps_became_too_large(value, value * factor, LPS_INFINITE) ||
           (isfinite(value) && isinf(value * factor));
}

/* Moves factors towards 1 until no bound or cost becomes infinite. Returns whether any moved. */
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
        for (; becomes_infinite(model->column_lower[j], 1 / s[j]) ||
               becomes_infinite(model->column_upper[j], 1 / s[j]);
             moved = true)
            s[j] *= 2;
        for (; becomes_infinite(model->cost[j], s[j] * *objective); moved = true)
            *(s[j] > *objective ? &s[j] : objective) /= 2;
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
    bool may_endanger;
    LPS_TRY(lps_undo_units(run, &may_endanger));
    run->report.left_alone = run->report.left_alone && vectors_are_well_scaled(model);
    if (run->report.left_alone) return lps_finish(run);

    LPS_TRY(lps_fetch_factors(run));
    if (roles->can_shift) centre_quantities(model, &run->problem, roles, factors);
    LPS_TRY(protect_entries(run,
                            may_endanger || run->problem.fixed_columns || run->problem.fixed_rows));
    lps_centre_quadratic_rows(model, &run->problem, roles->traits, factors);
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
