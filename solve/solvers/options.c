#include "options.h"

#include "platform/platform.h"

#include <ctype.h>

typedef enum {
    UNKNOWN,
    NEUTRAL,   /* it means the same for any problem */
    TOLERANCE, /* a goal for the model, and no use for a correction */
    CUTOFF,    /* the solver may call the model infeasible for it */
    OPTIONS_FILE,
    CHANGES_MODEL, /* its sense, or which columns are integer */
    TAKES_SOLUTION /* it sends the solution to another file than the one that we read */
} option_kind;

/* The names of all solvers' options, in lower case and without punctuation, between spaces. */
static const char *const known[] = {
    [NEUTRAL] =
        /* Limits, and the relative gap */
    " timelimit seconds sec timemode tmlim limitstime worklimit dettimelimit nodelimit"
    " mipmaxnodes limitsnodes miplimitsnodes maxnodes iterationlimit simplexiterationlimit"
    " ipmiterationlimit maxiter miprelgap mipgap ratiogap ratio limitsgap miptolerancesmipgap"
    /* Resources and licences */
    " threads maxthreads parallel memlim memlimit softmemlimit limitsmemory workmem"
    " nodefilestart nodefiledir licenseid wlsaccessid wlssecret computeserver tokenserver"
    " serverpassword csmanager csapiaccessid csapisecret cloudaccessid cloudsecretkey cloudpool"
    /* The log */
    " log loglevel logfile outputflag logtoconsole displayverblevel displayinterval"
    /* The algorithm */
    " solver method lpmethod presolve runcrossover crossover solutiontype barriercrossover"
    " barhomogeneous aggfill predual numericfocus mipfocus emphasismip heuristics cuts"
    " simplexstrategy seed randomseed ",
    [TOLERANCE] = " primalfeasibilitytolerance dualfeasibilitytolerance ipmoptimalitytolerance"
                  " optimalitytolerance kkttolerance pdlpoptimalitytolerance feasibilitytol"
                  " optimalitytol barconvtol simplextolerancesfeasibility barrierconvergetol"
                  " simplextolerancesoptimality numericsfeastol numericsdualfeastol tolfeas"
                  " tolgaprel primaltolerance primalt dualtolerance dualt ",
    [CUTOFF] = " cutoff objectivebound limitsobjective miptolerancesuppercutoff"
               " miptoleranceslowercutoff ",
    [OPTIONS_FILE] = " optionsfile s ",
    [CHANGES_MODEL] = " max maximize min minimize direction nomip solverelaxation ",
    [TAKES_SOLUTION] = " solutionfile solution solu w write ",
};

static const char *const switches = " on off true false yes no ";

enum { LONGEST = 256 };

typedef struct {
    char name[LONGEST];
    const char *value; /* "" for none */
} option;

static option option_of(const char *name, size_t length, const char *value)
{
    option own = {.value = value};
    snprintf(own.name, sizeof own.name, "%.*s", (int)length, name);
    return own;
}

/* Looks for " word ", in lower case and without punctuation. */
static bool is_in(const char *list, const char *word)
{
    char plain[LONGEST + 2] = " ";
    size_t length = 1;
    for (; *word && length < LONGEST; word++)
        if (isalnum((unsigned char)*word)) plain[length++] = (char)tolower((unsigned char)*word);
    plain[length] = ' ';
    return strstr(list, plain) != NULL;
}

/* "presolve = off", or "--nopresol" without a value. */
static bool is_switch(const option *own)
{
    if (own->value[0]) return is_in(switches, own->value);
    return own->name[0] == '-';
}

static option_kind kind_of(const option *own)
{
    for (option_kind kind = NEUTRAL; kind < LPS_COUNT(known); kind++)
        if (is_in(known[kind], own->name)) return kind;

    /* A switch has no units, but it may have the solver write a file. */
    if (is_switch(own) && !strcasestr(own->name, "write")) return NEUTRAL;
    return UNKNOWN;
}

/* ---- What an option asks for ----------------------------------------------------------------- */

typedef struct {
    lpscale_context *context;
    const lps_known_solver *solver;
    lps_wishes *wishes;
} reader;

static lpscale_status refuse(const reader *self, const option *own, const char *why)
{
    return LPS_BAD_ARGUMENT(self->context, "the option '%.100s' of %s cannot be honoured: %s",
                            own->name, self->solver->info.name, why);
}

/* Adds to the wishes what the option asks for, or refuses it. */
static lpscale_status heed(const reader *self, const option *own)
{
    option_kind kind = kind_of(own);
    if (kind == CHANGES_MODEL)
        return refuse(self, own, "it has the solver solve another model; change the model itself");
    if (kind == TAKES_SOLUTION && self->solver->program)
        return refuse(self, own, "lpscale needs that file itself; have lpscale write the answer");

    lps_wishes *wishes = self->wishes;
    double number;
    bool is_number = lps_read_decimal(own->value, &number);
    if (kind == TOLERANCE && is_number) wishes->tolerance = fmax(wishes->tolerance, number);
    if (kind == CUTOFF) {
        wishes->has_cutoff = true;
        bool is_for_maximum = strcasestr(own->name, "lower"); /* CPLEX's lowercutoff */
        if (is_number && !is_for_maximum) wishes->ceiling = number;
    }
    if (kind != NEUTRAL && kind != TOLERANCE) wishes->keeps_objective = true;
    return LPSCALE_OK;
}

static bool is_separator(char c)
{
    return c == '=' || c == ' ' || c == '\t';
}

/* "name = value", or "set the name value": the value is the last word. */
static option split_option(const char *text)
{
    const char *value = text + strlen(text);
    while (value > text && !is_separator(value[-1])) value--;
    if (value == text) return option_of(text, strlen(text), "");

    if (strncmp(text, "set ", strlen("set ")) == 0) text += strlen("set ");
    const char *end = value;
    while (end > text && is_separator(end[-1])) end--;
    return option_of(text, (size_t)(end - text), value);
}

/* The solver will say so if the file cannot be read. */
static lpscale_status heed_file(const reader *self, const char *path)
{
    FILE *file = fopen(path, "re");
    if (!file) return LPSCALE_OK;
    lpscale_status status = LPSCALE_OK;
    char line[LONGEST];
    while (fgets(line, sizeof line, file)) {
        /* A comment goes, and so do the blanks at the end. */
        size_t length = strcspn(line, "#\r\n");
        while (length > 0 && isblank((unsigned char)line[length - 1])) length--;
        if (length == 0) continue;
        line[length] = '\0';

        option own = split_option(line);
        status = heed(self, &own);
        if (status != LPSCALE_OK) break;
    }
    fclose(file);
    return status;
}

/* ---- Words, and named options ---------------------------------------------------------------- */

/* A word with a dash starts the next option, unless it is a negative number. */
static bool is_value(const char *word)
{
    double number;
    return word[0] != '-' || lps_read_decimal(word, &number);
}

/* Reads the option that the words start with, and returns how many of them it takes. Its forms are
 * -c "set NAME VALUE", --NAME=VALUE, --NAME alone, and --NAME VALUE. */
static int read_option(const char *const *words, int count, option *own)
{
    bool has_next = count > 1 && is_value(words[1]);
    if (has_next && strcmp(words[0], "-c") == 0) {
        *own = split_option(words[1]);
        return 2;
    }
    *own = split_option(words[0]);
    if (own->value[0] || !has_next) return 1;
    own->value = words[1];
    return 2;
}

/* These two heed each option, and list the neutral ones. */
static lpscale_status sort_words(const reader *self, const lpscale_solver_choice *choice,
                                 const char **neutral, int *count)
{
    int first = 0;
    while (first < choice->word_count) {
        option own;
        int taken = read_option(choice->words + first, choice->word_count - first, &own);
        option_kind kind = kind_of(&own);
        if (kind == OPTIONS_FILE)
            LPS_TRY(heed_file(self, own.value));
        else
            LPS_TRY(heed(self, &own));
        if (kind == NEUTRAL)
            for (int k = first; k < first + taken; k++) neutral[(*count)++] = choice->words[k];
        first += taken;
    }
    return LPSCALE_OK;
}

static lpscale_status sort_named(const reader *self, const lpscale_solver_choice *choice,
                                 const char **neutral, int *count)
{
    for (int k = 0; k < choice->named_option_count; k++) {
        const char *name = choice->named_options[2 * k];
        const char *value = choice->named_options[2 * k + 1];
        option own = option_of(name, strlen(name), value[0] ? value : "on");
        LPS_TRY(heed(self, &own));
        if (kind_of(&own) != NEUTRAL) continue;
        neutral[2 * *count] = name;
        neutral[2 * *count + 1] = value;
        ++*count;
    }
    return LPSCALE_OK;
}

lpscale_status lps_sort_options(lpscale_context *context, lps_arena *arena,
                                const lps_known_solver *kind, const lpscale_solver_choice *choice,
                                lps_users_options *sorted)
{
    const char **words, **named;
    LPS_TAKE(arena, words, choice->word_count);
    LPS_TAKE(arena, named, 2 * (int64_t)choice->named_option_count);
    if (arena->is_exhausted) return LPS_NO_MEMORY(context);

    *sorted = (lps_users_options){.wishes.ceiling = INFINITY, .neutral = *choice};
    lpscale_solver_choice *neutral = &sorted->neutral;
    neutral->words = words;
    neutral->named_options = named;
    neutral->word_count = 0;
    neutral->named_option_count = 0;
    reader self = {.context = context, .solver = kind, .wishes = &sorted->wishes};
    LPS_TRY(sort_words(&self, choice, words, &neutral->word_count));
    return sort_named(&self, choice, named, &neutral->named_option_count);
}
