/* Matrices in a device's memory, against the CPU. It is built once for each API. */
#include "support/on_card.h"
#include "support/reference.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static dense usual_matrix(void)
{
    seed_random(1);
    return is_light() ? random_dense("usual", 6, 9, 0.6, 3)
                      : random_dense("usual", 50, 160, 0.3, 3);
}

static void compare_with_host(dense given, int form, bool has_copy, const char *method,
                              double tolerance)
{
    sparse a = sparse_form(given, form),
           other = sparse_form(given, form ^ (BY_ROWS | WIDE_INDICES));
    scaling expected = scale_with(context, &a, method, NULL);
    placed *there = place(home, &a, has_copy ? &other : NULL);
    lpscale_report report = lpscale_empty_report();
    assert_ok(lpscale_scale_on_device(context, &there->arrays, method, NULL, &report));
    double *copy = take(a.entries, sizeof *copy);
    if (has_copy) card_read(copy, there->transposed.values, (size_t)a.entries * sizeof *copy);
    scaling found = collect(there, &a);
    assert_same_factors(method, &a.matrix, found, expected, tolerance);
    assert_close(method, found.values, expected.values, a.entries, 3 * tolerance);
    assert_int_equal(report.passes, expected.report.passes);
    assert_number(report.before.max, expected.report.before.max, 0);
    assert_number(report.after.min, expected.report.after.min, 3 * tolerance);
    for (int64_t k = 0; has_copy && k < a.entries; k++)
        assert_number(copy[k],
                      other.matrix.values[k] * found.r[other.row[k]] * found.s[other.column[k]], 0);
}

TEST(every_method_works_with_a_transposed_copy_and_without)
{
    for (int m = -1; m < TEST_METHODS; m += is_light() ? 5 : 1)
        for (int has_copy = 0; has_copy < 2; has_copy++)
            compare_with_host(usual_matrix(), (m + 1) % UNTIDY, has_copy,
                              m < 0 ? "auto" : test_methods[m], m < EXACT_METHODS ? 0 : 1e-8);
}

TEST(awkward_shapes_work)
{
    dense a;
    for (int sample = 0; sample < 8; sample++) {
        assert_true(awkward_sample(sample, &a));
        compare_with_host(a, sample % 2, sample % 3 == 0, sample % 4 < 2 ? "ruiz" : "auto", 0);
    }
}

TEST(results_may_go_to_other_arrays_and_lines_may_be_fixed)
{
    sparse a = sparse_form(usual_matrix(), BY_ROWS);
    uint8_t *fixed = take(a.matrix.columns, 1);
    fixed[1] = fixed[4] = true;
    scaling expected = scale_with(
        context, &a, "auto", &(lpscale_options){sizeof(lpscale_options), .fixed_columns = fixed});
    for (int i = 0; i <= a.matrix.rows; i++) ((int32_t *)a.matrix.offsets)[i]++;
    for (int k = 0; k < a.entries; k++) ((int32_t *)a.matrix.indices)[k]++;
    a.matrix.index_base = 1;
    placed *there = place(home, &a, NULL);
    double *scaled = take(a.entries, sizeof *scaled);
    there->arrays.scaled = card_array(NULL, (size_t)a.entries * sizeof *scaled);
    there->arrays.fixed_columns = card_array(fixed, (size_t)a.matrix.columns);
    assert_ok(lpscale_scale_on_device(context, &there->arrays, NULL, NULL, NULL));
    card_read(scaled, there->arrays.scaled, (size_t)a.entries * sizeof *scaled);
    card_free(there->arrays.scaled);
    card_free(there->arrays.fixed_columns);
    assert_close("scaled", scaled, expected.values, a.entries, 0);
    assert_close("given", collect(there, &a).values, a.matrix.values, a.entries, 0);
}

/* A 2 by 3 matrix by rows, of which one number may be spoilt. */
typedef struct {
    int32_t offsets[3], indices[3];
    double values[3];
    lpscale_status status;
    const char *message;
} bad_case;

static void assert_refused(const bad_case *given, const sparse *copy, const char *method)
{
    sparse a = {lpscale_csr(2, 3, given->offsets, given->indices, given->values), 3};
    placed *there = place(home, &a, copy);
    assert_fails(lpscale_scale_on_device(context, &there->arrays, method, NULL, NULL),
                 given->status, given->message);
    assert_memory_equal(collect(there, &a).values, given->values, sizeof given->values);
}

TEST(bad_input_is_named_and_left_unchanged)
{
    static const char *const methods[] = {"equilibration", "lp1", "auto", "mpsx", "none"};
    static const bad_case cases[] = {
        {{1, 2, 3}, {0, 2, 1}, {1, 20, 300}, LPSCALE_ERROR_MATRIX, "offsets[0] is 1"},
        {{0, 9, 3}, {0, 2, 1}, {1, 20, 300}, LPSCALE_ERROR_MATRIX, "offsets[1] is 9"},
        {{0, 2, 2}, {0, 2, 1}, {1, 20, 300}, LPSCALE_ERROR_MATRIX, "offsets[2] is 2"},
        {{0, 2, 3},
         {0, 2, -7},
         {1, 20, 300},
         LPSCALE_ERROR_MATRIX,
         "entry 2 (row 1, column -7) lies outside"},
        {{0, 2, 3},
         {0, 2, 1},
         {1, NAN, INFINITY},
         LPSCALE_ERROR_MATRIX,
         "entry 1 (row 0, column 2) is NaN"}};
    for (size_t k = 0; k < COUNT(cases); k++)
        for (size_t m = is_light() ? k : 0; m < (is_light() ? k + 1 : COUNT(methods)); m++)
            assert_refused(&cases[k], NULL, methods[m]);
    assert_refused(
        &(bad_case){{0, 2, 3}, {0, 2, 1}, {1, 20, 1e-320}, LPSCALE_ERROR_RANGE, "factor of row 1"},
        NULL, "equilibration");
    assert_refused(&(bad_case){{0, 2, 3},
                               {0, 2, 0},
                               {1e-300, 1e300, 1},
                               LPSCALE_ERROR_RANGE,
                               "entry 0 (row 0, column 0) would become"},
                   NULL, "equilibration");
    sparse stale = {
        lpscale_csr(3, 2, (int32_t[]){0, 1, 2, 3}, (int32_t[]){0, 1, 0}, (double[]){1, 300, 21}),
        3};
    assert_refused(&(bad_case){{0, 2, 3},
                               {0, 2, 1},
                               {1, 20, 300},
                               LPSCALE_ERROR_MATRIX,
                               "transposed copy has other entries"},
                   &stale, "ruiz");
}

TEST(a_short_or_missing_array_is_refused)
{
    sparse a = sparse_form(usual_matrix(), 0);
    placed *there = place(home, &a, NULL);
    assert_ok(lpscale_scale_on_device(context, &there->arrays, "none", NULL, NULL));
    lpscale_device_matrix wrong = there->arrays;
    wrong.s = wrong.r;
    assert_fails(lpscale_scale_on_device(context, &wrong, NULL, NULL, NULL), LPSCALE_ERROR_ARGUMENT,
                 "bytes, but needs");
    wrong.r = NULL;
    assert_fails(lpscale_scale_on_device(context, &wrong, NULL, NULL, NULL), LPSCALE_ERROR_ARGUMENT,
                 "array of r is not in");
    collect(there, &a);
}

typedef struct {
    int blocks_left; /* that it will hand out */
    size_t bytes_out, most_bytes_out, shortfall;
} pool;

static void *allocate(void *data, size_t bytes)
{
    pool *own = data;
    if (own->blocks_left-- == 0) return NULL;
    own->most_bytes_out = own->bytes_out += bytes;
    return card_array(NULL, bytes - own->shortfall);
}

static void deallocate(void *data, void *block, size_t bytes)
{
    ((pool *)data)->bytes_out -= bytes;
    card_free(block);
}

TEST(the_workspace_may_come_from_the_callers_allocator)
{
    const char *method = "lp1,ruiz:2";
    sparse a = sparse_form(usual_matrix(), WIDE_INDICES);
    placed *there = place(home, &a, NULL);
    lpscale_device_matrix arrays = there->arrays;
    lpscale_report report = lpscale_empty_report();
    pool own = {.blocks_left = 1, .shortfall = 8};
    arrays.allocate = allocate;
    arrays.allocator_data = &own;
    assert_fails(lpscale_scale_on_device(context, &arrays, method, NULL, NULL),
                 LPSCALE_ERROR_ARGUMENT, "needs both");
    arrays.deallocate = deallocate;
    assert_fails(lpscale_scale_on_device(context, &arrays, method, NULL, NULL),
                 LPSCALE_ERROR_ARGUMENT, "the allocator's block is not");
    lpscale_status status = LPSCALE_ERROR_MEMORY;
    for (int blocks = 0; status != LPSCALE_OK; blocks++) {
        own = (pool){.blocks_left = blocks, .bytes_out = own.bytes_out};
        status = lpscale_scale_on_device(context, &arrays, method, NULL, &report);
        if (status || blocks == 0)
            assert_fails(status, LPSCALE_ERROR_MEMORY, "the allocator has no block");
        assert_int_equal(own.bytes_out, 0);
    }
    assert_true(own.most_bytes_out > 0);
    assert_int_equal(report.workspace_bytes, own.most_bytes_out);
    assert_close("values", collect(there, &a).values, scale_with(context, &a, method, NULL).values,
                 a.entries, 0);
}

int main(int count, char **words)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_works_with_a_transposed_copy_and_without),
        cmocka_unit_test(awkward_shapes_work),
        cmocka_unit_test(results_may_go_to_other_arrays_and_lines_may_be_fixed),
        cmocka_unit_test(bad_input_is_named_and_left_unchanged),
        cmocka_unit_test(the_workspace_may_come_from_the_callers_allocator),
        cmocka_unit_test(a_short_or_missing_array_is_refused)};
    return run_on_card(tests, COUNT(tests), count, words);
}
