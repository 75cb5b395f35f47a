/* Each condition of the checker, with numbers that meet it and numbers that just fail. */
#include "parts.h"

#include "solve/check/checker.h"

#include <lpscale/extensions.h>

#define V(...) ((double[]){__VA_ARGS__})

static lps_checks check(const char *text, lps_certificate given)
{
    lpscale_file_options options = lpscale_default_file_options();
    options.extensions = LPSCALE_QUADRATIC_OBJECTIVE | LPSCALE_SETS | LPSCALE_INDICATORS;
    lpscale_model *model;
    assert_ok(lpscale_model_read(context, write_scratch("m.lp", text), &options, &model));
    lps_arena arena = {0};
    lps_checks found = lps_check(&arena, model, given, (lps_standard){.tolerance = 1e-6});
    lps_free_arena(&arena);
    lpscale_model_free(model);
    return found;
}

static lps_checks point(const char *text, double *x)
{
    return check(text, (lps_certificate){.x = x});
}

static bool is_optimum(const char *text, double *x, double *y)
{
    return check(text, (lps_certificate){.x = x, .y = y}).is_stationary;
}

static bool is_ray(const char *text, double *x, double *ray)
{
    return check(text, (lps_certificate){.x = x, .primal_ray = ray}).is_unbounded;
}

static bool is_conflict(const char *text, double *y)
{
    return check(text, (lps_certificate){.dual_ray = y}).is_infeasible;
}

TEST(a_point_is_exact_or_within_the_tolerance_or_neither)
{
    const char *text = "min\n x + y\nst\n a: x - y = 1\nend\n";
    assert_true(point(text, V(1.1, 0.1)).is_exact);
    assert_false(point(text, V(1 + 1e-9, 0)).is_exact);
    assert_true(point(text, V(1 + 1e-9, 0)).is_close);
    assert_false(point(text, V(1 + 1e-5, 0)).is_feasible);
    assert_false(point(text, V(0, -1)).is_feasible);
    assert_false(point(text, V(NAN, 0)).is_feasible);
    assert_false(point(text, V(INFINITY, INFINITY)).is_feasible);
    assert_true(point(text, V(1e33, 1e33)).is_exact);
    assert_false(point(text, V(1e33, 1e33)).is_close);
}

TEST(discrete_conditions_get_no_allowance)
{
    const char *integer = "min\n x\nst\n a: x <= 9\ngeneral\n x\nend\n";
    assert_true(point(integer, V(2)).is_exact);
    assert_false(point(integer, V(2 + 1e-13)).is_feasible);

    const char *set = "min\n x + y + z\nst\n a: x <= 9\nsos\n s: S2:: x:1 y:2 z:3\nend\n";
    assert_true(point(set, V(0, 1, 1)).is_exact);
    assert_false(point(set, V(1e-300, 0, 1)).is_feasible);

    const char *indicator = "min\n x + z\nst\n a: z = 1 -> x <= 1\nbinary\n z\nend\n";
    assert_true(point(indicator, V(5, 0)).is_exact);
    assert_false(point(indicator, V(5, 1)).is_feasible);

    const char *semi = "min\n x\nst\n a: x <= 9\nbounds\n 2 <= x <= 5\nsemi\n x\nend\n";
    assert_true(point(semi, V(0)).is_exact && point(semi, V(3)).is_exact);
    assert_false(point(semi, V(1)).is_feasible);
}

TEST(duals_prove_an_optimum_only_if_they_close_the_gap)
{
    const char *text = "min\n 2 x + 3 y\nst\n a: x + y >= 1\nend\n";
    assert_true(is_optimum(text, V(1, 0), V(2)));
    assert_false(is_optimum(text, V(0, 1), V(2)));        /* not the optimum */
    assert_false(is_optimum(text, V(1, 0), V(1.99)));     /* a gap */
    assert_false(is_optimum(text, V(1, 0), V(2 + 1e-9))); /* x would gain without end */
    assert_false(is_optimum(text, V(1, 0), V(-2)));
    assert_false(is_optimum(text, V(1, 0), V(NAN)));
    assert_false(is_optimum("min\n 2 x + 3 y + 1e9\nst\n a: x + y >= 1\nend\n", V(0, 1), V(2)));
    assert_true(is_optimum("max\n 2 x + y\nst\n a: x + y <= 1\nend\n", V(1, 0), V(2)));
    assert_false(
        is_optimum("min\n 2 x + 3 y\nst\n a: x + y >= 1\ngeneral\n y\nend\n", V(1, 0), V(2)));

    const char *pinned = "min\n x\nst\n a: w >= 1\n b: w <= 1\nend\n";
    assert_false(is_optimum(pinned, V(1, 1), V(1e15, -1e15))); /* large duals buy no gap */

    const char *quadratic = "min\n [ 2 x^2 + 2 y^2 ] / 2\nst\n a: x + y >= 1\nend\n";
    assert_true(is_optimum(quadratic, V(0.5, 0.5), V(1)));
    assert_false(is_optimum(quadratic, V(0.75, 0.25), V(1)));
}

TEST(a_ray_starts_at_a_point_and_gains_and_meets_no_bound)
{
    const char *text = "max\n x + 0 y\nst\n a: x - y <= 1\nend\n";
    assert_true(is_ray(text, V(0, 0), V(1, 1)));
    assert_false(is_ray(text, V(2, 0), V(1, 1)));
    assert_false(is_ray(text, V(0, 0), V(0, 1)));
    assert_false(is_ray(text, V(0, 0), V(1, 1 - 1e-9)));
    assert_false(is_ray("max\n x + [ - 2 x^2 ] / 2\nst\n a: x >= 0\nend\n", V(0), V(1)));
    assert_false(
        is_ray("max\n x + 0 y\nst\n a: y >= 1\nsos\n s: S1:: x:1 y:2\nend\n", V(0, 1), V(1, 0)));
}

TEST(a_conflict_charges_each_multiplier_against_a_bound)
{
    const char *text = "min\n x\nst\n a: x + y >= 2\n b: x + y <= 1\nend\n";
    assert_true(is_conflict(text, V(1, -1)));
    assert_false(is_conflict(text, V(-1, 1)));
    assert_false(is_conflict(text, V(1, -1 + 1e-9)));
    assert_false(is_conflict(text, V(0, 0)));
    assert_false(is_conflict("min\n x\nst\n a: x + y >= 1\n b: x + y <= 1\nend\n", V(1, -1)));
    assert_false(is_conflict("min\n x\nst\n a: z = 1 -> x <= -1\nbinary\n z\nend\n", V(-1)));
    assert_false(
        is_conflict("min\n x\nst\n a: x <= 1\nbounds\n 2 <= x <= 5\nsemi\n x\nend\n", V(-1)));
}

TEST(a_product_that_underflows_proves_nothing)
{
    assert_false(is_conflict("min\n x\nst\n a: 0.25 x >= 1\nend\n", V(0x1p-1074)));
    assert_false(is_ray("max\n x\nst\n a: 0.25 x <= 1\nend\n", V(0), V(0x1p-1074)));
}

int test_checker(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_is_exact_or_within_the_tolerance_or_neither),
        cmocka_unit_test(discrete_conditions_get_no_allowance),
        cmocka_unit_test(duals_prove_an_optimum_only_if_they_close_the_gap),
        cmocka_unit_test(a_product_that_underflows_proves_nothing),
        cmocka_unit_test(a_ray_starts_at_a_point_and_gains_and_meets_no_bound),
        cmocka_unit_test(a_conflict_charges_each_multiplier_against_a_bound)};
    return RUN_TESTS(tests);
}
