/* Is a quadratic form convex? By diagonal dominance, or else by Cholesky's factorisation. */
#include "examine.h"
#include "model/extensions/quadratic.h"

#define SHIFT 1e-10   /* added to the unit diagonal, so that a singular matrix passes */
#define MOST_WORK 4e9 /* multiplications */
#define MOST_ENTRIES 3e7

/* The Hessian of the Lagrangian, scaled to a unit diagonal. Each row is stored from its first entry
 * to the diagonal, which is all that its factor needs. */
typedef struct {
    int64_t *first, *start;
    double *entry;
} envelope;

static double *row_of(envelope h, int64_t i)
{
    return h.entry + h.start[i] - h.first[i];
}

static bool factorises(envelope h, int64_t size)
{
    for (int64_t i = 0; i < size; i++) {
        double *row = row_of(h, i);
        row[i] = 1 + SHIFT;
        for (int64_t j = h.first[i]; j <= i; j++) {
            const double *above = row_of(h, j);
            double rest = row[j];
            for (int64_t k = h.first[i] > h.first[j] ? h.first[i] : h.first[j]; k < j; k++)
                rest -= row[k] * above[k];
            if (j == i && !(rest > 0)) return false;
            row[j] = j == i ? sqrt(rest) : rest / above[j];
        }
    }
    return true;
}

static double entry_of(const lpscale_model *model, const double *y, const lpscale_term *term)
{
    return term->value * (term->row == LPS_OBJECTIVE ? 1 : -2 * y[term->row]) *
           (model->maximize ? -1 : 1);
}

lps_convexity lps_examine_convexity(lps_arena *arena, const lpscale_model *model, const double *y)
{
    const lpscale_term *terms = model->parts.terms, *end = terms + model->parts.term_count;
    int64_t size = model->columns;
    double *diagonal, *beside, work = 0;
    envelope h;
    if (!LPS_TAKE(arena, diagonal, size) || !LPS_TAKE(arena, beside, size) ||
        !LPS_TAKE(arena, h.first, size) || !LPS_TAKE(arena, h.start, size + 1))
        return LPS_TOO_LARGE_TO_TELL;
    for (int64_t j = 0; j < size; j++) h.first[j] = j;
    for (const lpscale_term *term = terms; term < end; term++) {
        double entry = entry_of(model, y, term);
        if (term->first == term->second) {
            diagonal[term->first] += entry;
            continue;
        }
        beside[term->first] += fabs(entry);
        beside[term->second] += fabs(entry);
        if (term->first < h.first[term->second]) h.first[term->second] = term->first;
    }

    bool is_dominant = true;
    for (int64_t j = 0; j < size; j++) {
        if (diagonal[j] < 0 || (diagonal[j] == 0 && beside[j] > 0)) return LPS_NOT_CONVEX;
        is_dominant &= diagonal[j] >= beside[j];
        int64_t length = j - h.first[j] + 1;
        h.start[j + 1] = h.start[j] + length;
        work += (double)length * (double)length / 2;
    }
    if (is_dominant) return LPS_CONVEX;
    if (work > MOST_WORK || (double)h.start[size] > MOST_ENTRIES ||
        !LPS_TAKE(arena, h.entry, h.start[size]))
        return LPS_TOO_LARGE_TO_TELL;

    for (const lpscale_term *term = terms; term < end; term++)
        if (term->first != term->second && beside[term->first] > 0 && beside[term->second] > 0)
            row_of(h, term->second)[term->first] += entry_of(model, y, term) /
                                                    sqrt(diagonal[term->first]) /
                                                    sqrt(diagonal[term->second]);
    return factorises(h, size) ? LPS_CONVEX : LPS_NOT_CONVEX;
}
