/* The public calls on a bare matrix: arguments, options, callbacks and threads. */
#include "support/samples.h"

#include <pthread.h>

static const int32_t offsets[] = {0, 1, 3}, indices[] = {0, 0, 1};
static const double values[] = {1, -4, 16};
static double r[2], s[2];

static lpscale_status scale_small(lpscale_matrix a, const char *method,
                                  const lpscale_options *options)
{
    return lpscale_scale(context, &a, method, options, r, s, NULL, NULL);
}

static lpscale_matrix small(void)
{
    return lpscale_csc(2, 2, offsets, indices, values);
}

TEST(bad_descriptions_are_explained)
{
    assert_fails(lpscale_scale(context, NULL, NULL, NULL, r, s, NULL, NULL), LPSCALE_ERROR_ARGUMENT,
                 "must not be NULL");
    assert_fails(scale_small(lpscale_csc(-1, 2, offsets, indices, values), NULL, NULL),
                 LPSCALE_ERROR_MATRIX, "-1 by 2");
    assert_fails(scale_small(lpscale_csc(2, 2, NULL, indices, values), NULL, NULL),
                 LPSCALE_ERROR_ARGUMENT, "no offsets");
    assert_fails(scale_small(lpscale_csc(2, 2, offsets, indices, NULL), NULL, NULL),
                 LPSCALE_ERROR_ARGUMENT, "no values");
    assert_fails(scale_small(lpscale_csc(2, 1, offsets + 1, indices, values), NULL, NULL),
                 LPSCALE_ERROR_MATRIX, "offsets[0] is 1");
    assert_fails(scale_small(lpscale_csc(1, 2, offsets, indices, values), NULL, NULL),
                 LPSCALE_ERROR_MATRIX, "entry 2 (row 1, column 1) lies outside");
    assert_fails(
        scale_small(lpscale_sparse(LPSCALE_CSC, 2, 2, offsets, 2, indices, 4, values), NULL, NULL),
        LPSCALE_ERROR_ARGUMENT, "4 or 8 bytes");
    assert_fails(scale_small((lpscale_matrix){0}, NULL, NULL), LPSCALE_ERROR_ARGUMENT,
                 "size field");
    lpscale_matrix a = small();
    assert_fails(lpscale_scale(context, &a, NULL, NULL, NULL, s, NULL, NULL),
                 LPSCALE_ERROR_ARGUMENT, "r and s");
    assert_fails(lpscale_scale(context, &a, NULL, NULL, r, s, (double *)values + 1, NULL),
                 LPSCALE_ERROR_ARGUMENT, "separate");
    lpscale_options grouped = lpscale_default_options();
    grouped.row_groups = (const int32_t[COUNT(r)]){0};
    assert_fails(lpscale_scale(context, &a, NULL, &grouped, r, s, (double *)values + 1, NULL),
                 LPSCALE_ERROR_ARGUMENT, "separate");
    assert_int_equal(lpscale_scale(NULL, &a, NULL, NULL, r, s, NULL, NULL), LPSCALE_ERROR_MEMORY);
    assert_contains(lpscale_message(NULL), "out of memory");
}

TEST(bad_methods_are_explained)
{
    static const char *const cases[][2] = {{"geometrc", "the methods are arithmetic, debuchet1"},
                                           {"", "unknown method ''"},
                                           {"geometric,", "unknown method ''"},
                                           {"geometric:0", "passes of geometric"},
                                           {"geometric:x", "not 'x'"},
                                           {"geometric:", "passes of geometric"},
                                           {"lp2:3:-1", "tolerance of lp2"},
                                           {"lp2:3:nan", "tolerance of lp2"},
                                           {"lp2:3:1:1", "tolerance of lp2"},
                                           {"pow2:1", "takes no numbers"},
                                           {"jacobi-mpsx", "unknown method"},
                                           {"auto,geometric", "whole pipeline"}};
    for (size_t k = 0; k < COUNT(cases); k++)
        assert_fails(lpscale_check_method(context, cases[k][0]), LPSCALE_ERROR_METHOD, cases[k][1]);
    assert_ok(lpscale_check_method(context, " Geometric : 4 , JACOBI-lp1:2:1e-3,pow2"));
    int papers = 0;
    for (int k = 0; lpscale_method_at(k); k++) {
        assert_ok(lpscale_check_method(context, lpscale_method_at(k)->name));
        papers += lpscale_method_at(k)->paper_number > 0;
    }
    assert_int_equal(papers, 10);
}

TEST(bad_options_are_explained)
{
    lpscale_options options = lpscale_default_options();
    options.threads = -1;
    assert_fails(scale_small(small(), NULL, &options), LPSCALE_ERROR_ARGUMENT, "threads is -1");
    options.threads = 0;
    options.min_factor = 2;
    assert_fails(scale_small(small(), NULL, &options), LPSCALE_ERROR_ARGUMENT,
                 "1 must lie between");
}

TEST(structs_of_other_releases_work)
{
    struct {
        lpscale_options known;
        int later;
    } newer = {{sizeof newer}};
    assert_ok(scale_small(small(), "equilibration", &newer.known));
    newer.later = 1;
    assert_fails(scale_small(small(), "equilibration", &newer.known), LPSCALE_ERROR_UNSUPPORTED,
                 "does not have");

    lpscale_matrix a = small();
    lpscale_options older = {offsetof(lpscale_options, min_factor), .min_factor = 7};
    lpscale_report report = {offsetof(lpscale_report, converged), .converged = 7};
    assert_ok(lpscale_scale(context, &a, "geometric:3", &older, r, s, NULL, &report));
    assert_int_equal(report.passes, 3);
    assert_int_equal(report.converged, 7);
}

static int cancel_at_half(void *calls, const char *task, double fraction)
{
    ++*(int *)calls;
    return strcmp(task, "scale") == 0 && fraction >= 0.5;
}

TEST(progress_can_cancel)
{
    int calls = 0;
    double own[] = {1, -4, 16};
    lpscale_matrix a = lpscale_csc(2, 2, offsets, indices, own);
    lpscale_on_progress(context, cancel_at_half, &calls);
    assert_fails(lpscale_scale(context, &a, "geometric:10", NULL, r, s, own, NULL),
                 LPSCALE_ERROR_CANCELLED, "cancelled");
    lpscale_on_progress(context, NULL, NULL);
    assert_int_equal(calls, 6);
    assert_close("values", own, values, 3, 0);
}

typedef struct {
    const sparse *a;
    scaling found;
    lpscale_status status;
} errand;

static void *run_errand(void *data)
{
    errand *own = data;
    lpscale_context *scaler = lpscale_create();
    for (int k = 0; k < 20 && own->status == LPSCALE_OK; k++)
        own->status = lpscale_scale(scaler, &own->a->matrix, "geometric:5,lp1", NULL, own->found.r,
                                    own->found.s, own->found.values, NULL);
    lpscale_destroy(scaler);
    return NULL;
}

TEST(contexts_work_from_separate_threads)
{
    sparse a = sparse_form(random_dense("shared", 200, 300, 0.4, 3), 0);
    scaling expected = scale_with(context, &a, "geometric:5,lp1", NULL);
    errand errands[4];
    pthread_t threads[COUNT(errands)];
    for (size_t k = 0; k < COUNT(errands); k++) {
        errands[k] = (errand){&a, new_scaling(&a)};
        assert_int_equal(pthread_create(&threads[k], NULL, run_errand, &errands[k]), 0);
    }
    for (size_t k = 0; k < COUNT(errands); k++) {
        pthread_join(threads[k], NULL);
        assert_int_equal(errands[k].status, LPSCALE_OK);
        assert_close("values", errands[k].found.values, expected.values, a.entries, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(bad_descriptions_are_explained),
                                       cmocka_unit_test(bad_methods_are_explained),
                                       cmocka_unit_test(bad_options_are_explained),
                                       cmocka_unit_test(structs_of_other_releases_work),
                                       cmocka_unit_test(progress_can_cancel),
                                       cmocka_unit_test(contexts_work_from_separate_threads)};
    return RUN_TESTS(tests);
}
