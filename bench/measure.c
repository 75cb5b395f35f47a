#include "measure.h"

#include "peers.h"

#include <math.h>
#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

typedef struct {
    double *factors, *values; /* r, then s */
} result;

typedef struct {
    const settings *chosen;
    const csc *a;
    const lpscale_model *model;
    const char *method;
    lpscale_context *context;
    lpscale_matrix matrix;
    lpscale_options options;
    baseline *plain;
    int plain_passes, passes;
    result ours, theirs;
} contest;

static void scale(contest *race, lpscale_report *report)
{
    double *r = race->ours.factors;
    if (lpscale_scale(race->context, &race->matrix, race->method, &race->options, r,
                      r + race->a->rows, race->ours.values, report))
        die("%s", lpscale_message(race->context));
}

static void run_ours(contest *race)
{
    scale(race, NULL);
}

static void run_baseline(contest *race)
{
    double *r = race->theirs.factors;
    race->plain(race->a, race->plain_passes, r, r + race->a->rows, race->theirs.values);
}

static void run_yardstick(contest *race)
{
    int passes;
    double *r = race->theirs.factors;
    baseline *plain = find_baseline(YARDSTICK_METHOD, &passes);
    plain(race->a, passes, r, r + race->a->rows, race->theirs.values);
}

static void run_floor(contest *race)
{
    stream_floor(race->a, race->passes + 1, race->chosen->threads, race->theirs.values);
}

static void run_bare_loop(contest *race)
{
    bare_loop(race->a, race->passes, race->chosen->threads, race->ours.factors,
              race->theirs.values);
}

static bool is_method(const contest *race, const char *name)
{
    size_t length = strcspn(race->method, ":");
    return race->plain && length == strlen(name) && strncmp(race->method, name, length) == 0;
}

static void time_libraries(contest *race, double *seconds)
{
    int threads = race->chosen->threads;
    const double *expected = race->ours.factors;
    bool is_geometric = is_method(race, "geometric");
    if (is_geometric || is_method(race, "equilibration"))
        seconds[GRAPHBLAS] =
            fmin(seconds[GRAPHBLAS],
                 time_graphblas(race->a, is_geometric, race->passes, threads, expected));
    if (is_method(race, PDLP_METHOD))
        seconds[HIGHS] = fmin(seconds[HIGHS], time_highs(race->a, expected, race->theirs.values));
    if (is_method(race, "arithmetic"))
        seconds[MKL] = fmin(
            seconds[MKL], time_mkl(race->a, race->passes, threads, expected, race->theirs.values));
}

/* An untimed call comes first, so that no contender pays for the caches or the idle threads of the
 * one before. Short calls are timed in batches. */
static void time_call(void (*run)(contest *), contest *race, double *best)
{
    const double shortest_batch = 3e-4;
    double start = seconds_now();
    run(race);
    int calls = 1 + (int)(shortest_batch / (seconds_now() - start + 1e-7));
    start = seconds_now();
    for (int k = 0; k < calls; k++) run(race);
    *best = fmin(*best, (seconds_now() - start) / calls);
}

/* As a solver calls: once, on a new context, whose memory the system has yet to provide. */
static void renew_context(contest *race)
{
    lpscale_destroy(race->context);
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    race->context = lpscale_create();
    if (lpscale_use_backend(race->context, race->chosen->backend))
        die("%s", lpscale_message(race->context));
}

static void time_first_call(contest *race, double *best)
{
    renew_context(race);
    double start = seconds_now();
    run_ours(race);
    *best = fmin(*best, seconds_now() - start);
}

/* A warm call, on a copy, since it scales in place. */
static void time_model(contest *race, double *best)
{
    lpscale_model *copy;
    lpscale_factors *factors;
    if (lpscale_model_create(race->context, lpscale_model_view(race->model), &copy))
        die("%s", lpscale_message(race->context));
    run_ours(race);
    double start = seconds_now();
    if (lpscale_model_scale(race->context, copy, race->method, &race->options, &factors, NULL))
        die("%s", lpscale_message(race->context));
    *best = fmin(*best, seconds_now() - start);
    lpscale_factors_free(factors);
    lpscale_model_free(copy);
}

/* A first call with the costs and bounds that HiGHS scales too. */
static void time_program(contest *race, double *best)
{
    size_t columns = (size_t)race->a->columns, numbers = 3 * columns + (size_t)race->a->rows;
    double *cost = need(malloc(numbers * sizeof *cost));
    double *lower = cost + columns, *upper = lower + columns, *sides = upper + columns;
    for (size_t k = 0; k < numbers; k++) cost[k] = 1;
    lpscale_program program = {.size = sizeof program,
                               .cost = {cost, cost},
                               .row_lower = {sides, sides},
                               .column_lower = {lower, lower},
                               .column_upper = {upper, upper}};
    renew_context(race);
    double *r = race->ours.factors, start = seconds_now();
    if (lpscale_scale_program(race->context, &race->matrix, &program, race->method, &race->options,
                              r, r + race->a->rows, race->ours.values, NULL))
        die("%s", lpscale_message(race->context));
    *best = fmin(*best, seconds_now() - start);
    free(cost);
}

static void time_phases(contest *race, measurement *found)
{
    lpscale_report report = lpscale_empty_report();
    scale(race, &report);
    const double phases[] = {report.upload_seconds, report.setup_seconds, report.pass_seconds,
                             report.download_seconds};
    for (int k = UPLOAD; k <= DOWNLOAD; k++)
        found->seconds[k] = fmin(found->seconds[k], phases[k - UPLOAD]);
    race->passes = report.passes;
    if (!found->report.size || report.serial_seconds < found->report.serial_seconds)
        found->report = report;
}

static void check_baseline(contest *race)
{
    const csc *a = race->a;
    double tolerance = 1e-10 * race->passes;
    run_baseline(race);
    check_agreement("the baseline's factors and ours", race->theirs.factors, race->ours.factors,
                    (int64_t)a->rows + a->columns, tolerance);
    csc scaled = {a->rows, a->columns, a->start, a->index, race->theirs.values};
    if (race->chosen->by_rows) scaled = transposed(&scaled);
    check_agreement("the baseline's values and ours", scaled.value, race->ours.values,
                    entries_of(a), 2 * tolerance);
    if (race->chosen->by_rows) free_matrix(&scaled);
}

static result new_result(const csc *a)
{
    size_t lines = ((size_t)a->rows + (size_t)a->columns) * sizeof(double),
           values = (size_t)entries_of(a) * sizeof(double);
    return (result){memset(need(malloc(lines)), 1, lines), memset(need(malloc(values)), 1, values)};
}

static void run_rounds(contest *race, measurement *found)
{
    double *seconds = found->seconds;
    bool has_peers = race->chosen->with_peers && strcmp(race->method, "equilibration") == 0;
    time_first_call(race, &seconds[FIRST_CALL]);
    time_phases(race, found);
    if (race->chosen->as_counts) {
        for (int round = 1; round < race->chosen->rounds; round++) time_phases(race, found);
        return;
    }
    if (race->plain) check_baseline(race);
    for (int round = 0; round < race->chosen->rounds; round++) {
        time_call(run_ours, race, &seconds[OURS]);
        if (race->model && strcmp(race->method, "auto") == 0)
            time_model(race, &seconds[WHOLE_MODEL]);
        time_phases(race, found);
        time_first_call(race, &seconds[FIRST_CALL]);
        if (is_method(race, PDLP_METHOD)) time_program(race, &seconds[WITH_VECTORS]);
        time_call(run_yardstick, race, &seconds[YARDSTICK]);
        time_call(run_floor, race, &seconds[FLOOR]);
        time_call(run_bare_loop, race, &seconds[BARE_LOOP]);
        if (race->chosen->with_peers) time_libraries(race, seconds);
        if (race->plain) time_call(run_baseline, race, &seconds[BASELINE]);
        if (has_peers)
            seconds[SUPERLU] = fmin(seconds[SUPERLU],
                                    time_superlu(race->a, race->ours.factors, race->theirs.values));
        if (has_peers && round < 2) seconds[GLPK] = fmin(seconds[GLPK], time_glpk(race->a));
    }
}

measurement measure(const settings *chosen, const csc *a, const lpscale_model *model,
                    const char *method)
{
    csc given = chosen->by_rows ? transposed(a) : *a;
    contest race = {.chosen = chosen,
                    .a = a,
                    .model = model,
                    .method = method,
                    .options = lpscale_default_options(),
                    .ours = new_result(a),
                    .theirs = new_result(a)};
    race.matrix = (chosen->by_rows ? lpscale_csr : lpscale_csc)(a->rows, a->columns, given.start,
                                                                given.index, given.value);
    race.options.threads = chosen->threads;
    race.options.skip_magnitudes = true;
    race.plain = find_baseline(method, &race.plain_passes);

    measurement found = {0};
    for (int k = 0; k < TIMES; k++) found.seconds[k] = NAN;
    run_rounds(&race, &found);
    lpscale_destroy(race.context);
    void *arrays[] = {race.ours.factors, race.ours.values, race.theirs.factors, race.theirs.values};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
    if (chosen->by_rows) free_matrix(&given);
    return found;
}
