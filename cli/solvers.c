#include "solvers.h"

#include "coin_digits.h"

#include <stdlib.h>
#include <unistd.h>

enum { MOST_WORDS = 16, WORD_SIZE = PATH_MAX + 64 };

/* What a model may have beyond a linear program. */
enum {
    INTEGERS = 1 << 0,
    SEMICONTINUOUS = 1 << 1,
    SEMI_INTEGERS = 1 << 2,
    NO_THRESHOLD = 1 << 3,
    QUADRATIC_OBJECTIVE = 1 << 4,
    MIXED_QUADRATIC = 1 << 5,
    QUADRATIC_ROWS = 1 << 6,
    SETS = 1 << 7,
    INDICATORS = 1 << 8
};

static const char *const part_names[] = {
    "integer columns",
    "semicontinuous columns",
    "semi-integer columns",
    "a semicontinuous column without a positive lower bound",
    "a quadratic objective",
    "a quadratic objective beside columns that are not continuous",
    "quadratic rows",
    "special ordered sets",
    "indicators"};

/* In the words, %m is the model, %s the solution and %x the extra file, and "..." stands for the
 * user's options. Every solver gets portable MPS. */
struct solver {
    const char *name, *install;
    unsigned parts; /* that it reads as they are meant */
    const char *words[MOST_WORDS];
    const char *settings_option;
    const char *settings; /* for the extra file, unless the user gives that option */
    void (*mend)(const solver_files *files, const char *log);
};

static void add_coin_digits(const solver_files *files, const char *log)
{
    (void)log;
    restore_coin_digits(files->solution, files->extra);
}

/* When its presolver settles the matter, glpsol says so only on the screen. */
static void add_glpk_status(const solver_files *files, const char *log)
{
    const char *status = strstr(log, "HAS NO PRIMAL FEASIBLE") ||
                                 strstr(log, "HAS NO INTEGER FEASIBLE") ||
                                 strstr(log, "HAS NO FEASIBLE")
                             ? "infeasible"
                         : strstr(log, "HAS UNBOUNDED")        ? "unbounded"
                         : strstr(log, "HAS NO DUAL FEASIBLE") ? "infeasible or unbounded"
                                                               : NULL;
    FILE *file = status ? fopen(files->solution, "w") : NULL;
    if (!file) return;
    fprintf(file, "solution status: %s\n", status);
    fclose(file);
}

#define COIN_WORDS \
    "%m", "...", "-solve", "-printingOptions", "all", "-solution", "%s", "-saveSolution", "%x"

static const solver solvers[] = {
    {.name = "highs",
     .install = "conda install -c conda-forge highs",
     .parts = INTEGERS | SEMICONTINUOUS | SEMI_INTEGERS | NO_THRESHOLD | QUADRATIC_OBJECTIVE,
     .words = {"--solution_file", "%s", "...", "--model_file", "%m"},
     .settings_option = "--options_file",
     .settings = "log_file = /dev/null\n"},
    {.name = "scip",
     .install = "conda install -c conda-forge scip",
     .parts = ~(unsigned)NO_THRESHOLD,
     .words = {"-c", "read \"%m\"", "...", "-c", "optimize", "-c", "write solution \"%s\"", "-c",
               "quit"}},
    {.name = "clp",
     .install = "apt install coinor-clp",
     .words = {COIN_WORDS},
     .mend = add_coin_digits},
    {.name = "cbc",
     .install = "apt install coinor-cbc",
     .parts = INTEGERS | SEMICONTINUOUS,
     .words = {COIN_WORDS},
     .mend = add_coin_digits},
    {.name = "glpsol",
     .install = "apt install glpk-utils",
     .parts = INTEGERS,
     .words = {"--freemps", "%m", "...", "-w", "%s"},
     .mend = add_glpk_status},
};

static const solver *find_solver(const char *name)
{
    for (size_t k = 0; k < COUNT(solvers); k++)
        if (strcmp(name, solvers[k].name) == 0) return &solvers[k];
    return NULL;
}

typedef struct {
    char text[128];
} name_list;

static name_list solvers_for(unsigned parts)
{
    name_list list = {""};
    for (size_t k = 0, used = 0; k < COUNT(solvers); k++)
        if (!(parts & ~solvers[k].parts))
            used += (size_t)snprintf(list.text + used, sizeof list.text - used, "%s%s",
                                     used ? ", " : "", solvers[k].name);
    return list;
}

int check_solver_name(const char *name)
{
    if (!name || find_solver(name)) return EXIT_DONE;
    return usage_error(&solve_command, "unknown solver '%s'; the solvers are %s", name,
                       solvers_for(0).text);
}

static unsigned parts_of(const lpscale_lp *lp)
{
    unsigned parts = 0;
    for (int64_t j = 0; j < lp->matrix->columns; j++) {
        bool is_integer = lp->column_kinds[j] & LPSCALE_INTEGER;
        if (is_integer) parts |= INTEGERS;
        if (lp->column_kinds[j] & LPSCALE_SEMICONTINUOUS)
            parts |= SEMICONTINUOUS | (is_integer ? SEMI_INTEGERS : 0) |
                     (lp->column_lower[j] > 0 ? 0 : NO_THRESHOLD);
    }
    const lpscale_extensions *more = lp->extensions;
    if (!more) return parts;
    if (more->quadratic_objective) parts |= QUADRATIC_OBJECTIVE | (parts ? MIXED_QUADRATIC : 0);
    return parts | (more->row_term_count ? QUADRATIC_ROWS : 0) | (more->set_count ? SETS : 0) |
           (more->indicator_count ? INDICATORS : 0);
}

static int explain_absence(const solver *named, unsigned parts)
{
    if (named)
        return failure("%s is not on the PATH; install it with: %s", named->name, named->install);
    if (!solvers_for(parts).text[0])
        return failure(
            "none of %s takes all the parts of this model; use 'lpscale scale' and another solver",
            solvers_for(0).text);
    failure("no solver for this model is on the PATH; install one of these:");
    for (size_t k = 0; k < COUNT(solvers); k++)
        if (!(parts & ~solvers[k].parts))
            fprintf(stderr, "  %-8s%s\n", solvers[k].name, solvers[k].install);
    return EXIT_FAILED;
}

int choose_solver(const char *name, const lpscale_lp *lp, installed_solver *chosen)
{
    const solver *named = name ? find_solver(name) : NULL;
    unsigned parts = parts_of(lp), lacking = named ? parts & ~named->parts : 0;
    if (lacking)
        return failure("the model has %s, which %s would drop or misread; %s%s",
                       part_names[__builtin_ctz(lacking)], name,
                       solvers_for(parts).text[0] ? "use "
                                                  : "use 'lpscale scale' and another solver",
                       solvers_for(parts).text);
    for (const solver *kind = solvers; kind < solvers + COUNT(solvers); kind++) {
        *chosen = (installed_solver){.kind = kind, .name = kind->name};
        if ((named ? kind == named : !(parts & ~kind->parts)) &&
            find_program(kind->name, chosen->path))
            return EXIT_DONE;
    }
    return explain_absence(named, parts);
}

static char *fill_in(const char *word, const solver_files *files, char *room)
{
    const char *mark = strchr(word, '%');
    if (!mark) return (char *)word;
    snprintf(room, WORD_SIZE, "%.*s%s%s", (int)(mark - word), word,
             mark[1] == 'm'   ? files->model
             : mark[1] == 's' ? files->solution
                              : files->extra,
             mark + 2);
    return room;
}

static bool write_settings(const solver *kind, const solver_files *files, const arguments *given)
{
    for (int k = 0; kind->settings && k < given->passed_count; k++)
        if (strncmp(given->passed_on[k], kind->settings_option, strlen(kind->settings_option)) == 0)
            return false;
    FILE *file = kind->settings ? fopen(files->extra, "w") : NULL;
    if (!file) return false;
    fputs(kind->settings, file);
    return fclose(file) == 0;
}

int run_solver(const installed_solver *chosen, const solver_files *files, const arguments *given,
               ending *result)
{
    static char room[MOST_WORDS][WORD_SIZE];
    const solver *kind = chosen->kind;
    char **words = calloc(MOST_WORDS + 4 + (size_t)given->passed_count, sizeof *words),
         **next = words;
    if (!words) return failure("out of memory");
    *next++ = (char *)kind->name;
    if (write_settings(kind, files, given)) {
        *next++ = (char *)kind->settings_option;
        *next++ = (char *)files->extra;
    }
    for (int k = 0; kind->words[k]; k++) {
        bool is_users = strcmp(kind->words[k], "...") == 0;
        if (!is_users) *next++ = fill_in(kind->words[k], files, room[k]);
        for (int n = 0; is_users && n < given->passed_count; n++) *next++ = given->passed_on[n];
    }
    int status = run_program(chosen->path, words, given->verbose, result);
    free(words);
    if (result->signal) unlink(files->solution); /* it may be cut off */
    if (status == EXIT_DONE && kind->mend && !result->signal) kind->mend(files, result->log);
    return status;
}
