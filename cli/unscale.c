/* `lpscale unscale`: maps a solver's solution of the scaled model back to the original units, and
 * judges it if the original model is given. */
#include "paths.h"
#include "terminal.h"
#include "verdict.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    lpscale_factors *factors;
    lpscale_solution *solution;
    lpscale_model *model; /* NULL without --model */
    verdict found;        /* only with a model */
    const char *output;   /* NULL if the solution is not written */
} unscaling;

static int check_usage(const arguments *given)
{
    if (!given->factors)
        return usage_error(&unscale_command,
                           "unscale needs --factors FILE, which 'lpscale scale' wrote");
    if (given->strict && !given->model)
        return usage_error(&unscale_command, "--strict needs --model ORIGINAL to judge by");
    int status = protect_input(&unscale_command, given->output, "model", given->model);
    if (status != EXIT_DONE) return status;
    return protect_input(&unscale_command, given->output, "factors", given->factors);
}

static lpscale_status read_and_judge(lpscale_context *context, const arguments *given,
                                     unscaling *job)
{
    lpscale_status status = lpscale_factors_read(context, given->factors, &job->factors);
    if (status) return status;
    if (!given->model)
        return lpscale_solution_read(context, given->input, job->factors, &job->solution);

    /* With a model, even a file that holds only a status gets its verdict. */
    status = lpscale_solution_read_any(context, given->input, job->factors, &job->solution);
    if (status) return status;
    status = lpscale_model_read(context, given->model, &given->reading, &job->model);
    if (status) return status;

    job->found = empty_verdict(job->model);
    status = lpscale_solution_judge(context, job->solution, job->model, &job->found.judgement);
    if (status) return status;
    if (!lpscale_solution_view(job->solution)->column_values) return LPSCALE_OK;
    return lpscale_solution_check(context, job->solution, job->model, &job->found.violations);
}

static void print_json(FILE *to, const unscaling *job)
{
    const lpscale_solution_arrays *solution = lpscale_solution_view(job->solution);
    double objective = solution->objective;
    if (isnan(objective) && job->model) objective = job->found.judgement.objective;

    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_text(&out, "format", solution->format);
    json_number(&out, "rows", (double)solution->rows);
    json_number(&out, "columns", (double)solution->columns);
    json_number(&out, "objective", objective);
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

/* A file without numbers has nothing to write. --strict also keeps back an answer of no use: one
 * that is wrong, or that has no verdict and does not even claim infeasibility or unboundedness. */
static bool must_withhold(const arguments *given, const unscaling *job)
{
    const lpscale_solution_arrays *solution = lpscale_solution_view(job->solution);
    if (!solution->column_values && !solution->row_duals) return true;
    if (!given->strict) return false;

    lpscale_outcome outcome = job->found.judgement.verdict;
    bool claims_no_optimum = solution->claim >= LPSCALE_CLAIMS_INFEASIBLE;
    return outcome == LPSCALE_WRONG || (outcome == LPSCALE_UNKNOWN && !claims_no_optimum);
}

/* Optimal is good news, and so is feasible if the file has no status that could say more. */
static bool has_bad_news(const unscaling *job)
{
    if (!job->model) return false;
    lpscale_outcome outcome = job->found.judgement.verdict;
    if (outcome == LPSCALE_FEASIBLE)
        return lpscale_solution_view(job->solution)->claim != LPSCALE_CLAIMS_NOTHING;
    return outcome != LPSCALE_OPTIMAL;
}

static int write_and_report(lpscale_context *context, const arguments *given, unscaling *job)
{
    FILE *to = is_standard_output(job->output) ? stderr : stdout;
    bool is_withheld = must_withhold(given, job);
    if (is_withheld) job->output = NULL;
    if (job->output) {
        if (lpscale_solution_write(context, job->solution, job->output))
            return library_failure(context);
    }

    clear_progress();
    if (given->json)
        print_json(to, job);
    else if (!given->quiet && !is_withheld)
        print_summary(to, job);

    /* Bad news gets through --quiet, unless the warning would spoil JSON on the same stream. */
    bool has_json_on_stderr = given->json && to == stderr;
    bool may_warn = is_withheld || (given->quiet && !has_json_on_stderr);
    if (may_warn && has_bad_news(job)) warn_of_verdict(&job->found);

    if (is_withheld) return failure("%s: nothing was written", given->input);
    return EXIT_DONE;
}

static int unscale(lpscale_context *context, const arguments *given, unscaling *job)
{
    int status = check_usage(given);
    if (status != EXIT_DONE) return status;
    if (read_and_judge(context, given, job)) return library_failure(context);
    return write_and_report(context, given, job);
}

static int run(lpscale_context *context, const arguments *given)
{
    unscaling job = {.output = given->output};
    if (!given->output && !given->json) job.output = "-";
    int status = unscale(context, given, &job);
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
