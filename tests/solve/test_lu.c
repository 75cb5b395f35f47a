/* The factorisation: which columns it takes, and the residuals of its solves. */
#include "parts.h"

#include "solve/basis/basis.h"
#include "solve/basis/condition.h"

#include <string.h>

static lpscale_model *model;
static lps_arena arena;
static lps_budget budget;
static lps_basis basis;

/* All the model's columns are on offer, in the first tier. */
static void offer(int rows, int columns, const double *values)
{
    model = dense_model(rows, columns, values);
    budget = ample_budget();
    assert_true(lps_start_basis(&arena, model, &budget, &basis));
    memset(basis.tier + rows, LPS_FIRST_TIER, (size_t)columns);
}

static void close_basis(void)
{
    lps_free_lu(&basis.lu);
    lps_free_arena(&arena);
    lpscale_model_free(model);
}

static int rank_found(double cancelled)
{
    assert_true(lps_factorise_basis(&basis, cancelled));
    int rank = 0;
    for (int64_t v = basis.rows; v < basis.variables; v++) rank += basis.is_basic[v];
    return rank;
}

static double *random_numbers(int64_t count, double density)
{
    double *numbers = take(count, sizeof *numbers);
    for (int64_t k = 0; k < count; k++)
        if (random_fraction() < density) numbers[k] = random_fraction() - 0.5;
    return numbers;
}

static double *copy_of(const double *numbers, int64_t count)
{
    return memcpy(take(count, sizeof *numbers), numbers, (size_t)count * sizeof *numbers);
}

static double largest_of(const double *numbers, int64_t count)
{
    double largest = 1;
    for (int64_t k = 0; k < count; k++) largest = fmax(largest, fabs(numbers[k]));
    return largest;
}

/* b - B x and c - B'y are at the last digits of x and y. */
static void check_solves(int width)
{
    int64_t by_row = width * basis.rows;
    int64_t by_variable = width * basis.variables;
    double *b = random_numbers(by_row, 1);
    double *c = random_numbers(by_variable, 1);
    double *x = take(by_variable, sizeof *x);
    double *y = take(by_row, sizeof *y);
    lps_lu_solve(&basis.lu, width, copy_of(b, by_row), x);
    lps_lu_solve_transposed(&basis.lu, width, copy_of(c, by_variable), y);
    for (int64_t at = 0; at < by_variable; at++) {
        if (!basis.is_basic[at / width]) continue;
        lps_column a = lps_column_of(&basis.form, at / width);
        for (int64_t k = 0; k < a.count; k++) {
            int64_t row = (int64_t)a.row[k] * width + at % width;
            b[row] -= a.value[k] * x[at];
            c[at] -= a.value[k] * y[row];
        }
        assert_true(fabs(c[at]) < 1e-11 * largest_of(y, by_row));
    }
    for (int64_t row = 0; row < by_row; row++)
        assert_true(fabs(b[row]) < 1e-11 * largest_of(x, by_variable));
}

TEST(solves_are_backward_stable_for_any_shape_and_density)
{
    seed_random(1);
    for (int trial = 0; trial < 300; trial++) {
        int rows = 1 + random_below(40);
        int columns = 1 + random_below(60);
        offer(rows, columns, random_numbers((int64_t)rows * columns, random_fraction()));
        rank_found(1e-9);
        check_solves(1);
        check_solves(LPS_DRAWS);
        close_basis();
    }
}

/* A = U V has the rank of its inner dimension, and rows and columns are then put in any units. */
static double *product_of_rank(int size, int rank, int widest_exponent)
{
    double *u = random_numbers((int64_t)size * rank, 1);
    double *v = random_numbers((int64_t)size * rank, 1);
    int *exponent = take(2 * (int64_t)size, sizeof *exponent);
    for (int k = 0; k < 2 * size; k++) exponent[k] = random_below(1 + widest_exponent);
    double *a = take((int64_t)size * size, sizeof *a);
    for (int j = 0; j < size; j++)
        for (int i = 0; i < size; i++) {
            double sum = 0;
            for (int k = 0; k < rank; k++) sum += u[i * rank + k] * v[j * rank + k];
            a[j * size + i] = ldexp(sum, exponent[i] - exponent[size + j]);
        }
    return a;
}

TEST(dependent_columns_are_left_out_in_any_units)
{
    seed_random(2);
    for (int trial = 0; trial < 200; trial++) {
        int size = 2 + random_below(12);
        int rank = 1 + random_below(size);
        offer(size, size, product_of_rank(size, rank, trial % 2 ? 80 : 0));
        assert_int_equal(rank_found(1e-9), rank);
        close_basis();
    }
}

TEST(an_earlier_tier_wins_over_a_better_pivot)
{
    offer(2, 3, (double[]){1, 0, 1, 1e-3, 0, 1});
    basis.tier[4] = LPS_FIRST_TIER + 1;
    assert_int_equal(rank_found(1e-9), 2);
    assert_false(basis.is_basic[4]);
    close_basis();
}

TEST(it_stops_when_the_budget_is_spent)
{
    offer(100, 100, random_numbers(10000, 1));
    budget.work = 20000;
    assert_false(lps_factorise_basis(&basis, 0));
    assert_true(lps_is_spent(&budget));
    close_basis();
}

/* [1 1; 1 1+e] x = (1, 4/3) has a condition of 4/e, so a plain solve would get six digits. */
TEST(refinement_gives_more_digits_than_a_double_has)
{
    offer(2, 2, (double[]){3, 3, 3, 3 + 0x3p-32});
    assert_int_equal(rank_found(0), 2);
    lps_number z[4];
    assert_true(lps_solve_values(&basis, (double[]){3, 4, 0, 0}, z, NULL));
    lps_sum thrice = {0};
    lps_add_multiple(&thrice, 3, lps_as_sum(z[3]));
    assert_true(fabs(lps_excess(thrice, 0x1p32)) < 0x1p32 * 1e-20);
    close_basis();
}

/* Of the basis that has the first `basic` columns of a square matrix, and no row. */
static double condition_of(int size, const double *values, int basic)
{
    lpscale_model *square = dense_model(size, size, values);
    uint8_t *row_states = take(size, 1), *column_states = take(size, 1);
    memset(column_states, LPSCALE_BASIC, (size_t)basic);
    double condition;
    assert_ok(lps_estimate_condition(context, square, row_states, column_states, &condition));
    lpscale_model_free(square);
    return condition;
}

TEST(the_condition_is_estimated_in_the_one_norm)
{
    /* Its inverse is [1 -50; 0 0.5]. */
    assert_true(condition_of(2, (double[]){1, 0, 100, 2}, 2) == 102 * 50.5);

    /* The inverse is [101 -100; -100 101] / 201, so an even right-hand side shows almost nothing.
     */
    assert_true(fabs(condition_of(2, (double[]){101, 100, 100, 101}, 2) - 201) < 1e-9);

    assert_true(isinf(condition_of(2, (double[]){1, 2, 2, 4}, 2)));
    assert_true(isnan(condition_of(2, (double[]){1, 0, 0, 1}, 1)));
}

int test_lu(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solves_are_backward_stable_for_any_shape_and_density),
        cmocka_unit_test(dependent_columns_are_left_out_in_any_units),
        cmocka_unit_test(an_earlier_tier_wins_over_a_better_pivot),
        cmocka_unit_test(the_condition_is_estimated_in_the_one_norm),
        cmocka_unit_test(it_stops_when_the_budget_is_spent),
        cmocka_unit_test(refinement_gives_more_digits_than_a_double_has)};
    return RUN_TESTS(tests);
}
