/* Choosing among the solvers, and offering them to the search. */
#include "core/structs.h"
#include "options.h"
#include "program.h"
#include "solve/search/solve.h"
#include "solve/search/trial.h"

#include <strings.h>

typedef struct {
    char text[256];
} name_list;

/* Those within the caller's reach that take these parts. */
static name_list solvers_for(const lpscale_solver_choice *choice, unsigned parts)
{
    name_list list = {""};
    const lps_known_solver *kind;
    for (int k = 0; (kind = lps_known_solver_at(k)); k++)
        if (!(parts & ~kind->parts) && (kind->program || choice->run_package))
            lps_append(list.text, sizeof list.text, "%s%s", list.text[0] ? ", " : "",
                       kind->info.name);
    return list;
}

/* A program's name may go on, as in /opt/bin/highs-1.9. */
static bool is_meant(const lpscale_solver_choice *choice, const lps_known_solver *kind)
{
    const char *name = choice->name, *slash = name ? strrchr(name, '/') : NULL,
               *alias = kind->info.alias;
    if (!kind->program && (!choice->run_package || slash)) return false;
    if (slash) return strncasecmp(slash + 1, kind->info.name, strlen(kind->info.name)) == 0;
    return !name || strcasecmp(name, kind->info.name) == 0 ||
           (alias && strcasecmp(name, alias) == 0);
}

static lpscale_status import_choice(lpscale_context *context, const lpscale_solver_choice *given,
                                    lpscale_solver_choice *choice)
{
    LPS_TRY(lps_import(context, "lpscale_solver_choice", given, choice, sizeof *choice));
    if (!choice->run_package != !choice->has_package || choice->word_count < 0 ||
        choice->named_option_count < 0 || (choice->word_count && !choice->words) ||
        (choice->named_option_count && !choice->named_options))
        return LPS_BAD_ARGUMENT(context, "the choice of solver needs both callbacks for packages "
                                         "or neither, and as many options as it counts");
    const lps_known_solver *kind;
    for (int k = 0; (kind = lps_known_solver_at(k)); k++)
        if (is_meant(choice, kind)) return LPSCALE_OK;
    return LPS_BAD_ARGUMENT(
        context, "unknown solver '%.200s'; the solvers are %s, or a path to one of the programs",
        choice->name, solvers_for(choice, 0).text);
}

lpscale_status lpscale_check_solver(lpscale_context *context, const lpscale_solver_choice *choice)
{
    LPS_REQUIRE(context, true, "");
    lpscale_solver_choice own;
    return import_choice(context, choice, &own);
}

static bool is_installed(lps_installed_solver *solver)
{
    const lpscale_solver_choice *choice = solver->choice;
    if (!solver->kind->program) return choice->has_package(choice->data, solver->kind->info.name);
    if (!choice->name || !strchr(choice->name, '/'))
        return lps_find_program(solver->kind->info.name, solver->path);
    snprintf(solver->path, sizeof solver->path, "%s", choice->name);
    return lps_is_program(solver->path);
}

/* `kind` is the last that was meant. */
static lpscale_status explain_absence(lpscale_context *context, const lpscale_solver_choice *choice,
                                      const lps_known_solver *kind, unsigned parts)
{
    name_list others = solvers_for(choice, parts);
    if (!kind) return LPS_BAD_ARGUMENT(context, "unknown solver");
    if (choice->name && parts & ~kind->parts)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "the model has %s, which %s would drop or misread; use %s",
                        lps_part_name(parts & ~kind->parts), kind->info.name,
                        others.text[0] ? others.text : "'lpscale scale' and another solver");
    if (choice->name && strchr(choice->name, '/'))
        return LPS_FAIL(context, LPSCALE_ERROR_BACKEND, "%s: there is no such program",
                        choice->name);
    if (choice->name)
        return LPS_FAIL(context, LPSCALE_ERROR_BACKEND, "%s is not %s; install it with: %s",
                        kind->info.name, kind->program ? "on the PATH" : "installed",
                        kind->info.install);
    if (!others.text[0])
        return LPS_FAIL(
            context, LPSCALE_ERROR_UNSUPPORTED,
            "none of %s takes all the parts of this model; use 'lpscale scale' and another solver",
            solvers_for(choice, 0).text);
    lps_say(context, "no solver for this model is installed; install one of these:");
    for (int k = 0; (kind = lps_known_solver_at(k)); k++)
        if (!(parts & ~kind->parts) && is_meant(choice, kind))
            lps_append(context->message, sizeof context->message, "\n  %-10s%s", kind->info.name,
                       kind->info.install);
    return LPSCALE_ERROR_BACKEND;
}

/* Words suit only a program, and options of any kind only one solver. */
static lpscale_status choose(lps_installed_solver blank, const lpscale_lp *lp,
                             lps_installed_solver *chosen, int *count)
{
    const lpscale_solver_choice *choice = blank.choice;
    unsigned parts = lps_parts_of(lp) & ~(unsigned)LPS_HIGH_SEMICONTINUOUS;
    const lps_known_solver *kind, *meant = NULL, *unsuited = NULL;
    for (int k = 0; (kind = lps_known_solver_at(k)); k++) {
        if (!is_meant(choice, kind)) continue;
        meant = kind;
        chosen[*count] = blank;
        chosen[*count].kind = kind;
        if (parts & ~kind->parts || !is_installed(&chosen[*count])) continue;
        if (!kind->program && choice->word_count) {
            unsuited = kind;
            continue;
        }
        ++*count;
        if (choice->name || choice->word_count || choice->named_option_count) break;
    }
    if (*count) return LPSCALE_OK;
    if (!unsuited) return explain_absence(blank.context, choice, meant, parts);
    return LPS_BAD_ARGUMENT(blank.context, "the options of %s, which is a package, must be a dict",
                            unsuited->info.name);
}

static void warn_of_ignored_settings(lps_installed_solver *solver, const lpscale_request *request)
{
    const char *const asked[LPS_SETTINGS] = {
        [LPS_ABSOLUTE_GAP] = request->absolute_gap > 0 ? "absolute gap" : NULL,
        [LPS_THREADS] = request->threads > 1 ? "number of threads" : NULL,
        [LPS_START] = request->start_values ? "start values" : NULL};
    for (int setting = 0; setting < LPS_SETTINGS; setting++) {
        if (!asked[setting] || !(solver->kind->ignores & ~solver->warned & 1U << setting)) continue;
        lps_warn(solver->context, "%s takes no %s, and runs without", solver->kind->info.name,
                 asked[setting]);
        solver->warned |= 1U << setting;
    }
}

static const lpscale_solver_choice *suitable_for(const lps_installed_solver *solver,
                                                 const lpscale_request *request)
{
    bool is_model = request->objective_factor != 0;
    bool has_own_units = fabs(request->objective_factor) == 1;
    bool takes_all = has_own_units || (is_model && !solver->options.wishes.keeps_objective);
    return takes_all ? solver->choice : &solver->options.neutral;
}

static int run_package(const lps_installed_solver *solver, lpscale_request request,
                       lpscale_reply *reply)
{
    const lpscale_solver_choice *choice = solver->suitable;
    request.named_options = choice->named_options;
    request.named_option_count = choice->named_option_count;
    return choice->run_package(choice->data, solver->kind->info.name, &request, reply);
}

static int run_solver(void *data, const lpscale_request *request, lpscale_reply *reply)
{
    lps_installed_solver *solver = data;
    const lps_known_solver *kind = solver->kind;
    unsigned misread = lps_parts_of(request->lp) & ~kind->parts;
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
    if (solver->status != LPSCALE_OK)
        memcpy(solver->message, solver->context->message, sizeof solver->message);
    return solver->status != LPSCALE_OK;
}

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

/* The solvers of one call, and what they need. It points into itself, and so must not be moved. */
typedef struct {
    lpscale_solver_choice choice;
    lps_arena arena;
    lps_private_folder folder;
    lps_installed_solver *chosen;
    lps_solver offered[LPS_MOST_SOLVERS];
    int count;
} solver_set;

static lpscale_status open_solvers(lpscale_context *context, const lpscale_model *model,
                                   solver_set *set)
{
    if (!LPS_TAKE(&set->arena, set->chosen, LPS_MOST_SOLVERS)) return LPS_NO_MEMORY(context);
    lps_installed_solver blank = {
        .context = context, .choice = &set->choice, .folder = &set->folder};
    LPS_TRY(choose(blank, &model->view, set->chosen, &set->count));
    for (int k = 0; k < set->count; k++) {
        lps_installed_solver *solver = &set->chosen[k];
        LPS_TRY(
            lps_sort_options(context, &set->arena, solver->kind, &set->choice, &solver->options));
        set->offered[k] = offer(solver);
    }
    return LPSCALE_OK;
}

/* Returns the call's status. The search sees a failure to run a program only as a cancellation. */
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
    set.choice.has_package = NULL;
    set.choice.run_package = NULL;
    lpscale_status status = open_solvers(context, model, &set);
    if (status == LPSCALE_OK) {
        set.chosen[0].runs_bare = true;
        status = lps_try_method(context, model, &set.offered[0], options, trial);
    }
    return close_solvers(context, &set, status);
}
