#include "point.h"

#include "model/extensions/sets.h"
#include "model/round_off.h"
#include "model/solver_limits.h"

void lps_settle_choices(const lpscale_model *model, lps_standard standard, double *x,
                        lpscale_judgement *found)
{
    found->integrality = LPS_NOWHERE;
    for (int64_t j = 0; j < model->columns; j++) {
        if (model->kinds[j] & LPSCALE_INTEGER) {
            lps_keep_worst(model, &found->integrality, model->rows + j, fabs(x[j] - round(x[j])));
            x[j] = round(x[j]) + 0.0;
        }
        bool is_nearer_to_0 =
            fabs(x[j]) < fmax(model->column_lower[j] - x[j], x[j] - model->column_upper[j]);
        if (model->kinds[j] & LPSCALE_SEMICONTINUOUS && is_nearer_to_0 &&
            fabs(x[j]) <= standard.tolerance)
            x[j] = 0;
    }
    found->set = lps_set_violation(&model->parts, x);
    if (found->set.value == 0 || found->set.value > standard.tolerance) return;
    for (int64_t k = 0; k < model->parts.member_count; k++)
        if (fabs(x[model->parts.members[k].column]) <= found->set.value)
            x[model->parts.members[k].column] = 0;
}

/* A violation must be small beside the terms of its row. It must also be small in the user's units,
 * as any solver demands, unless it is the round-off of those terms. A size of 0 says that the terms
 * should all be 0, so that only the second demand is left. */
static double relative_violation(lps_standard standard, double violation, double size)
{
    if (violation == 0 || isinf(violation)) return violation;
    if (violation <= standard.precision * size) return fmin(violation / size, standard.tolerance);
    double largest_size = fmax(1, LPS_TOLERANCE / standard.tolerance);
    return violation / (size > 0 && size < largest_size ? size : largest_size);
}

/* 0 for one that is only round-off. */
static double size_of_bound(double bound, double largest_bound)
{
    return bound != 0 && lps_is_round_off(bound, largest_bound, 0) ? 0 : fabs(bound);
}

/* The value at which a column would weigh as much as the rest, in the row where it does so first.
 */
static double size_of_column(const lpscale_model *model, const lps_sum *exact, int64_t j)
{
    double least = INFINITY;
    for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
        if (exact[model->indices[k]].size > 0)
            least = fmin(least, exact[model->indices[k]].size / fabs(model->values[k]));
    return isinf(least) ? 0 : least;
}

void lps_measure_point(lps_arena *arena, const lpscale_model *model, lps_standard standard,
                       const double *exact, double *x, lpscale_judgement *found)
{
    lps_sum *point, *meant;
    found->row = found->bound = LPS_NOWHERE;
    if (!LPS_TAKE(arena, point, model->rows + model->columns) ||
        !LPS_TAKE(arena, meant, model->rows + model->columns))
        return;
    if (exact) lps_evaluate_point(model, exact, meant);
    double largest_bound = lps_largest_bound(model);
    /* The columns come first, since a large entry turns a slight excess into much. */
    for (int64_t j = 0, line = model->rows; j < model->columns; j++, line++) {
        point[line].value = x[j];
        double violation = lps_violation_of(model, point, line);
        if (violation == 0) continue;
        double nearest = lps_nearest_allowed(model, point, line);
        violation = relative_violation(
            standard, violation,
            size_of_bound(fmax(fabs(nearest), size_of_column(model, meant, j)), largest_bound));
        lps_keep_worst(model, &found->bound, line, violation);
        if (violation <= standard.tolerance && !(model->kinds[j] & LPSCALE_INTEGER)) x[j] = nearest;
    }
    lps_evaluate_point(model, x, point);
    for (int64_t i = 0; i < model->rows; i++) {
        double violation = lps_violation_of(model, point, i);
        if (violation == 0) continue;
        double bound = lps_nearest_allowed(model, point, i),
               size = size_of_bound(fmax(meant[i].size, fabs(bound)), largest_bound);
        if (size > 0 || point[i].size > 1) size = fmax(size, point[i].size);
        lps_keep_worst(model, &found->row, i, relative_violation(standard, violation, size));
    }
    found->objective = lps_excess(lps_objective_at(model, x), -model->constant);
    found->is_feasible =
        fmax(fmax(found->row.value, found->bound.value), found->set.value) <= standard.tolerance &&
        found->integrality.value <= fmax(standard.tolerance, LPS_INTEGER_TOLERANCE) &&
        isfinite(found->objective);
}

/* For any y, with d = c - A'y, no feasible point is better than x by more than the sum of
 * |multiplier| * distance over the rows and columns. The distance is that to the bound which the
 * multiplier pushes against. So a small reduced cost counts by what it could still gain. */
lps_duality lps_measure_duals(lps_arena *arena, const lpscale_model *model, const double *x,
                              const double *y)
{
    int64_t lines = model->rows + model->columns;
    lps_duality found = {.bound = model->constant, .sign = LPS_NOWHERE};
    lps_sum *point, *multipliers;
    if (!LPS_TAKE(arena, point, lines) || !LPS_TAKE(arena, multipliers, lines)) return found;
    if (x) lps_evaluate_point(model, x, point);
    lps_evaluate_duals(model, x, y, multipliers);
    for (int64_t line = 0; line < lines; line++) {
        lps_sum multiplier = multipliers[line];
        if (multiplier.value == 0) continue;
        double bound = lps_bound_pushed(model, line, multiplier.value);
        bool has_cost = line >= model->rows && model->cost[line - model->rows] != 0;
        if (isfinite(bound) && isfinite(multiplier.value)) {
            found.gap += fabs(multiplier.value * lps_excess(point[line], bound));
            found.bound += multiplier.value * bound;
        } else {
            found.gap += fabs(multiplier.value * point[line].value);
            lps_keep_worst(model, &found.sign, line,
                           fabs(multiplier.value) / fmax(multiplier.size, !has_cost));
        }
    }
    double objective = x ? lps_objective_at(model, x).value : 0;
    if (found.gap != 0) found.gap /= fmin(fabs(objective), fabs(objective + model->constant));
    if (isnan(found.gap)) found.gap = INFINITY;
    return found;
}
