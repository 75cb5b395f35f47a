#include "simplex.h"

#include "certificates.h"
#include "rounding.h"

#define GUESS_CANCELLED 1e-9 /* a candidate that cancels so far is not worth having */
#define CLOSE_ENOUGH 0.125   /* of the tolerance */
#define VISIBLE 1e-9         /* of a bound, or for 0 of the largest value */
enum { MOST_REPAIRS = 2, MOST_PASSED_ON = 4 };

bool lps_start_simplex(lps_arena *arena, lps_basis *basis, double tolerance, lps_simplex *simplex)
{
    *simplex = (lps_simplex){basis, tolerance};
    LPS_TAKE(arena, simplex->z, basis->variables);
    LPS_TAKE(arena, simplex->d, basis->variables);
    LPS_TAKE(arena, simplex->ray, basis->variables);
    LPS_TAKE(arena, simplex->excess, basis->variables);
    LPS_TAKE(arena, simplex->shortfall, basis->variables);
    LPS_TAKE(arena, simplex->unit_vector, basis->variables);
    return !arena->is_exhausted;
}

static bool solve_values(lps_simplex *self)
{
    return lps_solve_values(self->basis, self->basis->value, self->z, &self->uncertainty);
}

static bool solve_reduced_costs(lps_simplex *self)
{
    return lps_solve_reduced_costs(self->basis, self->basis->cost, self->basis->margin, self->d);
}

/* The ray in which a nonbasic variable moves by 1, with the sign of `way`. */
static bool solve_direction(lps_simplex *self, int64_t v, double way)
{
    self->unit_vector[v] = copysign(1, way);
    bool is_solved = lps_solve_values(self->basis, self->unit_vector, self->ray, NULL);
    self->unit_vector[v] = 0;
    return is_solved;
}

static bool evaluate(lps_simplex *self, double cancelled)
{
    double work = self->basis->budget->work;
    self->has_numbers = lps_factorise_basis(self->basis, cancelled) && solve_values(self) &&
                        solve_reduced_costs(self);
    self->evaluation_work = work - self->basis->budget->work;
    return self->has_numbers;
}

bool lps_evaluate_basis(lps_simplex *simplex, bool is_guess)
{
    if (!is_guess && evaluate(simplex, 0)) return true;
    return !lps_is_spent(simplex->basis->budget) && evaluate(simplex, GUESS_CANCELLED);
}

double lps_infeasibility(const lps_simplex *simplex, int64_t variable)
{
    const lps_basis *basis = simplex->basis;
    lps_number z = simplex->z[variable];
    double bound = lps_distance(z, basis->lower[variable]) > 0   ? basis->lower[variable]
                   : lps_distance(z, basis->upper[variable]) < 0 ? basis->upper[variable]
                                                                 : NAN;
    if (isnan(bound)) return 0;
    double distance = lps_distance(z, bound);
    return fabs(distance) > z.radius + lps_rounding_of(bound) + simplex->excess[variable] ? distance
                                                                                          : 0;
}

/* From 1 to 2. It breaks ties differently in each step, so that no cycle lasts. */
static double jitter(const lps_simplex *self, int64_t v)
{
    double draws[LPS_DRAWS] = {1.5};
    lps_add_draws(draws, (uint64_t)(self->steps * self->basis->variables + v), 0.5);
    return draws[0];
}

static int64_t most_infeasible(lps_simplex *self)
{
    const lps_basis *basis = self->basis;
    int64_t worst = -1;
    double largest = 0;
    self->errors = 0;
    for (int64_t t = 0; t < basis->rows; t++) {
        int64_t v = basis->lu.step[t].variable;
        double score = fabs(lps_infeasibility(self, v)) / basis->form.unit[v];
        self->errors += score > 0;
        if (score > 0 && (score *= jitter(self, v)) > largest) largest = score, worst = v;
    }
    return worst;
}

/* |d| times the slack in the direction in which d pushes: the most that the variable could gain. */
static double gain_of(const lps_simplex *self, int64_t v)
{
    lps_number d = self->d[v], z = self->z[v];
    if (fabs(d.value) <= d.radius + self->shortfall[v]) return 0;
    double bound = lps_pushed(self->basis, v, d.value),
           slack = d.value > 0 ? -lps_distance(z, bound) : lps_distance(z, bound);
    return slack > z.radius ? fabs(d.value) * slack : 0;
}

/* Works out the objective and the duality gap. Returns the gain that each variable may keep. */
static double measure_gap(lps_simplex *self)
{
    const lps_basis *basis = self->basis;
    const lpscale_model *lp = basis->form.lp;
    lps_sum objective = {0};
    double gainers = 0;
    self->gap = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        double gain = gain_of(self, v);
        self->gap += gain;
        gainers += gain > 0;
        if (v >= basis->rows && self->z[v].value != 0)
            lps_add_multiple(&objective, lp->cost[v - basis->rows],
                             (lps_sum){self->z[v].value, self->z[v].low});
    }
    self->objective = lps_excess(objective, -lp->constant);
    double allowed =
        CLOSE_ENOUGH * self->tolerance * fmin(fabs(objective.value), fabs(self->objective));
    if (self->gap > allowed && self->errors == 0) self->errors = (int64_t)gainers;
    return self->gap <= allowed ? INFINITY : allowed / gainers;
}

static void exchange(lps_simplex *self, int64_t leaving, double bound, int64_t entering,
                     double margin)
{
    lps_basis *basis = self->basis;
    basis->tier[leaving] = 0;
    basis->value[leaving] = bound;
    basis->margin[leaving] = 0;
    basis->tier[entering] = 1;
    basis->margin[entering] = margin;
}

/* ---- The ratio test, after Harris -------------------------------------------------------------
 */

/* A variable ends the step at slack / rate. Rounding blurs the slack by the radius. */
typedef struct {
    double slack, radius, rate, weight;
} blocker;

typedef bool (*blocker_test)(const lps_simplex *self, int64_t v, blocker *found);

/* Among those that rounding could put first, the one with the largest pivot; -1 for none. */
static int64_t find_blocker(const lps_simplex *self, blocker_test blocks, double longest)
{
    blocker b;
    for (int64_t v = 0; v < self->basis->variables; v++)
        if (blocks(self, v, &b)) longest = fmin(longest, (fmax(b.slack, 0) + b.radius) / b.rate);
    int64_t chosen = -1;
    double largest = 0;
    for (int64_t v = 0; v < self->basis->variables; v++) {
        if (!blocks(self, v, &b) || fmax(b.slack, 0) / b.rate > longest) continue;
        double pivot = b.rate * b.weight * jitter(self, v);
        if (pivot > largest) largest = pivot, chosen = v;
    }
    return chosen;
}

static bool blocks_dual_step(const lps_simplex *self, int64_t v, blocker *found)
{
    const lps_basis *basis = self->basis;
    double rate = self->ray[v].value;
    if (basis->tier[v] || lps_is_zero_in_ray(self->ray[v]) ||
        lps_pushed(basis, v, rate) == basis->value[v])
        return false;
    lps_number d = self->d[v];
    *found = (blocker){rate > 0 ? -d.value : d.value, d.radius, fabs(rate), basis->form.unit[v]};
    return true;
}

static bool blocks_primal_step(const lps_simplex *self, int64_t v, blocker *found)
{
    const lps_basis *basis = self->basis;
    double rate = self->ray[v].value, bound = lps_pushed(basis, v, -rate);
    if (!basis->tier[v] || lps_is_zero_in_ray(self->ray[v]) || isinf(bound)) return false;
    double distance = lps_distance(self->z[v], bound);
    *found = (blocker){rate > 0 ? distance : -distance, self->z[v].radius, fabs(rate),
                       1 / basis->form.unit[v]};
    return true;
}

/* How far a free nonbasic variable can move that way before a basic one stops it. */
static double room_of(lps_simplex *self, int64_t v, double way)
{
    int64_t first =
        solve_direction(self, v, way) ? find_blocker(self, blocks_primal_step, INFINITY) : -1;
    blocker b;
    return first >= 0 && blocks_primal_step(self, first, &b) ? fmax(b.slack, 0) / b.rate : INFINITY;
}

/* The radii are of first order, and mean nothing where rounding could turn the whole vector. So
 * what they excuse must be small beside the multipliers that remain, and beside the costs. */
static bool excuses_much(const lps_simplex *self, const double *cost, const lps_number *d)
{
    const lps_basis *basis = self->basis;
    double excused = 0, kept = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        double unit = basis->form.unit[v], size = fabs(d[v].value) * unit;
        if (cost) kept = fmax(kept, fabs(cost[v]) * unit);
        if (!lps_is_zero_in_ray(d[v]))
            kept = fmax(kept, size);
        else if (lps_pushed(basis, v, d[v].value) != basis->value[v])
            excused = fmax(excused, size);
    }
    return excused > fmax(self->tolerance, VISIBLE) * kept;
}

bool lps_rests_on_singularity(lps_simplex *simplex, const double *cost, const double *basic,
                              const lps_number *d)
{
    lps_basis *basis = simplex->basis;
    lps_arena arena = {0};
    lps_simplex probe = *simplex;
    lps_number *exact = NULL;
    bool is_sure = !excuses_much(simplex, cost, d);
    for (int64_t v = 0; is_sure && v < basis->variables; v++) {
        if (basis->tier[v] || d[v].value == 0 || isfinite(basis->lower[v]) ||
            isfinite(basis->upper[v]))
            continue;
        basis->is_exact = true;
        if (!exact)
            is_sure = ((LPS_TAKE(&arena, exact, basis->variables) &&
                        LPS_TAKE(&arena, probe.ray, basis->variables) &&
                        LPS_TAKE(&arena, probe.unit_vector, basis->variables)) ||
                       lps_give_up(basis->budget)) &&
                      lps_solve_reduced_costs(basis, cost, basic, exact);
        basis->is_exact = false;
        if (!is_sure || lps_is_zero_in_ray(exact[v])) continue;
        double allowed = cost ? simplex->tolerance * fmax(1, fabs(simplex->objective)) : INFINITY;
        is_sure = fabs(exact[v].value) * room_of(&probe, v, -exact[v].value) < allowed;
    }
    lps_free_arena(&arena);
    return !is_sure;
}

/* ---- Steps ----------------------------------------------------------------------------------- */

typedef enum {
    NEW_BASIS,
    NEW_VALUES,
    NEW_MARGINS,
    EXCUSED,
    ENDLESS,
    UNDECIDED,
    FAILED
} step_result;

/* Takes an infeasible variable to its bound. A reduced cost of the wrong sign stays for later. */
static step_result step_dually(lps_simplex *self, int64_t leaving)
{
    lps_basis *basis = self->basis;
    double infeasibility = lps_infeasibility(self, leaving);
    self->unit_vector[leaving] = copysign(1, infeasibility);
    bool is_solved = lps_solve_reduced_costs(basis, NULL, self->unit_vector, self->ray);
    bool refutes = is_solved && lps_refutes(basis, self->z, self->ray),
         is_undecided =
             refutes && lps_rests_on_singularity(self, NULL, self->unit_vector, self->ray);
    self->unit_vector[leaving] = 0;
    if (!is_solved) return FAILED;
    if (refutes) return is_undecided ? UNDECIDED : ENDLESS;

    int64_t entering = find_blocker(self, blocks_dual_step, INFINITY);
    if (entering < 0) {
        self->excess[leaving] = 2 * fabs(infeasibility);
        return EXCUSED;
    }
    lps_number d = self->d[entering];
    bool is_wrong = !lps_is_zero(d) && (d.value > 0) == (self->ray[entering].value > 0);
    exchange(self, leaving, lps_pushed(basis, leaving, infeasibility), entering,
             is_wrong ? d.value : 0);
    return NEW_BASIS;
}

/* Moves a nonbasic variable in the direction in which it gains. */
static step_result step_primally(lps_simplex *self, int64_t entering)
{
    lps_basis *basis = self->basis;
    double slope = self->d[entering].value, end = lps_pushed(basis, entering, slope);
    if (!solve_direction(self, entering, -slope)) return FAILED;

    int64_t leaving = find_blocker(self, blocks_primal_step, fabs(end - basis->value[entering]));
    if (leaving >= 0) {
        exchange(self, leaving, lps_pushed(basis, leaving, -self->ray[leaving].value), entering, 0);
        return NEW_BASIS;
    }
    if (isfinite(end)) {
        basis->value[entering] = end;
        return NEW_VALUES;
    }
    if (lps_improves_for_ever(basis, self->ray, self->d))
        return lps_gains_by_itself(basis, self->ray) ? ENDLESS : UNDECIDED;
    self->shortfall[entering] = 2 * fabs(slope);
    return EXCUSED;
}

/* Basic variables give up the reduced costs by which they would gain, before any other moves. */
static step_result reduce_gap(lps_simplex *self, double allowed)
{
    lps_basis *basis = self->basis;
    int64_t steepest = -1;
    double largest = -1;
    bool has_new_margins = false;
    for (int64_t v = 0; v < basis->variables; v++) {
        if (gain_of(self, v) <= allowed / 2) continue;
        has_new_margins |= basis->tier[v];
        if (basis->tier[v]) basis->margin[v] = 0;
        double slope = fabs(self->d[v].value) * basis->form.unit[v] * jitter(self, v);
        if (slope > largest) largest = slope, steepest = v;
    }
    if (steepest < 0) return FAILED;
    return has_new_margins ? NEW_MARGINS : step_primally(self, steepest);
}

/* In a basis that is nearly singular, a violation that rounding explains may still be large. */
static int64_t visibly_infeasible(const lps_simplex *self)
{
    const lps_basis *basis = self->basis;
    int64_t worst = -1;
    double largest_value = 0, largest_violation = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        double value = self->z[v].value, unit = basis->form.unit[v],
               nearest = lps_within_bounds(basis, v, value),
               violation = fabs(value - nearest) / unit;
        if (fabs(value) / unit > largest_value) largest_value = fabs(value) / unit;
        if (violation > largest_violation && violation * unit > VISIBLE * fabs(nearest))
            largest_violation = violation, worst = v;
    }
    return worst >= 0 && (largest_violation > VISIBLE * largest_value ||
                          lps_within_bounds(basis, worst, self->z[worst].value) != 0)
               ? worst
               : -1;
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
    exchange(self, leaving, lps_within_bounds(basis, leaving, self->z[leaving].value), entering,
             self->d[entering].value);
    return NEW_BASIS;
}

static lps_ending unless_spent(const lps_basis *basis, lps_ending ending)
{
    return lps_is_spent(basis->budget) ? LPS_UNFINISHED : ending;
}

/* Each error takes about a step. A step that is cut short leaves no numbers to go on from. */
static bool can_afford_steps(lps_simplex *self)
{
    lps_budget *budget = self->basis->budget;
    double step = 200 + 10.0 * (double)self->basis->variables;
    return budget->work - budget->reserve >
               (2 + (double)self->errors / 4) * (self->evaluation_work + step) &&
           lps_spend(budget, step);
}

lps_ending lps_run_simplex(lps_simplex *simplex)
{
    lps_basis *basis = simplex->basis;
    for (int repairs = 0, passed_on = 0;; simplex->steps++) {
        int64_t infeasible = simplex->most_infeasible = most_infeasible(simplex);
        double allowed = measure_gap(simplex);
        simplex->is_feasible = infeasible < 0;
        if (!isfinite(simplex->objective)) return LPS_SINGULAR;
        bool is_optimal = simplex->is_feasible && isinf(allowed);
        int64_t visible =
            is_optimal && passed_on++ < MOST_PASSED_ON ? visibly_infeasible(simplex) : -1;
        if (is_optimal && (visible < 0 || !can_afford_steps(simplex)))
            return !lps_rests_on_singularity(simplex, basis->cost, basis->margin, simplex->d)
                       ? LPS_HAS_OPTIMUM
                       : unless_spent(basis, LPS_UNDECIDED);
        if (!can_afford_steps(simplex)) return LPS_UNFINISHED;

        step_result step = is_optimal       ? pass_violation_on(simplex, visible)
                           : infeasible < 0 ? reduce_gap(simplex, allowed)
                                            : step_dually(simplex, infeasible);
        if (step == ENDLESS) return infeasible < 0 ? LPS_HAS_RAY : LPS_HAS_CONFLICT;
        if (step == FAILED || step == UNDECIDED)
            return unless_spent(basis, step == FAILED ? LPS_SINGULAR : LPS_UNDECIDED);
        bool holds = step == EXCUSED || (step == NEW_BASIS    ? evaluate(simplex, 0)
                                         : step == NEW_VALUES ? solve_values(simplex)
                                                              : solve_reduced_costs(simplex));
        if (!holds && ++repairs <= MOST_REPAIRS) holds = evaluate(simplex, GUESS_CANCELLED);
        simplex->has_numbers = holds;
        if (!holds) return unless_spent(basis, LPS_SINGULAR);
    }
}
