/* The scaler of HiGHS's PDLP, which libhighs exports though no header declares it. */
#include "peers.h"

#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>

/* CUPDLPcsc and CUPDLPscaling in HiGHS's cupdlp_defs.h, each with room for the fields that we leave
 * alone. Should they change, the factors disagree and the benchmark ends. */
typedef struct {
    int rows, columns, entries;
    int *start, *index;
    double *value;
    double rest[2];
} highs_matrix;

typedef struct {
    int is_scaled;
    double *row_divisors, *column_divisors;
    double rest[16];
} highs_scaling;

typedef int start_function(int log_level, highs_scaling *scaling, int columns, int rows,
                           double *cost, double *sides);
typedef int scale_function(int log_level, highs_matrix *a, int scales, highs_scaling *scaling,
                           double *cost, double *lower, double *upper, double *sides);

static void *find_function(const char *name)
{
    static void *library;
    if (!library) library = dlopen(HIGHS_LIBRARY, RTLD_NOW | RTLD_LOCAL);
    return library ? dlsym(library, name) : NULL;
}

static void check_divisors(double *divisors, const double *expected, int count)
{
    for (int k = 0; k < count; k++) divisors[k] = 1 / divisors[k];
    check_agreement("HiGHS's factors and ours", divisors, expected, count, 1e-9);
}

double time_highs(const csc *a, const double *expected, double *scratch)
{
    start_function *start_scaling = (start_function *)find_function("Init_Scaling");
    scale_function *scale = (scale_function *)find_function("PDHG_Scale_Data");
    if (!start_scaling || !scale) return NAN;

    size_t columns = (size_t)a->columns, numbers = 3 * columns + (size_t)a->rows;
    double *cost = need(malloc(numbers * sizeof *cost));
    double *lower = cost + columns, *upper = lower + columns, *sides = upper + columns;
    for (size_t k = 0; k < numbers; k++) cost[k] = 1;
    memcpy(scratch, a->value, sizeof *scratch * (size_t)entries_of(a));
    highs_matrix matrix = {a->rows, a->columns, entries_of(a), a->start, a->index, scratch};
    highs_scaling scaling = {0};

    double start = seconds_now();
    if (start_scaling(0, &scaling, a->columns, a->rows, cost, sides) ||
        scale(0, &matrix, true, &scaling, cost, lower, upper, sides))
        die("HiGHS's scaler has failed");
    double seconds = seconds_now() - start;

    check_divisors(scaling.row_divisors, expected, a->rows);
    check_divisors(scaling.column_divisors, expected + a->rows, a->columns);
    free(scaling.row_divisors);
    free(scaling.column_divisors);
    free(cost);
    return seconds;
}
