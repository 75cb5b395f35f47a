/* Failing each allocation in turn, and how much is allocated. This program stands in front of the
 * allocator, which is glibc's or AddressSanitizer's. */
#include "support/models.h"

#include <dirent.h>
#include <errno.h>
#include <malloc.h>
#include <stdatomic.h>
#include <unistd.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */
#ifdef UNDER_SANITIZER
#define __libc_malloc __interceptor_malloc
#define __libc_calloc __interceptor_calloc
#define __libc_realloc __interceptor_realloc
#define __libc_memalign __interceptor_aligned_alloc
#define __libc_free __interceptor_free
#define malloc_usable_size(memory) 0 /* the sanitizer finds leaks by itself */
#endif
void *__libc_malloc(size_t size), *__libc_calloc(size_t count, size_t size),
    *__libc_realloc(void *old, size_t size), *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *memory);

static atomic_long until_failure, live_bytes, peak_bytes;

static bool is_failing(void)
{
#ifdef UNDER_SANITIZER
    if (gettid() != getpid()) return false; /* it cannot start a thread without memory */
#endif
    return until_failure > 0 && --until_failure == 0;
}

static void *counted(void *memory)
{
    live_bytes += (long)malloc_usable_size(memory);
    long now = live_bytes;
    if (now > peak_bytes) peak_bytes = now;
    if (!memory) errno = ENOMEM;
    return memory;
}

LPSCALE_API void *malloc(size_t size)
{
    return counted(is_failing() ? NULL : __libc_malloc(size));
}

LPSCALE_API void *calloc(size_t count, size_t size)
{
    return counted(is_failing() ? NULL : __libc_calloc(count, size));
}

LPSCALE_API void *aligned_alloc(size_t alignment, size_t size)
{
    return counted(is_failing() ? NULL : __libc_memalign(alignment, size));
}

LPSCALE_API void *realloc(void *old, size_t size)
{
    if (is_failing()) return counted(NULL);
    live_bytes -= (long)malloc_usable_size(old);
    return counted(__libc_realloc(old, size));
}

LPSCALE_API void free(void *memory)
{
    live_bytes -= (long)malloc_usable_size(memory);
    __libc_free(memory);
}
/* NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */

typedef struct {
    const char *model, *method, *output, *factors, *solution, *answer;
    lpscale_context *context;
    lpscale_model *read, *copy;
    lpscale_factors *made, *reread;
    lpscale_solution *solved;
} journey;

/* A wrong answer, which takes the loop through its further problems. */
static int answer_ones(void *data, const lpscale_request *request, lpscale_reply *reply)
{
    (void)data;
    const lpscale_matrix *a = request->lp->matrix;
    for (int64_t j = 0; j < a->columns; j++) reply->column_values[j] = 1;
    for (int64_t i = 0; i < a->rows; i++) reply->row_duals[i] = 0;
    reply->has_values = reply->has_duals = true;
    reply->claim = LPSCALE_CLAIMS_OPTIMAL;
    return 0;
}

static lpscale_status solve_and_forget(lpscale_context *own, const lpscale_model *model)
{
    lpscale_result *result = NULL;
    lpscale_status status = lpscale_solve(own, model, answer_ones, NULL, NULL, &result);
    lpscale_result_free(result);
    return status;
}

static lpscale_status travel(journey *trip)
{
    lpscale_context *own = trip->context;
    lpscale_file_options portable = {sizeof portable, .portable = true, .extensions = -1};
    lpscale_diagnosis diagnosis = lpscale_empty_diagnosis();
    lpscale_violations violations = lpscale_empty_violations();
    lpscale_status status = lpscale_model_read(own, trip->model, &portable, &trip->read);
    if (!status) status = lpscale_model_create(own, lpscale_model_view(trip->read), &trip->copy);
    if (!status) status = lpscale_model_diagnose(own, trip->read, &diagnosis);
    if (!status)
        status = lpscale_model_scale(own, trip->read, trip->method, NULL, &trip->made, NULL);
    if (!status)
        status = lpscale_model_write(own, trip->read, trip->output, &portable, trip->made,
                                     trip->factors);
    if (!status) status = lpscale_factors_read(own, trip->factors, &trip->reread);
    if (!status) status = lpscale_solution_read(own, trip->solution, trip->reread, &trip->solved);
    if (!status) status = lpscale_solution_check(own, trip->solved, trip->copy, &violations);
    if (!status)
        status = lpscale_solution_judge(own, trip->solved, trip->copy, &(lpscale_judgement){0});
    if (!status && strcmp(trip->method, "auto") == 0) status = solve_and_forget(own, trip->copy);
    return status ? status : lpscale_solution_write(own, trip->solved, trip->answer);
}

/* The loader keeps what it likes, so the plugin is opened before allocations fail. */
static bool fails_at(journey trip, long nth)
{
    trip.context = lpscale_create();
    assert_int_equal(lpscale_use_backend(trip.context, "cpu"), LPSCALE_OK);
    until_failure = nth;
    lpscale_status status = travel(&trip);
    bool has_failed = nth > 0 && until_failure == 0;
    until_failure = 0;
    if (status != LPSCALE_OK && (status != LPSCALE_ERROR_MEMORY || !has_failed ||
                                 !strstr(lpscale_message(trip.context), "out of memory")))
        fail_test("allocation %ld: status %d, %s", nth, status, lpscale_message(trip.context));
    lpscale_solution_free(trip.solved);
    lpscale_factors_free(trip.made);
    lpscale_factors_free(trip.reread);
    lpscale_model_free(trip.read);
    lpscale_model_free(trip.copy);
    lpscale_destroy(trip.context);
    return has_failed;
}

static int count_entries(const char *folder, const char *prefix)
{
    DIR *listing = opendir(folder);
    if (!listing) fail_test("cannot list %s", folder);
    int count = 0;
    for (struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
        if (strncmp(entry->d_name, prefix, strlen(prefix)) == 0) count++;
    closedir(listing);
    return count;
}

static void fail_each_allocation(const char *model, const char *method, const char *output)
{
    journey trip = {model,
                    method,
                    scratch_path(output),
                    scratch_path("factors"),
                    write_scratch("solution", "# Objective value = 1\n"),
                    scratch_path("answer")};
    fails_at(trip, 0);
    int descriptors = count_entries("/proc/self/fd", "");
    long nth = 0;
    for (bool has_failed = true; has_failed;) {
        long before = live_bytes;
        has_failed = fails_at(trip, ++nth);
        if (live_bytes != before)
            fail_test("%s: %ld bytes leak after allocation %ld", output, live_bytes - before, nth);
    }
    assert_true(nth > 50);
    assert_int_equal(count_entries("/proc/self/fd", ""), descriptors);
    assert_int_equal(count_entries(scratch_path(""), ".lpscale"), 0);
}

TEST(each_allocation_may_fail)
{
    static const char *const packed[] = {"packed.mps.gz", "packed.lp.bz2", "packed.mps.xz",
                                         "packed.lp.zst"};
    fail_each_allocation(DATA_FOLDER "/everything.mps", "auto", "out.lp");
    fail_each_allocation(DATA_FOLDER "/everything.lp", "geometric:4,lp1,arithmetic", "out.mps");
    fail_each_allocation(DATA_FOLDER "/extensions/by_cplex.mps", "auto", "out.lp");
    fail_each_allocation(DATA_FOLDER "/extensions/by_cplex.lp", "ruiz,balance", "out.mps");
    static const char *const for_solve[] = {
        "min\n x + y\nst\n a: x + 2 y >= 1\n b: 3 x + y >= 2\nend\n",
        "min\n x + y\nst\n a: x + y >= 2\n b: x + y <= 1\nend\n",
        "max\n x + y\nst\n a: x - y <= 1\nend\n",
        "min\n x + [ 2 x^2 + 2 y^2 ] / 2\nst\n a: x + y >= 1\nend\n",
        "min\n x + 9 z\nst\n a: x + y >= 1\n b: x + y - 1e9 z <= 0\nbinary\n z\nend\n"};
    for (size_t k = 0; k < COUNT(for_solve); k++)
        fail_each_allocation(write_scratch("m.lp", for_solve[k]), "auto", "out.lp");
    fail_each_allocation(
        write_scratch("m.mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n1\n1e-40\n30\n"),
        "auto", "out.mtx");
    for (size_t k = 0; k < COUNT(packed); k++) {
        lpscale_model *model = random_model(3);
        lpscale_status status =
            lpscale_model_write(context, model, scratch_path(packed[k]), NULL, NULL, NULL);
        lpscale_model_free(model);
        if (status == LPSCALE_ERROR_UNSUPPORTED)
            printf("skipped: %s\n", lpscale_message(context));
        else
            fail_each_allocation(scratch_path(packed[k]), "ruiz", packed[k]);
    }
}

/* In bytes for each byte of the matrix. Every line has `length` entries. */
static double workspace_for(const char *method, int rows, int columns, int length, int threads)
{
    int64_t entries = (int64_t)columns * length;
    int32_t *offsets = take(columns + 1, sizeof *offsets),
            *indices = take(entries, sizeof *indices);
    double *values = take(entries, sizeof *values),
           *factors = take(rows + columns, sizeof *factors);
    for (int j = 0; j <= columns; j++) offsets[j] = j * length;
    for (int64_t k = 0; k < entries; k++)
        indices[k] = random_below(rows), values[k] = 1 + random_fraction();
    lpscale_matrix a = lpscale_csc(rows, columns, offsets, indices, values);
    lpscale_context *fresh = lpscale_create();
    long before = live_bytes;
    peak_bytes = before;
    assert_int_equal(lpscale_scale(fresh, &a, method,
                                   &(lpscale_options){sizeof(lpscale_options), .threads = threads},
                                   factors, factors + rows, values, NULL),
                     LPSCALE_OK);
    lpscale_destroy(fresh);
    forget_memory();
    assert_true(peak_bytes > before); /* or else the workspace does not pass through the counters */
    return (double)(peak_bytes - before) / (12.0 * (double)entries + 4.0 * columns);
}

TEST(workspace_stays_within_its_budget)
{
#ifdef UNDER_SANITIZER
    puts("skipped: the size of the workspace, which the optimised build measures");
    return;
#endif
    static const char *const methods[] = {"equilibration", "arithmetic",    "lp1",      "lp2",
                                          "geometric:6",   "arithmetic:20", "lp2:5,lp1"};
    for (size_t m = 0; m < COUNT(methods); m++)
        for (int threads = 2; threads <= 64; threads *= 32) {
            double ratio = workspace_for(methods[m], 100000, 400000, 6, threads);
            if (ratio > 5.5)
                fail_test("%s on %d threads takes %.2f times the matrix", methods[m], threads,
                          ratio);
        }
    assert_true(workspace_for("geometric", 1000, 1000, 2000, 2) < 0.01);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_allocation_may_fail),
                                       cmocka_unit_test(workspace_stays_within_its_budget)};
    return RUN_TESTS(tests);
}
