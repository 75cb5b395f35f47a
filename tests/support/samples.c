#include "samples.h"

bool is_light(void)
{
    return getenv("LPSCALE_TEST_LIGHT") != NULL;
}

dense empty_dense(const char *name, int rows, int columns)
{
    return (dense){name, rows, columns, take((int64_t)rows * columns, sizeof(double))};
}

static double random_value(double decades)
{
    return (random_below(2) ? 1 : -1) * pow(10, decades * (2 * random_fraction() - 1));
}

dense random_dense(const char *name, int rows, int columns, double density, double decades)
{
    dense a = empty_dense(name, rows, columns);
    for (int64_t k = 0; k < (int64_t)rows * columns; k++)
        if (random_fraction() < density) a.cell[k] = random_value(decades);
    return a;
}

dense transpose(dense a)
{
    dense t = empty_dense(a.name, a.columns, a.rows);
    for (int i = 0; i < a.rows; i++)
        for (int j = 0; j < a.columns; j++) CELL(t, j, i) = CELL(a, i, j);
    return t;
}

dense boundary_rows(int longest)
{
    int rows = 1;
    for (int length = 4; length <= longest; length *= 2) rows += 2;
    dense a = empty_dense("bin boundaries", rows, longest + 2);
    for (int i = 1; i < rows; i++)
        for (int j = 0, length = (2 << (i + 1) / 2) + i % 2,
                 first = random_below(a.columns - length);
             j < length; j++)
            CELL(a, i, first + j) = random_value(3);
    return a;
}

static dense with_full_row(dense a)
{
    for (int j = 0; j < a.columns; j++) CELL(a, a.rows / 2, j) = random_value(2);
    return a;
}

static dense with_ties(dense a)
{
    for (int64_t k = 0; k < (int64_t)a.rows * a.columns; k++)
        if (a.cell[k] != 0) a.cell[k] = copysign(1 << random_below(3), a.cell[k]);
    return a;
}

static dense with_every_length(dense a)
{
    for (int i = 0; i < a.rows; i++)
        for (int j = i; j < a.columns; j++) CELL(a, i, j) = 0;
    return a;
}

static bool large_sample(int number, dense *a)
{
    switch (number) {
    case 0: *a = random_dense("many short lines", 900, 2500, 0.008, 3); break;
    case 1: *a = with_full_row(random_dense("one huge row", 5, 16000, 0.05, 2)); break;
    case 2:
        *a = transpose(with_full_row(random_dense("one huge column", 5, 16000, 0.05, 2)));
        break;
    case 3: *a = with_every_length(random_dense("every length to 300", 301, 300, 1, 2)); break;
    case 4: *a = with_ties(random_dense("long lines with ties", 12, 1600, 0.7, 1)); break;
    default: return false;
    }
    return true;
}

bool awkward_sample(int number, dense *a)
{
    seed_random((uint64_t)number + 1);
    switch (number) {
    case 0: *a = empty_dense("no lines", 0, 0); break;
    case 1: *a = empty_dense("no rows", 0, 3); break;
    case 2: *a = empty_dense("no entries", 3, 2); break;
    case 3: *a = random_dense("one entry", 1, 1, 1, 5); break;
    case 4: *a = random_dense("one row", 1, 37, 0.9, 4); break;
    case 5: *a = random_dense("one column", 41, 1, 0.9, 4); break;
    case 6: *a = random_dense("empty lines", 40, 50, 0.02, 3); break;
    case 7: *a = with_ties(random_dense("ties", 13, 30, 0.5, 1)); break;
    case 8: *a = random_dense("extreme magnitudes", 17, 23, 0.4, 50); break;
    default: return !is_light() && large_sample(number - 9, a);
    }
    return true;
}

static void *integers(const int64_t *values, int64_t count, int bytes)
{
    void *array = take(count, (size_t)bytes);
    for (int64_t k = 0; k < count; k++)
        if (bytes == 8)
            ((int64_t *)array)[k] = values[k];
        else
            ((int32_t *)array)[k] = (int32_t)values[k];
    return array;
}

/* Returns how many indices of the line it listed. */
static int list_line(dense by_lines, int line, bool is_untidy, int64_t *indices)
{
    int count = 0;
    for (int k = 0; k < by_lines.columns; k++)
        if (CELL(by_lines, line, k) != 0 || (is_untidy && random_below(by_lines.columns) < 2))
            indices[count++] = k;
    for (int k = 1; is_untidy && k < count; k++) {
        int other = random_below(k + 1);
        int64_t held = indices[k];
        indices[k] = indices[other];
        indices[other] = held;
    }
    return count;
}

sparse sparse_form(dense a, int form)
{
    dense by_lines = form & BY_ROWS ? a : transpose(a);
    int64_t *offsets = take(by_lines.rows + 1, sizeof *offsets),
            *indices = take((int64_t)a.rows * a.columns, sizeof *indices);
    for (int line = 0; line < by_lines.rows; line++)
        offsets[line + 1] =
            offsets[line] + list_line(by_lines, line, form & UNTIDY, indices + offsets[line]);
    int64_t entries = offsets[by_lines.rows];
    sparse made = {.entries = entries,
                   .row = take(entries, sizeof(int)),
                   .column = take(entries, sizeof(int))};
    double *values = take(entries, sizeof *values);
    for (int line = 0; line < by_lines.rows; line++)
        for (int64_t k = offsets[line]; k < offsets[line + 1]; k++) {
            made.row[k] = form & BY_ROWS ? line : (int)indices[k];
            made.column[k] = form & BY_ROWS ? (int)indices[k] : line;
            values[k] = CELL(by_lines, line, indices[k]);
        }
    int offset_bytes = form & WIDE_OFFSETS ? 8 : 4, index_bytes = form & WIDE_INDICES ? 8 : 4;
    made.matrix = lpscale_sparse(form & BY_ROWS ? LPSCALE_CSR : LPSCALE_CSC, a.rows, a.columns,
                                 integers(offsets, by_lines.rows + 1, offset_bytes), offset_bytes,
                                 integers(indices, entries, index_bytes), index_bytes, values);
    return made;
}

scaling new_scaling(const sparse *a)
{
    return (scaling){take(a->matrix.rows, sizeof(double)), take(a->matrix.columns, sizeof(double)),
                     take(a->entries, sizeof(double)), lpscale_empty_report()};
}

scaling scale_with(lpscale_context *scaler, const sparse *a, const char *method,
                   const lpscale_options *options)
{
    scaling found = new_scaling(a);
    if (lpscale_scale(scaler, &a->matrix, method, options, found.r, found.s, found.values,
                      &found.report))
        fail_test("%s: %s", method, lpscale_message(scaler));
    for (int64_t k = 0; k < a->entries; k++)
        if (found.values[k] != a->matrix.values[k] * found.r[a->row[k]] * found.s[a->column[k]])
            fail_test("%s: the value in row %d, column %d is not (a * r) * s", method, a->row[k],
                      a->column[k]);
    return found;
}

void assert_same_factors(const char *what, const lpscale_matrix *a, scaling found, scaling expected,
                         double tolerance)
{
    char label[256];
    snprintf(label, sizeof label, "%s: r", what);
    assert_close(label, found.r, expected.r, a->rows, tolerance);
    snprintf(label, sizeof label, "%s: s", what);
    assert_close(label, found.s, expected.s, a->columns, tolerance);
}
