/* Do rays prove a model infeasible or unbounded? A ray has no units, so only round-off is allowed.
 */
#include "examine.h"
#include "noise.h"
#include "problems.h"

/* Farkas: with d = -A'y, every x has y'Ax + d'x = 0. If the sides and bounds keep that sum above 0,
 * no x is within them. */
static bool contradicts(const lps_noise *noise, lps_sum *multipliers, lpscale_place *conflict,
                        int64_t *count)
{
    const lpscale_model *model = noise->model;
    lps_sum least = {0};
    bool is_bounded = true;
    lps_evaluate_duals(model, NULL, noise->value, multipliers);
    *count = 0;
    for (int64_t line = 0; line < model->rows + model->columns; line++) {
        lps_sum multiplier = multipliers[line];
        double side = lps_side_pushed(model, line, multiplier.value);
        bool is_zero = fabs(multiplier.value) <= LPS_ROUND_OFF * multiplier.size;
        if (line >= model->rows) noise->is_violated[line - model->rows] = !is_zero && isinf(side);
        if (is_zero) continue;
        is_bounded &= !isinf(side);
        lps_add_product(&least, multiplier.value, side);
        conflict[(*count)++] = lps_place_of(model, line, side);
    }
    return is_bounded && least.value > LPS_ROUND_OFF * least.size;
}

bool lps_proves_infeasible(lps_arena *arena, const lpscale_model *model, double *y,
                           lpscale_place *conflict, int64_t *count)
{
    lpscale_model *relaxed = lps_constraints_alone(arena, model);
    lps_sum *multipliers;
    lps_noise noise;
    if (!relaxed || !LPS_TAKE(arena, multipliers, model->rows + model->columns)) return false;
    for (int64_t i = 0; i < model->rows; i++)
        if (isinf(lps_side_pushed(relaxed, i, y[i]))) y[i] = 0;
    double *given = lps_take_copy(arena, y, model->rows, 0, sizeof *y);
    if (!given || !lps_find_noise(arena, relaxed, true, y, &noise)) return false;

    /* Without any noise the conflict is smallest. But small multipliers may be needed. */
    for (int64_t i = 0; i < model->rows; i++) y[i] = noise.is_noise[i] ? 0 : y[i];
    if (contradicts(&noise, multipliers, conflict, count)) return true;
    memcpy(y, given, (size_t)model->rows * sizeof *y);
    /* A column that is left over against no bound spoils the proof, so its rows can only go. */
    for (int64_t i = 0; i < model->rows; i++) noise.is_noise[i] = true;
    for (int round = 0; round < LPS_NOISE_ROUNDS; round++) {
        if (contradicts(&noise, multipliers, conflict, count)) return true;
        if (!lps_drop_noise(&noise)) break;
    }
    *count = 0;
    return false;
}

bool lps_proves_unbounded(lps_arena *arena, const lpscale_model *model, double *ray)
{
    const lpscale_model *cone = lps_recession_cone(arena, model, INFINITY);
    if (!cone) return false;
    for (int64_t j = 0; j < model->columns; j++)
        ray[j] = fmin(fmax(ray[j], cone->column_lower[j]), cone->column_upper[j]);
    lpscale_judgement found = {0};
    lps_examine_point(arena, cone, (lps_standard){LPS_ROUND_OFF, LPS_ROUND_OFF}, ray, &found);
    lps_sum slope = lps_objective_at(cone, ray);
    /* Well above the round-off that the rows were allowed, which could pay for as much. */
    return found.is_feasible &&
           (model->maximize ? slope.value : -slope.value) > 16 * LPS_ROUND_OFF * slope.size;
}
