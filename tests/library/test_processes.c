/* A process that forks after OpenMP has run, and one that cannot start threads. */
#include "support/samples.h"

#include <dlfcn.h>
#include <errno.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static bool refuses_threads;
static int refusals;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
LPSCALE_API int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                               void *(*run)(void *), void *data)
{
    int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *) =
        dlsym(RTLD_NEXT, "pthread_create");
    if (!refuses_threads) return create(thread, attributes, run, data);
    refusals++;
    return EAGAIN;
}

static lpscale_status scale_on_two_threads(void)
{
    sparse a = sparse_form(random_dense("large", 300, 400, 0.5, 3), 0);
    scaling found = new_scaling(&a);
    return lpscale_scale(context, &a.matrix, "geometric:3",
                         &(lpscale_options){sizeof(lpscale_options), .threads = 2}, found.r,
                         found.s, NULL, NULL);
}

TEST(threads_that_cannot_start_are_done_without)
{
    refuses_threads = true;
    assert_ok(scale_on_two_threads());
    refuses_threads = false;
    if (omp_get_num_procs() > 1) assert_true(refusals > 0); /* or else no thread was wanted */
}

TEST(a_child_scales_after_its_parent_used_openmp)
{
    int threads = 0, status;
#pragma omp parallel num_threads(2) reduction(+ : threads)
    threads++;
    assert_int_equal(threads, 2);
    pid_t child = fork();
    if (child == 0) {
        alarm(60); /* a hang becomes a failure */
        _exit(scale_on_two_threads());
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_that_cannot_start_are_done_without),
        cmocka_unit_test(a_child_scales_after_its_parent_used_openmp)};
    return RUN_TESTS(tests);
}
