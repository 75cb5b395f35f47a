/* How much the CUDA plugin asks of the driver, as the emulated one counts it. */
#include "cuda-emulator/controls.h"
#include "support/on_card.h"

#include <stdio.h>

/* Six entries in each column, and four columns to a row, as in the benchmark's models. */
static sparse lp_shaped(int columns)
{
    enum { LENGTH = 6 };
    int rows = columns / 4, entries = LENGTH * columns;
    int32_t *offsets = take(columns + 1, sizeof *offsets),
            *indices = take(entries, sizeof *indices);
    double *values = take(entries, sizeof *values);
    for (int j = 0; j <= columns; j++) offsets[j] = LENGTH * j;
    for (int k = 0; k < entries; k++)
        indices[k] = random_below(rows), values[k] = 1e-3 + random_below(5000);
    return (sparse){lpscale_csc(rows, columns, offsets, indices, values), entries};
}

/* Of a first call. Its bytes_allocated are those that the library holds. */
static emulator_counts count_call(const sparse *a, const char *method, bool is_on_device,
                                  lpscale_report *report)
{
    scaling found = new_scaling(a);
    placed *there = is_on_device ? place(home, a, NULL) : NULL;
    lpscale_release_memory(context);
    long before = emulator_take_counts().bytes_allocated;
    assert_ok(there ? lpscale_scale_on_device(context, &there->arrays, method, NULL, report)
                    : lpscale_scale(context, &a->matrix, method, NULL, found.r, found.s,
                                    found.values, report));
    emulator_counts counts = emulator_take_counts();
    counts.bytes_allocated -= before;
    if (there) collect(there, a);
    double entries = (double)a->entries;
    printf(
        "%-20s on the %-6s%s: %ld launches, %ld waits, %ld allocations, %ld bytes copied; for each "
        "of %.0f entries %.1f bytes held, %.0f fp64 operations, %.1f sectors\n",
        method, there ? "device" : "host", report ? " with a report" : "", counts.launches,
        counts.waits, counts.allocations, counts.bytes_to_device + counts.bytes_to_host, entries,
        (double)counts.bytes_allocated / entries, (double)counts.fp64 / entries,
        (double)counts.sectors / entries);
    assert_int_equal(counts.unpinned_copies, 0);
    return counts;
}

TEST(extremes_need_few_launches_and_one_wait)
{
    sparse a = lp_shaped(4000);
    for (int variant = 0; variant < 4; variant++) {
        lpscale_report report = lpscale_empty_report(), *wanted = variant & 1 ? &report : NULL;
        emulator_counts one = count_call(&a, "equilibration", variant & 2, wanted),
                        six = count_call(&a, "geometric:6", variant & 2, wanted);
        assert_true(one.launches <= 12 && six.launches <= 32 && one.waits == 1 && six.waits == 1);
        assert_true(six.bytes_allocated <= (variant & 2 ? 5 : 20) * a.entries);
        assert_true(!wanted || (report.pass_seconds > 0 && report.download_seconds > 0));
    }
}

TEST(a_matrix_on_the_device_stays_there_on_the_callers_stream)
{
    static const char *const methods[] = {"auto", "lp1,mpsx", "arithmetic:3"};
    sparse a = lp_shaped(4000);
    for (size_t m = 0; m < COUNT(methods); m++) {
        emulator_counts counts = count_call(&a, methods[m], true, &(lpscale_report){0});
        assert_true(counts.bytes_to_device + counts.bytes_to_host < 1500);
        assert_true(counts.stream == home->queue && counts.stream_changes == 1);
    }
}

TEST(memory_is_bounded_and_can_be_given_back)
{
    sparse a = lp_shaped(4000);
    long least = 12 * a.entries; /* the indices and the values */
    long most = 40 * a.entries;
    assert_in_range(count_call(&a, "auto", false, NULL).bytes_allocated, least, most);
    assert_in_range(count_call(&a, "lp1,entropy:2", false, NULL).bytes_allocated, least, most);
    lpscale_release_memory(context);
    assert_int_equal(emulator_take_counts().bytes_allocated, 0);
}

TEST(a_call_does_little_work)
{
    static const struct {
        const char *method;
        long waits, fp64, sectors; /* the last two for each entry; toolkits differ in fp64 */
    } limits[] = {{"equilibration", 1, 14, 4},
                  {"geometric:6", 1, 85, 24},
                  {"ruiz,pock-chambolle", 2, 170, 18},
                  {"lp1", 2, 30, 8},
                  {"auto", 7, 23, 14}};
    sparse a = lp_shaped(4000);
    for (size_t k = 0; k < COUNT(limits); k++) {
        emulator_counts counts = count_call(&a, limits[k].method, true, NULL);
        assert_in_range(counts.waits, 1, limits[k].waits);
        assert_in_range(counts.fp64, 1, limits[k].fp64 * a.entries);
        assert_in_range(counts.sectors, 1, limits[k].sectors * a.entries);
        assert_in_range(counts.allocations + counts.frees, 1, 4);
    }
}

TEST(passes_at_a_fixed_point_read_nothing_and_add_no_wait)
{
    sparse a = lp_shaped(4000);
    for (int64_t k = 0; k < a.entries; k++) ((double *)a.matrix.values)[k] = 1;
    emulator_counts one = count_call(&a, "ruiz:1", true, NULL);
    emulator_counts many = count_call(&a, "ruiz:20", true, NULL);
    assert_int_equal(many.waits, one.waits);
    assert_in_range(many.sectors, one.sectors, one.sectors + one.sectors / 5);
}

/* A limit on its steps, however loose, keeps Ruiz from dropping entries. */
TEST(ruiz_reads_fewer_entries_after_its_second_pass)
{
    sparse a = lp_shaped(4000);
    long dropping = count_call(&a, "ruiz", true, NULL).sectors;
    assert_true(5 * dropping < 4 * count_call(&a, "ruiz:limit=1e300", true, NULL).sectors);
}

TEST(the_vectors_of_a_program_add_no_wait)
{
    sparse a = lp_shaped(4000);
    long waits = count_call(&a, "ruiz,pock-chambolle", true, NULL).waits;
    placed *there = place(home, &a, NULL);
    void *numbers = card_array(a.matrix.values, (size_t)a.matrix.columns * sizeof(double));
    lpscale_program program = {sizeof program, .cost = {numbers, numbers}};
    there->arrays.program = &program;
    emulator_take_counts();
    assert_ok(lpscale_scale_on_device(context, &there->arrays,
                                      "ruiz,pock-chambolle,bound-objective", NULL, NULL));
    assert_in_range(emulator_take_counts().waits, 1, waits);
    assert_true(program.objective_factor > 0 && program.objective_factor < 1);
    card_free(numbers);
    collect(there, &a);
}

TEST(a_second_call_allocates_and_pins_nothing)
{
    static const char *const methods[] = {"equilibration", "ruiz,pock-chambolle", "lp1", "auto"};
    sparse a = sparse_form(random_dense("huge lines", 3, 5000, 1, 3), 0);
    for (size_t m = 0; m < COUNT(methods); m++) {
        scale_with(context, &a, methods[m], NULL);
        emulator_take_counts();
        scale_with(context, &a, methods[m], NULL);
        emulator_counts counts = emulator_take_counts();
        assert_int_equal(counts.allocations + counts.frees + counts.bytes_pinned, 0);
    }
    assert_int_equal(count_call(&a, "auto", false, NULL).bytes_pinned, 0);
}

/* Rising values are the worst case, since each is a new maximum. */
TEST(a_block_touches_a_long_line_with_one_atomic)
{
    enum { ROWS = 3, COLUMNS = 8192, BLOCKS = ROWS * COLUMNS / 2048 };
    dense rising = empty_dense("rising", ROWS, COLUMNS);
    for (int k = 0; k < ROWS * COLUMNS; k++) rising.cell[k] = 1 + k;
    sparse a = sparse_form(rising, 0), copy = sparse_form(rising, BY_ROWS);
    assert_in_range(count_call(&a, "equilibration", true, NULL).most_on_one_address, 1, BLOCKS);
    placed *there = place(home, &a, &copy);
    assert_ok(lpscale_scale_on_device(context, &there->arrays, "ruiz:3:0.1", NULL, NULL));
    collect(there, &a);
    assert_in_range(emulator_take_counts().most_on_one_address, 1, BLOCKS);
}

TEST(a_stopping_rule_waits_for_batches_of_passes)
{
    sparse a = lp_shaped(40);
    lpscale_report report = lpscale_empty_report();
    emulator_counts counts = count_call(&a, "ruiz:100:1e-9", true, &report);
    assert_true(report.converged && report.passes > 20 && counts.waits <= 6);
}

TEST(a_huge_lines_median_is_shared_by_many_blocks)
{
    sparse a = sparse_form(random_dense("one row", 1, 5 * 4096, 1, 3), BY_ROWS);
    emulator_counts mean = count_call(&a, "arithmetic", true, NULL),
                    median = count_call(&a, "lp1", true, NULL);
    assert_true(median.blocks - mean.blocks >= 8 * 5); /* one for each byte and chunk */
}

TEST(copies_larger_than_the_pinned_memory_arrive_whole)
{
    sparse a = lp_shaped(150001);
    const int32_t *rows = a.matrix.indices;
    int64_t *wide_rows = take(a.entries, sizeof *wide_rows);
    for (int64_t k = 0; k < a.entries; k++) wide_rows[k] = rows[k];
    a.matrix.indices = wide_rows;
    a.matrix.index_bytes = sizeof *wide_rows;
    double *r = take(a.matrix.rows, sizeof *r);
    for (int i = 0; i < a.matrix.rows; i++) r[i] = 1 + i;
    for (int threads = 1; threads <= 7; threads += 6) {
        scaling found = new_scaling(&a);
        lpscale_options options = {sizeof options, .threads = threads, .start_rows = r};
        assert_ok(lpscale_scale(context, &a.matrix, "none", &options, found.r, found.s,
                                found.values, NULL));
        for (int64_t k = 0; k < a.entries; k++)
            assert_number(found.values[k], a.matrix.values[k] * r[rows[k]], 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(extremes_need_few_launches_and_one_wait),
        cmocka_unit_test(a_matrix_on_the_device_stays_there_on_the_callers_stream),
        cmocka_unit_test(memory_is_bounded_and_can_be_given_back),
        cmocka_unit_test(a_call_does_little_work),
        cmocka_unit_test(passes_at_a_fixed_point_read_nothing_and_add_no_wait),
        cmocka_unit_test(ruiz_reads_fewer_entries_after_its_second_pass),
        cmocka_unit_test(the_vectors_of_a_program_add_no_wait),
        cmocka_unit_test(a_second_call_allocates_and_pins_nothing),
        cmocka_unit_test(a_block_touches_a_long_line_with_one_atomic),
        cmocka_unit_test(a_stopping_rule_waits_for_batches_of_passes),
        cmocka_unit_test(a_huge_lines_median_is_shared_by_many_blocks),
        cmocka_unit_test(copies_larger_than_the_pinned_memory_arrive_whole)};
    home = card_open(0);
    int failures = RUN_TESTS(tests);
    card_close();
    return failures;
}
