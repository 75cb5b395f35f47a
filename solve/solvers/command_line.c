#include "command_line.h"

#include "platform/platform.h"

enum { NUMBER_SIZE = 32 };
#define NO_TIME_LIMIT 1e6 /* in seconds; some solvers overflow on more */

typedef struct {
    lps_arena *arena;
    const lps_installed_solver *solver;
    const lps_run_files *files;
    char **words;
    int count;
} command_line;

static char *filled_in(const command_line *line, const char *pattern, const char *value)
{
    static const char letters[] = "msbx"; /* in the order of lps_run_file */
    const char *mark = strchr(pattern, '%');
    if (mark && mark[1] != 'v') value = line->files->path[strchr(letters, mark[1]) - letters];
    size_t size = strlen(pattern) + (mark ? strlen(value) : 0) + 1;
    char *word = lps_take(line->arena, (int64_t)size, 1);
    if (word && mark)
        snprintf(word, size, "%.*s%s%s", (int)(mark - pattern), pattern, value, mark + 2);
    if (word && !mark) memcpy(word, pattern, size);
    return word;
}

/* Up to the end or to "...". Returns what follows that. */
static const char *const *add_words(command_line *line, const char *const *words, const char *value)
{
    for (; *words && strcmp(*words, "...") != 0; words++)
        line->words[line->count++] = filled_in(line, *words, value);
    return words + 1;
}

static int find_users_word(const lpscale_solver_choice *choice, const char *part)
{
    for (int k = 0; part && k < choice->word_count; k++)
        if (strstr(choice->words[k], part)) return k;
    return -1;
}

/* Returns the file's path, or NULL if the request has no basis or it cannot be written. */
static const char *write_basis(const command_line *line, const lpscale_request *request)
{
    if (!request->row_basis || line->solver->is_too_old_for_bases) return NULL;
    const char *path = line->files->path[LPS_BASIS_FILE];
    FILE *file = fopen(path, "we");
    if (!file) return NULL;
    line->solver->kind->program->write_basis(file, request);
    return fclose(file) == 0 ? path : NULL;
}

/* Likewise for the point to start from. */
static const char *write_start(const command_line *line, const lpscale_request *request)
{
    if (!request->start_values) return NULL;
    const char *path = line->files->path[LPS_START_FILE];
    FILE *file = fopen(path, "we");
    if (!file) return NULL;
    line->solver->kind->program->write_start(file, request, line->files->constant_column);
    return fclose(file) == 0 ? path : NULL;
}

/* NULL for a negative number, which stands for the solver's own choice. */
static const char *as_text(double number, char text[NUMBER_SIZE])
{
    enum { DIGITS = 8 };
    if (number < 0) return NULL;
    lps_write_decimal(text, NUMBER_SIZE, DIGITS, number);
    return text;
}

/* The setting's value as text, or NULL if the request has none. */
static const char *value_of(const command_line *line, const lpscale_request *request,
                            lps_setting setting, char text[NUMBER_SIZE])
{
    double seconds = request->seconds;
    if (line->solver->kind->program->has_whole_seconds) seconds = ceil(seconds);
    switch (setting) {
    case LPS_TIME: return seconds < NO_TIME_LIMIT ? as_text(seconds, text) : NULL;
    case LPS_GAP: return as_text(request->gap, text);
    case LPS_ABSOLUTE_GAP: return as_text(request->absolute_gap, text);
    case LPS_THREADS: return request->threads ? as_text(request->threads, text) : NULL;
    case LPS_BASIS: return write_basis(line, request);
    case LPS_START: return write_start(line, request);
    default: return line->solver->runs_bare ? "" : NULL;
    }
}

static void add_settings(command_line *line, const lpscale_request *request, FILE *options)
{
    for (lps_setting setting = 0; setting < LPS_SETTINGS; setting++) {
        const lps_setting_syntax *syntax = &line->solver->kind->program->settings[setting];
        char text[NUMBER_SIZE];
        bool is_ours = (syntax->words[0] || (syntax->line && options)) &&
                       find_users_word(line->solver->suitable, syntax->users_word) < 0;
        const char *value = is_ours ? value_of(line, request, setting, text) : NULL;
        if (!value) continue;
        add_words(line, syntax->words, value);
        const char *own = syntax->line ? filled_in(line, syntax->line, value) : NULL;
        if (own) fprintf(options, "%s\n", own);
    }
}

static void add_named_options(command_line *line, FILE *options)
{
    const lpscale_solver_choice *choice = line->solver->suitable;
    const char *prefix = line->solver->kind->program->option_prefix;
    for (int k = 0; k < choice->named_option_count; k++) {
        const char *name = choice->named_options[2 * k], *value = choice->named_options[2 * k + 1];
        size_t size = strlen(name) + strlen(value) + sizeof "set  ";
        char *word = lps_take(line->arena, (int64_t)size, 1);
        if (!word) return;
        if (prefix) {
            snprintf(word, size, "%s%s", prefix, name);
            add_words(line, (const char *[]){"%v", NULL}, word);
            if (value[0]) add_words(line, (const char *[]){"%v", NULL}, value);
        } else if (options) {
            fprintf(options, "%s = %s\n", name, value);
        } else {
            snprintf(word, size, "set %s %s", name, value);
            for (char *at = word; at < word + strlen("set ") + strlen(name); at++)
                *at = *at == '/' ? ' ' : *at;
            add_words(line, (const char *[]){"-c", "%v", NULL}, word);
        }
    }
}

/* A program takes one file of options, so the user's is copied to the end of ours. Returns how many
 * of their words name it, or 0 if it cannot be read, which the program will then say. */
static int copy_users_options(const lpscale_solver_choice *choice, int at, FILE *options)
{
    const char *equals = strchr(choice->words[at], '=');
    const char *path = equals                        ? equals + 1
                       : at + 1 < choice->word_count ? choice->words[at + 1]
                                                     : NULL;
    FILE *from = path ? fopen(path, "re") : NULL;
    if (!from) return 0;
    for (int c; (c = getc(from)) != EOF;) putc(c, options);
    fclose(from);
    return equals ? 1 : 2;
}

/* Our own settings go before the user's, which therefore win. */
char **lps_command_line(lps_arena *arena, const lps_installed_solver *solver,
                        const lpscale_request *request, const lps_run_files *files)
{
    const lps_program_syntax *syntax = solver->kind->program;
    const lpscale_solver_choice *choice = solver->suitable;
    command_line line = {arena, solver, files};
    if (!LPS_TAKE(arena, line.words,
                  LPS_MOST_WORDS + LPS_SETTING_WORDS * LPS_SETTINGS + 5 + choice->word_count +
                      2 * choice->named_option_count))
        return NULL;
    add_words(&line, (const char *[]){solver->kind->info.name, NULL}, "");
    const char *const *rest = add_words(&line, syntax->words, "");
    if (request->maximum) add_words(&line, (const char *[]){syntax->maximum_word, NULL}, "");

    FILE *options = syntax->options ? fopen(files->path[LPS_EXTRA_FILE], "we") : NULL;
    if (options) fputs(syntax->options, options);
    add_settings(&line, request, options);
    add_named_options(&line, options);
    int users = options ? find_users_word(choice, syntax->options_word) : -1,
        replaced = users < 0 ? 0 : copy_users_options(choice, users, options);
    if (options && fclose(options) == 0 && (users < 0 || replaced))
        add_words(&line, (const char *[]){syntax->options_word, "%x", NULL}, "");
    else
        replaced = 0;

    for (int k = 0; k < choice->word_count; k++)
        if (k < users || k >= users + replaced) line.words[line.count++] = (char *)choice->words[k];
    add_words(&line, rest, "");
    return arena->is_exhausted ? NULL : line.words;
}
