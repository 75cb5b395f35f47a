/* What solvers have: indices from 1, factors to start from, one triangle. Runs
 * on LPSCALE_BACKEND. */
#include "support/reference.h"

static dense usual_matrix(void)
{
    seed_random(1);
    return random_dense("usual", 23, 23, 0.4, 3);
}

TEST(indices_may_count_from_one)
{
    sparse a = sparse_form(usual_matrix(), 0);
    scaling expected = scale_with(context, &a, "auto", NULL);
    assert_memory_not_equal(expected.values, a.matrix.values, sizeof(double) * (size_t)a.entries);
    int32_t *offsets = (int32_t *)a.matrix.offsets, *indices = (int32_t *)a.matrix.indices;
    for (int j = 0; j <= a.matrix.columns; j++) offsets[j]++;
    for (int k = 0; k < a.entries; k++) indices[k]++;
    a.matrix.index_base = 1;
    assert_same_factors("from 1", &a.matrix, scale_with(context, &a, "auto", NULL), expected, 0);
    indices[0] = 0;
    assert_fails(lpscale_scale(context, &a.matrix, NULL, NULL, expected.r, expected.s, NULL, NULL),
                 LPSCALE_ERROR_MATRIX, "(row 0, column 1) lies outside");
}

TEST(passes_go_on_from_starting_factors)
{
    static const char *const methods[][2] = {
        {"geometric", "geometric:2"}, {"ruiz:2", "ruiz:4"}, {"lp1", "lp1:2"}, {"lp2:2", "lp2:4"}};
    for (size_t m = 0; m < COUNT(methods); m++) {
        sparse a = sparse_form(usual_matrix(), (int)m % 2);
        scaling half = scale_with(context, &a, methods[m][0], NULL);
        lpscale_options options = {sizeof options, .start_rows = half.r, .start_columns = half.s};
        assert_same_factors(methods[m][1], &a.matrix,
                            scale_with(context, &a, methods[m][0], &options),
                            scale_with(context, &a, methods[m][1], NULL), m < 3 ? 0 : 1e-10);
        half.r[2] = -1;
        assert_fails(lpscale_scale(context, &a.matrix, NULL, &options, half.r, half.s, NULL, NULL),
                     LPSCALE_ERROR_ARGUMENT, "starting factor of row 2");
    }
}

TEST(a_fixed_line_keeps_a_start_that_is_no_power_of_two)
{
    static const char *const methods[] = {"auto", "pow2", "geometric:2,pow2,lp2"};
    sparse a = sparse_form(usual_matrix(), 0);
    int64_t count = a.matrix.rows;
    uint8_t *fixed = take(count, 1);
    double *start = take(count, sizeof *start);
    for (int k = 0; k < count; k++) {
        fixed[k] = k % 3 == 1;
        start[k] = k % 2 ? 1000 : 0.3;
    }
    lpscale_options options = {sizeof options, .fixed_rows = fixed, .fixed_columns = fixed,
                               .start_rows = start, .start_columns = start};
    for (size_t m = 0; m < COUNT(methods); m++) {
        scaling found = scale_with(context, &a, methods[m], &options);
        for (int k = 0; k < count; k++) {
            assert_int_equal(found.r[k] == start[k], fixed[k]);
            assert_int_equal(found.s[k] == start[k], fixed[k]);
        }
    }
}

/* The last row has ordinary costs for the first columns, and penalties for the many others. */
TEST(auto_does_not_sink_the_ordinary_entries_of_a_row_with_penalties)
{
    seed_random(1);
    dense given = random_dense("penalties", 6, 30, 1, 0.5);
    for (int j = 4; j < given.columns; j++) CELL(given, 5, j) *= 1e10;
    for (int j = 0; j < 4; j++) CELL(given, 0, j) *= 100;
    sparse a = sparse_form(given, 0);
    assert_true(scale_with(context, &a, "curtis-reid", NULL).report.after.min < 1e-6);
    assert_true(scale_with(context, &a, "auto", NULL).report.after.min > 1e-3);
}

TEST(a_triangle_gets_the_factors_of_the_whole_matrix)
{
    dense whole = usual_matrix(), upper = usual_matrix();
    for (int i = 0; i < whole.rows; i++)
        for (int j = 0; j < i; j++) CELL(whole, i, j) = CELL(whole, j, i), CELL(upper, i, j) = 0;
    sparse both = sparse_form(whole, 0);
    for (int form = 0; form < 4; form++) {
        sparse half = sparse_form(form & 2 ? transpose(upper) : upper, form % 2);
        half.matrix.symmetric = true;
        scaling found = scale_with(context, &half, "ruiz", NULL);
        assert_same_factors("ruiz", &both.matrix, found, scale_with(context, &both, "ruiz", NULL),
                            0);
        found = scale_with(context, &half, "auto", NULL);
        assert_memory_not_equal(found.values, half.matrix.values,
                                sizeof(double) * (size_t)half.entries);
        assert_close("s", found.s, found.r, whole.rows, 0);
        assert_fails(
            lpscale_scale(context, &half.matrix, "geometric", NULL, found.r, NULL, NULL, NULL),
            LPSCALE_ERROR_METHOD, "use jacobi-geometric");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(indices_may_count_from_one),
        cmocka_unit_test(passes_go_on_from_starting_factors),
        cmocka_unit_test(a_fixed_line_keeps_a_start_that_is_no_power_of_two),
        cmocka_unit_test(auto_does_not_sink_the_ordinary_entries_of_a_row_with_penalties),
        cmocka_unit_test(a_triangle_gets_the_factors_of_the_whole_matrix)};
    return RUN_BACKEND_TESTS(tests);
}
