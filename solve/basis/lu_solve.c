/* The triangular solves with B = L U. Each is compiled for both widths, so that the loops over the
 * right-hand sides have a constant length. */
#include "lu.h"

#define SPECIALISED static inline __attribute__((always_inline))

/* to[index] -= value * factor, for a stretch of entries. */
SPECIALISED void scatter(const lps_lu_entry *entry, const lps_lu_entry *end, int width,
                         const double *factor, double *to)
{
    double own[LPS_DRAWS];
    bool is_zero = true;
    for (int k = 0; k < width; k++) {
        own[k] = factor[k];
        is_zero &= own[k] == 0;
    }
    if (is_zero) return;
    for (; entry < end; entry++)
        for (int k = 0; k < width; k++)
            to[(int64_t)entry->index * width + k] -= entry->value * own[k];
}

/* to = start - the sum of value * from[index], over a stretch of entries. */
SPECIALISED void gather(const lps_lu_entry *entry, const lps_lu_entry *end, int width,
                        const double *start, const double *from, double *to)
{
    double own[LPS_DRAWS];
    for (int k = 0; k < width; k++) own[k] = start[k];
    for (; entry < end; entry++)
        for (int k = 0; k < width; k++)
            own[k] -= entry->value * from[(int64_t)entry->index * width + k];
    for (int k = 0; k < width; k++) to[k] = own[k];
}

SPECIALISED void solve(const lps_lu *lu, int width, double *b, double *x)
{
    const lps_lu_entry *l = lu->l.entry;
    const lps_lu_entry *u = lu->u.entry;

    /* L w = b, forwards through the steps. w takes the place of b. */
    for (const lps_lu_step *s = lu->step; s < lu->step + lu->rows; s++)
        scatter(l + s->l_start, l + s[1].l_start, width, b + (int64_t)s->row * width, b);

    /* U x = w, backwards. */
    for (int64_t t = lu->rows - 1; t >= 0; t--) {
        const lps_lu_step *s = lu->step + t;
        double *own = x + (int64_t)s->variable * width;
        gather(u + s->u_start, u + s[1].u_start, width, b + (int64_t)s->row * width, x, own);
        for (int k = 0; k < width; k++) own[k] /= s->pivot;
    }
}

SPECIALISED void solve_transposed(const lps_lu *lu, int width, double *c, double *y)
{
    const lps_lu_entry *l = lu->l.entry;
    const lps_lu_entry *u = lu->u.entry;

    /* U'w = c, forwards through the steps. w is kept in y. */
    for (const lps_lu_step *s = lu->step; s < lu->step + lu->rows; s++) {
        double *own = y + (int64_t)s->row * width;
        for (int k = 0; k < width; k++) own[k] = c[(int64_t)s->variable * width + k] / s->pivot;
        scatter(u + s->u_start, u + s[1].u_start, width, own, c);
    }

    /* L'y = w, backwards. */
    for (int64_t t = lu->rows - 1; t >= 0; t--) {
        const lps_lu_step *s = lu->step + t;
        double *own = y + (int64_t)s->row * width;
        gather(l + s->l_start, l + s[1].l_start, width, own, y, own);
    }
}

void lps_lu_solve(const lps_lu *lu, int width, double *b, double *x)
{
    if (width == 1)
        solve(lu, 1, b, x);
    else
        solve(lu, LPS_DRAWS, b, x);
}

void lps_lu_solve_transposed(const lps_lu *lu, int width, double *c, double *y)
{
    if (width == 1)
        solve_transposed(lu, 1, c, y);
    else
        solve_transposed(lu, LPS_DRAWS, c, y);
}
