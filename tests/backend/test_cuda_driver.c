/* How the CUDA plugin treats the driver, seen from inside the emulated one. */
#include "cuda-emulator/controls.h"
#include "support/samples.h"

static sparse small_matrix(void)
{
    seed_random(1);
    return sparse_form(random_dense("small", 5, 7, 0.6, 3), 0);
}

/* Failures while giving things back, or while waiting to, have nobody to be reported to. */
static bool may_pass_unnoticed(const char *call)
{
    static const char *const calls[] = {
        "cuCtxP",          "cuMemFree",           "cuModuleUnload",
        "cuStreamDestroy", "cuStreamSynchronize", "cuDevicePrimaryCtxRelease"};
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
    long copied[2][2];
    assert_ok(lpscale_use_backend(context, "cuda"));
    for (int k = 0; k < 2; k++) {
        long before[] = {emulator_bytes_copied(false), emulator_bytes_copied(true)};
        assert_ok(lpscale_scale(context, &a.matrix, k ? "geometric:9,lp1,pow2" : "geometric", NULL,
                                found.r, found.s, found.values, NULL));
        for (int way = 0; way < 2; way++) copied[k][way] = emulator_bytes_copied(way) - before[way];
    }
    assert_true(copied[0][true] >= 12 * a.entries);
    assert_memory_equal(copied[0], copied[1], sizeof copied[0]);
}

TEST(a_full_device_is_an_error_and_then_usable)
{
    sparse a = small_matrix(), large = sparse_form(random_dense("large", 40, 60, 0.5, 3), 0);
    scaling found = new_scaling(&large);
    assert_ok(lpscale_use_backend(context, "cuda"));
    setenv("LPSCALE_EMULATOR_MEMORY", "20000", true);
    assert_fails(
        lpscale_scale(context, &large.matrix, "geometric", NULL, found.r, found.s, NULL, NULL),
        LPSCALE_ERROR_MEMORY, "the device is out of memory");
    scale_with(context, &a, "geometric", NULL);
    unsetenv("LPSCALE_EMULATOR_MEMORY");
}

TEST(devices_are_chosen_by_number_and_by_auto)
{
    setenv("LPSCALE_EMULATOR_DEVICES", "2", true);
    assert_ok(lpscale_use_backend(context, "cuda:1"));
    assert_contains(lpscale_current_device(context)->name, "device 1");
    assert_fails(lpscale_use_backend(context, "cuda:2"), LPSCALE_ERROR_BACKEND, "no device 2");
    assert_ok(lpscale_use_backend(context, "auto"));
    assert_string_equal(lpscale_current_device(context)->backend, "cuda");
    setenv("LPSCALE_EMULATOR_DEVICES", "0", true);
    assert_fails(lpscale_use_backend(context, "cuda"), LPSCALE_ERROR_BACKEND, "finds no GPU");
    assert_ok(lpscale_use_backend(context, "cuda,cpu"));
    assert_string_equal(lpscale_current_device(context)->backend, "cpu");
    unsetenv("LPSCALE_EMULATOR_DEVICES");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_driver_call_may_fail),
        cmocka_unit_test(the_matrix_crosses_once_however_many_passes),
        cmocka_unit_test(a_full_device_is_an_error_and_then_usable),
        cmocka_unit_test(devices_are_chosen_by_number_and_by_auto)};
    return RUN_TESTS(tests);
}
