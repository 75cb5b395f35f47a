#include "protection.h"

#include "model/extensions/quadratic.h"
#include "model/solver_limits.h"

/* ---- Right-hand sides, bounds and costs ------------------------------------------------------ */

/* Infinite to a solver, or, if it was that already, too large for a double. */
static bool becomes_infinite(double value, double factor)
{
    double scaled = value * factor;
    return lps_became_too_large(value, scaled, LPS_INFINITE) || (isfinite(value) && isinf(scaled));
}

static bool spoils_bounds(const lpscale_model *model, int64_t j, double factor)
{
    double lower = model->column_lower[j];
    double upper = model->column_upper[j];
    if (becomes_infinite(lower, factor) || becomes_infinite(upper, factor)) return true;
    if (!(model->kinds[j] & LPSCALE_SEMICONTINUOUS)) return false;
    return upper <= LPS_HIGHS_SEMICONTINUOUS && upper * factor > LPS_HIGHS_SEMICONTINUOUS;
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

    /* A right-hand side is multiplied by r. */
    for (int64_t i = 0; i < model->rows; i++) {
        if (lps_is_fixed_row(lines, i)) continue;
        while (spoils_sides(model, i, r[i])) {
            r[i] /= 2;
            moved = true;
        }
    }

    for (int64_t j = 0; j < model->columns; j++) {
        bool may_move = !lps_is_fixed_column(lines, j);

        /* A bound is divided by s. */
        while (may_move && spoils_bounds(model, j, 1 / s[j])) {
            s[j] *= 2;
            moved = true;
        }

        /* A cost is multiplied by s and the objective's factor. The larger of the two gives way. */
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

/* ---- Quadratic terms ------------------------------------------------------------------------- */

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

/* Doubles the smallest of a term's movable factors. False if none is below 1. */
static bool raise_term(const lps_lines *lines, const lpscale_term *term)
{
    double *movable[3];
    int count = find_movable(lines, term, movable);
    if (count == 0) return false;
    double *smallest = movable[0];
    for (int k = 1; k < count; k++)
        if (*movable[k] < *smallest) smallest = movable[k];
    if (*smallest >= 1) return false;
    *smallest *= 2;
    return true;
}

/* Halves the largest of them. False if none is above 1. */
static bool lower_term(const lps_lines *lines, const lpscale_term *term)
{
    double *movable[3];
    int count = find_movable(lines, term, movable);
    if (count == 0) return false;
    double *largest = movable[0];
    for (int k = 1; k < count; k++)
        if (*movable[k] > *largest) largest = movable[k];
    if (*largest <= 1) return false;
    *largest /= 2;
    return true;
}

/* Moves one factor one step towards 1. False if the term is safe, or if no step would help. */
static bool step_back(const lps_lines *lines, const lpscale_term *term)
{
    double scaled = lps_scaled_term(term, lines->factors);
    if (scaled == 0 || lps_became_too_small(term->value, scaled)) return raise_term(lines, term);

    /* Twice the term must fit a double too, since it stands for two entries of its matrix. */
    if (isinf(2 * scaled) || lps_became_too_large(term->value, scaled, LPS_HIGHS_REJECTS))
        return lower_term(lines, term);
    return false;
}

bool lps_protect_terms(const lps_lines *lines)
{
    const lps_parts *parts = &lines->model->parts;
    bool moved = false;
    for (int64_t k = 0; k < parts->term_count; k++)
        while (step_back(lines, &parts->terms[k])) moved = true;
    return moved;
}
