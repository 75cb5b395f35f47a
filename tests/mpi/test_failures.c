/* What goes wrong on the last rank alone reaches all, and changes no value. */
#include "blocks.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef FAILS_ALLOCATIONS
#include <dlfcn.h>

static long until_failure;

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */
void *__libc_calloc(size_t count, size_t size);

/* Only lpscale's own calls fail, since MPI does not survive that. */
LPSCALE_API void *calloc(size_t count, size_t size)
{
    Dl_info caller;
    bool fails = until_failure > 0 && dladdr(__builtin_return_address(0), &caller) &&
                 strstr(caller.dli_fname, "liblpscale") && --until_failure == 0;
    return fails ? NULL : __libc_calloc(count, size);
}
/* NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */
#endif

static bool is_last(void)
{
    return rank == ranks - 1;
}

/* Twelve rows of six entries. */
static share *usual_share(void)
{
    seed_random(1);
    sparse whole = sparse_form(random_dense("full", 12, 6, 1, 3), BY_ROWS);
    return share_of(&whole, EVEN);
}

static void assert_all_fail(share *own, const char *method, lpscale_options options,
                            lpscale_status status, const char *text)
{
    size_t bytes = (size_t)own->local.entries * sizeof(double);
    void *before = memcpy(take((int64_t)bytes, 1), own->found.values, bytes);
    char message[256];
    snprintf(message, sizeof message, "rank %d: %s", ranks - 1, text);
    assert_fails(scale_share(own, method, options), status, message);
    assert_memory_equal(own->found.values, before, bytes);
}

TEST(bad_entries_are_named_by_their_global_place)
{
    share *own = usual_share();
    int64_t last = own->local.entries - 1;
    if (is_last()) own->found.values[last] = NAN;
    assert_all_fail(own, "auto", (lpscale_options){0}, LPSCALE_ERROR_MATRIX,
                    "the entry in row 11, column 5 is NaN");
    if (is_last()) ((int32_t *)own->local.matrix.indices)[last] = 6;
    assert_all_fail(own, "lp1", (lpscale_options){0}, LPSCALE_ERROR_MATRIX,
                    "the entry in row 11, column 6 lies outside");
    own = usual_share();
    for (int k = 0; is_last() && k < 6; k++) own->found.values[last - k] = 1e-320;
    assert_fails(scale_share(own, "equilibration", (lpscale_options){0}), LPSCALE_ERROR_RANGE,
                 "does not fit in a double");
    own = usual_share();
    if (is_last()) own->found.values[last] = 1e-300, own->found.values[last - 1] = 1e300;
    assert_all_fail(own, "equilibration", (lpscale_options){0}, LPSCALE_ERROR_RANGE,
                    "the entry in row 11, column 5 would become zero");
}

TEST(mismatched_arguments_are_named)
{
    share *own = usual_share();
    assert_all_fail(own, is_last() ? "geometric:2" : "geometric", (lpscale_options){0},
                    LPSCALE_ERROR_ARGUMENT, "its method differs");
    assert_all_fail(own, is_last() ? "nope" : "geometric", (lpscale_options){0},
                    LPSCALE_ERROR_METHOD, "unknown method");
    assert_all_fail(own, NULL, (lpscale_options){.max_factor = is_last() * 8},
                    LPSCALE_ERROR_ARGUMENT, "its pair of limits differs");
    assert_all_fail(own, NULL,
                    (lpscale_options){.start_rows = (double[]){1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0}},
                    LPSCALE_ERROR_ARGUMENT, "the starting factor of row 11");
    own->local.matrix.columns += is_last();
    assert_all_fail(own, NULL, (lpscale_options){0}, LPSCALE_ERROR_ARGUMENT,
                    "its global dimension differs");
    own->block.wanted_count += is_last() * 9;
    assert_all_fail(own, NULL, (lpscale_options){0}, LPSCALE_ERROR_ARGUMENT, "it wants");
    own = usual_share();
    assert_int_equal(lpscale_mpi_scale(is_last() ? NULL : context, MPI_COMM_WORLD, &own->block,
                                       NULL, NULL, own->found.r, own->found.s, NULL, NULL),
                     LPSCALE_ERROR_MEMORY);
}

static int cancel_late(void *unused, const char *task, double fraction)
{
    (void)unused, (void)task;
    return fraction >= 0.75;
}

TEST(one_rank_can_cancel)
{
    if (is_last()) lpscale_on_progress(context, cancel_late, NULL);
    assert_all_fail(usual_share(), "geometric:4", (lpscale_options){0}, LPSCALE_ERROR_CANCELLED,
                    "cancelled");
    lpscale_on_progress(context, NULL, NULL);
}

#ifdef FAILS_ALLOCATIONS
TEST(each_allocation_may_fail)
{
    long nth = 0;
    for (lpscale_status status = LPSCALE_ERROR_MEMORY; status != LPSCALE_OK;) {
        share *own = usual_share();
        until_failure = is_last() * ++nth;
        status = scale_share(own, "auto", (lpscale_options){.fixed_columns = (uint8_t[6]){1}});
        until_failure = 0;
        if (status == LPSCALE_OK) break;
        assert_fails(status, LPSCALE_ERROR_MEMORY, "out of memory");
        assert_close("values", own->found.values, usual_share()->found.values, own->local.entries,
                     0);
    }
    assert_true(nth > 40);
}
#endif

static bool fails_to_duplicate, is_in_another_thread;

/* The standard's profiling interface lets a program stand in for any call. */
LPSCALE_API int MPI_Is_thread_main(int *flag)
{
    *flag = !is_in_another_thread;
    return MPI_SUCCESS;
}

TEST(a_call_from_another_thread_leaves_no_rank_waiting)
{
    is_in_another_thread = is_last();
    assert_all_fail(usual_share(), "equilibration", (lpscale_options){0}, LPSCALE_ERROR_ARGUMENT,
                    "a call from a thread");
    is_in_another_thread = false;
}

LPSCALE_API int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *newcomm)
{
    return fails_to_duplicate ? MPI_ERR_OTHER : PMPI_Comm_dup(comm, newcomm);
}

TEST(a_failed_copy_of_the_communicator_is_an_error)
{
    const int32_t offsets[] = {0, 1}, indices[] = {0};
    double value = 4, r, s;
    lpscale_matrix a = lpscale_csr(1, 1, offsets, indices, &value);
    lpscale_block block = {sizeof block, &a, 0, 1};
    fails_to_duplicate = true;
    lpscale_status status = lpscale_mpi_scale(context, MPI_COMM_SELF, &block, "equilibration", NULL,
                                              &r, &s, &value, NULL);
    fails_to_duplicate = false;
    assert_true(status == LPSCALE_ERROR_MEMORY && value == 4);
    assert_non_null(strstr(lpscale_message(context), "MPI_Comm_dup"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_entries_are_named_by_their_global_place),
        cmocka_unit_test(mismatched_arguments_are_named),
        cmocka_unit_test(one_rank_can_cancel),
        cmocka_unit_test(a_call_from_another_thread_leaves_no_rank_waiting),
        cmocka_unit_test(a_failed_copy_of_the_communicator_is_an_error),
#ifdef FAILS_ALLOCATIONS
        cmocka_unit_test(each_allocation_may_fail)
#endif
    };
    setenv("LPSCALE_BACKEND", "cpu", true);
    start_ranks();
    return end_ranks(RUN_TESTS(tests));
}
