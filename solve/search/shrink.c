/* In a row a'x + M z <= b with an integer z, the row is tightest at one bound t of z. One step away
 * from t, it is looser by |M|. If its activity can pass b by at most `need`, then |M| = need
 * already switches it off. So M is replaced, and b is shifted to keep the row as it is at z = t. */
#include "shrink.h"

#include "problems.h"
#include "solve/evaluation.h"
#include "solve/propagation.h"
#include "solve/rounding.h"

#define WORTHWHILE 4      /* an entry that is fewer times what is needed stays */
#define CUTOFF_SLACK 1e-9 /* of the objective, so that the point itself stays in the region */

lpscale_model *lps_region_of(lps_arena *arena, const lpscale_model *model, double objective)
{
    const lpscale_model *lp = lps_relaxation(arena, model);
    if (!lp) return NULL;
    if (!isnan(objective) && !model->parts.objective_terms) {
        double slack = CUTOFF_SLACK * (fabs(objective) + fabs(model->constant));
        lp = lps_with_cutoff(arena, lp, objective + lps_sense_of(model) * slack);
        if (!lp) return NULL;
    }
    lpscale_model *region = lps_without_objective(arena, lp);
    if (!region) return NULL;
    for (int64_t j = 0; j < model->columns; j++)
        region->kinds[j] = model->kinds[j] & LPSCALE_INTEGER;
    return region;
}

lpscale_model *lps_region_by_bounds(lps_arena *arena, const lpscale_model *model)
{
    lpscale_model *region = lps_region_of(arena, model, NAN);
    if (!region) return NULL;
    if (!lps_propagate_bounds(arena, region)) return NULL;
    return region;
}

/* ---- What a row needs ------------------------------------------------------------------------ */

/* Up to three significant digits, and from WHOLE_FROM on to a whole number. */
static double rounded_up(double need)
{
    enum { DIGITS = 3, WHOLE_FROM = 8 };
    if (!(need > 0) || isinf(need)) return need;
    double last_place = floor(log10(need)) - (DIGITS - 1); /* as a power of ten */
    double scale = pow(10, fabs(last_place));
    if (last_place >= 0) return ceil(need / scale) * scale;
    if (need >= WHOLE_FROM) return ceil(need);
    return ceil(need * scale) / scale;
}

/* The range of a row's activity, and how far the rounding of its entries could widen that. */
typedef struct {
    lps_sum least, greatest;
    double rounding;
} activity;

static void add_term(activity *row, double a, double lower, double upper)
{
    lps_add_product(&row->least, a, a > 0 ? lower : upper);
    lps_add_product(&row->greatest, a, a > 0 ? upper : lower);
    double farthest = fmax(isinf(lower) ? 0 : fabs(lower), isinf(upper) ? 0 : fabs(upper));
    row->rounding += lps_rounding_of(a) * farthest;
}

/* need = max(greatest - upper, lower - least), with a margin for rounding. */
static double need_of(const lpscale_model *model, int64_t i, activity row)
{
    double lower = model->row_lower[i];
    double upper = model->row_upper[i];
    if (lps_role_of(model, i) || lower == upper || (isinf(lower) && isinf(upper))) return INFINITY;
    double above = -INFINITY;
    double below = -INFINITY;
    if (isfinite(upper)) above = lps_excess(row.greatest, upper) + lps_rounding_of(upper);
    if (isfinite(lower)) below = -lps_excess(row.least, lower) + lps_rounding_of(lower);
    if (isnan(above) || isnan(below)) return INFINITY;
    return rounded_up(fmax(above, below) + row.rounding);
}

/* An integer column with an entry from `large` on counts there with all the values that a modeller
 * may have written the row for: its own bounds, and 0 and 1. */
static double *find_needs(lps_arena *arena, const lpscale_model *model, const lpscale_model *region,
                          double large)
{
    activity *rows;
    double *need;
    if (!LPS_TAKE(arena, rows, model->rows)) return NULL;
    if (!LPS_TAKE(arena, need, model->rows)) return NULL;
    for (int64_t j = 0; j < model->columns; j++) {
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            activity *row = &rows[model->indices[k]];
            double a = model->values[k];
            if (model->kinds[j] == LPSCALE_INTEGER && fabs(a) >= large)
                add_term(row, a, fmin(model->column_lower[j], 0), fmax(model->column_upper[j], 1));
            else
                add_term(row, a, region->column_lower[j], region->column_upper[j]);
        }
    }
    for (int64_t i = 0; i < model->rows; i++) need[i] = need_of(model, i, rows[i]);
    return need;
}

double *lps_needed_ms(lps_arena *arena, const lpscale_model *model, const lpscale_model *region)
{
    return find_needs(arena, model, region, INFINITY);
}

/* By row. No M is made smaller than this, since that would only widen the row's range again. */
static double *smallest_entries(lps_arena *arena, const lpscale_model *lp)
{
    double *smallest;
    if (!LPS_TAKE(arena, smallest, lp->rows)) return NULL;
    for (int64_t k = 0; k < lp->offsets[lp->columns]; k++) {
        double *own = &smallest[lp->indices[k]];
        if (*own == 0 || fabs(lp->values[k]) < *own) *own = fabs(lp->values[k]);
    }
    return smallest;
}

/* A modeller changes M where it is written: in x <= M z once, and in x + M z <= M twice. That keeps
 * the row as it is where M drops out of it, even if other rows force z away from there. */
double *lps_enough_for_modeller(lps_arena *arena, const lpscale_model *model,
                                const lpscale_model *region, double large)
{
    int64_t entries = model->offsets[model->columns];
    const double *need = find_needs(arena, model, region, large);
    const double *smallest = smallest_entries(arena, model);
    double *enough = lps_take(arena, entries, sizeof *enough);
    if (!need || !smallest || !enough) return NULL;
    for (int64_t k = 0; k < entries; k++) {
        int64_t i = model->indices[k];
        double size = fabs(model->values[k]);
        double most = fmax(need[i], smallest[i]);
        bool never_drops_out = need[i] < -size / 2; /* as in x + M z <= 3 M */
        bool can_shrink = size > WORTHWHILE * most && !never_drops_out;
        enough[k] = can_shrink ? most : size;
    }
    return enough;
}

/* ---- The tighter problem --------------------------------------------------------------------- */

/* bound + (new - old) t, without the cancellation. */
static double shifted(double bound, double old, double new, double tightest)
{
    if (isinf(bound)) return bound;
    lps_sum sum = {.value = bound};
    lps_add_product(&sum, -old, tightest);
    lps_add_product(&sum, new, tightest);
    return sum.value;
}

static void shrink_entry(lpscale_model *lp, int64_t j, int64_t k, double most)
{
    int64_t i = lp->indices[k];
    double a = lp->values[k];
    if (!(fabs(a) > WORTHWHILE * most)) return;

    /* The t for each bound of the row: the bound of the column at which that is tightest. */
    double for_upper = a > 0 ? lp->column_upper[j] : lp->column_lower[j];
    double for_lower = a > 0 ? lp->column_lower[j] : lp->column_upper[j];
    if (isfinite(lp->row_upper[i]) && isinf(for_upper)) return;
    if (isfinite(lp->row_lower[i]) && isinf(for_lower)) return;
    lp->values[k] = copysign(most, a);
    lp->row_upper[i] = shifted(lp->row_upper[i], a, lp->values[k], for_upper);
    lp->row_lower[i] = shifted(lp->row_lower[i], a, lp->values[k], for_lower);
}

static void take_bounds(lpscale_model *lp, const lpscale_model *region, int64_t j)
{
    double lower = region->column_lower[j];
    double upper = region->column_upper[j];
    if (lp->kinds[j] == LPSCALE_INTEGER) {
        lp->column_lower[j] = lower;
        lp->column_upper[j] = upper;
        if (lower == 0 && upper == 0) lp->cost[j] = 0; /* a huge one would be a hazard */
    }
    /* The upper bound of a semicontinuous column is the M that a solver makes of it. */
    if (lp->kinds[j] & LPSCALE_SEMICONTINUOUS && upper > 0 &&
        WORTHWHILE * upper < lp->column_upper[j])
        lp->column_upper[j] = fmax(rounded_up(upper), lp->column_lower[j]);
}

lpscale_model *lps_shrink_ms(lps_arena *arena, const lpscale_model *model,
                             const lpscale_model *region, const double *most)
{
    if (!most) return NULL;
    lpscale_model *lp = lps_copy_all(arena, model, 0, 0);
    const double *smallest = smallest_entries(arena, model);
    if (!lp || !smallest) return NULL;
    for (int64_t j = 0; j < lp->columns; j++) {
        take_bounds(lp, region, j);
        if (lp->kinds[j] != LPSCALE_INTEGER) continue;
        for (int64_t k = lp->offsets[j]; k < lp->offsets[j + 1]; k++) {
            int64_t i = lp->indices[k];
            shrink_entry(lp, j, k, fmax(most[i], smallest[i]));
        }
    }
    return lps_published(lp);
}
