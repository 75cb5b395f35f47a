/* The options of all subcommands, and their help. */

#include "command.h"

#include <float.h>
#include <getopt.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* getopt's code for an option is its letter, or this plus its place in the table. */
enum { FIRST_LONG_CODE = 256 };

typedef struct {
    option_flag flag;
    char letter;
    const char *name, *value, *help;
} option_entry;

typedef struct {
    char text[128];
} name_list;

static const option_entry options[] = {
    {OPTION_OUTPUT, 'o', "output", "FILE", "where to write; '-' is standard output"},
    {OPTION_METHOD, 'm', "method", "METHOD",
     "stages such as geometric:4,pow2; see 'lpscale methods'"},
    {OPTION_BACKEND, 'b', "backend", "BACKEND",
     "cpu, opencl[:N], cuda[:N], auto or a list; else $LPSCALE_BACKEND"},
    {OPTION_THREADS, 0, "threads", "N", "threads for files and for the cpu backend"},
    {OPTION_FACTORS, 0, "factors", "FILE", "the factors file"},
    {OPTION_MODEL, 0, "model", "ORIGINAL", "judge the solution in the original model"},
    {OPTION_STRICT, 0, "strict", NULL, "if the verdict is wrong, write nothing and exit with 1"},
    {OPTION_SOLVER, 0, "solver", "NAME", "a solver, or the path to one"},
    {OPTION_TOLERANCE, 0, "tolerance", "X", "the relative error allowed; 1e-6, or down to 1e-12"},
    {OPTION_TIME_LIMIT, 0, "time-limit", "SECONDS",
     "for all runs of the solver together; in compare, for each (60)"},
    {OPTION_GAP, 0, "gap", "X", "with integers, stop at this relative gap"},
    {OPTION_VERBOSE, 0, "verbose", NULL, "show the solver's own output"},
    {OPTION_HTML, 0, "html", "FILE", "write a page with tables and pictures"},
    {OPTION_CSV, 0, "csv", "FILE", "write a row for each model, method and backend"},
    {OPTION_MIN_FACTOR, 0, "min-factor", "X", "no row or column factor below X (at most 1)"},
    {OPTION_MAX_FACTOR, 0, "max-factor", "X", "no row or column factor above X (at least 1)"},
    {OPTION_PORTABLE, 0, "portable", NULL,
     "write a minimisation without a constant, which all solvers read alike"},
    {OPTION_INPUT_FORMAT, 0, "input-format", "FORMAT",
     "one of the formats below; else found from the content"},
    {OPTION_OUTPUT_FORMAT, 0, "output-format", "FORMAT", "likewise; else found from the extension"},
    {OPTION_ALLOW_MISSING_END, 0, "allow-missing-end", NULL,
     "accept a model without ENDATA or End"},
    {OPTION_JSON, 0, "json", NULL, "report as JSON"},
    {OPTION_QUIET, 'q', "quiet", NULL, "print no summary; warnings still appear"},
    {OPTION_HELP, 'h', "help", NULL, "show this help"},
    {OPTION_VERSION, 0, "version", NULL, "show the version"},
};

static bool takes(const subcommand *command, const option_entry *option)
{
    return option->flag & (command->options | OPTION_HELP | OPTION_VERSION);
}

static int code_of(const option_entry *option)
{
    return option->letter ? option->letter : FIRST_LONG_CODE + (int)(option - options);
}

/* Lasts until the next call. */
static const char *format_names(bool for_writing)
{
    static name_list list;
    const lpscale_format_info *format;
    list.text[0] = '\0';
    for (int k = 1; (format = lpscale_format_at(k)); k++) { /* 0 is "auto" */
        if (for_writing && !format->can_be_written) continue;
        size_t used = strlen(list.text);
        snprintf(list.text + used, sizeof list.text - used, "%s%s", used ? ", " : "", format->name);
    }
    return list.text;
}

static void print_solvers(void)
{
    const char *before = "Solvers: ";
    const lpscale_solver_info *solver;
    for (int k = 0; (solver = lpscale_solver_at(k)); k++) {
        if (!solver->is_program) continue;
        printf("%s%s", before, solver->name);
        before = ", ";
    }
    putchar('\n');
}

static void print_help(const subcommand *command)
{
    printf("Usage: lpscale %s", command->name);
    if (command->operand) printf(" %s", command->operand);
    if (command->takes_many_operands) fputs("...", stdout);
    fputs(" [OPTIONS]", stdout);
    if (command->options & OPTION_SOLVER) fputs(" [-- SOLVER'S OPTIONS]", stdout);
    printf("\n\n%s\n\nOptions:\n", command->details);
    for (const option_entry *option = options; option < options + COUNT(options); option++) {
        if (!takes(command, option)) continue;
        char form[64];
        snprintf(form, sizeof form, "--%s %s", option->name, option->value ? option->value : "");
        if (option->letter)
            printf("  -%c, %-23s %s\n", option->letter, form, option->help);
        else
            printf("      %-23s %s\n", form, option->help);
    }
    if (command->options & OPTION_INPUT_FORMAT) printf("\nFormats: %s\n", format_names(false));
    if (command->options & OPTION_SOLVER) print_solvers();
    printf("\nExample:\n  %s\n", command->example);
}

/* ---- Values ------------------------------------------------------------------------------------
 * Each of these returns NULL, or what the option takes if the text is not that. */

static const char *parse_format(const char *text, bool for_writing, lpscale_format *format)
{
    const lpscale_format_info *known;
    for (int k = 0; (known = lpscale_format_at(k)); k++)
        if (strcasecmp(text, known->name) == 0 && (known->can_be_written || !for_writing)) {
            *format = (lpscale_format)k;
            return NULL;
        }
    return format_names(for_writing);
}

static const char *parse_number(const char *text, double least, double most, const char *wanted,
                                double *value)
{
    char *end;
    *value = strtod(text, &end);
    bool is_number = end != text && *end == '\0';
    return is_number && *value >= least && *value <= most ? NULL : wanted;
}

static const char *parse_threads(const char *text, arguments *given)
{
    const char *wanted = "a whole number from 1 to 32767";
    double value;
    if (parse_number(text, 1, SHRT_MAX, wanted, &value) || value != floor(value)) return wanted;
    given->scaling.threads = given->reading.threads = given->writing.threads = (int)value;
    return NULL;
}

static const char *add_item(bool may_repeat, const char *text, text_list *list)
{
    if (list->count && !may_repeat) return "one value (join several with commas)";
    if (list->count == MOST_REPEATS) return "at most 64 values";
    list->item[list->count++] = text;
    return NULL;
}

static const char *apply(const subcommand *command, option_flag flag, const char *text,
                         arguments *given)
{
    switch (flag) {
    case OPTION_OUTPUT: given->output = text; break;
    case OPTION_FACTORS: given->factors = text; break;
    case OPTION_MODEL: given->model = text; break;
    case OPTION_HTML: given->html = text; break;
    case OPTION_CSV: given->csv = text; break;
    case OPTION_SOLVER: given->solver = text; break;
    case OPTION_STRICT: given->strict = true; break;
    case OPTION_VERBOSE: given->verbose = true; break;
    case OPTION_PORTABLE: given->writing.portable = true; break;
    case OPTION_ALLOW_MISSING_END: given->reading.allow_missing_end = true; break;
    case OPTION_JSON: given->json = true; break;
    case OPTION_QUIET: given->quiet = true; break;
    case OPTION_METHOD: return add_item(command->repeatable & flag, text, &given->methods);
    case OPTION_BACKEND: return add_item(command->repeatable & flag, text, &given->backends);
    case OPTION_THREADS: return parse_threads(text, given);
    case OPTION_INPUT_FORMAT: return parse_format(text, false, &given->reading.format);
    case OPTION_OUTPUT_FORMAT: return parse_format(text, true, &given->writing.format);
    case OPTION_TOLERANCE:
        return parse_number(text, 1e-12, 0.01, "a number from 1e-12 to 0.01", &given->tolerance);
    case OPTION_TIME_LIMIT:
        return parse_number(text, DBL_MIN, INFINITY, "a positive number", &given->time_limit);
    case OPTION_GAP:
        given->has_gap = true;
        return parse_number(text, 0, INFINITY, "a number of at least 0", &given->gap);
    case OPTION_MIN_FACTOR:
        return parse_number(text, 0, 1, "a number from 0 to 1", &given->scaling.min_factor);
    case OPTION_MAX_FACTOR:
        return parse_number(text, 1, INFINITY, "a number of at least 1",
                            &given->scaling.max_factor);
    default: break;
    }
    return NULL;
}

/* ---- The command line ------------------------------------------------------------------------ */

static const option_entry *find_option(const subcommand *command, int code)
{
    for (const option_entry *option = options; option < options + COUNT(options); option++)
        if (code_of(option) == code && takes(command, option)) return option;
    return NULL;
}

static int check_operands(const subcommand *command, int count, char **words, arguments *given)
{
    int wanted = command->operand ? 1 : 0;
    if (count < wanted)
        return usage_error(command, "%s needs a %s", command->name, command->operand);
    if (count > wanted && !command->takes_many_operands)
        return usage_error(command, "unexpected argument '%s'", words[wanted]);
    given->input = words[0];
    given->operands = words;
    given->operand_count = count;
    return EXIT_DONE;
}

static int refuse_option(const subcommand *command, int code, const char *word)
{
    int letter = code == '?' ? optopt : code;
    if (code == ':') return usage_error(command, "%s needs a value", word);
    if (letter && strncmp(word, "--", 2) != 0)
        return usage_error(command, "%s has no option -%c", command->name, letter);
    return usage_error(command, "%s has no option %s", command->name, word);
}

/* What follows "--" goes to the solver. Returns how many words are our own. */
static int pass_on_rest(int count, char **words, arguments *given)
{
    for (int k = 0; k < count; k++) {
        if (strcmp(words[k], "--") != 0) continue;
        given->passed_on = words + k + 1;
        given->passed_count = count - k - 1;
        return k;
    }
    return count;
}

/* Whether what follows "--" is for the solver. For `compare`, that takes a --solver before it.
 * Otherwise "--" only ends the options, as in "compare -- -x.mps". */
static bool passes_words_on(const subcommand *command, int count, char **words)
{
    if (!(command->options & OPTION_SOLVER)) return false;
    if (!command->takes_many_operands) return true;
    for (int k = 0; k < count && strcmp(words[k], "--") != 0; k++)
        if (strncmp(words[k], "--s", strlen("--s")) == 0) return true; /* getopt takes any prefix */
    return false;
}

static void list_long_options(const subcommand *command, struct option *table)
{
    for (const option_entry *option = options; option < options + COUNT(options); option++) {
        if (!takes(command, option)) continue;
        *table++ = (struct option){.name = option->name,
                                   .has_arg = option->value ? required_argument : no_argument,
                                   .val = code_of(option)};
    }
}

bool parse_arguments(const subcommand *command, int count, char **words, arguments *given,
                     int *status)
{
    *given = (arguments){.scaling = lpscale_default_options(),
                         .reading = lpscale_default_file_options(),
                         .writing = lpscale_default_file_options()};
    given->reading.extensions =
        LPSCALE_QUADRATIC_OBJECTIVE | LPSCALE_QUADRATIC_ROWS | LPSCALE_SETS | LPSCALE_INDICATORS;
    *status = EXIT_DONE;
    if (passes_words_on(command, count, words)) count = pass_on_rest(count, words, given);
    struct option table[COUNT(options) + 1] = {{0}};
    list_long_options(command, table);

    int code;
    while ((code = getopt_long(count, words, ":o:m:b:qh", table, NULL)) != -1) {
        const option_entry *option = find_option(command, code);
        if (!option) {
            *status = refuse_option(command, code, words[optind - 1]);
            return false;
        }
        if (option->flag == OPTION_HELP) print_help(command);
        if (option->flag == OPTION_VERSION) printf("lpscale %s\n", lpscale_version());
        if (option->flag & (OPTION_HELP | OPTION_VERSION)) return false;
        const char *wanted = apply(command, option->flag, optarg, given);
        if (wanted) {
            *status = usage_error(command, "--%s takes %s, not '%s'", option->name, wanted, optarg);
            return false;
        }
    }
    *status = check_operands(command, count - optind, words + optind, given);
    return *status == EXIT_DONE;
}

int check_methods(lpscale_context *context, const subcommand *command, const arguments *given)
{
    for (int k = 0; k < given->methods.count; k++)
        if (lpscale_check_method(context, given->methods.item[k]) != LPSCALE_OK)
            return usage_error(command, "%s", lpscale_message(context));
    return EXIT_DONE;
}

int open_backend(lpscale_context *context, const subcommand *command, const char *name)
{
    lpscale_status status = lpscale_use_backend(context, name);
    if (status == LPSCALE_ERROR_ARGUMENT)
        return usage_error(command, "%s", lpscale_message(context));
    return status == LPSCALE_OK ? EXIT_DONE : library_failure(context);
}
