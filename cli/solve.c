#include "answer.h"
#include "paths.h"
#include "solver_run.h"
#include "summary.h"
#include "terminal.h"
#include "verdict.h"

#include <float.h>
#include <math.h>

typedef struct {
    lpscale_context *context;
    const arguments *given;
    lpscale_model *model;
    installed_solver solvers[MOST_SOLVERS];
    lpscale_result *results[MOST_SOLVERS];
    int tried, kept;
    verdict found;
    const char *output; /* once it is written */
} solving;

static bool is_decided(const lpscale_judgement *judgement)
{
    return judgement->verdict >= LPSCALE_OPTIMAL && judgement->verdict != LPSCALE_UNKNOWN;
}

/* A solver may refuse a model, or take one that is not convex for one that is. */
static bool calls_for_next_solver(const solving *job, const lpscale_result *result)
{
    bool was_refused = false;
    const lpscale_attempt *attempt;
    for (int k = 0; (attempt = lpscale_result_attempt(result, k)); k++) {
        if (attempt->stop == LPSCALE_AT_LIMIT) return false;
        was_refused |= attempt->stop == LPSCALE_REFUSED;
    }
    return !is_decided(lpscale_result_view(result)->judgement) && job->given->passed_count == 0 &&
           (was_refused || extensions_of(lpscale_model_view(job->model)).quadratic_objective);
}

static int run_solvers(solving *job, int count, solver_run *run)
{
    const arguments *given = job->given;
    lpscale_solve_options options = {sizeof options, method_of(given), &given->scaling,
                                     given->tolerance};
    double deadline = seconds_now() + given->time_limit;
    do {
        lpscale_result **result = &job->results[job->tried];
        run->chosen = &job->solvers[job->tried];
        if (given->time_limit > 0) options.time_limit = fmax(deadline - seconds_now(), DBL_MIN);
        if (lpscale_solve(job->context, job->model, run_solver, run, &options, result))
            return run->has_failed || was_interrupted() ? EXIT_FAILED
                                                        : library_failure(job->context);
        const lpscale_judgement *judgement = lpscale_result_view(*result)->judgement;
        if (is_decided(judgement) || judgement->is_feasible) job->kept = job->tried;
        lpscale_on_warning(job->context, NULL, NULL); /* they would be the same again */
    } while (++job->tried < count && calls_for_next_solver(job, job->results[job->tried - 1]));
    return EXIT_DONE;
}

static void json_attempts(json *out, const solving *job)
{
    const lpscale_attempt *attempt;
    json_open(out, "attempts", '[');
    for (int n = 0; n < job->tried; n++)
        for (int k = 0; (attempt = lpscale_result_attempt(job->results[n], k)); k++) {
            json_open(out, NULL, '{');
            json_text(out, "solver", job->solvers[n].kind->name);
            json_text(out, "purpose", attempt->purpose);
            json_text(out, "method", attempt->method);
            json_text(out, "verdict",
                      attempt->has_answer ? lpscale_outcome_name(attempt->verdict) : NULL);
            json_text(out, "reason", attempt->reason);
            json_text(out, "stop",
                      attempt->stop == LPSCALE_AT_LIMIT ? "limit"
                      : attempt->stop                   ? "refused"
                                                        : NULL);
            json_number(out, "seconds", attempt->seconds);
            json_close(out, '}');
        }
    json_close(out, ']');
}

static void print_json(FILE *to, const solving *job)
{
    const lpscale_lp *lp = job->found.lp;
    const lpscale_result_arrays *kept = lpscale_result_view(job->results[job->kept]);
    const lpscale_attempt *attempt =
        lpscale_result_attempt(job->results[job->kept], kept->kept_attempt);
    const char *method = attempt ? attempt->method : "none";
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_sizes(&out, lp);
    json_text(&out, "solver", job->solvers[job->kept].kind->name);
    json_text(&out, "method", method);
    json_bool(&out, "scaled", strcmp(method, "none") != 0);
    json_text(&out, "output", job->output);
    json_number(&out, "objective", kept->judgement->objective);
    json_verdict(&out, &job->found);
    json_open(&out, "conflict", '[');
    for (int64_t k = 0; k < kept->conflict_count; k++)
        json_place(&out, NULL, lp, kept->conflict[k]);
    json_close(&out, ']');
    json_numbers(&out, "dual_ray", kept->dual_ray, lp->matrix->rows);
    json_numbers(&out, "primal_ray", kept->primal_ray, lp->matrix->columns);
    json_attempts(&out, job);
    json_close(&out, '}');
}

static void print_failure_as_json(FILE *to, const solving *job)
{
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_text(&out, "error", last_failure());
    json_number(&out, "objective", NAN);
    json_text(&out, "verdict", lpscale_outcome_name(LPSCALE_UNKNOWN));
    json_bool(&out, "proved", false);
    json_text(&out, "reason", last_failure());
    json_attempts(&out, job);
    json_close(&out, '}');
}

static const char *title_of(const lpscale_attempt *attempt)
{
    static const char *const titles[][2] = {{"correction", "a correction"},
                                            {"conflict", "the search for a conflict"},
                                            {"ray", "the search for a ray"},
                                            {"duals", "the dual problem"},
                                            {"rest", "the rest, with the integers fixed"},
                                            {"feasibility", "the model without costs"}};
    for (size_t k = 0; k < COUNT(titles); k++)
        if (strcmp(attempt->purpose, titles[k][0]) == 0) return titles[k][1];
    return strcmp(attempt->method, "none") == 0 ? "the model as given" : "the model as scaled";
}

static void print_summary(FILE *to, const solving *job)
{
    const lpscale_result_arrays *kept = lpscale_result_view(job->results[job->kept]);
    const lpscale_attempt *attempt;
    print_sizes(to, job->given->input, job->found.lp);
    for (int n = 0; n < job->tried; n++)
        for (int k = 0; (attempt = lpscale_result_attempt(job->results[n], k)); k++) {
            fprintf(to, "%s on %s: %s, %.3g s.\n", job->solvers[n].kind->name, title_of(attempt),
                    attempt->stop == LPSCALE_REFUSED      ? "refused"
                    : attempt->verdict != LPSCALE_UNKNOWN ? lpscale_outcome_name(attempt->verdict)
                    : attempt->stop == LPSCALE_AT_LIMIT   ? "stopped at a limit"
                                                          : "done",
                    attempt->seconds);
        }
    print_evidence(to, &job->found);
    if (job->output && !is_standard_output(job->output)) fprintf(to, "Wrote %s.\n", job->output);
    if (!job->given->output && kept->column_values && !isnan(kept->judgement->objective))
        print_values(to, job->found.lp, kept);
    print_verdict(to, &job->found);
}

static int solve(solving *job)
{
    const arguments *given = job->given;
    if (lpscale_model_read(job->context, given->input, &given->reading, &job->model))
        return library_failure(job->context);
    int count = 0;
    private_folder folder = {0};
    solver_run run = {.context = lpscale_create(), .given = given, .folder = &folder};
    int status = lpscale_use_backend(run.context, "cpu") ? library_failure(run.context) : EXIT_DONE;
    if (status == EXIT_DONE)
        status =
            choose_solvers(given->solver, lpscale_model_view(job->model), job->solvers, &count);
    stop_on_closed_pipe();
    if (status == EXIT_DONE) status = make_private_folder(&folder);
    if (status == EXIT_DONE) status = run_solvers(job, count, &run);
    remove_folder(&folder);
    lpscale_destroy(run.context);
    if (status != EXIT_DONE) return status;

    const lpscale_result_arrays *kept = lpscale_result_view(job->results[job->kept]);
    job->found = empty_verdict(job->model);
    job->found.judgement = *kept->judgement;
    if (kept->column_values && lpscale_model_check(job->context, job->model, kept->column_values,
                                                   kept->row_duals, &job->found.violations))
        return library_failure(job->context);
    if (!given->output || !kept->column_values || kept->judgement->verdict > LPSCALE_OPTIMAL)
        return EXIT_DONE;
    job->output = given->output;
    return write_answer(job->context, job->found.lp, job->results[job->kept],
                        job->solvers[job->kept].kind->format, given->output);
}

static int run(lpscale_context *context, const arguments *given)
{
    solving job = {.context = context, .given = given};
    int status = check_methods(context, &solve_command, given);
    if (status == EXIT_DONE) status = check_solver_name(given->solver);
    if (status == EXIT_DONE)
        status = protect_input(&solve_command, given->output, "model", given->input);
    if (status == EXIT_DONE) status = check_writable(given->output);
    if (status == EXIT_DONE)
        status = open_backend(context, &solve_command, given->backends.item[0]);
    if (status == EXIT_DONE) status = solve(&job);

    FILE *to = is_standard_output(given->output) ? stderr : stdout;
    bool is_optimal = job.found.judgement.verdict == LPSCALE_OPTIMAL;
    clear_progress();
    if (status != EXIT_DONE && given->json && !was_interrupted()) print_failure_as_json(to, &job);
    if (status == EXIT_DONE && given->json) print_json(to, &job);
    if (status == EXIT_DONE && !given->json && !given->quiet) print_summary(to, &job);
    if (status == EXIT_DONE && !given->json && given->quiet && !is_optimal)
        warn_of_verdict(&job.found);
    for (int n = 0; n < job.tried; n++) lpscale_result_free(job.results[n]);
    lpscale_model_free(job.model);
    return status == EXIT_DONE && !is_optimal ? EXIT_FAILED : status;
}

const subcommand solve_command = {
    .name = "solve",
    .operand = "MODEL",
    .summary = "scale a model, solve it, and refine the answer until it is right",
    .options = SCALING_OPTIONS | READING_OPTIONS | OPTION_SOLVER | OPTION_TOLERANCE |
               OPTION_TIME_LIMIT | OPTION_OUTPUT | OPTION_VERBOSE | OPTION_JSON | OPTION_QUIET,
    .details =
        "Scales the model, runs a solver from the PATH, and judges the answer in the original\n"
        "model. If it falls short, the solver is run on its error until it is right, or on\n"
        "a proof that there is no answer. With -o the answer is written as CSV or JSON, by\n"
        "the extension, or else in the solver's format. The exit status is 0 only for an\n"
        "optimal answer.",
    .example = "lpscale solve model.mps --solver highs --time-limit 60 -o answer.csv",
    .run = run,
};
