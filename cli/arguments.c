/* The options of all subcommands, and their help. */
#include "command.h"

#include <getopt.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#define SHORT_OPTIONS "ombqh"

typedef struct {
    char code;
    const char *name, *value, *help;
} option_entry;

static const option_entry options[] = {
    {'o', "output", "FILE", "where to write; '-' is standard output"},
    {'m', "method", "METHOD", "stages such as geometric:4,pow2; see 'lpscale methods'"},
    {'b', "backend", "BACKEND", "cpu, opencl[:N], cuda[:N], auto or a list; else $LPSCALE_BACKEND"},
    {'T', "threads", "N", "threads of the cpu backend"},
    {'F', "factors", "FILE", "the factors file"},
    {'M', "model", "ORIGINAL", "check the solution against the original model"},
    {'H', "html", "FILE", "write a page with histograms and pictures"},
    {'L', "min-factor", "X", "no row or column factor below X (at most 1)"},
    {'U', "max-factor", "X", "no row or column factor above X (at least 1)"},
    {'P', "portable", NULL,
     "write a minimisation without a constant, which all solvers read alike"},
    {'I', "input-format", "FORMAT",
     "mps, free-mps, fixed-mps, lp or mtx; else found from the content"},
    {'O', "output-format", "FORMAT", "mps, lp or mtx; else found from the extension"},
    {'E', "allow-missing-end", NULL, "accept a model without ENDATA or End"},
    {'J', "json", NULL, "report as JSON"},
    {'q', "quiet", NULL, "print no summary; warnings still appear"},
    {'h', "help", NULL, "show this help"},
    {'V', "version", NULL, "show the version"},
};

static bool takes(const subcommand *command, char code)
{
    return code == 'h' || code == 'V' || strchr(command->options, code);
}

static void print_help(const subcommand *command)
{
    printf("Usage: lpscale %s%s%s [OPTIONS]\n\n%s\n\nOptions:\n", command->name,
           command->operand ? " " : "", command->operand ? command->operand : "", command->details);
    for (const option_entry *option = options; option < options + COUNT(options); option++) {
        if (!takes(command, option->code)) continue;
        char form[64];
        snprintf(form, sizeof form, "--%s %s", option->name, option->value ? option->value : "");
        if (strchr(SHORT_OPTIONS, option->code))
            printf("  -%c, %-23s %s\n", option->code, form, option->help);
        else
            printf("      %-23s %s\n", form, option->help);
    }
    printf("\nExample:\n  %s\n", command->example);
}

static const char *parse_format(const char *text, bool for_writing, lpscale_format *format)
{
    static const char *const names[] = {"auto", "mps", "free-mps", "fixed-mps", "lp", "mtx"};
    for (size_t k = 0; k < COUNT(names); k++)
        if (strcasecmp(text, names[k]) == 0 && !(for_writing && k == LPSCALE_FORMAT_FIXED_MPS)) {
            *format = (lpscale_format)k;
            return NULL;
        }
    return for_writing ? "mps, lp or mtx" : "mps, free-mps, fixed-mps, lp or mtx";
}

static bool parse_within(const char *text, double least, double most, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return end != text && !*end && *value >= least && *value <= most;
}

static const char *parse_threads(const char *text, int *threads)
{
    double value;
    if (!parse_within(text, 1, SHRT_MAX, &value) || value != floor(value))
        return "a whole number from 1 to 32767";
    *threads = (int)value;
    return NULL;
}

static const char *add_item(const subcommand *command, char code, const char *text, text_list *list)
{
    const char *repeatable = strchr(command->options, '*');
    if (list->count && !(repeatable && strchr(repeatable, code)))
        return "one value (join several with commas)";
    if (list->count == MOST_REPEATS) return "at most 64 values";
    list->item[list->count++] = text;
    return NULL;
}

/* Returns NULL, or what the option takes if this is not that. */
static const char *apply(const subcommand *command, char code, const char *text, arguments *given)
{
    switch (code) {
    case 'o': given->output = text; break;
    case 'F': given->factors = text; break;
    case 'M': given->model = text; break;
    case 'H': given->html = text; break;
    case 'P': given->writing.portable = true; break;
    case 'E': given->reading.allow_missing_end = true; break;
    case 'J': given->json = true; break;
    case 'q': given->quiet = true; break;
    case 'm': return add_item(command, code, text, &given->methods);
    case 'b': return add_item(command, code, text, &given->backends);
    case 'T': return parse_threads(text, &given->scaling.threads);
    case 'I': return parse_format(text, false, &given->reading.format);
    case 'O': return parse_format(text, true, &given->writing.format);
    case 'L':
        return parse_within(text, 0, 1, &given->scaling.min_factor) ? NULL : "a number from 0 to 1";
    default:
        return parse_within(text, 1, INFINITY, &given->scaling.max_factor) ? NULL
                                                                           : "a number from 1";
    }
    return NULL;
}

static const option_entry *find_option(const subcommand *command, int code)
{
    for (const option_entry *option = options; option < options + COUNT(options); option++)
        if (option->code == code && takes(command, option->code)) return option;
    return NULL;
}

static int check_operands(const subcommand *command, int count, char **words, arguments *given)
{
    int wanted = command->operand ? 1 : 0;
    if (count < wanted)
        return usage_error(command, "%s needs a %s", command->name, command->operand);
    if (count > wanted) return usage_error(command, "unexpected argument '%s'", words[wanted]);
    given->input = words[0];
    return EXIT_DONE;
}

bool parse_arguments(const subcommand *command, int count, char **words, arguments *given,
                     int *status)
{
    *given = (arguments){.scaling = lpscale_default_options(),
                         .reading = lpscale_default_file_options(),
                         .writing = lpscale_default_file_options()};
    *status = EXIT_DONE;
    struct option table[COUNT(options) + 1] = {{0}};
    for (size_t k = 0, used = 0; k < COUNT(options); k++)
        if (takes(command, options[k].code))
            table[used++] =
                (struct option){options[k].name, options[k].value ? required_argument : no_argument,
                                NULL, options[k].code};
    for (int code; *status == EXIT_DONE &&
                   (code = getopt_long(count, words, ":o:m:b:qh", table, NULL)) != -1;) {
        if (code == 'h') print_help(command);
        if (code == 'V') printf("lpscale %s\n", lpscale_version());
        if (code == 'h' || code == 'V') return false;
        const option_entry *option = find_option(command, code);
        const char *wanted = option ? apply(command, option->code, optarg, given) : NULL;
        int letter = code == '?' ? optopt : code;
        if (wanted)
            *status = usage_error(command, "--%s takes %s, not '%s'", option->name, wanted, optarg);
        else if (code == ':')
            *status = usage_error(command, "%s needs a value", words[optind - 1]);
        else if (!option && letter && strncmp(words[optind - 1], "--", 2) != 0)
            *status = usage_error(command, "%s has no option -%c", command->name, letter);
        else if (!option)
            *status = usage_error(command, "%s has no option %s", command->name, words[optind - 1]);
    }
    if (*status == EXIT_DONE)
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
