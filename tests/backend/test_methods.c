/* Every method against its definition, on the backend that LPSCALE_BACKEND names. */
#include "support/reference.h"

static const double per_pass = 1e-10;

/*  1  4
 *  0 16  and each method's first pass, worked out from its formula. */
TEST(small_matrix_matches_the_formulas)
{
    const double root2 = sqrt(2);
    const struct {
        const char *method;
        double r[2], s[2];
    } cases[] = {
        {"arithmetic", {2.0 / 5, 1.0 / 16}, {5.0 / 2, 10.0 / 13}},
        {"entropy:1", {2.0 / 5, 1.0 / 16}, {5.0 / 2, 10.0 / 13}},
        {"debuchet1", {0.5, 1.0 / 16}, {2, 1 / root2}},
        {"debuchet2", {0.5, 1.0 / 16}, {2, 1 / root2}},
        {"equilibration", {0.25, 1.0 / 16}, {4, 1}},
        {"geometric", {0.5, 1.0 / 16}, {2, 1 / root2}},
        {"mpsx", {0.5 / root2, root2 / 16}, {2 * root2, 1 / root2}},
        {"lp1", {2.0 / 5, 1.0 / 16}, {5.0 / 2, 10.0 / 13}},
        {"lp2", {0.5, 1.0 / 16}, {2, 1 / root2}},
        {"LPinf", {0.5, 1.0 / 16}, {2, 1 / root2}},
        {"debuchetinf", {0.5, 1.0 / 16}, {2, 1 / root2}},
        {"ruiz:1", {0.5, 0.25}, {1, 0.25}},
        {"ruiz2", {pow(17, -0.25), 0.25}, {1, pow(272, -0.25)}},
        {"pock-chambolle", {1 / sqrt(5), 0.25}, {1, 1 / sqrt(20)}},
        {"arithmetic,pow2", {0.5, 1.0 / 16}, {2, 1}},
        {"geometric,pow2", {0.5, 1.0 / 16}, {2, 1}},
        {"balance", {1, 1}, {1, 1}},
    };
    sparse a = sparse_form((dense){"2 by 2", 2, 2, (double[]){1, -4, 0, 16}}, 0);
    for (size_t k = 0; k < COUNT(cases); k++) {
        scaling found = scale_with(context, &a, cases[k].method, NULL);
        assert_close(cases[k].method, found.r, cases[k].r, 2, 1e-12);
        assert_close(cases[k].method, found.s, cases[k].s, 2, 1e-12);
    }
}

/* Three entries tell apart the rules that coincide on two. */
TEST(one_row_matches_the_formulas)
{
    const struct {
        const char *method;
        double r;
    } cases[] = {{"arithmetic", 3.0 / 35},
                 {"debuchet1", sqrt(49.0 / 32 / 35)},
                 {"debuchet2", pow(1281.0 / 1024 / 1029, 0.25)},
                 {"equilibration", 1.0 / 32},
                 {"geometric", 1 / sqrt(32)},
                 {"lp1", 0.5},
                 {"lp2", 0.25}};
    sparse a = sparse_form((dense){"1 by 3", 1, 3, (double[]){32, -1, 2}}, 0);
    for (size_t k = 0; k < COUNT(cases); k++)
        assert_close(cases[k].method, scale_with(context, &a, cases[k].method, NULL).r, &cases[k].r,
                     1, 1e-12);
}

static void compare_with_reference(dense a, int method, int form, const lpscale_options *options)
{
    char what[200];
    snprintf(what, sizeof what, "%s on %s in form %d", test_methods[method], a.name, form);
    scaling expected = reference_scaling(a, test_methods[method], options);
    sparse given = sparse_form(a, form);
    scaling found = scale_with(context, &given, test_methods[method], options);
    assert_same_factors(what, &given.matrix, found, expected,
                        per_pass * (1 + expected.report.passes));
    if (given.entries && found.report.passes != expected.report.passes)
        fail_test("%s: %d passes, expected %d", what, found.report.passes, expected.report.passes);
}

TEST(awkward_shapes_match_the_reference)
{
    lpscale_options options = lpscale_default_options();
    dense a;
    int method_step = is_light() ? 3 : 1;
    int sample = 0;
    for (; awkward_sample(sample, &a); sample++) {
        for (int method = sample % method_step; method < TEST_METHODS; method += method_step) {
            options.threads = 1 + (sample + method) % 5;
            options.skip_magnitudes = method % 3 != 1;
            compare_with_reference(a, method, (7 * sample + method) % FORMS, &options);
            forget_memory();
            awkward_sample(sample, &a);
        }
    }
    assert_true(sample > 0);
}

static uint8_t *random_marks(int count)
{
    uint8_t *marks = take(count, 1);
    for (int k = 0; k < count; k++)
        marks[k] = (uint8_t)(random_below(4) ? 0 : 1 + random_below(255));
    return marks;
}

TEST(fixed_lines_and_limits_match_the_reference)
{
    for (int method = 0; method < TEST_METHODS; method += is_light() ? 5 : 1) {
        seed_random((uint64_t)method);
        dense a = is_light() ? random_dense("limited", 9, 30, 0.3, 3)
                             : random_dense("limited", 150, 700, 0.15, 3);
        lpscale_options options = lpscale_default_options();
        options.fixed_rows = random_marks(a.rows);
        options.fixed_columns = random_marks(a.columns);
        options.min_factor = 0.03;
        options.max_factor = 3.5;
        compare_with_reference(a, method, method % FORMS, &options);
        forget_memory();
    }
}

TEST(a_repeated_index_is_two_entries)
{
    lpscale_matrix a = lpscale_csc(1, 1, (int32_t[]){0, 2}, (int32_t[]){0, 0}, (double[]){1, 7});
    double r, s;
    assert_ok(lpscale_scale(context, &a, "arithmetic", NULL, &r, &s, NULL, NULL));
    assert_number(r, 0.25, 1e-15);
}

TEST(the_report_describes_the_run)
{
    sparse a = sparse_form((dense){"2 by 2", 2, 2, (double[]){1, -100, 0, 1e4}}, UNTIDY);
    lpscale_report report = scale_with(context, &a, "entropy:2:1e-9,equilibration", NULL).report;
    assert_int_equal(report.passes, 3);
    assert_false(report.converged);
    assert_int_equal(report.before.count, 3);
    assert_number(report.before.min, 1, 0);
    assert_number(report.before.max, 1e4, 0);
    assert_number(report.before.log_mean, 2, 1e-12);
    assert_number(report.before.log_variance, 8.0 / 3, 1e-12);
    assert_number(report.after.max, 1, 1e-12);
    assert_true(report.pass_seconds > 0);
    report = scale_with(context, &a, "equilibration,pow2", NULL).report; /* 1/128, 1/8192; 128, 1 */
    double logs[] = {0, log10(100.0 / 128), log10(1e4 / 8192)}, mean = (logs[1] + logs[2]) / 3;
    assert_number(report.after.log_mean, mean, 1e-12);
    assert_number(report.after.log_variance,
                  (logs[1] * logs[1] + logs[2] * logs[2]) / 3 - mean * mean, 1e-11);
    assert_true(scale_with(context, &a, "geometric:50:0.1", NULL).report.converged);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(small_matrix_matches_the_formulas),
                                       cmocka_unit_test(one_row_matches_the_formulas),
                                       cmocka_unit_test(awkward_shapes_match_the_reference),
                                       cmocka_unit_test(fixed_lines_and_limits_match_the_reference),
                                       cmocka_unit_test(a_repeated_index_is_two_entries),
                                       cmocka_unit_test(the_report_describes_the_run)};
    return RUN_BACKEND_TESTS(tests);
}
