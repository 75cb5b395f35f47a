/* What is wrong with a model's numbers. */
#include "auto/auto.h"
#include "core/auto.h"
#include "core/level.h"
#include "core/structs.h"
#include "incurable.h"
#include "solver_limits.h"

#include <stdlib.h>

/* ---- The matrix ------------------------------------------------------------------------------ */

/* Inserts a line into `worst`, which is sorted by the ratio max / min, if it belongs there. */
static void rank_line(lpscale_place *worst, int64_t row, int64_t column, lpscale_magnitudes line)
{
    double ratio = line.max > line.min ? line.max / line.min : 0;
    int at = LPSCALE_WORST_LINES - 1;
    if (ratio <= worst[at].value) return;
    for (; at > 0 && worst[at - 1].value < ratio; at--) worst[at] = worst[at - 1];
    worst[at] = (lpscale_place){row, column, ratio};
}

static int decade_of(double magnitude)
{
    double decade = floor(log10(magnitude)) + LPSCALE_DECADE_OF_ONE;
    if (decade < 0) return 0;
    if (decade >= LPSCALE_DECADES) return LPSCALE_DECADES - 1;
    return (int)decade;
}

static void count_entry(lpscale_diagnosis *found, lpscale_place entry)
{
    double magnitude = fabs(entry.value);
    found->histogram[decade_of(magnitude)]++;
    if (found->smallest.row < 0 || magnitude < fabs(found->smallest.value)) found->smallest = entry;
    if (magnitude > fabs(found->largest.value)) found->largest = entry;
    if (magnitude <= LPS_HIGHS_DROPS) found->dropped_by_highs++;
    if (magnitude < LPS_GLPK_DROPS) found->dropped_by_glpk++;
    if (magnitude <= LPS_CLP_DROPS) found->dropped_by_clp++;
    if (magnitude >= LPS_HIGHS_REJECTS) found->rejected_by_highs++;
}

/* `rows` is work space that starts as zeros. */
static void diagnose_matrix(const lpscale_model *model, lpscale_magnitudes *rows,
                            lpscale_diagnosis *found)
{
    const lpscale_place nowhere = {.row = -1, .column = -1};
    found->smallest = nowhere;
    found->largest = nowhere;
    for (int k = 0; k < LPSCALE_WORST_LINES; k++) {
        found->worst_rows[k] = nowhere;
        found->worst_columns[k] = nowhere;
    }

    lpscale_totals totals = {0};
    for (int64_t j = 0; j < model->columns; j++) {
        lpscale_magnitudes column = {0};
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            double value = model->values[k];
            lps_add_magnitude(&totals, value);
            count_entry(found, (lpscale_place){model->indices[k], j, value});
            lps_widen(&column, fabs(value));
            lps_widen(&rows[model->indices[k]], fabs(value));
        }
        rank_line(found->worst_columns, -1, j, column);
    }
    for (int64_t i = 0; i < model->rows; i++) rank_line(found->worst_rows, i, -1, rows[i]);
    found->matrix = lps_magnitudes_of(&totals);
}

/* ---- Costs, right-hand sides and bounds ------------------------------------------------------ */

/* Leaves out 0 and infinity. Those come in no order, so this is written to need no branch. */
static inline void widen_by_finite(lpscale_magnitudes *range, double magnitude)
{
    double for_max = magnitude < INFINITY ? magnitude : 0;
    double for_min = for_max > 0 ? for_max : INFINITY;
    range->count += for_max > 0 ? 1 : 0;
    range->min = for_min < range->min ? for_min : range->min;
    range->max = for_max > range->max ? for_max : range->max;
}

/* Of the finite nonzeros. Equal sides count once, so a single vector is passed as both. */
static lpscale_magnitudes range_of_sides(const double *lower, const double *upper, int64_t count)
{
    lpscale_magnitudes range = {.min = INFINITY};
    for (int64_t k = 0; k < count; k++) {
        widen_by_finite(&range, fabs(lower[k]));
        widen_by_finite(&range, upper[k] == lower[k] ? 0 : fabs(upper[k]));
    }
    if (range.count == 0) range.min = 0;
    return range;
}

void lpscale_model_ranges(const lpscale_model *model, lpscale_magnitudes *costs,
                          lpscale_magnitudes *right_hand_sides, lpscale_magnitudes *bounds)
{
    if (!model) return;
    if (costs) *costs = range_of_sides(model->cost, model->cost, model->columns);
    if (right_hand_sides)
        *right_hand_sides = range_of_sides(model->row_lower, model->row_upper, model->rows);
    if (bounds) *bounds = range_of_sides(model->column_lower, model->column_upper, model->columns);
}

/* As range_of_sides, with the statistics of the logarithms too. */
static lpscale_magnitudes magnitudes_of_sides(const double *lower, const double *upper,
                                              int64_t count)
{
    lpscale_totals totals = {0};
    for (int64_t k = 0; k < count; k++) {
        lps_add_magnitude(&totals, lower[k]);
        if (upper[k] != lower[k]) lps_add_magnitude(&totals, upper[k]);
    }
    return lps_magnitudes_of(&totals);
}

static lpscale_magnitudes magnitudes_of_terms(const lps_parts *parts)
{
    lpscale_totals totals = {0};
    for (int64_t k = 0; k < parts->term_count; k++)
        lps_add_magnitude(&totals, parts->terms[k].value);
    return lps_magnitudes_of(&totals);
}

/* ---- The verdict ----------------------------------------------------------------------------- */

/* Solvers' tolerances are near 1e-7, and a double has 16 digits. */
static bool is_bad(const lpscale_magnitudes *set)
{
    const double smallest = 1e-6;
    const double largest = 1e9;
    const double widest_ratio = 1e9;
    if (set->count == 0) return false;
    return set->min < smallest || set->max > largest || set->max > widest_ratio * set->min;
}

static bool is_moderate(const lpscale_magnitudes *set)
{
    return set->count == 0 || (lps_is_moderate(set->min) && lps_is_moderate(set->max));
}

static bool is_well_scaled(const lpscale_magnitudes *matrix)
{
    if (matrix->count == 0) return true;
    return lps_is_well_scaled(lps_level_of(matrix->min), lps_level_of(matrix->max));
}

static lpscale_verdict verdict_on(const lps_model_magnitudes *numbers)
{
    if (is_bad(&numbers->matrix) || is_bad(&numbers->costs) || is_bad(&numbers->right_hand_sides) ||
        is_bad(&numbers->bounds) || is_bad(&numbers->quadratic))
        return LPSCALE_BADLY_SCALED;

    /* These are the tests by which "auto" leaves a model alone. */
    if (is_well_scaled(&numbers->matrix) && is_moderate(&numbers->costs) &&
        is_moderate(&numbers->right_hand_sides) && is_moderate(&numbers->bounds) &&
        is_moderate(&numbers->quadratic))
        return LPSCALE_WELL_SCALED;
    return LPSCALE_POORLY_SCALED;
}

lpscale_status lpscale_model_diagnose(lpscale_context *context, const lpscale_model *model,
                                      lpscale_diagnosis *diagnosis)
{
    LPS_REQUIRE(context, model && diagnosis, "model and diagnosis");
    lpscale_diagnosis found = lpscale_empty_diagnosis();
    lpscale_magnitudes *rows = lps_allocate_zeros(model->rows, sizeof *rows);
    if (!rows) return LPS_NO_MEMORY(context);
    diagnose_matrix(model, rows, &found);
    free(rows);

    found.costs = magnitudes_of_sides(model->cost, model->cost, model->columns);
    found.right_hand_sides = magnitudes_of_sides(model->row_lower, model->row_upper, model->rows);
    found.bounds = magnitudes_of_sides(model->column_lower, model->column_upper, model->columns);
    found.quadratic = magnitudes_of_terms(&model->parts);
    for (int64_t j = 0; j < model->columns; j++)
        if (model->kinds[j] & LPSCALE_INTEGER) found.integer_columns++;

    /* One verdict is on all numbers, and one on those that scaling can cure. */
    const lps_model_magnitudes all = {.matrix = found.matrix,
                                      .costs = found.costs,
                                      .right_hand_sides = found.right_hand_sides,
                                      .bounds = found.bounds,
                                      .quadratic = found.quadratic};
    lps_model_magnitudes rest;
    if (!lps_find_incurable(model, &found, &rest)) return LPS_NO_MEMORY(context);
    found.verdict = verdict_on(&all);
    found.verdict_on_rest = verdict_on(&rest);
    LPS_EXPORT(diagnosis, found, reserved);
    return LPSCALE_OK;
}
