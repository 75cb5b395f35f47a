#include "choice.h"

#include "solve/evaluation.h"

/* Of a sum's terms, or of typical values: what a solver's arithmetic leaves. */
#define NOISE 1e-13
#define CLEARLY 1e-5 /* of typical values: more than any solver's tolerance explains */

/* The odds that a variable is basic are log2(distance / reduced cost). From this many either way,
 * the smaller of the two is 0. */
#define SURE 16
#define ODDS_PER_TIER 4

/* The first tier has the odds from 2 SURE on, and each later one the next ODDS_PER_TIER below. */
static uint8_t tier_at(double odds)
{
    return (uint8_t)(LPS_FIRST_TIER + fmax(0, ceil((2 * SURE - odds) / ODDS_PER_TIER)));
}

/* What is left of an amount once the error of its sum is taken off. */
static double beyond_noise(double amount, lps_sum sum, double precision)
{
    amount -= (precision + NOISE) * sum.size;
    return amount > 0 ? amount : 0;
}

static double finite_or_zero(double number)
{
    return isfinite(number) ? number : 0;
}

/* The magnitude of a usual value or dual in the scaled program. It is the square of the mean root,
 * so that no outlier rules. */
static double typical(const lps_basis *basis, const lps_sum *sums, bool of_duals)
{
    double total = 0;
    double count = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        double size = fabs(sums[v].value);
        if (size == 0 || !isfinite(size)) continue;
        double unit = basis->form.unit[v];
        total += sqrt(of_duals ? size * unit : size / unit);
        count++;
    }
    if (count == 0) return 1;
    return total / count * (total / count);
}

static double nearest_bound(const lps_basis *basis, int64_t v, double value)
{
    return basis->upper[v] - value < value - basis->lower[v] ? basis->upper[v] : basis->lower[v];
}

static uint8_t state_in(const lpscale_answer *hint, int64_t rows, int64_t v)
{
    return v < rows ? hint->row_basis[v] : hint->column_basis[v - rows];
}

/* Some solvers do not say at which bound a nonbasic variable is, so its value tells if it can. */
static void follow_basis(lps_basis *basis, const lpscale_answer *hint, const lps_sum *z)
{
    double usual_value = typical(basis, z, false);
    for (int64_t v = 0; v < basis->variables; v++) {
        uint8_t state = state_in(hint, basis->rows, v);
        basis->tier[v] = state == LPSCALE_BASIC ? LPS_FIRST_TIER : LPS_NO_CANDIDATE;

        double value = state == LPSCALE_AT_UPPER ? basis->upper[v] : basis->lower[v];
        if (hint->column_values) value = z[v].value;
        value = lps_within_bounds(basis, v, finite_or_zero(value));
        double bound = nearest_bound(basis, v, value);
        double near = CLEARLY * (z[v].size + usual_value * basis->form.unit[v]);
        basis->value[v] = fabs(value - bound) <= near ? bound : value;
    }
}

static uint8_t tier_without_duals(double distance)
{
    if (distance <= NOISE) return LPS_NO_CANDIDATE;
    return distance > CLEARLY ? LPS_FIRST_TIER : LPS_FIRST_TIER + 1;
}

/* At an optimum, a variable's distance from its bound or its reduced cost is 0 (complementary
 * slackness). So the smaller of the two is meant to be 0. Both are measured in the scaled program,
 * beside their typical sizes. */
static void weigh_distances(lps_basis *basis, const lpscale_answer *hint, const lps_sum *z,
                            const lps_sum *d)
{
    double usual_value = typical(basis, z, false);
    double usual_dual = typical(basis, d, true);
    for (int64_t v = 0; v < basis->variables; v++) {
        double unit = basis->form.unit[v];
        double value = lps_within_bounds(basis, v, finite_or_zero(z[v].value));
        double reduced_cost = lps_sense_of(basis->form.lp) * finite_or_zero(d[v].value);
        double pushed = lps_pushed(basis, v, reduced_cost);

        /* Without a point, each variable is where its reduced cost pushes it. */
        double bound = nearest_bound(basis, v, value);
        if (!hint->column_values && isfinite(pushed)) bound = pushed;

        double distance = 0;
        if (hint->column_values || isinf(bound))
            distance =
                beyond_noise(fabs(value - bound), z[v], hint->precision) / unit / usual_value;
        double push = 0; /* the reduced cost, if it holds the variable at that bound */
        if (bound == pushed && isfinite(bound))
            push = beyond_noise(fabs(reduced_cost), d[v], hint->precision) * unit / usual_dual;

        double odds = log2((distance + NOISE) / (push + NOISE));
        if (hint->row_duals)
            basis->tier[v] = odds < -SURE ? LPS_NO_CANDIDATE : tier_at(odds);
        else
            basis->tier[v] = tier_without_duals(distance);

        /* Where the odds leave doubt, both numbers are kept as they are. */
        bool keeps_value = distance > NOISE && odds > -SURE;
        bool keeps_reduced_cost = push > NOISE && odds < SURE;
        basis->value[v] = keeps_value ? value : bound;
        basis->basic_d[v] = keeps_reduced_cost ? reduced_cost : 0;
    }
}

static bool choose(lps_arena *arena, lps_basis *basis, const lpscale_answer *hint)
{
    const lpscale_model *lp = basis->form.lp;
    lps_sum *z, *d;
    if (!LPS_TAKE(arena, z, basis->variables)) return false;
    if (hint->column_values) lps_evaluate_point(lp, hint->column_values, z);
    if (hint->row_basis && hint->column_basis) {
        follow_basis(basis, hint, z);
        return true;
    }
    if (!hint->column_values && !hint->row_duals) return true;

    if (!LPS_TAKE(arena, d, basis->variables)) return false;
    if (hint->row_duals) lps_evaluate_duals(lp, NULL, hint->row_duals, d);
    weigh_distances(basis, hint, z, d);
    return true;
}

bool lps_choose_basis(lps_basis *basis, const lpscale_answer *hint)
{
    lps_arena arena = {0};
    bool has_room = choose(&arena, basis, hint);
    lps_free_arena(&arena);
    return has_room;
}

bool lps_is_likely_between(const lps_basis *basis, int64_t variable)
{
    return basis->tier[variable] != LPS_NO_CANDIDATE && basis->tier[variable] < tier_at(0);
}
