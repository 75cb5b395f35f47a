#include "paths.h"
#include "terminal.h"
#include "verdict.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    lpscale_factors *factors;
    lpscale_solution *solution;
    lpscale_model *model;
    verdict found;
    const char *output;
} unscaling;

static int check_usage(const arguments *given)
{
    if (!given->factors)
        return usage_error(&unscale_command,
                           "unscale needs --factors FILE, which 'lpscale scale' wrote");
    if (given->strict && !given->model)
        return usage_error(&unscale_command, "--strict needs --model ORIGINAL to judge by");
    int status = protect_input(&unscale_command, given->output, "model", given->model);
    return status != EXIT_DONE
               ? status
               : protect_input(&unscale_command, given->output, "factors", given->factors);
}

/* With a model, even a file that holds only a status gets its verdict. */
static lpscale_status read_and_judge(lpscale_context *context, const arguments *given,
                                     unscaling *job)
{
    lpscale_status status = lpscale_factors_read(context, given->factors, &job->factors);
    if (status) return status;
    if (!given->model)
        return lpscale_solution_read(context, given->input, job->factors, &job->solution);
    status = lpscale_solution_read_any(context, given->input, job->factors, &job->solution);
    if (status) return status;
    status = lpscale_model_read(context, given->model, &given->reading, &job->model);
    if (status) return status;
    job->found = empty_verdict(job->model);
    status = lpscale_solution_judge(context, job->solution, job->model, &job->found.judgement);
    if (status || !lpscale_solution_view(job->solution)->column_values) return status;
    return lpscale_solution_check(context, job->solution, job->model, &job->found.violations);
}

static void print_json(FILE *to, const unscaling *job)
{
    const lpscale_solution_arrays *solution = lpscale_solution_view(job->solution);
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_text(&out, "format", solution->format);
    json_number(&out, "rows", (double)solution->rows);
    json_number(&out, "columns", (double)solution->columns);
    json_number(&out, "objective",
                isnan(solution->objective) && job->model ? job->found.judgement.objective
                                                         : solution->objective);
    json_text(&out, "status", solution->status[0] ? solution->status : NULL);
    json_text(&out, "output", job->output);
    if (job->model) json_verdict(&out, &job->found);
    json_close(&out, '}');
}

static void print_summary(FILE *to, const unscaling *job)
{
    const lpscale_solution_arrays *solution = lpscale_solution_view(job->solution);
    fprintf(to,
            "Mapped a solution in %s format back to %" PRId64 " rows and %" PRId64 " columns.\n",
            solution->format, solution->rows, solution->columns);
    if (!isnan(solution->objective))
        fprintf(to, "The solver's objective is %.12g in the original units.\n",
                solution->objective);
    if (job->model) print_evidence(to, &job->found);
    if (job->output && !is_standard_output(job->output)) fprintf(to, "Wrote %s.\n", job->output);
    if (job->model) print_verdict(to, &job->found);
}

static int deliver(lpscale_context *context, const arguments *given, unscaling *job)
{
    const lpscale_solution_arrays *solution = lpscale_solution_view(job->solution);
    FILE *to = is_standard_output(job->output) ? stderr : stdout;
    lpscale_outcome outcome = job->found.judgement.verdict;
    bool is_as_expected = outcome == LPSCALE_OPTIMAL || (outcome == LPSCALE_FEASIBLE &&
                                                         solution->claim == LPSCALE_CLAIMS_NOTHING);
    bool has_no_use = outcome == LPSCALE_WRONG ||
                      (outcome == LPSCALE_UNKNOWN && solution->claim <= LPSCALE_CLAIMS_STOPPED);
    bool is_withheld =
        (given->strict && has_no_use) || (!solution->column_values && !solution->row_duals);
    if (is_withheld) job->output = NULL;
    if (job->output && lpscale_solution_write(context, job->solution, job->output))
        return library_failure(context);
    clear_progress();
    if (given->json)
        print_json(to, job);
    else if (!given->quiet && !is_withheld)
        print_summary(to, job);
    if (job->model && !is_as_expected &&
        (is_withheld || (given->quiet && !(given->json && to == stderr))))
        warn_of_verdict(&job->found);
    return is_withheld ? failure("%s: nothing was written", given->input) : EXIT_DONE;
}

static int run(lpscale_context *context, const arguments *given)
{
    unscaling job = {.output = given->output || given->json ? given->output : "-"};
    int status = check_usage(given);
    if (status == EXIT_DONE)
        status = read_and_judge(context, given, &job) ? library_failure(context)
                                                      : deliver(context, given, &job);
    lpscale_solution_free(job.solution);
    lpscale_model_free(job.model);
    lpscale_factors_free(job.factors);
    return status;
}

const subcommand unscale_command = {
    .name = "unscale",
    .operand = "SOLUTION",
    .summary = "map a solver's solution back to the original model",
    .options = READING_OPTIONS | OPTION_OUTPUT | OPTION_FACTORS | OPTION_MODEL | OPTION_STRICT |
               OPTION_JSON | OPTION_QUIET,
    .details =
        "Reads a solver's solution of the scaled model, and writes it in the same format\n"
        "in the original units and names. Without -o and --json it goes to standard output.\n"
        "With --model it is judged: optimal, feasible, wrong, infeasible, unbounded or\n"
        "unknown.",
    .example =
        "lpscale unscale scaled.sol --factors scaled.mps.factors --model model.mps -o model.sol",
    .run = run,
};
