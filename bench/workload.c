#include "workload.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define GENERATED "generated:"

void die(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    fputs("lpscale-bench: ", stderr);
    /* NOLINTNEXTLINE(clang-analyzer-valist.*): it forgets va_start in a file of two targets */
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    fflush(stdout);
    _Exit(EXIT_FAILURE); /* without the exit handlers of a driver that is still in use */
}

void *need(void *memory)
{
    if (!memory) die("out of memory");
    return memory;
}

int whole_number(const char *text, int least)
{
    char *end;
    long value = strtol(text, &end, 10);
    if (*end || end == text || value < least || value > INT32_MAX)
        die("'%s' is not a whole number from %d", text, least);
    return (int)value;
}

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double uniform(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-53;
}

static csc new_matrix(int64_t rows, int64_t columns, int64_t entries)
{
    if (entries > INT32_MAX) die("the baseline takes at most %d entries", INT32_MAX);
    return (csc){(int)rows, (int)columns, need(calloc((size_t)columns + 2, sizeof(int))),
                 need(calloc((size_t)entries + 1, sizeof(int))),
                 need(calloc((size_t)entries + 1, sizeof(double)))};
}

void free_matrix(csc *a)
{
    free(a->start);
    free(a->index);
    free(a->value);
}

/* Like a staged model: columns of 2 to 10 entries in a band of rows, and one row that
 * links most. */
csc generated_block(int64_t entries, int part, int parts)
{
    enum { SHORTEST = 2, LONGEST = 10, BAND = 2000, COLUMNS_PER_ROW = 4 };
    int64_t columns = entries / ((SHORTEST + LONGEST) / 2) + 1, first = columns * part / parts,
            end = columns * (part + 1) / parts;
    csc a = new_matrix(columns / COLUMNS_PER_ROW + BAND + 1, end - first, (end - first) * LONGEST);
    uint64_t state = 1;
    for (int j = 0, k = 0; j < end; j++) {
        int length = SHORTEST + (int)(uniform(&state) * (LONGEST - SHORTEST + 1)),
            step = BAND / length;
        bool links = uniform(&state) < 0.75;
        for (int n = 0; n < length; n++, k += j >= first) {
            a.index[k] = n == 0 && links
                             ? 0
                             : 1 + j / COLUMNS_PER_ROW + n * step + (int)(uniform(&state) * step);
            a.value[k] = (n % 2 ? -1 : 1) * (0.1 + 10 * uniform(&state));
        }
        if (j >= first) a.start[j - first + 1] = k;
    }
    return a;
}

csc load_matrix(lpscale_context *context, const char *source, lpscale_model **whole)
{
    if (whole) *whole = NULL;
    if (strncmp(source, GENERATED, strlen(GENERATED)) == 0) {
        double entries = strtod(source + strlen(GENERATED), NULL);
        if (!(entries >= 1 && entries <= 1e9)) die("%s: the size must be from 1 to 1e9", source);
        return generated_block((int64_t)entries, 0, 1);
    }
    lpscale_model *model;
    if (lpscale_model_read(context, source, NULL, &model)) die("%s", lpscale_message(context));
    const lpscale_matrix *given = lpscale_model_view(model)->matrix;
    const int64_t *offsets = given->offsets;
    if (offsets[given->columns] == 0) die("%s has no entries", source);
    csc a = new_matrix(given->rows, given->columns, offsets[given->columns]);
    for (int j = 0; j <= a.columns; j++) a.start[j] = (int)offsets[j];
    memcpy(a.index, given->indices, sizeof(int) * (size_t)entries_of(&a));
    memcpy(a.value, given->values, sizeof(double) * (size_t)entries_of(&a));
    lpscale_lp relaxed = *lpscale_model_view(model);
    relaxed.column_kinds = NULL;
    relaxed.row_names = relaxed.column_names = NULL;
    if (whole && lpscale_model_create(context, &relaxed, whole))
        die("%s", lpscale_message(context));
    lpscale_model_free(model);
    return a;
}

void apply_random_units(csc *a, lpscale_model *model, uint64_t seed)
{
    double *r = need(calloc((size_t)a->rows + (size_t)a->columns, sizeof *r)), *s = r + a->rows;
    for (int k = 0; k < a->rows + a->columns; k++) r[k] = pow(10, 6 * uniform(&seed) - 3);
    for (int j = 0; j < a->columns; j++)
        for (int k = a->start[j]; k < a->start[j + 1]; k++) a->value[k] *= r[a->index[k]] * s[j];
    lpscale_context *context = lpscale_create();
    lpscale_options units = {sizeof units, .start_rows = r, .start_columns = s};
    lpscale_factors *factors = NULL;
    if (model && (lpscale_use_backend(context, "cpu") ||
                  lpscale_model_scale(context, model, "none", &units, &factors, NULL)))
        die("%s", lpscale_message(context));
    lpscale_factors_free(factors);
    lpscale_destroy(context);
    free(r);
}

csc transposed(const csc *a)
{
    csc t = new_matrix(a->columns, a->rows, entries_of(a));
    for (int k = 0; k < entries_of(a); k++) t.start[a->index[k] + 2]++;
    for (int i = 0; i < a->rows; i++) t.start[i + 2] += t.start[i + 1];
    for (int j = 0; j < a->columns; j++)
        for (int k = a->start[j]; k < a->start[j + 1]; k++) {
            int to = t.start[a->index[k] + 1]++;
            t.index[to] = j;
            t.value[to] = a->value[k];
        }
    return t;
}
