#include "rays.h"

#include "model/round_off.h"
#include "solve/evaluation.h"
#include "solve/rounding.h"
#include "solve/typed_digits.h"

/* How far the model's numbers may be from what was meant. */
typedef enum { BY_ROUNDING, BY_TYPED_DIGITS } error_model;

static double error_of_entry(double entry, double largest_in_column, error_model errors)
{
    if (errors == BY_ROUNDING) return lps_rounding_of(entry);
    return lps_is_noise(entry, largest_in_column) ? 2 * fabs(entry) : lps_cut_decimals_of(entry);
}

static double error_of_bound(double bound, double largest_bound, error_model errors)
{
    if (errors == BY_ROUNDING || bound == 0) return lps_rounding_of(bound);
    return lps_is_round_off(bound, largest_bound, 0) ? 2 * fabs(bound) : lps_cut_decimals_of(bound);
}

/* The most that errors in the matrix change y'A z, for multipliers (y, d). */
static double effect_of_entries(const lps_basis *basis, const lps_number *multipliers,
                                const lps_number *z, error_model errors)
{
    double effect = 0;
    for (int64_t v = basis->rows; v < basis->variables; v++) {
        if (z[v].value == 0) continue;
        lps_column a = lps_column_of(&basis->form, v);
        double largest = lps_largest_of(a.value, a.count);
        for (int64_t k = 0; k < a.count; k++) {
            double weight = multipliers[a.row[k]].value * z[v].value;
            if (weight != 0) effect += error_of_entry(a.value[k], largest, errors) * fabs(weight);
        }
    }
    return effect;
}

/* The least m'(z* - z) over the z* within the bounds, less what errors in the model could take from
 * it. It is negative or NaN if a multiplier pushes against no bound, or if anything overflows. */
static double margin_of_conflict(const lps_basis *basis, const lps_number *z,
                                 const lps_number *multipliers, error_model errors)
{
    double largest_bound = lps_largest_bound(basis->form.lp);
    double margin = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        lps_number m = multipliers[v];
        if (lps_is_zero_in_ray(m)) continue;
        double bound = lps_pushed(basis, v, m.value);
        if (isinf(bound)) return -INFINITY;

        double distance = lps_distance(z[v], bound);
        double distance_error = z[v].radius + error_of_bound(bound, largest_bound, errors);
        double m_error = m.radius + LPS_ROUNDING * fabs(m.value);
        margin += m.value * distance - m_error * fabs(distance) - fabs(m.value) * distance_error;
    }
    if (!(margin > 0)) return margin;
    return margin - effect_of_entries(basis, multipliers, z, errors);
}

bool lps_refutes(const lps_basis *basis, const lps_number *z, const lps_number *multipliers)
{
    double margin = margin_of_conflict(basis, z, multipliers, BY_ROUNDING);
    return margin > 0 && isfinite(margin);
}

bool lps_is_by_cut_decimals(const lps_basis *basis, const lps_number *z,
                            const lps_number *multipliers)
{
    return !(margin_of_conflict(basis, z, multipliers, BY_TYPED_DIGITS) > 0);
}

bool lps_improves_for_ever(const lps_basis *basis, const lps_number *direction, const lps_number *d)
{
    double gain = 0; /* -d'direction, less its errors */
    for (int64_t v = 0; v < basis->variables; v++) {
        if (lps_is_zero_in_ray(direction[v])) continue;
        double rate = direction[v].value;
        if (!isinf(lps_pushed(basis, v, -rate))) return false;
        double error = d[v].radius + lps_rounding_of(basis->cost[v]);
        gain -= d[v].value * rate + error * fabs(rate);
    }
    gain -= effect_of_entries(basis, d, direction, BY_ROUNDING);
    return gain > 0 && isfinite(gain);
}

bool lps_gains_by_itself(const lps_basis *basis, const lps_number *direction)
{
    lps_sum slope = {0};
    for (int64_t v = basis->rows; v < basis->variables; v++)
        if (!lps_is_zero_in_ray(direction[v]))
            lps_add_multiple(&slope, basis->cost[v], lps_as_sum(direction[v]));
    return lps_excess(slope, 0) < 0;
}

int64_t lps_most_rounded_row(lps_basis *basis, const lps_number *multipliers, const lps_number *z)
{
    double *rounding = basis->by_row;
    for (int64_t i = 0; i < basis->rows; i++) rounding[i] = lps_rounding_of(z[i].value);
    for (int64_t v = basis->rows; v < basis->variables; v++) {
        lps_column a = lps_column_of(&basis->form, v);
        for (int64_t k = 0; k < a.count; k++)
            rounding[a.row[k]] += lps_rounding_of(a.value[k]) * fabs(z[v].value);
    }
    int64_t most = -1;
    double largest = 0;
    for (int64_t i = 0; i < basis->rows; i++) {
        double effect = fabs(multipliers[i].value) * rounding[i];
        if (effect > largest) {
            largest = effect;
            most = i;
        }
    }
    return most;
}
