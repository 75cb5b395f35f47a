#include "refinement.h"

#include "examine.h"
#include "model/solver_limits.h"
#include "problems.h"

#include <float.h>

enum { MOST_ROUNDS = 12, MOST_SETBACKS = 5 };

#define GROWTH 0x1p16 /* of a scale in one round, so that the solver's own errors keep up */
#define LARGEST                                                                                 \
    0x1p17            /* of a bound or a cost in a correction; solvers choke on far larger ones \
                       */
#define MODEST 0x1p10 /* likewise, for a solver that has failed */
#define UNSEEN 1e-7   /* by a solver, at its usual tolerance */
#define FIRST_ZOOM 0x1p-6 /* these undo the centres of "auto" */
#define FIRST_PRICE 0x1p-8

bool lps_start_refinement(lps_arena *arena, lps_task task, const lps_run_result *start,
                          lps_refinement *self)
{
    const lpscale_model *lp = task.lp;
    int64_t lines = lp->rows + lp->columns;
    *self = (lps_refinement){.task = task,
                             .correction = lps_with_activities(arena, lp),
                             .zoom = {FIRST_ZOOM, FIRST_ZOOM, FIRST_ZOOM},
                             .price = {FIRST_PRICE, FIRST_PRICE, FIRST_PRICE},
                             .has_answer = start && start->reply.row_duals,
                             .x = start ? start->reply.column_values : NULL,
                             .y = start ? start->reply.row_duals : NULL};
    LPS_OWN(arena, self->x, lp->columns, 0);
    LPS_OWN(arena, self->y, lp->rows, 0);
    LPS_TAKE(arena, self->point, lines);
    LPS_TAKE(arena, self->multipliers, lines);
    if (start && start->basis && LPS_TAKE(arena, self->warm_start, lp->rows + lines)) {
        memcpy(self->warm_start + lp->rows, start->basis + lp->rows, (size_t)lp->columns);
        memcpy(self->warm_start + lines, start->basis, (size_t)lp->rows);
    }
    return !arena->is_exhausted;
}

/* What cannot be added to the doubles that a sum is made of must not hold the scales down. */
static double beyond_rounding(double error, double size)
{
    return fabs(error) > 2 * DBL_EPSILON * size ? error : 0;
}

/* The errors of a line: how far it is from what it allows, from its sides, and its multiplier. */
typedef struct {
    double missed, below, above, multiplier;
} errors;

static errors errors_of(const lps_refinement *self, int64_t line)
{
    const lpscale_model *lp = self->task.lp;
    lps_sum value = self->point[line], multiplier = self->multipliers[line];
    double lower = lps_lower_of(lp, line), upper = lps_upper_of(lp, line);
    double below = beyond_rounding(lps_excess(value, lower), value.size),
           above = beyond_rounding(-lps_excess(value, upper), value.size);
    return (errors){.missed = below < 0 ? -below : fmin(above, 0),
                    .below = above < 0 ? upper - lower : fmax(below, 0),
                    .above = below < 0 ? upper - lower : fmax(above, 0),
                    .multiplier =
                        lower == upper ? 0 : beyond_rounding(multiplier.value, multiplier.size)};
}

/* Returns whether the error has stayed, though it was well within the solver's sight. */
static bool rescale(lps_error_scale *scale, double error)
{
    bool is_stuck = error > scale->error / 8 && scale->error * scale->factor > 1e-3;
    scale->error = error;
    scale->factor = scale->reached = ldexp(1, ilogb(fmin(1 / error, scale->reached * GROWTH)));
    return is_stuck;
}

/* Makes room for a long step, and for a longer one the next time. */
static void draw_back(lps_error_scale *scale)
{
    scale->factor = fmin(scale->factor, scale->for_long_steps);
    scale->for_long_steps /= 64;
}

/* What a multiplier could still gain is put down to the smaller of its two parts. Returns whether
 * there is any error. */
static bool choose_scales(lps_refinement *self)
{
    const lpscale_model *lp = self->task.lp;
    double primal = 0, dual = 0;
    for (int64_t line = 0; line < lp->rows + lp->columns; line++) {
        errors e = errors_of(self, line);
        double room = e.multiplier > 0 ? e.below : e.above;
        primal = fmax(primal, fabs(e.missed));
        if (fabs(e.multiplier) * self->price.reached < room * self->zoom.reached)
            dual = fmax(dual, fabs(e.multiplier));
        else if (e.multiplier != 0)
            primal = fmax(primal, room);
    }
    if (!isfinite(primal + dual) || primal + dual == 0) return false;

    /* A dual error that stays needs a long step of the point, which the zoom does not leave room
     * for. The other way round, the capped costs are in the way. */
    bool is_primal_stuck = rescale(&self->zoom, primal),
         is_dual_stuck = rescale(&self->price, dual);
    if (is_dual_stuck && !(is_primal_stuck && self->setbacks % 2))
        draw_back(&self->zoom);
    else if (is_primal_stuck)
        draw_back(&self->price);
    self->setbacks += is_primal_stuck || is_dual_stuck;
    /* A quadratic objective is multiplied by price / zoom, and should stay as it was scaled. */
    if (lp->parts.term_count)
        self->zoom.factor = self->price.factor = fmin(self->zoom.factor, self->price.factor);
    return true;
}

/* Distant bounds are dropped, or for a retry drawn near, and large costs are capped. The next check
 * shows if that mattered. */
static void pose_correction(lps_refinement *self, bool is_retry)
{
    double largest = is_retry ? MODEST : LARGEST, far = is_retry ? MODEST : INFINITY;
    const lpscale_model *lp = self->task.lp;
    lpscale_model *correction = self->correction;
    for (int64_t line = 0; line < lp->rows + lp->columns; line++) {
        errors e = errors_of(self, line);
        int64_t j = line < lp->rows ? lp->columns + line : line - lp->rows;
        double below = self->zoom.factor * e.below, above = self->zoom.factor * e.above;
        correction->column_lower[j] = below > largest ? -far : 0 - below;
        correction->column_upper[j] = above > largest ? far : above;
        correction->cost[j] = fmin(fmax(self->price.factor * e.multiplier, -largest), largest);
        if (line < lp->rows)
            correction->row_lower[line] = correction->row_upper[line] =
                self->zoom.factor * e.missed;
    }
    for (int64_t k = 0; k < lp->parts.objective_terms; k++)
        correction->parts.values[k] = lp->parts.values[k] * self->price.factor / self->zoom.factor;
    for (int64_t line = 0; self->warm_start && line < lp->rows + correction->columns; line++) {
        double lower = lps_lower_of(correction, line), upper = lps_upper_of(correction, line);
        if (self->warm_start[line] != LPSCALE_BASIC)
            self->warm_start[line] = isinf(lower) && isinf(upper) ? LPSCALE_AT_ZERO
                                     : fabs(upper) < fabs(lower)  ? LPSCALE_AT_UPPER
                                                                  : LPSCALE_AT_LOWER;
    }
}

/* What lies nearer to 0 than the solver can see, or than the digits that it printed, is 0. An
 * interior-point solver would otherwise never get there. */
static double stepped(double value, double step, double factor)
{
    double sum = value + step / factor;
    return fabs(sum) > LPS_ROUND_OFF * fabs(value) && fabs(sum) * factor > UNSEEN ? sum : 0;
}

/* Solvers for quadratic models are easily upset. But for a point that is right, the duals come from
 * a linear program: the best short step along the gradient, which is then not taken. */
static void pose_duals_alone(lps_refinement *self, lpscale_model *linear)
{
    const lpscale_model *lp = self->task.lp;
    self->price.factor = self->price.reached;
    pose_correction(self, false);
    *linear = *self->correction;
    linear->parts = (lps_parts){0};
    lps_publish_model(linear);
    for (int64_t line = 0; line < lp->rows + lp->columns; line++) {
        errors e = errors_of(self, line);
        int64_t j = line < lp->rows ? lp->columns + line : line - lp->rows;
        linear->column_lower[j] = e.below > LPS_TOLERANCE ? -1 : 0;
        linear->column_upper[j] = e.above > LPS_TOLERANCE ? 1 : 0;
        if (line < lp->rows) linear->row_lower[line] = linear->row_upper[line] = 0;
    }
}

static bool take_step(lps_arena *arena, lps_refinement *self, const lps_run_result *step)
{
    const lpscale_model *lp = self->task.lp;
    int64_t lines = lp->rows + lp->columns;
    for (int64_t j = 0; j < lp->columns; j++)
        self->x[j] = stepped(self->x[j], step->reply.column_values[j], self->zoom.factor);
    for (int64_t i = 0; i < lp->rows; i++)
        self->y[i] = stepped(self->y[i], step->reply.row_duals[i], self->price.factor);
    self->has_answer = true;
    self->attempt = step->attempt;
    self->warm_start = step->basis;
    self->basis = NULL;
    if (!step->basis) return true;
    if (!LPS_TAKE(arena, self->basis, lines)) return false;
    for (int64_t line = 0; line < lines; line++)
        self->basis[line] = step->basis[line] == LPSCALE_BASIC ||
                            (line < lp->rows && step->basis[lines + line] == LPSCALE_BASIC);
    return true;
}

lpscale_status lps_correct(lps_runner *runner, lps_arena *arena, lps_refinement *self,
                           bool *has_moved)
{
    const lpscale_model *lp = self->task.lp;
    *has_moved = false;
    for (int64_t j = 0; j < lp->columns; j++)
        self->x[j] = fmin(fmax(self->x[j], lp->column_lower[j]), lp->column_upper[j]);
    lps_evaluate_point(lp, self->x, self->point);
    lps_evaluate_duals(lp, self->x, self->y, self->multipliers);
    if (++self->rounds > MOST_ROUNDS || (self->has_answer && !choose_scales(self)) ||
        self->setbacks > MOST_SETBACKS)
        return LPSCALE_OK;

    /* Distant bounds are dropped. If that fails they are drawn near, and the solver starts afresh.
     */
    for (int is_retry = 0; is_retry <= 1 && !*has_moved; is_retry++) {
        lps_run_result step;
        lpscale_model linear;
        bool is_for_duals =
            lp->parts.term_count && self->has_answer && is_retry == self->rounds % 2;
        if (is_for_duals)
            pose_duals_alone(self, &linear);
        else
            pose_correction(self, is_retry);
        lps_task task = {self->task.purpose, self->task.method,
                         is_for_duals ? &linear : self->correction,
                         is_retry || lp->parts.term_count ? NULL : self->warm_start};
        LPS_TRY(lps_run_with_duals(runner, arena, task, &step));
        if (is_for_duals && step.reply.column_values)
            memset(step.reply.column_values, 0, (size_t)lp->columns * sizeof(double));
        *has_moved = step.reply.claim == LPSCALE_CLAIMS_OPTIMAL && step.reply.row_duals;
        if (*has_moved && !take_step(arena, self, &step)) return LPS_NO_MEMORY(runner->context);
        self->setbacks += !*has_moved;
        /* The errors are those of data that hold only to round-off, or else the step must be long.
         */
        if (step.reply.claim == LPSCALE_CLAIMS_INFEASIBLE)
            self->zoom.factor /= 1024;
        else if (step.reply.claim > LPSCALE_CLAIMS_INFEASIBLE)
            draw_back(&self->zoom);
    }
    return LPSCALE_OK;
}
