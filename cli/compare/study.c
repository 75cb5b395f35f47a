/* A study from start to end: what it compares, where its results go, and the loop over models. */
#include "../paths.h"
#include "../terminal.h"
#include "worker.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>

#define DEFAULT_TIME_LIMIT 60 /* seconds */

/* With a solver, "none" stands first, unless the user has placed it. */
static int choose_methods(study *all)
{
    text_list *methods = &all->methods;
    *methods = methods_to_compare(all->given);
    all->baseline = -1;
    for (int k = 0; k < methods->count; k++)
        if (strcasecmp(methods->item[k], "none") == 0) all->baseline = k;
    if (all->baseline >= 0 || !all->given->solver) return EXIT_DONE;
    if (methods->count == MOST_REPEATS)
        return usage_error(&compare_command, "with --solver, name at most 63 methods beside none");
    memmove(methods->item + 1, methods->item, (size_t)methods->count++ * sizeof *methods->item);
    methods->item[0] = "none";
    all->baseline = 0;
    return EXIT_DONE;
}

static void add_if_available(void *data, const lpscale_device *device)
{
    study *all = data;
    if (device->reason || all->backend_count == MOST_REPEATS) return;
    study_backend *own = &all->backends[all->backend_count++];
    name_device(device, own->name, sizeof own->name);
}

/* Those of -b, or that of LPSCALE_BACKEND, or else every device that can run. */
static int open_backends(worker *self)
{
    study *all = self->all;
    text_list names = all->given->backends;
    const char *variable = getenv("LPSCALE_BACKEND");
    if (!names.count && variable && variable[0]) names.item[names.count++] = variable;
    for (int b = 0; b < names.count; b++)
        snprintf(all->backends[b].name, sizeof all->backends[b].name, "%s", names.item[b]);
    all->backend_count = names.count;
    if (!names.count && lpscale_list_devices(self->context, add_if_available, all) != LPSCALE_OK)
        return library_failure(self->context);

    for (int b = 0; b < all->backend_count; b++) {
        study_backend *own = &all->backends[b];
        int status = open_context(own->name, &own->context);
        if (status != EXIT_DONE) return status;
        snprintf(own->device, sizeof own->device, "%s", lpscale_current_device(own->context)->name);
    }
    return open_context("cpu", &self->serial);
}

static int count_standard_outputs(const arguments *given)
{
    int count = given->json ? 1 : 0;
    if (is_standard_output(given->csv)) count++;
    if (is_standard_output(given->html)) count++;
    return count;
}

static int check_names_differ(const arguments *given)
{
    if (!would_replace(given->html, given->csv)) return EXIT_DONE;
    return usage_error(&compare_command, "--csv and --html name the same file");
}

/* Whatever would go wrong at the end of a long run is found before it. */
static int check_outputs(const study *all)
{
    const arguments *given = all->given;
    const subcommand *command = &compare_command;
    if (count_standard_outputs(given) > 1)
        return usage_error(command, "only one of --csv, --html and --json can use standard output");
    if (given->csv && uncompressed_length(given->csv) != strlen(given->csv))
        return usage_error(command, "--csv is written row by row, and so cannot be compressed");
    for (int k = 0; k < all->model_count; k++) {
        if (protect_input(command, given->csv, "model", all->models[k].path)) return EXIT_USAGE;
        if (protect_input(command, given->html, "model", all->models[k].path)) return EXIT_USAGE;
    }
    if (check_names_differ(given)) return EXIT_USAGE;

    /* As in "--csv *.mps", where the file's own name was forgotten. */
    if (given->csv && is_named_as_model(given->csv))
        return usage_error(command, "--csv would write %s, which is the name of a model",
                           given->csv);
    if (given->html && is_named_as_model(given->html))
        return usage_error(command, "--html would write %s, which is the name of a model",
                           given->html);
    return check_writable(given->html);
}

static int prepare(worker *self)
{
    const arguments *given = self->all->given;
    if (given->solver && lpscale_check_solver(self->context, &self->solver) != LPSCALE_OK)
        return usage_error(&compare_command, "%s", lpscale_message(self->context));
    int status = choose_methods(self->all);
    if (status == EXIT_DONE) status = list_models(self->all);
    if (status == EXIT_DONE) status = check_outputs(self->all);
    if (status == EXIT_DONE) status = open_backends(self);
    if (status == EXIT_DONE && given->solver) status = check_solver_runs(self);
    if (status != EXIT_DONE || !given->csv) return status;

    /* Two spellings of a new file show themselves as one only once it exists. */
    status = start_csv(given->csv, &self->csv);
    return status == EXIT_DONE ? check_names_differ(given) : status;
}

static int report(worker *self)
{
    const arguments *given = self->all->given;
    clear_progress();
    int status = EXIT_DONE;
    if (given->html) {
        lpscale_on_progress(self->context, NULL, NULL); /* which would cancel, after Ctrl-C */
        status = write_printed(self->context, given->html, print_study_page, self->all);
    }
    if (given->json) print_study_json(stdout, self->all);
    if (!given->json && !given->quiet) {
        FILE *to = count_standard_outputs(given) ? stderr : stdout;
        print_study_summary(to, self->all);
        if (given->csv && !is_standard_output(given->csv)) fprintf(to, "Wrote %s.\n", given->csv);
        if (given->html && !is_standard_output(given->html) && status == EXIT_DONE)
            fprintf(to, "Wrote %s.\n", given->html);
    }
    /* After Ctrl-C the process ends by that signal, which flushes nothing. */
    return fflush(stdout) == 0 ? status : cannot_write("<stdout>", errno);
}

static void free_study(worker *self)
{
    study *all = self->all;
    for (int k = 0; k < all->model_count; k++) {
        free(all->models[k].path);
        free(all->models[k].name);
        free(all->models[k].results);
    }
    free(all->models);
    for (int b = 0; b < all->backend_count; b++) lpscale_destroy(all->backends[b].context);
    lpscale_destroy(self->serial);
    if (self->csv && self->csv != stdout) fclose(self->csv);
}

int run_study(lpscale_context *context, const arguments *given)
{
    study all = {.given = given,
                 .time_limit = given->time_limit ? given->time_limit : DEFAULT_TIME_LIMIT};
    worker self = {.all = &all, .context = context, .solver = solver_of(given)};
    int status = prepare(&self);
    if (status == EXIT_DONE) {
        stop_on_closed_pipe();
        for (int k = 0; k < all.model_count; k++)
            if (status == EXIT_DONE) status = study_one_model(&self, k);
        /* What is there is reported, however the study ended. */
        if (report(&self) != EXIT_DONE || self.has_failures) status = EXIT_FAILED;
    }
    free_study(&self);
    return status;
}
