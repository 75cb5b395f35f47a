/* What is written reads back exactly, whatever the locale. */
#include "support/models.h"

#include <locale.h>

static void write_and_read(int trials)
{
    static const char *const names[] = {"model.mps", "model.lp"};
    for (int trial = 0; trial < trials; trial++) {
        seed_random((uint64_t)trial);
        lpscale_model *model = random_model(trial % 4 < 2 ? 5 : 300), *again = NULL;
        const char *path = scratch_path(names[trial % 2]);
        assert_ok(lpscale_model_write(context, model, path, NULL, NULL, NULL));
        assert_ok(lpscale_model_read(context, path, NULL, &again));
        assert_same_model(again, model);
        lpscale_model_free(model);
        lpscale_model_free(again);
        forget_memory();
    }
}

TEST(random_models_come_back_exactly)
{
    write_and_read(3000);
}

TEST(factors_come_back_exactly)
{
    for (int trial = 0; trial < 200; trial++) {
        seed_random((uint64_t)trial);
        lpscale_model *model = random_model(8);
        lpscale_factors *factors = NULL, *again = NULL;
        const char *first = scratch_path("first"), *second = scratch_path("second");
        assert_ok(lpscale_model_scale(context, model, "lp2,balance", NULL, &factors, NULL));
        assert_ok(lpscale_model_write(
            context, model, scratch_path("model.lp"),
            &(lpscale_file_options){sizeof(lpscale_file_options), .portable = true}, factors,
            first));
        assert_ok(lpscale_factors_read(context, first, &again));
        assert_ok(lpscale_factors_write(context, again, second));
        assert_string_equal(read_text(first), read_text(second));
        assert_close("s", lpscale_factors_view(again)->s, lpscale_factors_view(factors)->s,
                     lpscale_factors_view(factors)->columns, 0);
        lpscale_factors_free(factors);
        lpscale_factors_free(again);
        lpscale_model_free(model);
    }
}

TEST(a_version_1_factors_file_opens_whole)
{
    lpscale_factors *factors = NULL;
    lpscale_solution *solution = NULL;
    assert_ok(lpscale_factors_read(context, DATA_FOLDER "/version-1.factors", &factors));
    const lpscale_factor_arrays *view = lpscale_factors_view(factors);
    assert_close("r", view->r, (double[]){0.5, 8, 0.1}, 3, 0);
    assert_close("s", view->s, (double[]){2, 1e-20}, 2, 0);
    assert_number(view->objective, 0.25, 0);
    assert_string_equal(view->column_names[1], "a\tb\\c");
    /* The file has three rows, of which two are twins, and a third column for the constant. */
    const char *solved = "s bas 3 3 f f -5\ni 1 b 1 0\ni 2 u 1 -3\ni 3 l 4 1\nj 1 b 7 0\nj 2 l 0 "
                         "1\nj 3 s 1 9\ne o f\n";
    assert_ok(
        lpscale_solution_read(context, write_scratch("solution", solved), factors, &solution));
    assert_number(lpscale_solution_view(solution)->objective, 20, 0);
    assert_close("duals", lpscale_solution_view(solution)->row_duals, (double[]){6, 0, -0.4}, 3, 0);
    lpscale_solution_free(solution);
    assert_ok(lpscale_solution_read(
        context, write_scratch("solution", "x(1) 7\na_b_c 1\nconstant 1\n"), factors, &solution));
    assert_close("values", lpscale_solution_view(solution)->column_values, (double[]){14, 1e-20}, 2,
                 0);
    lpscale_solution_free(solution);
    lpscale_factors_free(factors);
}

TEST(a_german_locale_changes_nothing)
{
    if (!setlocale(LC_ALL, "de_DE.UTF-8")) {
        puts("skipped: the locale de_DE.UTF-8 is not installed");
        skip();
    }
    assert_string_equal(localeconv()->decimal_point, ",");
    write_and_read(50);
    lpscale_model *model = model_from_text("half.lp", "min\n 0.5 x\nend\n");
    assert_number(lpscale_model_view(model)->cost[0], 0.5, 0);
    assert_ok(lpscale_model_write(context, model, scratch_path("half.mps"), NULL, NULL, NULL));
    assert_contains(read_text(scratch_path("half.mps")), " 0.5\n");
    assert_ok(lpscale_check_method(context, "lp2:9:0.5"));
    lpscale_model_free(model);
    setlocale(LC_ALL, "C");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_models_come_back_exactly),
                                       cmocka_unit_test(factors_come_back_exactly),
                                       cmocka_unit_test(a_version_1_factors_file_opens_whole),
                                       cmocka_unit_test(a_german_locale_changes_nothing)};
    return RUN_TESTS(tests);
}
