/* Does a point hold? */
#include "examine.h"
#include "model/extensions/quadratic.h"
#include "model/extensions/sets.h"
#include "model/round_off.h"
#include "model/solver_limits.h"
#include "noise.h"

/* A violation must be small beside the line's own terms. It must also be small in the user's units,
 * as any solver demands, unless it is the round-off of those terms. So beyond round-off, a line's
 * size counts only up to 1, or up to what makes a tight tolerance as strict as solvers are. */
static double relative_violation(lps_standard standard, double violation, double size)
{
    if (violation == 0 || isinf(violation)) return violation;
    if (violation <= standard.precision * size) return fmin(violation / size, standard.tolerance);
    return violation / fmin(size, fmax(1, LPS_TOLERANCE / standard.tolerance));
}

/* Moves the values onto their bounds, since a large entry turns a slight excess into much. */
static void examine_columns(const lps_noise *noise, lps_standard standard, lps_sum *point,
                            lpscale_judgement *found)
{
    const lpscale_model *model = noise->model;
    double *x = noise->value;
    lps_evaluate_point(model, x, point);
    for (int64_t j = 0, line = model->rows; j < model->columns; j++, line++) {
        double nearest = lps_nearest_allowed(model, point, line),
               violation = relative_violation(standard, lps_violation_of(model, point, line),
                                              fmax(fabs(nearest), noise->reach[j]));
        lps_keep_worst(model, &found->bound, line, violation);
        if (violation <= standard.tolerance && !(model->kinds[j] & LPSCALE_INTEGER)) x[j] = nearest;
        noise->is_noise[j] &= model->kinds[j] & LPSCALE_SEMICONTINUOUS ||
                              (model->column_lower[j] <= 0 && model->column_upper[j] >= 0);
    }
    for (lpscale_place extra; (extra = lps_set_violation(&model->parts, x)).value > 0;) {
        double violation = relative_violation(standard, extra.value, noise->reach[extra.column]);
        lps_keep_worst(model, &found->set, model->rows + extra.column, violation);
        if (violation > standard.tolerance) break;
        for (int64_t k = 0; k < model->parts.member_count; k++) {
            int64_t j = model->parts.members[k].column;
            if (j == extra.column || (noise->is_noise[j] && fabs(x[j]) <= extra.value)) x[j] = 0;
        }
    }
}

/* The rows in which some term is not a whole number of an integer column. */
static bool *find_fractional_rows(lps_arena *arena, const lpscale_model *model)
{
    bool *is_fractional;
    if (!LPS_TAKE(arena, is_fractional, model->rows)) return NULL;
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            is_fractional[model->indices[k]] |=
                !(model->kinds[j] & LPSCALE_INTEGER) || model->values[k] != round(model->values[k]);
    return is_fractional;
}

static double examine_rows(const lps_noise *noise, lps_standard standard, const bool *is_fractional,
                           const lps_sum *point, lpscale_place *worst)
{
    const lpscale_model *model = noise->model;
    *worst = LPS_NOWHERE;
    double largest = 0, unitless = 0;
    for (int64_t line = 0; line < model->rows + model->columns; line++)
        largest = fmax(largest, fabs(point[line].value));
    for (int64_t i = 0; i < model->rows; i++) {
        double side = lps_nearest_allowed(model, point, i),
               violation = lps_violation_of(model, point, i);
        if (lps_is_round_off(side, largest, 0)) violation = fmax(0, violation - fabs(side));
        bool is_exact = !is_fractional[i] && violation >= 1 && !lps_role_of(model, i);
        double size = fmax(point[i].size, fabs(side)),
               relative = is_exact ? violation : relative_violation(standard, violation, size);
        lps_keep_worst(model, worst, i, relative);
        if (violation > 0) unitless = fmax(unitless, violation / size);
        noise->is_violated[i] = relative > standard.tolerance && violation <= LPS_TOLERANCE;
    }
    return unitless;
}

/* At the tip of a cone all terms should be 0, and values are only as small as the roots of noise.
 */
static bool drop_noise_in_terms(const lps_noise *noise, lpscale_place worst, double tolerance)
{
    const double root_of_noise = 1e-3;
    const lps_parts *parts = &noise->model->parts;
    if (worst.value <= tolerance) return false;
    const lpscale_term *first = lps_first_term(parts, worst.row), *end = first;
    bool has_changed = false;
    for (; lps_is_term_of(parts, end, worst.row); end++)
        if (fabs(noise->value[end->first] * noise->value[end->second]) >
            root_of_noise * noise->reach[end->first] * root_of_noise * noise->reach[end->second])
            return false;
    for (const lpscale_term *term = first; term != end; term++)
        for (int64_t j = term->first, k = 0; k < 2; j = term->second, k++) {
            if (noise->value[j] == 0 || fabs(noise->value[j]) > root_of_noise * noise->reach[j] ||
                noise->model->column_lower[j] > 0 || noise->model->column_upper[j] < 0)
                continue;
            noise->value[j] = 0;
            has_changed = true;
        }
    return has_changed;
}

double lps_examine_point(lps_arena *arena, const lpscale_model *model, lps_standard standard,
                         double *x, lpscale_judgement *found)
{
    found->row = found->bound = found->integrality = found->set = LPS_NOWHERE;
    /* Integers are rounded first, since a big M turns what is nearly 0 into a large amount. */
    for (int64_t j = 0; j < model->columns; j++) {
        if (!(model->kinds[j] & LPSCALE_INTEGER)) continue;
        lps_keep_worst(model, &found->integrality, model->rows + j, fabs(x[j] - round(x[j])));
        x[j] = round(x[j]) + 0.0;
    }
    lps_noise noise;
    lps_sum *point;
    const bool *is_fractional = find_fractional_rows(arena, model);
    if (!is_fractional || !LPS_TAKE(arena, point, model->rows + model->columns) ||
        !lps_find_noise(arena, model, false, x, &noise))
        return INFINITY;

    double unitless;
    examine_columns(&noise, standard, point, found);
    for (int round = 0;; round++) {
        lps_evaluate_point(model, x, point);
        unitless = examine_rows(&noise, standard, is_fractional, point, &found->row);
        if (round == LPS_NOISE_ROUNDS) break;
        if (!lps_drop_noise(&noise) && !drop_noise_in_terms(&noise, found->row, standard.tolerance))
            break;
    }
    found->objective = lps_excess(lps_objective_at(model, x), -model->constant);
    found->is_feasible =
        fmax(fmax(found->row.value, found->bound.value), found->set.value) <= standard.tolerance &&
        found->integrality.value <= fmax(standard.tolerance, LPS_INTEGER_TOLERANCE);
    return unitless;
}
