/* Scaling whole models, the default method's promises, and the way back. */
#include "support/models.h"

static lpscale_report report;

static lpscale_factors *scale(lpscale_model *model, const char *method)
{
    lpscale_factors *factors = NULL;
    report = lpscale_empty_report();
    drain_warnings();
    assert_ok(lpscale_model_scale(context, model, method, NULL, &factors, &report));
    return factors;
}

static void free_both(lpscale_model *model, lpscale_factors *factors)
{
    lpscale_model_free(model);
    lpscale_factors_free(factors);
}

TEST(every_part_of_a_model_is_scaled_and_maps_back)
{
    lpscale_model *model =
        model_from_text("m.lp", "max\n 3 x + 5 n + 7\nst\n -8 <= 4 x + 16 n <= 32\nbounds\n -2 <= "
                                "x <= 12\n n <= 9\ngen\n n\nend\n");
    lpscale_factors *factors = scale(model, "equilibration,balance");
    const lpscale_lp *lp = lpscale_model_view(model);
    assert_close("values", lp->matrix->values, (double[]){1, 1}, 2, 0);
    assert_close("costs", (double[]){lp->cost[0], lp->cost[1], lp->constant},
                 (double[]){3, 1.25, 1.75}, 3, 0);
    assert_close("row", (double[]){lp->row_lower[0], lp->row_upper[0]}, (double[]){-0.5, 2}, 2, 0);
    assert_close("bounds",
                 (double[]){lp->column_lower[0], lp->column_upper[0], lp->column_upper[1]},
                 (double[]){-0.5, 3, 9}, 3, 0);
    const double of_one[] = {
        [LPSCALE_COLUMN_VALUES] = 4, [LPSCALE_REDUCED_COSTS] = 1,   [LPSCALE_ROW_ACTIVITIES] = 16,
        [LPSCALE_ROW_DUALS] = 0.25,  [LPSCALE_OBJECTIVE_VALUE] = 4, [LPSCALE_PRIMAL_RAY] = 4,
        [LPSCALE_DUAL_RAY] = 0.25};
    for (lpscale_quantity quantity = 0; quantity < COUNT(of_one); quantity++) {
        double numbers[] = {1, 1};
        int count = quantity == LPSCALE_COLUMN_VALUES || quantity == LPSCALE_REDUCED_COSTS ||
                            quantity == LPSCALE_PRIMAL_RAY
                        ? 2
                        : 1;
        assert_ok(
            lpscale_factors_map(context, factors, quantity, LPSCALE_TO_ORIGINAL, numbers, count));
        assert_number(numbers[0], of_one[quantity], 0);
        assert_ok(
            lpscale_factors_map(context, factors, quantity, LPSCALE_TO_SCALED, numbers, count));
        assert_close("there and back", numbers, (double[]){1, 1}, 2, 0);
        assert_fails(
            lpscale_factors_map(context, factors, quantity, LPSCALE_TO_SCALED, numbers, 3 - count),
            LPSCALE_ERROR_ARGUMENT, "the factors are for");
    }
    free_both(model, factors);
}

TEST(balance_centres_on_one_and_leaves_the_matrix)
{
    lpscale_model *model = model_from_text(
        "m.lp", "min\n 1024 x + 1024 y\nst\n x + 3 y >= 4096\nbounds\n x <= 4096\nend\n");
    lpscale_factors *factors = scale(model, "balance");
    const lpscale_lp *lp = lpscale_model_view(model);
    assert_close("values", lp->matrix->values, (double[]){1, 3}, 2, 0);
    assert_close("vectors", (double[]){lp->cost[0], lp->row_lower[0], lp->column_upper[0]},
                 (double[]){1, 1, 1}, 3, 0);
    free_both(model, factors);
}

TEST(auto_leaves_a_good_model_alone)
{
    lpscale_model *model =
        model_from_text("m.lp", "min\n 3 x + 50 y\nst\n x + 3 y >= 400\n 0.5 x - y <= 2\nend\n");
    lpscale_factors *factors = scale(model, NULL);
    const lpscale_factor_arrays *f = lpscale_factors_view(factors);
    assert_true(report.left_alone);
    assert_close("factors", (double[]){f->r[0], f->r[1], f->s[0], f->s[1], f->objective},
                 (double[]){1, 1, 1, 1, 1}, 5, 0);
    free_both(model, factors);
}

TEST(auto_leaves_round_off_out)
{
    for (int trial = 0; trial < 50; trial++) {
        seed_random((uint64_t)trial);
        dense clean = random_dense("clean", 20, 30, 0.4, 3), noisy = transpose(transpose(clean));
        for (int i = 0; i < clean.rows; i++) CELL(clean, i, 0) = CELL(noisy, i, 0) = 0;
        CELL(noisy, 3, 0) = 1e-30; /* alone in its column */
        for (int k = 1; k <= 3; k++) CELL(clean, k, k) = 0, CELL(noisy, k, k) = -3e-29;
        sparse a = sparse_form(clean, 0), b = sparse_form(noisy, trial % FORMS);
        scaling found = scale_with(context, &b, "auto", NULL);
        assert_int_equal(found.report.ignored_entries, 4);
        assert_same_factors("with round-off", &a.matrix, found,
                            scale_with(context, &a, "auto", NULL), 0);
    }
}

static void assert_harmless(const double *before, const double *after, int64_t count, double floor,
                            double ceiling)
{
    for (int64_t k = 0; k < count; k++)
        if ((fabs(before[k]) > floor && fabs(after[k]) <= floor) ||
            (fabs(before[k]) < ceiling && fabs(after[k]) >= ceiling))
            fail_test("%g became %g", before[k], after[k]);
}

TEST(auto_pushes_nothing_past_a_solvers_limits)
{
    for (int trial = 0; trial < 1500; trial++) {
        seed_random((uint64_t)trial);
        lpscale_model *original = random_model(5 + trial % 20);
        seed_random((uint64_t)trial);
        lpscale_model *model = random_model(5 + trial % 20);
        lpscale_factors *factors = scale(model, "auto");
        const lpscale_lp *a = lpscale_model_view(original), *b = lpscale_model_view(model);
        int64_t rows = a->matrix->rows, columns = a->matrix->columns,
                entries = ((const int64_t *)a->matrix->offsets)[columns];
        assert_harmless(a->matrix->values, b->matrix->values, entries, 1e-9, 1e15);
        assert_harmless(a->matrix->values, b->matrix->values, entries, 1e-14, 1e15);
        assert_harmless(a->cost, b->cost, columns, 0, 1e20);
        assert_harmless(a->column_lower, b->column_lower, columns, 0, 1e20);
        assert_harmless(a->column_upper, b->column_upper, columns, 0, 1e20);
        assert_harmless(a->row_lower, b->row_lower, rows, 0, 1e20);
        assert_harmless(a->row_upper, b->row_upper, rows, 0, 1e20);
        for (int64_t j = 0; j < columns; j++)
            if (a->column_kinds[j] & LPSCALE_INTEGER)
                assert_number(lpscale_factors_view(factors)->s[j], 1, 0);
        assert_string_equal(drain_warnings(), "");
        lpscale_model_free(original);
        free_both(model, factors);
        forget_memory();
    }
}

TEST(a_named_method_that_does_harm_warns)
{
    lpscale_model *model = model_from_text(
        "m.lp",
        "min\n x\nst\n a: 1e-8 x <= 1e15\n b: 1e-8 y <= 1e14\n c: 1e6 x + 1e-6 y >= 1\nend\n");
    lpscale_factors *factors = scale(model, "equilibration");
    const char *warnings = drain_warnings();
    assert_contains(warnings, "infinite: 2; the worst is 1e+23 in row a");
    assert_contains(warnings, "cut-off (1e-9 for HiGHS): 1; the worst is 1e-12 in row c, column y");
    free_both(model, factors);
}

TEST(a_named_method_warns_of_what_tolerances_swallow)
{
    lpscale_model *model = model_from_text(
        "m.lp", "min\n x\nst\n a: 1e7 x >= 1\n b: x - 1e7 z <= 0\nbinary\n z\nend\n");
    lpscale_factors *factors = scale(model, "equilibration");
    const char *warnings = drain_warnings();
    assert_contains(warnings, "swallow them: 1; the worst is 1e-07 in row a");
    assert_contains(warnings, "a whole unit: 1; the worst is 1e-07 in row b");
    free_both(model, factors);
}

TEST(a_model_that_cannot_be_scaled_is_unchanged)
{
    const char *text = "min\n 1e300 x + y\nst\n 1e-100 x + y >= 1\nend\n";
    lpscale_model *model = model_from_text("m.lp", text), *original = model_from_text("m.lp", text);
    lpscale_factors *factors = NULL;
    assert_fails(lpscale_model_scale(context, model, "equilibration", NULL, &factors, NULL),
                 LPSCALE_ERROR_RANGE, "1e+300 in column x");
    assert_same_model(model, original);
    lpscale_model_free(original);
    free_both(model, factors);
}

TEST(violations_are_found_and_placed)
{
    lpscale_model *model =
        model_from_text("m.lp", "min\n x + 2 n + 1\nst\n a: x + n <= 9\n b: x - n >= 1\nbounds\n x "
                                "<= 2\n 3 <= c <= 4\ngen\n n\nsemi\n c\nend\n");
    lpscale_violations found = {0}; /* a size of 0 is that of the first release */
    assert_ok(
        lpscale_model_check(context, model, (double[]){2.5, 4.25, 0}, (double[]){0.5, 0}, &found));
    assert_close("violations",
                 (double[]){found.row.value, found.bound.value, found.integrality.value,
                            found.dual.value, found.objective},
                 (double[]){2.75, 0.5, 0.25, 0.5, 12}, 5, 0);
    assert_true(found.row.row == 1 && found.bound.column == 0 && found.integrality.column == 1 &&
                found.dual.row == 0);
    lpscale_model_free(model);
}

TEST(bad_arrays_make_no_model)
{
    lpscale_matrix a =
        lpscale_csc(1, 2, (int32_t[]){0, 2, 2}, (int32_t[]){0, 0}, (double[]){1e308, 1e308});
    lpscale_lp lp = {sizeof lp, &a};
    lpscale_model *model = NULL;
    assert_fails(lpscale_model_create(context, &lp, &model), LPSCALE_ERROR_RANGE,
                 "row R1, column C1 add up to infinity");
    lp.column_names = (const char *[]){"x", "x"};
    assert_fails(lpscale_model_create(context, &lp, &model), LPSCALE_ERROR_ARGUMENT,
                 "column 1 has no name, or that of an earlier");
    lp.row_upper = (double[]){NAN};
    assert_fails(lpscale_model_create(context, &lp, &model), LPSCALE_ERROR_ARGUMENT,
                 "row 0 has a bound that is NaN");
    assert_null(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_part_of_a_model_is_scaled_and_maps_back),
        cmocka_unit_test(balance_centres_on_one_and_leaves_the_matrix),
        cmocka_unit_test(auto_leaves_a_good_model_alone),
        cmocka_unit_test(auto_leaves_round_off_out),
        cmocka_unit_test(auto_pushes_nothing_past_a_solvers_limits),
        cmocka_unit_test(a_named_method_that_does_harm_warns),
        cmocka_unit_test(a_named_method_warns_of_what_tolerances_swallow),
        cmocka_unit_test(a_model_that_cannot_be_scaled_is_unchanged),
        cmocka_unit_test(violations_are_found_and_placed),
        cmocka_unit_test(bad_arrays_make_no_model)};
    return RUN_TESTS(tests);
}
