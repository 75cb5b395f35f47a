#include "summary.h"
#include "terminal.h"

#include <inttypes.h>
#include <math.h>

/* About what solvers allow themselves. */
static const double tolerance = 1e-6;

typedef struct {
    lpscale_factors *factors;
    lpscale_solution *solution;
    lpscale_model *model;
    lpscale_violations violations;
    const char *output;
} unscaling;

static lpscale_status work(lpscale_context *context, const arguments *given, unscaling *job)
{
    lpscale_status status = lpscale_factors_read(context, given->factors, &job->factors);
    if (!status)
        status = lpscale_solution_read(context, given->input, job->factors, &job->solution);
    if (!status && given->model)
        status = lpscale_model_read(context, given->model, &given->reading, &job->model);
    if (!status && given->model)
        status = lpscale_solution_check(context, job->solution, job->model, &job->violations);
    if (!status && job->output)
        status = lpscale_solution_write(context, job->solution, job->output);
    return status;
}

static void print_json(FILE *to, const unscaling *job)
{
    const lpscale_solution_arrays *solution = lpscale_solution_view(job->solution);
    const lpscale_lp *lp = lpscale_model_view(job->model);
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_text(&out, "format", solution->format);
    json_number(&out, "rows", (double)solution->rows);
    json_number(&out, "columns", (double)solution->columns);
    json_number(&out, "objective", solution->objective);
    json_text(&out, "output", job->output);
    if (lp) {
        json_number(&out, "objective_in_model", job->violations.objective);
        json_open(&out, "violations", '{');
        json_place(&out, "row", lp, job->violations.row);
        json_place(&out, "bound", lp, job->violations.bound);
        json_place(&out, "integrality", lp, job->violations.integrality);
        json_place(&out, "dual", lp, job->violations.dual);
        json_close(&out, '}');
    }
    json_close(&out, '}');
}

static void print_violation(FILE *to, const char *title, const lpscale_lp *lp, lpscale_place place)
{
    fprintf(to, "  %-12s %8.2g%s", title, place.value, place.value > 0 ? "  at " : "");
    print_place(to, lp, place);
    fputc('\n', to);
}

static void print_check(FILE *to, const lpscale_lp *lp, const lpscale_violations *found,
                        bool has_duals)
{
    bool is_integer = false;
    for (int64_t j = 0; j < lp->matrix->columns; j++) is_integer |= lp->column_kinds[j] != 0;
    fprintf(to, "In the original model the objective is %.12g, and the largest violations are:\n",
            found->objective);
    print_violation(to, "rows", lp, found->row);
    print_violation(to, "bounds", lp, found->bound);
    if (is_integer)
        print_violation(to, "integrality", lp, found->integrality);
    else if (has_duals)
        print_violation(to, "dual signs", lp, found->dual);
    if (fmax(fmax(found->row.value, found->bound.value), found->integrality.value) > tolerance)
        print_coloured(
            to, YELLOW,
            "A violation is above 1e-6. Judge it against the size of that line's numbers.\n");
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
    if (job->model)
        print_check(to, lpscale_model_view(job->model), &job->violations,
                    solution->row_duals != NULL);
    if (job->output && strcmp(job->output, "-") != 0) fprintf(to, "Wrote %s.\n", job->output);
}

static int run(lpscale_context *context, const arguments *given)
{
    if (!given->factors)
        return usage_error(&unscale_command,
                           "unscale needs --factors FILE, which 'lpscale scale' wrote");
    unscaling job = {.violations = lpscale_empty_violations(),
                     .output = given->output || given->json ? given->output : "-"};
    int status = work(context, given, &job) == LPSCALE_OK ? EXIT_DONE : library_failure(context);
    clear_progress();
    FILE *to = job.output && strcmp(job.output, "-") == 0 ? stderr : stdout;
    if (status == EXIT_DONE && given->json)
        print_json(to, &job);
    else if (status == EXIT_DONE && !given->quiet)
        print_summary(to, &job);
    lpscale_solution_free(job.solution);
    lpscale_model_free(job.model);
    lpscale_factors_free(job.factors);
    return status;
}

const subcommand unscale_command = {
    .name = "unscale",
    .operand = "SOLUTION",
    .summary = "map a solver's solution back to the original model",
    .options = READING_OPTIONS | OPTION_OUTPUT | OPTION_FACTORS | OPTION_MODEL | OPTION_JSON |
               OPTION_QUIET,
    .details = "Reads a solver's solution of the scaled model, and writes it in the same format\n"
               "in the original units and names. Without -o and --json it goes to standard output.",
    .example =
        "lpscale unscale scaled.sol --factors scaled.mps.factors --model model.mps -o model.sol",
    .run = run,
};
