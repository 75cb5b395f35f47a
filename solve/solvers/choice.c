/* Choosing among the solvers, and offering them to the search.
 *
 * lpscale_solve_with picks those solvers of table.c that the user means, that take the model, and
 * that are installed. options.c sorts the user's options for each. The search of search/ then calls
 * run_solver for each problem that it wants solved. A package is run by the caller's callback, and
 * a program by program.c:
 *
 *     folder.c          a private folder for the files
 *     command_line.c    the program's words, with files.c for a basis or a start
 *     process.c         starts the program, watches it and ends it
 *     log.c             reads what only the log tells
 */
#include "core/structs.h"
#include "options.h"
#include "process.h"
#include "program.h"
#include "solve/search/solve.h"
#include "solve/search/trial.h"

#include <strings.h>

/* ---- Which solvers does the user mean? ------------------------------------------------------- */

/* Those of a model's parts that the solver would drop or misread. */
static unsigned misread_parts(const lps_known_solver *kind, unsigned parts)
{
    return parts & ~kind->parts;
}

/* A package needs a caller that can run it. */
static bool is_within_reach(const lpscale_solver_choice *choice, const lps_known_solver *kind)
{
    return kind->program || choice->run_package;
}

static bool names_path(const lpscale_solver_choice *choice)
{
    return choice->name && strchr(choice->name, '/');
}

typedef struct {
    char text[256];
} name_list;

/* "highs, scip, cbc": the solvers within reach that take these parts. */
static name_list solvers_for(const lpscale_solver_choice *choice, unsigned parts)
{
    name_list list = {""};
    for (int k = 0; lps_known_solver_at(k); k++) {
        const lps_known_solver *kind = lps_known_solver_at(k);
        if (misread_parts(kind, parts) || !is_within_reach(choice, kind)) continue;
        const char *separator = list.text[0] ? ", " : "";
        lps_append(list.text, sizeof list.text, "%s%s", separator, kind->info.name);
    }
    return list;
}

/* A choice without a name means every solver within reach. */
static bool is_meant(const lpscale_solver_choice *choice, const lps_known_solver *kind)
{
    const lpscale_solver_info *info = &kind->info;
    if (!is_within_reach(choice, kind)) return false;
    if (!choice->name) return true;

    /* The name of a program's file may go on, as in /opt/bin/highs-1.9. */
    const char *slash = strrchr(choice->name, '/');
    if (slash) return kind->program && strncasecmp(slash + 1, info->name, strlen(info->name)) == 0;

    if (strcasecmp(choice->name, info->name) == 0) return true;
    return info->alias && strcasecmp(choice->name, info->alias) == 0;
}

static bool is_consistent(const lpscale_solver_choice *choice)
{
    if (choice->run_package && !choice->has_package) return false;
    if (choice->has_package && !choice->run_package) return false;
    if (choice->word_count < 0 || choice->named_option_count < 0) return false;
    if (choice->word_count > 0 && !choice->words) return false;
    return choice->named_option_count == 0 || choice->named_options;
}

static lpscale_status import_choice(lpscale_context *context, const lpscale_solver_choice *given,
                                    lpscale_solver_choice *choice)
{
    LPS_TRY(lps_import(context, "lpscale_solver_choice", given, choice, sizeof *choice));
    if (!is_consistent(choice))
        return LPS_BAD_ARGUMENT(context, "the choice of solver needs both callbacks for packages "
                                         "or neither, and as many options as it counts");
    for (int k = 0; lps_known_solver_at(k); k++)
        if (is_meant(choice, lps_known_solver_at(k))) return LPSCALE_OK;
    return LPS_BAD_ARGUMENT(
        context, "unknown solver '%.200s'; the solvers are %s, or a path to one of the programs",
        choice->name, solvers_for(choice, 0).text);
}

lpscale_status lpscale_check_solver(lpscale_context *context, const lpscale_solver_choice *choice)
{
    LPS_REQUIRE(context, true, ""); /* only the context must not be NULL */
    lpscale_solver_choice own;
    return import_choice(context, choice, &own);
}

/* ---- Which of them can be used? -------------------------------------------------------------- */

/* Whether the solver is installed. For a program, this sets its path. */
static bool locate(lps_installed_solver *solver)
{
    const lpscale_solver_choice *choice = solver->choice;
    if (!solver->kind->program) return choice->has_package(choice->data, solver->kind->info.name);
    if (!names_path(choice)) return lps_find_program(solver->kind->info.name, solver->path);
    snprintf(solver->path, sizeof solver->path, "%s", choice->name);
    return lps_is_program(solver->path);
}

/* The user has named this solver, and it does not take the model or is not installed. */
static lpscale_status explain_named_solver(lpscale_context *context,
                                           const lpscale_solver_choice *choice,
                                           const lps_known_solver *kind, unsigned parts)
{
    unsigned misread = misread_parts(kind, parts);
    if (misread) {
        name_list others = solvers_for(choice, parts);
        const char *advice = others.text[0] ? others.text : "'lpscale scale' and another solver";
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "the model has %s, which %s would drop or misread; use %s",
                        lps_part_name(misread), kind->info.name, advice);
    }
    if (names_path(choice))
        return LPS_FAIL(context, LPSCALE_ERROR_BACKEND, "%s: there is no such program",
                        choice->name);
    return LPS_FAIL(context, LPSCALE_ERROR_BACKEND, "%s is not %s; install it with: %s",
                    kind->info.name, kind->program ? "on the PATH" : "installed",
                    kind->info.install);
}

/* The user has named none, and no solver both takes the model and is installed. */
static lpscale_status explain_no_solver(lpscale_context *context,
                                        const lpscale_solver_choice *choice, unsigned parts)
{
    name_list takers = solvers_for(choice, parts);
    if (!takers.text[0])
        return LPS_FAIL(
            context, LPSCALE_ERROR_UNSUPPORTED,
            "none of %s takes all the parts of this model; use 'lpscale scale' and another solver",
            solvers_for(choice, 0).text);
    lps_say(context, "no solver for this model is installed; install one of these:");
    for (int k = 0; lps_known_solver_at(k); k++) {
        const lps_known_solver *kind = lps_known_solver_at(k);
        if (misread_parts(kind, parts) || !is_meant(choice, kind)) continue;
        lps_append(context->message, sizeof context->message, "\n  %-10s%s", kind->info.name,
                   kind->info.install);
    }
    return LPSCALE_ERROR_BACKEND;
}

/* The solvers of one call, and what they need. It points into itself, and so must not be moved. */
typedef struct {
    lpscale_solver_choice choice;
    lps_arena arena;
    lps_private_folder folder;
    lps_installed_solver *chosen;         /* in the order in which they are tried */
    lps_solver offered[LPS_MOST_SOLVERS]; /* the same, as the search sees them */
    int count;
} solver_set;

/* Fills in `chosen` and `count`, or says why there is no solver. */
static lpscale_status choose(lpscale_context *context, const lpscale_lp *lp, solver_set *set)
{
    const lpscale_solver_choice *choice = &set->choice;
    /* Scaling may lower a semicontinuous column's bound, so run_solver checks that for each run. */
    unsigned parts = lps_parts_of(lp) & ~(unsigned)LPS_HIGH_SEMICONTINUOUS;
    /* Options of either kind suit only one solver. */
    bool wants_one = choice->name || choice->word_count || choice->named_option_count;

    const lps_known_solver *last_meant = NULL;
    const lps_known_solver *package_given_words = NULL;
    for (int k = 0; lps_known_solver_at(k); k++) {
        const lps_known_solver *kind = lps_known_solver_at(k);
        if (!is_meant(choice, kind)) continue;
        last_meant = kind;
        if (misread_parts(kind, parts)) continue;

        lps_installed_solver *solver = &set->chosen[set->count];
        *solver = (lps_installed_solver){
            .context = context, .choice = choice, .folder = &set->folder, .kind = kind};
        if (!locate(solver)) continue;
        if (!kind->program && choice->word_count) { /* words suit only a program */
            package_given_words = kind;
            continue;
        }
        set->count++;
        if (wants_one) break;
    }
    if (set->count > 0) return LPSCALE_OK;

    if (package_given_words)
        return LPS_BAD_ARGUMENT(context, "the options of %s, which is a package, must be a dict",
                                package_given_words->info.name);
    if (!last_meant) return LPS_BAD_ARGUMENT(context, "unknown solver");
    if (choice->name) return explain_named_solver(context, choice, last_meant, parts);
    return explain_no_solver(context, choice, parts);
}

/* ---- One run --------------------------------------------------------------------------------- */

/* Warns once in a solve. */
static void warn_if_ignored(lps_installed_solver *solver, lps_setting setting, const char *name)
{
    unsigned bit = 1U << setting;
    if (!(solver->kind->ignores & bit) || (solver->warned & bit)) return;
    lps_warn(solver->context, "%s takes no %s, and runs without", solver->kind->info.name, name);
    solver->warned |= bit;
}

static void warn_of_ignored_settings(lps_installed_solver *solver, const lpscale_request *request)
{
    if (request->absolute_gap > 0) warn_if_ignored(solver, LPS_ABSOLUTE_GAP, "absolute gap");
    if (request->threads > 1) warn_if_ignored(solver, LPS_THREADS, "number of threads");
    if (request->start_values) warn_if_ignored(solver, LPS_START, "start values");
}

/* A run on the user's model gets all of their options, unless its objective is scaled and one of
 * them may be in the objective's units. Any other run gets only the neutral ones. */
static const lpscale_solver_choice *suitable_for(const lps_installed_solver *solver,
                                                 const lpscale_request *request)
{
    bool is_users_model = request->objective_factor != 0; /* any other run has no factor */
    if (!is_users_model) return &solver->options.neutral;
    bool has_scaled_objective = fabs(request->objective_factor) != 1;
    if (has_scaled_objective && solver->options.wishes.keeps_objective)
        return &solver->options.neutral;
    return solver->choice;
}

static int run_package(const lps_installed_solver *solver, lpscale_request request,
                       lpscale_reply *reply)
{
    const lpscale_solver_choice *choice = solver->suitable;
    request.named_options = choice->named_options;
    request.named_option_count = choice->named_option_count;
    return choice->run_package(choice->data, solver->kind->info.name, &request, reply);
}

/* An lpscale_solver_callback, so anything but 0 ends the solve. */
static int run_solver(void *data, const lpscale_request *request, lpscale_reply *reply)
{
    lps_installed_solver *solver = data;
    const lps_known_solver *kind = solver->kind;
    unsigned misread = misread_parts(kind, lps_parts_of(request->lp));
    if (misread) {
        reply->stop = LPSCALE_REFUSED;
        lps_append(reply->words, sizeof reply->words, "%s would misread %s", kind->info.name,
                   lps_part_name(misread));
        return 0;
    }
    warn_of_ignored_settings(solver, request);
    solver->suitable = suitable_for(solver, request);
    if (!kind->program) return run_package(solver, *request, reply);

    solver->status = lps_run_program_on(solver, request, reply);
    if (solver->status == LPSCALE_OK) return 0;
    memcpy(solver->message, solver->context->message, sizeof solver->message);
    return 1;
}

/* ---- The calls ------------------------------------------------------------------------------- */

/* A solver that takes quadratic rows counts as one that searches globally. */
static lps_solver offer(lps_installed_solver *solver)
{
    const lps_known_solver *kind = solver->kind;
    return (lps_solver){.name = kind->info.name,
                        .solution_format = kind->solution_format,
                        .run = run_solver,
                        .data = solver,
                        .limits = kind->limits,
                        .wishes = solver->options.wishes,
                        .is_global = kind->parts & LPS_QUADRATIC_ROWS};
}

static lpscale_status open_solvers(lpscale_context *context, const lpscale_model *model,
                                   solver_set *set)
{
    if (!LPS_TAKE(&set->arena, set->chosen, LPS_MOST_SOLVERS)) return LPS_NO_MEMORY(context);
    LPS_TRY(choose(context, &model->view, set));
    for (int k = 0; k < set->count; k++) {
        lps_installed_solver *solver = &set->chosen[k];
        LPS_TRY(
            lps_sort_options(context, &set->arena, solver->kind, &set->choice, &solver->options));
        set->offered[k] = offer(solver);
    }
    return LPSCALE_OK;
}

/* Returns the call's status. The search takes a failure to run a program for a cancellation, so the
 * true status and message are restored here. */
static lpscale_status close_solvers(lpscale_context *context, solver_set *set,
                                    lpscale_status status)
{
    for (int k = 0; k < set->count; k++) {
        const lps_installed_solver *solver = &set->chosen[k];
        if (solver->status != LPSCALE_OK)
            status = LPS_FAIL(context, solver->status, "%s", solver->message);
    }
    lps_remove_folder(&set->folder);
    lps_free_arena(&set->arena);
    return status;
}

lpscale_status lpscale_solve_with(lpscale_context *context, const lpscale_model *model,
                                  const lpscale_solver_choice *choice,
                                  const lpscale_solve_options *options, lpscale_result **result)
{
    LPS_REQUIRE(context, model && result, "model and result");
    *result = NULL;
    solver_set set = {.folder.descriptor = -1};
    LPS_TRY(import_choice(context, choice, &set.choice));
    lpscale_status status = open_solvers(context, model, &set);
    if (status == LPSCALE_OK)
        status = lps_solve(context, model, set.offered, set.count, options, result);
    return close_solvers(context, &set, status);
}

lpscale_status lpscale_try_method(lpscale_context *context, const lpscale_model *model,
                                  const lpscale_solver_choice *choice,
                                  const lpscale_solve_options *options, lpscale_trial *trial)
{
    LPS_REQUIRE(context, model && trial, "model and trial");
    solver_set set = {.folder.descriptor = -1};
    LPS_TRY(import_choice(context, choice, &set.choice));

    /* Only the programs can be told to do without their own scaling and presolve. */
    set.choice.has_package = NULL;
    set.choice.run_package = NULL;
    lpscale_status status = open_solvers(context, model, &set);
    if (status == LPSCALE_OK) {
        set.chosen[0].runs_bare = true;
        status = lps_try_method(context, model, &set.offered[0], options, trial);
    }
    return close_solvers(context, &set, status);
}
