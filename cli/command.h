/* What the subcommands share. The command uses the library's public headers only. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <lpscale/solvers.h>

#include <stdbool.h>
#include <stdio.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };
enum { MOST_REPEATS = 64 };

typedef struct {
    const char *item[MOST_REPEATS];
    int count;
} text_list;

typedef enum {
    OPTION_OUTPUT = 1 << 0,
    OPTION_METHOD = 1 << 1,
    OPTION_BACKEND = 1 << 2,
    OPTION_THREADS = 1 << 3,
    OPTION_FACTORS = 1 << 4,
    OPTION_MODEL = 1 << 5,
    OPTION_HTML = 1 << 6,
    OPTION_MIN_FACTOR = 1 << 7,
    OPTION_MAX_FACTOR = 1 << 8,
    OPTION_PORTABLE = 1 << 9,
    OPTION_INPUT_FORMAT = 1 << 10,
    OPTION_OUTPUT_FORMAT = 1 << 11,
    OPTION_ALLOW_MISSING_END = 1 << 12,
    OPTION_JSON = 1 << 13,
    OPTION_QUIET = 1 << 14,
    OPTION_HELP = 1 << 15,
    OPTION_VERSION = 1 << 16,
    OPTION_STRICT = 1 << 17,
    OPTION_SOLVER = 1 << 18,
    OPTION_VERBOSE = 1 << 19,
    OPTION_TOLERANCE = 1 << 20,
    OPTION_TIME_LIMIT = 1 << 21,
    OPTION_GAP = 1 << 22,
    OPTION_CSV = 1 << 23,
    READING_OPTIONS = OPTION_INPUT_FORMAT | OPTION_ALLOW_MISSING_END,
    SCALING_OPTIONS =
        OPTION_METHOD | OPTION_BACKEND | OPTION_THREADS | OPTION_MIN_FACTOR | OPTION_MAX_FACTOR
} option_flag;

typedef struct {
    const char *input; /* the first operand */
    char **operands;
    int operand_count;
    const char *output, *factors, *model, *html, *csv, *solver;
    char **passed_on; /* the words after "--", for the solver */
    int passed_count;
    text_list methods, backends;
    lpscale_options scaling;
    lpscale_file_options reading, writing;
    double tolerance, time_limit, gap; /* 0 unless given */
    bool has_gap, json, quiet, strict, verbose;
} arguments;

typedef struct {
    const char *name, *operand, *summary;
    unsigned options, repeatable; /* sets of option_flag */
    bool takes_many_operands;
    const char *details, *example;
    int (*run)(lpscale_context *context, const arguments *given);
} subcommand;

extern const subcommand solve_command, scale_command, info_command, compare_command,
    unscale_command, backends_command, methods_command;

/* Returns false, with the exit status, after --help or a usage error. */
bool parse_arguments(const subcommand *command, int count, char **words, arguments *given,
                     int *status);

/* Print to standard error and return the exit status. */
int usage_error(const subcommand *command, const char *format, ...) PRINTF(2);
int failure(const char *format, ...) PRINTF(1);
int library_failure(const lpscale_context *context);
/* The message of the last of those. */
const char *last_failure(void);

/* Checks the methods given, which is a matter of usage. */
int check_methods(lpscale_context *context, const subcommand *command, const arguments *given);

/* Likewise a backend's name, though one that cannot run is a failure. NULL means the default. */
int open_backend(lpscale_context *context, const subcommand *command, const char *name);

/* The one method of a subcommand that takes one. */
static inline const char *method_of(const arguments *given)
{
    return given->methods.count ? given->methods.item[0] : "auto";
}

/* That of --solver, with the words after "--". */
static inline lpscale_solver_choice solver_of(const arguments *given)
{
    return (lpscale_solver_choice){.size = sizeof(lpscale_solver_choice),
                                   .name = given->solver,
                                   .words = (const char *const *)given->passed_on,
                                   .word_count = given->passed_count};
}

double seconds_now(void);

#endif
