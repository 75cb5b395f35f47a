#include "judge.h"

#include "derived.h"
#include "model/solver_limits.h"
#include "point.h"
#include "rounding.h"

#define ROUND_OFF 1e-13 /* of a row's terms: what a solver's own arithmetic leaves */
/* Solvers for quadratic models end near a point, and measure that relative to its size. */
#define NONLINEAR_PRECISION 1e-6

/* An answer, and what the checks have found. */
typedef struct {
    const lpscale_model *model;
    const lpscale_answer *answer;
    lps_standard standard;
    lps_prover prover;
    lps_arena scratch;
    bool is_continuous;
    lps_duality duals;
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
                               .gap = NAN,
                               .uncertainty = NAN};
}

bool lps_find_crossed_bounds(const lpscale_model *model, lps_evidence *evidence)
{
    for (int64_t line = 0; line < model->rows + model->columns; line++) {
        int kind = line < model->rows ? 0 : model->kinds[line - model->rows];
        double lower = lps_lower_of(model, line), upper = lps_upper_of(model, line);
        bool is_empty = kind
                            ? lps_whole_lower(lower) > lps_whole_upper(upper)
                            : lower - upper > 2 * (lps_rounding_of(lower) + lps_rounding_of(upper));
        if (!(is_empty || lower == INFINITY || upper == -INFINITY) ||
            kind & LPSCALE_SEMICONTINUOUS || lps_role_of(model, line) & LPS_IS_SWITCHED)
            continue;
        lpscale_place place = lps_place_of(model, line, lower);
        LPS_CONCLUDE(&evidence->judgement, LPSCALE_INFEASIBLE,
                     "No %s lies from %s to %s, as %s asks.", kind ? "whole number" : "number",
                     lps_precise(lower).text, lps_precise(upper).text,
                     lps_describe_place(model, place).text);
        evidence->judgement.proved = true;
        evidence->conflict = lps_take_copy(&evidence->arena, &place, 1, 0, sizeof place);
        evidence->conflict_count = evidence->conflict != NULL;
        return true;
    }
    return false;
}

static double *copy_times(lps_arena *arena, const double *values, int64_t count, double factor)
{
    double *copy = values ? lps_take(arena, count, sizeof *copy) : NULL;
    for (int64_t k = 0; copy && k < count; k++) copy[k] = values[k] * factor + 0.0;
    return copy;
}

/* ---- Gathering the evidence ------------------------------------------------------------------ */

/* Solvers differ on the sign of duals, so the one that fits better is taken. */
static void measure_duals(examination *self, bool may_be_negated)
{
    lps_evidence *evidence = self->evidence;
    const lpscale_model *model = self->model;
    self->duals = lps_measure_duals(&self->scratch, model, evidence->x, evidence->y);
    double *negated =
        may_be_negated ? copy_times(&evidence->arena, evidence->y, model->rows, -1) : NULL;
    lps_duality other =
        negated ? lps_measure_duals(&self->scratch, model, evidence->x, negated) : self->duals;
    if (other.sign.value + (evidence->x ? other.gap : 0) <
        self->duals.sign.value + (evidence->x ? self->duals.gap : 0)) {
        self->duals = other;
        evidence->y = negated;
    }
    evidence->judgement.dual = self->duals.sign;
    if (evidence->x)
        evidence->judgement.gap = self->duals.gap;
    else
        evidence->judgement.objective = self->duals.bound;
}

static bool is_finite(const double *values, int64_t count)
{
    for (int64_t k = 0; k < count; k++)
        if (!isfinite(values[k])) return false;
    return true;
}

static const uint8_t *joined_basis(examination *self)
{
    const lpscale_answer *answer = self->answer;
    int64_t rows = self->model->rows, columns = self->model->columns;
    if (!answer->row_basis || !answer->column_basis) return NULL;
    uint8_t *basis = lps_take_copy(&self->scratch, answer->row_basis, rows, columns, 1);
    if (basis) memcpy(basis + rows, answer->column_basis, (size_t)columns);
    return basis;
}

static lps_proof prove(examination *self)
{
    const lpscale_model *model = self->model;
    const lps_evidence *evidence = self->evidence;
    lps_hint hint = {.x = evidence->x, .y = evidence->y, .precision = self->answer->precision};
    if (self->is_continuous) hint.basis = joined_basis(self);
    if (hint.x && !is_finite(hint.x, model->columns)) hint.x = NULL;
    if (hint.y && !is_finite(hint.y, model->rows)) hint.y = NULL;
    if (model->parts.term_count > model->parts.objective_terms || (!self->is_continuous && !hint.x))
        return (lps_proof){0};
    const lpscale_model *rest =
        self->is_continuous ? model : lps_with_choices_fixed(&self->scratch, model, hint.x);
    if (!rest) return (lps_proof){0};
    return (model->parts.term_count ? lps_prove_quadratic : lps_prove_linear)(self->prover, rest,
                                                                              hint);
}

/* The solver's own ray comes after propagation, whose conflicts tend to be smaller. */
static lps_proof prove_infeasible(examination *self, bool may_propagate)
{
    lps_proof proof = {0};
    if (may_propagate) proof = lps_prove_infeasible(self->prover, self->model, NULL);
    if (proof.ending != LPS_HAS_CONFLICT && self->answer->dual_ray)
        proof = lps_prove_infeasible(self->prover, self->model, self->answer->dual_ray);
    return proof;
}

/* ---- Conclusions from a proof ---------------------------------------------------------------- */

static void conclude_infeasible(examination *self, const lps_proof *proof)
{
    lps_evidence *evidence = self->evidence;
    evidence->dual_ray = proof->dual_ray;
    evidence->conflict = proof->conflict;
    evidence->conflict_count = proof->conflict_count;
    evidence->judgement.is_feasible = false;
    lps_conclude_infeasible(self->model, proof->conflict, proof->conflict_count,
                            &evidence->judgement);
}

/* An optimum of 0 has no digits. There the tolerance is absolute, or relative to the terms. */
static bool is_determined(examination *self)
{
    const lps_proof *proof = &self->evidence->proof;
    lpscale_judgement *found = &self->evidence->judgement;
    lps_sum own = lps_objective_at(self->model, proof->x);
    double digits = round(log10(fabs(proof->objective) / proof->uncertainty)),
           size = fmax(fmax(1, fabs(proof->objective)), fabs(own.value));
    found->uncertainty = proof->uncertainty;
    found->digits = proof->uncertainty == 0 ? 15 : (int)fmin(fmax(digits, 0), 15);
    if (found->digits <= 1) size = fmax(size, own.size);
    return round(log10(size / proof->uncertainty)) >= round(-log10(self->standard.tolerance));
}

static void conclude_optimum(examination *self, lpscale_judgement *found)
{
    const lps_proof *proof = &self->evidence->proof;
    double given = self->evidence->given_objective;
    /* Solvers that search for a global optimum give no duals. */
    bool is_local = proof->convexity == LPS_SEEMS_CONVEX ||
                    (proof->convexity == LPS_NOT_CONVEX && self->answer->row_duals) ||
                    (proof->convexity != LPS_CONVEX &&
                     fabs(proof->objective - given) > LPS_USUAL_GAP * fabs(given) + LPS_TOLERANCE);
    if (!is_determined(self)) {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE,
                     "The point is feasible, but rounding decides the optimum: the last digits of "
                     "the model's numbers move it by %s.",
                     lps_brief(proof->uncertainty).text);
    } else if (is_local) {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE,
                     "The point is feasible, but may not be optimal: the model is not convex%s.",
                     proof->convexity == LPS_SEEMS_CONVEX
                         ? ", by less than solvers notice"
                         : ", and the solver has shown only a local optimum");
    } else if (proof->convexity != LPS_CONVEX) {
        LPS_CONCLUDE(found, LPSCALE_OPTIMAL,
                     "The point meets the optimality conditions. The model is %s, so that no "
                     "other is better is the solver's claim.",
                     proof->convexity == LPS_NOT_CONVEX ? "not convex"
                                                        : "too large to check for convexity");
    } else {
        LPS_CONCLUDE(found, LPSCALE_OPTIMAL, "The point is feasible, and duals prove it optimal.");
        if (found->digits > 1)
            LPS_EXPLAIN(found, " The model's numbers determine the optimum to %d digits.",
                        found->digits);
        else
            LPS_EXPLAIN(found, " The model's numbers determine the optimum to within %s.",
                        lps_brief(proof->uncertainty).text);
        found->proved = true;
    }
}

/* Puts the proof's point in the place of the solver's. Where the basis is so nearly singular that
 * what rounding explains is not small, the point does not hold once that is taken out. */
static bool adopt_point(examination *self)
{
    lps_evidence *evidence = self->evidence;
    const lps_proof *proof = &evidence->proof;
    lpscale_judgement measured = lps_no_judgement();
    lps_measure_point(&self->scratch, self->model, (lps_standard){LPS_TOLERANCE, LPS_TOLERANCE},
                      NULL, proof->x, &measured);
    if (!measured.is_feasible) return false;
    measured.objective = proof->objective;
    if (self->is_continuous)
        measured.gap = proof->gap == 0 ? 0 : proof->gap / fabs(proof->objective);
    evidence->judgement = measured;
    evidence->x = proof->x;
    evidence->y = proof->ending == LPS_HAS_OPTIMUM ? proof->y : NULL;
    evidence->basis = proof->ending == LPS_HAS_OPTIMUM ? proof->basis : NULL;
    return true;
}

/* ---- Conclusions on the solver's own point --------------------------------------------------- */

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

/* By how much the point is worse than the proof's, as a multiple of what is allowed. */
static double loss_beside_proof(const examination *self)
{
    const lpscale_model *model = self->model;
    const lps_proof *proof = &self->evidence->proof;
    lps_sum exact = lps_objective_at(model, proof->x);
    double loss = (self->evidence->judgement.objective - proof->objective) *
                  (model->maximize ? -1 : 1),
           size = fmin(fabs(exact.value), fabs(proof->objective)),
           round_off =
               fmax(self->answer->precision, LPS_ROUNDING) * exact.size + proof->uncertainty;
    if (size <= round_off) size = exact.size > 0 ? fmin(exact.size, 1) : 1;
    return loss / (self->standard.tolerance * size + round_off);
}

/* For a point that holds, and that the solver calls optimal. */
static void weigh_optimum(examination *self, lpscale_judgement *found)
{
    const char *doubt = "The point is feasible, but may not be optimal";
    const lps_proof *proof = &self->evidence->proof;
    double loss = self->is_continuous && proof->is_feasible ? loss_beside_proof(self) : 0;
    if (loss > 1) {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE,
                     "The point is feasible, but not optimal: another has the objective %s.",
                     lps_precise(proof->objective).text);
    } else if (self->is_continuous && proof->ending == LPS_HAS_OPTIMUM) {
        conclude_optimum(self, found);
        if (loss < -1 && found->proved) {
            LPS_CONCLUDE(
                found, LPSCALE_WRONG,
                "The point beats the optimum of %s, and so holds only within the tolerance.",
                lps_precise(proof->objective).text);
            found->is_feasible = false;
        } else if (fmax(found->dual.value, found->gap) > sqrt(self->standard.tolerance)) {
            LPS_EXPLAIN(found, " The solver's own duals do not fit, so do not use those.");
        }
    } else if (proof->ending == LPS_HAS_CONFLICT) {
        LPS_CONCLUDE(
            found, LPSCALE_OPTIMAL,
            "The point holds within the tolerance, and the solver finds it optimal. Strictly, "
            "these conflict by %s, as decimals that were cut off would: ",
            lps_brief(proof->miss).text);
        lps_list_conflict(self->model, proof->conflict, proof->conflict_count, found);
        LPS_EXPLAIN(found, ".");
    } else if (self->is_continuous && proof->ending == LPS_SINGULAR) {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE, "%s: the model is too nearly singular there to tell.",
                     doubt);
    } else if (self->evidence->y && proof->convexity > LPS_CONVEX) {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE, "%s: the model is not convex.", doubt);
    } else if (found->dual.value > self->standard.tolerance + self->standard.precision) {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE, "%s: the dual of %s has the wrong sign.", doubt,
                     lps_describe_place(self->model, found->dual).text);
    } else if (found->gap > self->standard.tolerance) {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE, "%s: the duals leave a gap of %s of the objective.",
                     doubt, lps_brief(found->gap).text);
    } else {
        LPS_CONCLUDE(found, LPSCALE_OPTIMAL,
                     "The point is feasible. That it is optimal is the solver's claim%s.",
                     self->is_continuous && !self->model->parts.view.row_term_count
                         ? ", since a proof would cost too much"
                         : "");
    }
}

static void conclude_on_feasible_point(examination *self, lpscale_judgement *found)
{
    const lpscale_answer *answer = self->answer;
    bool has_optimum = self->is_continuous && self->evidence->proof.ending == LPS_HAS_OPTIMUM;
    if (!has_optimum && (answer->claim == LPSCALE_CLAIMS_UNBOUNDED ||
                         answer->claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED))
        LPS_CONCLUDE(found, LPSCALE_UNBOUNDED, "The solver finds the model unbounded.");
    else if (!objectives_agree(self))
        LPS_CONCLUDE(found, LPSCALE_WRONG,
                     "The solver's objective is %s, but the point gives %s; the file may be cut "
                     "off, or belong to other factors.",
                     lps_precise(*answer->objective).text, lps_precise(found->objective).text);
    else if (answer->claim == LPSCALE_CLAIMS_OPTIMAL)
        weigh_optimum(self, found);
    else if (answer->claim == LPSCALE_CLAIMS_NOTHING)
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE,
                     "The point is feasible. The solver does not give a status.");
    else
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE, "The point is feasible, but the solver %s: %.400s.",
                     answer->claim == LPSCALE_CLAIMS_STOPPED ? "stopped" : "says", answer->status);
}

static void conclude_on_infeasible_point(examination *self, lpscale_judgement *found)
{
    const lps_proof *proof = &self->evidence->proof;
    lps_sum *point;
    if (fmax(fmax(found->row.value, found->bound.value), found->set.value) <=
            self->standard.tolerance &&
        found->integrality.value <= LPS_INTEGER_TOLERANCE && proof->ending == LPS_HAS_CONFLICT) {
        LPS_CONCLUDE(found, LPSCALE_WRONG,
                     "The point holds only within the tolerance. %s cannot all hold: ",
                     self->is_continuous ? "These" : "With its discrete choices, these");
        lps_list_conflict(self->model, proof->conflict, proof->conflict_count, found);
        LPS_EXPLAIN(found, ".");
    } else if (LPS_TAKE(&self->scratch, point, self->model->rows + self->model->columns)) {
        lps_evaluate_point(self->model, self->evidence->x, point);
        lps_conclude_violation(self->model, point, self->standard.tolerance, found);
    }
}

static void conclude_without_feasible_point(examination *self, lpscale_judgement *found)
{
    lpscale_claim claim = self->answer->claim;
    const lps_proof *proof = &self->evidence->proof;
    bool is_refuted = self->is_continuous &&
                      (claim == LPSCALE_CLAIMS_INFEASIBLE
                           ? proof->is_feasible
                           : proof->ending == LPS_HAS_OPTIMUM || proof->ending == LPS_HAS_CONFLICT);
    if (is_refuted && (claim == LPSCALE_CLAIMS_INFEASIBLE || claim == LPSCALE_CLAIMS_UNBOUNDED))
        LPS_CONCLUDE(found, LPSCALE_UNKNOWN,
                     "The solver finds the model %s, but that does not stand up to a check.",
                     claim == LPSCALE_CLAIMS_INFEASIBLE ? "infeasible" : "unbounded");
    /* With integer columns, a solver may be speaking of the relaxation. */
    else if (claim == LPSCALE_CLAIMS_UNBOUNDED && self->is_continuous)
        LPS_CONCLUDE(found, LPSCALE_UNBOUNDED, "The solver finds the model unbounded.");
    else if (claim == LPSCALE_CLAIMS_INFEASIBLE)
        LPS_CONCLUDE(found, LPSCALE_INFEASIBLE, "The solver finds the model infeasible.");
    else if (claim == LPSCALE_CLAIMS_UNBOUNDED || claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED)
        LPS_CONCLUDE(found, LPSCALE_UNKNOWN, "The solver finds the model infeasible or unbounded.");
    else if (claim == LPSCALE_CLAIMS_STOPPED)
        LPS_CONCLUDE(found, LPSCALE_UNKNOWN, "The solver stopped without a feasible point: %.400s.",
                     self->answer->status);
    else if (self->evidence->x)
        conclude_on_infeasible_point(self, found);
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

/* ---- The verdict ----------------------------------------------------------------------------- */

static bool denies_feasibility(lpscale_claim claim)
{
    return claim == LPSCALE_CLAIMS_INFEASIBLE || claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED;
}

static void measure_own_point(examination *self)
{
    lps_evidence *evidence = self->evidence;
    const lps_proof *proof = &evidence->proof;
    lpscale_judgement *found = &evidence->judgement;
    lps_measure_point(&self->scratch, self->model, self->standard,
                      proof->is_feasible ? proof->x : NULL, evidence->x, found);
    /* Only a proof may overrule a solver that finds no feasible point. */
    if (denies_feasibility(self->answer->claim)) found->is_feasible &= proof->is_feasible;
    if (proof->ending == LPS_HAS_CONFLICT) found->is_feasible &= proof->is_by_cut_decimals;
}

static void reach_verdict(examination *self, bool may_polish)
{
    lps_evidence *evidence = self->evidence;
    const lps_proof *proof = &evidence->proof;
    lpscale_judgement *found = &evidence->judgement;
    bool is_finished = proof->ending == LPS_HAS_OPTIMUM || proof->ending == LPS_HAS_RAY;
    bool is_polished = may_polish && is_finished && adopt_point(self);
    if (!is_polished && evidence->x) measure_own_point(self);
    if (!is_polished && may_polish && evidence->y) measure_duals(self, false);
    if (may_polish && !found->is_feasible && proof->is_feasible && !is_finished &&
        adopt_point(self)) {
        found->gap = self->is_continuous ? INFINITY : NAN;
        found->dual = LPS_NOWHERE;
    }
    evidence->primal_ray =
        !found->is_feasible ? NULL
        : proof->primal_ray ? proof->primal_ray
        : self->answer->primal_ray
            ? lps_prove_ray(self->prover, self->model, self->answer->primal_ray).primal_ray
            : NULL;
    bool keeps_optimum = found->is_feasible && self->answer->claim == LPSCALE_CLAIMS_OPTIMAL;
    if (evidence->primal_ray)
        lps_conclude_unbounded(self->model, evidence->primal_ray, found);
    else if (self->is_continuous && proof->ending == LPS_HAS_CONFLICT && !keeps_optimum &&
             (may_polish || denies_feasibility(self->answer->claim)))
        conclude_infeasible(self, proof);
    else if (is_polished && self->is_continuous &&
             (proof->convexity == LPS_CONVEX || self->answer->claim == LPSCALE_CLAIMS_OPTIMAL))
        conclude_optimum(self, found);
    else if (self->is_continuous && proof->ending == LPS_UNDECIDED)
        LPS_CONCLUDE(found, found->is_feasible ? LPSCALE_FEASIBLE : LPSCALE_UNKNOWN,
                     "%sRounding decides the answer: some free columns are linearly dependent but "
                     "for the last digits of their numbers. Fix or bound one of them.",
                     found->is_feasible ? "The point is feasible. " : "");
    else if (found->is_feasible)
        conclude_on_feasible_point(self, found);
    else
        conclude_without_feasible_point(self, found);
}

static lps_standard standard_for(const lpscale_model *model, const lpscale_answer *answer,
                                 bool is_continuous)
{
    double tolerance = answer->tolerance > 0 ? answer->tolerance
                       : is_continuous       ? LPS_TOLERANCE
                                             : LPS_INTEGER_TOLERANCE;
    double round_off = model->parts.term_count ? fmin(NONLINEAR_PRECISION, tolerance) : ROUND_OFF;
    return (lps_standard){tolerance, fmax(answer->precision, round_off)};
}

static void examine(examination *self, lps_case given)
{
    const lpscale_model *model = self->model;
    const lpscale_answer *answer = self->answer;
    lps_evidence *evidence = self->evidence;
    lps_proof refutation = prove_infeasible(self, denies_feasibility(answer->claim));
    if (refutation.ending == LPS_HAS_CONFLICT) {
        evidence->proof = refutation;
        conclude_infeasible(self, &refutation);
        return;
    }
    evidence->x = copy_times(&evidence->arena, answer->column_values, model->columns, 1);
    if (self->is_continuous && (evidence->x || !model->parts.term_count))
        evidence->y = copy_times(&evidence->arena, answer->row_duals, model->rows, 1);
    if (evidence->x) {
        evidence->given_objective =
            lps_excess(lps_objective_at(model, evidence->x), -model->constant);
        lps_settle_choices(model, self->standard, evidence->x, &evidence->judgement);
    }
    if (evidence->y && !given.may_polish) measure_duals(self, true);
    if (evidence->x || given.may_polish) evidence->proof = prove(self);
    reach_verdict(self, given.may_polish);
}

lpscale_status lps_judge(lps_budget *budget, const lpscale_model *model, lps_case given,
                         lps_evidence *evidence)
{
    *evidence = (lps_evidence){.judgement = lps_no_judgement(), .given_objective = NAN};
    if (lps_find_crossed_bounds(model, evidence)) return LPSCALE_OK;
    bool is_continuous = lps_is_continuous(model);
    lps_standard standard = standard_for(model, &given.answer, is_continuous);
    examination self = {model,
                        &given.answer,
                        standard,
                        {&evidence->arena, budget, standard.tolerance},
                        .is_continuous = is_continuous,
                        .evidence = evidence};
    examine(&self, given);
    bool is_exhausted = self.scratch.is_exhausted || evidence->arena.is_exhausted;
    lps_free_arena(&self.scratch);
    return is_exhausted ? LPS_NO_MEMORY(budget->context) : budget->status;
}
