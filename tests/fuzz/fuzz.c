/* A libFuzzer target for each reader; the build names it in TARGET. What reads must also survive
 * being scaled and written, and what is written must read again. */
#include <lpscale/model.h>

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static lpscale_context *context;
static char input[64], output[64];

static void require(int holds)
{
    if (holds) return;
    fprintf(stderr, "%s\n", lpscale_message(context));
    abort();
}

static void ignore(void *data, const char *message)
{
    (void)data, (void)message;
}

static void write_and_read(const lpscale_model *model, lpscale_factors *factors,
                           lpscale_format format)
{
    lpscale_file_options options = {sizeof options, format, .extensions = -1};
    lpscale_model *again = NULL;
    lpscale_status status = lpscale_model_write(context, model, output, &options, factors, NULL);
    require(status == LPSCALE_OK || status == LPSCALE_ERROR_UNSUPPORTED);
    if (status != LPSCALE_OK) return;
    require(lpscale_model_read(context, output, &options, &again) == LPSCALE_OK);
    require(lpscale_model_view(again)->matrix->columns ==
            lpscale_model_view(model)->matrix->columns);
    lpscale_model_free(again);
}

static void fuzz_model(lpscale_format format, size_t size)
{
    enum { MOST_LINES = 10000 };
    lpscale_file_options options = {sizeof options, format, .allow_missing_end = size % 2 == 0,
                                    .threads = size % 5 ? 1 : 3, .extensions = size % 7 ? -1 : 0};
    lpscale_model *model = NULL;
    lpscale_factors *factors = NULL;
    if (lpscale_model_read(context, input, &options, &model) != LPSCALE_OK) return;
    const lpscale_matrix *a = lpscale_model_view(model)->matrix;
    if (a->rows + a->columns < MOST_LINES) {
        lpscale_status status = lpscale_model_scale(context, model, "auto", NULL, &factors, NULL);
        require(status == LPSCALE_OK || status == LPSCALE_ERROR_RANGE);
        write_and_read(model, factors,
                       size % 3 == 0   ? format
                       : size % 3 == 1 ? LPSCALE_FORMAT_LP
                                       : LPSCALE_FORMAT_MPS);
    }
    lpscale_factors_free(factors);
    lpscale_model_free(model);
}

static void fuzz_factors(void)
{
    lpscale_factors *factors = NULL, *again = NULL;
    if (lpscale_factors_read(context, input, &factors) != LPSCALE_OK) return;
    require(lpscale_factors_write(context, factors, output) == LPSCALE_OK);
    require(lpscale_factors_read(context, output, &again) == LPSCALE_OK);
    lpscale_solution *solution = NULL;
    lpscale_solution_read(context, DATA_FOLDER "/solutions/glpk.sol", factors, &solution);
    lpscale_solution_free(solution);
    lpscale_factors_free(factors);
    lpscale_factors_free(again);
}

static void fuzz_solution(void)
{
    static const char *const paths[] = {DATA_FOLDER "/version-1.factors",
                                        DATA_FOLDER "/reports/solutions/scaled.mps.factors"};
    static lpscale_factors *factors[2];
    for (int k = 0; k < 2; k++) {
        lpscale_solution *solution = NULL;
        if (!factors[k])
            require(lpscale_factors_read(context, paths[k], &factors[k]) == LPSCALE_OK);
        if (lpscale_solution_read(context, input, factors[k], &solution) != LPSCALE_OK) continue;
        require(lpscale_solution_write(context, solution, "/dev/null") == LPSCALE_OK);
        lpscale_solution_free(solution);
    }
}

static int cancel_soon(void *calls, const char *task, double fraction)
{
    (void)task, (void)fraction;
    return ++*(int *)calls > 50;
}

static void fuzz_method(const uint8_t *data, size_t size)
{
    char *method = strndup((const char *)data, size);
    double r[2], s[2];
    int calls = 0;
    lpscale_matrix a =
        lpscale_csc(2, 2, (int32_t[]){0, 1, 3}, (int32_t[]){0, 0, 1}, (double[]){1, -400, 16});
    lpscale_on_progress(context, cancel_soon, &calls);
    lpscale_status status = lpscale_scale(context, &a, method, NULL, r, s, NULL, NULL);
    require(status == LPSCALE_OK || status == LPSCALE_ERROR_METHOD ||
            status == LPSCALE_ERROR_CANCELLED);
    free(method);
}

static void remove_output(void)
{
    unlink(output);
}

static int start(void)
{
    int file = memfd_create("input", 0);
    snprintf(input, sizeof input, "/proc/self/fd/%d", file);
    snprintf(output, sizeof output, "/dev/shm/lpscale-fuzz-%d", (int)getpid());
    atexit(remove_output);
    context = lpscale_create();
    lpscale_on_warning(context, ignore, NULL);
    require(file >= 0 && lpscale_use_backend(context, "cpu") == LPSCALE_OK);
    return file;
}

#define IS(name) (strcmp(TARGET, name) == 0)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static int file;
    if (!context) file = start();
    require(ftruncate(file, 0) == 0 && pwrite(file, data, size, 0) == (ssize_t)size);
    if (IS("mps")) fuzz_model(LPSCALE_FORMAT_MPS, size);
    if (IS("lp")) fuzz_model(LPSCALE_FORMAT_LP, size);
    if (IS("mtx")) fuzz_model(LPSCALE_FORMAT_MATRIX_MARKET, size);
    if (IS("factors")) fuzz_factors();
    if (IS("solution")) fuzz_solution();
    if (IS("method")) fuzz_method(data, size);
    return 0;
}
