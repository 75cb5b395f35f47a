#include "program.h"

#include "command_line.h"
#include "model/factors.h"
#include "platform/platform.h"
#include "solve/search/point.h"

#include <ctype.h>
#include <regex.h>
#include <stdlib.h>
#include <unistd.h>

/* ---- The log --------------------------------------------------------------------------------- */

/* The lines of the log that speak of an error, or else its last. */
static void quote_log(const char *log, char *words, size_t size)
{
    const char *last = "";
    size_t used = strlen(words), before = used;
    for (const char *line = log; *line; line += strspn(line, "\r\n ")) {
        int length = (int)strcspn(line, "\r\n");
        const char *error = strcasestr(line, "error");
        if (error && error < line + length && used < size)
            used += (size_t)snprintf(words + used, size - used, "; %.*s", length, line);
        last = line;
        line += length;
    }
    if (used == before && *last)
        snprintf(words + used, size - used, "; %.*s", (int)strcspn(last, "\r\n"), last);
}

/* Half a unit in the last digit of a printed number, such as 1827.023 or 1.8e+03. */
static double rounding_of(const char *word)
{
    const char *point = strchr(word, '.');
    const char *exponent = strpbrk(word, "eE");
    if (!point) return 0;
    double power = exponent ? (double)strtol(exponent + 1, NULL, 10) : 0;
    return 0.5 * pow(10, power - (double)strspn(point + 1, "0123456789"));
}

/* The bound of a search is in the log alone. It is for the objective as minimised; NaN for none. */
static double bound_in(const char *log, const char *label, double sense)
{
    char word[40] = "";
    for (const char *at = label ? strstr(log, label) : NULL; at; at = strstr(at + 1, label))
        if (sscanf(at + strlen(label), "%39s", word) != 1) word[0] = '\0';
    double number;
    if (!lps_read_decimal(word, &number) || fabs(number) >= LPS_INFINITE) return NAN;
    return sense * number - rounding_of(word);
}

/* The number that is a group of the pattern's last match. -1 if there is none. */
static int64_t last_count_in(const char *log, const char *pattern)
{
    enum { MOST_GROUPS = 8 };
    regex_t compiled;
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_NEWLINE) != 0) return -1;
    int64_t count = -1;
    regmatch_t groups[MOST_GROUPS];
    for (; regexec(&compiled, log, MOST_GROUPS, groups, REG_NOTBOL) == 0; log += groups[0].rm_eo) {
        for (int k = 1; k < MOST_GROUPS; k++) {
            regoff_t start = groups[k].rm_so;
            if (start >= 0 && isdigit((unsigned char)log[start]))
                count = strtoll(log + start, NULL, 10);
        }
    }
    regfree(&compiled);
    return count;
}

/* CBC may stop at a gap after a restart, and then say so only on the way. */
static bool has_left_no_gap(const lps_program_syntax *syntax, const char *log)
{
    return syntax->closed_label && strstr(log, syntax->closed_label) && !strstr(log, "integer gap");
}

/* The log may have the cause of a stop that the result does not name. */
static void heed_log(const lps_program_syntax *syntax, const char *log, lpscale_reply *reply)
{
    if (strcasestr(reply->words, "gap")) reply->claim = LPSCALE_CLAIMS_OPTIMAL;
    if (reply->claim != LPSCALE_CLAIMS_STOPPED) return;
    static const char *const limits[] = {"limit", "on time", "on iterations", "objective reached"};
    for (size_t k = 0; k < LPS_COUNT(limits); k++)
        if (strcasestr(reply->words, limits[k])) reply->stop = LPSCALE_AT_LIMIT;
    for (const lps_log_hint *hint = syntax->hints; !reply->stop && hint->text; hint++) {
        if (!strstr(log, hint->text)) continue;
        snprintf(reply->words, sizeof reply->words, "%s", hint->text);
        reply->claim = hint->claim;
        if (hint->claim == LPSCALE_CLAIMS_STOPPED) reply->stop = LPSCALE_AT_LIMIT;
        return;
    }
}

static void note_version(lps_installed_solver *solver, const char *head)
{
    const char *const *since = solver->kind->program->basis_since;
    const char *banner = since[0] ? strstr(head, since[0]) : NULL;
    if (banner) solver->is_too_old_for_bases = strverscmp(banner + strlen(since[0]), since[1]) < 0;
}

/* ---- The files ------------------------------------------------------------------------------- */

static void copy_if_there(void *to, const void *from, int64_t count, size_t size, int *is_there)
{
    *is_there = from != NULL;
    if (from) memcpy(to, from, (size_t)count * size);
}

static void take_solution(const lpscale_solution_arrays *found, lpscale_reply *reply)
{
    copy_if_there(reply->column_values, found->column_values, found->columns, sizeof(double),
                  &reply->has_values);
    copy_if_there(reply->row_duals, found->row_duals, found->rows, sizeof(double),
                  &reply->has_duals);
    copy_if_there(reply->row_basis, found->row_basis, found->rows, 1, &reply->has_basis);
    copy_if_there(reply->column_basis, found->column_basis, found->columns, 1, &reply->has_basis);
    reply->claim = found->claim;
    snprintf(reply->words, sizeof reply->words, "%s", found->status);
}

/* The model as it was written, and factors of 1 through which a solution of that file is read. */
typedef struct {
    lpscale_model *model;
    lpscale_factors *names;
    bool is_maximum; /* the program is to maximise its objective */
} written_model;

/* SCIP lists only the nonzero values, and marks no end. So a file that was cut off reads as another
 * point, and only the objective at its top gives that away. */
static bool is_cut_off(const lpscale_model *model, const lpscale_solution_arrays *found)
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
static bool read_solution(const lps_installed_solver *solver, written_model written,
                          const char *path, lpscale_reply *reply)
{
    lpscale_solution *solution;
    if (lpscale_solution_read_any(solver->context, path, written.names, &solution) != LPSCALE_OK) {
        snprintf(reply->words, sizeof reply->words, "%.300s", lpscale_message(solver->context));
        return false;
    }
    const lpscale_solution_arrays *found = lpscale_solution_view(solution);
    bool is_whole = found->claim != LPSCALE_CLAIMS_OPTIMAL || !is_cut_off(written.model, found);
    if (is_whole)
        take_solution(found, reply);
    else
        snprintf(reply->words, sizeof reply->words,
                 "the solution file of %s seems cut off, since its values do not give its "
                 "objective; is the disk under TMPDIR full?",
                 solver->kind->info.name);
    lpscale_solution_free(solution);
    return is_whole;
}

static void refuse(const char *log, lpscale_reply *reply)
{
    reply->claim = LPSCALE_CLAIMS_NOTHING;
    reply->stop = LPSCALE_REFUSED;
    quote_log(log, reply->words, sizeof reply->words);
}

/* The reply is for the minimisation. */
static void complete_reply(const lps_program_syntax *syntax, written_model written, const char *log,
                           lpscale_reply *reply)
{
    double sense = written.is_maximum ? -1 : 1;
    for (int64_t i = 0; i < written.model->rows; i++) reply->row_duals[i] *= sense;
    reply->bound = bound_in(log, syntax->bound_labels[written.is_maximum], sense);
    if (reply->has_values && has_left_no_gap(syntax, log))
        reply->bound = sense * lps_full_objective_at(written.model, reply->column_values);
    if (syntax->iterations_pattern)
        reply->iterations = last_count_in(log, syntax->iterations_pattern);
    heed_log(syntax, log, reply);
}

static void read_reply(const lps_installed_solver *solver, written_model written,
                       const lps_run_files *files, const lps_process_end *ended,
                       lpscale_reply *reply)
{
    const lps_program_syntax *syntax = solver->kind->program;
    const char *path = files->path[LPS_SOLUTION_FILE];
    if (ended->is_late) {
        reply->stop = LPSCALE_AT_LIMIT;
        strcpy(reply->words, "the time limit was reached");
        return;
    }
    if (ended->signal || access(path, F_OK) != 0) {
        snprintf(reply->words, sizeof reply->words, "%s wrote no solution, and ended with %s %d",
                 solver->kind->info.name, ended->signal ? "signal" : "status",
                 ended->signal ? ended->signal : ended->exit_status);
        refuse(ended->log, reply);
        return;
    }
    if (!read_solution(solver, written, path, reply)) {
        refuse(ended->log, reply);
        return;
    }
    if (syntax->read_more)
        syntax->read_more(files->path[LPS_EXTRA_FILE], files->path[LPS_BASIS_FILE],
                          &written.model->view, reply);
    complete_reply(syntax, written, ended->log, reply);
    bool has_given_up = reply->claim == LPSCALE_CLAIMS_STOPPED && strstr(reply->words, "Not Set");
    if (has_given_up && !reply->stop) refuse(ended->log, reply);
}

/* A program that is told the sense by a word gets portable MPS, where the constant is a column. */
static lpscale_status write_model(const lps_installed_solver *solver,
                                  const lpscale_request *request, const char *path,
                                  written_model *written)
{
    lpscale_context *context = solver->context;
    bool is_portable = solver->kind->program->maximum_word != NULL;
    written->is_maximum = request->maximum != NULL;
    lpscale_lp lp = written->is_maximum ? *request->maximum : *request->lp;
    if (fabs(request->constant) < LPS_INFINITE)
        lp.constant = written->is_maximum ? -request->constant : request->constant;
    if (is_portable) lp.maximize = false;
    LPS_TRY(lpscale_model_create(context, &lp, &written->model));
    written->names = lps_unit_factors(written->model);
    if (!written->names) return LPS_NO_MEMORY(context);
    lps_publish_factors(written->names);
    lpscale_file_options options = {.size = sizeof options, .portable = is_portable};
    return lpscale_model_write(context, written->model, path, &options, written->names, NULL);
}

static bool name_files(lps_arena *arena, const lps_private_folder *folder, lps_run_files *files)
{
    static const char *const names[LPS_RUN_FILES] = {"model.mps", "solution.txt", "basis.bas",
                                                     "extra.txt", "start.mst"};
    for (int k = 0; k < LPS_RUN_FILES; k++) {
        char *path = lps_take(arena, PATH_MAX, 1);
        if (!path) return false;
        snprintf(path, PATH_MAX, "%s/%s", folder->plain_path, names[k]);
        unlink(path);
        files->path[k] = path;
    }
    return true;
}

/* ---- The run --------------------------------------------------------------------------------- */

static lpscale_status run(lps_installed_solver *solver, lps_arena *arena,
                          const lpscale_request *request, written_model *written,
                          lpscale_reply *reply)
{
    lpscale_context *context = solver->context;
    lps_run_files files;
    lps_process_end *ended;
    if (!solver->folder->path[0]) LPS_TRY(lps_make_private_folder(context, solver->folder));
    if (!name_files(arena, solver->folder, &files) || !LPS_TAKE(arena, ended, 1))
        return LPS_NO_MEMORY(context);
    lpscale_status status = write_model(solver, request, files.path[LPS_MODEL_FILE], written);
    if (status == LPSCALE_ERROR_CANCELLED) return status;
    if (status != LPSCALE_OK) {
        reply->stop = LPSCALE_REFUSED;
        snprintf(reply->words, sizeof reply->words, "%.500s", lpscale_message(context));
        return LPSCALE_OK;
    }
    files.constant_column = written->names->spelling.constant_column;
    /* Past its own limit, it has a while to hand over its best point. */
    lps_process process = {solver->path, lps_command_line(arena, solver, request, &files),
                           2 + 1.2 * request->seconds, solver->choice->on_log,
                           solver->choice->data};
    if (!process.words) return LPS_NO_MEMORY(context);
    LPS_TRY(lps_run_process(context, &process, solver->folder, ended));
    note_version(solver, ended->head);
    read_reply(solver, *written, &files, ended, reply);
    return LPSCALE_OK;
}

lpscale_status lps_run_program_on(lps_installed_solver *solver, const lpscale_request *request,
                                  lpscale_reply *reply)
{
    /* Files in the private folder draw no warnings. */
    lpscale_context *context = solver->context;
    lpscale_warning_callback on_warning = context->on_warning;
    lps_arena arena = {0};
    written_model written = {0};
    context->on_warning = NULL;
    lpscale_status status = run(solver, &arena, request, &written, reply);
    context->on_warning = on_warning;
    lpscale_factors_free(written.names);
    lpscale_model_free(written.model);
    lps_free_arena(&arena);
    return status;
}
