/* More than 2^31 entries. The same few pages are mapped again and again, so little memory
 * is used. */
#include "support/check.h"

#include <sys/mman.h>
#include <unistd.h>

enum { LENGTH = 1 << 20, COLUMNS = (1 << 11) + 2, ROWS = 1024 };

/* Each column shows the same block, but for the last, which has one of its own. */
static void *repeated(size_t item_size)
{
    size_t block = LENGTH * item_size;
    int file = memfd_create("column", 0);
    char *start =
        mmap(NULL, block * COLUMNS, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (file < 0 || ftruncate(file, (off_t)(2 * block)) != 0 || start == MAP_FAILED)
        fail_test("cannot reserve the addresses");
    for (size_t j = 0; j < COLUMNS; j++)
        if (mmap(start + j * block, block, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file,
                 j == COLUMNS - 1 ? (off_t)block : 0) == MAP_FAILED)
            fail_test("cannot map column %zu", j);
    close(file);
    return start;
}

TEST(entries_past_two_to_the_31_count)
{
    static int64_t offsets[COLUMNS + 1];
    static double r[ROWS], s[COLUMNS];
    int32_t *indices = repeated(sizeof *indices);
    double *values = repeated(sizeof *values);
    for (int64_t j = 0; j <= COLUMNS; j++) offsets[j] = j * LENGTH;
    int64_t last = offsets[COLUMNS - 1];
    assert_true(last > INT32_MAX);
    for (int k = 0; k < LENGTH; k++) {
        indices[k] = indices[last + k] = k % ROWS;
        values[k] = 2;
        values[last + k] = 8 + k % ROWS;
    }
    lpscale_matrix a = lpscale_sparse(LPSCALE_CSC, ROWS, COLUMNS, offsets, 8, indices, 4, values);
    assert_ok(lpscale_use_backend(context, "cpu"));
    assert_ok(lpscale_scale(context, &a, "equilibration", NULL, r, s, NULL, NULL));
    for (int i = 0; i < ROWS; i++) assert_number(r[i], 1.0 / (8 + i), 0);
    for (int j = 0; j < COLUMNS; j++) assert_number(s[j], j < COLUMNS - 1 ? 4 : 1, 1e-15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(entries_past_two_to_the_31_count)};
    return RUN_TESTS(tests);
}
