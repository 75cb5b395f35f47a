#include "hazards.h"

#include "solve/evaluation.h"

#define WIDE 1e5                 /* a magnitude from this on, or up to its inverse, is far from 1 */
#define LEAST_THAT_COUNTS 0.0625 /* beside a smaller entry, the row's tolerance is what counts */

static bool is_open_integer(const lpscale_model *lp, int64_t j)
{
    return lp->kinds[j] & LPSCALE_INTEGER && lp->column_lower[j] != lp->column_upper[j];
}

double *lps_least_entries(lps_arena *arena, const lpscale_model *lp)
{
    double *least;
    if (!LPS_TAKE(arena, least, lp->rows)) return NULL;
    for (int64_t i = 0; i < lp->rows; i++) least[i] = INFINITY;
    for (int64_t k = 0; k < lp->offsets[lp->columns]; k++) {
        double size = fabs(lp->values[k]);
        if (size < least[lp->indices[k]]) least[lp->indices[k]] = size;
    }
    for (int64_t i = 0; i < lp->rows; i++) least[i] = fmax(least[i], LEAST_THAT_COUNTS);
    return least;
}

static lpscale_place worst_ratio(const lpscale_model *lp, const double *least, double objective)
{
    lpscale_place worst = LPS_NOWHERE;
    double size = fmax(1, fabs(objective));
    for (int64_t j = 0; j < lp->columns; j++) {
        if (!is_open_integer(lp, j)) continue;
        if (!isnan(objective) && fabs(lp->cost[j]) > worst.value * size)
            worst = (lpscale_place){.row = -1, .column = j, .value = fabs(lp->cost[j]) / size};
        for (int64_t k = lp->offsets[j]; k < lp->offsets[j + 1]; k++) {
            int64_t i = lp->indices[k];
            double entry = fabs(lp->values[k]);
            bool binds = isfinite(lp->row_lower[i]) || isfinite(lp->row_upper[i]);
            if (binds && entry > worst.value * least[i])
                worst = (lpscale_place){.row = i, .column = j, .value = entry / least[i]};
        }
    }
    return worst;
}

bool lps_find_hazard(lps_scaled_lp scaled_lp, double objective, lpscale_place *hazard)
{
    lps_arena arena = {0};
    const double *least = lps_least_entries(&arena, scaled_lp.lp);
    bool has_room = least != NULL;
    double scaled_objective = objective * scaled_lp.objective_factor - scaled_lp.constant;
    if (has_room) *hazard = worst_ratio(scaled_lp.lp, least, scaled_objective);
    lps_free_arena(&arena);
    return has_room;
}

lpscale_place lps_largest_integer_entry(const lpscale_model *lp)
{
    lpscale_place largest = LPS_NOWHERE;
    for (int64_t j = 0; j < lp->columns; j++) {
        if (!is_open_integer(lp, j)) continue;
        for (int64_t k = lp->offsets[j]; k < lp->offsets[j + 1]; k++) {
            double entry = fabs(lp->values[k]);
            if (entry > largest.value)
                largest = (lpscale_place){.row = lp->indices[k], .column = j, .value = entry};
        }
    }
    return largest;
}

static bool is_any_wide(const double *numbers, int64_t count)
{
    for (int64_t k = 0; k < count; k++) {
        double size = fabs(numbers[k]);
        if (size != 0 && isfinite(size) && (size >= WIDE || size <= 1 / WIDE)) return true;
    }
    return false;
}

bool lps_has_wide_numbers(const lpscale_model *model, const double *x)
{
    return is_any_wide(model->values, model->offsets[model->columns]) ||
           is_any_wide(model->cost, model->columns) || is_any_wide(model->row_lower, model->rows) ||
           is_any_wide(model->row_upper, model->rows) || (x && is_any_wide(x, model->columns));
}

/* ---- Sound numbers --------------------------------------------------------------------------- */

/* docs/evidence.md shows where solvers begin to err. */
#define LEAST_ENTRY 1e-4
#define LARGEST_ENTRY 3e4
#define LEAST_COST 1e-3
#define LARGEST_COST 1e9
#define LARGEST_SIDE 1e7

static bool are_within(const double *numbers, int64_t count, double least, double largest)
{
    for (int64_t k = 0; k < count; k++) {
        double size = fabs(numbers[k]);
        if (size != 0 && isfinite(size) && (size < least || size > largest)) return false;
    }
    return true;
}

static bool has_sound_costs(const lpscale_model *lp, double factor)
{
    return lp->parts.objective_terms == 0 &&
           are_within(lp->cost, lp->columns, factor * LEAST_COST, factor * LARGEST_COST);
}

bool lps_has_sound_costs(lps_scaled_lp scaled_lp)
{
    return has_sound_costs(scaled_lp.lp, fabs(scaled_lp.objective_factor));
}

/* A few tiny sides are common, and the check of the point sees it if they matter. */
bool lps_is_sound(const lpscale_model *model)
{
    return model->parts.term_count == 0 && has_sound_costs(model, 1) &&
           are_within(model->values, model->offsets[model->columns], LEAST_ENTRY, LARGEST_ENTRY) &&
           are_within(model->row_lower, model->rows, 0, LARGEST_SIDE) &&
           are_within(model->row_upper, model->rows, 0, LARGEST_SIDE);
}
