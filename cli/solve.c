/* `lpscale solve`: reads a model, has the library solve it, writes the answer, and reports. */
#include "answer.h"
#include "families.h"
#include "paths.h"
#include "summary.h"
#include "terminal.h"
#include "verdict.h"

#include <math.h>

typedef struct {
    lpscale_context *context;
    const arguments *given;
    lpscale_solver_choice choice;
    lpscale_model *model;
    lpscale_result *result;
    verdict found;
    const char *output; /* NULL unless there is an answer to write */
} solving;

static void json_attempts(json *out, const solving *job)
{
    static const char *const stops[] = {[LPSCALE_NOT_STOPPED] = NULL,
                                        [LPSCALE_AT_LIMIT] = "limit",
                                        [LPSCALE_REFUSED] = "refused",
                                        [LPSCALE_OVER_BUDGET] = "budget"};
    json_open(out, "attempts", '[');
    for (int k = 0; lpscale_result_attempt(job->result, k); k++) {
        const lpscale_attempt *attempt = lpscale_result_attempt(job->result, k);
        const char *outcome = attempt->has_answer ? lpscale_outcome_name(attempt->verdict) : NULL;
        json_open(out, NULL, '{');
        json_text(out, "solver", attempt->solver);
        json_text(out, "purpose", attempt->purpose);
        json_text(out, "method", attempt->method);
        json_text(out, "verdict", outcome);
        json_text(out, "reason", attempt->reason);
        json_text(out, "reason_code", attempt->reason_code);
        json_text(out, "status", attempt->status);
        json_text(out, "stop", stops[attempt->stop]);
        json_number(out, "seconds", attempt->seconds);
        json_number(out, "iterations", count_or_nan(attempt->iterations));
        json_close(out, '}');
    }
    json_close(out, ']');
}

static void print_json(FILE *to, const solving *job)
{
    const lpscale_lp *lp = job->found.lp;
    const lpscale_result_arrays *answer = lpscale_result_view(job->result);
    const lpscale_attempt *attempt = lpscale_result_attempt(job->result, answer->kept_attempt);
    const char *method = attempt ? attempt->method : "none";
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_sizes(&out, lp);
    json_text(&out, "solver", answer->solver);
    json_text(&out, "method", method);
    json_bool(&out, "scaled", strcmp(method, "none") != 0);
    json_text(&out, "output", job->output);
    json_number(&out, "objective", answer->judgement->objective);
    json_number(&out, "bound", answer->bound);
    json_verdict(&out, &job->found);
    json_open(&out, "conflict", '[');
    for (int64_t k = 0; k < answer->conflict_count; k++)
        json_place(&out, NULL, lp, answer->conflict[k]);
    json_close(&out, ']');
    json_numbers(&out, "dual_ray", answer->dual_ray, lp->matrix->rows);
    json_numbers(&out, "primal_ray", answer->primal_ray, lp->matrix->columns);
    json_open(&out, "big_m", '[');
    for (int64_t k = 0; k < answer->big_m_count; k++)
        json_big_m(&out, lp, lpscale_result_big_m(job->result, k));
    json_close(&out, ']');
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
    json_text(&out, "reason_code", "no_answer");
    json_attempts(&out, job);
    json_close(&out, '}');
}

static const char *title_of(const lpscale_attempt *attempt)
{
    static const struct {
        const char *purpose, *title;
    } titles[] = {
        {"correction", "a correction"},
        {"conflict", "the search for a conflict"},
        {"ray", "the search for a ray"},
        {"duals", "the dual problem"},
        {"cleaned", "the model with 0 for its round-off"},
        {"rest", "the rest, with the integers fixed"},
        {"feasibility", "the model without costs"},
        {"start", "the model with each big M cut"},
        {"bounds", "the search for bounds"},
        {"branch", "a branch of the model"},
    };
    for (size_t k = 0; k < COUNT(titles); k++)
        if (strcmp(attempt->purpose, titles[k].purpose) == 0) return titles[k].title;

    /* Any other run was on the model itself. */
    bool is_scaled = strcmp(attempt->method, "none") != 0;
    return is_scaled ? "the model as scaled" : "the model as given";
}

static const char *outcome_of(const lpscale_attempt *attempt)
{
    if (attempt->stop == LPSCALE_REFUSED) return "refused";
    if (attempt->verdict != LPSCALE_UNKNOWN) return lpscale_outcome_name(attempt->verdict);
    if (attempt->stop == LPSCALE_OVER_BUDGET) return "stopped by lpscale";
    if (attempt->stop == LPSCALE_AT_LIMIT) return "stopped at a limit";
    return "done";
}

static void print_summary(FILE *to, const solving *job)
{
    const lpscale_result_arrays *answer = lpscale_result_view(job->result);
    const lpscale_judgement *judgement = answer->judgement;

    /* What was done. */
    print_sizes(to, job->given->input, job->found.lp);
    for (int k = 0; lpscale_result_attempt(job->result, k); k++) {
        const lpscale_attempt *attempt = lpscale_result_attempt(job->result, k);
        fprintf(to, "%s on %s: %s, %.3g s.\n", attempt->solver, title_of(attempt),
                outcome_of(attempt), attempt->seconds);
    }
    for (int64_t k = 0; k < answer->big_m_count; k++)
        print_big_m(to, lpscale_result_big_m(job->result, k));

    /* How good the answer is. */
    print_evidence(to, &job->found);
    bool has_open_gap = judgement->gap > 0 && !judgement->proved && !isnan(answer->bound);
    if (has_open_gap)
        fprintf(to, "No point is better than %.12g: the gap is %.3g%%.\n", answer->bound,
                100 * judgement->gap);

    /* Where its values are. */
    if (job->output && !is_standard_output(job->output)) fprintf(to, "Wrote %s.\n", job->output);
    bool has_point = judgement->is_feasible && !isnan(judgement->objective);
    if (has_point && !job->given->output) print_values(to, job->found.lp, answer);
    print_verdict(to, &job->found);
}

static bool is_optimal(const solving *job)
{
    return job->found.judgement.verdict == LPSCALE_OPTIMAL;
}

static void print_report(const solving *job, int status)
{
    const arguments *given = job->given;
    FILE *to = is_standard_output(given->output) ? stderr : stdout;
    if (status != EXIT_DONE) {
        if (given->json && !was_interrupted()) print_failure_as_json(to, job);
    } else if (given->json) {
        print_json(to, job);
    } else if (!given->quiet) {
        print_summary(to, job);
    } else if (!is_optimal(job)) {
        warn_of_verdict(&job->found);
    }
}

/* All that can be checked before a solve, which may take long. */
static int prepare(const solving *job)
{
    const arguments *given = job->given;
    int status = check_methods(job->context, &solve_command, given);
    if (status != EXIT_DONE) return status;
    if (lpscale_check_solver(job->context, &job->choice))
        return usage_error(&solve_command, "%s", lpscale_message(job->context));
    status = protect_input(&solve_command, given->output, "model", given->input);
    if (status != EXIT_DONE) return status;
    status = check_writable(given->output);
    if (status != EXIT_DONE) return status;
    return open_backend(job->context, &solve_command, given->backends.item[0]);
}

static int read_and_solve(solving *job)
{
    const arguments *given = job->given;
    if (lpscale_model_read(job->context, given->input, &given->reading, &job->model))
        return library_failure(job->context);

    lpscale_solve_options options = {.size = sizeof options,
                                     .method = method_of(given),
                                     .scaling = &given->scaling,
                                     .tolerance = given->tolerance,
                                     .time_limit = given->time_limit,
                                     .gap = given->has_gap ? &given->gap : NULL};
    stop_on_closed_pipe();
    if (lpscale_solve_with(job->context, job->model, &job->choice, &options, &job->result)) {
        if (was_interrupted()) return EXIT_FAILED; /* which needs no message */
        return library_failure(job->context);
    }

    /* The judgement has only the relative violations, so the absolute ones are measured here. */
    const lpscale_result_arrays *answer = lpscale_result_view(job->result);
    job->found = empty_verdict(job->model);
    job->found.judgement = *answer->judgement;
    if (!answer->column_values) return EXIT_DONE;
    if (lpscale_model_check(job->context, job->model, answer->column_values, answer->row_duals,
                            &job->found.violations))
        return library_failure(job->context);
    return EXIT_DONE;
}

/* Only an optimal or a feasible point is written. */
static int write_point(solving *job)
{
    const lpscale_result_arrays *answer = lpscale_result_view(job->result);
    lpscale_outcome outcome = answer->judgement->verdict;
    bool holds = outcome == LPSCALE_OPTIMAL || outcome == LPSCALE_FEASIBLE;
    if (!holds || !answer->column_values) return EXIT_DONE;
    job->output = job->given->output;
    return write_answer(job->context, job->found.lp, job->result, answer->solution_format,
                        job->output);
}

static int run(lpscale_context *context, const arguments *given)
{
    solving job = {.context = context, .given = given, .choice = solver_of(given)};
    if (given->verbose) job.choice.on_log = show_log;
    int status = prepare(&job);
    if (status == EXIT_DONE) status = read_and_solve(&job);
    if (status == EXIT_DONE && given->output) status = write_point(&job);

    clear_progress();
    print_report(&job, status);
    if (status == EXIT_DONE && !is_optimal(&job)) status = EXIT_FAILED;
    lpscale_result_free(job.result);
    lpscale_model_free(job.model);
    return status;
}

const subcommand solve_command = {
    .name = "solve",
    .operand = "MODEL",
    .summary = "solve a model, and scale or refine it until the answer is right",
    .options = SCALING_OPTIONS | READING_OPTIONS | OPTION_SOLVER | OPTION_TOLERANCE |
               OPTION_TIME_LIMIT | OPTION_GAP | OPTION_OUTPUT | OPTION_VERBOSE | OPTION_JSON |
               OPTION_QUIET,
    .details =
        "Runs a solver from the PATH, and proves its answer. If that fails, the model is\n"
        "scaled, the answer refined or a big M shrunk, and the solver runs again. With -o the\n"
        "answer is written as CSV or JSON, by the extension, or else in the solver's format.\n"
        "The exit status is 0 only for an optimal answer.",
    .example = "lpscale solve model.mps --solver highs --time-limit 60 -o answer.csv",
    .run = run,
};
