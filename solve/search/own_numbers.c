/* The facts about the solver's own point and duals. point.c has the measures. */
#include "examination.h"

#include "point.h"
#include "solve/rounding.h"
#include "solve/typed_digits.h"

static double *copy_times(lps_arena *arena, const double *values, int64_t count, double factor)
{
    double *copy = lps_copy_numbers(arena, values, count);
    if (!copy) return NULL;
    for (int64_t k = 0; k < count; k++) copy[k] = copy[k] * factor + 0.0; /* which is never -0 */
    return copy;
}

void lps_take_numbers(lps_examination *self)
{
    const lpscale_model *model = self->model;
    const lpscale_answer *answer = self->answer;
    lps_finding *finding = self->finding;
    lps_certificate *own = &finding->numbers;
    own->x = copy_times(&finding->arena, answer->column_values, model->columns, 1);
    if (finding->facts.is_continuous && (own->x || !model->parts.term_count))
        own->y = copy_times(&finding->arena, answer->row_duals, model->rows, 1);
    finding->facts.gives_point = own->x != NULL;
    finding->facts.gives_duals = own->y != NULL;
    if (!own->x) return;
    finding->given_objective = lps_full_objective_at(model, own->x);
    lps_settle_choices(model, self->standard, own->x, &finding->judgement);
}

static double misfit_of(lps_duality duals, bool has_point)
{
    return duals.sign.value + (has_point ? duals.gap : 0);
}

/* Relative to the objective. For a loose goal it is HiGHS's, the widest of the solvers' measures:
 * gap <= tolerance (1 + |primal objective| + |dual objective|). */
static double gap_allowed(const lps_examination *self)
{
    double tolerance = self->standard.tolerance;
    if (!self->finding->facts.has_loose_goal) return tolerance;
    return tolerance * (2 + 1 / fmax(fabs(self->finding->given_objective), sqrt(tolerance)));
}

/* Solvers differ on the sign of duals, so from a file, the one that fits better is taken. */
void lps_measure_own_duals(lps_examination *self)
{
    const lpscale_model *model = self->model;
    lps_finding *finding = self->finding;
    lps_certificate *own = &finding->numbers;
    bool has_point = own->x != NULL;
    lps_duality duals =
        lps_measure_duals(&self->scratch, model, own->x, own->y, self->standard.floor);

    double *negated = NULL;
    if (!finding->facts.is_about_model)
        negated = copy_times(&finding->arena, own->y, model->rows, -1);
    if (negated) {
        lps_duality other =
            lps_measure_duals(&self->scratch, model, own->x, negated, self->standard.floor);
        if (misfit_of(other, has_point) < misfit_of(duals, has_point)) {
            duals = other;
            own->y = negated;
        }
    }

    double tolerance = self->standard.tolerance;
    finding->judgement.dual = duals.sign;
    if (has_point) {
        finding->judgement.gap = duals.gap;
        finding->facts.has_wrong_dual_sign =
            duals.sign.value > tolerance + self->standard.precision;
        finding->facts.leaves_dual_gap = duals.gap > gap_allowed(self);
        finding->has_unfit_duals = fmax(duals.sign.value, duals.gap) > sqrt(tolerance);
    } else {
        enum { LENIENCE_WITHOUT_POINT = 10 };
        finding->judgement.objective = duals.bound;
        finding->facts.has_wrong_dual_sign = duals.sign.value > LENIENCE_WITHOUT_POINT * tolerance;
    }
}

static lps_comparison compare_with_candidate(const lps_examination *self, double objective)
{
    const lps_candidate *candidate = &self->finding->candidate;
    lps_sum exact = lps_objective_at(self->model, candidate->certificate.x);
    double precision = fmax(self->answer->precision, LPS_ROUNDING);
    double round_off = precision * exact.size + candidate->uncertainty;

    /* The tolerance is relative to the objective, or where that is 0, to its terms or to 1. */
    double size = fmin(fabs(exact.value), fabs(candidate->objective));
    if (size <= round_off) size = exact.size > 0 ? fmin(exact.size, 1) : 1;
    double allowed = self->standard.tolerance * size + round_off;

    double loss = lps_loss(self->model, objective, candidate->objective);
    if (loss > allowed) return LPS_WORSE;
    return loss < -allowed ? LPS_BETTER : LPS_AS_GOOD;
}

/* Whether a point that is within the tolerance counts as feasible, given all else that is known. */
static bool may_count_as_feasible(const lps_facts *facts, lps_checks own)
{
    bool is_forgiven =
        facts->is_by_cut_decimals || (facts->has_loose_goal && !facts->is_continuous);
    if (facts->ending == LPS_HAS_CONFLICT && !is_forgiven) return false;
    /* Only a point that was worked out may overrule a solver that finds no feasible one. */
    if (lps_denies_feasibility(facts->claim) && !facts->checks.is_exact) return false;
    /* A solver that finds no optimum may have let its point run off. */
    if (facts->claim == LPSCALE_CLAIMS_UNBOUNDED && !facts->checks.is_exact) return own.is_close;
    return true;
}

/* For the reason's sentence: the value and the limit of the line that is missed most. */
static void note_violation(lps_examination *self)
{
    const lpscale_model *model = self->model;
    lps_finding *finding = self->finding;
    const lpscale_judgement *found = &finding->judgement;
    lpscale_place worst = found->row.value > found->bound.value ? found->row : found->bound;
    if (worst.value == 0) return;
    lps_sum *z;
    if (!LPS_TAKE(&self->scratch, z, model->rows + model->columns)) return;
    int64_t line = worst.row >= 0 ? worst.row : model->rows + worst.column;
    lps_evaluate_point(model, finding->numbers.x, z);
    finding->violating_value = z[line];
    finding->violated_limit = lps_nearest_allowed(model, z, line);
}

static void measure_own_point(lps_examination *self)
{
    const lpscale_model *model = self->model;
    lps_finding *finding = self->finding;
    lps_facts *facts = &finding->facts;
    double *x = finding->numbers.x;
    const double *exact = facts->checks.is_exact ? finding->candidate.certificate.x : NULL;
    facts->flaw =
        lps_measure_point(&self->scratch, model, self->standard, exact, x, &finding->judgement);
    lps_checks own = lps_check_for(model, (lps_certificate){.x = x}, self->standard, finding);
    facts->point_holds =
        facts->flaw == LPS_NO_FLAW && own.is_feasible && may_count_as_feasible(facts, own);
    facts->misstates_objective =
        !lps_objectives_agree(model, self->answer, self->standard.tolerance);
    if (exact) facts->comparison = compare_with_candidate(self, finding->judgement.objective);
    if (facts->flaw == LPS_BREAKS_A_BOUND) note_violation(self);
}

bool lps_differs_by_typed_digits(const lps_examination *self)
{
    const lpscale_model *model = self->model;
    const lps_finding *finding = self->finding;
    lps_certificate own = finding->numbers;
    lps_certificate other = finding->candidate.certificate;
    if (self->answer->claim != LPSCALE_CLAIMS_OPTIMAL || !own.x || !other.y) return false;
    const double *own_y = own.y ? own.y : other.y;
    if (other.primal_ray) return lps_gains_by_typed_digits(model, own_y, NULL, other.primal_ray);
    if (!finding->facts.checks.is_exact || model->parts.objective_terms) return false;
    switch (compare_with_candidate(self, finding->given_objective)) {
    case LPS_WORSE: return lps_gains_by_typed_digits(model, own_y, own.x, other.x);
    case LPS_BETTER: return lps_gains_by_typed_digits(model, other.y, other.x, own.x);
    default: return false;
    }
}

void lps_measure_own_numbers(lps_examination *self)
{
    lps_finding *finding = self->finding;
    if (finding->numbers.x) measure_own_point(self);
    if (finding->numbers.y && finding->facts.is_about_model) lps_measure_own_duals(self);
}
