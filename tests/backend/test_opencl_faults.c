/* How the OpenCL plugin takes failures. This program defines some OpenCL calls itself, so that the
 * plugin reaches the real driver through them. */
#include "support/samples.h"

#define CL_TARGET_OPENCL_VERSION 120
#pragma GCC visibility push(default)
#include <CL/cl.h>
#pragma GCC visibility pop
#include <dlfcn.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static struct {
    long calls_until_failure, live_objects;
    bool has_failed, lacks_doubles, lacks_atomics, breaks_source;
    int sources_built;
    cl_ulong largest_buffer;
} driver;

#define REAL(call) ((__typeof__(call) *)dlsym(RTLD_NEXT, #call))

static bool is_failing(void)
{
    return driver.calls_until_failure && --driver.calls_until_failure == 0 &&
           (driver.has_failed = true);
}

#define CREATE(call, ...)                                \
    (is_failing() ? (*error = CL_OUT_OF_RESOURCES, NULL) \
                  : (driver.live_objects++, REAL(call)(__VA_ARGS__, error)))
#define FORWARD(call, ...) (is_failing() ? CL_OUT_OF_RESOURCES : REAL(call)(__VA_ARGS__))
#define COUNT_RELEASE(call, type)  \
    cl_int call(type object)       \
    {                              \
        driver.live_objects--;     \
        return REAL(call)(object); \
    }

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
COUNT_RELEASE(clReleaseContext, cl_context)
COUNT_RELEASE(clReleaseCommandQueue, cl_command_queue)
COUNT_RELEASE(clReleaseProgram, cl_program)
COUNT_RELEASE(clReleaseKernel, cl_kernel)
COUNT_RELEASE(clReleaseMemObject, cl_mem)

cl_context clCreateContext(const cl_context_properties *properties, cl_uint count,
                           const cl_device_id *ids,
                           void (*notify)(const char *, const void *, size_t, void *), void *data,
                           cl_int *error)
{
    return CREATE(clCreateContext, properties, count, ids, notify, data);
}

cl_command_queue clCreateCommandQueue(cl_context owner, cl_device_id id,
                                      cl_command_queue_properties properties, cl_int *error)
{
    return CREATE(clCreateCommandQueue, owner, id, properties);
}

cl_program clCreateProgramWithSource(cl_context owner, cl_uint count, const char **sources,
                                     const size_t *lengths, cl_int *error)
{
    driver.sources_built++;
    const char *broken = "__kernel void k(void) { no_such_name; }";
    return CREATE(clCreateProgramWithSource, owner, count, driver.breaks_source ? &broken : sources,
                  lengths);
}

cl_program clCreateProgramWithBinary(cl_context owner, cl_uint count, const cl_device_id *ids,
                                     const size_t *lengths, const unsigned char **binaries,
                                     cl_int *results, cl_int *error)
{
    return CREATE(clCreateProgramWithBinary, owner, count, ids, lengths, binaries, results);
}

cl_kernel clCreateKernel(cl_program program, const char *name, cl_int *error)
{
    return CREATE(clCreateKernel, program, name);
}

cl_mem clCreateBuffer(cl_context owner, cl_mem_flags flags, size_t size, void *host, cl_int *error)
{
    return CREATE(clCreateBuffer, owner, flags, size, host);
}

cl_mem clCreateSubBuffer(cl_mem whole, cl_mem_flags flags, cl_buffer_create_type type,
                         const void *region, cl_int *error)
{
    return CREATE(clCreateSubBuffer, whole, flags, type, region);
}

cl_int clEnqueueWriteBuffer(cl_command_queue queue, cl_mem to, cl_bool waits, size_t offset,
                            size_t size, const void *from, cl_uint count, const cl_event *events,
                            cl_event *event)
{
    return FORWARD(clEnqueueWriteBuffer, queue, to, waits, offset, size, from, count, events,
                   event);
}

cl_int clEnqueueReadBuffer(cl_command_queue queue, cl_mem from, cl_bool waits, size_t offset,
                           size_t size, void *to, cl_uint count, const cl_event *events,
                           cl_event *event)
{
    return FORWARD(clEnqueueReadBuffer, queue, from, waits, offset, size, to, count, events, event);
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                              const size_t *offset, const size_t *threads, const size_t *group,
                              cl_uint count, const cl_event *events, cl_event *event)
{
    assert_true(*threads > 0); /* which OpenCL 1.2 demands, though PoCL does not */
    return FORWARD(clEnqueueNDRangeKernel, queue, kernel, dimensions, offset, threads, group, count,
                   events, event);
}

cl_int clGetDeviceInfo(cl_device_id id, cl_device_info question, size_t size, void *answer,
                       size_t *used)
{
    cl_int result = REAL(clGetDeviceInfo)(id, question, size, answer, used);
    if (answer && question == CL_DEVICE_DOUBLE_FP_CONFIG && driver.lacks_doubles)
        memset(answer, 0, size);
    if (answer && question == CL_DEVICE_EXTENSIONS && driver.lacks_atomics) memset(answer, 0, size);
    if (answer && question == CL_DEVICE_MAX_MEM_ALLOC_SIZE && driver.largest_buffer)
        *(cl_ulong *)answer = driver.largest_buffer;
    return result;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static void assert_nothing_is_left(void)
{
    assert_ok(lpscale_use_backend(context, "cpu"));
    assert_int_equal(driver.live_objects, 0);
    memset(&driver, 0, sizeof driver);
}

TEST(a_device_without_doubles_is_refused)
{
    driver.lacks_doubles = true;
    assert_fails(lpscale_use_backend(context, "opencl"), LPSCALE_ERROR_BACKEND,
                 "no double precision");
    assert_nothing_is_left();
}

TEST(a_failed_build_shows_its_log)
{
    driver.breaks_source = true;
    assert_fails(lpscale_use_backend(context, "opencl:0"), LPSCALE_ERROR_BACKEND, "no_such_name");
    assert_nothing_is_left();
}

TEST(a_device_without_wide_atomics_gives_the_same_bits)
{
    sparse a = sparse_form(random_dense("usual", 40, 60, 0.5, 3), 0);
    scaling expected = scale_with(context, &a, "geometric:2,ruiz", NULL);
    driver.lacks_atomics = true;
    assert_ok(lpscale_use_backend(context, "opencl:0"));
    assert_close("values", scale_with(context, &a, "geometric:2,ruiz", NULL).values,
                 expected.values, a.entries, 0);
    assert_nothing_is_left();
}

static int sources_built_with_cache(const char *folder)
{
    sparse a = sparse_form(random_dense("small", 4, 6, 1, 3), 0);
    setenv("LPSCALE_CACHE", folder, true);
    assert_ok(lpscale_use_backend(context, "opencl:0"));
    setenv("LPSCALE_CACHE", "", true);
    scale_with(context, &a, "equilibration", NULL);
    int count = driver.sources_built;
    assert_nothing_is_left();
    return count;
}

TEST(kernels_are_cached_and_a_bad_cache_is_harmless)
{
    const char *folder = scratch_path("new/cache");
    assert_int_equal(sources_built_with_cache(folder), 1);
    assert_int_equal(sources_built_with_cache(folder), 0);
    glob_t found;
    assert_int_equal(glob(scratch_path("new/cache/*"), 0, NULL, &found), 0);
    FILE *file = fopen(found.gl_pathv[0], "r+");
    assert_true(file && fseek(file, 100, SEEK_SET) == 0 && fputs("damage", file) >= 0 &&
                fclose(file) == 0);
    assert_int_equal(sources_built_with_cache(folder), 1);
    assert_int_equal(sources_built_with_cache(folder), 0);
    assert_int_equal(chmod(found.gl_pathv[0], 0666), 0);
    assert_int_equal(sources_built_with_cache(folder), 1);
    globfree(&found);
    assert_int_equal(sources_built_with_cache("/proc/no/such/folder"), 1);
}

TEST(a_matrix_may_be_too_large)
{
    sparse large = sparse_form(random_dense("large", 40, 60, 0.5, 3), 0),
           small = sparse_form(random_dense("small", 4, 6, 1, 3), 0);
    scaling found = new_scaling(&large);
    driver.largest_buffer = 5000;
    assert_ok(lpscale_use_backend(context, "opencl:0"));
    assert_fails(lpscale_scale(context, &large.matrix, "lp1", NULL, found.r, found.s, NULL, NULL),
                 LPSCALE_ERROR_MEMORY, "too large for the device");
    scale_with(context, &small, "lp1", NULL);
    assert_nothing_is_left();
}

TEST(opening_may_fail_at_each_kind_of_object)
{
    for (long nth = 1; nth <= 5; nth++) {
        driver.calls_until_failure = nth;
        assert_fails(lpscale_use_backend(context, "opencl:0"), LPSCALE_ERROR_BACKEND,
                     "OpenCL error -5");
        assert_nothing_is_left();
    }
}

TEST(scaling_may_fail_at_each_call)
{
    const char *method = "geometric:2:0.1,lp1,pow2";
    sparse a = sparse_form(random_dense("small", 5, 7, 0.6, 3), 0);
    scaling expected = scale_with(context, &a, method, NULL), found = new_scaling(&a);
    assert_ok(lpscale_use_backend(context, "opencl:0"));
    /* Buffers outlive a failure: the first round allocates them, and the second meets all else. */
    for (int round = 0; round < 2; round++) {
        long nth = 0;
        do {
            driver.calls_until_failure = ++nth;
            driver.has_failed = false;
            lpscale_status status = lpscale_scale(context, &a.matrix, method, NULL, found.r,
                                                  found.s, found.values, NULL);
            if (driver.has_failed)
                assert_fails(status, LPSCALE_ERROR_DEVICE, "OpenCL error -5");
            else
                assert_ok(status);
        } while (driver.has_failed);
        assert_true(nth > 40);
    }
    assert_close("values", found.values, expected.values, a.entries, 0);
    assert_nothing_is_left();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_device_without_doubles_is_refused),
        cmocka_unit_test(a_failed_build_shows_its_log),
        cmocka_unit_test(a_device_without_wide_atomics_gives_the_same_bits),
        cmocka_unit_test(kernels_are_cached_and_a_bad_cache_is_harmless),
        cmocka_unit_test(a_matrix_may_be_too_large),
        cmocka_unit_test(opening_may_fail_at_each_kind_of_object),
        cmocka_unit_test(scaling_may_fail_at_each_call)};
    setenv("LPSCALE_CACHE", "", true);
    return RUN_BACKEND_TESTS(tests);
}
