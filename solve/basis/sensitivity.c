#include "sensitivity.h"

#include "ratio_test.h"
#include "rays.h"

#define LEAST_TOLERANCE 1e-9

/* Columns that are dependent by design, as shares and an intercept are, leave a direction that
 * rounding hardly blurs: by 1e-13 in bench/meant_models.py. Powers of x in a fit grow dependent by
 * degrees, and the blur in bench/hard_models.py is 1e-4 or more. */
#define SHARP 1e-9

/* The radii are of first order, and mean nothing where rounding could turn the whole vector. So
 * what they excuse must be small beside the multipliers that remain, and beside the costs. */
static bool excuses_much(const lps_basis *basis, lps_multipliers of, double tolerance)
{
    double excused = 0;
    double kept = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        double unit = basis->form.unit[v];
        double size = fabs(of.d[v].value) * unit;
        if (of.cost) kept = fmax(kept, fabs(of.cost[v]) * unit);
        if (!lps_is_zero_in_ray(of.d[v]))
            kept = fmax(kept, size);
        else if (lps_pushed(basis, v, of.d[v].value) != basis->value[v])
            excused = fmax(excused, size);
    }
    return excused > fmax(tolerance, LEAST_TOLERANCE) * kept;
}

static bool is_free_with_reduced_cost(const lps_basis *basis, const lps_number *d, int64_t v)
{
    return !basis->is_basic[v] && d[v].value != 0 && lps_is_free(basis, v);
}

static bool has_free_with_reduced_cost(const lps_basis *basis, const lps_number *d)
{
    for (int64_t v = 0; v < basis->variables; v++)
        if (is_free_with_reduced_cost(basis, d, v)) return true;
    return false;
}

/* The largest radius of a direction over its largest entry, in the scaled program. */
static double blur_of(const lps_basis *basis, const lps_number *direction)
{
    double largest = 0;
    double largest_radius = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        largest = fmax(largest, fabs(direction[v].value) / basis->form.unit[v]);
        largest_radius = fmax(largest_radius, direction[v].radius / basis->form.unit[v]);
    }
    return largest_radius / largest;
}

/* A free variable's reduced cost was taken for 0. In the model's doubles as they are, it is d, and
 * the variable gains |d| times the room that it has to move. */
static lps_sensitivity test_free_variables(lps_arena *arena, lps_basis *basis, const lps_number *z,
                                           lps_multipliers of, double allowed)
{
    lps_number *exact, *direction;
    double *unit_vector;
    LPS_TAKE(arena, exact, basis->variables);
    LPS_TAKE(arena, direction, basis->variables);
    LPS_TAKE(arena, unit_vector, basis->variables);
    if (arena->is_exhausted) {
        lps_give_up(basis->budget);
        return LPS_RESTS_ON_ROUNDING;
    }

    /* The reduced costs again, with the model's doubles taken as exact. */
    basis->has_exact_duals = true;
    bool is_solved = lps_solve_reduced_costs(basis, of.cost, of.basic, exact);
    basis->has_exact_duals = false;
    if (!is_solved) return LPS_RESTS_ON_ROUNDING;

    /* Each free variable that would gain is moved along its edge, as far as that goes. */
    lps_sensitivity found = LPS_ROBUST;
    for (int64_t v = 0; v < basis->variables; v++) {
        if (!is_free_with_reduced_cost(basis, of.d, v) || lps_is_zero_in_ray(exact[v])) continue;
        unit_vector[v] = exact[v].value > 0 ? -1 : 1;
        is_solved = lps_solve_values(basis, unit_vector, direction, NULL);
        unit_vector[v] = 0;
        if (!is_solved) return LPS_RESTS_ON_ROUNDING;

        lps_step step = {.start = z, .ray = direction};
        double room = lps_primal_ratio_test(basis, step, INFINITY).length;
        if (fabs(exact[v].value) * room < allowed) continue;
        if (blur_of(basis, direction) > SHARP) return LPS_RESTS_ON_ROUNDING;
        found = LPS_RESTS_ON_DEPENDENCE;
    }
    return found;
}

lps_sensitivity lps_test_sensitivity(lps_basis *basis, const lps_number *z, lps_multipliers of,
                                     double tolerance, double allowed)
{
    if (excuses_much(basis, of, tolerance)) return LPS_RESTS_ON_ROUNDING;
    if (!has_free_with_reduced_cost(basis, of.d)) return LPS_ROBUST;
    lps_arena arena = {0};
    lps_sensitivity found = test_free_variables(&arena, basis, z, of, allowed);
    lps_free_arena(&arena);
    return found;
}
