#include "command_line.h"

#include "core/text.h"
#include "platform/platform.h"

#define NO_TIME_LIMIT 1e6 /* in seconds; some solvers overflow on more */

/* A command line that is being made. Running out of memory shows in the arena. */
typedef struct {
    lps_arena *arena;
    const lps_installed_solver *solver;
    const lps_program_syntax *syntax;
    const lpscale_solver_choice *choice; /* with the user's options for this run */
    const lps_run_files *files;
    FILE *options; /* the program's file of options while it is written; NULL for none */
    char **words;
    int count;
} command_line;

/* ---- Words ----------------------------------------------------------------------------------- */

/* What the placeholder with this letter stands for. */
static const char *replacement_for(const command_line *line, char letter, const char *value)
{
    switch (letter) {
    case 'm': return line->files->path[LPS_MODEL_FILE];
    case 's': return line->files->path[LPS_SOLUTION_FILE];
    case 'b': return line->files->path[LPS_BASIS_FILE];
    case 'x': return line->files->path[LPS_EXTRA_FILE];
    default: return value; /* %v */
    }
}

/* A pattern of the table has at most one placeholder. NULL when memory is out. */
static const char *filled_in(const command_line *line, const char *pattern, const char *value)
{
    const char *percent = strchr(pattern, '%');
    if (!percent) return pattern;
    const char *replacement = replacement_for(line, percent[1], value);
    size_t size = strlen(pattern) + strlen(replacement) + 1;
    char *word = lps_take(line->arena, (int64_t)size, 1);
    if (!word) return NULL;
    snprintf(word, size, "%.*s%s%s", (int)(percent - pattern), pattern, replacement, percent + 2);
    return word;
}

static void add_word(command_line *line, const char *word)
{
    line->words[line->count++] = (char *)word; /* posix_spawn takes no const, but changes nothing */
}

/* Adds a word for each pattern, up to NULL or to "...". Returns the patterns after that. */
static const char *const *add_patterns(command_line *line, const char *const *patterns,
                                       const char *value)
{
    for (; *patterns; patterns++) {
        if (strcmp(*patterns, "...") == 0) break;
        add_word(line, filled_in(line, *patterns, value));
    }
    return patterns + 1;
}

/* The index of the first of the user's words that contains the text; -1 for none. */
static int find_users_word(const lpscale_solver_choice *choice, const char *text)
{
    if (!text) return -1;
    for (int k = 0; k < choice->word_count; k++)
        if (strstr(choice->words[k], text)) return k;
    return -1;
}

/* ---- The request's settings ------------------------------------------------------------------ */

/* Returns the file's path, or NULL if the request has no basis or it cannot be written. */
static const char *write_basis(const command_line *line, const lpscale_request *request)
{
    if (!request->row_basis || line->solver->is_too_old_for_bases) return NULL;
    const char *path = line->files->path[LPS_BASIS_FILE];
    FILE *file = fopen(path, "we");
    if (!file) return NULL;
    line->syntax->write_basis(file, request);
    if (fclose(file) != 0) return NULL;
    return path;
}

/* Likewise for the point to start from. */
static const char *write_start(const command_line *line, const lpscale_request *request)
{
    if (!request->start_values) return NULL;
    const char *path = line->files->path[LPS_START_FILE];
    FILE *file = fopen(path, "we");
    if (!file) return NULL;
    line->syntax->write_start(file, request, line->files->constant_column);
    if (fclose(file) != 0) return NULL;
    return path;
}

/* NULL for a negative number, which stands for the solver's own choice. */
static const char *as_text(double number, char text[LPS_NUMBER_SIZE])
{
    enum { DIGITS = 8 };
    if (number < 0) return NULL;
    lps_write_decimal(text, LPS_NUMBER_SIZE, DIGITS, number);
    return text;
}

/* Returns what takes the place of %v in a setting, or NULL if the request does without the setting.
 * A number is written to `text`, and a basis or a start to its file. */
static const char *prepare_value(const command_line *line, const lpscale_request *request,
                                 lps_setting setting, char text[LPS_NUMBER_SIZE])
{
    double seconds = request->seconds;
    if (line->syntax->has_whole_seconds) seconds = ceil(seconds);
    switch (setting) {
    case LPS_TIME: return seconds < NO_TIME_LIMIT ? as_text(seconds, text) : NULL;
    case LPS_GAP: return as_text(request->gap, text);
    case LPS_ABSOLUTE_GAP: return as_text(request->absolute_gap, text);
    case LPS_THREADS: return request->threads ? as_text(request->threads, text) : NULL;
    case LPS_BASIS: return write_basis(line, request);
    case LPS_START: return write_start(line, request);
    case LPS_BARE: return line->solver->runs_bare ? "" : NULL; /* a switch, without a value */
    default: return NULL;
    }
}

static void add_setting(command_line *line, const lpscale_request *request, lps_setting setting)
{
    const lps_setting_syntax *syntax = &line->syntax->settings[setting];
    bool goes_in_file = syntax->line && line->options;
    if (!syntax->words[0] && !goes_in_file) return; /* the program has no such setting */
    bool is_set_by_user = find_users_word(line->choice, syntax->users_word) >= 0;
    if (is_set_by_user) return;

    char text[LPS_NUMBER_SIZE];
    const char *value = prepare_value(line, request, setting, text);
    if (!value) return;
    add_patterns(line, syntax->words, value);
    if (goes_in_file) {
        const char *file_line = filled_in(line, syntax->line, value);
        if (file_line) fprintf(line->options, "%s\n", file_line);
    }
}

/* ---- The user's options ---------------------------------------------------------------------- */

/* As in -maxNodes 1, or in --nopresol for an empty value. */
static void add_prefixed_option(command_line *line, const char *name, const char *value)
{
    const char *prefix = line->syntax->option_prefix;
    size_t size = strlen(prefix) + strlen(name) + 1;
    char *word = lps_take(line->arena, (int64_t)size, 1);
    if (!word) return;
    snprintf(word, size, "%s%s", prefix, name);
    add_word(line, word);
    if (value[0]) add_word(line, value);
}

/* SCIP's shell has a menu for each part of a name: limits/nodes becomes -c "set limits nodes 1". */
static void add_set_command(command_line *line, const char *name, const char *value)
{
    size_t size = strlen(name) + strlen(value) + sizeof "set  ";
    char *command = lps_take(line->arena, (int64_t)size, 1);
    if (!command) return;
    snprintf(command, size, "set %s %s", name, value);
    char *menus = command + strlen("set ");
    for (size_t k = 0; name[k]; k++)
        if (name[k] == '/') menus[k] = ' ';
    add_word(line, "-c");
    add_word(line, command);
}

static void add_named_options(command_line *line)
{
    for (int k = 0; k < line->choice->named_option_count; k++) {
        const char *name = line->choice->named_options[2 * k];
        const char *value = line->choice->named_options[2 * k + 1];
        if (line->syntax->option_prefix)
            add_prefixed_option(line, name, value);
        else if (line->options)
            fprintf(line->options, "%s = %s\n", name, value);
        else
            add_set_command(line, name, value);
    }
}

/* Some neighbouring words of the user's. */
typedef struct {
    int first, count;
} word_range;

#define NO_WORDS ((word_range){0})

/* False if the file cannot be read. */
static bool append_file(FILE *to, const char *path)
{
    FILE *from = fopen(path, "re");
    if (!from) return false;
    for (int c = getc(from); c != EOF; c = getc(from)) putc(c, to);
    fclose(from);
    return true;
}

/* Word number `at` names the user's file of options, as --options_file=PATH, or with the path as
 * the next word. Copies that file to the end of ours, and returns those words; none if it fails. */
static word_range copy_users_options(const command_line *line, int at)
{
    const lpscale_solver_choice *choice = line->choice;
    const char *equals = strchr(choice->words[at], '=');
    word_range naming = {.first = at, .count = equals ? 1 : 2};
    if (at + naming.count > choice->word_count) return NO_WORDS;
    const char *path = equals ? equals + 1 : choice->words[at + 1];
    if (!append_file(line->options, path)) return NO_WORDS;
    return naming;
}

/* Closes our file of options, and adds the words that name it. A program takes only one such file,
 * so ours takes in the user's. Returns the user's words that it thereby replaces. */
static word_range finish_options_file(command_line *line)
{
    int at = find_users_word(line->choice, line->syntax->options_word);
    bool user_has_file = at >= 0;
    word_range replaced = NO_WORDS;
    if (user_has_file) replaced = copy_users_options(line, at);
    if (fclose(line->options) != 0) return NO_WORDS;

    /* If the user's file cannot be read, their words stay, and the program will say so. */
    if (user_has_file && replaced.count == 0) return NO_WORDS;
    add_word(line, line->syntax->options_word);
    add_word(line, line->files->path[LPS_EXTRA_FILE]);
    return replaced;
}

static void add_users_words(command_line *line, word_range left_out)
{
    for (int k = 0; k < line->choice->word_count; k++) {
        bool is_left_out = k >= left_out.first && k < left_out.first + left_out.count;
        if (!is_left_out) add_word(line, line->choice->words[k]);
    }
}

/* ---- The whole line -------------------------------------------------------------------------- */

static int most_words(const lpscale_solver_choice *choice)
{
    /* The program's name, its word for a maximum, two for the file of options, and the NULL. */
    enum { OTHER_WORDS = 5 };
    int ours = LPS_MOST_WORDS + LPS_SETTING_WORDS * LPS_SETTINGS + OTHER_WORDS;
    return ours + choice->word_count + 2 * choice->named_option_count;
}

char **lps_command_line(lps_arena *arena, const lps_installed_solver *solver,
                        const lpscale_request *request, const lps_run_files *files)
{
    const lps_program_syntax *syntax = solver->kind->program;
    command_line line = {.arena = arena,
                         .solver = solver,
                         .syntax = syntax,
                         .choice = solver->suitable,
                         .files = files};
    if (!LPS_TAKE(arena, line.words, most_words(line.choice))) return NULL;

    /* The table's words before its "...". */
    add_word(&line, solver->kind->info.name);
    const char *const *last_patterns = add_patterns(&line, syntax->words, "");
    if (request->maximum && syntax->maximum_word) add_word(&line, syntax->maximum_word);

    /* Our own settings go before the user's options, which therefore win. */
    if (syntax->options) {
        line.options = fopen(files->path[LPS_EXTRA_FILE], "we");
        if (line.options) fputs(syntax->options, line.options);
    }
    for (lps_setting setting = 0; setting < LPS_SETTINGS; setting++)
        add_setting(&line, request, setting);
    add_named_options(&line);
    word_range replaced = NO_WORDS;
    if (line.options) replaced = finish_options_file(&line);
    add_users_words(&line, replaced);

    add_patterns(&line, last_patterns, "");
    return arena->is_exhausted ? NULL : line.words;
}
