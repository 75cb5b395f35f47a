/* Dense test matrices, their sparse forms, and scaling them with the library. */
#ifndef TEST_SAMPLES_H
#define TEST_SAMPLES_H

#include "check.h"

typedef struct {
    const char *name;
    int rows, columns;
    double *cell; /* row by row */
} dense;

#define CELL(a, i, j) ((a).cell[(int64_t)(i) * (a).columns + (j)])

dense empty_dense(const char *name, int rows, int columns);
/* Magnitudes within 10^±decades. */
dense random_dense(const char *name, int rows, int columns, double density, double decades);
dense transpose(dense a);
/* Rows whose lengths lie on each side of every power of two from 4 to `longest`, and an
 * empty one. */
dense boundary_rows(int longest);

/* Every awkward shape, by number; false past the last. */
bool awkward_sample(int number, dense *a);

/* Bits of a sparse form. An untidy one has stored zeros and unsorted indices. */
enum { BY_ROWS = 1, WIDE_OFFSETS = 2, WIDE_INDICES = 4, UNTIDY = 8, FORMS = 16 };

typedef struct {
    lpscale_matrix matrix;
    int64_t entries;
    int *row, *column; /* of each entry */
} sparse;

sparse sparse_form(dense a, int form);

typedef struct {
    double *r, *s, *values;
    lpscale_report report;
} scaling;

scaling new_scaling(const sparse *a);
/* Also asserts that the values are exactly (a * r) * s. */
scaling scale_with(lpscale_context *scaler, const sparse *a, const char *method,
                   const lpscale_options *options);
void assert_same_factors(const char *what, const lpscale_matrix *a, scaling found, scaling expected,
                         double tolerance);

/* Simulators set LPSCALE_TEST_LIGHT, for which the suites take fewer and smaller cases. */
bool is_light(void);

#endif
