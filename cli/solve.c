#include "paths.h"
#include "solvers.h"
#include "summary.h"
#include "terminal.h"
#include "verdict.h"

#include <math.h>
#include <unistd.h>

typedef struct {
    const char *title, *method;
    bool ignores_costs;
    lpscale_factors *factors;
    lpscale_solution *solution; /* NULL if the solver gave none */
    verdict found;
    ending run;
    char trouble[1024]; /* why there is none */
    double seconds;
} attempt;

typedef struct {
    lpscale_context *context, *silent; /* files in the private folder draw no warnings */
    const arguments *given;
    lpscale_model *model;
    installed_solver solver;
    char folder[FOLDER_SIZE];
    attempt attempts[3];
    int count;
} solving;

static lpscale_status write_scaled(const solving *job, attempt *current, const char *path)
{
    lpscale_file_options portable = {.size = sizeof portable, .portable = true};
    lpscale_model *copy = NULL;
    lpscale_lp lp = *lpscale_model_view(job->model);
    lpscale_extensions parts = extensions_of(&lp);
    lp.extensions = &parts;
    if (current->ignores_costs) lp.cost = NULL, parts.quadratic_objective = NULL;
    lpscale_status status = lpscale_model_create(job->context, &lp, &copy);
    if (!status)
        status = lpscale_model_scale(job->context, copy, current->method, &job->given->scaling,
                                     &current->factors, NULL);
    if (status)
        snprintf(current->trouble, sizeof current->trouble, "%s", lpscale_message(job->context));
    else if ((status =
                  lpscale_model_write(job->silent, copy, path, &portable, current->factors, NULL)))
        snprintf(current->trouble, sizeof current->trouble, "%s", lpscale_message(job->silent));
    lpscale_model_free(copy);
    return status;
}

static int take_answer(const solving *job, attempt *current, const char *path)
{
    const ending *run = &current->run;
    if (access(path, F_OK) != 0) {
        snprintf(current->trouble, sizeof current->trouble,
                 "%s wrote no solution, and ended with %s %d", job->solver.name,
                 run->signal ? "signal" : "status", run->signal ? run->signal : run->exit_status);
    } else if (lpscale_solution_read_any(job->silent, path, current->factors, &current->solution)) {
        snprintf(current->trouble, sizeof current->trouble, "%s", lpscale_message(job->silent));
    } else if (reach_verdict(job->context, current->solution, job->model, &current->found)) {
        return library_failure(job->context);
    }
    return EXIT_DONE;
}

static int try_solving(solving *job, attempt planned)
{
    attempt *current = &job->attempts[job->count++];
    *current = planned;
    solver_files files;
    snprintf(files.model, sizeof files.model, "%s/model.mps", job->folder);
    snprintf(files.solution, sizeof files.solution, "%s/solution-%d.txt", job->folder, job->count);
    snprintf(files.extra, sizeof files.extra, "%s/extra-%d.txt", job->folder, job->count);
    if (write_scaled(job, current, files.model)) return was_interrupted() ? EXIT_FAILED : EXIT_DONE;
    clear_progress();
    double start = seconds_now();
    int status = run_solver(&job->solver, &files, job->given, &current->run);
    current->seconds = seconds_now() - start;
    return status == EXIT_DONE ? take_answer(job, current, files.solution) : status;
}

/* A point that holds outranks any claim, unless it comes with the claim that there is no
 * best one. */
static int rank_of(const attempt *tried)
{
    const lpscale_judgement *judgement = &tried->found.judgement;
    if (!tried->solution) return 0;
    switch (judgement->verdict) {
    case LPSCALE_OPTIMAL: return 5;
    case LPSCALE_FEASIBLE: return 3;
    case LPSCALE_UNBOUNDED: return judgement->is_feasible ? 4 : 2;
    case LPSCALE_INFEASIBLE: return 2;
    default: return 1;
    }
}

static attempt *better_attempt(solving *job)
{
    attempt *scaled = &job->attempts[0], *as_given = &job->attempts[job->count - 1];
    const lpscale_judgement *ours = &scaled->found.judgement, *theirs = &as_given->found.judgement;
    double gain =
        (theirs->objective - ours->objective) * (lpscale_model_view(job->model)->maximize ? -1 : 1);
    bool are_points =
        rank_of(scaled) == rank_of(as_given) && ours->is_feasible && theirs->is_feasible;
    return (are_points ? gain > 0 : rank_of(scaled) > rank_of(as_given)) ? scaled : as_given;
}

/* A presolver may not know which it is. Without costs, no model is unbounded. */
static int tell_infeasible_from_unbounded(solving *job)
{
    attempt *kept = better_attempt(job), *probe = &job->attempts[job->count];
    lpscale_judgement *judgement = &kept->found.judgement;
    if (judgement->verdict != LPSCALE_INFEASIBLE ||
        kept->found.solution->claim != LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED)
        return EXIT_DONE;
    int status =
        try_solving(job, (attempt){.method = method_of(job->given), .ignores_costs = true});
    if (probe->found.judgement.is_feasible) {
        judgement->verdict = LPSCALE_UNBOUNDED;
        snprintf(judgement->reason, sizeof judgement->reason,
                 "The solver finds no optimum, but the model has a feasible point.");
    }
    lpscale_solution_free(probe->solution);
    lpscale_factors_free(probe->factors);
    job->count--;
    return status;
}

static void print_json(FILE *to, const solving *job, const attempt *kept, const char *output)
{
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_sizes(&out, lpscale_model_view(job->model));
    json_text(&out, "solver", job->solver.name);
    json_text(&out, "method", kept->method);
    json_bool(&out, "scaled", strcmp(kept->method, "none") != 0);
    json_text(&out, "output", output);
    json_number(&out, "objective",
                kept->found.judgement.verdict >= LPSCALE_INFEASIBLE
                    ? NAN
                    : kept->found.judgement.objective);
    json_verdict(&out, &kept->found);
    json_open(&out, "attempts", '[');
    for (const attempt *tried = job->attempts; tried < job->attempts + job->count; tried++) {
        json_open(&out, NULL, '{');
        json_text(&out, "method", tried->method);
        json_text(&out, "verdict",
                  tried->solution ? lpscale_outcome_name(tried->found.judgement.verdict) : NULL);
        json_text(&out, "reason", tried->solution ? tried->found.judgement.reason : tried->trouble);
        json_number(&out, "seconds", tried->seconds);
        json_close(&out, '}');
    }
    json_close(&out, ']');
    json_close(&out, '}');
}

static void print_summary(FILE *to, const solving *job, const attempt *kept, const char *output)
{
    print_sizes(to, job->given->input, lpscale_model_view(job->model));
    for (const attempt *tried = job->attempts; tried < job->attempts + job->count; tried++)
        fprintf(to, "%s on the model %s: %s, %.3g s.\n", job->solver.name, tried->title,
                tried->solution ? lpscale_outcome_name(tried->found.judgement.verdict)
                                : "no answer",
                tried->seconds);
    if (job->count > 1) fprintf(to, "Kept the answer for the model %s.\n", kept->title);
    print_evidence(to, &kept->found);
    if (output && !is_standard_output(output)) fprintf(to, "Wrote %s.\n", output);
    print_verdict(to, &kept->found);
}

static int deliver(solving *job)
{
    const arguments *given = job->given;
    const attempt *kept = better_attempt(job);
    if (!kept->solution) {
        if (!given->verbose) fputs(kept->run.log, stderr);
        return failure("%s", kept->trouble);
    }
    lpscale_outcome outcome = kept->found.judgement.verdict;
    const char *output =
        outcome == LPSCALE_OPTIMAL || outcome == LPSCALE_FEASIBLE ? given->output : NULL;
    if (output && lpscale_solution_write(job->context, kept->solution, output))
        return library_failure(job->context);
    FILE *to = is_standard_output(given->output) ? stderr : stdout;
    if (given->json)
        print_json(to, job, kept, output);
    else if (given->quiet)
        warn_of_verdict(&kept->found);
    else
        print_summary(to, job, kept, output);
    return outcome == LPSCALE_OPTIMAL ? EXIT_DONE : EXIT_FAILED;
}

static int solve(solving *job)
{
    const arguments *given = job->given;
    if (lpscale_model_read(job->context, given->input, &given->reading, &job->model))
        return library_failure(job->context);
    bool is_scaled = strcmp(method_of(given), "none") != 0;
    int status = choose_solver(given->solver, lpscale_model_view(job->model), &job->solver);
    if (status == EXIT_DONE) status = make_private_folder(job->folder);
    if (status == EXIT_DONE && is_scaled)
        status = try_solving(job, (attempt){.title = "as scaled", .method = method_of(given)});
    if (status == EXIT_DONE && job->attempts[0].found.judgement.verdict != LPSCALE_OPTIMAL)
        status = try_solving(job, (attempt){.title = "as given", .method = "none"});
    if (status == EXIT_DONE) status = tell_infeasible_from_unbounded(job);
    remove_folder(job->folder);
    return status == EXIT_DONE ? deliver(job) : status;
}

static int run(lpscale_context *context, const arguments *given)
{
    solving job = {.context = context, .silent = lpscale_create(), .given = given};
    attach_terminal(job.silent);
    lpscale_on_warning(job.silent, NULL, NULL);
    int status = check_methods(context, &solve_command, given);
    if (status == EXIT_DONE) status = check_solver_name(given->solver);
    if (status == EXIT_DONE)
        status = protect_input(&solve_command, given->output, "model", given->input);
    if (status == EXIT_DONE)
        status = open_backend(context, &solve_command, given->backends.item[0]);
    if (status == EXIT_DONE) status = solve(&job);
    for (int k = 0; k < job.count; k++) {
        lpscale_solution_free(job.attempts[k].solution);
        lpscale_factors_free(job.attempts[k].factors);
    }
    lpscale_model_free(job.model);
    lpscale_destroy(job.silent);
    return status;
}

const subcommand solve_command = {
    .name = "solve",
    .operand = "MODEL",
    .summary = "scale a model, solve it, and judge the answer",
    .options = SCALING_OPTIONS | READING_OPTIONS | OPTION_SOLVER | OPTION_OUTPUT | OPTION_VERBOSE |
               OPTION_JSON | OPTION_QUIET,
    .details = "Scales the model, runs a solver from the PATH, maps its answer back and judges it\n"
               "in the original model. Unless that is optimal, it also tries the model as given,\n"
               "and keeps the better answer. With -o it writes that in the solver's format. The\n"
               "exit status is 0 only for an optimal answer.",
    .example = "lpscale solve model.mps --solver highs -o model.sol -- --time_limit 60",
    .run = run,
};
