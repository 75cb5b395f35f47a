/* A run writes the model to the private folder, runs the program on it, and reads the solution file
 * and the log into the reply. */
#include "program.h"

#include "command_line.h"
#include "log.h"
#include "model/factors.h"
#include "platform/platform.h"
#include "process.h"
#include "solve/search/point.h"

#include <unistd.h>

/* Past its own time limit, a program has a while to hand over its best point. It is killed after
 * GRACE_SECONDS + GRACE_FACTOR * limit. */
#define GRACE_SECONDS 2
#define GRACE_FACTOR 1.2

typedef struct {
    lps_installed_solver *solver;
    const lps_program_syntax *syntax;
    lps_arena arena;
    lps_run_files files;
    lpscale_model *model;     /* as it was written */
    lpscale_factors *factors; /* all 1; a solution is read through them, by the names they hold */
    bool is_maximum;          /* the program is to maximise the objective */
} program_run;

/* ---- Before the program runs ----------------------------------------------------------------- */

/* Also removes what an earlier run has left under those names. False when memory is out. */
static bool name_files(program_run *run)
{
    static const char *const names[LPS_RUN_FILES] = {[LPS_MODEL_FILE] = "model.mps",
                                                     [LPS_SOLUTION_FILE] = "solution.txt",
                                                     [LPS_BASIS_FILE] = "basis.bas",
                                                     [LPS_EXTRA_FILE] = "extra.txt",
                                                     [LPS_START_FILE] = "start.mst"};
    for (int k = 0; k < LPS_RUN_FILES; k++) {
        char *path = lps_take(&run->arena, PATH_MAX, 1);
        if (!path) return false;
        snprintf(path, PATH_MAX, "%s/%s", run->solver->folder->plain_path, names[k]);
        unlink(path);
        run->files.path[k] = path;
    }
    return true;
}

static lpscale_status write_model(program_run *run, const lpscale_request *request)
{
    lpscale_context *context = run->solver->context;

    /* The request keeps the constant apart, but the program's gap and log are to include it. */
    lpscale_lp lp = *request->lp;
    double constant = request->constant;
    if (request->maximum) {
        lp = *request->maximum;
        constant = -constant;
    }
    if (fabs(constant) < LPS_INFINITE) lp.constant = constant;

    /* A program that is told the sense by a word gets portable MPS. That states no sense, and has
     * the constant as a column. */
    bool is_portable = run->syntax->maximum_word != NULL;
    if (is_portable) lp.maximize = false;

    LPS_TRY(lpscale_model_create(context, &lp, &run->model));
    run->factors = lps_unit_factors(run->model);
    if (!run->factors) return LPS_NO_MEMORY(context);
    lps_publish_factors(run->factors);
    lpscale_file_options options = {.size = sizeof options, .portable = is_portable};
    const char *path = run->files.path[LPS_MODEL_FILE];
    LPS_TRY(lpscale_model_write(context, run->model, path, &options, run->factors, NULL));
    run->files.constant_column = run->factors->spelling.constant_column;
    return LPSCALE_OK;
}

/* ---- The solution file ----------------------------------------------------------------------- */

/* Returns whether there was anything to copy. */
static bool copy_if_there(void *to, const void *from, int64_t count, size_t item_size)
{
    if (!from) return false;
    memcpy(to, from, (size_t)count * item_size);
    return true;
}

static void take_solution(const lpscale_solution_arrays *found, lpscale_reply *reply)
{
    reply->has_values =
        copy_if_there(reply->column_values, found->column_values, found->columns, sizeof(double));
    reply->has_duals =
        copy_if_there(reply->row_duals, found->row_duals, found->rows, sizeof(double));
    copy_if_there(reply->row_basis, found->row_basis, found->rows, 1);
    reply->has_basis = copy_if_there(reply->column_basis, found->column_basis, found->columns, 1);
    reply->claim = found->claim;
    snprintf(reply->words, sizeof reply->words, "%s", found->status);
}

/* SCIP lists only the nonzero values, and marks no end. So a truncated file reads as another point,
 * and only the objective at its top gives that away. */
static bool is_truncated(const lpscale_model *model, const lpscale_solution_arrays *found)
{
    bool may_omit_values = strcmp(found->format, "plain") == 0;
    if (!may_omit_values || !found->column_values || isnan(found->objective)) return false;
    lpscale_answer answer = {.column_values = found->column_values,
                             .objective = &found->objective,
                             .objective_slack = found->objective_slack};
    if (model->parts.term_count) answer.objective_slack += LPS_TOLERANCE;
    return !lps_objectives_agree(model, &answer, LPS_TOLERANCE);
}

/* False if there is none to be read, and the reply's words then say why. */
static bool read_solution(const program_run *run, lpscale_reply *reply)
{
    lpscale_context *context = run->solver->context;
    const char *path = run->files.path[LPS_SOLUTION_FILE];
    lpscale_solution *solution;
    if (lpscale_solution_read_any(context, path, run->factors, &solution) != LPSCALE_OK) {
        snprintf(reply->words, sizeof reply->words, "%.300s", lpscale_message(context));
        return false;
    }
    const lpscale_solution_arrays *found = lpscale_solution_view(solution);
    bool is_complete = found->claim != LPSCALE_CLAIMS_OPTIMAL || !is_truncated(run->model, found);
    if (is_complete)
        take_solution(found, reply);
    else
        snprintf(reply->words, sizeof reply->words,
                 "the solution file of %s seems cut off, since its values do not give its "
                 "objective; is the disk under TMPDIR full?",
                 run->solver->kind->info.name);
    lpscale_solution_free(solution);
    return is_complete;
}

/* ---- The reply ------------------------------------------------------------------------------- */

/* The reply's words say what went wrong, and the log may add why. */
static void mark_as_refused(const char *log, lpscale_reply *reply)
{
    reply->claim = LPSCALE_CLAIMS_NOTHING;
    reply->stop = LPSCALE_REFUSED;
    lps_quote_log(log, reply);
}

static void say_no_solution(const program_run *run, const char *ended_with, int number,
                            lpscale_reply *reply)
{
    snprintf(reply->words, sizeof reply->words, "%s wrote no solution, and ended with %s %d",
             run->solver->kind->info.name, ended_with, number);
}

/* False if the program has left no solution to be read, and the reply's words then say why. */
static bool read_files(const program_run *run, const lps_process_end *end, lpscale_reply *reply)
{
    const char *const *path = run->files.path;
    if (end->signal) {
        say_no_solution(run, "signal", end->signal, reply);
        return false;
    }
    if (access(path[LPS_SOLUTION_FILE], F_OK) != 0) {
        say_no_solution(run, "status", end->exit_status, reply);
        return false;
    }
    if (!read_solution(run, reply)) return false;
    if (run->syntax->read_more)
        run->syntax->read_more(path[LPS_EXTRA_FILE], path[LPS_BASIS_FILE], &run->model->view,
                               reply);
    return true;
}

static void read_reply(const program_run *run, const lps_process_end *end, lpscale_reply *reply)
{
    const lps_program_syntax *syntax = run->syntax;
    const char *log = end->log;
    if (end->is_late) {
        reply->stop = LPSCALE_AT_LIMIT;
        strcpy(reply->words, "the time limit was reached");
        return;
    }
    if (!read_files(run, end, reply)) {
        mark_as_refused(log, reply);
        return;
    }

    /* The reply is for the minimisation, so the duals and the bound of a maximum change sign. */
    double sense = run->is_maximum ? -1 : 1;
    for (int64_t i = 0; i < run->model->rows; i++) reply->row_duals[i] *= sense;

    /* The bound of a search is in the log alone. Without a gap, it is the point's objective. */
    reply->bound = lps_bound_in_log(log, syntax->bound_labels[run->is_maximum], sense);
    if (reply->has_values && lps_log_shows_no_gap(syntax, log))
        reply->bound = sense * lps_full_objective_at(run->model, reply->column_values);
    if (syntax->iterations_pattern)
        reply->iterations = lps_last_count_in_log(log, syntax->iterations_pattern);
    lps_explain_stop(syntax, log, reply);

    /* HiGHS writes a solution with the status "Not Set" when it gives up on a model. */
    bool has_given_up = reply->claim == LPSCALE_CLAIMS_STOPPED && strstr(reply->words, "Not Set");
    if (has_given_up && reply->stop == LPSCALE_NOT_STOPPED) mark_as_refused(log, reply);
}

/* The start of the log gives the version, and so tells whether later runs may get a basis. */
static void note_version(lps_installed_solver *solver, const char *head_of_log)
{
    const char *label = solver->kind->program->basis_since[0];
    const char *least_version = solver->kind->program->basis_since[1];
    if (!label) return;
    const char *banner = strstr(head_of_log, label);
    if (!banner) return;
    solver->is_too_old_for_bases = strverscmp(banner + strlen(label), least_version) < 0;
}

/* ---- The run --------------------------------------------------------------------------------- */

static lpscale_status run_program(program_run *run, const lpscale_request *request,
                                  lpscale_reply *reply)
{
    lps_installed_solver *solver = run->solver;
    lpscale_context *context = solver->context;
    if (!solver->folder->path[0]) LPS_TRY(lps_make_private_folder(context, solver->folder));
    if (!name_files(run)) return LPS_NO_MEMORY(context);
    lps_process_end *end;
    if (!LPS_TAKE(&run->arena, end, 1)) return LPS_NO_MEMORY(context);

    /* A model that cannot be written counts as refused, so that the search goes on. */
    lpscale_status status = write_model(run, request);
    if (status == LPSCALE_ERROR_CANCELLED) return status;
    if (status != LPSCALE_OK) {
        reply->stop = LPSCALE_REFUSED;
        snprintf(reply->words, sizeof reply->words, "%.500s", lpscale_message(context));
        return LPSCALE_OK;
    }

    char **words = lps_command_line(&run->arena, solver, request, &run->files);
    if (!words) return LPS_NO_MEMORY(context);
    lps_process process = {.path = solver->path,
                           .words = words,
                           .seconds = GRACE_SECONDS + GRACE_FACTOR * request->seconds,
                           .on_output = solver->choice->on_log,
                           .data = solver->choice->data};
    LPS_TRY(lps_run_process(context, &process, solver->folder, end));

    note_version(solver, end->head);
    read_reply(run, end, reply);
    return LPSCALE_OK;
}

lpscale_status lps_run_program_on(lps_installed_solver *solver, const lpscale_request *request,
                                  lpscale_reply *reply)
{
    program_run run = {
        .solver = solver, .syntax = solver->kind->program, .is_maximum = request->maximum != NULL};

    /* The user never sees the files in the private folder, and so gets no warnings about them. */
    lpscale_context *context = solver->context;
    lpscale_warning_callback on_warning = context->on_warning;
    context->on_warning = NULL;
    lpscale_status status = run_program(&run, request, reply);
    context->on_warning = on_warning;

    lpscale_factors_free(run.factors);
    lpscale_model_free(run.model);
    lps_free_arena(&run.arena);
    return status;
}
