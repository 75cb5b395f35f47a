#include "one_model.h"

#include "../paths.h"
#include "../summary.h"
#include "../terminal.h"

#include <stdlib.h>

/* ---- Measuring ------------------------------------------------------------------------------- */

static int time_methods(const arguments *given, lpscale_context *const *contexts, stopwatch *watch,
                        comparison *results)
{
    text_list methods = methods_to_compare(given);
    results->methods = methods;
    results->timings = calloc((size_t)count_timings(results), sizeof *results->timings);
    if (given->html) results->pictures = calloc((size_t)methods.count, sizeof *results->pictures);
    if (!results->timings || (given->html && !results->pictures)) {
        failure("out of memory");
        return EXIT_FAILED;
    }

    for (int m = 0; m < methods.count; m++) {
        timing *own = &results->timings[m * results->backends];
        own[0] = time_method(watch, contexts[0], methods.item[m], NULL);
        if (given->html && !own[0].error[0])
            draw_picture(results->lp->matrix, watch->scaled, &results->pictures[m]);
        for (int b = 1; b < results->backends; b++)
            own[b] = time_method(watch, contexts[b], methods.item[m], &own[0]);
    }
    return EXIT_DONE;
}

/* ---- Reporting ------------------------------------------------------------------------------- */

static void json_spread(json *out, const lpscale_magnitudes *magnitudes)
{
    json_number(out, "min", magnitudes->min);
    json_number(out, "max", magnitudes->max);
    json_number(out, "spread", spread_of(magnitudes));
    json_number(out, "log_variance", magnitudes->log_variance);
}

static void json_timings(json *out, const char *key, const timing *timings, int count)
{
    json_open(out, key, '[');
    for (const timing *result = timings; result < timings + count; result++) {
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

/* Where auto was not asked for by name, it comes last, and has a list of its own. */
static void print_json(const comparison *results, bool has_added_auto)
{
    int added = has_added_auto ? results->backends : 0;
    int named = count_timings(results) - added;
    json out = {.to = stdout};
    json_open(&out, NULL, '{');
    json_sizes(&out, results->lp);
    json_open(&out, "original", '{');
    json_spread(&out, &results->original.matrix);
    json_close(&out, '}');
    json_timings(&out, "results", results->timings, named);
    json_timings(&out, "auto", results->timings + named, added);
    json_close(&out, '}');
}

static void print_timing(const timing *result, int width)
{
    printf("%-*s  %-9s ", width, result->method, result->backend);
    if (result->error[0]) {
        printf("failed: %s\n", result->error);
        return;
    }
    printf("%9.2e %13.4f %7d %10.3f", spread_of(&result->report.after),
           result->report.after.log_variance, result->report.passes, 1e3 * result->seconds);
    if (result->quadratic.count) printf(" %11.2e", spread_of(&result->quadratic));
    if (!isnan(result->difference)) printf(" %11.1e", result->difference);
    putchar('\n');
}

static void print_table(const comparison *results)
{
    const lpscale_diagnosis *original = &results->original;
    int width = widest_name(&results->methods, "(unscaled)");
    print_sizes(stdout, results->path, results->lp);

    printf("\n%-*s  %-9s %9s %13s %7s %10s", width, "method", "backend", "max/min", "log variance",
           "passes", "time (ms)");
    if (original->quadratic.count) fputs("   Q max/min", stdout);
    if (has_differences(results)) fputs("  difference", stdout);
    printf("\n%-*s  %-9s %9.2e %13.4f", width, "(unscaled)", "", spread_of(&original->matrix),
           original->matrix.log_variance);
    if (original->quadratic.count) printf("%31.2e", spread_of(&original->quadratic));
    putchar('\n');
    for (int k = 0; k < count_timings(results); k++) print_timing(&results->timings[k], width);
    puts(
        "\nTo get right answers, take auto: max/min is set by two entries, and ignores the "
        "right-hand sides and costs.\nAdd --solver NAME to see what each method does to a solver.");
}

static int report(lpscale_context *context, const arguments *given, const comparison *results)
{
    clear_progress();
    if (given->html) {
        int status = write_printed(context, given->html, print_comparison_page, results);
        if (status != EXIT_DONE || is_standard_output(given->html)) return status;
    }
    if (given->json) {
        print_json(results, given->methods.count == 0);
    } else if (!given->quiet) {
        print_table(results);
        if (given->html) printf("\nWrote %s.\n", given->html);
    }
    for (int k = 0; k < count_timings(results); k++) {
        const timing *result = &results->timings[k];
        if (result->error[0]) return failure("%s failed: %s", result->method, result->error);
    }
    return EXIT_DONE;
}

/* ---- All together ---------------------------------------------------------------------------- */

static int compare(lpscale_context *context, const arguments *given, const lpscale_model *model,
                   lpscale_context *const *contexts, int backends)
{
    comparison results = {.path = given->input,
                          .lp = lpscale_model_view(model),
                          .original = lpscale_empty_diagnosis(),
                          .backends = backends};
    if (lpscale_model_diagnose(context, model, &results.original) != LPSCALE_OK)
        return library_failure(context);

    stopwatch watch = {0};
    int status = prepare_stopwatch(&watch, results.lp, &given->scaling);
    if (status == EXIT_DONE && given->html)
        status = find_families(context, model, &results.families);
    if (status == EXIT_DONE) status = time_methods(given, contexts, &watch, &results);
    if (was_interrupted()) status = EXIT_FAILED;
    if (status == EXIT_DONE) status = report(context, given, &results);
    free_stopwatch(&watch);
    free_families(&results.families);
    free(results.timings);
    free(results.pictures);
    return status;
}

int compare_on_one_model(lpscale_context *context, const arguments *given)
{
    int status = protect_input(&compare_command, given->html, "model", given->input);

    /* Without -b, the one name is NULL, which stands for the default. */
    int backends = given->backends.count ? given->backends.count : 1;
    lpscale_context *contexts[MOST_REPEATS] = {0};
    for (int b = 0; b < backends; b++)
        if (status == EXIT_DONE) status = open_context(given->backends.item[b], &contexts[b]);

    lpscale_model *model = NULL;
    if (status == EXIT_DONE && lpscale_model_read(context, given->input, &given->reading, &model))
        status = library_failure(context);
    if (status == EXIT_DONE) status = compare(context, given, model, contexts, backends);
    lpscale_model_free(model);
    for (int b = 0; b < backends; b++) lpscale_destroy(contexts[b]);
    return status;
}
