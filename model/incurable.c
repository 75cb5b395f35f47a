/* docs/command.md states these rules for users. */
#include "incurable.h"

#include "core/magnitudes.h"
#include "exponents.h"
#include "round_off.h"
#include "solver_limits.h"

#include <stdlib.h>

/* From about here on, the tolerance on integrality lets a whole unit through. */
#define BIG_M (1 / LPS_INTEGER_TOLERANCE * 0.999)

/* A loose limit reaches all three of these. */
#define LOOSE 1e8
#define LOOSE_OVER_BINDING 1e2 /* times the largest binding limit */
#define LOOSE_OVER_TYPICAL 1e4 /* times a typical limit */

/* Penalties are costs from about this size on that lie above a gap in the costs. */
#define PENALTY 1e4
enum { PENALTY_GAP = 16 }; /* in binary exponents */

/* The worst case of round-off is the smallest, and that of any other kind the largest. */
static void note(lpscale_diagnosis *found, lpscale_ailment kind, lpscale_place place)
{
    lpscale_finding *finding = &found->incurable[kind];
    double magnitude = fabs(place.value);
    double worst = fabs(finding->worst.value);
    bool is_worse = kind == LPSCALE_ROUND_OFF ? magnitude < worst : magnitude > worst;
    if (finding->count == 0 || is_worse) finding->worst = place;
    finding->count++;
}

/* ---- Entries --------------------------------------------------------------------------------- */

static bool is_big_m(const lpscale_model *model, int64_t j, double magnitude,
                     const lpscale_magnitudes *row)
{
    if (magnitude < BIG_M) return false;
    if (model->kinds[j] & LPSCALE_INTEGER) return true;

    /* A column from 0 to 1 is often a switch whose integrality was relaxed. */
    bool is_from_0_to_1 = model->column_lower[j] == 0 && model->column_upper[j] == 1;
    return is_from_0_to_1 && magnitude >= BIG_M * row->min;
}

/* No solver sees it, and it is tiny beside both its row and its column; see core/level.h. */
static bool is_round_off_entry(double magnitude, const lpscale_magnitudes *row,
                               const lpscale_magnitudes *column)
{
    if (magnitude > LPS_HIGHS_DROPS) return false;
    int row_cutoff = cutoff_of(row->count > 1, lps_level_of(row->max));
    int column_cutoff = cutoff_of(column->count > 1, lps_level_of(column->max));
    return is_round_off(lps_level_of(magnitude), column_cutoff, row_cutoff);
}

/* `rows` is work space that starts as zeros. */
static void examine_entries(const lpscale_model *model, lpscale_magnitudes *rows,
                            lpscale_diagnosis *found, lpscale_magnitudes *rest)
{
    for (int64_t k = 0; k < model->offsets[model->columns]; k++)
        lps_widen(&rows[model->indices[k]], fabs(model->values[k]));

    for (int64_t j = 0; j < model->columns; j++) {
        lpscale_magnitudes column = {0};
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            lps_widen(&column, fabs(model->values[k]));
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            lpscale_place entry = {model->indices[k], j, model->values[k]};
            const lpscale_magnitudes *row = &rows[entry.row];
            double magnitude = fabs(entry.value);
            if (is_big_m(model, j, magnitude, row))
                note(found, LPSCALE_BIG_M, entry);
            else if (is_round_off_entry(magnitude, row, &column))
                note(found, LPSCALE_ROUND_OFF, entry);
            else
                lps_widen(rest, magnitude);
        }
    }
}

/* ---- Limits, which are right-hand sides and bounds ------------------------------------------- */

typedef struct {
    lpscale_place place; /* its value is 0 if there is no limit */
    bool is_binding;     /* it keeps its line away from 0 */
} limit;

static int64_t count_limits(const lpscale_model *model)
{
    return 2 * (model->rows + model->columns);
}

/* A line's lower limit has the number 2 * line, and its upper limit the next. */
static limit limit_at(const lpscale_model *model, int64_t number)
{
    int64_t line = number / 2;
    bool is_upper = number % 2 == 1;
    double lower = lps_lower_of(model, line);
    double upper = lps_upper_of(model, line);
    double value = is_upper ? upper : lower;
    bool is_binding = is_upper ? upper < 0 : lower > 0;

    /* Of two equal limits, only the binding one counts. */
    if (isinf(value) || (lower == upper && !is_binding)) value = 0;
    return (limit){.place = lps_place_of(model, line, value), .is_binding = is_binding};
}

static double largest_binding_of(const lpscale_model *model)
{
    double largest = 0;
    for (int64_t number = 0; number < count_limits(model); number++) {
        limit own = limit_at(model, number);
        if (own.is_binding) largest = fmax(largest, fabs(own.place.value));
    }
    return largest;
}

/* About the geometric mean of the limits that are neither tiny nor perhaps loose; 0 without any. */
static double typical_limit(const lpscale_model *model)
{
    double log_sum = 0;
    double count = 0;
    for (int64_t number = 0; number < count_limits(model); number++) {
        limit own = limit_at(model, number);
        double magnitude = fabs(own.place.value);
        bool may_be_loose = !own.is_binding && magnitude >= LOOSE;
        if (magnitude <= LPS_HIGHS_DROPS || may_be_loose) continue;
        log_sum += ilogb(magnitude);
        count++;
    }
    return count > 0 ? exp2(log_sum / count) : 0;
}

static void examine_limits(const lpscale_model *model, lpscale_diagnosis *found,
                           lps_model_magnitudes *rest)
{
    double largest = fmax(found->right_hand_sides.max, found->bounds.max);
    double largest_binding = largest_binding_of(model);
    double least_loose = fmax(LOOSE, LOOSE_OVER_BINDING * largest_binding);
    least_loose = fmax(least_loose, LOOSE_OVER_TYPICAL * typical_limit(model));

    for (int64_t number = 0; number < count_limits(model); number++) {
        limit own = limit_at(model, number);
        double magnitude = fabs(own.place.value);
        if (magnitude == 0) continue;
        if (magnitude >= least_loose)
            note(found, LPSCALE_LOOSE_BOUND, own.place);
        else if (lps_is_round_off(magnitude, largest, own.is_binding ? largest_binding : largest))
            note(found, LPSCALE_ROUND_OFF, own.place);
        else if (own.place.row >= 0)
            lps_widen(&rest->right_hand_sides, magnitude);
        else
            lps_widen(&rest->bounds, magnitude);
    }
}

/* ---- Costs ----------------------------------------------------------------------------------- */

/* The size from which a cost is a penalty; infinity if none is. */
static double least_penalty(const lpscale_model *model, double largest)
{
    lps_exponents costs = {0};
    for (int64_t j = 0; j < model->columns; j++)
        if (model->cost[j] != 0 && !lps_is_round_off(model->cost[j], largest, largest))
            lps_add_exponent(&costs, ilogb(model->cost[j]));
    lps_finish_exponents(&costs);

    /* Go up through the exponents that occur, to the first wide gap that ends high enough. */
    int previous = costs.least;
    for (int exponent = costs.least; exponent <= costs.most; exponent++) {
        if (lps_count_of(&costs, exponent) == 0) continue;
        if (exponent - previous >= PENALTY_GAP && ldexp(1, exponent + 1) > PENALTY)
            return ldexp(1, exponent);
        previous = exponent;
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
                        lps_model_magnitudes *rest)
{
    lpscale_magnitudes *rows = lps_allocate_zeros(model->rows, sizeof *rows);
    if (!rows) return false;
    for (int k = 0; k < LPSCALE_MOST_AILMENTS; k++)
        found->incurable[k] = (lpscale_finding){.worst = {.row = -1, .column = -1}};
    *rest = (lps_model_magnitudes){.quadratic = found->quadratic}; /* no term is incurable */
    examine_entries(model, rows, found, &rest->matrix);
    examine_costs(model, found, &rest->costs);
    examine_limits(model, found, rest);
    free(rows);
    return true;
}
