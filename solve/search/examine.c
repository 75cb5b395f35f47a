/* The facts about one answer, and the numbers that the user gets from it. */
#include "examination.h"

#include "model/solver_limits.h"
#include "point.h"

#include <lpscale/solve.h>

lps_finding lps_no_finding(const lpscale_model *model)
{
    lps_finding none = {.facts = {.is_continuous = lps_is_continuous(model),
                                  .has_quadratic_rows = lps_has_quadratic_rows(model)},
                        .judgement = lps_nothing_measured(),
                        .given_objective = NAN,
                        .attempt = -1};
    lps_pronounce(model, NULL, &none);
    return none;
}

/* ---- The point that the user gets ------------------------------------------------------------ */

static void replace_point(lps_finding *finding, double *x, lpscale_judgement measured)
{
    finding->judgement = measured;
    finding->numbers.x = x;
    finding->numbers.y = NULL;
    finding->has_unfit_duals = false;
    finding->facts.point_holds = true;
    finding->facts.is_replaced = true;
    finding->facts.flaw = LPS_NO_FLAW;
    finding->facts.comparison = LPS_AS_GOOD;
}

void lps_adopt_rest(const lpscale_model *model, const lps_finding *rest, lps_finding *finding)
{
    lps_arena *arena = &finding->arena;
    lps_certificate own = {0};
    own.x = lps_copy_numbers(arena, rest->numbers.x, model->columns);
    own.primal_ray = lps_copy_numbers(arena, rest->numbers.primal_ray, model->columns);
    lps_standard standard = lps_standard_for(model, &(lpscale_answer){.tolerance = LPS_TOLERANCE});
    lps_checks checks = lps_check_for(model, own, standard, finding);
    if (!checks.is_feasible) return;

    lpscale_judgement measured = lps_nothing_measured();
    measured.row = rest->judgement.row;
    measured.bound = rest->judgement.bound;
    measured.objective = rest->judgement.objective;
    replace_point(finding, own.x, measured);
    finding->numbers.y = lps_copy_numbers(arena, rest->numbers.y, model->rows);
    finding->numbers.primal_ray = own.primal_ray;
    if (!rest->judgement.proved) checks.is_unbounded = false;
    finding->facts.checks = checks;
    finding->facts.is_rejected = false;
}

/* The user gets the very arrays that the checker has seen. */
static void adopt_candidate(lps_examination *self)
{
    lps_finding *finding = self->finding;
    const lps_candidate *candidate = &finding->candidate;
    lpscale_judgement measured = lps_nothing_measured();
    lps_measure_rows(&self->scratch, self->model, candidate->certificate.x, &measured);
    measured.objective = candidate->objective;
    replace_point(finding, candidate->certificate.x, measured);
    if (!lps_ends_at_optimum(&finding->facts)) return;

    finding->numbers.y = candidate->certificate.y;
    finding->basis = candidate->basis;
    if (!finding->facts.is_continuous) return;
    finding->judgement.gap = candidate->gap == 0 ? 0 : candidate->gap / fabs(candidate->objective);
}

/* Does the user get the certificate's point, or the solver's own? */
static void choose_point(lps_examination *self)
{
    lps_facts *facts = &self->finding->facts;
    bool may_replace = facts->is_about_model && facts->checks.is_exact;
    bool is_finished = lps_ends_at_optimum(facts) || facts->checks.is_unbounded;
    bool is_by_digits = lps_differs_by_typed_digits(self);
    if (may_replace && is_finished && !is_by_digits) {
        adopt_candidate(self);
        return;
    }

    lps_measure_own_numbers(self);
    if (is_by_digits && facts->point_holds) facts->is_by_cut_decimals = true;
    /* The pivots may have got as far as a feasible point, which is better than a wrong one. */
    if (may_replace && !facts->point_holds) adopt_candidate(self);
}

void lps_try_ray(lps_finder finder, const lpscale_model *model, const double *ray,
                 lps_finding *finding)
{
    lps_facts *facts = &finding->facts;
    lps_certificate certificate = {.x = finding->numbers.x,
                                   .primal_ray = lps_find_ray(finder, model, ray)};
    if (!certificate.primal_ray) return;
    lps_standard exact = {.tolerance = finder.tolerance};
    lps_checks checks = lps_check_for(model, certificate, exact, finding);

    /* The solver's own point may hold only to its tolerance, where the candidate's is exact. */
    if (!checks.is_exact && facts->checks.is_exact) {
        certificate.x = finding->candidate.certificate.x;
        checks = lps_check_for(model, certificate, exact, finding);
    }
    if (!checks.is_unbounded) return;
    if (facts->is_about_model) finding->numbers.x = certificate.x;
    finding->numbers.primal_ray = certificate.primal_ray;
    facts->checks = checks;
    facts->ending = LPS_HAS_RAY;
    facts->is_rejected = false;
}

/* ---- All together ---------------------------------------------------------------------------- */

static bool finds_empty_range(const lpscale_model *model, lps_finding *finding)
{
    int64_t line = lps_find_empty_range(model);
    if (line < 0) return false;
    if (!LPS_TAKE(&finding->arena, finding->conflict, 1)) return false;
    finding->conflict[0] = lps_place_of(model, line, lps_lower_of(model, line));
    finding->conflict_count = 1;
    finding->facts.has_empty_range = true;
    return true;
}

static void gather_facts(lps_examination *self)
{
    const lpscale_model *model = self->model;
    lps_finding *finding = self->finding;
    lps_facts *facts = &finding->facts;

    /* These two show that there is no feasible point, whatever the solver's is. */
    if (finds_empty_range(model, finding)) return;
    if (lps_finds_conflict(self)) return;

    /* The duals of a file may have either sign, which is settled before they serve as a hint. */
    lps_take_numbers(self);
    if (finding->numbers.y && !facts->is_about_model) lps_measure_own_duals(self);
    if (finding->numbers.x || facts->is_about_model) lps_find_certificate(self);
    if (finding->arena.is_exhausted) return;
    choose_point(self);
    if (facts->is_continuous && lps_ends_at_optimum(facts)) lps_weigh_optimum(self);

    if (facts->checks.is_unbounded)
        finding->numbers.primal_ray = finding->candidate.certificate.primal_ray;
    else if (facts->point_holds && self->answer->primal_ray)
        lps_try_ray(self->finder, model, self->answer->primal_ray, finding);
}

static void note_answer(const lpscale_model *model, const lpscale_answer *answer,
                        lps_question question, lps_finding *finding)
{
    lps_facts *facts = &finding->facts;
    facts->was_examined = true;
    facts->is_about_model = question.is_about_model;
    facts->has_loose_goal = question.has_loose_goal;
    facts->convexity = model->parts.term_count ? LPS_TOO_LARGE_TO_TELL : LPS_CONVEX;
    facts->claim = answer->claim;
    facts->gives_status = answer->status && answer->status[0];
    if (facts->gives_status) {
        size_t length = strnlen(answer->status, sizeof((lpscale_reply *)0)->words);
        finding->status = lps_take_copy(&finding->arena, answer->status, (int64_t)length, 1, 1);
    }
    if (answer->objective) finding->stated_objective = *answer->objective;
}

lpscale_status lps_examine(lps_budget *budget, const lpscale_model *model,
                           const lpscale_answer *answer, lps_question question,
                           lps_finding *finding)
{
    *finding = lps_no_finding(model);
    lps_examination self = {.model = model,
                            .answer = answer,
                            .standard = lps_standard_for(model, answer),
                            .finding = finding};
    if (question.has_loose_goal) self.standard = lps_loosened(self.standard);
    self.finder = (lps_finder){
        .arena = &finding->arena, .budget = budget, .tolerance = self.standard.tolerance};
    note_answer(model, answer, question, finding);
    gather_facts(&self);

    lpscale_status status = budget->status;
    if (self.scratch.is_exhausted || finding->arena.is_exhausted)
        status = LPS_NO_MEMORY(budget->context);
    lps_free_arena(&self.scratch);
    if (status == LPSCALE_OK)
        lps_pronounce(model, NULL, finding);
    else
        lps_free_arena(&finding->arena);
    return status;
}
