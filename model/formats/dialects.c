#include "dialects.h"

#include <math.h>

#define TRY_PORTABLE "; --portable suits them too"
#define ONLY_LARGE_SOLVERS "HiGHS, GLPK, SoPlex, CLP and CBC refuse or ignore"
#define IN_BOTH(trouble) .in_mps = trouble, .in_lp = trouble

typedef enum {
    MAXIMISATION,
    CONSTANT,
    NO_ROWS,
    SEMICONTINUOUS,
    SEMICONTINUOUS_WITHOUT_LOWER,
    SEMICONTINUOUS_WITHOUT_UPPER,
    SEMI_INTEGER,
    QUADRATIC_OBJECTIVE,
    QUADRATIC_ROWS,
    SETS,
    INDICATORS,
    CONSTRUCTS
} construct;

/* A warning reads "WHAT, which TROUBLE". A format has no trouble where all solvers read it alike.
 * As seen with the releases that docs/formats.md lists. */
static const struct {
    const char *what, *in_mps, *in_lp;
} troubles[CONSTRUCTS] = {
    [MAXIMISATION] = {.what = "this is a maximisation",
                      .in_mps = "GLPK refuses in MPS and CLP and CBC minimise" TRY_PORTABLE},
    [CONSTANT] = {.what = "the objective has a constant",
                  .in_mps = "GLPK and lp_solve read with the other sign" TRY_PORTABLE,
                  .in_lp = "GLPK refuses in LP format and Gurobi, CLP and CBC lose" TRY_PORTABLE},
    [NO_ROWS] = {.what = "the model has no rows", .in_lp = "GLPK refuses in LP format"},
    [SEMICONTINUOUS] = {.what = "a column is semicontinuous",
                        IN_BOTH("GLPK and SoPlex refuse and CLP takes for an ordinary one")},
    [SEMICONTINUOUS_WITHOUT_LOWER] = {.what = "a semicontinuous column has no positive lower bound",
                                      .in_mps = "CPLEX, Xpress, SCIP and CBC may take to be 1",
                                      .in_lp = "Xpress and CBC take to be 1"},
    [SEMICONTINUOUS_WITHOUT_UPPER] = {.what = "a semicontinuous column has no upper bound",
                                      IN_BOTH("CBC refuses")},
    [SEMI_INTEGER] =
        {.what = "a column is semi-integer",
         .in_mps = "CPLEX and CBC refuse in MPS; they read an .lp file",
         .in_lp = "Xpress takes for only semicontinuous in LP format; it reads an .mps file"},
    [QUADRATIC_OBJECTIVE] = {.what = "the objective is quadratic",
                             IN_BOTH("GLPK and SoPlex do not take, and CLP and CBC may ignore")},
    [QUADRATIC_ROWS] = {.what = "a row is quadratic", IN_BOTH(ONLY_LARGE_SOLVERS)},
    [SETS] = {.what = "the model has a special ordered set",
              IN_BOTH("HiGHS, GLPK and SoPlex do not take, and CLP ignores")},
    [INDICATORS] = {.what = "a row has an indicator", IN_BOTH(ONLY_LARGE_SOLVERS)},
};

void lps_warn_of_dialects(const lps_export_job *job, lpscale_format format)
{
    const lpscale_model *model = job->model;
    const lps_parts *parts = &model->parts;
    bool has[CONSTRUCTS] = {[MAXIMISATION] = model->maximize && !job->portable,
                            [CONSTANT] = model->constant != 0 && !job->portable,
                            [NO_ROWS] = model->rows == 0,
                            [QUADRATIC_OBJECTIVE] = parts->objective_terms > 0,
                            [QUADRATIC_ROWS] = parts->term_count > parts->objective_terms,
                            [SETS] = parts->set_count > 0,
                            [INDICATORS] = parts->indicator_count > 0};
    for (int64_t j = 0; j < model->columns; j++) {
        if (!(model->kinds[j] & LPSCALE_SEMICONTINUOUS)) continue;
        has[SEMICONTINUOUS] = true;
        if (model->column_lower[j] <= 0) has[SEMICONTINUOUS_WITHOUT_LOWER] = true;
        if (isinf(model->column_upper[j])) has[SEMICONTINUOUS_WITHOUT_UPPER] = true;
        if (model->kinds[j] & LPSCALE_INTEGER) has[SEMI_INTEGER] = true;
    }

    for (int k = 0; k < CONSTRUCTS; k++) {
        const char *trouble = format == LPSCALE_FORMAT_LP ? troubles[k].in_lp : troubles[k].in_mps;
        if (has[k] && trouble)
            lps_warn(job->context, "%s: %s, which %s", job->path, troubles[k].what, trouble);
    }
}
