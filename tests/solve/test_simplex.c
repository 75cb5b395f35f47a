/* The simplex method by itself, from the basis of all rows. */
#include "parts.h"

#include "solve/basis/simplex.h"

typedef struct {
    lps_ending ending;
    double objective;
    double x[4], ray[4]; /* the first columns' values, and the first variables' part in a ray */
} outcome;

static outcome pivot(const char *text, double work)
{
    lpscale_model *model = model_from_text("m.lp", text);
    lps_arena arena = {0};
    lps_budget budget = ample_budget();
    lps_basis basis;
    lps_simplex simplex;
    assert_true(lps_start_basis(&arena, model, &budget, &basis));
    assert_true(lps_start_simplex(&arena, &basis, 1e-9, &simplex));
    assert_true(lps_evaluate_basis(&simplex, false));
    budget.work = work;

    outcome found = {.ending = lps_run_simplex(&simplex)};
    found.objective = simplex.objective;
    for (int k = 0; k < 4; k++) {
        if (k < model->columns) found.x[k] = simplex.z[model->rows + k].value;
        if (k < basis.variables) found.ray[k] = simplex.ray[k].value;
    }
    lps_free_lu(&basis.lu);
    lps_free_arena(&arena);
    lpscale_model_free(model);
    return found;
}

#define AMPLE 1e8
#define PRODUCTION "max\n 3 x + 5 y\nst\n a: x <= 4\n b: 2 y <= 12\n c: 3 x + 2 y <= 18\nend\n"

TEST(primal_steps_reach_the_optimum)
{
    outcome found = pivot(PRODUCTION, AMPLE);
    assert_int_equal(found.ending, LPS_HAS_OPTIMUM);
    assert_close("x", found.x, (double[]){2, 6}, 2, 0);
    assert_number(found.objective, 36, 0);
}

TEST(dual_steps_reach_it_from_an_infeasible_start)
{
    outcome found = pivot("min\n x + y\nst\n a: x + 2 y >= 1\n b: 3 x + y >= 2\nend\n", AMPLE);
    assert_int_equal(found.ending, LPS_HAS_OPTIMUM);
    assert_close("x", found.x, (double[]){0.6, 0.2}, 2, 0);
}

TEST(a_column_may_go_from_bound_to_bound)
{
    outcome found =
        pivot("max\n x + y\nst\n a: x + y <= 9\nbounds\n x <= 2\n y <= 3\nend\n", AMPLE);
    assert_close("x", found.x, (double[]){2, 3}, 2, 0);
}

TEST(a_gain_below_any_solvers_tolerance_is_taken)
{
    outcome found =
        pivot("max\n 1.000000000001 x - y\nst\n a: x - y <= 0\n b: y <= 1e12\nend\n", AMPLE);
    assert_int_equal(found.ending, LPS_HAS_OPTIMUM);
    assert_number(found.x[0], 1e12, 0);
}

TEST(a_conflict_comes_with_its_multipliers)
{
    outcome found = pivot("min\n x\nst\n a: x + y >= 2\n b: 2 x + 2 y <= 1\nend\n", AMPLE);
    assert_int_equal(found.ending, LPS_HAS_CONFLICT);
    assert_true(found.ray[0] > 0);
    assert_number(found.ray[1], -found.ray[0] / 2, 0);
}

TEST(a_ray_comes_with_its_direction)
{
    outcome found = pivot("max\n x\nst\n a: x - 4 y <= 1\nend\n", AMPLE);
    assert_int_equal(found.ending, LPS_HAS_RAY);
    assert_true(found.ray[1] > 0);
    assert_number(found.ray[2], found.ray[1] / 4, 0);
}

TEST(without_a_budget_it_says_that_it_is_unfinished)
{
    assert_int_equal(pivot(PRODUCTION, 100).ending, LPS_UNFINISHED);
}

int test_simplex(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(primal_steps_reach_the_optimum),
        cmocka_unit_test(dual_steps_reach_it_from_an_infeasible_start),
        cmocka_unit_test(a_column_may_go_from_bound_to_bound),
        cmocka_unit_test(a_gain_below_any_solvers_tolerance_is_taken),
        cmocka_unit_test(a_conflict_comes_with_its_multipliers),
        cmocka_unit_test(a_ray_comes_with_its_direction),
        cmocka_unit_test(without_a_budget_it_says_that_it_is_unfinished)};
    return RUN_TESTS(tests);
}
