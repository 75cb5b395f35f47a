#include "worker.h"

#include "../summary.h"
#include "../terminal.h"

#include <stdlib.h>

#define TIMING_SECONDS 0.01 /* since three runs of a microsecond give no steady time */

/* ---- One method on one model ----------------------------------------------------------------- */

static void note_failure(study_result *result, const char *where, const char *message)
{
    if (!result->error[0])
        snprintf(result->error, sizeof result->error, "%.80s: %.400s", where, message);
}

static void time_on_each_backend(worker *self, const char *method, study_result *result)
{
    const study *all = self->all;
    self->watch.options.threads = 1;
    timing serial = time_method(&self->watch, self->serial, method, NULL);
    if (serial.error[0]) {
        note_failure(result, "one thread", serial.error);
    } else {
        result->passes = serial.report.passes;
        result->spread = spread_of(&serial.report.after);
        result->serial_seconds = serial.seconds;
    }

    self->watch.options.threads = all->given->scaling.threads;
    for (int b = 0; b < all->backend_count; b++) {
        timing own = time_method(&self->watch, all->backends[b].context, method, &serial);
        if (own.error[0]) note_failure(result, all->backends[b].name, own.error);
        result->seconds[b] = own.seconds;
        result->difference[b] = own.difference;
    }
}

static lpscale_solve_options solve_options(const worker *self, const char *method)
{
    lpscale_solve_options options = lpscale_default_solve_options();
    options.method = method;
    options.scaling = &self->all->given->scaling;
    options.time_limit = self->all->time_limit;
    return options;
}

/* A solver's bare claim that there is no optimum is checked by a full solve, once for a model. */
static lpscale_outcome truth_of_model(worker *self)
{
    if (self->has_sought_truth) return self->truth;
    self->has_sought_truth = true;
    self->truth = LPSCALE_UNKNOWN;
    lpscale_solver_choice without_options = {.size = sizeof without_options,
                                             .name = self->solver.name};
    lpscale_solve_options options = solve_options(self, "auto");
    lpscale_result *result;
    if (lpscale_solve_with(self->context, self->model, &without_options, &options, &result) !=
        LPSCALE_OK)
        return self->truth;
    self->truth = lpscale_result_view(result)->judgement->verdict;
    lpscale_result_free(result);
    return self->truth;
}

/* Whether the claim says that the model is infeasible, or unbounded, as `truth` does. */
static bool asserts(lpscale_claim claim, lpscale_outcome truth)
{
    bool is_either = claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED;
    if (truth == LPSCALE_INFEASIBLE) return claim == LPSCALE_CLAIMS_INFEASIBLE || is_either;
    if (truth == LPSCALE_UNBOUNDED) return claim == LPSCALE_CLAIMS_UNBOUNDED || is_either;
    return false;
}

static bool is_decided(lpscale_outcome verdict)
{
    return verdict == LPSCALE_OPTIMAL || verdict == LPSCALE_INFEASIBLE ||
           verdict == LPSCALE_UNBOUNDED;
}

static lpscale_outcome verdict_on(worker *self, const lpscale_trial *trial)
{
    /* The judge's verdict is on the model if it finds a conflict or a ray, whatever the claim. */
    if (trial->proved && trial->verdict != LPSCALE_OPTIMAL)
        return asserts(trial->claim, trial->verdict) ? trial->verdict : LPSCALE_WRONG;
    bool denies_optimum =
        asserts(trial->claim, LPSCALE_INFEASIBLE) || asserts(trial->claim, LPSCALE_UNBOUNDED);
    if (!denies_optimum) return trial->verdict;

    lpscale_outcome truth = truth_of_model(self);
    if (asserts(trial->claim, truth)) return truth;
    return is_decided(truth) ? LPSCALE_WRONG : LPSCALE_UNKNOWN;
}

static void judge_trial(worker *self, const lpscale_trial *trial, study_result *result)
{
    lpscale_outcome verdict = verdict_on(self, trial);
    bool is_at_limit = trial->stop == LPSCALE_AT_LIMIT;
    result->verdict = is_at_limit ? "limit" : lpscale_outcome_name(verdict);
    result->is_right = is_decided(verdict) && !is_at_limit;
}

static void give_to_solver(worker *self, const char *method, study_result *result)
{
    lpscale_solve_options options = solve_options(self, method);
    lpscale_trial trial = lpscale_empty_trial();
    lpscale_status status =
        lpscale_try_method(self->context, self->model, &self->solver, &options, &trial);
    if (status != LPSCALE_OK) {
        note_failure(result, self->solver.name, lpscale_message(self->context));
    } else if (trial.stop == LPSCALE_REFUSED) {
        note_failure(result, self->solver.name, trial.reason);
    } else {
        result->iterations = count_or_nan(trial.iterations);
        result->solver_seconds = trial.seconds;
        result->condition = trial.condition;
        judge_trial(self, &trial, result);
    }
}

/* By a trial on: minimise x, subject to x >= 1. */
int check_solver_runs(worker *self)
{
    static const int32_t offsets[] = {0, 1}, indices[] = {0};
    static const double one[] = {1};
    lpscale_matrix matrix = lpscale_csc(1, 1, offsets, indices, one);
    lpscale_lp lp = lpscale_empty_lp();
    lp.matrix = &matrix;
    lp.cost = one;
    lp.row_lower = one;
    lpscale_model *model;
    if (lpscale_model_create(self->context, &lp, &model) != LPSCALE_OK)
        return library_failure(self->context);

    lpscale_solve_options options = solve_options(self, "none");
    lpscale_trial trial = lpscale_empty_trial();
    lpscale_status status =
        lpscale_try_method(self->context, model, &self->solver, &options, &trial);
    lpscale_model_free(model);
    if (status == LPSCALE_ERROR_ARGUMENT)
        return usage_error(&compare_command, "%s", lpscale_message(self->context));
    if (status != LPSCALE_OK) return library_failure(self->context);
    return trial.stop == LPSCALE_REFUSED ? failure("%s", trial.reason) : EXIT_DONE;
}

static int study_method(worker *self, int model, int method)
{
    const study *all = self->all;
    const char *name = all->methods.item[method];
    study_result *result = &all->models[model].results[method];
    *result = (study_result){.passes = NAN,
                             .spread = NAN,
                             .serial_seconds = NAN,
                             .iterations = NAN,
                             .solver_seconds = NAN,
                             .condition = NAN};
    set_progress_subject("model %d of %d, %.24s", model + 1, all->model_count, name);
    time_on_each_backend(self, name, result);
    if (self->solver.name && !was_interrupted()) give_to_solver(self, name, result);
    if (was_interrupted()) return EXIT_FAILED;
    result->is_done = true;
    return self->csv ? add_csv_rows(all, model, method, self->csv) : EXIT_DONE;
}

/* ---- One model ------------------------------------------------------------------------------- */

/* The same failure for method after method is named once. */
static void name_failures(worker *self, const study_model *model)
{
    const char *last = "";
    for (int method = 0; method < self->all->methods.count; method++) {
        const char *error = model->results[method].error;
        if (!error[0] || strcmp(error, last) == 0) continue;
        failure("%s, %s: %s", model->path, self->all->methods.item[method], error);
        self->has_failures = true;
        last = error;
    }
}

static void print_progress(const study *all, int model, double seconds)
{
    int right = 0;
    for (int method = 0; method < all->methods.count; method++)
        if (all->models[model].results[method].is_right) right++;
    clear_progress();
    fprintf(stderr, "[%d/%d] ", model + 1, all->model_count);
    print_name(stderr, all->models[model].name);
    if (all->given->solver)
        fprintf(stderr, ": right by %d of %d methods", right, all->methods.count);
    fprintf(stderr, ", %.1f s\n", seconds);
}

static int study_each_method(worker *self, int index)
{
    const study *all = self->all;
    study_model *model = &all->models[index];
    const lpscale_lp *lp = lpscale_model_view(self->model);
    model->rows = lp->matrix->rows;
    model->columns = lp->matrix->columns;
    model->nonzeros = count_entries(lp);
    model->results = calloc((size_t)all->methods.count, sizeof *model->results);
    if (!model->results) return failure("out of memory");

    double start = seconds_now();
    int status = prepare_stopwatch(&self->watch, lp, &all->given->scaling);
    if (status != EXIT_DONE) return status;
    for (int method = 0; method < all->methods.count; method++) {
        status = study_method(self, index, method);
        if (status != EXIT_DONE) return status;
    }
    name_failures(self, model);
    if (!all->given->quiet) print_progress(all, index, seconds_now() - start);
    return EXIT_DONE;
}

int study_one_model(worker *self, int index)
{
    study_model *entry = &self->all->models[index];
    set_progress_subject("model %d of %d", index + 1, self->all->model_count);
    lpscale_model *model;
    lpscale_status read =
        lpscale_model_read(self->context, entry->path, &self->all->given->reading, &model);
    if (read != LPSCALE_OK && was_interrupted()) return EXIT_FAILED;
    if (read != LPSCALE_OK) {
        snprintf(entry->error, sizeof entry->error, "%s", lpscale_message(self->context));
        library_failure(self->context);
        self->has_failures = true;
        return self->csv ? add_csv_failure(self->all, index, self->csv) : EXIT_DONE;
    }

    /* The verdicts show what harm a method does, so it need not warn of that for each run. */
    mute_warnings(true);
    self->model = model;
    self->watch = (stopwatch){.least_seconds = TIMING_SECONDS};
    self->has_sought_truth = false;
    int status = study_each_method(self, index);
    mute_warnings(false);
    free_stopwatch(&self->watch);
    lpscale_model_free(model);
    return status;
}
