/* While some variable is infeasible, a dual step takes it to its bound. After that, primal steps
 * close the duality gap. A number counts as an error only if it exceeds its radius. */
#include "simplex.h"

#include "ratio_test.h"
#include "rays.h"
#include "sensitivity.h"
#include "solve/rounding.h"

#define GUESS_CANCELLED 1e-9 /* a candidate that cancels so far is not worth having */
#define CLOSE_ENOUGH 0.125   /* of the tolerance */
#define VISIBLE 1e-9         /* of a bound, or for 0 of the largest value */
enum { MOST_PASSED_ON = 4 }; /* times that pass_violation_on is tried */

/* The work of choosing a step. */
#define PRICING_WORK 200
#define PRICING_WORK_PER_VARIABLE 10.0

bool lps_start_simplex(lps_arena *arena, lps_basis *basis, double tolerance, lps_simplex *simplex)
{
    *simplex = (lps_simplex){.basis = basis, .tolerance = tolerance};
    LPS_TAKE(arena, simplex->z, basis->variables);
    LPS_TAKE(arena, simplex->d, basis->variables);
    LPS_TAKE(arena, simplex->ray, basis->variables);
    LPS_TAKE(arena, simplex->excused_z, basis->variables);
    LPS_TAKE(arena, simplex->excused_d, basis->variables);
    LPS_TAKE(arena, simplex->unit_vector, basis->variables);
    return !arena->is_exhausted;
}

/* ---- The numbers of a basis ------------------------------------------------------------------ */

static bool solve_values(lps_simplex *self)
{
    return lps_solve_values(self->basis, self->basis->value, self->z, &self->uncertainty);
}

static bool solve_reduced_costs(lps_simplex *self)
{
    return lps_solve_reduced_costs(self->basis, self->basis->cost, self->basis->basic_d, self->d);
}

static bool factorise_and_solve(lps_simplex *self, double cancelled)
{
    if (!lps_factorise_basis(self->basis, cancelled)) return false;
    if (!solve_values(self)) return false;
    return solve_reduced_costs(self);
}

/* The same, with a note of what it has cost. */
static bool evaluate(lps_simplex *self, double cancelled)
{
    double work_before = self->basis->budget->work;
    self->has_numbers = factorise_and_solve(self, cancelled);
    self->evaluation_work = work_before - self->basis->budget->work;
    return self->has_numbers;
}

bool lps_evaluate_basis(lps_simplex *simplex, bool is_guess)
{
    /* A given basis is taken as it is. If that fails, it is no more than a guess. */
    if (!is_guess) {
        if (evaluate(simplex, 0)) return true;
    }
    if (lps_is_spent(simplex->basis->budget)) return false;
    return evaluate(simplex, GUESS_CANCELLED);
}

double lps_infeasibility(const lps_simplex *simplex, int64_t variable)
{
    const lps_basis *basis = simplex->basis;
    lps_number z = simplex->z[variable];
    double bound;
    if (lps_distance(z, basis->lower[variable]) > 0)
        bound = basis->lower[variable];
    else if (lps_distance(z, basis->upper[variable]) < 0)
        bound = basis->upper[variable];
    else
        return 0;
    double distance = lps_distance(z, bound);
    double excused = z.radius + lps_rounding_of(bound) + simplex->excused_z[variable];
    return fabs(distance) > excused ? distance : 0;
}

/* Counts the infeasible variables, and chooses the worst in the scaled program. */
static void find_infeasibilities(lps_simplex *self)
{
    const lps_basis *basis = self->basis;
    double largest = 0;
    self->errors = 0;
    self->most_infeasible = -1;
    for (int64_t t = 0; t < basis->rows; t++) {
        int64_t v = basis->lu.step[t].variable;
        double score = fabs(lps_infeasibility(self, v)) / basis->form.unit[v];
        if (score == 0) continue;
        self->errors++;
        score *= lps_jitter(basis, self->steps, v);
        if (score > largest) {
            largest = score;
            self->most_infeasible = v;
        }
    }
    self->is_feasible = self->most_infeasible < 0;
}

/* |d| times the slack in the direction in which d pushes: the most that the variable could gain. */
static double gain_of(const lps_simplex *self, int64_t v)
{
    lps_number d = self->d[v];
    if (fabs(d.value) <= d.radius + self->excused_d[v]) return 0;
    double distance = lps_distance(self->z[v], lps_pushed(self->basis, v, d.value));
    double slack = d.value > 0 ? -distance : distance;
    return slack > self->z[v].radius ? fabs(d.value) * slack : 0;
}

/* Works out the objective and the duality gap. Returns the gain that each variable may keep, which
 * is infinite once the gap is small enough. */
static double measure_gap(lps_simplex *self)
{
    const lps_basis *basis = self->basis;
    const lpscale_model *lp = basis->form.lp;

    /* objective = c'x + constant */
    lps_sum objective = {0};
    for (int64_t j = 0; j < lp->columns; j++) {
        lps_number x = self->z[basis->rows + j];
        if (x.value != 0) lps_add_multiple(&objective, lp->cost[j], lps_as_sum(x));
    }
    self->objective = lps_excess(objective, -lp->constant);

    /* gap = the sum of |d| slack */
    int64_t gainers = 0;
    self->gap = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        double gain = gain_of(self, v);
        self->gap += gain;
        if (gain > 0) gainers++;
    }

    /* The gap must be small beside the objective, with its constant and without. */
    double size = fmin(fabs(objective.value), fabs(self->objective));
    double allowed = CLOSE_ENOUGH * self->tolerance * size;
    if (self->gap <= allowed) return INFINITY;
    if (self->is_feasible) self->errors = gainers;
    return allowed / (double)gainers;
}

/* ---- Steps ----------------------------------------------------------------------------------- */

/* What a step has changed, or why there is none. */
typedef enum {
    NEW_BASIS,
    NEW_VALUES,
    NEW_DUALS,
    EXCUSED, /* an error turned out to be rounding */
    ENDLESS, /* nothing stops the step: the ray is a certificate */
    UNDECIDED,
    FAILED
} step_result;

/* One variable leaves the basis for a bound, and another enters with the reduced cost d. That takes
 * effect with the next factorisation. */
static void exchange(lps_simplex *self, int64_t leaving, double bound, int64_t entering, double d)
{
    lps_basis *basis = self->basis;
    basis->tier[leaving] = LPS_NO_CANDIDATE;
    basis->value[leaving] = bound;
    basis->basic_d[leaving] = 0;
    basis->tier[entering] = LPS_FIRST_TIER;
    basis->basic_d[entering] = d;
}

/* `unit_vector` marks the leaving variable. A reduced cost of the wrong sign stays for later. */
static step_result pivot_dually(lps_simplex *self, int64_t leaving, double infeasibility)
{
    lps_basis *basis = self->basis;

    /* The ray is the leaving variable's row of the tableau, which may be a conflict. */
    if (!lps_solve_reduced_costs(basis, NULL, self->unit_vector, self->ray)) return FAILED;
    if (lps_refutes(basis, self->z, self->ray)) {
        lps_multipliers conflict = {.d = self->ray, .basic = self->unit_vector};
        lps_sensitivity found =
            lps_test_sensitivity(basis, self->z, conflict, self->tolerance, INFINITY);
        return found == LPS_ROBUST ? ENDLESS : UNDECIDED;
    }

    lps_step step = {.start = self->d, .ray = self->ray, .number = self->steps};
    int64_t entering = lps_dual_ratio_test(basis, step).variable;
    if (entering < 0) { /* no pivot and no conflict: excuse it from now on */
        self->excused_z[leaving] = 2 * fabs(infeasibility);
        return EXCUSED;
    }
    lps_number d = self->d[entering];
    bool has_wrong_sign = !lps_is_zero(d) && (d.value > 0) == (self->ray[entering].value > 0);
    double bound = lps_pushed(basis, leaving, infeasibility);
    exchange(self, leaving, bound, entering, has_wrong_sign ? d.value : 0);
    return NEW_BASIS;
}

/* Takes an infeasible variable to its bound. */
static step_result step_dually(lps_simplex *self, int64_t leaving)
{
    double infeasibility = lps_infeasibility(self, leaving);
    self->unit_vector[leaving] = copysign(1, infeasibility);
    step_result result = pivot_dually(self, leaving, infeasibility);
    self->unit_vector[leaving] = 0;
    return result;
}

/* Moves a nonbasic variable in the direction in which it gains. */
static step_result step_primally(lps_simplex *self, int64_t entering)
{
    lps_basis *basis = self->basis;

    /* The ray is the edge along which it moves. */
    double slope = self->d[entering].value;
    self->unit_vector[entering] = copysign(1, -slope);
    bool is_solved = lps_solve_values(basis, self->unit_vector, self->ray, NULL);
    self->unit_vector[entering] = 0;
    if (!is_solved) return FAILED;

    /* A basic variable may meet a bound first, and leaves. Or the variable meets its own. */
    double end = lps_pushed(basis, entering, slope);
    lps_step step = {.start = self->z, .ray = self->ray, .number = self->steps};
    int64_t leaving =
        lps_primal_ratio_test(basis, step, fabs(end - basis->value[entering])).variable;
    if (leaving >= 0) {
        exchange(self, leaving, lps_pushed(basis, leaving, -self->ray[leaving].value), entering, 0);
        return NEW_BASIS;
    }
    if (isfinite(end)) {
        basis->value[entering] = end;
        return NEW_VALUES;
    }

    /* Nothing stops it. Either the program is unbounded, or the gain is only rounding. */
    if (lps_improves_for_ever(basis, self->ray, self->d))
        return lps_gains_by_itself(basis, self->ray) ? ENDLESS : UNDECIDED;
    self->excused_d[entering] = 2 * fabs(slope);
    return EXCUSED;
}

/* A nonbasic variable's reduced cost is the slope of its edge only if the basic variables that move
 * along that edge have none. Returns whether any had one. */
static bool clear_basic_d_along_ray(lps_simplex *self)
{
    lps_basis *basis = self->basis;
    bool has_dropped = false;
    for (int64_t v = 0; v < basis->variables; v++) {
        if (!basis->is_basic[v] || basis->basic_d[v] == 0 || self->ray[v].value == 0) continue;
        basis->basic_d[v] = 0;
        has_dropped = true;
    }
    return has_dropped;
}

/* Basic variables give up the reduced costs by which they would gain, before any other moves. */
static step_result reduce_gap(lps_simplex *self, double allowed)
{
    lps_basis *basis = self->basis;
    int64_t steepest = -1;
    double largest = -1;
    bool has_new_duals = false;
    for (int64_t v = 0; v < basis->variables; v++) {
        if (gain_of(self, v) <= allowed / 2) continue;
        if (basis->is_basic[v]) {
            basis->basic_d[v] = 0;
            has_new_duals = true;
        }
        double slope = fabs(self->d[v].value) * basis->form.unit[v];
        slope *= lps_jitter(basis, self->steps, v);
        if (slope > largest) {
            largest = slope;
            steepest = v;
        }
    }
    if (steepest < 0) return FAILED;
    if (has_new_duals) return NEW_DUALS;

    step_result result = step_primally(self, steepest);
    if (result != EXCUSED && result != UNDECIDED) return result;
    if (!clear_basic_d_along_ray(self)) return result;
    self->excused_d[steepest] = 0;
    return NEW_DUALS;
}

/* In a basis that is nearly singular, a violation that rounding explains may still be large.
 * Returns the variable with the worst of those, or -1. */
static int64_t visibly_infeasible(const lps_simplex *self)
{
    const lps_basis *basis = self->basis;
    int64_t worst = -1;
    double largest_value = 0;
    double largest_violation = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        double value = self->z[v].value;
        double unit = basis->form.unit[v];
        double nearest = lps_within_bounds(basis, v, value);
        double violation = fabs(value - nearest);
        if (fabs(value) / unit > largest_value) largest_value = fabs(value) / unit;
        if (violation / unit > largest_violation && violation > VISIBLE * fabs(nearest)) {
            largest_violation = violation / unit;
            worst = v;
        }
    }
    if (worst < 0) return -1;
    bool is_at_zero = lps_within_bounds(basis, worst, self->z[worst].value) == 0;
    if (is_at_zero && largest_violation <= VISIBLE * largest_value) return -1;
    return worst;
}

/* Hands such a violation to the row whose rounding is most to blame, where it is tiny. The
 * duals stay as they are. */
static step_result pass_violation_on(lps_simplex *self, int64_t leaving)
{
    lps_basis *basis = self->basis;
    self->unit_vector[leaving] = 1;
    bool is_solved = lps_solve_reduced_costs(basis, NULL, self->unit_vector, self->ray);
    self->unit_vector[leaving] = 0;
    if (!is_solved) return FAILED;
    int64_t entering = lps_most_rounded_row(basis, self->ray, self->z);
    if (entering < 0 || entering == leaving) return EXCUSED;
    double bound = lps_within_bounds(basis, leaving, self->z[leaving].value);
    exchange(self, leaving, bound, entering, self->d[entering].value);
    return NEW_BASIS;
}

/* ---- The loop -------------------------------------------------------------------------------- */

/* Pays for the choice of a step, if the budget beyond its reserve might last to the end. Each error
 * takes about a step, and a quarter of those and two more must be covered. A step that is cut short
 * would leave no numbers to go on from. */
static bool pay_for_step(lps_simplex *self)
{
    lps_budget *budget = self->basis->budget;
    double pricing_work = PRICING_WORK + PRICING_WORK_PER_VARIABLE * (double)self->basis->variables;
    double least_steps = 2 + (double)self->errors / 4;
    if (budget->work - budget->reserve <= least_steps * (self->evaluation_work + pricing_work))
        return false;
    return lps_spend(budget, pricing_work);
}

static bool update_numbers(lps_simplex *self, step_result step)
{
    switch (step) {
    case NEW_BASIS: return evaluate(self, 0);
    case NEW_VALUES: return solve_values(self);
    case NEW_DUALS: return solve_reduced_costs(self);
    default: return true;
    }
}

/* A solve that fails for want of budget says nothing about the model. */
static lps_ending unless_spent(const lps_basis *basis, lps_ending ending)
{
    return lps_is_spent(basis->budget) ? LPS_UNFINISHED : ending;
}

static lps_ending end_at_optimum(lps_simplex *self)
{
    lps_basis *basis = self->basis;
    lps_multipliers duals = {.d = self->d, .cost = basis->cost, .basic = basis->basic_d};
    double allowed = self->tolerance * fmax(1, fabs(self->objective));
    switch (lps_test_sensitivity(basis, self->z, duals, self->tolerance, allowed)) {
    case LPS_ROBUST: return LPS_HAS_OPTIMUM;
    case LPS_RESTS_ON_DEPENDENCE: return LPS_HAS_OPTIMUM_IF_DEPENDENT;
    default: return unless_spent(basis, LPS_UNDECIDED);
    }
}

lps_ending lps_run_simplex(lps_simplex *simplex)
{
    int passed_on = 0;
    for (;; simplex->steps++) {
        find_infeasibilities(simplex);
        double gain_allowed = measure_gap(simplex);
        bool is_closed = isinf(gain_allowed);
        if (!isfinite(simplex->objective)) return LPS_SINGULAR;

        step_result step;
        if (simplex->is_feasible && is_closed) {
            /* The basis is optimal. A few more steps may move violations to where they are tiny. */
            if (passed_on == MOST_PASSED_ON) return end_at_optimum(simplex);
            int64_t visible = visibly_infeasible(simplex);
            if (visible < 0) return end_at_optimum(simplex);
            if (!pay_for_step(simplex)) return end_at_optimum(simplex);
            step = pass_violation_on(simplex, visible);
            passed_on++;
        } else {
            if (!pay_for_step(simplex)) return LPS_UNFINISHED;
            if (simplex->is_feasible)
                step = reduce_gap(simplex, gain_allowed);
            else
                step = step_dually(simplex, simplex->most_infeasible);
        }
        if (step == ENDLESS) return simplex->is_feasible ? LPS_HAS_RAY : LPS_HAS_CONFLICT;
        if (step == UNDECIDED) return unless_spent(simplex->basis, LPS_UNDECIDED);
        if (step == FAILED) return unless_spent(simplex->basis, LPS_SINGULAR);

        simplex->has_numbers = update_numbers(simplex, step);
        if (!simplex->has_numbers) return unless_spent(simplex->basis, LPS_SINGULAR);
    }
}
