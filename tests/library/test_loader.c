/* Choosing a backend, and plugins that are missing or flawed. */
#include "support/samples.h"

#include <unistd.h>

static const char *current(void)
{
    return lpscale_current_device(context)->backend;
}

TEST(the_variable_chooses_unless_an_argument_does)
{
    assert_null(lpscale_current_device(context));
    unsetenv("LPSCALE_BACKEND");
    assert_ok(lpscale_use_backend(context, NULL));
    assert_string_equal(current(), "cpu");
    setenv("LPSCALE_BACKEND", "cpuu", true);
    assert_fails(lpscale_use_backend(context, NULL), LPSCALE_ERROR_ARGUMENT,
                 "unknown backend 'cpuu'; the backends are cpu, ");
    assert_ok(lpscale_use_backend(context, "CPU:0"));
    assert_fails(lpscale_use_backend(context, "cpu:1"), LPSCALE_ERROR_BACKEND, "no device 1");
    assert_fails(lpscale_use_backend(context, "cpu:x"), LPSCALE_ERROR_ARGUMENT, "not a device");
    assert_string_equal(current(), "cpu");
}

TEST(flawed_plugins_are_refused_with_path_and_reason)
{
    static const char *const cases[][2] = {
        {"future", FLAWED_FOLDER "/lpscale-future.so: it has plugin version 2"},
        {"hollow", "table of functions is incomplete"},
        {"mute", "does not export lpscale_backend_entry"}};
    setenv("LPSCALE_PLUGIN_PATH", "/no/such/folder:" FLAWED_FOLDER, true);
    for (size_t k = 0; k < COUNT(cases); k++) {
        assert_fails(lpscale_use_backend(context, cases[k][0]), LPSCALE_ERROR_BACKEND, cases[k][1]);
        assert_contains(lpscale_message(context), "tried /no/such/folder/lpscale-");
    }
    assert_ok(lpscale_use_backend(context, "future,hollow,cpu"));
    assert_string_equal(current(), "cpu");
}

TEST(what_a_plugin_of_another_release_lacks_runs_on_the_host)
{
    static const char *const methods[] = {"auto", "ruiz:limit=2", "pock-chambolle:alpha=2", "ruiz"};
    sparse a = sparse_form(random_dense("usual", 20, 30, 0.3, 3), 0);
    setenv("LPSCALE_PLUGIN_PATH", FLAWED_FOLDER, true);
    for (size_t m = 0; m < COUNT(methods); m++) {
        assert_ok(lpscale_use_backend(context, "cpu"));
        scaling expected = scale_with(context, &a, methods[m], NULL);
        assert_ok(lpscale_use_backend(context, "other"));
        assert_same_factors(methods[m], &a.matrix, scale_with(context, &a, methods[m], NULL),
                            expected, 0);
    }
}

TEST(a_broken_plugin_is_not_passed_over)
{
    const char *path = write_scratch("lpscale-cpu.so", "not a shared object");
    setenv("LPSCALE_PLUGIN_PATH", scratch_path(""), true);
    assert_fails(lpscale_use_backend(context, "cpu"), LPSCALE_ERROR_BACKEND, strrchr(path, '/'));
}

TEST(the_working_directory_is_never_searched)
{
    write_scratch("lpscale-cpu.so", "not a shared object");
    assert_int_equal(chdir(scratch_path("")), 0);
    setenv("LPSCALE_PLUGIN_PATH", "::", true);
    assert_ok(lpscale_use_backend(context, "cpu"));
}

TEST(an_unknown_cpu_path_is_refused)
{
    setenv("LPSCALE_CPU_PATH", "sse9", true);
    assert_fails(lpscale_use_backend(context, "cpu"), LPSCALE_ERROR_BACKEND,
                 "LPSCALE_CPU_PATH is 'sse9'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_variable_chooses_unless_an_argument_does),
        cmocka_unit_test(flawed_plugins_are_refused_with_path_and_reason),
        cmocka_unit_test(what_a_plugin_of_another_release_lacks_runs_on_the_host),
        cmocka_unit_test(a_broken_plugin_is_not_passed_over),
        cmocka_unit_test(the_working_directory_is_never_searched),
        cmocka_unit_test(an_unknown_cpu_path_is_refused)};
    return RUN_TESTS(tests);
}
