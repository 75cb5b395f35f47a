/* Ranks against one process. An argument names a backend for the odd ranks. */
#include "blocks.h"
#include "support/reference.h"

#include <stdlib.h>

/* Returns the count of the entries that were ignored as round-off. */
static int64_t compare(const sparse *whole, split how, const char *method, lpscale_options options,
                       bool is_exact)
{
    lpscale_context *alone = lpscale_create();
    assert_int_equal(lpscale_use_backend(alone, "cpu"), LPSCALE_OK);
    options.size = sizeof options;
    scaling expected = scale_with(alone, whole, method, &options);
    lpscale_destroy(alone);
    share *own = share_of(whole, how);
    assert_ok(scale_share(own, method, options));
    double tolerance = is_exact ? 0 : 1e-10 * expected.report.passes;
    assert_close(method, own->found.r, expected.r + own->first[0], own->count[0], tolerance);
    assert_close(method, own->found.s, expected.s + own->first[1], own->count[1], tolerance);
    assert_close(method, own->found.values, expected.values + own->first_entry, own->local.entries,
                 3 * tolerance);
    const lpscale_report *report = &own->found.report;
    assert_int_equal(report->passes, expected.report.passes);
    assert_int_equal(report->ignored_entries, expected.report.ignored_entries);
    assert_int_equal(report->before.count, expected.report.before.count);
    assert_number(report->after.min, expected.report.after.min, 3 * tolerance);
    return report->ignored_entries;
}

/* With a row and a column that cross all ranks. */
static dense with_dense_lines(dense a)
{
    for (int j = 0; j < a.columns; j++) CELL(a, 1, j) = 1e-3 * (1 + random_below(50));
    for (int i = 0; i < a.rows; i++) CELL(a, i, 2) = -1 - 1e4 * random_fraction();
    return a;
}

TEST(every_method_agrees_for_any_split)
{
    for (int trial = 0; trial < 2 * SPLITS; trial++) {
        seed_random((uint64_t)trial);
        sparse whole = sparse_form(with_dense_lines(random_dense("usual", 150, 190, 0.02, 3)),
                                   trial % 2 | random_below(FORMS / 2) * 2);
        compare(&whole, trial % SPLITS, "auto", (lpscale_options){0}, true);
        for (int m = 0; m < TEST_METHODS; m++)
            compare(&whole, trial % SPLITS, test_methods[m], (lpscale_options){0},
                    m < EXACT_METHODS);
        forget_memory();
    }
}

TEST(awkward_shapes_agree)
{
    static const char *const methods[] = {"auto", "lp1,ruiz:2", "jacobi-lp2:2,geometric,pow2"};
    dense a;
    for (int sample = 0; awkward_sample(sample, &a); sample++) {
        for (int m = 0; m < 6; m++) {
            sparse whole = sparse_form(a, m % 2);
            compare(&whole, (sample + m) % SPLITS, methods[m / 2], (lpscale_options){0}, true);
        }
        forget_memory();
    }
}

TEST(fixed_lines_limits_starts_and_round_off_agree)
{
    int64_t ignored = 0;
    for (int trial = 0; trial < 90; trial++) {
        seed_random((uint64_t)trial);
        dense a = with_dense_lines(random_dense("hard", 3 + random_below(60), 3 + random_below(60),
                                                0.1, 2 + trial % 4 * 4));
        uint8_t *fixed = take(a.rows + a.columns, 1);
        double *start = take(a.rows + a.columns, sizeof *start);
        for (int k = 0; k < a.rows + a.columns; k++)
            fixed[k] = random_below(3) == 0, start[k] = 1 + random_below(8);
        CELL(a, 1, 1) = CELL(a, 2, 0) = CELL(a, 0, 2) = trial % 7 ? 1e-25 : 0;
        lpscale_options options = {.fixed_rows = random_below(3) ? NULL : fixed,
                                   .fixed_columns = random_below(2) ? NULL : fixed + a.rows,
                                   .max_factor = random_below(2) ? 0 : 1000,
                                   .start_rows = random_below(4) ? NULL : start,
                                   .start_columns = random_below(4) ? NULL : start + a.rows};
        sparse whole = sparse_form(a, random_below(FORMS));
        ignored += compare(&whole, random_below(SPLITS),
                           trial % 5 ? "auto" : "geometric,ruiz:2,lp1,pow2", options, true);
    }
    assert_true(ignored > 0);
}

/* Nothing as long as the columns could be allocated. The ranks count from 1. */
TEST(crossing_lines_may_be_countless)
{
    const int64_t columns = (int64_t)1 << 50, own_column = 1 + (columns / 8) * rank;
    double values[] = {4, 1 << (rank + 3)}, r, s[2];
    lpscale_matrix a = lpscale_sparse(LPSCALE_CSR, 1, columns, (int32_t[]){1, 3}, 4,
                                      (int64_t[]){columns, own_column}, 8, values);
    a.index_base = 1;
    lpscale_block block = lpscale_block_of(&a, columns - 1, 2);
    assert_ok(lpscale_mpi_scale(context, MPI_COMM_WORLD, &block, "equilibration", NULL, &r, s,
                                values, NULL));
    assert_close("r, s and the values", (double[]){r, s[0], s[1], values[0], values[1]},
                 (double[]){1.0 / (8 << rank), 1, 2, 1.0 / (1 << rank), 1}, 5, 0);
}

/* The two columns have the same low 32 bits. */
TEST(groups_of_rows_keep_countless_columns_apart)
{
    const int64_t columns = ((int64_t)1 << 32) + 1;
    const int64_t offsets[] = {0, 1, 2}, indices[] = {0, columns - 1};
    double values[] = {2, 8}, r[2], s;
    lpscale_matrix a = lpscale_sparse(LPSCALE_CSR, 2, columns, offsets, 8, indices, 8, values);
    lpscale_block block = lpscale_block_of(&a, 0, 1);
    lpscale_options options = {.size = sizeof options, .row_groups = (int32_t[]){0, 0}};
    assert_ok(lpscale_mpi_scale(context, MPI_COMM_WORLD, &block, "equilibration", &options, r, &s,
                                values, NULL));
    assert_close("r, s and the values", (double[]){r[0], r[1], s, values[0], values[1]},
                 (double[]){0.125, 0.125, 4, 1, 1}, 5, 0);
}

TEST(the_callers_messages_are_not_disturbed)
{
    int received = -1;
    MPI_Request waiting;
    seed_random(1);
    sparse whole = sparse_form(random_dense("usual", 20, 20, 0.3, 3), 0);
    MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting);
    compare(&whole, EVEN, "geometric", (lpscale_options){0}, true);
    MPI_Send(&rank, 1, MPI_INT, (rank + 1) % ranks, 0, MPI_COMM_WORLD);
    MPI_Wait(&waiting, MPI_STATUS_IGNORE);
    assert_int_equal((received + 1) % ranks, rank);
}

int main(int count, char **words)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_agrees_for_any_split),
        cmocka_unit_test(awkward_shapes_agree),
        cmocka_unit_test(fixed_lines_limits_starts_and_round_off_agree),
        cmocka_unit_test(crossing_lines_may_be_countless),
        cmocka_unit_test(groups_of_rows_keep_countless_columns_apart),
        cmocka_unit_test(the_callers_messages_are_not_disturbed)};
    start_ranks();
    setenv("LPSCALE_BACKEND", count > 1 && rank % 2 ? words[1] : "cpu", true);
    return end_ranks(RUN_TESTS(tests));
}
