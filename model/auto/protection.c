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

static bool spoils_sides(const lpscale_model *model, int64_t i, double factor)
{
    return becomes_infinite(model->row_lower[i], factor) ||
           becomes_infinite(model->row_upper[i], factor);
}

bool lps_protect_vectors(const lps_lines *lines)
{
    const lpscale_model *model = lines->model;
    double *r = lines->factors->r;
    double *s = lines->factors->s;
    double *objective = &lines->factors->objective;
    bool moved = false;
    for (int64_t i = 0; i < model->rows; i++) {
        if (lps_is_fixed_row(lines, i)) continue;
        while (spoils_sides(model, i, r[i])) {
            r[i] /= 2;
            moved = true;
        }
    }
    for (int64_t j = 0; j < model->columns; j++) {
        bool may_move = !lps_is_fixed_column(lines, j);
        while (may_move && spoils_bounds(model, j, 1 / s[j])) {
            s[j] *= 2;
            moved = true;
        }
        while (becomes_infinite(model->cost[j], s[j] * *objective)) {
            if (may_move && s[j] > *objective)
                s[j] /= 2;
            else
                *objective /= 2;
            moved = true;
        }
    }
    while (becomes_infinite(model->constant, *objective)) {
        *objective /= 2;
        moved = true;
    }
    return moved;
}

/* Of a term's three factors, those that may move. Returns their count. */
static int find_movable(const lps_lines *lines, const lpscale_term *term, double *movable[3])
{
    lpscale_factors *factors = lines->factors;
    int count = 0;
    if (term->row == LPS_OBJECTIVE)
        movable[count++] = &factors->objective;
    else if (!lps_is_fixed_row(lines, term->row))
        movable[count++] = &factors->r[term->row];
    if (!lps_is_fixed_column(lines, term->first)) movable[count++] = &factors->s[term->first];
    if (!lps_is_fixed_column(lines, term->second)) movable[count++] = &factors->s[term->second];
    return count;
}

/* Moves the factor that is furthest from 1 in the harmful direction. False if none is. */
static bool retreat(const lps_lines *lines, const lpscale_term *term, bool is_too_small)
{
    double *movable[3];
    int count = find_movable(lines, term, movable);
    double one = 1;
    double *worst = &one;
    for (int k = 0; k < count; k++)
        if (is_too_small ? *movable[k] < *worst : *movable[k] > *worst) worst = movable[k];
    if (worst == &one) return false;
    *worst *= is_too_small ? 2 : 0.5;
    return true;
}

bool lps_protect_terms(const lps_lines *lines)
{
    const lps_parts *parts = &lines->model->parts;
    bool moved = false;
    for (int64_t k = 0; k < parts->term_count; k++)
        for (;;) {
            const lpscale_term *term = &parts->terms[k];
            double scaled = lps_scaled_term(term, lines->factors);
            bool is_too_small = scaled == 0 || lps_became_too_small(term->value, scaled);
            bool is_too_large =
                isinf(2 * scaled) || lps_became_too_large(term->value, scaled, LPS_HIGHS_REJECTS);
            if (!is_too_small && !is_too_large) break;
            if (!retreat(lines, term, is_too_small)) break;
            moved = true;
        }
    return moved;
}
