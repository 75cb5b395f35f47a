/* The verdict and its reason, once the evidence is in. */
#include "examination.h"

#include "model/solver_limits.h"
#include "rounding.h"

/* ---- On an optimum that was worked out ------------------------------------------------------- */

#define LEAST_SIZE 1e-3

/* An optimum of 0 has no digits. There the tolerance is relative to the terms, or to LEAST_SIZE. */
static bool is_determined(lps_examination *self)
{
    const lps_proof *proof = &self->evidence->proof;
    lpscale_judgement *found = &self->evidence->judgement;
    lps_sum own = lps_objective_at(self->model, proof->x);
    double digits = round(log10(fabs(proof->objective) / proof->uncertainty)),
           size = fmax(fmax(LEAST_SIZE, fabs(proof->objective)), fabs(own.value));
    found->uncertainty = proof->uncertainty;
    found->digits = proof->uncertainty == 0 ? 15 : (int)fmin(fmax(digits, 0), 15);
    if (found->digits <= 1) size = fmax(size, own.size);
    return round(log10(size / proof->uncertainty)) >= round(-log10(self->standard.tolerance));
}

void lps_conclude_optimum(lps_examination *self, lpscale_judgement *found)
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

/* ---- On the solver's own point --------------------------------------------------------------- */

/* Some solvers leave out the constant, and some read it with the other sign. For a quadratic
 * objective, SCIP reports a column that stands for it within its tolerance. */
static bool objectives_agree(const lps_examination *self)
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
static double loss_beside_proof(const lps_examination *self)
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
static void weigh_optimum(lps_examination *self, lpscale_judgement *found)
{
    const char *doubt = "The point is feasible, but may not be optimal";
    const lps_proof *proof = &self->evidence->proof;
    double loss = self->is_continuous && proof->is_feasible ? loss_beside_proof(self) : 0;
    if (loss > 1) {
        LPS_CONCLUDE(found, LPSCALE_FEASIBLE,
                     "The point is feasible, but not optimal: another has the objective %s.",
                     lps_precise(proof->objective).text);
    } else if (self->is_continuous && proof->ending == LPS_HAS_OPTIMUM) {
        lps_conclude_optimum(self, found);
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

void lps_conclude_on_feasible_point(lps_examination *self, lpscale_judgement *found)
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

static void conclude_on_infeasible_point(lps_examination *self, lpscale_judgement *found)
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

void lps_conclude_without_feasible_point(lps_examination *self, lpscale_judgement *found)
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
