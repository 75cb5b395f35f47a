#include "dialects.h"

#include <math.h>

#define TRY_PORTABLE "; --portable suits them too"
#define ONLY_LARGE_SOLVERS "HiGHS, GLPK, SoPlex, CLP and CBC refuse or ignore"
#define BOTH(trouble) trouble, trouble

typedef enum {
    MAXIMISATION,
    CONSTANT,
    NO_ROWS,
    SEMICONTINUOUS,
    NO_THRESHOLD,
    NO_CEILING,
    SEMI_INTEGER,
    QUADRATIC_OBJECTIVE,
    QUADRATIC_ROWS,
    SETS,
    INDICATORS,
    CONSTRUCTS
} construct;

/* As seen with the releases that docs/formats.md lists. NULL where all read it alike. */
static const struct {
    const char *what, *in_mps, *in_lp;
} troubles[CONSTRUCTS] = {
    [MAXIMISATION] = {"this is a maximisation",
                      "GLPK refuses in MPS and CLP and CBC minimise" TRY_PORTABLE, NULL},
    [CONSTANT] = {"the objective has a constant",
                  "GLPK and lp_solve read with the other sign" TRY_PORTABLE,
                  "GLPK refuses in LP format and Gurobi, CLP and CBC lose" TRY_PORTABLE},
    [NO_ROWS] = {"the model has no rows", NULL, "GLPK refuses in LP format"},
    [SEMICONTINUOUS] = {"a column is semicontinuous",
                        "GLPK and SoPlex refuse and CLP takes for an ordinary one",
                        "GLPK and SoPlex refuse and CLP takes for an ordinary one"},
    [NO_THRESHOLD] = {"a semicontinuous column has no positive lower bound",
                      "CPLEX, Xpress, SCIP and CBC may take to be 1",
                      "Xpress and CBC take to be 1"},
    [NO_CEILING] = {"a semicontinuous column has no upper bound", "CBC refuses", "CBC refuses"},
    [SEMI_INTEGER] = {"a column is semi-integer",
                      "CPLEX and CBC refuse in MPS; they read an .lp file",
                      "Xpress takes for only semicontinuous in LP format; it reads an .mps file"},
    [QUADRATIC_OBJECTIVE] = {"the objective is quadratic",
                             BOTH("GLPK and SoPlex do not take, and CLP and CBC may ignore")},
    [QUADRATIC_ROWS] = {"a row is quadratic", BOTH(ONLY_LARGE_SOLVERS)},
    [SETS] = {"the model has a special ordered set",
              BOTH("HiGHS, GLPK and SoPlex do not take, and CLP ignores")},
    [INDICATORS] = {"a row has an indicator", BOTH(ONLY_LARGE_SOLVERS)},
};

void lps_warn_of_dialects(const lps_export_job *job, lpscale_format format)
{
    const lpscale_model *model = job->model;
    bool has[CONSTRUCTS] = {[MAXIMISATION] = model->maximize && !job->portable,
                            [CONSTANT] = model->constant != 0 && !job->portable,
                            [NO_ROWS] = model->rows == 0,
                            [QUADRATIC_OBJECTIVE] = model->parts.objective_terms > 0,
                            [QUADRATIC_ROWS] =
                                model->parts.term_count > model->parts.objective_terms,
                            [SETS] = model->parts.set_count > 0,
                            [INDICATORS] = model->parts.indicator_count > 0};
    for (int64_t j = 0; j < model->columns; j++) {
        if (!(model->kinds[j] & LPSCALE_SEMICONTINUOUS)) continue;
        has[SEMICONTINUOUS] = true;
        has[NO_THRESHOLD] |= model->column_lower[j] <= 0;
        has[NO_CEILING] |= isinf(model->column_upper[j]) != 0;
        has[SEMI_INTEGER] |= model->kinds[j] & LPSCALE_INTEGER;
    }
    for (int k = 0; k < CONSTRUCTS; k++) {
        const char *trouble = format == LPSCALE_FORMAT_LP ? troubles[k].in_lp : troubles[k].in_mps;
        if (has[k] && trouble)
            lps_warn(job->context, "%s: %s, which %s", job->path, troubles[k].what, trouble);
    }
}
