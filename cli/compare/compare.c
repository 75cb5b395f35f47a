/* `compare` has two forms. On one model it shows what each method does to the matrix (one_model.c,
 * page.c). On several, or with a solver or a CSV file, it makes a study: study.c sets it up,
 * worker.c measures each model, measures.c takes the means, and study_text.c, study_data.c and
 * study_page.c present them. */
#include "../paths.h"
#include "one_model.h"
#include "study.h"

static bool asks_for_study(const arguments *given)
{
    return given->operand_count > 1 || is_folder(given->input) || given->solver || given->csv;
}

static int run(lpscale_context *context, const arguments *given)
{
    int status = check_methods(context, &compare_command, given);
    if (status != EXIT_DONE) return status;
    if (given->time_limit && !given->solver)
        return usage_error(&compare_command, "--time-limit needs --solver");
    if (asks_for_study(given)) return run_study(context, given);
    return compare_on_one_model(context, given);
}

const subcommand compare_command = {
    .name = "compare",
    .operand = "MODEL",
    .summary = "compare methods and backends on one model or many",
    .options = READING_OPTIONS | OPTION_METHOD | OPTION_BACKEND | OPTION_THREADS | OPTION_SOLVER |
               OPTION_TIME_LIMIT | OPTION_HTML | OPTION_CSV | OPTION_JSON | OPTION_QUIET,
    .repeatable = OPTION_METHOD | OPTION_BACKEND,
    .takes_many_operands = true,
    .details = "Scales a model's matrix by each method (-m, repeated; else the ten of the paper\n"
               "and auto) on each backend (-b, repeated). Shows max/min and the variance of log10\n"
               "of the magnitudes, the passes, the best of three warm times, and the largest\n"
               "relative difference of the factors from the first backend's.\n\n"
               "With several models, a folder, --csv or --solver, it makes a study: the time on\n"
               "one thread, and the time and speed-up on each backend. --solver adds what each\n"
               "method does to that solver, whose own scaling and presolve are off: right\n"
               "answers, iterations, time, and the condition of the optimal basis.",
    .example =
        "lpscale compare model.mps -m geometric:4 -m auto -b cpu -b opencl --html page.html\n"
        "  lpscale compare models/ --solver highs --csv study.csv --html study.html",
    .run = run,
};
