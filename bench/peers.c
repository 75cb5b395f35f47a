#include "peers.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

void check_agreement(const char *what, const double *found, const double *expected, int64_t count,
                     double tolerance)
{
    for (int64_t k = 0; k < count; k++)
        if (!(fabs(found[k] - expected[k]) <= tolerance * fabs(expected[k])))
            die("%s disagree at %" PRId64 ": %.17g against %.17g", what, k, found[k], expected[k]);
}

#ifdef HAVE_SUPERLU
#include <slu_ddefs.h>

double time_superlu(const csc *a, const double *expected, double *scratch)
{
    double *r = need(calloc((size_t)a->rows + (size_t)a->columns, sizeof *r)), *s = r + a->rows;
    memcpy(r, expected,
           sizeof *r * ((size_t)a->rows + (size_t)a->columns)); /* to touch the pages */
    memcpy(scratch, a->value, sizeof *scratch * (size_t)entries_of(a));
    NCformat store = {entries_of(a), scratch, a->index, a->start};
    SuperMatrix matrix = {SLU_NC, SLU_D, SLU_GE, a->rows, a->columns, &store};
    double row_ratio, column_ratio, largest, start = seconds_now();
    int empty_line;
    char applied[2];
    dgsequ(&matrix, r, s, &row_ratio, &column_ratio, &largest, &empty_line);
    if (!empty_line) dlaqgs(&matrix, r, s, row_ratio, column_ratio, largest, applied);
    double seconds = seconds_now() - start;
    if (!empty_line)
        check_agreement("SuperLU's factors and ours", r, expected, (int64_t)a->rows + a->columns,
                        1e-12);
    free(r);
    return empty_line ? NAN : seconds;
}
#else
double time_superlu(const csc *a, const double *expected, double *scratch)
{
    (void)a, (void)expected, (void)scratch;
    return NAN;
}
#endif

#ifdef HAVE_GLPK
#include <glpk.h>

static glp_prob *glpk_problem(const csc *a)
{
    glp_prob *problem = glp_create_prob();
    int *rows = need(calloc((size_t)a->rows + 1, sizeof *rows));
    double *values = need(calloc((size_t)a->rows + 1, sizeof *values));
    glp_add_rows(problem, a->rows);
    glp_add_cols(problem, a->columns);
    for (int j = 0; j < a->columns; j++) {
        int count = 0;
        for (int k = a->start[j]; k < a->start[j + 1]; k++) {
            rows[++count] = a->index[k] + 1;
            values[count] = a->value[k];
        }
        glp_set_mat_col(problem, j + 1, count, rows, values);
    }
    free(rows);
    free(values);
    return problem;
}

/* GLPK may take the columns first, so its factors differ; either way each column's largest is 1. */
double time_glpk(const csc *a)
{
    enum { MOST_ENTRIES = 20000000 };
    if (entries_of(a) > MOST_ENTRIES) return NAN;
    glp_term_out(GLP_OFF);
    glp_prob *problem = glpk_problem(a);
    double start = seconds_now();
    glp_scale_prob(problem, GLP_SF_EQ);
    double seconds = seconds_now() - start;
    for (int j = 0; j < a->columns; j++) {
        double largest = 0;
        for (int k = a->start[j]; k < a->start[j + 1]; k++)
            largest = fmax(largest, fabs(a->value[k]) * glp_get_rii(problem, a->index[k] + 1) *
                                        glp_get_sjj(problem, j + 1));
        if (largest > 0)
            check_agreement("GLPK's column maxima and ours", &largest, &(double){1}, 1, 1e-12);
    }
    glp_delete_prob(problem);
    return seconds;
}
#else
double time_glpk(const csc *a)
{
    (void)a;
    return NAN;
}
#endif
