/* Has basis/ find a certificate from an answer, and submits it to the checker. */
#include "examination.h"

#include "model/solver_limits.h"
#include "solve/derived.h"

lps_checks lps_check_for(const lpscale_model *model, lps_certificate certificate,
                         lps_standard standard, lps_finding *finding)
{
    lps_arena scratch = {0};
    lps_checks checks = lps_check(&scratch, model, certificate, standard);
    if (scratch.is_exhausted) finding->arena.is_exhausted = true;
    lps_free_arena(&scratch);
    return checks;
}

/* A point of 1e33 can miss a row by 9 and still meet the checker's rule. So it must also hold to
 * the plain tolerance, unless it is a vertex, whose size is the model's own doing. */
static bool is_needlessly_large(const lps_candidate *candidate, lps_checks checks)
{
    return checks.is_exact && !checks.is_close && !candidate->is_vertex;
}

static bool bears_out(lps_checks checks, lps_ending ending, bool is_continuous)
{
    switch (ending) {
    case LPS_HAS_OPTIMUM:
    case LPS_HAS_OPTIMUM_IF_DEPENDENT:
        return is_continuous ? checks.is_stationary : checks.is_exact;
    case LPS_HAS_CONFLICT: return checks.is_infeasible;
    case LPS_HAS_RAY: return checks.is_unbounded;
    default: return true; /* it claims nothing */
    }
}

/* Has the checker look at a candidate, and records what it says. `is_entire_model` is false if the
 * candidate is about the rest of a model whose choices are made. A conflict there rules out only
 * those choices. */
static void submit(lps_examination *self, lps_candidate candidate, bool is_entire_model)
{
    lps_finding *finding = self->finding;
    lps_facts *facts = &finding->facts;
    lps_certificate certificate = candidate.certificate;
    if (!candidate.is_feasible) certificate.x = NULL;
    if (!is_entire_model) certificate.dual_ray = NULL;
    lps_standard exact = {.tolerance = self->standard.tolerance};
    facts->checks = lps_check_for(self->model, certificate, exact, finding);
    if (is_needlessly_large(&candidate, facts->checks)) facts->checks = (lps_checks){.bound = NAN};

    finding->candidate = candidate;
    facts->ending = candidate.ending;
    facts->is_by_cut_decimals = candidate.is_by_cut_decimals;
    bool is_about_rest = !is_entire_model && candidate.ending == LPS_HAS_CONFLICT;
    facts->is_rejected =
        !is_about_rest && !bears_out(facts->checks, candidate.ending, is_entire_model);
    if (!facts->checks.is_infeasible) return;
    finding->numbers.dual_ray = certificate.dual_ray;
    finding->conflict = candidate.conflict;
    finding->conflict_count = candidate.conflict_count;
}

static bool submits_conflict(lps_examination *self, const double *ray)
{
    lps_candidate candidate = lps_find_conflict(self->finder, self->model, ray);
    if (candidate.ending == LPS_HAS_CONFLICT) submit(self, candidate, true);
    return self->finding->facts.checks.is_infeasible;
}

/* The solver's own ray comes after propagation, whose conflicts tend to be smaller. */
bool lps_finds_conflict(lps_examination *self)
{
    const lpscale_answer *answer = self->answer;
    if (lps_denies_feasibility(answer->claim)) {
        if (submits_conflict(self, NULL)) return true;
    }
    if (!answer->dual_ray) return false;
    return submits_conflict(self, answer->dual_ray);
}

static const double *if_finite(const double *values, int64_t count)
{
    if (!values) return NULL;
    for (int64_t k = 0; k < count; k++)
        if (!isfinite(values[k])) return NULL;
    return values;
}

static void find_linear_certificate(lps_examination *self, const lpscale_model *lp,
                                    const lpscale_answer *hint)
{
    const lps_finding *finding = self->finding;
    submit(self, lps_find_linear(self->finder, lp, hint), lp == self->model);

    /* An interior point may have run off, and its values then blur all that follows from them. So
     * the pivots start again without the hint. */
    const lps_candidate *found = &finding->candidate;
    if (!found->is_feasible || found->is_vertex || finding->facts.checks.is_exact) return;
    submit(self, lps_find_linear(self->finder, lp, &(lpscale_answer){0}), lp == self->model);
}

static void find_quadratic_certificate(lps_examination *self, const lpscale_model *qp,
                                       const lpscale_answer *hint)
{
    lps_budget *budget = self->finder.budget;
    lps_budget for_convexity = *budget; /* as much again */
    submit(self, lps_find_quadratic(self->finder, qp, hint), qp == self->model);
    if (!hint->column_values || budget->status != LPSCALE_OK) return;

    /* A lack of convexity is harmless if it can cost at most half the tolerance. */
    const double *x = self->finding->candidate.certificate.x;
    if (!x) x = hint->column_values;
    double objective = lps_objective_at(qp, x).value;
    double size = fmin(fabs(objective), fabs(objective + qp->constant));
    double allowed = self->standard.tolerance / 2 * size;
    self->finding->facts.convexity = lps_check_convexity(qp, allowed, &for_convexity);
    budget->status = for_convexity.status;
}

void lps_find_certificate(lps_examination *self)
{
    const lpscale_model *problem = self->model;
    const lps_finding *finding = self->finding;
    if (finding->facts.has_quadratic_rows) return;
    lpscale_answer hint = *self->answer;
    hint.column_values = if_finite(finding->numbers.x, problem->columns);
    hint.row_duals = if_finite(finding->numbers.y, problem->rows);

    /* With discrete choices, the certificate is for the rest once the point's are made. */
    if (!finding->facts.is_continuous) {
        if (!hint.column_values) return;
        hint.row_basis = hint.column_basis = NULL;
        problem = lps_with_choices_fixed(&self->scratch, problem, hint.column_values);
        if (!problem) return;
    }
    if (problem->parts.objective_terms)
        find_quadratic_certificate(self, problem, &hint);
    else
        find_linear_certificate(self, problem, &hint);
}

bool lps_ends_at_optimum(const lps_facts *facts)
{
    bool says_so =
        facts->ending == LPS_HAS_OPTIMUM || facts->ending == LPS_HAS_OPTIMUM_IF_DEPENDENT;
    return says_so && !facts->is_rejected;
}

#define LEAST_SIZE 1e-3 /* of an objective, for one that is 0 */
enum { MOST_DIGITS = 15 };

void lps_weigh_optimum(lps_examination *self)
{
    lps_finding *finding = self->finding;
    const lps_candidate *optimum = &finding->candidate;

    /* digits = log10(|objective| / uncertainty) */
    double digits = MOST_DIGITS;
    if (optimum->uncertainty > 0)
        digits = round(log10(fabs(optimum->objective) / optimum->uncertainty));
    finding->judgement.digits = (int)fmin(fmax(digits, 0), MOST_DIGITS);
    finding->judgement.uncertainty = optimum->uncertainty;

    /* An optimum of 0 has no digits. There the tolerance is relative to the terms. */
    lps_sum own = lps_objective_at(self->model, optimum->certificate.x);
    double size = fmax(fmax(LEAST_SIZE, fabs(optimum->objective)), fabs(own.value));
    if (digits <= 1) size = fmax(size, own.size);
    double needed = round(-log10(self->standard.tolerance));
    finding->facts.is_determined = round(log10(size / optimum->uncertainty)) >= needed;

    double given = finding->given_objective;
    finding->facts.moves_objective =
        fabs(optimum->objective - given) > LPS_USUAL_GAP * fabs(given) + LPS_TOLERANCE;
}

double lps_proved_bound(const lpscale_model *model, const lps_candidate *candidate,
                        lps_checks checks)
{
    double own = candidate->objective - lps_sense_of(model) * candidate->gap;
    return lps_loss(model, own, checks.bound) > 0 ? checks.bound : own;
}
