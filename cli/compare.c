#include "page.h"

#include "paths.h"
#include "summary.h"
#include "terminal.h"

#include <math.h>
#include <stdlib.h>

enum { TIMED_RUNS = 3 };

typedef struct {
    const arguments *given;
    const lpscale_lp *lp;
    const lpscale_matrix *a;
    lpscale_options options;
    lpscale_context *contexts[MOST_REPEATS];
    int backends;
    uint8_t *fixed;
    double *factors, *first_factors, *scaled; /* r, then s */
} workspace;

static double largest_difference(const double *a, const double *b, int64_t count)
{
    double largest = 0;
    for (int64_t k = 0; k < count; k++)
        largest = fmax(largest, fabs(a[k] - b[k]) / fmax(a[k], b[k]));
    return largest;
}

/* The first run warms up and fills the report; the time is the best of the rest. */
static void run_trial(workspace *work, lpscale_context *context, double *factors, trial *result)
{
    result->report = lpscale_empty_report();
    result->seconds = INFINITY;
    for (int k = 0; k <= TIMED_RUNS && !result->error[0]; k++) {
        double start = seconds_now();
        if (lpscale_scale(context, work->a, result->method, &work->options, factors,
                          factors + work->a->rows, work->scaled, k ? NULL : &result->report))
            snprintf(result->error, sizeof result->error, "%s", lpscale_message(context));
        if (k) result->seconds = fmin(result->seconds, seconds_now() - start);
    }
    const lpscale_device *device = lpscale_current_device(context);
    snprintf(result->backend, sizeof result->backend, device->index ? "%s:%d" : "%s",
             device->backend, device->index);
    snprintf(result->device, sizeof result->device, "%s", device->name);
    result->quadratic = quadratic_range(work->lp, factors, factors + work->a->rows);
}

static int run_method(workspace *work, const char *method, trial *results)
{
    for (int b = 0; b < work->backends; b++) {
        results[b] = (trial){.method = method, .difference = NAN};
        run_trial(work, work->contexts[b], b ? work->factors : work->first_factors, &results[b]);
        if (results[b].error[0] || results[0].error[0]) continue;
        if (b)
            results[b].difference = largest_difference(work->factors, work->first_factors,
                                                       work->a->rows + work->a->columns);
        if (b || !work->given->html) continue;
        results->picture = malloc(sizeof *results->picture);
        if (!results->picture) return failure("out of memory");
        draw_picture(work->a, work->scaled, results->picture);
    }
    return EXIT_DONE;
}

static text_list chosen_methods(const arguments *given)
{
    text_list methods = given->methods;
    const lpscale_method *method;
    for (int k = 0; !given->methods.count && (method = lpscale_method_at(k)); k++)
        if (method->paper_number) methods.item[methods.count++] = method->name;
    if (!given->methods.count) methods.item[methods.count++] = "auto";
    return methods;
}

static int run_trials(workspace *work, comparison *results)
{
    work->lp = results->lp;
    const lpscale_matrix *a = work->a = results->lp->matrix;
    text_list methods = chosen_methods(work->given);
    size_t lines = (size_t)(a->rows + a->columns) + 1;
    work->fixed = malloc(lines);
    work->factors = calloc(lines, sizeof(double));
    work->first_factors = calloc(lines, sizeof(double));
    work->scaled = calloc((size_t)count_entries(results->lp) + 1, sizeof(double));
    results->trials = calloc((size_t)methods.count * (size_t)work->backends + 1, sizeof(trial));
    if (!work->fixed || !work->factors || !work->first_factors || !work->scaled ||
        !results->trials) {
        failure("out of memory");
        return EXIT_FAILED;
    }
    for (int64_t j = 0; j < a->columns; j++)
        work->fixed[j] = results->lp->column_kinds[j] & LPSCALE_INTEGER;
    if (results->original.integer_columns) work->options.fixed_columns = work->fixed;
    int status = EXIT_DONE;
    results->count = 0;
    for (int k = 0; k < methods.count && status == EXIT_DONE; k++, results->count += work->backends)
        status = run_method(work, methods.item[k], results->trials + results->count);
    results->named = results->count - (work->given->methods.count ? 0 : work->backends);
    return status;
}

static int open_backends(workspace *work)
{
    const text_list *names = &work->given->backends;
    do {
        lpscale_context *context = work->contexts[work->backends] = lpscale_create();
        if (context) attach_terminal(context);
        int status = open_backend(context, &compare_command, names->item[work->backends++]);
        if (status != EXIT_DONE) return status;
    } while (work->backends < names->count);
    return EXIT_DONE;
}

static void json_spread(json *out, const lpscale_magnitudes *magnitudes)
{
    json_number(out, "min", magnitudes->min);
    json_number(out, "max", magnitudes->max);
    json_number(out, "spread", spread_of(magnitudes));
    json_number(out, "log_variance", magnitudes->log_variance);
}

static void json_trials(json *out, const char *key, const trial *trials, int count)
{
    json_open(out, key, '[');
    for (const trial *result = trials; result < trials + count; result++) {
        json_open(out, NULL, '{');
        json_text(out, "method", result->method);
        json_text(out, "backend", result->backend);
        json_text(out, "device", result->device);
        if (result->error[0]) {
            json_text(out, "error", result->error);
        } else {
            json_spread(out, &result->report.after);
            if (result->quadratic.count)
                json_number(out, "quadratic_spread", spread_of(&result->quadratic));
            json_number(out, "passes", result->report.passes);
            json_bool(out, "converged", result->report.converged);
            json_number(out, "seconds", result->seconds);
            json_number(out, "difference", result->difference);
        }
        json_close(out, '}');
    }
    json_close(out, ']');
}

static void print_json(const comparison *results)
{
    json out = {.to = stdout};
    json_open(&out, NULL, '{');
    json_sizes(&out, results->lp);
    json_open(&out, "original", '{');
    json_spread(&out, &results->original.matrix);
    json_close(&out, '}');
    json_trials(&out, "results", results->trials, results->named);
    json_trials(&out, "auto", results->trials + results->named, results->count - results->named);
    json_close(&out, '}');
}

static void print_trial(const trial *result, int width)
{
    printf("%-*s  %-9s ", width, result->method, result->backend);
    if (result->error[0]) {
        printf("failed: %s\n", result->error);
        return;
    }
    printf("%9.2e %13.4f %7d %10.3f", spread_of(&result->report.after),
           result->report.after.log_variance, result->report.passes, 1e3 * result->seconds);
    if (result->quadratic.count) printf(" %11.2e", spread_of(&result->quadratic));
    printf(isnan(result->difference) ? "\n" : " %11.1e\n", result->difference);
}

static void print_table(const comparison *results)
{
    const lpscale_diagnosis *original = &results->original;
    int width = (int)strlen("(unscaled)");
    for (int k = 0; k < results->count; k++)
        if ((int)strlen(results->trials[k].method) > width)
            width = (int)strlen(results->trials[k].method);
    print_sizes(stdout, results->path, results->lp);
    printf("\n%-*s  %-9s %9s %13s %7s %10s%s%s\n", width, "method", "backend", "max/min",
           "log variance", "passes", "time (ms)", original->quadratic.count ? "   Q max/min" : "",
           has_differences(results) ? "  difference" : "");
    printf("%-*s  %-9s %9.2e %13.4f", width, "(unscaled)", "", spread_of(&original->matrix),
           original->matrix.log_variance);
    printf(original->quadratic.count ? "%31.2e\n" : "\n", spread_of(&original->quadratic));
    for (int k = 0; k < results->count; k++) print_trial(&results->trials[k], width);
    puts("\nTo get right answers, take auto: max/min is set by two entries, and ignores the "
         "right-hand sides "
         "and costs.");
}

static int report(const workspace *work, const comparison *results)
{
    const arguments *given = work->given;
    clear_progress();
    if (given->html && write_page(work->contexts[0], given->html, results) != EXIT_DONE)
        return EXIT_FAILED;
    if (given->html && is_standard_output(given->html)) return EXIT_DONE;
    if (given->json)
        print_json(results);
    else
        print_table(results);
    if (given->html && !given->json) printf("\nWrote %s.\n", given->html);
    for (int k = 0; k < results->count; k++)
        if (results->trials[k].error[0])
            return failure("%s failed: %s", results->trials[k].method, results->trials[k].error);
    return EXIT_DONE;
}

static int run(lpscale_context *context, const arguments *given)
{
    workspace work = {.given = given, .options = given->scaling};
    comparison results = {.path = given->input, .original = lpscale_empty_diagnosis()};
    lpscale_model *model = NULL;
    int status = check_methods(context, &compare_command, given);
    if (status == EXIT_DONE)
        status = protect_input(&compare_command, given->html, "model", given->input);
    if (status == EXIT_DONE) status = open_backends(&work);
    if (status == EXIT_DONE &&
        (lpscale_model_read(context, given->input, &given->reading, &model) ||
         lpscale_model_diagnose(context, model, &results.original)))
        status = library_failure(context);
    results.lp = lpscale_model_view(model);
    if (status == EXIT_DONE && given->html)
        status = find_families(context, model, &results.families);
    if (status == EXIT_DONE) status = run_trials(&work, &results);
    if (status == EXIT_DONE) status = was_interrupted() ? EXIT_FAILED : report(&work, &results);
    for (int k = 0; k < results.count; k++) free(results.trials[k].picture);
    for (int b = 0; b < work.backends; b++) lpscale_destroy(work.contexts[b]);
    void *arrays[] = {results.trials, work.fixed, work.factors, work.first_factors, work.scaled};
    for (size_t k = 0; k < COUNT(arrays); k++) free(arrays[k]);
    free_families(&results.families);
    lpscale_model_free(model);
    return status;
}

const subcommand compare_command = {
    .name = "compare",
    .operand = "MODEL",
    .summary = "compare methods and backends on a model",
    .options = READING_OPTIONS | OPTION_METHOD | OPTION_BACKEND | OPTION_THREADS | OPTION_HTML |
               OPTION_JSON,
    .repeatable = OPTION_METHOD | OPTION_BACKEND,
    .details = "Scales the model's matrix by each method (-m, repeated; else the ten of the paper\n"
               "and auto) on each backend (-b, repeated). Shows max/min and the variance of log10\n"
               "of the magnitudes, the passes, the best of three warm times, and the largest\n"
               "relative difference of the factors from the first backend's.",
    .example = "lpscale compare model.mps -m geometric:4 -m auto -b cpu -b opencl --html page.html",
    .run = run,
};
