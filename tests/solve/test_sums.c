/* Sums in twice the precision of a double, against integers of 128 bits. */
#include "parts.h"

#include "solve/sum.h"

static int64_t random_integer(int bits)
{
    return (int64_t)ldexp(random_fraction() - 0.5, bits + 1);
}

TEST(products_of_90_bits_add_up_exactly)
{
    seed_random(1);
    for (int trial = 0; trial < 1000; trial++) {
        lps_sum sum = {0};
        __int128 exact = 0;
        for (int k = 0; k < 100; k++) {
            int64_t a = random_integer(45);
            int64_t b = random_integer(45);
            lps_add_product(&sum, (double)a, (double)b);
            exact += (__int128)a * b;
        }
        assert_true((__int128)sum.value + (__int128)sum.low == exact);
        assert_true(sum.value == (double)exact);
    }
}

TEST(cancellation_leaves_the_small_term_and_the_size_of_the_large_ones)
{
    lps_sum sum = {0};
    lps_add_product(&sum, 1e20, 1);
    lps_add_product(&sum, 3, 1);
    assert_number(lps_excess(sum, 1e20), 3, 0);
    lps_add_product(&sum, -1e20, 1);
    assert_number(sum.value, 3, 0);
    assert_number(sum.size, 2e20, 0);
}

TEST(a_multiple_of_a_sum_keeps_its_low_part)
{
    lps_sum sum = {0};
    lps_add_multiple(&sum, 3, (lps_sum){.value = 1, .low = 0x1p-80});
    assert_number(lps_excess(sum, 3), 0x3p-80, 0);
}

TEST(an_infinite_term_stays_infinite)
{
    lps_sum sum = {0};
    lps_add_product(&sum, 2, -INFINITY);
    lps_add_product(&sum, 0.1, 0.3);
    assert_true(sum.value == -INFINITY && sum.size == INFINITY);
}

int test_sums(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(products_of_90_bits_add_up_exactly),
        cmocka_unit_test(cancellation_leaves_the_small_term_and_the_size_of_the_large_ones),
        cmocka_unit_test(a_multiple_of_a_sum_keeps_its_low_part),
        cmocka_unit_test(an_infinite_term_stays_infinite)};
    return RUN_TESTS(tests);
}
