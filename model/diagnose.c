/* What is wrong with a model's numbers. */
#include "auto/auto.h"
#include "core/auto.h"
#include "core/level.h"
#include "core/structs.h"
#include "incurable.h"
#include "solver_limits.h"

#include <stdlib.h>

static void rank_line(lpscale_place *worst, int64_t row, int64_t column, lpscale_magnitudes line)
{
    lpscale_place place = {row, column, line.max > line.min ? line.max / line.min : 0};
    int at = LPSCALE_WORST_LINES;
    for (; at > 0 && worst[at - 1].value < place.value; at--)
        if (at < LPSCALE_WORST_LINES) worst[at] = worst[at - 1];
    if (at < LPSCALE_WORST_LINES) worst[at] = place;
}

static int decade_of(double magnitude)
{
    double decade = floor(log10(magnitude)) + LPSCALE_DECADE_OF_ONE;
    return decade < 0 ? 0 : decade >= LPSCALE_DECADES ? LPSCALE_DECADES - 1 : (int)decade;
}

static void count_entry(lpscale_diagnosis *found, lpscale_place entry)
{
    double magnitude = fabs(entry.value);
    found->histogram[decade_of(magnitude)]++;
    if (found->smallest.row < 0 || magnitude < fabs(found->smallest.value)) found->smallest = entry;
    if (magnitude > fabs(found->largest.value)) found->largest = entry;
    found->dropped_by_highs += magnitude <= LPS_HIGHS_DROPS;
    found->dropped_by_glpk += magnitude < LPS_GLPK_DROPS;
    found->dropped_by_clp += magnitude <= LPS_CLP_DROPS;
    found->rejected_by_highs += magnitude >= LPS_HIGHS_REJECTS;
}

static void diagnose_matrix(const lpscale_model *model, lpscale_magnitudes *rows,
                            lpscale_diagnosis *found)
{
    lpscale_totals totals = {0};
    found->smallest = found->largest = (lpscale_place){-1, -1, 0};
    for (int k = 0; k < LPSCALE_WORST_LINES; k++)
        found->worst_rows[k] = found->worst_columns[k] = (lpscale_place){-1, -1, 0};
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

/* Of the finite nonzeros; equal sides count once. Zeros and infinities come in no order, so nothing
 * here branches on them. */
static lpscale_magnitudes range_of_sides(const double *lower, const double *upper, int64_t count)
{
    lpscale_magnitudes range = {.min = INFINITY};
    for (int64_t k = 0; k < count; k++) {
        const double bounds[] = {fabs(lower[k]), upper[k] == lower[k] ? 0 : fabs(upper[k])};
        for (int end = 0; end < 2; end++) {
            double high = bounds[end] < INFINITY ? bounds[end] : 0,
                   low = high > 0 ? high : INFINITY;
            range.count += high > 0;
            range.min = low < range.min ? low : range.min;
            range.max = high > range.max ? high : range.max;
        }
    }
    return range.count ? range : (lpscale_magnitudes){0};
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

/* The same with the logarithms. */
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

/* Solvers' tolerances are near 1e-7, and a double has 16 digits. */
static bool is_bad(const lpscale_magnitudes *set)
{
    return set->count && (set->min < 1e-6 || set->max > 1e9 || set->max > 1e9 * set->min);
}

enum { PARTS = 5 };

/* The matrix comes first, then the three kinds of vector, and then the quadratic terms. */
static lpscale_verdict verdict_on(const lpscale_magnitudes parts[PARTS])
{
    bool is_well = !parts[0].count ||
                   lps_is_well_scaled(lps_level_of(parts[0].min), lps_level_of(parts[0].max));
    for (int k = 0; k < PARTS; k++) {
        if (is_bad(&parts[k])) return LPSCALE_BADLY_SCALED;
        if (k && parts[k].count)
            is_well &= lps_is_moderate(parts[k].min) && lps_is_moderate(parts[k].max);
    }
    return is_well ? LPSCALE_WELL_SCALED : LPSCALE_POORLY_SCALED;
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
    for (int64_t j = 0; j < model->columns; j++)
        found.integer_columns += model->kinds[j] & LPSCALE_INTEGER;
    lpscale_totals terms = {0};
    for (int64_t k = 0; k < model->parts.term_count; k++)
        lps_add_magnitude(&terms, model->parts.terms[k].value);
    found.quadratic = lps_magnitudes_of(&terms);
    lpscale_magnitudes rest[PARTS];
    if (!lps_find_incurable(model, &found, rest)) return LPS_NO_MEMORY(context);
    found.verdict = verdict_on((lpscale_magnitudes[]){
        found.matrix, found.costs, found.right_hand_sides, found.bounds, found.quadratic});
    rest[PARTS - 1] = found.quadratic;
    found.verdict_on_rest = verdict_on(rest);
    LPS_EXPORT(diagnosis, found, reserved);
    return LPSCALE_OK;
}
