/* Do the duals prove a point optimal?
 *
 * For any y, with d = c - A'y, no feasible point is better than x by more than the gap
 *
 *     sum over the lines of |multiplier| * room,
 *
 * where the multiplier is y_i or d_j, and the room is the distance from the line's value to the
 * side that the multiplier pushes against. So a small reduced cost counts by what it could still
 * gain. */
#include "examine.h"
#include "model/round_off.h"
#include "model/solver_limits.h"
#include "noise.h"

/* Shares of its terms up to which a reduced cost is taken for 0. */
#define DUAL_ROUND_OFF 1e-12 /* what solving for the duals leaves */
#define NEARLY_ZERO 1e-10    /* the same in a bad case; only where any more would be infinite */
#define LIKELY_ZERO 1e-5     /* what a solver for quadratic models leaves */

typedef struct {
    const lpscale_model *model;
    lps_standard standard;
    lps_sum *point, *multipliers; /* by line; the point is zeros if there is none */
    double *step;                 /* by column: a move that would matter in one of its rows */
    double *curvature;   /* by column, if that is all of the objective's Q in it; otherwise 0 */
    double largest_cost; /* that the point pays */
} lagrangian;

static bool start_lagrangian(lps_arena *arena, const double *x, lagrangian *self)
{
    const lpscale_model *model = self->model;
    int64_t lines = model->rows + model->columns;
    if (!LPS_TAKE(arena, self->point, lines) || !LPS_TAKE(arena, self->multipliers, lines) ||
        !LPS_TAKE(arena, self->step, model->columns) ||
        !LPS_TAKE(arena, self->curvature, model->columns))
        return false;
    if (x) lps_evaluate_point(model, x, self->point);
    for (int64_t j = 0; j < model->columns; j++) {
        double least = INFINITY;
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            double size = self->point[model->indices[k]].size;
            if (size > 0) least = fmin(least, size / fabs(model->values[k]));
        }
        self->step[j] = isinf(least) ? self->point[model->rows + j].size : least;
        if (!x || x[j] != 0) self->largest_cost = fmax(self->largest_cost, fabs(model->cost[j]));
    }
    const lpscale_term *terms = model->parts.terms;
    for (int64_t k = 0; k < model->parts.objective_terms; k++)
        self->curvature[terms[k].first] = fabs(terms[k].value);
    for (int64_t k = 0; k < model->parts.term_count; k++)
        if (terms[k].first != terms[k].second || k >= model->parts.objective_terms)
            self->curvature[terms[k].first] = self->curvature[terms[k].second] = 0;
    return true;
}

static double room_of(const lagrangian *self, int64_t line, double multiplier)
{
    return fabs(lps_excess(self->point[line], lps_side_pushed(self->model, line, multiplier)));
}

/* As for a violation, being small beside its own terms is not enough. */
static bool is_taken_for_zero(const lagrangian *self, int64_t j, double share)
{
    lps_sum reduced = self->multipliers[self->model->rows + j];
    double cost = self->model->cost[j], magnitude = fabs(reduced.value);
    if (lps_is_round_off(cost, self->largest_cost, 0)) magnitude -= fabs(cost);
    return magnitude <= share * reduced.size &&
           (magnitude <= LPS_TOLERANCE || magnitude <= LPS_ROUND_OFF * reduced.size);
}

/* A reduced cost that is taken for 0 still counts over one step, which exposes duals so large that
 * the costs drown in their round-off. One below `lenient` is taken for 0 where its room has no end.
 */
static double gain_of_column(const lagrangian *self, int64_t j, double lenient)
{
    int64_t line = self->model->rows + j;
    lps_sum reduced = self->multipliers[line];
    double slope = fabs(reduced.value), room = room_of(self, line, reduced.value);
    if (slope == 0) return 0;
    if (is_taken_for_zero(self, j, isinf(room) ? NEARLY_ZERO : DUAL_ROUND_OFF) ||
        (isinf(room) && slope <= lenient * reduced.size))
        room = fmin(room, self->step[j]);
    if (self->curvature[j] > 0) room = fmin(room, slope / (2 * self->curvature[j]));
    return slope * room;
}

/* The size of the objective, against which the gap is measured. It is the value itself, but no
 * less than what the tolerance makes of the round-off in its terms. */
static double size_of_objective(const lagrangian *self, const double *x, const double *y)
{
    const lpscale_model *model = self->model;
    lps_sum objective = lps_objective_at(model, x);
    double precision = self->standard.precision, terms = objective.size;
    if (precision > LPS_ROUND_OFF || fabs(objective.value) <= precision * objective.size)
        for (int64_t i = 0; i < model->rows; i++) terms += fabs(y[i]) * self->point[i].size;
    return fmin(fabs(objective.value), fabs(objective.value + model->constant)) +
           precision * terms / self->standard.tolerance;
}

static lps_optimality add_up(const lagrangian *self, double size)
{
    const lpscale_model *model = self->model;
    lps_optimality found = {.bound = model->constant, .sign = LPS_NOWHERE};
    for (int64_t line = 0; line < model->rows + model->columns; line++) {
        int64_t j = line - model->rows;
        lps_sum multiplier = self->multipliers[line];
        if (multiplier.value == 0) continue;
        double side = lps_side_pushed(model, line, multiplier.value),
               gain = j < 0 ? fabs(multiplier.value) * room_of(self, line, multiplier.value)
                            : gain_of_column(self, j, self->standard.precision);
        found.gap += gain;
        found.likely_gap += j < 0 ? gain : gain_of_column(self, j, LIKELY_ZERO);
        if (!isfinite(gain))
            lps_keep_worst(model, &found.sign, line, fabs(multiplier.value) / multiplier.size);
        if (!isinf(side) && (j < 0 || !is_taken_for_zero(self, j, DUAL_ROUND_OFF)))
            found.bound += multiplier.value * side;
    }
    if (found.gap != 0) found.gap = isnan(found.gap) ? INFINITY : found.gap / size;
    if (found.likely_gap != 0) found.likely_gap /= size;
    return found;
}

/* Any y gives a valid bound, so duals that could only spoil it are set to 0. */
lps_optimality lps_examine_duals(lps_arena *arena, const lpscale_model *model,
                                 lps_standard standard, const double *x, double *y)
{
    lagrangian self = {.model = model, .standard = standard};
    lps_noise noise;
    if (!start_lagrangian(arena, x, &self) || !lps_find_noise(arena, model, true, y, &noise))
        return (lps_optimality){.gap = INFINITY, .likely_gap = INFINITY, .sign = LPS_NOWHERE};
    double size = x ? size_of_objective(&self, x, y) : INFINITY,
           allowed = standard.tolerance * size;
    for (int64_t i = 0; i < model->rows; i++) {
        double room = room_of(&self, i, y[i]);
        if (isinf(room) || (fabs(y[i]) * room > allowed && noise.is_noise[i] &&
                            room > LPS_TOLERANCE * self.point[i].size))
            y[i] = 0;
    }
    for (int round = 0;; round++) {
        lps_evaluate_duals(model, x, y, self.multipliers);
        for (int64_t j = 0; j < model->columns; j++) {
            double gain = gain_of_column(&self, j, standard.precision);
            noise.is_violated[j] = isinf(gain) || gain > allowed / (double)model->columns;
        }
        if (round == LPS_NOISE_ROUNDS || !lps_drop_noise(&noise)) break;
    }
    return add_up(&self, size);
}
