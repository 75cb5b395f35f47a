/* docs/command.md states these rules for users. */
#include "incurable.h"

#include "core/magnitudes.h"
#include "exponents.h"
#include "round_off.h"
#include "solver_limits.h"

#include <stdlib.h>

/* From here on, the tolerance lets a whole unit through. */
#define BIG_M (1 / LPS_INTEGER_TOLERANCE * 0.999)
#define LOOSE 1e8
#define LOOSE_OVER_BINDING 1e2
#define LOOSE_OVER_TYPICAL 1e4
#define PENALTY 1e4
enum { PENALTY_GAP = 16 }; /* binary exponents without any cost */

static void note(lpscale_diagnosis *found, lpscale_ailment kind, lpscale_place place)
{
    lpscale_finding *finding = &found->incurable[kind];
    bool is_larger = fabs(place.value) > fabs(finding->worst.value);
    if (finding->count++ == 0 ||
        (kind == LPSCALE_ROUND_OFF ? fabs(place.value) < fabs(finding->worst.value) : is_larger))
        finding->worst = place;
}

/* A column from 0 to 1 is often a switch whose integrality was relaxed. */
static bool is_big_m(const lpscale_model *model, int64_t j, double magnitude,
                     const lpscale_magnitudes *row)
{
    bool is_switch =
        model->column_lower[j] == 0 && model->column_upper[j] == 1 && magnitude >= BIG_M * row->min;
    return magnitude >= BIG_M && (model->kinds[j] & LPSCALE_INTEGER || is_switch);
}

static void examine_entries(const lpscale_model *model, lpscale_magnitudes *rows,
                            lpscale_diagnosis *found, lpscale_magnitudes *rest)
{
    for (int64_t k = 0; k < model->offsets[model->columns]; k++)
        lps_widen(&rows[model->indices[k]], fabs(model->values[k]));
    for (int64_t j = 0; j < model->columns; j++) {
        double largest = 0;
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            largest = fmax(largest, fabs(model->values[k]));
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            lpscale_place entry = {model->indices[k], j, model->values[k]};
            const lpscale_magnitudes *row = &rows[entry.row];
            double magnitude = fabs(entry.value);
            int cutoff =
                    cutoff_of(model->offsets[j + 1] - model->offsets[j] > 1, lps_level_of(largest)),
                row_cutoff = cutoff_of(row->count > 1, lps_level_of(row->max));
            if (is_big_m(model, j, magnitude, row))
                note(found, LPSCALE_BIG_M, entry);
            else if (magnitude <= LPS_HIGHS_DROPS &&
                     is_round_off(lps_level_of(magnitude), cutoff, row_cutoff))
                note(found, LPSCALE_ROUND_OFF, entry);
            else
                lps_widen(rest, magnitude);
        }
    }
}

/* The right-hand side or bound with a number from 0 to twice the count of lines; 0 if there is
 * none. */
static lpscale_place limit_at(const lpscale_model *model, int64_t number, bool *is_binding)
{
    int64_t line = number / 2, j = line - model->rows;
    double lower = j < 0 ? model->row_lower[line] : model->column_lower[j],
           upper = j < 0 ? model->row_upper[line] : model->column_upper[j];
    double value = number % 2 ? upper : lower;
    *is_binding = number % 2 ? upper < 0 : lower > 0;
    if (isinf(value) || (lower == upper && !*is_binding)) value = 0;
    return (lpscale_place){j < 0 ? line : -1, j < 0 ? -1 : j, value};
}

static double largest_binding_of(const lpscale_model *model)
{
    double largest = 0;
    for (int64_t number = 0; number < 2 * (model->rows + model->columns); number++) {
        bool is_binding;
        double magnitude = fabs(limit_at(model, number, &is_binding).value);
        if (is_binding) largest = fmax(largest, magnitude);
    }
    return largest;
}

static double least_loose(const lpscale_model *model, double largest_binding)
{
    double log_sum = 0, count = 0;
    for (int64_t number = 0; number < 2 * (model->rows + model->columns); number++) {
        bool is_binding;
        double magnitude = fabs(limit_at(model, number, &is_binding).value);
        if (magnitude > LPS_HIGHS_DROPS && (is_binding || magnitude < LOOSE))
            log_sum += ilogb(magnitude), count++;
    }
    return fmax(LOOSE, fmax(LOOSE_OVER_BINDING * largest_binding,
                            count > 0 ? LOOSE_OVER_TYPICAL * exp2(log_sum / count) : 0));
}

/* `rest` has the right-hand sides, and then the bounds. */
static void examine_limits(const lpscale_model *model, lpscale_diagnosis *found,
                           lpscale_magnitudes *rest)
{
    double largest_binding = largest_binding_of(model), loose = least_loose(model, largest_binding),
           largest = fmax(found->right_hand_sides.max, found->bounds.max);
    for (int64_t number = 0; number < 2 * (model->rows + model->columns); number++) {
        bool is_binding;
        lpscale_place limit = limit_at(model, number, &is_binding);
        if (limit.value == 0) continue;
        if (fabs(limit.value) >= loose)
            note(found, LPSCALE_LOOSE_BOUND, limit);
        else if (lps_is_round_off(limit.value, largest, is_binding ? largest_binding : largest))
            note(found, LPSCALE_ROUND_OFF, limit);
        else
            lps_widen(&rest[limit.row < 0], fabs(limit.value));
    }
}

static double least_penalty(const lpscale_model *model, double largest)
{
    lps_exponents costs = {0};
    for (int64_t j = 0; j < model->columns; j++)
        if (model->cost[j] != 0 && !lps_is_round_off(model->cost[j], largest, largest))
            lps_add_exponent(&costs, ilogb(model->cost[j]));
    lps_finish_exponents(&costs);
    for (int exponent = costs.least, below = costs.least; exponent <= costs.most; exponent++) {
        if (!lps_count_of(&costs, exponent)) continue;
        if (exponent - below >= PENALTY_GAP && ldexp(2, exponent) > PENALTY)
            return ldexp(1, exponent);
        below = exponent;
    }
    return INFINITY;
}

static void examine_costs(const lpscale_model *model, lpscale_diagnosis *found,
                          lpscale_magnitudes *rest)
{
    double penalty = least_penalty(model, found->costs.max);
    for (int64_t j = 0; j < model->columns; j++) {
        lpscale_place cost = {-1, j, model->cost[j]};
        if (cost.value == 0) continue;
        if (fabs(cost.value) >= penalty)
            note(found, LPSCALE_PENALTY, cost);
        else if (lps_is_round_off(cost.value, found->costs.max, found->costs.max))
            note(found, LPSCALE_ROUND_OFF, cost);
        else
            lps_widen(rest, fabs(cost.value));
    }
}

bool lps_find_incurable(const lpscale_model *model, lpscale_diagnosis *found,
                        lpscale_magnitudes rest[4])
{
    lpscale_magnitudes *rows = lps_allocate_zeros(model->rows, sizeof *rows);
    if (!rows) return false;
    for (int k = 0; k < LPSCALE_MOST_AILMENTS; k++)
        found->incurable[k] = (lpscale_finding){0, {-1, -1, 0}};
    memset(rest, 0, 4 * sizeof *rest);
    examine_entries(model, rows, found, &rest[0]);
    examine_costs(model, found, &rest[1]);
    examine_limits(model, found, &rest[2]);
    free(rows);
    return true;
}
