#include "summary.h"

#include "terminal.h"

#include <inttypes.h>
#include <math.h>

const char *const part_titles[PARTS] = {[MATRIX] = "matrix",
                                        [COSTS] = "costs",
                                        [RIGHT_HAND_SIDES] = "right-hand sides",
                                        [BOUNDS] = "bounds",
                                        [QUADRATIC] = "quadratic terms"};

int64_t count_entries(const lpscale_lp *lp)
{
    const int64_t *offsets = lp->matrix->offsets;
    return offsets[lp->matrix->columns];
}

lpscale_extensions extensions_of(const lpscale_lp *lp)
{
    return lp->extensions ? *lp->extensions : lpscale_empty_extensions();
}

static void widen(lpscale_magnitudes *range, double value)
{
    double magnitude = fabs(value);
    range->min = range->count ? fmin(range->min, magnitude) : magnitude;
    range->max = fmax(range->max, magnitude);
    range->count++;
}

/* Scaled, an entry of the objective's Q is s_i q_ij s_j. */
static void widen_by_objective(lpscale_magnitudes *range, const lpscale_matrix *q, const double *s)
{
    const int64_t *offsets = q->offsets;
    const int32_t *rows = q->indices;
    for (int64_t j = 0; j < q->columns; j++)
        for (int64_t k = offsets[j]; k < offsets[j + 1]; k++) {
            double factor = s ? s[j] * s[rows[k]] : 1;
            widen(range, q->values[k] * factor);
        }
}

lpscale_magnitudes quadratic_range(const lpscale_lp *lp, const double *r, const double *s)
{
    lpscale_extensions extensions = extensions_of(lp);
    lpscale_magnitudes range = {0};
    if (extensions.quadratic_objective)
        widen_by_objective(&range, extensions.quadratic_objective, s);

    /* A term of a row also takes that row's factor. */
    for (int64_t k = 0; k < extensions.row_term_count; k++) {
        const lpscale_term *term = &extensions.row_terms[k];
        double factor = s ? r[term->row] * s[term->first] * s[term->second] : 1;
        widen(&range, term->value * factor);
    }
    return range;
}

/* A model's terms are sorted by row. */
static int64_t count_quadratic_rows(const lpscale_extensions *extensions)
{
    const lpscale_term *terms = extensions->row_terms;
    int64_t count = 0;
    for (int64_t k = 0; k < extensions->row_term_count; k++) {
        bool starts_a_row = k == 0 || terms[k].row != terms[k - 1].row;
        if (starts_a_row) count++;
    }
    return count;
}

static int64_t count_integers(const lpscale_lp *lp)
{
    int64_t count = 0;
    for (int64_t j = 0; j < lp->matrix->columns; j++)
        if (lp->column_kinds[j] & LPSCALE_INTEGER) count++;
    return count;
}

static void print_count(FILE *to, const char *before, int64_t count, const char *noun)
{
    fprintf(to, "%s%" PRId64 " %s%s", before, count, noun, count == 1 ? "" : "s");
}

void print_sizes(FILE *to, const char *path, const lpscale_lp *lp)
{
    print_name(to, strcmp(path, "-") == 0 ? "<stdin>" : path);
    print_count(to, ": ", lp->matrix->rows, "row");
    print_count(to, ", ", lp->matrix->columns, "column");
    int64_t integers = count_integers(lp);
    if (integers) fprintf(to, " (%" PRId64 " integer)", integers);
    print_count(to, ", ", count_entries(lp), "nonzero");

    lpscale_extensions extensions = extensions_of(lp);
    if (extensions.quadratic_objective) fputs(", a quadratic objective", to);
    if (extensions.row_term_count)
        print_count(to, ", ", count_quadratic_rows(&extensions), "quadratic row");
    if (extensions.set_count) print_count(to, ", ", extensions.set_count, "special ordered set");
    if (extensions.indicator_count) print_count(to, ", ", extensions.indicator_count, "indicator");
    fputc('\n', to);
}

void json_sizes(json *out, const lpscale_lp *lp)
{
    json_text(out, "name", lp->name);
    json_number(out, "rows", (double)lp->matrix->rows);
    json_number(out, "columns", (double)lp->matrix->columns);
    json_number(out, "nonzeros", (double)count_entries(lp));
    json_number(out, "integer_columns", (double)count_integers(lp));
    lpscale_extensions extensions = extensions_of(lp);
    json_bool(out, "quadratic_objective", extensions.quadratic_objective != NULL);
    json_number(out, "quadratic_rows", (double)count_quadratic_rows(&extensions));
    json_number(out, "sets", (double)extensions.set_count);
    json_number(out, "indicators", (double)extensions.indicator_count);
}

void print_range(FILE *to, const lpscale_magnitudes *range)
{
    if (range->count)
        fprintf(to, "%10.1e .. %-8.1e %8.1e", range->min, range->max, range->max / range->min);
    else
        fprintf(to, "%7s%-16s%8s", "", "none", "-");
}

void json_ranges(json *out, const char *key, const model_ranges *ranges)
{
    static const char *const keys[PARTS] = {[MATRIX] = "matrix",
                                            [COSTS] = "costs",
                                            [RIGHT_HAND_SIDES] = "right_hand_sides",
                                            [BOUNDS] = "bounds",
                                            [QUADRATIC] = "quadratic"};
    json_open(out, key, '{');
    for (int part = 0; part < parts_in(ranges); part++)
        json_magnitudes(out, keys[part], &ranges->part[part]);
    json_close(out, '}');
}

void print_place(FILE *to, const lpscale_lp *lp, lpscale_place place)
{
    if (place.row >= 0) {
        fputs("row ", to);
        print_name(to, lp->row_names[place.row]);
    }
    if (place.column >= 0) {
        if (place.row >= 0) fputs(", ", to);
        fputs("column ", to);
        print_name(to, lp->column_names[place.column]);
    }
}
