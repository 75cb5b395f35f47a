#include "summary.h"

#include "terminal.h"

#include <inttypes.h>
#include <math.h>

const char *const part_titles[PARTS] = {"matrix", "costs", "right-hand sides", "bounds",
                                        "quadratic terms"};

int64_t count_entries(const lpscale_lp *lp)
{
    return ((const int64_t *)lp->matrix->offsets)[lp->matrix->columns];
}

lpscale_extensions extensions_of(const lpscale_lp *lp)
{
    return lp->extensions ? *lp->extensions : lpscale_empty_extensions();
}

static void widen(lpscale_magnitudes *range, double value)
{
    range->min = range->count++ ? fmin(range->min, fabs(value)) : fabs(value);
    range->max = fmax(range->max, fabs(value));
}

lpscale_magnitudes quadratic_range(const lpscale_lp *lp, const double *r, const double *s)
{
    lpscale_extensions parts = extensions_of(lp);
    const lpscale_matrix *q = parts.quadratic_objective;
    lpscale_magnitudes range = {0};
    for (int64_t j = 0, k = 0; q && j < q->columns; j++)
        for (; k < ((const int64_t *)q->offsets)[j + 1]; k++)
            widen(&range, q->values[k] * (s ? s[j] * s[((const int32_t *)q->indices)[k]] : 1));
    for (int64_t k = 0; k < parts.row_term_count; k++) {
        const lpscale_term *term = &parts.row_terms[k];
        widen(&range, term->value * (s ? r[term->row] * s[term->first] * s[term->second] : 1));
    }
    return range;
}

static int64_t count_quadratic_rows(const lpscale_extensions *parts)
{
    int64_t count = 0;
    for (int64_t k = 0; k < parts->row_term_count; k++)
        count += k == 0 || parts->row_terms[k].row != parts->row_terms[k - 1].row;
    return count;
}

static int64_t count_integers(const lpscale_lp *lp)
{
    int64_t count = 0;
    for (int64_t j = 0; j < lp->matrix->columns; j++)
        count += lp->column_kinds[j] & LPSCALE_INTEGER;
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
    if (count_integers(lp)) fprintf(to, " (%" PRId64 " integer)", count_integers(lp));
    print_count(to, ", ", count_entries(lp), "nonzero");
    lpscale_extensions parts = extensions_of(lp);
    if (parts.quadratic_objective) fputs(", a quadratic objective", to);
    if (parts.row_term_count) print_count(to, ", ", count_quadratic_rows(&parts), "quadratic row");
    if (parts.set_count) print_count(to, ", ", parts.set_count, "special ordered set");
    if (parts.indicator_count) print_count(to, ", ", parts.indicator_count, "indicator");
    fputc('\n', to);
}

void json_sizes(json *out, const lpscale_lp *lp)
{
    json_text(out, "name", lp->name);
    json_number(out, "rows", (double)lp->matrix->rows);
    json_number(out, "columns", (double)lp->matrix->columns);
    json_number(out, "nonzeros", (double)count_entries(lp));
    json_number(out, "integer_columns", (double)count_integers(lp));
    lpscale_extensions parts = extensions_of(lp);
    json_bool(out, "quadratic_objective", parts.quadratic_objective != NULL);
    json_number(out, "quadratic_rows", (double)count_quadratic_rows(&parts));
    json_number(out, "sets", (double)parts.set_count);
    json_number(out, "indicators", (double)parts.indicator_count);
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
    static const char *const keys[PARTS] = {"matrix", "costs", "right_hand_sides", "bounds",
                                            "quadratic"};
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
        fputs(place.row >= 0 ? ", column " : "column ", to);
        print_name(to, lp->column_names[place.column]);
    }
}
