#include "quadratic_rows.h"

#include "core/level.h"
#include "model/extensions/quadratic.h"

#include <math.h>

void lps_centre_quadratic_rows(const lps_lines *lines)
{
    const lps_parts *parts = &lines->model->parts;
    double *r = lines->factors->r, *s = lines->factors->s;
    for (int64_t i = 0; parts->term_count && i < lines->model->rows; i++) {
        if (!lines->has_free_term[i] || lps_is_fixed_row(lines, i)) continue;
        double count = lines->ranges[i].count,
               sum = count * ilogb(r[i]); /* of the exponents wanted */
        for (const lpscale_term *term = lps_first_term(parts, i); lps_is_term_of(parts, term, i);
             term++) {
            if (lps_is_fixed_column(lines, term->first) && lps_is_fixed_column(lines, term->second))
                continue;
            sum -= (double)(lps_level_of(term->value) - LEVEL_OF_ONE) / OCTAVE +
                   ilogb(s[term->first]) + ilogb(s[term->second]);
            count++;
        }
        r[i] = lps_power_within(lines->problem, sum / count);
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
