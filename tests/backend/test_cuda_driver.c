/* How the CUDA plugin treats the driver, seen from inside the emulated one. */
#include "cuda-emulator/controls.h"
#include "support/on_card.h"
#include <stdio.h>

static sparse small_matrix(void)
{
    seed_random(1);
    return sparse_form(random_dense("small", 5, 7, 0.6, 3), 0);
}

/* Failures while giving things back, or while waiting to, have nobody to be reported to. */
static bool may_pass_unnoticed(const char *call)
{
    static const char *const calls[] = {
        "cuCtxP",         "cuMemFree",           "cuModuleUnload",           "cuStreamDestroy",
        "cuEventDestroy", "cuStreamSynchronize", "cuDevicePrimaryCtxRelease"};
    for (size_t k = 0; k < COUNT(calls); k++)
        if (strncmp(call, calls[k], strlen(calls[k])) == 0) return true;
    return false;
}

TEST(each_driver_call_may_fail)
{
    const char *method = "geometric:2:0.1,lp1,pow2", *call = "";
    sparse a = small_matrix();
    assert_ok(lpscale_use_backend(context, "cpu"));
    scaling expected = scale_with(context, &a, method, NULL), found = new_scaling(&a);
    long nth = 0;
    while (call) {
        lpscale_context *scaler = lpscale_create();
        emulator_fail_call(++nth);
        lpscale_status status = lpscale_use_backend(scaler, "cuda:0");
        if (status == LPSCALE_OK)
            status = lpscale_scale(scaler, &a.matrix, method, NULL, found.r, found.s, found.values,
                                   NULL);
        if (status == LPSCALE_OK)
            assert_close("values", found.values, expected.values, a.entries, 0);
        else
            assert_contains(lpscale_message(scaler), "an emulated failure (CUDA error 999 in cu");
        lpscale_destroy(scaler);
        call = emulator_fail_call(0);
        if (call && status == LPSCALE_OK && !may_pass_unnoticed(call))
            fail_test("the failure of %s was ignored", call);
        if (emulator_live_objects())
            fail_test("a leak after the failure of call %ld, %s", nth, call ? call : "none");
    }
    assert_true(nth > 100);
}

TEST(the_matrix_crosses_once_however_many_passes)
{
    sparse a = small_matrix();
    scaling found = new_scaling(&a);
    emulator_counts copied[2];
    assert_ok(lpscale_use_backend(context, "cuda"));
    for (int k = 0; k < 2; k++) {
        emulator_take_counts();
        assert_ok(lpscale_scale(context, &a.matrix, k ? "geometric:9,lp1,pow2" : "lp1", NULL,
                                found.r, found.s, found.values, NULL));
        copied[k] = emulator_take_counts();
    }
    assert_true(copied[0].bytes_to_device >= 12 * a.entries);
    long count_of_passes = 2 * sizeof(uint32_t); /* which a stage sets back to 0 */
    assert_int_equal(copied[0].bytes_to_device + count_of_passes, copied[1].bytes_to_device);
    assert_int_equal(copied[0].bytes_to_host, copied[1].bytes_to_host);
}

TEST(stale_buffers_do_not_crowd_out_a_matrix_that_fits)
{
    sparse a = sparse_form(random_dense("large", 40, 60, 0.5, 3), 0);
    char limit[32];
    assert_ok(lpscale_use_backend(context, "cuda"));
    snprintf(limit, sizeof limit, "%d",
             (int)scale_with(context, &a, "geometric", NULL).report.workspace_bytes);
    scale_with(context, &a, "lp1", NULL);
    setenv("LPSCALE_EMULATOR_MEMORY", limit, true);
    scale_with(context, &a, "geometric", NULL);
    unsetenv("LPSCALE_EMULATOR_MEMORY");
}

TEST(an_old_card_or_driver_is_not_available)
{
    setenv("LPSCALE_EMULATOR_GENERATION", "30", true);
    assert_fails(lpscale_use_backend(context, "cuda"), LPSCALE_ERROR_BACKEND,
                 "capability is 3.0, which CUDA");
    assert_contains(lpscale_message(context), "older toolkit");
    setenv("LPSCALE_EMULATOR_GENERATION", "250", true);
    assert_ok(lpscale_use_backend(context, "cuda"));
    unsetenv("LPSCALE_EMULATOR_GENERATION");
    setenv("LPSCALE_EMULATOR_DRIVER", "10020", true);
    assert_fails(lpscale_use_backend(context, "cuda"), LPSCALE_ERROR_BACKEND,
                 "driver runs CUDA 10.2, and the plugin needs");
    unsetenv("LPSCALE_EMULATOR_DRIVER");
}

TEST(the_callers_device_is_used)
{
    sparse a = small_matrix();
    setenv("LPSCALE_EMULATOR_DEVICES", "2", true);
    assert_ok(lpscale_use_backend(context, "cuda"));
    for (int index = 1; index >= 0; index--) {
        placed *there = place(card_open(index), &a, NULL);
        scaling expected = scale_with(context, &a, "ruiz", NULL);
        assert_int_equal(lpscale_current_device(context)->index, index);
        assert_ok(lpscale_scale_on_device(context, &there->arrays, "ruiz", NULL, NULL));
        lpscale_device_matrix partly_on_host = there->arrays;
        partly_on_host.r = expected.r;
        assert_fails(lpscale_scale_on_device(context, &partly_on_host, "ruiz", NULL, NULL),
                     LPSCALE_ERROR_ARGUMENT, "not in the memory");
        assert_close("values", collect(there, &a).values, expected.values, a.entries, 0);
        card_close();
    }
    unsetenv("LPSCALE_EMULATOR_DEVICES");
}

TEST(a_full_device_is_an_error_and_then_usable)
{
    sparse a = small_matrix(), large = sparse_form(random_dense("large", 40, 60, 0.5, 3), 0);
    scaling found = new_scaling(&large);
    assert_ok(lpscale_use_backend(context, "cuda"));
    setenv("LPSCALE_EMULATOR_MEMORY", "9000", true);
    assert_fails(
        lpscale_scale(context, &large.matrix, "geometric", NULL, found.r, found.s, NULL, NULL),
        LPSCALE_ERROR_MEMORY, "the device is out of memory");
    scale_with(context, &a, "geometric", NULL);
    unsetenv("LPSCALE_EMULATOR_MEMORY");
}

TEST(a_context_outlives_a_reset_of_its_device)
{
    sparse a = small_matrix();
    assert_ok(lpscale_use_backend(context, "cuda"));
    scaling before = scale_with(context, &a, "lp1", NULL);
    emulator_reset(NULL);

    /* While the device cannot be opened again, each call says so. */
    scaling after = new_scaling(&a);
    emulator_fail_call(1);
    assert_fails(lpscale_scale(context, &a.matrix, "lp1", NULL, after.r, after.s, NULL, NULL),
                 LPSCALE_ERROR_DEVICE, "an emulated failure");
    emulator_fail_call(0);

    after = scale_with(context, &a, "lp1", NULL);
    assert_close("values", after.values, before.values, a.entries, 0);
    assert_ok(lpscale_use_backend(context, "cpu"));
}

TEST(devices_are_chosen_by_number)
{
    setenv("LPSCALE_EMULATOR_DEVICES", "2", true);
    assert_ok(lpscale_use_backend(context, "cuda:1"));
    assert_contains(lpscale_current_device(context)->name, "device 1");
    assert_fails(lpscale_use_backend(context, "cuda:2"), LPSCALE_ERROR_BACKEND, "no device 2");
    setenv("LPSCALE_EMULATOR_DEVICES", "0", true);
    assert_fails(lpscale_use_backend(context, "cuda"), LPSCALE_ERROR_BACKEND, "finds no GPU");
    assert_ok(lpscale_use_backend(context, "cuda,cpu"));
    assert_string_equal(lpscale_current_device(context)->backend, "cpu");
    unsetenv("LPSCALE_EMULATOR_DEVICES");
}

/* A column of ones, which is at a fixed point from the start. */
static const char *backend_for(int32_t entries, const char *method, int threads)
{
    int32_t offsets[] = {0, entries}, *rows = take(entries, sizeof *rows);
    double *values = take(entries, sizeof *values), r, s;
    for (int32_t k = 0; k < entries; k++) values[k] = 1;
    lpscale_matrix a = lpscale_csc(1, 1, offsets, rows, values);
    lpscale_options options = {sizeof options, .threads = threads};
    assert_ok(lpscale_scale(context, &a, method, &options, &r, &s, NULL, NULL));
    return lpscale_current_device(context)->backend;
}

TEST(auto_takes_a_gpu_only_where_the_copy_pays)
{
    assert_ok(lpscale_use_backend(context, "auto"));
    long objects = emulator_live_objects();
    assert_string_equal(backend_for(83, "ruiz", 1), "cpu");
    assert_string_equal(backend_for(1000000, "equilibration", 1), "cpu");
    assert_string_equal(backend_for(1000000, "geometric:4", 4), "cpu");
    assert_int_equal(emulator_live_objects(), objects);
    assert_string_equal(backend_for(1000000, "geometric:4", 2), "cuda");
    assert_string_equal(backend_for(83, "ruiz", 1), "cpu");
    assert_string_equal(backend_for(1000000, "ruiz", 64), "cuda");

    setenv("LPSCALE_EMULATOR_DEVICES", "0", true);
    setenv("OCL_ICD_VENDORS", scratch_path("none"), true);
    assert_ok(lpscale_use_backend(context, "auto"));
    assert_string_equal(backend_for(1000000, "ruiz", 1), "cpu");
    unsetenv("LPSCALE_EMULATOR_DEVICES");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_driver_call_may_fail),
        cmocka_unit_test(the_matrix_crosses_once_however_many_passes),
        cmocka_unit_test(a_full_device_is_an_error_and_then_usable),
        cmocka_unit_test(stale_buffers_do_not_crowd_out_a_matrix_that_fits),
        cmocka_unit_test(an_old_card_or_driver_is_not_available),
        cmocka_unit_test(a_context_outlives_a_reset_of_its_device),
        cmocka_unit_test(devices_are_chosen_by_number),
        cmocka_unit_test(auto_takes_a_gpu_only_where_the_copy_pays),
        cmocka_unit_test(the_callers_device_is_used)};
    return RUN_TESTS(tests);
}
