/* The CPU backend chooses among tallies and a transposed copy, packed lines and the stream, and
 * whole and shared lines. Whatever it chooses, an exact method has the same bits. */
#include "support/reference.h"

/* Many short columns, some long ones, a full row, and round-off in lines of each kind. The rows are
 * in units of their own, without which "auto" may leave the matrix as it is. */
static dense mixed_matrix(uint64_t seed)
{
    seed_random(seed);
    dense a = random_dense("mixed", 1200, 5000, 0.004, 3);
    for (int j = 0; j < a.columns; j++) CELL(a, 7, j) = 1 + random_fraction();
    for (int j = 0; j < a.columns; j += 900)
        for (int i = 0; i < a.rows; i += 1 + j / 900) CELL(a, i, j) = 1 + 99 * random_fraction();
    for (int i = 0; i < a.rows; i++) {
        double unit = pow(10, i % 7 - 3);
        for (int j = 0; j < a.columns; j++) CELL(a, i, j) *= unit;
    }
    for (int k = 0; seed % 2 && k < 40; k++)
        CELL(a, k % 3 ? random_below(a.rows) : 7, k % 4 ? random_below(a.columns) : 0) = 1e-22;
    return a;
}

TEST(exact_methods_have_the_same_bits_in_every_design)
{
    static const char *const methods[] = {"auto",         "curtis-reid:4:0",
                                          "jacobi-lp2:3", "geometric:8",
                                          "ruiz",         "lp2,geometric:7,lp1,lp2"};
    for (int trial = 0; trial < 4; trial++) {
        dense a = mixed_matrix((uint64_t)trial);
        uint8_t *fixed = take(a.rows + a.columns, 1);
        for (int k = 0; k < a.rows + a.columns; k++) fixed[k] = random_below(9) == 0;
        lpscale_options options = {sizeof options, trial == 3 ? fixed : NULL,
                                   trial >= 2 ? fixed + a.rows : NULL, .threads = 1};
        sparse forms[] = {sparse_form(a, 0), sparse_form(a, BY_ROWS | UNTIDY),
                          sparse_form(a, UNTIDY | WIDE_OFFSETS | WIDE_INDICES)};
        for (size_t m = 0; m < COUNT(methods); m++) {
            options.threads = 1;
            scaling expected = scale_with(context, forms, methods[m], &options);
            assert_memory_not_equal(expected.values, forms[0].matrix.values,
                                    sizeof(double) * (size_t)forms[0].entries);
            assert_int_equal(expected.report.ignored_entries > 0, m == 0 && trial % 2);
            for (size_t k = 0; k < 2 * COUNT(forms); k++) {
                options.threads = k % 2 ? 64 : 2;
                scaling found = scale_with(context, &forms[k / 2], methods[m], &options);
                assert_same_factors(methods[m], &forms[k / 2].matrix, found, expected, 0);
                assert_int_equal(found.report.ignored_entries, expected.report.ignored_entries);
            }
        }
        forget_memory();
    }
}

/* In multiples of 2^-38, the row's logarithms add up to 2^64. */
TEST(a_sum_of_logarithms_may_outgrow_a_tally)
{
    dense a = empty_dense("wide", 2, 1 << 17);
    for (int j = 0; j < a.columns; j++) CELL(a, 0, j) = 0x1p512, CELL(a, 1, j) = 0x1p-3;
    sparse by_columns = sparse_form(a, 0);
    scaling found = scale_with(context, &by_columns, "lp2:2", NULL);
    assert_close("the rows' factors", found.r, (double[]){0x1p-512, 0x1p3}, 2, 0);
    assert_number(found.s[a.columns - 1], 1, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_methods_have_the_same_bits_in_every_design),
        cmocka_unit_test(a_sum_of_logarithms_may_outgrow_a_tally)};
    return RUN_BACKEND_TESTS(tests);
}
