#include "quadratic_rows.h"

#include "core/level.h"
#include "model/extensions/quadratic.h"

#include <math.h>

/* Each number of the row wants the factor that would bring it to 1. This is the mean of the binary
 * exponents of those factors, which is the least-squares choice. */
static double mean_wanted_exponent(const lps_lines *lines, int64_t i)
{
    const lps_parts *parts = &lines->model->parts;
    const double *s = lines->factors->s;

    /* The row is centred on its entries, so on average they want the r that it has. */
    double count = lines->ranges[i].count;
    double sum = count * ilogb(lines->factors->r[i]);

    /* A term q x_j x_k wants r = 1 / (|q| s_j s_k). */
    const lpscale_term *term = lps_first_term(parts, i);
    for (; lps_is_term_of(parts, term, i); term++) {
        if (lps_is_fixed_column(lines, term->first) && lps_is_fixed_column(lines, term->second))
            continue;
        double log_q = (double)(lps_level_of(term->value) - LEVEL_OF_ONE) / OCTAVE;
        sum -= log_q + ilogb(s[term->first]) + ilogb(s[term->second]);
        count++;
    }
    return sum / count;
}

void lps_centre_quadratic_rows(const lps_lines *lines)
{
    if (lines->model->parts.term_count == 0) return;
    for (int64_t i = 0; i < lines->model->rows; i++) {
        if (!lps_has_free_term(lines, i) || lps_is_fixed_row(lines, i)) continue;
        lines->factors->r[i] = lps_power_within(lines->problem, mean_wanted_exponent(lines, i));
    }
}

/* The exponent of the factor that brings a right-hand side to 1, or `least` if that is more. */
static int exponent_for_side(double side, int least)
{
    if (side == 0 || isinf(side)) return least;
    return higher_level(-ilogb(side), least);
}

void lps_lift_quadratic_rows(const lps_lines *lines)
{
    enum { MOST_LIFT = 24 }; /* a binary exponent; a side that is further down may be round-off */
    const lpscale_model *model = lines->model;
    double *r = lines->factors->r;
    if (model->parts.term_count == 0) return;
    for (int64_t i = 0; i < model->rows; i++) {
        if (!(lps_role_of(model, i) & LPS_HAS_TERMS) || lps_is_fixed_row(lines, i)) continue;
        int centred = ilogb(r[i]);
        int lifted = exponent_for_side(model->row_lower[i], centred);
        lifted = exponent_for_side(model->row_upper[i], lifted);
        if (lifted > centred)
            r[i] = lps_power_within(lines->problem, lower_level(lifted, centred + MOST_LIFT));
    }
}
