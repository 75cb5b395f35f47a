#include "certificates.h"

#include "evaluation.h"
#include "model/round_off.h"
#include "rounding.h"

/* How far a number of the model may be from what was meant. */
typedef double (*error_model)(double number);

/* Half a unit in the last of six to nine digits. Fewer are taken as meant, and more as nine. */
static double cut_decimals_of(double number)
{
    if (lps_is_exact(number)) return 0;
    double digit = pow(10, floor(log10(fabs(number))) - 4);
    for (int digits = 5; digits <= 9; digits++, digit /= 10)
        if (fabs(remainder(number, digit)) <= 1e-14 * fabs(number))
            return digits == 5 ? 0 : fmax(digit / 2, 2e-9 * fabs(number));
    return 2e-9 * fabs(number);
}

/* The most that errors in the matrix change y'A z. The duals y lead `multipliers`. */
static double effect_of_entries(const lps_basis *basis, const lps_number *multipliers,
                                const lps_number *z, error_model error_of)
{
    double effect = 0;
    for (int64_t v = basis->rows; v < basis->variables; v++) {
        lps_column a = lps_column_of(&basis->form, v);
        for (int64_t k = 0; z[v].value != 0 && k < a.count; k++) {
            double weight = multipliers[a.row[k]].value * z[v].value;
            if (weight != 0) effect += error_of(a.value[k]) * fabs(weight);
        }
    }
    return effect;
}

/* The least d'(z' - z) over the z' within the bounds, less what errors in the model could take from
 * it. It is negative or NaN if a multiplier pushes against no bound, or if anything overflows.
 * A bound that is round-off beside `largest_bound` may have been meant as 0. */
static double margin_of_conflict(const lps_basis *basis, const lps_number *z,
                                 const lps_number *multipliers, error_model error_of,
                                 double largest_bound)
{
    double margin = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        lps_number d = multipliers[v];
        if (lps_is_zero_in_ray(d)) continue;
        double bound = lps_pushed(basis, v, d.value), distance = lps_distance(z[v], bound);
        if (isinf(bound)) return -INFINITY;
        double error = largest_bound > 0 && bound != 0 && lps_is_round_off(bound, largest_bound, 0)
                           ? 2 * fabs(bound)
                           : error_of(bound);
        margin += d.value * distance - (d.radius + LPS_ROUNDING * fabs(d.value)) * fabs(distance) -
                  fabs(d.value) * (error + z[v].radius);
    }
    return margin > 0 ? margin - effect_of_entries(basis, multipliers, z, error_of) : margin;
}

bool lps_refutes(const lps_basis *basis, const lps_number *z, const lps_number *multipliers)
{
    double margin = margin_of_conflict(basis, z, multipliers, lps_rounding_of, 0);
    return margin > 0 && isfinite(margin);
}

bool lps_is_by_cut_decimals(const lps_basis *basis, const lps_number *z,
                            const lps_number *multipliers)
{
    return !(margin_of_conflict(basis, z, multipliers, cut_decimals_of,
                                lps_largest_bound(basis->form.lp)) > 0);
}

bool lps_improves_for_ever(const lps_basis *basis, const lps_number *direction, const lps_number *d)
{
    double gain = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        double rate = direction[v].value;
        if (lps_is_zero_in_ray(direction[v])) continue;
        if (!isinf(lps_pushed(basis, v, -rate))) return false;
        gain -= d[v].value * rate + (d[v].radius + lps_rounding_of(basis->cost[v])) * fabs(rate);
    }
    gain -= effect_of_entries(basis, d, direction, lps_rounding_of);
    return gain > 0 && isfinite(gain);
}

bool lps_gains_by_itself(const lps_basis *basis, const lps_number *direction)
{
    lps_sum loss = {0};
    for (int64_t v = basis->rows; v < basis->variables; v++)
        if (!lps_is_zero_in_ray(direction[v]))
            lps_add_multiple(&loss, basis->cost[v],
                             (lps_sum){direction[v].value, direction[v].low});
    return lps_excess(loss, 0) < 0;
}

int64_t lps_most_rounded_row(lps_basis *basis, const lps_number *multipliers, const lps_number *z)
{
    double *rounding = basis->by_row, largest = 0;
    for (int64_t i = 0; i < basis->rows; i++) rounding[i] = lps_rounding_of(z[i].value);
    for (int64_t v = basis->rows; v < basis->variables; v++) {
        lps_column a = lps_column_of(&basis->form, v);
        for (int64_t k = 0; k < a.count; k++)
            rounding[a.row[k]] += lps_rounding_of(a.value[k]) * fabs(z[v].value);
    }
    int64_t most = -1;
    for (int64_t i = 0; i < basis->rows; i++)
        if (fabs(multipliers[i].value) * rounding[i] > largest)
            largest = fabs(multipliers[i].value) * rounding[i], most = i;
    return most;
}
