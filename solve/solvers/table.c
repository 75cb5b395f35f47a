#include "table.h"

#include "core/context.h"
#include "files.h"

static const lps_program_syntax highs = {
    .words = {"--solution_file", "%s", "...", "--model_file", "%m"},
    .settings = {[LPS_TIME] = {{"--time_limit", "%v"}, .users_word = "--time_limit"},
                 [LPS_GAP] = {.line = "mip_rel_gap = %v"},
                 [LPS_ABSOLUTE_GAP] = {.line = "mip_abs_gap = %v"},
                 [LPS_THREADS] = {.line = "threads = %v"},
                 [LPS_BASIS] = {{"--read_basis_file", "%v"}, .users_word = "--read_basis_file"},
                 [LPS_START] = {{"--read_solution_file", "%v"},
                                .users_word = "--read_solution_file"},
                 [LPS_BARE] = {.line = "presolve = off\nsimplex_scale_strategy = 0"}},
    .options_word = "--options_file",
    .options = "log_file = /dev/null\n",
    .write_basis = lps_write_highs_basis,
    .basis_since = {"Running HiGHS ", "1.12"},
    .write_start = lps_write_highs_start,
    /* Its report starts with the status, and has a count unless that is 0. */
    .iterations_pattern = "^Model +status|"
                          "^ *(Simplex|IPM|PDLP|QP ASM|LP) +iterations:? +([0-9]+)",
    .bound_labels = {"  Dual bound ", "  Dual bound "}};

static const lps_program_syntax scip = {
    .words = {"-c", "read \"%m\"", "...", "-c", "optimize", "-c", "write solution \"%s\"", "-c",
              "write statistics \"%x\"", "-c", "quit"},
    .settings = {[LPS_TIME] = {{"-c", "set limits time %v"}, .users_word = "limits time"},
                 [LPS_GAP] = {{"-c", "set limits gap %v"}},
                 [LPS_ABSOLUTE_GAP] = {{"-c", "set limits absgap %v"}},
                 [LPS_START] = {{"-c", "read \"%v\""}},
                 [LPS_BARE] = {{"-c", "set presolving emphasis off", "-c",
                                "set lp advanced presolving FALSE", "-c",
                                "set lp advanced scaling 0"}}},
    .read_more = lps_read_scip_statistics,
    .write_start = lps_write_scip_start,
    .bound_labels = {"Dual Bound         :", "Dual Bound         :"}};

#define COIN_WORDS                                                                            \
    {                                                                                         \
        "%m", "...", "-solve", "-printingOptions", "all", "-solution", "%s", "-saveSolution", \
            "%x", "-basisOut", "%b"                                                           \
    }

/* The total of CBC is that of its search, and so 0 if the relaxation settles the matter. */
#define COIN_ITERATIONS " - ([0-9]+) iterations|^Total iterations: +([1-9][0-9]*)"

static const lps_program_syntax clp = {
    .words = COIN_WORDS,
    .option_prefix = "-",
    .maximum_word = "-maximize",
    .settings = {[LPS_TIME] = {{"-seconds", "%v"}, .users_word = "-sec"},
                 [LPS_BASIS] = {{"-presolve", "off", "-basisIn", "%v"}},
                 [LPS_BARE] = {{"-presolve", "off", "-scaling", "off"}}},
    .iterations_pattern = COIN_ITERATIONS,
    .write_basis = lps_write_mps_basis,
    .read_more = lps_read_coin_results};

static const lps_program_syntax cbc = {
    .words = COIN_WORDS,
    .option_prefix = "-",
    .maximum_word = "-maximize",
    .settings = {[LPS_TIME] = {{"-timeMode", "elapsed", "-seconds", "%v"}, .users_word = "-sec"},
                 [LPS_GAP] = {{"-ratioGap", "%v"}},
                 [LPS_ABSOLUTE_GAP] = {{"-allowableGap", "%v"}},
                 [LPS_THREADS] = {{"-threads", "%v"}},
                 [LPS_START] = {{"-mipstart", "%v"}},
                 [LPS_BARE] = {{"-presolve", "off", "-scaling", "off", "-preprocess", "off"}}},
    .iterations_pattern = COIN_ITERATIONS,
    .write_start = lps_write_coin_start,
    .read_more = lps_read_coin_results,
    .bound_labels = {"Lower bound:", "Upper bound:"},
    .closed_label = "Result - Optimal solution found\n",
    .hints = {{"Problem proven infeasible", LPSCALE_CLAIMS_INFEASIBLE},
              {"Problem is infeasible", LPSCALE_CLAIMS_INFEASIBLE},
              {"relaxation infeasible", LPSCALE_CLAIMS_INFEASIBLE},
              {"says infeasible", LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED}}};

static const lps_program_syntax glpsol = {
    .words = {"--freemps", "%m", "...", "-w", "%s"},
    .settings = {[LPS_TIME] = {{"--tmlim", "%v"}, .users_word = "--tmlim"},
                 [LPS_GAP] = {{"--mipgap", "%v"}},
                 [LPS_BASIS] = {{"--ini", "%v"}},
                 [LPS_BARE] = {{"--noscale", "--nopresol", "--nointopt"}}},
    .iterations_pattern = "^[ *#+~] *([0-9]+): (obj|mip|sum|>>>>>)|FOUND BY LP PREPROCESSOR",
    .option_prefix = "--",
    .maximum_word = "--max",
    .has_whole_seconds = true,
    .write_basis = lps_write_glpk_basis,
    .bound_labels = {" >= ", " <= "},
    .closed_label = "INTEGER OPTIMAL SOLUTION FOUND",
    /* When its presolver settles the matter, the result is "undefined". */
    .hints = {{"TIME LIMIT EXCEEDED", LPSCALE_CLAIMS_STOPPED},
              {"ITERATION LIMIT EXCEEDED", LPSCALE_CLAIMS_STOPPED},
              {"MIP GAP TOLERANCE REACHED", LPSCALE_CLAIMS_OPTIMAL},
              {"HAS NO PRIMAL FEASIBLE", LPSCALE_CLAIMS_INFEASIBLE},
              {"HAS NO INTEGER FEASIBLE", LPSCALE_CLAIMS_INFEASIBLE},
              {"HAS UNBOUNDED", LPSCALE_CLAIMS_UNBOUNDED},
              {"HAS NO DUAL FEASIBLE", LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED}}};

#define EVERYTHING (~0U)
#define ALL_BUT_NEGATIVE (EVERYTHING & ~LPS_NEGATIVE_SEMICONTINUOUS)
#define HIGHS_COLUMNS (LPS_INTEGERS | LPS_SEMICONTINUOUS | LPS_SEMI_INTEGERS)
#define HIGHS_LIMITS LPS_HIGHS_DROPS, LPS_HIGHS_REJECTS
#define SCIP_LIMITS 1e-9, LPS_INFINITE, 1e-9
#define COIN_LIMITS LPS_CLP_DROPS, LPS_INFINITE
#define NO(setting) (1U << (setting))

/* In the order in which they are tried. Each row is: {name, alias, how to install it, is_program},
 * the parts that it takes, the settings that it ignores, its limits, its format, and its syntax. */
static const lps_known_solver solvers[] = {
    {{"highspy", "highs", "pip install highspy"},
     HIGHS_COLUMNS | LPS_QUADRATIC_OBJECTIVE,
     0,
     {HIGHS_LIMITS},
     "highs"},
    {{"scipy", NULL, "pip install scipy"},
     HIGHS_COLUMNS,
     NO(LPS_ABSOLUTE_GAP) | NO(LPS_THREADS) | NO(LPS_START),
     {HIGHS_LIMITS},
     "highs"},
    {{"pyscipopt", "scip", "pip install pyscipopt"},
     ALL_BUT_NEGATIVE,
     NO(LPS_THREADS),
     {SCIP_LIMITS},
     "plain"},
    {{"gurobipy", "gurobi", "pip install gurobipy"}, EVERYTHING, 0, {1e-13, LPS_INFINITE}, "plain"},
    {{"cplex", NULL, "pip install cplex"}, ALL_BUT_NEGATIVE, 0, {0, LPS_INFINITE}, "plain"},
    {{"clarabel", NULL, "pip install clarabel"},
     LPS_QUADRATIC_OBJECTIVE,
     0,
     {0, LPS_INFINITE},
     "plain"},

    {{"highs", NULL, "conda install -c conda-forge highs", true},
     HIGHS_COLUMNS | LPS_QUADRATIC_OBJECTIVE,
     0,
     {HIGHS_LIMITS},
     "highs",
     &highs},
    {{"scip", NULL, "conda install -c conda-forge scip", true},
     ALL_BUT_NEGATIVE,
     NO(LPS_THREADS),
     {SCIP_LIMITS},
     "plain",
     &scip},
    {{"clp", NULL, "apt install coinor-clp", true},
     0,
     NO(LPS_THREADS),
     {COIN_LIMITS},
     "coin",
     &clp},
    {{"cbc", NULL, "apt install coinor-cbc", true},
     LPS_INTEGERS | LPS_SEMICONTINUOUS | LPS_HIGH_SEMICONTINUOUS,
     0,
     {COIN_LIMITS},
     "coin",
     &cbc},
    {{"glpsol", "glpk", "apt install glpk-utils", true},
     LPS_INTEGERS,
     NO(LPS_ABSOLUTE_GAP) | NO(LPS_THREADS) | NO(LPS_START),
     {LPS_GLPK_DROPS, INFINITY, LPS_GLPK_DROPS, LPS_GLPK_MISLEADS},
     "glpk",
     &glpsol},
};

const lps_known_solver *lps_known_solver_at(int index)
{
    return (size_t)index < LPS_COUNT(solvers) ? &solvers[index] : NULL;
}

const lpscale_solver_info *lpscale_solver_at(int index)
{
    return (size_t)index < LPS_COUNT(solvers) ? &solvers[index].info : NULL;
}

unsigned lps_parts_of(const lpscale_lp *lp)
{
    unsigned parts = 0;
    for (int64_t j = 0; j < lp->matrix->columns; j++) {
        bool is_integer = lp->column_kinds[j] & LPSCALE_INTEGER;
        if (is_integer) parts |= LPS_INTEGERS;
        /* One whose bounds allow 0 reaches the solver as a plain column. */
        if (lp->column_kinds[j] & LPSCALE_SEMICONTINUOUS &&
            (lp->column_lower[j] > 0 || lp->column_upper[j] < 0))
            parts |= LPS_SEMICONTINUOUS | (is_integer ? LPS_SEMI_INTEGERS : 0) |
                     (lp->column_lower[j] > 0 ? 0 : LPS_NEGATIVE_SEMICONTINUOUS) |
                     (lp->column_upper[j] > LPS_HIGHS_SEMICONTINUOUS ? LPS_HIGH_SEMICONTINUOUS : 0);
    }
    const lpscale_extensions *more = lp->extensions;
    if (!more) return parts;
    if (more->quadratic_objective)
        parts |= LPS_QUADRATIC_OBJECTIVE | (parts ? LPS_MIXED_QUADRATIC : 0);
    return parts | (more->row_term_count ? LPS_QUADRATIC_ROWS : 0) |
           (more->set_count ? LPS_SETS : 0) | (more->indicator_count ? LPS_INDICATORS : 0);
}

const char *lps_part_name(unsigned parts)
{
    static const char *const names[] = {
        "integer columns",
        "semicontinuous columns",
        "semi-integer columns",
        "a semicontinuous column with negative bounds",
        "a quadratic objective",
        "a quadratic objective beside columns that are not continuous",
        "quadratic rows",
        "special ordered sets",
        "indicators",
        "a semicontinuous column with an upper bound above 1e5"};
    return names[__builtin_ctz(parts)];
}
