#include "shrink.h"

#include "problems.h"
#include "verify/propagation.h"
#include "verify/rounding.h"
#include "verify/sum.h"

#define WORTHWHILE 4 /* an entry that is fewer times what is needed stays */

lpscale_model *lps_region_of(lps_arena *arena, const lpscale_model *model, double objective)
{
    lpscale_model *region = lps_relaxation(arena, model);
    if (region && !isnan(objective) && !model->parts.objective_terms) {
        double slack = 1e-9 * (fabs(objective) + fabs(model->constant));
        region = lps_with_cutoff(arena, region, objective + (model->maximize ? -slack : slack));
    }
    for (int64_t j = 0; region && j < model->columns; j++)
        region->kinds[j] = model->kinds[j] & LPSCALE_INTEGER;
    return region;
}

/* Up to three significant digits, or to a whole number if that is less. */
static double rounded_up(double need)
{
    if (!(need > 0) || isinf(need)) return need;
    double power = floor(log10(need)) - 2, scale = pow(10, fabs(power));
    return power >= 0  ? ceil(need / scale) * scale
           : need >= 8 ? ceil(need)
                       : ceil(need * scale) / scale;
}

double *lps_needed_ms(lps_arena *arena, const lpscale_model *model, const lpscale_model *region)
{
    lps_sum *least, *greatest;
    double *need, *rounding;
    if (!LPS_TAKE(arena, least, model->rows) || !LPS_TAKE(arena, greatest, model->rows) ||
        !LPS_TAKE(arena, rounding, model->rows) || !LPS_TAKE(arena, need, model->rows))
        return NULL;
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            double a = model->values[k], lower = region->column_lower[j],
                   upper = region->column_upper[j];
            int64_t i = model->indices[k];
            lps_add_product(&least[i], a, a > 0 ? lower : upper);
            lps_add_product(&greatest[i], a, a > 0 ? upper : lower);
            rounding[i] += lps_rounding_of(a) *
                           fmax(isinf(lower) ? 0 : fabs(lower), isinf(upper) ? 0 : fabs(upper));
        }
    for (int64_t i = 0; i < model->rows; i++) {
        double lower = model->row_lower[i], upper = model->row_upper[i];
        double above = isinf(upper) ? -INFINITY
                                    : lps_excess(greatest[i], upper) + lps_rounding_of(upper),
               below =
                   isinf(lower) ? -INFINITY : -lps_excess(least[i], lower) + lps_rounding_of(lower);
        bool stays = lps_role_of(model, i) || lower == upper || isnan(above) || isnan(below) ||
                     (isinf(lower) && isinf(upper));
        need[i] = stays ? INFINITY : rounded_up(fmax(above, below) + rounding[i]);
    }
    return need;
}

/* A row is tightest at one bound of the column, and there it stays as it is. */
static double shifted(double bound, double change, double anchor)
{
    lps_sum sum = {bound};
    if (isfinite(bound)) lps_add_product(&sum, change, anchor);
    return sum.value;
}

static void shrink_entry(lpscale_model *lp, int64_t j, int64_t k, double most)
{
    int64_t i = lp->indices[k];
    double a = lp->values[k], for_upper = a > 0 ? lp->column_upper[j] : lp->column_lower[j],
           for_lower = a > 0 ? lp->column_lower[j] : lp->column_upper[j];
    if (!(fabs(a) > WORTHWHILE * most) || (isfinite(lp->row_upper[i]) && isinf(for_upper)) ||
        (isfinite(lp->row_lower[i]) && isinf(for_lower)))
        return;
    lp->values[k] = copysign(most, a);
    lp->row_upper[i] = shifted(shifted(lp->row_upper[i], -a, for_upper), lp->values[k], for_upper);
    lp->row_lower[i] = shifted(shifted(lp->row_lower[i], -a, for_lower), lp->values[k], for_lower);
}

static void take_bounds(lpscale_model *lp, const lpscale_model *region, int64_t j)
{
    double lower = region->column_lower[j], upper = region->column_upper[j];
    if (lp->kinds[j] == LPSCALE_INTEGER) {
        lp->column_lower[j] = lower;
        lp->column_upper[j] = upper;
        if (lower == 0 && upper == 0) lp->cost[j] = 0;
    } else if (lp->kinds[j] & LPSCALE_SEMICONTINUOUS && upper > 0 &&
               WORTHWHILE * upper < lp->column_upper[j]) {
        lp->column_upper[j] = fmax(rounded_up(upper), lp->column_lower[j]);
    }
}

lpscale_model *lps_shrink_ms(lps_arena *arena, const lpscale_model *model,
                             const lpscale_model *region, const double *most)
{
    lpscale_model *lp = most ? lps_copy_all(arena, model, 0, 0) : NULL;
    double *smallest;
    if (!lp || !LPS_TAKE(arena, smallest, lp->rows)) return NULL;
    for (int64_t k = 0; k < lp->offsets[lp->columns]; k++) {
        double *own = &smallest[lp->indices[k]];
        if (*own == 0 || fabs(lp->values[k]) < *own) *own = fabs(lp->values[k]);
    }
    for (int64_t j = 0; j < lp->columns; j++) {
        take_bounds(lp, region, j);
        for (int64_t k = lp->offsets[j]; lp->kinds[j] == LPSCALE_INTEGER && k < lp->offsets[j + 1];
             k++)
            shrink_entry(lp, j, k, fmax(most[lp->indices[k]], smallest[lp->indices[k]]));
    }
    return lps_published(lp);
}

const lpscale_model *lps_shrink_by_bounds(lps_arena *arena, const lpscale_model *model)
{
    lpscale_model *region = lps_region_of(arena, model, NAN);
    if (!region || !lps_propagate_bounds(arena, region)) return arena->is_exhausted ? NULL : model;
    return lps_shrink_ms(arena, model, region, lps_needed_ms(arena, model, region));
}
