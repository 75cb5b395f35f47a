#include "choice.h"

#include "evaluation.h"

/* Of a sum's terms, or of typical values: what a solver's arithmetic leaves. */
#define NOISE 1e-13
#define CLEARLY 1e-5 /* of typical values: more than any solver's tolerance explains */

#define SURE 16 /* binary orders between distance and reduced cost, from which the smaller is 0 */

static uint8_t tier_at(double odds)
{
    return (uint8_t)(1 + fmax(0, ceil((2 * SURE - odds) / 4)));
}

static double beyond_noise(double amount, lps_sum sum, double precision)
{
    amount -= (precision + NOISE) * sum.size;
    return amount > 0 ? amount : 0;
}

/* The mean magnitude in the scaled program, of values or of their duals. */
static double typical(const lps_basis *basis, const lps_sum *sums, bool of_duals)
{
    double total = 0, count = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        double size = fabs(sums[v].value), unit = basis->form.unit[v];
        if (size == 0 || !isfinite(size)) continue;
        total += sqrt(of_duals ? size * unit : size / unit); /* so that no outlier rules */
        count++;
    }
    return count ? total / count * (total / count) : 1;
}

static double nearest_bound(const lps_basis *basis, int64_t v, double value)
{
    return basis->upper[v] - value < value - basis->lower[v] ? basis->upper[v] : basis->lower[v];
}

static void follow_basis(lps_basis *basis, lps_hint hint, const lps_sum *z)
{
    double usual_value = typical(basis, z, false);
    for (int64_t v = 0; v < basis->variables; v++) {
        double value = z[v].value;
        if (!hint.x) value = hint.basis[v] == LPSCALE_AT_UPPER ? basis->upper[v] : basis->lower[v];
        if (!isfinite(value)) value = 0;
        value = lps_within_bounds(basis, v, value);
        double bound = nearest_bound(basis, v, value),
               near = CLEARLY * (z[v].size + usual_value * basis->form.unit[v]);
        basis->tier[v] = hint.basis[v] == LPSCALE_BASIC;
        basis->value[v] = fabs(value - bound) <= near ? bound : value;
    }
}

/* Of a variable's distance from its bound and its reduced cost, the smaller is meant to be 0. */
static void weigh_distances(lps_basis *basis, lps_hint hint, const lps_sum *z, const lps_sum *d)
{
    double usual_value = typical(basis, z, false), usual_dual = typical(basis, d, true),
           sense = basis->form.lp->maximize ? -1 : 1;
    for (int64_t v = 0; v < basis->variables; v++) {
        double value = lps_within_bounds(basis, v, isfinite(z[v].value) ? z[v].value : 0),
               reduced = isfinite(d[v].value) ? sense * d[v].value : 0, unit = basis->form.unit[v],
               pushed = lps_pushed(basis, v, reduced);
        double bound = !hint.x && isfinite(pushed) ? pushed : nearest_bound(basis, v, value);
        double distance =
                   beyond_noise(fabs(value - bound), z[v], hint.precision) / unit / usual_value,
               push = beyond_noise(fabs(reduced), d[v], hint.precision) * unit / usual_dual;
        if (!hint.x && isfinite(bound)) distance = 0;
        if (bound != pushed || isinf(bound)) push = 0;

        double odds = log2((distance + NOISE) / (push + NOISE));
        if (hint.y)
            basis->tier[v] = odds < -SURE ? LPS_NO_CANDIDATE : tier_at(odds);
        else
            basis->tier[v] = distance <= NOISE ? LPS_NO_CANDIDATE : distance > CLEARLY ? 1 : 2;
        basis->value[v] = distance > NOISE && odds > -SURE ? value : bound;
        basis->margin[v] = push > NOISE && odds < SURE ? reduced : 0;
    }
}

bool lps_choose_basis(lps_basis *basis, lps_hint hint)
{
    if (!hint.basis && !hint.x && !hint.y) return true;
    lps_arena arena = {0};
    lps_sum *z, *d = NULL;
    bool has_room = LPS_TAKE(&arena, z, basis->variables) &&
                    (hint.basis || LPS_TAKE(&arena, d, basis->variables));
    if (has_room && hint.x) lps_evaluate_point(basis->form.lp, hint.x, z);
    if (has_room && hint.basis) {
        follow_basis(basis, hint, z);
    } else if (has_room) {
        if (hint.y) lps_evaluate_duals(basis->form.lp, NULL, hint.y, d);
        weigh_distances(basis, hint, z, d);
    }
    lps_free_arena(&arena);
    return has_room;
}

bool lps_is_likely_between(const lps_basis *basis, int64_t variable)
{
    return basis->tier[variable] != LPS_NO_CANDIDATE && basis->tier[variable] < tier_at(0);
}
