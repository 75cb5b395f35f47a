#include "quadratic_rows.h"

#include "core/level.h"
#include "model/extensions/quadratic.h"

#include <math.h>

static double power_within(const lpscale_problem *problem, double exponent)
{
    double factor = ldexp(1, (int)fmin(fmax(round(exponent), -300), 300));
    while (factor > problem->max_factor) factor /= 2;
    while (factor < problem->min_factor) factor *= 2;
    return factor;
}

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
        r[i] = power_within(lines->problem, sum / count);
    }
}
