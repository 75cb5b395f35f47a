#include "judge.h"

#include "core/structs.h"
#include "examine.h"
#include "model/solver_limits.h"

/* Solvers for quadratic models end near a point, not on it, and measure that relative to its size.
 */
#define NONLINEAR_PRECISION 1e-6

/* An answer, and what the checks have found. */
typedef struct {
    const lpscale_model *model;
    const lpscale_answer *answer;
    lps_standard standard;
    lps_optimality duals;
    lps_convexity convexity;
    lps_evidence *evidence;
} examination;

lpscale_judgement lps_no_judgement(void)
{
    return (lpscale_judgement){.size = sizeof(lpscale_judgement),
                               .verdict = LPSCALE_UNKNOWN,
                               .row = LPS_NOWHERE,
                               .bound = LPS_NOWHERE,
                               .integrality = LPS_NOWHERE,
                               .dual = LPS_NOWHERE,
                               .set = LPS_NOWHERE,
                               .objective = NAN,
                               .gap = NAN};
}

static double *copy_times(lps_arena *arena, const double *values, int64_t count, double factor)
{
    double *copy = values ? lps_take(arena, count, sizeof *copy) : NULL;
    for (int64_t k = 0; copy && k < count; k++) copy[k] = values[k] * factor + 0.0;
    return copy;
}

static bool is_better(lps_optimality a, lps_optimality b)
{
    return a.gap != b.gap ? a.gap < b.gap : a.sign.value < b.sign.value;
}

/* Solvers differ on the sign of duals, and either sign that holds is a proof. So are zeros. */
static void examine_duals(examination *self, lps_arena *scratch)
{
    static const double signs[] = {1, -1, 0};
    const lpscale_model *model = self->model;
    lps_evidence *evidence = self->evidence;
    for (size_t k = 0; k < LPS_COUNT(signs); k++) {
        double *y = copy_times(&evidence->arena, self->answer->row_duals, model->rows, signs[k]);
        if (!y) return;
        lps_optimality found = lps_examine_duals(scratch, model, self->standard, evidence->x, y);
        bool holds = evidence->x && found.gap <= self->standard.tolerance;
        if (k == 0 || holds || (signs[k] != 0 && is_better(found, self->duals))) {
            self->duals = found;
            evidence->y = y;
        }
        if (holds) break;
    }
    evidence->judgement.dual = self->duals.sign;
    if (evidence->x)
        evidence->judgement.gap = self->duals.gap;
    else
        evidence->judgement.objective = self->duals.bound;
    if (model->parts.term_count)
        self->convexity = lps_examine_convexity(scratch, model, evidence->y);
}

static void examine_rays(examination *self, lps_arena *scratch)
{
    const lpscale_model *model = self->model;
    lps_evidence *evidence = self->evidence;
    lps_arena *kept = &evidence->arena;
    double *ray = copy_times(kept, self->answer->primal_ray, model->columns, 1);
    if (ray && lps_proves_unbounded(scratch, model, ray)) evidence->primal_ray = ray;
    if (!self->answer->dual_ray ||
        !LPS_TAKE(kept, evidence->conflict, model->rows + model->columns))
        return;
    for (int sign = 1; sign >= -1 && !evidence->dual_ray; sign -= 2) {
        ray = copy_times(kept, self->answer->dual_ray, model->rows, sign);
        if (ray && lps_proves_infeasible(scratch, model, ray, evidence->conflict,
                                         &evidence->conflict_count))
            evidence->dual_ray = ray;
    }
}

/* Some solvers leave out the constant, and some read it with the other sign. For a quadratic
 * objective, SCIP reports a column that stands for it within its tolerance. */
static bool objectives_agree(const examination *self)
{
    const lpscale_model *model = self->model;
    const lpscale_answer *answer = self->answer;
    if (!answer->objective) return true;
    lps_sum own = lps_objective_at(model, answer->column_values);
    double allowed =
        self->standard.tolerance * (own.size + fabs(model->constant)) + answer->objective_slack;
    if (model->parts.objective_terms)
        allowed += LPS_USUAL_GAP * own.size + 100 * answer->objective_slack;
    for (int sign = 1; sign >= -1; sign--)
        if (fabs(*answer->objective - sign * model->constant - own.value) <= allowed) return true;
    return false;
}

static void name_conflict(const examination *self, lpscale_judgement *found)
{
    enum { MOST_NAMED = 8, LONGEST_NAME = 60 };
    const lps_evidence *evidence = self->evidence;
    LPS_CONCLUDE(found, LPSCALE_INFEASIBLE, "These cannot all hold: ");
    for (int64_t k = 0; k < evidence->conflict_count && k < MOST_NAMED; k++) {
        lpscale_place place = evidence->conflict[k];
        lps_append(found->reason, sizeof found->reason, "%s%s %.*s", k ? ", " : "",
                   place.row >= 0 ? "row" : "the bound of", LONGEST_NAME,
                   place.row >= 0 ? lps_row_name(self->model, place.row)
                                  : lps_column_name(self->model, place.column));
    }
    int more = (int)(evidence->conflict_count - MOST_NAMED);
    lps_append(found->reason, sizeof found->reason, more > 0 ? ", and %d more." : ".", more);
    found->proved = true;
}

static void name_ray(const examination *self, lpscale_judgement *found)
{
    const lpscale_model *model = self->model;
    const double *ray = self->evidence->primal_ray;
    lpscale_place most = LPS_NOWHERE;
    for (int64_t j = 0; j < model->columns; j++)
        lps_keep_worst(model, &most, model->rows + j,
                       model->cost[j] * (model->maximize ? ray[j] : -ray[j]));
    LPS_CONCLUDE(found, LPSCALE_UNBOUNDED,
                 "From a feasible point, the objective improves without end as %s %s.",
                 lps_describe_place(model, most).text, ray[most.column] > 0 ? "rises" : "falls");
    found->proved = true;
}

static void name_violation(const examination *self, lpscale_judgement *found)
{
    lpscale_place worst = found->row.value > found->bound.value ? found->row : found->bound;
    if (found->integrality.value > fmax(self->standard.tolerance, LPS_INTEGER_TOLERANCE))
        LPS_CONCLUDE(found, LPSCALE_WRONG, "The integer %s is %s away from a whole number.",
                     lps_describe_place(self->model, found->integrality).text,
                     lps_brief(found->integrality.value).text);
    else if (found->set.value > worst.value)
        LPS_CONCLUDE(found, LPSCALE_WRONG,
                     "The %s must be 0 in its special ordered set, but is not.",
                     lps_describe_place(self->model, found->set).text);
    else
        LPS_CONCLUDE(found, LPSCALE_WRONG, "The point violates %s by %s%s.",
                     lps_describe_place(self->model, worst).text, lps_brief(worst.value).text,
                     found->integrality.value > 0 ? ", once the integer columns are rounded" : "");
}

/* For a point that holds, and that the solver calls optimal. */
static void weigh_duals(const examination *self, lpscale_judgement *found)
{
    const char *doubt = "The point is feasible, but may not be optimal";
    bool duals_fit = self->duals.gap <= self->standard.tolerance,
         duals_nearly_fit =
             self->model->parts.term_count && self->duals.likely_gap <= self->standard.tolerance;
    lps_sum given = lps_objective_at(self->model, self->answer->column_values);
    double moved = fabs(found->objective - self->model->constant - given.value);
    if (self->model->parts.view.row_term_count && moved > LPS_USUAL_GAP * given.size) {
        LPS_CONCLUDE(
            found, LPSCALE_FEASIBLE,
            "%s: it holds only once its smallest values are 0, and that changes its objective.",
            doubt);
    } else if (self->evidence->y && self->convexity == LPS_NOT_CONVEX) {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE,
                     "%s: the model is not convex, and duals show a local optimum at best.", doubt);
    } else if (self->evidence->y && duals_fit && self->convexity == LPS_CONVEX) {
        LPS_CONCLUDE(
            found, LPSCALE_OPTIMAL,
            "The point is feasible in the original model, and the duals prove it optimal.");
        found->proved = true;
    } else if (!self->evidence->y || duals_fit || duals_nearly_fit) {
        LPS_CONCLUDE(found, LPSCALE_OPTIMAL,
                     "The point is feasible in the original model. That it is optimal is the "
                     "solver's word.");
    } else if (found->dual.value > 0) {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE, "%s: the dual of %s has the wrong sign.", doubt,
                     lps_describe_place(self->model, found->dual).text);
    } else {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE, "%s: the duals leave a gap of %s of the objective.",
                     doubt, lps_brief(found->gap).text);
    }
}

static void conclude_on_feasible_point(const examination *self, lpscale_judgement *found)
{
    const lpscale_answer *answer = self->answer;
    if (answer->claim == LPSCALE_CLAIMS_UNBOUNDED ||
        answer->claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED)
        LPS_CONCLUDE(found, LPSCALE_UNBOUNDED, "The solver finds the model unbounded.");
    else if (!objectives_agree(self))
        LPS_CONCLUDE(found, LPSCALE_WRONG,
                     "The solver's objective is %s, but the point gives %s; the file may be cut "
                     "off, or belong to other factors.",
                     lps_precise(*answer->objective).text, lps_precise(found->objective).text);
    else if (answer->claim == LPSCALE_CLAIMS_OPTIMAL)
        weigh_duals(self, found);
    else if (answer->claim == LPSCALE_CLAIMS_NOTHING)
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE,
                     "The point is feasible in the original model. The solver does not give a "
                     "status.");
    else
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE,
                     "The point is feasible in the original model, but the solver %s: %.400s.",
                     answer->claim == LPSCALE_CLAIMS_STOPPED ? "stopped" : "says", answer->status);
}

static void conclude_without_feasible_point(const examination *self, lpscale_judgement *found)
{
    lpscale_claim claim = self->answer->claim;
    /* With integer columns, a solver may be speaking of the relaxation. */
    if (claim == LPSCALE_CLAIMS_UNBOUNDED && lps_is_continuous(self->model))
        LPS_CONCLUDE(found, LPSCALE_UNBOUNDED, "The solver finds the model unbounded.");
    else if (claim == LPSCALE_CLAIMS_INFEASIBLE)
        LPS_CONCLUDE(found, LPSCALE_INFEASIBLE, "The solver finds the model infeasible.");
    else if (claim > LPSCALE_CLAIMS_INFEASIBLE)
        LPS_CONCLUDE(found, LPSCALE_UNKNOWN, "The solver finds the model infeasible or unbounded.");
    else if (claim == LPSCALE_CLAIMS_STOPPED)
        LPS_CONCLUDE(found, LPSCALE_UNKNOWN, "The solver stopped without a feasible point: %.400s.",
                     self->answer->status);
    else if (self->evidence->x)
        name_violation(self, found);
    else if (!self->evidence->y)
        LPS_CONCLUDE(found, LPSCALE_UNKNOWN, "The solver gives no point.");
    else if (found->dual.value <= 10 * self->standard.tolerance)
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE,
                     "There are only duals. They are feasible, and so bound the optimum.");
    else
        LPS_CONCLUDE(found, LPSCALE_WRONG,
                     "There are only duals, and that of %s has the wrong sign.",
                     lps_describe_place(self->model, found->dual).text);
}

/* To overrule a solver that finds no feasible point, a point must hold as exactly as doubles can.
 */
static lps_standard standard_for(const lpscale_model *model, const lpscale_answer *answer)
{
    if (answer->claim == LPSCALE_CLAIMS_INFEASIBLE ||
        answer->claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED)
        return (lps_standard){LPS_ROUND_OFF, LPS_ROUND_OFF};
    double usual = lps_is_continuous(model) ? LPS_TOLERANCE : LPS_INTEGER_TOLERANCE;
    return (lps_standard){answer->tolerance > 0 ? answer->tolerance : usual,
                          fmax(answer->precision, LPS_ROUND_OFF)};
}

lpscale_status lps_judge(lpscale_context *context, const lpscale_model *model,
                         const lpscale_answer *answer, lps_evidence *evidence)
{
    *evidence = (lps_evidence){.judgement = lps_no_judgement()};
    lpscale_judgement *found = &evidence->judgement;
    examination self = {model, answer, standard_for(model, answer), .evidence = evidence};
    lps_arena scratch = {0};
    lps_standard for_points = self.standard;
    if (model->parts.term_count)
        for_points.precision =
            fmax(for_points.precision, fmin(NONLINEAR_PRECISION, for_points.tolerance));

    evidence->x = copy_times(&evidence->arena, answer->column_values, model->columns, 1);
    if (evidence->x)
        evidence->violation = lps_examine_point(&scratch, model, for_points, evidence->x, found);
    if (answer->row_duals && lps_is_continuous(model) && (evidence->x || !model->parts.term_count))
        examine_duals(&self, &scratch);
    examine_rays(&self, &scratch);
    bool is_exhausted = scratch.is_exhausted || evidence->arena.is_exhausted;
    lps_free_arena(&scratch);
    if (is_exhausted) return LPS_NO_MEMORY(context);

    if (evidence->dual_ray)
        name_conflict(&self, found);
    else if (evidence->primal_ray && found->is_feasible)
        name_ray(&self, found);
    else if (found->is_feasible)
        conclude_on_feasible_point(&self, found);
    else
        conclude_without_feasible_point(&self, found);
    return LPSCALE_OK;
}

lpscale_status lpscale_model_judge(lpscale_context *context, const lpscale_model *model,
                                   const lpscale_answer *answer, lpscale_judgement *judgement)
{
    LPS_REQUIRE(context, model && answer && judgement, "model, answer and judgement");
    lpscale_answer own;
    LPS_TRY(lps_import(context, "lpscale_answer", answer, &own, sizeof own));
    if ((unsigned)own.claim > LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED || !(own.tolerance >= 0))
        return LPS_BAD_ARGUMENT(context, "the claim is unknown, or the tolerance is negative");
    if (!own.status || !own.status[0]) own.status = "it does not call it optimal";
    lps_evidence evidence;
    lpscale_status status = lps_judge(context, model, &own, &evidence);
    lps_free_arena(&evidence.arena);
    if (status == LPSCALE_OK) LPS_EXPORT(judgement, evidence.judgement, reason);
    return status;
}

const char *lpscale_outcome_name(lpscale_outcome outcome)
{
    static const char *const names[] = {"wrong",      "feasible",  "optimal",
                                        "infeasible", "unbounded", "unknown"};
    return (size_t)outcome < LPS_COUNT(names) ? names[outcome] : "";
}
