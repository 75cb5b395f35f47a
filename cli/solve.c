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
    const char *output; /* once it is written */
} solving;

static void json_attempts(json *out, const solving *job)
{
    static const char *const stops[] = {NULL, "limit", "refused", "budget"};
    const lpscale_attempt *attempt;
    json_open(out, "attempts", '[');
    for (int k = 0; (attempt = lpscale_result_attempt(job->result, k)); k++) {
        json_open(out, NULL, '{');
        json_text(out, "solver", attempt->solver);
        json_text(out, "purpose", attempt->purpose);
        json_text(out, "method", attempt->method);
        json_text(out, "verdict",
                  attempt->has_answer ? lpscale_outcome_name(attempt->verdict) : NULL);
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
    const lpscale_result_arrays *kept = lpscale_result_view(job->result);
    const lpscale_attempt *attempt = lpscale_result_attempt(job->result, kept->kept_attempt);
    const char *method = attempt ? attempt->method : "none";
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_sizes(&out, lp);
    json_text(&out, "solver", kept->solver);
    json_text(&out, "method", method);
    json_bool(&out, "scaled", strcmp(method, "none") != 0);
    json_text(&out, "output", job->output);
    json_number(&out, "objective", kept->judgement->objective);
    json_number(&out, "bound", kept->bound);
    json_verdict(&out, &job->found);
    json_open(&out, "conflict", '[');
    for (int64_t k = 0; k < kept->conflict_count; k++)
        json_place(&out, NULL, lp, kept->conflict[k]);
    json_close(&out, ']');
    json_numbers(&out, "dual_ray", kept->dual_ray, lp->matrix->rows);
    json_numbers(&out, "primal_ray", kept->primal_ray, lp->matrix->columns);
    json_open(&out, "big_m", '[');
    for (int64_t k = 0; k < kept->big_m_count; k++)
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
    static const char *const titles[][2] = {{"correction", "a correction"},
                                            {"conflict", "the search for a conflict"},
                                            {"ray", "the search for a ray"},
                                            {"duals", "the dual problem"},
                                            {"cleaned", "the model with 0 for its round-off"},
                                            {"rest", "the rest, with the integers fixed"},
                                            {"feasibility", "the model without costs"},
                                            {"start", "the model with each big M cut"},
                                            {"bounds", "the search for bounds"},
                                            {"branch", "a branch of the model"}};
    for (size_t k = 0; k < COUNT(titles); k++)
        if (strcmp(attempt->purpose, titles[k][0]) == 0) return titles[k][1];
    return strcmp(attempt->method, "none") == 0 ? "the model as given" : "the model as scaled";
}

static const char *outcome_of(const lpscale_attempt *attempt)
{
    if (attempt->stop == LPSCALE_REFUSED) return "refused";
    if (attempt->verdict != LPSCALE_UNKNOWN) return lpscale_outcome_name(attempt->verdict);
    if (attempt->stop == LPSCALE_OVER_BUDGET) return "stopped by lpscale";
    return attempt->stop == LPSCALE_AT_LIMIT ? "stopped at a limit" : "done";
}

static void print_summary(FILE *to, const solving *job)
{
    const lpscale_result_arrays *kept = lpscale_result_view(job->result);
    const lpscale_attempt *attempt;
    print_sizes(to, job->given->input, job->found.lp);
    for (int k = 0; (attempt = lpscale_result_attempt(job->result, k)); k++) {
        fprintf(to, "%s on %s: %s, %.3g s.\n", attempt->solver, title_of(attempt),
                outcome_of(attempt), attempt->seconds);
    }
    for (int64_t k = 0; k < kept->big_m_count; k++)
        print_big_m(to, lpscale_result_big_m(job->result, k));
    print_evidence(to, &job->found);
    if (kept->judgement->gap > 0 && !kept->judgement->proved && !isnan(kept->bound))
        fprintf(to, "No point is better than %.12g: the gap is %.3g%%.\n", kept->bound,
                100 * kept->judgement->gap);
    if (job->output && !is_standard_output(job->output)) fprintf(to, "Wrote %s.\n", job->output);
    if (!job->given->output && kept->judgement->is_feasible && !isnan(kept->judgement->objective))
        print_values(to, job->found.lp, kept);
    print_verdict(to, &job->found);
}

static int solve(solving *job)
{
    const arguments *given = job->given;
    if (lpscale_model_read(job->context, given->input, &given->reading, &job->model))
        return library_failure(job->context);
    lpscale_solve_options options = {sizeof options,    method_of(given),
                                     &given->scaling,   given->tolerance,
                                     given->time_limit, .gap = given->has_gap ? &given->gap : NULL};
    stop_on_closed_pipe();
    if (lpscale_solve_with(job->context, job->model, &job->choice, &options, &job->result))
        return was_interrupted() ? EXIT_FAILED : library_failure(job->context);

    const lpscale_result_arrays *kept = lpscale_result_view(job->result);
    job->found = empty_verdict(job->model);
    job->found.judgement = *kept->judgement;
    if (kept->column_values && lpscale_model_check(job->context, job->model, kept->column_values,
                                                   kept->row_duals, &job->found.violations))
        return library_failure(job->context);
    lpscale_outcome outcome = kept->judgement->verdict;
    if (!given->output || (outcome != LPSCALE_OPTIMAL && outcome != LPSCALE_FEASIBLE) ||
        !kept->column_values)
        return EXIT_DONE;
    job->output = given->output;
    return write_answer(job->context, job->found.lp, job->result, kept->solution_format,
                        given->output);
}

static int run(lpscale_context *context, const arguments *given)
{
    solving job = {context,
                   given,
                   {sizeof job.choice, given->solver, (const char *const *)given->passed_on,
                    .word_count = given->passed_count, .on_log = given->verbose ? show_log : NULL}};
    int status = check_methods(context, &solve_command, given);
    if (status == EXIT_DONE && lpscale_check_solver(context, &job.choice))
        status = usage_error(&solve_command, "%s", lpscale_message(context));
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
    lpscale_result_free(job.result);
    lpscale_model_free(job.model);
    return status == EXIT_DONE && !is_optimal ? EXIT_FAILED : status;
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
