#include "ratio_test.h"

#include "draws.h"
#include "rays.h"

double lps_jitter(const lps_basis *basis, int64_t step, int64_t variable)
{
    double draws[LPS_DRAWS] = {1.5}; /* give or take 0.5 */
    lps_add_draws(draws, (uint64_t)(step * basis->variables + variable), 0.5);
    return draws[0];
}

/* A variable would end the step at slack / rate. Rounding blurs the slack by the radius. */
typedef struct {
    double slack, radius, rate;
    double pivot; /* the rate in the scaled program */
} ratio;

/* False if the variable never ends the step. */
typedef bool (*ratio_finder)(const lps_basis *basis, lps_step step, int64_t v, ratio *found);

static bool primal_ratio(const lps_basis *basis, lps_step step, int64_t v, ratio *found)
{
    if (!basis->is_basic[v] || lps_is_zero_in_ray(step.ray[v])) return false;
    double rate = step.ray[v].value;
    double bound = lps_pushed(basis, v, -rate);
    if (isinf(bound)) return false;
    double distance = lps_distance(step.start[v], bound);
    *found = (ratio){.slack = fmax(rate > 0 ? distance : -distance, 0),
                     .radius = step.start[v].radius,
                     .rate = fabs(rate),
                     .pivot = fabs(rate) / basis->form.unit[v]};
    return true;
}

static bool dual_ratio(const lps_basis *basis, lps_step step, int64_t v, ratio *found)
{
    if (basis->is_basic[v] || lps_is_zero_in_ray(step.ray[v])) return false;
    double rate = step.ray[v].value;
    if (lps_pushed(basis, v, rate) == basis->value[v]) return false;
    lps_number d = step.start[v];
    *found = (ratio){.slack = fmax(rate > 0 ? -d.value : d.value, 0),
                     .radius = d.radius,
                     .rate = fabs(rate),
                     .pivot = fabs(rate) * basis->form.unit[v]};
    return true;
}

static lps_blocker find_blocker(const lps_basis *basis, lps_step step, ratio_finder find,
                                double longest)
{
    /* The longest step that takes no variable past its limit by more than rounding. */
    ratio own;
    for (int64_t v = 0; v < basis->variables; v++)
        if (find(basis, step, v, &own))
            longest = fmin(longest, (own.slack + own.radius) / own.rate);

    /* Of the variables that end the step within that length, the one with the largest pivot. */
    lps_blocker chosen = {.variable = -1, .length = INFINITY};
    double largest = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        if (!find(basis, step, v, &own)) continue;
        if (own.slack / own.rate > longest) continue;
        double pivot = own.pivot * lps_jitter(basis, step.number, v);
        if (pivot > largest) {
            largest = pivot;
            chosen = (lps_blocker){.variable = v, .length = own.slack / own.rate};
        }
    }
    return chosen;
}

lps_blocker lps_primal_ratio_test(const lps_basis *basis, lps_step step, double longest)
{
    return find_blocker(basis, step, primal_ratio, longest);
}

lps_blocker lps_dual_ratio_test(const lps_basis *basis, lps_step step)
{
    return find_blocker(basis, step, dual_ratio, INFINITY);
}
