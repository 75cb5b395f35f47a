#include "solvers.h"

#include "bases.h"

#include <strings.h>
#include <unistd.h>

#define HIGHS_SEMICONTINUOUS_LIMIT 1e5 /* it cuts a higher upper bound down to this */

/* What a model may have beyond a linear program. */
enum {
    INTEGERS = 1 << 0,
    SEMICONTINUOUS = 1 << 1,
    SEMI_INTEGERS = 1 << 2,
    NO_THRESHOLD = 1 << 3,
    QUADRATIC_OBJECTIVE = 1 << 4,
    MIXED_QUADRATIC = 1 << 5,
    QUADRATIC_ROWS = 1 << 6,
    SETS = 1 << 7,
    INDICATORS = 1 << 8,
    HIGH_SEMICONTINUOUS = 1 << 9 /* the one part that scaling may remove */
};

static const char *const part_names[] = {
    "integer columns",
    "semicontinuous columns",
    "semi-integer columns",
    "a semicontinuous column without a positive lower bound",
    "a quadratic objective",
    "a quadratic objective beside columns that are not continuous",
    "quadratic rows",
    "special ordered sets",
    "indicators",
    "a semicontinuous column with an upper bound above 1e5"};

#define COIN_SOLVER                                                                    \
    .format = "coin",                                                                  \
    .words = {"%m", "...",           "-solve", "-printingOptions", "all", "-solution", \
              "%s", "-saveSolution", "%x",     "-basisOut",        "%b"},              \
    .time_words = {"-seconds", "%t"}, .time_option = "-sec", .read_more = read_coin_results

static const solver solvers[] = {
    {.name = "highs",
     .install = "conda install -c conda-forge highs",
     .parts = INTEGERS | SEMICONTINUOUS | SEMI_INTEGERS | NO_THRESHOLD | QUADRATIC_OBJECTIVE,
     .format = "highs",
     .words = {"--solution_file", "%s", "...", "--model_file", "%m"},
     .time_words = {"--time_limit", "%t"},
     .time_option = "--time_limit",
     .settings_option = "--options_file",
     .settings = "log_file = /dev/null\n",
     .basis_words = {"--read_basis_file", "%b"},
     .write_basis = write_highs_basis,
     .primal_bound = "  Primal bound ",
     .dual_bound = "  Dual bound "},
    {.name = "scip",
     .install = "conda install -c conda-forge scip",
     .parts = ~(unsigned)NO_THRESHOLD,
     .format = "plain",
     .words = {"-c", "read \"%m\"", "...", "-c", "optimize", "-c", "write solution \"%s\"", "-c",
               "quit"},
     .time_words = {"-c", "set limits time %t"},
     .time_option = "limits time",
     .primal_bound = "Primal Bound       :",
     .dual_bound = "Dual Bound         :"},
    {.name = "clp",
     .install = "apt install coinor-clp",
     COIN_SOLVER,
     .basis_words = {"-basisIn", "%b"},
     .write_basis = write_mps_basis},
    {.name = "cbc",
     .install = "apt install coinor-cbc",
     .parts = INTEGERS | SEMICONTINUOUS | HIGH_SEMICONTINUOUS,
     COIN_SOLVER,
     .primal_bound = "Objective value:",
     .dual_bound = "Lower bound:",
     .hints = {{"Problem proven infeasible", LPSCALE_CLAIMS_INFEASIBLE},
               {"Problem is infeasible", LPSCALE_CLAIMS_INFEASIBLE},
               {"relaxation infeasible", LPSCALE_CLAIMS_INFEASIBLE},
               {"says infeasible", LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED}}},
    {.name = "glpsol",
     .alias = "glpk",
     .install = "apt install glpk-utils",
     .parts = INTEGERS,
     .format = "glpk",
     .words = {"--freemps", "%m", "...", "-w", "%s"},
     .time_words = {"--tmlim", "%t"},
     .time_option = "--tmlim",
     .basis_words = {"--ini", "%b"},
     .write_basis = write_glpk_basis,
     /* When its presolver settles the matter, the result is "undefined". */
     .hints = {{"TIME LIMIT EXCEEDED", LPSCALE_CLAIMS_STOPPED},
               {"ITERATION LIMIT EXCEEDED", LPSCALE_CLAIMS_STOPPED},
               {"MIP GAP TOLERANCE REACHED", LPSCALE_CLAIMS_STOPPED},
               {"HAS NO PRIMAL FEASIBLE", LPSCALE_CLAIMS_INFEASIBLE},
               {"HAS NO INTEGER FEASIBLE", LPSCALE_CLAIMS_INFEASIBLE},
               {"HAS UNBOUNDED", LPSCALE_CLAIMS_UNBOUNDED},
               {"HAS NO DUAL FEASIBLE", LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED}}},
};

/* A program's name may go on, as in /opt/bin/highs-1.9. */
static const solver *find_solver(const char *name)
{
    const char *slash = strrchr(name, '/');
    for (const solver *kind = solvers; kind < solvers + COUNT(solvers); kind++)
        if (slash ? strncasecmp(slash + 1, kind->name, strlen(kind->name)) == 0
                  : strcasecmp(name, kind->name) == 0 ||
                        (kind->alias && strcasecmp(name, kind->alias) == 0))
            return kind;
    return NULL;
}

static name_list solvers_for(unsigned parts)
{
    name_list list = {""};
    for (size_t k = 0, used = 0; k < COUNT(solvers); k++)
        if (!(parts & ~solvers[k].parts))
            used += (size_t)snprintf(list.text + used, sizeof list.text - used, "%s%s",
                                     used ? ", " : "", solvers[k].name);
    return list;
}

name_list solver_names(void)
{
    return solvers_for(0);
}

int check_solver_name(const char *name)
{
    if (!name || find_solver(name)) return EXIT_DONE;
    return usage_error(&solve_command,
                       "unknown solver '%s'; the solvers are %s, or a path to one of them", name,
                       solver_names().text);
}

static unsigned parts_of(const lpscale_lp *lp)
{
    unsigned parts = 0;
    for (int64_t j = 0; j < lp->matrix->columns; j++) {
        bool is_integer = lp->column_kinds[j] & LPSCALE_INTEGER;
        if (is_integer) parts |= INTEGERS;
        if (lp->column_kinds[j] & LPSCALE_SEMICONTINUOUS)
            parts |= SEMICONTINUOUS | (is_integer ? SEMI_INTEGERS : 0) |
                     (lp->column_lower[j] > 0 ? 0 : NO_THRESHOLD) |
                     (lp->column_upper[j] > HIGHS_SEMICONTINUOUS_LIMIT ? HIGH_SEMICONTINUOUS : 0);
    }
    const lpscale_extensions *more = lp->extensions;
    if (!more) return parts;
    if (more->quadratic_objective) parts |= QUADRATIC_OBJECTIVE | (parts ? MIXED_QUADRATIC : 0);
    return parts | (more->row_term_count ? QUADRATIC_ROWS : 0) | (more->set_count ? SETS : 0) |
           (more->indicator_count ? INDICATORS : 0);
}

static int explain_absence(const solver *named, unsigned parts)
{
    if (named)
        return failure("%s is not on the PATH; install it with: %s", named->name, named->install);
    if (!solvers_for(parts).text[0])
        return failure(
            "none of %s takes all the parts of this model; use 'lpscale scale' and another solver",
            solvers_for(0).text);
    failure("no solver for this model is on the PATH; install one of these:");
    for (size_t k = 0; k < COUNT(solvers); k++)
        if (!(parts & ~solvers[k].parts))
            fprintf(stderr, "  %-8s%s\n", solvers[k].name, solvers[k].install);
    return EXIT_FAILED;
}

const char *part_misread_by(const solver *kind, const lpscale_lp *lp)
{
    unsigned lacking = parts_of(lp) & ~kind->parts;
    return lacking ? part_names[__builtin_ctz(lacking)] : NULL;
}

int choose_solvers(const char *name, const lpscale_lp *lp, installed_solver *chosen, int *count)
{
    const solver *named = name ? find_solver(name) : NULL;
    unsigned parts = parts_of(lp) & ~(unsigned)HIGH_SEMICONTINUOUS;
    if (named && parts & ~named->parts)
        return failure("the model has %s, which %s would drop or misread; %s%s",
                       part_misread_by(named, lp), named->name,
                       solvers_for(parts).text[0] ? "use "
                                                  : "use 'lpscale scale' and another solver",
                       solvers_for(parts).text);
    bool is_path = name && strchr(name, '/');
    if (is_path && !is_program(name)) return failure("%s: there is no such program", name);
    *count = 0;
    for (const solver *kind = solvers; kind < solvers + COUNT(solvers); kind++) {
        if (named ? kind != named : (parts & ~kind->parts) != 0) continue;
        chosen[*count].kind = kind;
        snprintf(chosen[*count].path, PATH_MAX, "%s", is_path ? name : "");
        *count += is_path || find_program(kind->name, chosen[*count].path);
    }
    return *count ? EXIT_DONE : explain_absence(named, parts);
}
