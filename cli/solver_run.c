#include "solver_run.h"

#include "terminal.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { MODEL, SOLUTION, BASIS, EXTRA, SECONDS, BLANKS };
enum { WORD_SIZE = PATH_MAX + 64, MOST_OWN_WORDS = MOST_WORDS + 8 };

/* A command line in the making. */
typedef struct {
    char blank[BLANKS][PATH_MAX]; /* what %m, %s, %b, %x and %t stand for */
    char own[MOST_OWN_WORDS][WORD_SIZE];
    int own_count, count;
    char *words[]; /* ends with NULL */
} command_line;

static void add_words(command_line *line, const char *const *words)
{
    static const char letters[] = "msbxt";
    for (; *words && strcmp(*words, "...") != 0; words++) {
        const char *mark = strchr(*words, '%');
        char word[WORD_SIZE];
        if (mark)
            snprintf(word, WORD_SIZE, "%.*s%s%s", (int)(mark - *words), *words,
                     line->blank[strchr(letters, mark[1]) - letters], mark + 2);
        else
            snprintf(word, WORD_SIZE, "%s", *words);
        line->words[line->count++] = memcpy(line->own[line->own_count++], word, WORD_SIZE);
    }
}

static bool user_gives(const arguments *given, const char *option)
{
    for (int k = 0; k < given->passed_count; k++)
        if (strstr(given->passed_on[k], option)) return true;
    return false;
}

/* Our own options go before the user's. A search over integers is told its time, so that it hands
 * over its best point before it would be killed. */
static void compose(const solver_run *run, const lpscale_request *request, command_line *line)
{
    const solver *kind = run->chosen->kind;
    const arguments *given = run->given;
    const char *const *rest = kind->words;
    while (strcmp(*rest++, "...") != 0) continue;
    add_words(line, (const char *[]){kind->name, NULL});
    add_words(line, kind->words);

    FILE *file = kind->settings && !user_gives(given, kind->settings_option)
                     ? fopen(line->blank[EXTRA], "w")
                     : NULL;
    if (file) fputs(kind->settings, file);
    if (file && fclose(file) == 0)
        add_words(line, (const char *[]){kind->settings_option, "%x", NULL});
    file = request->row_basis && kind->write_basis ? fopen(line->blank[BASIS], "w") : NULL;
    if (file) kind->write_basis(file, request);
    if (file && fclose(file) == 0) add_words(line, kind->basis_words);
    snprintf(line->blank[SECONDS], PATH_MAX, "%.0f", floor(fmin(0.9 * request->seconds, 1e6)));
    if (given->time_limit > 0 && 0.9 * request->seconds >= 1 &&
        !user_gives(given, kind->time_option))
        add_words(line, kind->time_words);

    for (int k = 0; k < given->passed_count; k++) line->words[line->count++] = given->passed_on[k];
    add_words(line, rest);
}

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

static double last_number_after(const char *log, const char *label)
{
    double number = NAN;
    for (const char *at = label ? strstr(log, label) : NULL; at; at = strstr(at + 1, label))
        number = strtod(at + strlen(label), NULL);
    return number;
}

/* The gap is in the log alone. So is the cause of a stop that the result does not name. */
static void heed_log(const solver *kind, const char *log, lpscale_reply *reply)
{
    double primal = last_number_after(log, kind->primal_bound),
           gap = fabs(primal - last_number_after(log, kind->dual_bound));
    if (gap > 1e-9) reply->gap = gap / fabs(primal);
    if (strcasestr(reply->words, "gap"))
        reply->claim = isnan(gap) ? LPSCALE_CLAIMS_STOPPED : LPSCALE_CLAIMS_OPTIMAL;
    if (reply->claim != LPSCALE_CLAIMS_STOPPED) return;
    if (strcasestr(reply->words, "limit") || strstr(reply->words, "on time") ||
        strstr(reply->words, "on iterations"))
        reply->stop = LPSCALE_AT_LIMIT;
    for (const hint *known = kind->hints; !reply->stop && known->text; known++) {
        if (!strstr(log, known->text)) continue;
        snprintf(reply->words, sizeof reply->words, "%s", known->text);
        reply->claim = known->claim;
        if (known->claim == LPSCALE_CLAIMS_STOPPED) reply->stop = LPSCALE_AT_LIMIT;
        return;
    }
}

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

static void read_reply(const solver_run *run, const lpscale_lp *lp, const lpscale_factors *names,
                       const command_line *line, const ending *ended, lpscale_reply *reply)
{
    const solver *kind = run->chosen->kind;
    lpscale_solution *solution = NULL;
    if (ended->is_late) {
        reply->stop = LPSCALE_AT_LIMIT;
    } else if (ended->signal || access(line->blank[SOLUTION], F_OK) != 0) {
        snprintf(reply->words, sizeof reply->words, "%s wrote no solution, and ended with %s %d",
                 kind->name, ended->signal ? "signal" : "status",
                 ended->signal ? ended->signal : ended->exit_status);
    } else if (lpscale_solution_read_any(run->context, line->blank[SOLUTION], names, &solution)) {
        snprintf(reply->words, sizeof reply->words, "%.300s", lpscale_message(run->context));
    } else {
        take_solution(lpscale_solution_view(solution), reply);
        if (kind->read_more) kind->read_more(line->blank[EXTRA], line->blank[BASIS], lp, reply);
        heed_log(kind, ended->log, reply);
    }
    bool has_given_up = reply->claim == LPSCALE_CLAIMS_STOPPED && strstr(reply->words, "Not Set");
    if (!reply->stop && (!solution || has_given_up)) {
        reply->claim = LPSCALE_CLAIMS_NOTHING;
        reply->stop = LPSCALE_REFUSED;
        quote_log(ended->log, reply->words, sizeof reply->words);
    }
    lpscale_solution_free(solution);
}

/* `names` are factors of 1, through which a solution of the file is read. */
static lpscale_status write_model(lpscale_context *context, const lpscale_lp *lp, const char *path,
                                  lpscale_factors **names)
{
    lpscale_model *model = NULL;
    lpscale_status status = lpscale_model_create(context, lp, &model);
    if (!status) status = lpscale_model_scale(context, model, "none", NULL, names, NULL);
    if (!status) status = lpscale_model_write(context, model, path, NULL, *names, NULL);
    lpscale_model_free(model);
    return status;
}

int run_solver(void *data, const lpscale_request *request, lpscale_reply *reply)
{
    static const char *const files[] = {"model.mps", "solution.txt", "basis.bas", "extra.txt"};
    solver_run *run = data;
    size_t most_words = MOST_OWN_WORDS + (size_t)run->given->passed_count + 1;
    command_line *line = calloc(1, sizeof *line + most_words * sizeof(char *));
    if (!line) return run->has_failed = failure("out of memory");
    for (size_t k = 0; k < COUNT(files); k++) {
        snprintf(line->blank[k], PATH_MAX, "%s/%s", run->folder->plain_path, files[k]);
        unlink(line->blank[k]);
    }

    lpscale_factors *names = NULL;
    const char *misread = part_misread_by(run->chosen->kind, request->lp);
    if (misread) {
        reply->stop = LPSCALE_REFUSED;
        snprintf(reply->words, sizeof reply->words, "%s would misread %s", run->chosen->kind->name,
                 misread);
    } else if (write_model(run->context, request->lp, line->blank[MODEL], &names)) {
        reply->stop = LPSCALE_REFUSED;
        snprintf(reply->words, sizeof reply->words, "%.500s", lpscale_message(run->context));
    } else {
        ending ended;
        compose(run, request, line);
        program command = {run->chosen->path, line->words, request->seconds, run->given->verbose};
        if (command.shows_output) clear_progress();
        run->has_failed = run_program(&command, run->folder, &ended) != EXIT_DONE;
        if (!run->has_failed) read_reply(run, request->lp, names, line, &ended, reply);
    }
    lpscale_factors_free(names);
    free(line);
    return run->has_failed || was_interrupted();
}
