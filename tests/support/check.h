/* cmocka, and the assertions that our tests add to it. */
#ifndef TEST_CHECK_H
#define TEST_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <lpscale/solve.h>

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define TEST(name) static void name(void **unused __attribute__((unused)))

enum { EXIT_SKIPPED = 77 };

/* The context of the running test program. */
extern lpscale_context *context;
int open_context(void **unused);
int close_context(void **unused);
#define RUN_TESTS(tests) cmocka_run_group_tests(tests, open_context, close_context)

/* Skips the program, saying why, if LPSCALE_BACKEND or LPSCALE_CPU_PATH cannot run on
 * this machine. */
bool backend_can_run(void);
#define RUN_BACKEND_TESTS(tests) (backend_can_run() ? RUN_TESTS(tests) : EXIT_SKIPPED)

/* cmocka's own failure jumps away too, but does not tell static analysis so. */
_Noreturn void fail_test(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define assert_ok(call)                                                           \
    do {                                                                          \
        if ((call) != LPSCALE_OK)                                                 \
            fail_test("%s:%d: %s", __FILE__, __LINE__, lpscale_message(context)); \
    } while (0)

/* The call gives that status, and a message that contains the text. */
#define assert_fails(call, status, text) check_failure(call, status, text, __FILE__, __LINE__)
void check_failure(lpscale_status found, lpscale_status expected, const char *text,
                   const char *file, int line);
void assert_contains(const char *text, const char *part);

/* Relative; a tolerance of 0 asks for equality. */
void assert_close(const char *what, const double *found, const double *expected, int64_t count,
                  double tolerance);
#define assert_number(found, expected, tolerance) \
    assert_close(#found, &(double){found}, &(double){expected}, 1, tolerance)

/* Zeroed memory that lives until the program ends, or until forget_memory. */
void *take(int64_t count, size_t item_size);
void forget_memory(void);

/* The context's warnings since the last call, one to a line. */
const char *drain_warnings(void);

/* A path in a folder that is removed at the end; a file there with that text; a file's text. */
const char *scratch_path(const char *name);
const char *write_scratch(const char *name, const char *text);
const char *read_text(const char *path);

/* A seeded generator: in [0, 1), and from 0 to limit - 1. */
void seed_random(uint64_t seed);
double random_fraction(void);
int random_below(int limit);

#endif
