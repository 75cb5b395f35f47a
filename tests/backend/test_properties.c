/* What must hold of the results, without repeating the formulas. Runs on LPSCALE_BACKEND. */
#include "support/reference.h"

#include <float.h>

static dense usual_matrix(uint64_t seed)
{
    seed_random(seed);
    return is_light() ? random_dense("usual", 8, 12, 0.6, 2)
                      : random_dense("usual", 120, 400, 0.3, 3);
}

/* The same with rows in units of their own, without which "auto" leaves the matrix as it is. */
static dense matrix_in_units(uint64_t seed)
{
    dense a = usual_matrix(seed);
    for (int i = 0; i < a.rows; i++)
        for (int j = 0; j < a.columns; j++) CELL(a, i, j) *= pow(10, i % 7 - 3);
    return a;
}

/* Factors of 1 would pass many a check too. */
static void assert_values_changed(const sparse *a, scaling found)
{
    assert_memory_not_equal(found.values, a->matrix.values, sizeof(double) * (size_t)a->entries);
}

TEST(equilibration_makes_each_column_reach_one)
{
    sparse a = sparse_form(usual_matrix(1), UNTIDY);
    scaling found = scale_with(context, &a, "equilibration", NULL);
    double *largest = take(a.matrix.columns, sizeof *largest);
    for (int64_t k = 0; k < a.entries; k++)
        largest[a.column[k]] = fmax(largest[a.column[k]], fabs(found.values[k]));
    for (int j = 0; j < a.matrix.columns; j++) assert_number(largest[j], 1, 4 * DBL_EPSILON);
}

TEST(entropy_makes_lines_sum_to_their_counts)
{
    sparse a = sparse_form(usual_matrix(2), BY_ROWS);
    scaling found = scale_with(context, &a, "entropy:1000:1e-4", NULL);
    int64_t lines = a.matrix.rows + a.matrix.columns;
    double *sums = take(lines, sizeof *sums), *counts = take(lines, sizeof *counts);
    for (int64_t k = 0; k < a.entries; k++) {
        sums[a.row[k]] += fabs(found.values[k]), counts[a.row[k]]++;
        sums[a.matrix.rows + a.column[k]] += fabs(found.values[k]),
            counts[a.matrix.rows + a.column[k]]++;
    }
    assert_true(found.report.converged);
    assert_close("sum", sums, counts, lines, 2e-4);
}

static double objective_of(const char *method, const double *values, int64_t count)
{
    double total = 0;
    for (int64_t k = 0; k < count; k++) {
        double x = fabs(values[k]), distance = fabs(log(x));
        if (strcmp(method, "debuchet1") == 0) total += x + 1 / x;
        if (strcmp(method, "debuchet2") == 0) total += x * x + 1 / (x * x);
        if (strcmp(method, "lp1") == 0) total += distance;
        if (strcmp(method, "lp2") == 0) total += distance * distance;
        if (strcmp(method, "lpinf") == 0) total = fmax(total, distance);
    }
    return total;
}

TEST(a_pass_never_raises_its_models_objective)
{
    static const char *const methods[] = {"debuchet1", "debuchet2", "lp1", "lp2", "lpinf"};
    sparse a = sparse_form(usual_matrix(3), 0);
    for (size_t m = 0; m < COUNT(methods); m++) {
        double first = objective_of(methods[m], a.matrix.values, a.entries), before = first;
        for (int passes = 1; passes <= (is_light() ? 2 : 5); passes++) {
            char method[32];
            snprintf(method, sizeof method, "%s:%d", methods[m], passes);
            double after =
                objective_of(methods[m], scale_with(context, &a, method, NULL).values, a.entries);
            if (after > before * (1 + 1e-12))
                fail_test("%s raises %.17g to %.17g", method, before, after);
            before = after;
        }
        assert_true(before < first);
    }
}

TEST(powers_of_two_undo_bit_for_bit)
{
    static const char *const methods[] = {"arithmetic:3,pow2", "auto"};
    sparse a = sparse_form(matrix_in_units(4), 0);
    for (size_t m = 0; m < COUNT(methods); m++) {
        scaling found = scale_with(context, &a, methods[m], NULL);
        assert_true(found.report.after.log_variance < found.report.before.log_variance * 1.1);
        assert_values_changed(&a, found);
        for (int64_t k = 0; k < a.entries; k++)
            found.values[k] = found.values[k] / found.s[a.column[k]] / found.r[a.row[k]];
        assert_close(methods[m], found.values, a.matrix.values, a.entries, 0);
    }
}

TEST(layouts_widths_and_threads_agree)
{
    dense a = matrix_in_units(5);
    sparse by_columns = sparse_form(a, 0),
           other = sparse_form(a, BY_ROWS | WIDE_OFFSETS | WIDE_INDICES | UNTIDY);
    lpscale_options one = lpscale_default_options(), many = one;
    one.threads = 1;
    many.threads = 64;
    for (int m = -1; m < TEST_METHODS; m += is_light() ? 6 : 1) {
        const char *method = m < 0 ? "auto" : test_methods[m];
        scaling expected = scale_with(context, &by_columns, method, &one),
                found = scale_with(context, &other, method, &many);
        if (m < 0) assert_values_changed(&by_columns, expected);
        assert_same_factors(method, &other.matrix, found, expected, m < EXACT_METHODS ? 0 : 1e-10);
        assert_same_factors(method, &other.matrix, scale_with(context, &other, method, &many),
                            found, 0);
    }
}

TEST(in_place_and_factors_alone_give_the_same)
{
    dense given = usual_matrix(6);
    for (int m = 0; m < TEST_METHODS; m += is_light() ? 12 : 1) {
        sparse a = sparse_form(given, m % 2);
        scaling expected = scale_with(context, &a, test_methods[m], NULL), found = new_scaling(&a);
        assert_ok(
            lpscale_scale(context, &a.matrix, test_methods[m], NULL, found.r, found.s, NULL, NULL));
        assert_same_factors(test_methods[m], &a.matrix, found, expected, 0);
        assert_ok(lpscale_scale(context, &a.matrix, test_methods[m], NULL, found.r, found.s,
                                (double *)a.matrix.values, NULL));
        assert_close(test_methods[m], a.matrix.values, expected.values, a.entries, 0);
    }
}

static void assert_sound_or_refused(const sparse *a, const char *method, int *refusals)
{
    scaling found = new_scaling(a);
    double *values = (double *)a->matrix.values;
    memcpy(found.values, values, sizeof *values * (size_t)a->entries);
    lpscale_status status =
        lpscale_scale(context, &a->matrix, method, NULL, found.r, found.s, values, NULL);
    if (status != LPSCALE_OK) {
        assert_int_equal(status, LPSCALE_ERROR_RANGE);
        assert_close("the caller's values", values, found.values, a->entries, 0);
        ++*refusals;
        return;
    }
    for (int64_t k = 0; k < a->entries; k++) {
        double r = found.r[a->row[k]], s = found.s[a->column[k]];
        if (!(r > 0 && s > 0 && isfinite(r) && isfinite(s) && isfinite(values[k]) &&
              values[k] != 0))
            fail_test("%s turns %g into %g, by %g and %g", method, found.values[k], values[k], r,
                      s);
    }
}

TEST(any_finite_input_is_scaled_soundly_or_refused)
{
    static const double ends[] = {DBL_TRUE_MIN, DBL_MIN, DBL_MAX, 1e-310, 1e300, 1};
    int refusals = 0, trials = is_light() ? TEST_METHODS : 40 * TEST_METHODS;
    for (int trial = 0; trial < trials; trial++) {
        seed_random((uint64_t)trial);
        dense a = random_dense("wild", 1 + random_below(4), 1 + random_below(6), 0.7,
                               trial % 2 ? 300 : 100);
        a.cell[0] = ends[random_below(COUNT(ends))];
        sparse given = sparse_form(a, trial % UNTIDY);
        assert_sound_or_refused(&given, trial % 11 ? test_methods[trial % TEST_METHODS] : "auto",
                                &refusals);
    }
    assert_in_range(refusals, 1, trials - 1);
}

static void assert_refused_whole(const sparse *a, const char *method, const char *text)
{
    scaling found = new_scaling(a);
    double *values = (double *)a->matrix.values;
    memcpy(found.values, values, sizeof *values * (size_t)a->entries);
    assert_fails(lpscale_scale(context, &a->matrix, method, NULL, found.r, found.s, values, NULL),
                 LPSCALE_ERROR_MATRIX, text);
    assert_memory_equal(values, found.values, sizeof *values * (size_t)a->entries);
}

static void spoil(const void *array, int bytes, int64_t k, int64_t value)
{
    if (bytes == 8)
        ((int64_t *)array)[k] = value;
    else
        ((int32_t *)array)[k] = (int32_t)value;
}

TEST(bad_arrays_are_named_and_left_unchanged)
{
    static const char *const methods[] = {"equilibration", "geometric:8", "lp1", "ruiz",
                                          "none",          "auto",        "pow2"};
    dense good = usual_matrix(7);
    for (int trial = 0; trial < (is_light() ? 10 : 140); trial++) {
        sparse a = sparse_form(good, trial % UNTIDY);
        int64_t k = trial % 3 ? random_below((int)a.entries) : a.entries - 1,
                lines = trial & BY_ROWS ? good.columns : good.rows;
        char text[64];
        snprintf(text, sizeof text, "entry %d (row ", (int)k);
        switch (trial % 5) {
        case 0: ((double *)a.matrix.values)[k] = NAN; break;
        case 1: ((double *)a.matrix.values)[k] = -INFINITY; break;
        case 2:
            spoil(a.matrix.indices, a.matrix.index_bytes, k,
                  a.matrix.index_bytes == 8 && k % 2 ? 1LL << 32 : lines);
            break;
        case 3: spoil(a.matrix.indices, a.matrix.index_bytes, k, -1); break;
        default:
            spoil(a.matrix.offsets, a.matrix.offset_bytes, 3, k % 2 ? INT32_MAX : -5);
            snprintf(text, sizeof text, "offsets decrease");
        }
        assert_refused_whole(&a, methods[trial % COUNT(methods)], text);
    }
    sparse a = sparse_form(good, 0);
    scale_with(context, &a, "geometric", NULL); /* the context has recovered */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equilibration_makes_each_column_reach_one),
        cmocka_unit_test(entropy_makes_lines_sum_to_their_counts),
        cmocka_unit_test(a_pass_never_raises_its_models_objective),
        cmocka_unit_test(powers_of_two_undo_bit_for_bit),
        cmocka_unit_test(layouts_widths_and_threads_agree),
        cmocka_unit_test(in_place_and_factors_alone_give_the_same),
        cmocka_unit_test(any_finite_input_is_scaled_soundly_or_refused),
        cmocka_unit_test(bad_arrays_are_named_and_left_unchanged)};
    return RUN_BACKEND_TESTS(tests);
}
