/* How "auto" treats entries at the ends of the range. */
#include "auto.h"
#include "matrix.h"
#include "solver_limits.h"

#include <stdlib.h>

typedef struct {
    double max;
    int64_t count;
} line_extent;

static void widen(line_extent *line, double value)
{
    line->max = fmax(line->max, fabs(value));
    line->count += value != 0;
}

static bool vanishes_in(line_extent line, double value, double typical)
{
    return fabs(value) < LPS_ROUND_OFF * (line.count > 1 ? line.max : typical);
}

/* Tiny in one line alone may be a matter of units; tiny in both of its lines cannot be. */
double *lps_without_round_off(const lpscale_matrix *a, double typical, int64_t *count)
{
    line_extent *rows = lps_allocate_zeros(a->rows + a->columns, sizeof *rows);
    double *values = rows ? lps_allocate(lps_entry_count(a), sizeof *values) : NULL;
    if (values) {
        line_extent *columns = rows + a->rows;
        for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
            widen(&rows[e.row], e.value);
            widen(&columns[e.column], e.value);
        }
        for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
            bool is_round_off = e.value != 0 && vanishes_in(rows[e.row], e.value, typical) &&
                                vanishes_in(columns[e.column], e.value, typical);
            values[e.k] = is_round_off ? 0 : e.value;
            *count += is_round_off;
        }
    }
    free(rows);
    return values;
}

/* Every step is towards 1, where no harm is done; so repeated calls come to an end. */
bool lps_protect_entries(const lpscale_matrix *a, double *r, double *s)
{
    bool moved = false;
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        double *row = &r[e.row], *column = &s[e.column];
        for (;; moved = true) {
            double scaled = e.value * *row * *column;
            if (lps_became_too_small(e.value, scaled) || (scaled == 0 && e.value != 0))
                *(*row < *column ? row : column) *= 2;
            else if (lps_became_too_large(e.value, scaled, LPS_HIGHS_REJECTS) || isinf(scaled))
                *(*row > *column ? row : column) /= 2;
            else
                break;
        }
    }
    return moved;
}
