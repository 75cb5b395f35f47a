/* `lpscale scale`: reads a model, scales it, writes it and its factors, and reports. */
#include "paths.h"
#include "summary.h"
#include "terminal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

typedef struct {
    const arguments *given;
    const char *method;
    const char *factors_path;   /* NULL if no factors are written */
    char *default_factors_path; /* owns the text of factors_path, if that is OUTPUT.factors */
    lpscale_model *model;
    lpscale_factors *factors;
    lpscale_report report;
    model_ranges before, after;
    double read_seconds, scale_seconds, write_seconds;
} scaling;

/* The factors go where --factors says, or else beside the output file. */
static int choose_factors_path(scaling *job)
{
    const arguments *given = job->given;
    job->factors_path = given->factors;

    if (given->factors || !given->output) return EXIT_DONE;
    if (is_stream(given->output)) {
        fputs("lpscale: no factors file is written, so a solution cannot be mapped back; use "
              "--factors [warning]\n",
              stderr);
        return EXIT_DONE;
    }
    if (asprintf(&job->default_factors_path, "%s.factors", given->output) < 0) {
        job->default_factors_path = NULL;
        return failure("out of memory");
    }
    job->factors_path = job->default_factors_path;
    return EXIT_DONE;
}

static bool ends_in_mtx(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension && strcasecmp(extension, ".mtx") == 0;
}

/* Refuses outputs that would lose the original model for good. */
static int protect_original(const scaling *job)
{
    const arguments *given = job->given;
    const char *factors = job->factors_path;
    int status = protect_input(&scale_command, factors, "model", given->input);
    if (status != EXIT_DONE) return status;
    bool is_in_place = would_replace(given->output, given->input);
    if (!is_in_place) return EXIT_DONE;

    /* Matrix Market holds no costs or bounds, so it may replace only a file of its own kind. */
    if (given->writing.format == LPSCALE_FORMAT_MATRIX_MARKET && !ends_in_mtx(given->output))
        return usage_error(&scale_command, "a bare matrix would replace the model %s",
                           given->input);

    /* In place, the factors are all that is left of the original units. So they must be kept, and
     * must not replace those of an earlier scaling. */
    if (is_standard_output(factors)) return EXIT_DONE;
    bool exists = access(factors, F_OK) == 0;
    if (!exists) return EXIT_DONE;
    if (is_stream(factors))
        return usage_error(&scale_command, "scaling in place needs a file for the factors, not %s",
                           factors);
    return usage_error(&scale_command,
                       "%s exists, and may be the only way back to the original units of %s; "
                       "remove it if it is not, or name another file with --factors",
                       factors, given->input);
}

/* The report of the scaling has the range of the matrix, which saves a pass over it. */
static model_ranges ranges_without_matrix(const lpscale_model *model)
{
    model_ranges ranges = {0};
    ranges.part[QUADRATIC] = quadratic_range(lpscale_model_view(model), NULL, NULL);
    lpscale_model_ranges(model, &ranges.part[COSTS], &ranges.part[RIGHT_HAND_SIDES],
                         &ranges.part[BOUNDS]);
    return ranges;
}

static lpscale_status read_scale_and_write(lpscale_context *context, scaling *job)
{
    const arguments *given = job->given;
    double start = seconds_now();
    lpscale_status status = lpscale_model_read(context, given->input, &given->reading, &job->model);
    if (status) return status;
    job->read_seconds = seconds_now() - start;
    job->before = ranges_without_matrix(job->model);

    start = seconds_now();
    status = lpscale_model_scale(context, job->model, job->method, &given->scaling, &job->factors,
                                 &job->report);
    if (status) return status;
    job->scale_seconds = seconds_now() - start;
    job->after = ranges_without_matrix(job->model);
    job->before.part[MATRIX] = job->report.before;
    job->after.part[MATRIX] = job->report.after;

    start = seconds_now();
    if (given->output)
        status = lpscale_model_write(context, job->model, given->output, &given->writing,
                                     job->factors, job->factors_path);
    else if (job->factors_path)
        status = lpscale_factors_write(context, job->factors, job->factors_path);
    job->write_seconds = seconds_now() - start;
    return status;
}

static void print_json(FILE *to, const scaling *job, const lpscale_device *device)
{
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_sizes(&out, lpscale_model_view(job->model));
    json_text(&out, "method", job->method);
    json_text(&out, "backend", device->backend);
    json_text(&out, "device", device->name);
    json_number(&out, "passes", job->report.passes);
    json_bool(&out, "converged", job->report.converged);
    json_bool(&out, "left_alone", job->report.left_alone);
    json_number(&out, "ignored_entries", (double)job->report.ignored_entries);
    json_number(&out, "objective_factor", lpscale_factors_view(job->factors)->objective);
    json_ranges(&out, "before", &job->before);
    json_ranges(&out, "after", &job->after);
    json_text(&out, "output", job->given->output);
    json_text(&out, "factors", job->factors_path);
    json_open(&out, "seconds", '{');
    json_number(&out, "read", job->read_seconds);
    json_number(&out, "scale", job->scale_seconds);
    json_number(&out, "write", job->write_seconds);
    json_close(&out, '}');
    json_close(&out, '}');
}

static void print_outcome(FILE *to, const scaling *job, const lpscale_device *device)
{
    const lpscale_report *report = &job->report;
    if (report->left_alone) {
        fputs("The model is already well scaled, and is left alone.\n", to);
    } else {
        const char *noun = report->passes == 1 ? "pass" : "passes";
        double milliseconds = 1e3 * job->scale_seconds;
        fprintf(to, "Scaled by %s on %s: %d %s", job->method, device->backend, report->passes,
                noun);
        if (!report->converged) fputs(" (the limit)", to);
        fprintf(to, ", %.3g ms.\n", milliseconds);
    }
    if (report->ignored_entries)
        fprintf(to,
                "Entries that look like round-off: %" PRId64
                ". They are kept, but had no say in the factors.\n",
                report->ignored_entries);
}

static void print_files_written(FILE *to, const scaling *job)
{
    const char *output = job->given->output;
    if (output && job->factors_path)
        fprintf(to, "Wrote %s and %s.\n", output, job->factors_path);
    else if (output || job->factors_path)
        fprintf(to, "Wrote %s.\n", output ? output : job->factors_path);
    else
        fputs("Nothing was written; -o FILE saves the scaled model.\n", to);
}

static void print_summary(FILE *to, const scaling *job, const lpscale_device *device)
{
    print_sizes(to, job->given->input, lpscale_model_view(job->model));
    fprintf(to, "\n%-19s%-20s%8s%3s%-20s%8s\n", "", "before", "max/min", "", "after", "max/min");
    for (int part = 0; part < parts_in(&job->before); part++) {
        fprintf(to, "%-16s", part_titles[part]);
        print_range(to, &job->before.part[part]);
        print_range(to, &job->after.part[part]);
        fputc('\n', to);
    }
    fputc('\n', to);
    print_outcome(to, job, device);
    print_files_written(to, job);
}

static void print_report(const scaling *job, const lpscale_device *device)
{
    const arguments *given = job->given;
    bool is_stdout_taken = is_standard_output(given->output) || is_standard_output(given->factors);
    FILE *to = is_stdout_taken ? stderr : stdout;
    if (given->json)
        print_json(to, job, device);
    else if (!given->quiet)
        print_summary(to, job, device);
}

/* All that can be checked before the model is read. */
static int prepare(lpscale_context *context, scaling *job)
{
    int status = check_methods(context, &scale_command, job->given);
    if (status != EXIT_DONE) return status;
    status = choose_factors_path(job);
    if (status != EXIT_DONE) return status;
    status = protect_original(job);
    if (status != EXIT_DONE) return status;
    return open_backend(context, &scale_command, job->given->backends.item[0]);
}

static int scale(lpscale_context *context, scaling *job)
{
    int status = prepare(context, job);
    if (status != EXIT_DONE) return status;
    if (read_scale_and_write(context, job)) return library_failure(context);
    return EXIT_DONE;
}

static int run(lpscale_context *context, const arguments *given)
{
    scaling job = {.given = given, .method = method_of(given), .report = lpscale_empty_report()};
    int status = scale(context, &job);
    clear_progress();
    if (status == EXIT_DONE) print_report(&job, lpscale_current_device(context));
    lpscale_factors_free(job.factors);
    lpscale_model_free(job.model);
    free(job.default_factors_path);
    return status;
}

const subcommand scale_command = {
    .name = "scale",
    .operand = "MODEL",
    .summary = "scale a model, and write it and its factors",
    .options = SCALING_OPTIONS | READING_OPTIONS | OPTION_OUTPUT | OPTION_OUTPUT_FORMAT |
               OPTION_FACTORS | OPTION_PORTABLE | OPTION_JSON | OPTION_QUIET,
    .details = "Scales a model in MPS, LP or Matrix Market format, compressed or not, and shows\n"
               "its ranges before and after. With -o it writes the scaled model, and the factors\n"
               "to OUTPUT.factors. The default method is auto.",
    .example = "lpscale scale model.mps.gz -o scaled.mps",
    .run = run,
};
