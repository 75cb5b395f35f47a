#include "hazards.h"

#define WIDE 1e5

double *lps_least_entries(lps_arena *arena, const lpscale_model *lp)
{
    double *least = lps_take(arena, lp->rows, sizeof *least);
    for (int64_t i = 0; least && i < lp->rows; i++) least[i] = INFINITY;
    for (int64_t k = 0; least && k < lp->offsets[lp->columns]; k++)
        if (fabs(lp->values[k]) < least[lp->indices[k]])
            least[lp->indices[k]] = fabs(lp->values[k]);
    /* Beside an entry that no solver sees, the row's tolerance is what counts. */
    for (int64_t i = 0; least && i < lp->rows; i++) least[i] = fmax(least[i], 1 / 16.0);
    return least;
}

bool lps_find_hazard(lps_scaled_lp scaled_lp, double objective, lps_hazard *hazard)
{
    const lpscale_model *lp = scaled_lp.lp;
    lps_arena arena = {0};
    const double *least = lps_least_entries(&arena, lp);
    lpscale_place worst = {-1, -1, 0};
    double size = fmax(1, fabs(objective * scaled_lp.objective - scaled_lp.constant));
    for (int64_t j = 0; least && j < lp->columns; j++) {
        if (!(lp->kinds[j] & LPSCALE_INTEGER) || lp->column_lower[j] == lp->column_upper[j])
            continue;
        if (!isnan(objective) && fabs(lp->cost[j]) > worst.value * size)
            worst = (lpscale_place){-1, j, fabs(lp->cost[j]) / size};
        for (int64_t k = lp->offsets[j]; k < lp->offsets[j + 1]; k++) {
            int64_t i = lp->indices[k];
            bool binds = isfinite(lp->row_lower[i]) || isfinite(lp->row_upper[i]);
            if (binds && fabs(lp->values[k]) > worst.value * least[i])
                worst = (lpscale_place){i, j, fabs(lp->values[k]) / least[i]};
        }
    }
    *hazard = (lps_hazard){worst.value >= LPS_HUGE_RATIO, worst};
    bool has_room = !arena.is_exhausted;
    lps_free_arena(&arena);
    return has_room;
}

lpscale_place lps_largest_integer_entry(const lpscale_model *lp)
{
    lpscale_place largest = {-1, -1, 0};
    for (int64_t j = 0; j < lp->columns; j++) {
        bool is_open = lp->column_lower[j] < lp->column_upper[j];
        if (!(lp->kinds[j] & LPSCALE_INTEGER) || !is_open) continue;
        for (int64_t k = lp->offsets[j]; k < lp->offsets[j + 1]; k++)
            if (fabs(lp->values[k]) > largest.value)
                largest = (lpscale_place){lp->indices[k], j, fabs(lp->values[k])};
    }
    return largest;
}

static bool is_any_wide(const double *numbers, int64_t count)
{
    for (int64_t k = 0; numbers && k < count; k++) {
        double size = fabs(numbers[k]);
        if (size != 0 && isfinite(size) && (size >= WIDE || size <= 1 / WIDE)) return true;
    }
    return false;
}

bool lps_has_wide_numbers(const lpscale_model *model, const double *x)
{
    return is_any_wide(model->values, model->offsets[model->columns]) ||
           is_any_wide(model->cost, model->columns) || is_any_wide(model->row_lower, model->rows) ||
           is_any_wide(model->row_upper, model->rows) || is_any_wide(x, model->columns);
}
