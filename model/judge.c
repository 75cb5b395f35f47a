/* The verdict on an answer. docs/solutions.md states the rules for users. */
#include "core/structs.h"
#include "evaluation.h"
#include "extensions/sets.h"
#include "scale.h"
#include "solver_limits.h"

#include <stdlib.h>

/* A line whose numbers are all near 0 has no size of its own. It gets this one in the units of
 * "auto", well above what a solver's tolerance lets through in a well scaled model. */
#define LEAST_SIZE 16.0
#define DUAL_LENIENCY 10.0 /* reduced costs are differences of rounded products */

#define CONCLUDE(self, outcome, ...)    \
    ((self)->found.verdict = (outcome), \
     lps_append((self)->found.reason, sizeof(self)->found.reason, __VA_ARGS__))

typedef struct {
    const lpscale_model *model;
    const lpscale_answer *answer;
    const lpscale_factors *units;
    double tolerance;
    lps_sum *point, objective;
    lpscale_judgement found;
} hearing;

/* What is 1 in a line after "auto". */
static double unit_of(const hearing *self, int64_t line)
{
    return line < self->model->rows ? 1 / self->units->r[line]
                                    : self->units->s[line - self->model->rows];
}

static double size_of(const hearing *self, int64_t line)
{
    lps_sum sum = self->point[line];
    double nearest =
        fmin(fmax(sum.value, lps_lower_of(self->model, line)), lps_upper_of(self->model, line));
    return fmax(fmax(sum.size, isinf(nearest) ? 0 : fabs(nearest)),
                fmin(1, LEAST_SIZE * unit_of(self, line)));
}

static double size_of_objective(const hearing *self)
{
    return fmax(self->objective.size, LEAST_SIZE / self->units->objective);
}

static bool examine_sets(hearing *self)
{
    const lpscale_model *model = self->model;
    if (model->parts.set_count == 0) return true;
    double *sizes = lps_allocate(model->columns, sizeof *sizes);
    if (!sizes) return false;
    for (int64_t j = 0; j < model->columns; j++)
        sizes[j] = fmin(1, LEAST_SIZE * unit_of(self, model->rows + j));
    self->found.set = lps_set_violation(&model->parts, self->answer->column_values, sizes);
    free(sizes);
    return true;
}

/* Integer columns are rounded first, since a big M turns what is nearly 0 into a large amount. */
static bool examine_point(hearing *self)
{
    const lpscale_model *model = self->model;
    const double *x = self->answer->column_values;
    double *rounded = lps_allocate(model->columns, sizeof *rounded);
    if (!rounded) return false;
    for (int64_t j = 0; j < model->columns; j++) {
        bool is_integer = model->kinds[j] & LPSCALE_INTEGER;
        rounded[j] = is_integer ? round(x[j]) : x[j];
        if (is_integer)
            lps_keep_worst(model, &self->found.integrality, model->rows + j,
                           fabs(x[j] - rounded[j]));
    }
    self->point = lps_evaluate_point(model, rounded);
    free(rounded);
    if (!self->point || !examine_sets(self)) return false;
    for (int64_t line = 0; line < model->rows + model->columns; line++)
        lps_keep_worst(model, line < model->rows ? &self->found.row : &self->found.bound, line,
                       lps_violation_of(model, self->point, line) / size_of(self, line));
    self->objective = lps_objective_at(model, x);
    self->found.objective = self->objective.value;
    self->found.is_feasible =
        fmax(fmax(self->found.integrality.value, self->found.set.value),
             fmax(self->found.row.value, self->found.bound.value)) <= self->tolerance;
    return true;
}

typedef struct {
    lpscale_place violation;
    double objective, gap;
} dual_findings;

static void examine_multiplier(const hearing *self, int64_t line, lps_sum multiplier,
                               dual_findings *found)
{
    double least = LEAST_SIZE / (unit_of(self, line) * self->units->objective);
    double relative = fabs(multiplier.value) / fmax(multiplier.size, least),
           side = lps_side_pushed(self->model, line, multiplier.value);
    if (isinf(side) || isnan(relative))
        lps_keep_worst(self->model, &found->violation, line, relative);
    if (isinf(side) || relative <= DUAL_LENIENCY * self->tolerance) return;
    found->objective += multiplier.value * side;
    if (self->point)
        found->gap += fabs(multiplier.value) * fmax(0, fabs(self->point[line].value - side) -
                                                           self->tolerance * size_of(self, line));
}

/* Solvers differ on the sign of duals, and either sign that holds is a proof. */
static bool examine_duals(hearing *self)
{
    const lpscale_model *model = self->model;
    double least_fault = NAN;
    for (int sign = 1; sign >= -1; sign -= 2) {
        dual_findings found = {.violation = {-1, -1, 0}, .objective = model->constant};
        lps_sum *multipliers =
            lps_evaluate_duals(model, self->answer->column_values, self->answer->row_duals, sign);
        if (!multipliers) return false;
        for (int64_t line = 0; line < model->rows + model->columns; line++)
            examine_multiplier(self, line, multipliers[line], &found);
        free(multipliers);
        double gap = found.gap / size_of_objective(self), fault = fmax(gap, found.violation.value);
        if (fault >= least_fault) continue;
        least_fault = fault;
        self->found.dual = found.violation;
        *(self->point ? &self->found.gap : &self->found.objective) =
            self->point ? gap : found.objective;
    }
    return true;
}

/* Some solvers leave out the constant, and some read it with the other sign. */
static bool objectives_agree(const hearing *self)
{
    if (!self->answer->objective) return true;
    for (int lost = 0; lost <= 2; lost++)
        if (fabs(*self->answer->objective + lost * self->model->constant - self->objective.value) <=
            self->tolerance * size_of_objective(self) + self->answer->objective_slack)
            return true;
    return false;
}

static void name_violation(hearing *self)
{
    const lpscale_judgement *found = &self->found;
    lpscale_place worst = found->row.value > found->bound.value ? found->row : found->bound;
    if (found->integrality.value > self->tolerance)
        CONCLUDE(self, LPSCALE_WRONG, "The integer %s is %s away from a whole number.",
                 lps_describe_place(self->model, found->integrality).text,
                 lps_brief(found->integrality.value).text);
    else if (found->set.value > worst.value)
        CONCLUDE(self, LPSCALE_WRONG, "The %s must be 0 in its special ordered set, but is not.",
                 lps_describe_place(self->model, found->set).text);
    else
        CONCLUDE(self, LPSCALE_WRONG, "The point violates %s by %s of its size%s.",
                 lps_describe_place(self->model, worst).text, lps_brief(worst.value).text,
                 found->integrality.value > 0 ? ", once the integer columns are rounded" : "");
}

static bool duals_hold(const hearing *self)
{
    return self->found.dual.value <= DUAL_LENIENCY * self->tolerance;
}

static void conclude_on_feasible_point(hearing *self)
{
    const lpscale_judgement *found = &self->found;
    lpscale_claim claim = self->answer->claim;
    const char *proof = isnan(found->gap) ? ""
                        : self->model->parts.term_count
                            ? ", and the duals prove it optimal if the model is convex"
                            : ", and the duals prove it optimal";
    if (!objectives_agree(self))
        CONCLUDE(self, LPSCALE_WRONG,
                 "The solver's objective is %s, but the point gives %s; the file may be cut off, "
                 "or belong to other factors.",
                 lps_precise(*self->answer->objective).text, lps_precise(found->objective).text);
    else if (!duals_hold(self))
        CONCLUDE(
            self, LPSCALE_FEASIBLE,
            "The point is feasible, but may not be optimal: the dual of %s has the wrong sign.",
            lps_describe_place(self->model, found->dual).text);
    else if (found->gap > DUAL_LENIENCY * self->tolerance)
        CONCLUDE(self, LPSCALE_FEASIBLE,
                 "The point is feasible, but may not be optimal: the duals leave a gap of %s of "
                 "the objective.",
                 lps_brief(found->gap).text);
    else if (claim == LPSCALE_CLAIMS_OPTIMAL)
        CONCLUDE(self, LPSCALE_OPTIMAL, "The point is feasible in the original model%s.",
                 proof[0] ? proof : ", and the solver calls it optimal");
    else
        CONCLUDE(self, LPSCALE_FEASIBLE,
                 "The point is feasible in the original model%s. The solver does not %s.", proof,
                 claim == LPSCALE_CLAIMS_NOTHING ? "give a status" : "call it optimal");
}

static void conclude(hearing *self, bool has_duals)
{
    lpscale_claim claim = self->answer->claim;
    bool is_either = claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED,
         is_feasible = self->found.is_feasible;
    if (claim == LPSCALE_CLAIMS_UNBOUNDED || (is_either && is_feasible))
        CONCLUDE(self, LPSCALE_UNBOUNDED, "The solver finds the model unbounded.");
    else if ((claim == LPSCALE_CLAIMS_INFEASIBLE || is_either) && !is_feasible)
        CONCLUDE(self, LPSCALE_INFEASIBLE, "The solver finds the model infeasible%s.",
                 is_either ? " or unbounded" : "");
    else if (is_feasible)
        conclude_on_feasible_point(self);
    else if (self->point)
        name_violation(self);
    else if (!has_duals)
        CONCLUDE(self, LPSCALE_WRONG, "The solver gives no point.");
    else if (duals_hold(self))
        CONCLUDE(self, LPSCALE_FEASIBLE,
                 "There are only duals. They are feasible, and so bound the optimum.");
    else
        CONCLUDE(self, LPSCALE_WRONG, "There are only duals, and that of %s has the wrong sign.",
                 lps_describe_place(self->model, self->found.dual).text);
}

/* On a context of its own, since the caller's backend and callbacks are not meant for this. */
static lpscale_factors *find_units(const lpscale_model *model)
{
    lpscale_factors *units = NULL;
    lpscale_context *own = lpscale_create();
    lpscale_status status = lpscale_use_backend(own, "cpu");
    if (status == LPSCALE_OK) status = lps_find_factors(own, model, "auto", NULL, &units, NULL);
    lpscale_destroy(own);
    return status == LPSCALE_OK || status == LPSCALE_ERROR_MEMORY ? units : lps_unit_factors(model);
}

static lpscale_status judge(lpscale_context *context, const lpscale_model *model,
                            const lpscale_answer *answer, lpscale_judgement *judgement)
{
    const lpscale_place none = {-1, -1, 0};
    bool is_continuous = lps_is_continuous(model),
         has_duals = answer->row_duals && is_continuous &&
                     (answer->column_values || !model->parts.term_count);
    lpscale_factors *units = find_units(model);
    hearing self = {.model = model,
                    .answer = answer,
                    .units = units,

                    .tolerance = answer->tolerance > 0 ? answer->tolerance
                                 : is_continuous       ? LPS_TOLERANCE
                                                       : LPS_INTEGER_TOLERANCE,
                    .found = {.size = sizeof self.found,
                              .row = none,
                              .bound = none,
                              .integrality = none,
                              .dual = none,
                              .set = none,
                              .objective = NAN,
                              .gap = NAN}};
    bool is_examined = units && (!answer->column_values || examine_point(&self)) &&
                       (!has_duals || examine_duals(&self));
    if (is_examined) conclude(&self, has_duals);
    free(self.point);
    lpscale_factors_free(units);
    if (!is_examined) return LPS_NO_MEMORY(context);
    LPS_EXPORT(judgement, self.found, reason);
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
    return judge(context, model, &own, judgement);
}

const char *lpscale_outcome_name(lpscale_outcome outcome)
{
    static const char *const names[] = {"wrong", "feasible", "optimal", "infeasible", "unbounded"};
    return (size_t)outcome < LPS_COUNT(names) ? names[outcome] : "";
}
