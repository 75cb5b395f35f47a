/* Passes that a backend skips, and entries that it drops, must not change a bit. The yardstick is
 * the same passes, one call each, which leaves no room for a shortcut. */
#include "support/reference.h"

#include <string.h>

static scaling pass_by_pass(const sparse *a, const char *one_pass, int passes,
                            lpscale_options options)
{
    scaling found = scale_with(context, a, one_pass, &options);
    for (int pass = 1; pass < passes; pass++) {
        options.start_rows = found.r;
        options.start_columns = found.s;
        found = scale_with(context, a, one_pass, &options);
    }
    return found;
}

static void check_passes(const sparse *a, const char *name, int passes, lpscale_options options)
{
    char one_pass[64], all_passes[64];
    snprintf(one_pass, sizeof one_pass, "%s:1:0", name);
    snprintf(all_passes, sizeof all_passes, "%s:%d:0", name, passes);
    scaling found = scale_with(context, a, all_passes, &options);
    assert_same_factors(all_passes, &a->matrix, found, pass_by_pass(a, one_pass, passes, options),
                        0);
    assert_int_equal(found.report.passes, passes);
    assert_true(found.report.converged);
}

static const lpscale_options usual = {sizeof usual, .threads = 2};

/* Short lines, empty ones, a row and a column that are longer than a tile, and many ties. */
static dense varied_matrix(double decades)
{
    seed_random(5);
    int rows = is_light() ? 12 : 900, columns = is_light() ? 40 : 2500;
    dense a = random_dense("varied", rows, columns, 6.0 / rows, decades);
    for (int j = 0; j < columns; j++) CELL(a, 3, j) = 1 + random_below(4);
    for (int i = 0; i < rows; i++) CELL(a, i, 7) = pow(10, decades * random_fraction());
    for (int i = 0; i < rows; i++) CELL(a, i, 9) = 0;
    return a;
}

TEST(ruiz_drops_only_entries_that_cannot_matter)
{
    static const double decades[] = {0.01, 3, 30, 120};
    for (size_t k = 0; k < COUNT(decades); k++) {
        sparse a = sparse_form(varied_matrix(decades[k]), k % 2 ? BY_ROWS | UNTIDY : WIDE_INDICES);
        check_passes(&a, "ruiz", k == 1 ? 27 : 8, usual);
        forget_memory();
    }
}

/* Each of these lets magnitudes exceed 1 after the first pass, or stops a factor from growing. */
TEST(ruiz_is_exact_where_factors_are_held_back)
{
    sparse a = sparse_form(varied_matrix(3), 0);
    uint8_t *fixed = take(a.matrix.columns, 1);
    for (int j = 0; j < a.matrix.columns; j++) fixed[j] = j % 3 == 1;
    lpscale_options held[] = {usual, usual, usual, usual};
    held[0].min_factor = 0.2;
    held[1].max_factor = 3;
    held[2].fixed_columns = fixed;
    held[3].fixed_rows = fixed;
    for (size_t k = 0; k < COUNT(held); k++) check_passes(&a, "ruiz", 8, held[k]);
}

TEST(another_stage_ends_the_use_of_candidates)
{
    static const char *const between[] = {"pow2", "geometric", "lp2", "ruiz:1:limit=1.001"};
    sparse a = sparse_form(varied_matrix(3), BY_ROWS);
    for (size_t k = 0; k < COUNT(between); k++) {
        char method[64];
        snprintf(method, sizeof method, "ruiz:7,%s", between[k]);
        scaling before = scale_with(context, &a, method, &usual);
        lpscale_options from_there = usual;
        from_there.start_rows = before.r;
        from_there.start_columns = before.s;
        snprintf(method, sizeof method, "ruiz:7,%s,ruiz:7", between[k]);
        assert_same_factors(method, &a.matrix, scale_with(context, &a, method, &usual),
                            pass_by_pass(&a, "ruiz:1", 7, from_there), 0);
    }
}

static int count_call(void *count, const char *task, double fraction)
{
    (void)task, (void)fraction;
    ++*(int *)count;
    return 0;
}

/* Signs, with rows in units of their own. A row's step undoes those, and then nothing moves. */
static sparse signs_in_units(double unit)
{
    dense a = varied_matrix(1);
    for (int i = 0; i < a.rows; i++)
        for (int j = 0; j < a.columns; j++)
            if (CELL(a, i, j) != 0) CELL(a, i, j) = copysign(i % 2 ? unit : 1, CELL(a, i, j));
    return sparse_form(a, 0);
}

TEST(every_rule_stops_at_a_fixed_point)
{
    static const char *const names[] = {"ruiz",      "equilibration", "geometric", "arithmetic",
                                        "debuchet1", "debuchet2",     "lp1",       "lp2"};
    for (size_t k = 0; k < COUNT(names); k++) {
        sparse a = signs_in_units(k == 0 ? 1 : 64);
        check_passes(&a, names[k], 3, usual);

        char method[64];
        int passes_begun = 0;
        snprintf(method, sizeof method, "%s:1000", names[k]);
        lpscale_on_progress(context, count_call, &passes_begun);
        scaling found = scale_with(context, &a, method, &usual);
        lpscale_on_progress(context, NULL, NULL);
        assert_int_equal(found.report.passes, 1000);
        assert_in_range(passes_begun, 1, 24); /* a device is asked only after so many */
        forget_memory();
    }
}

TEST(the_next_stage_works_after_a_fixed_point)
{
    sparse a = signs_in_units(1);
    scaling found = scale_with(context, &a, "ruiz,pock-chambolle,ruiz:30:1e-3", &usual);
    scaling expected = scale_with(context, &a, "pock-chambolle,ruiz:30:1e-3", &usual);
    assert_same_factors("after ruiz", &a.matrix, found, expected, 1e-12);
    assert_int_equal(found.report.passes, expected.report.passes + 10);
    assert_true(found.r[3] != 1);
}

/* The first call leaves its list in the workspace, and the first stage of the second makes none. */
TEST(a_skipped_pass_leaves_no_list_of_candidates)
{
    sparse a = sparse_form(varied_matrix(3), 0), signs = signs_in_units(1);
    scale_with(context, &a, "ruiz", &usual);
    assert_same_factors("twice", &signs.matrix, scale_with(context, &signs, "ruiz,ruiz", &usual),
                        scale_with(context, &signs, "none", &usual), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ruiz_drops_only_entries_that_cannot_matter),
        cmocka_unit_test(ruiz_is_exact_where_factors_are_held_back),
        cmocka_unit_test(another_stage_ends_the_use_of_candidates),
        cmocka_unit_test(every_rule_stops_at_a_fixed_point),
        cmocka_unit_test(the_next_stage_works_after_a_fixed_point),
        cmocka_unit_test(a_skipped_pass_leaves_no_list_of_candidates)};
    return RUN_BACKEND_TESTS(tests);
}
