#include "protection.h"

#include "model/extensions/quadratic.h"
#include "model/solver_limits.h"

static bool becomes_infinite(double value, double factor)
{
    return lps_became_too_large(value, value * factor, LPS_INFINITE) ||
           (isfinite(value) && isinf(value * factor));
}

static bool spoils_bounds(const lpscale_model *model, int64_t j, double factor)
{
    double upper = model->column_upper[j];
    return becomes_infinite(model->column_lower[j], factor) || becomes_infinite(upper, factor) ||
           (model->kinds[j] & LPSCALE_SEMICONTINUOUS && upper <= LPS_HIGHS_SEMICONTINUOUS &&
            upper * factor > LPS_HIGHS_SEMICONTINUOUS);
}

bool lps_protect_vectors(const lpscale_model *model, lpscale_factors *factors)
{
    bool moved = false;
    double *r = factors->r, *s = factors->s, *objective = &factors->objective;
    for (int64_t i = 0; i < model->rows; i++)
        for (; becomes_infinite(model->row_lower[i], r[i]) ||
               becomes_infinite(model->row_upper[i], r[i]);
             moved = true)
            r[i] /= 2;
    for (int64_t j = 0; j < model->columns; j++) {
        for (; spoils_bounds(model, j, 1 / s[j]); moved = true) s[j] *= 2;
        for (; becomes_infinite(model->cost[j], s[j] * *objective); moved = true)
            if (s[j] > *objective)
                s[j] /= 2;
            else
                *objective /= 2;
    }
    for (; becomes_infinite(model->constant, *objective); moved = true) *objective /= 2;
    return moved;
}

/* Moves the factor that is furthest from 1 in the harmful direction. False if none is. */
static bool retreat(double *const candidates[3], bool is_too_small)
{
    double *worst = candidates[0];
    for (int k = 1; k < 3; k++)
        if (is_too_small ? *candidates[k] < *worst : *candidates[k] > *worst) worst = candidates[k];
    if (is_too_small ? *worst >= 1 : *worst <= 1) return false;
    *worst *= is_too_small ? 2 : 0.5;
    return true;
}

bool lps_protect_terms(const lpscale_model *model, lpscale_factors *factors)
{
    bool moved = false;
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        double *const candidates[] = {term->row == LPS_OBJECTIVE ? &factors->objective
                                                                 : &factors->r[term->row],
                                      &factors->s[term->first], &factors->s[term->second]};
        for (;; moved = true) {
            double scaled = lps_scaled_term(term, factors);
            bool is_too_small = scaled == 0 || lps_became_too_small(term->value, scaled),
                 is_too_large = isinf(2 * scaled) ||
                                lps_became_too_large(term->value, scaled, LPS_HIGHS_REJECTS);
            if (!(is_too_small || is_too_large) || !retreat(candidates, is_too_small)) break;
        }
    }
    return moved;
}
