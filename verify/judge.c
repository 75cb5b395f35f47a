/* Gathers the evidence on an answer, and decides which kind of conclusion it bears. */
#include "derived.h"
#include "examination.h"
#include "model/solver_limits.h"
#include "rounding.h"

#define ROUND_OFF 1e-13 /* of a row's terms: what a solver's own arithmetic leaves */
/* Solvers for quadratic models end near a point, and measure that relative to its size. */
#define NONLINEAR_PRECISION 1e-6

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
static void measure_duals(lps_examination *self, bool may_be_negated)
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

static const uint8_t *joined_basis(lps_examination *self)
{
    const lpscale_answer *answer = self->answer;
    int64_t rows = self->model->rows, columns = self->model->columns;
    if (!answer->row_basis || !answer->column_basis) return NULL;
    uint8_t *basis = lps_take_copy(&self->scratch, answer->row_basis, rows, columns, 1);
    if (basis) memcpy(basis + rows, answer->column_basis, (size_t)columns);
    return basis;
}

static lps_proof prove(lps_examination *self)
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
static lps_proof prove_infeasible(lps_examination *self, bool may_propagate)
{
    lps_proof proof = {0};
    if (may_propagate) proof = lps_prove_infeasible(self->prover, self->model, NULL);
    if (proof.ending != LPS_HAS_CONFLICT && self->answer->dual_ray)
        proof = lps_prove_infeasible(self->prover, self->model, self->answer->dual_ray);
    return proof;
}

/* ---- The verdict ----------------------------------------------------------------------------- */

static void conclude_infeasible(lps_examination *self, const lps_proof *proof)
{
    lps_evidence *evidence = self->evidence;
    evidence->dual_ray = proof->dual_ray;
    evidence->conflict = proof->conflict;
    evidence->conflict_count = proof->conflict_count;
    evidence->judgement.is_feasible = false;
    lps_conclude_infeasible(self->model, proof->conflict, proof->conflict_count,
                            &evidence->judgement);
}

/* Puts the proof's point in the place of the solver's. Where the basis is so nearly singular that
 * what rounding explains is not small, the point does not hold once that is taken out. */
static bool adopt_point(lps_examination *self)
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

static bool denies_feasibility(lpscale_claim claim)
{
    return claim == LPSCALE_CLAIMS_INFEASIBLE || claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED;
}

static void measure_own_point(lps_examination *self)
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

static void reach_verdict(lps_examination *self, bool may_polish)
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
        lps_conclude_optimum(self, found);
    else if (self->is_continuous && proof->ending == LPS_UNDECIDED)
        LPS_CONCLUDE(found, found->is_feasible ? LPSCALE_FEASIBLE : LPSCALE_UNKNOWN,
                     "%sRounding decides the answer: some free columns are linearly dependent but "
                     "for the last digits of their numbers. Fix or bound one of them.",
                     found->is_feasible ? "The point is feasible. " : "");
    else if (found->is_feasible)
        lps_conclude_on_feasible_point(self, found);
    else
        lps_conclude_without_feasible_point(self, found);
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

static void examine(lps_examination *self, lps_case given)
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
    if (!evidence->arena.is_exhausted) reach_verdict(self, given.may_polish);
}

lpscale_status lps_judge(lps_budget *budget, const lpscale_model *model, lps_case given,
                         lps_evidence *evidence)
{
    *evidence = (lps_evidence){.judgement = lps_no_judgement(), .given_objective = NAN};
    if (lps_find_crossed_bounds(model, evidence)) return LPSCALE_OK;
    bool is_continuous = lps_is_continuous(model);
    lps_standard standard = standard_for(model, &given.answer, is_continuous);
    lps_examination self = {model,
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
