/* Lines of `name value`, as Gurobi, SCIP and MIPLIB write them. A column that is absent is 0.
 *
 *     solution status: optimal solution found
 *     objective value: -5
 *     x   7   (obj:2)
 *
 * Only SCIP adds the cost. Gurobi opens with comments, such as "# Objective value = -5". */
#include "solvers.h"

#define COST_MARK "(obj:"

static bool recognises(lps_opening opening)
{
    (void)opening;
    return true;
}

static lpscale_status read_value(lps_input *input, lpscale_solution *solution, lps_span line)
{
    enum { NAME, VALUE, COST, WORDS };
    lps_solution_axis *columns = &solution->columns;
    lps_span word[WORDS];
    int count = lps_split(line, word, WORDS);
    bool has_cost =
        count == WORDS && lps_starts_with(word[COST], COST_MARK) && lps_ends_with(word[COST], ")");
    if (count != 2 && !has_cost)
        return LPS_BAD(
            input, "expected 'NAME VALUE'; lpscale reads that form, and the solution "
                   "files of HiGHS, GLPK, CLP, CBC, CPLEX, Gurobi, Xpress, SoPlex and lp_solve");
    if (lps_is_solvers_own_column(solution, word[NAME])) return LPSCALE_OK;

    int64_t position;
    LPS_TRY(lps_find_position(input, columns, word[NAME], &position));
    LPS_TRY(lps_store_number(input, columns, position, LPS_VALUE, word[VALUE]));
    if (!has_cost) return LPSCALE_OK;
    lps_span cost = lps_span_from(word[COST], strlen(COST_MARK));
    cost.length -= strlen(")");
    return lps_store_number(input, columns, position, LPS_COST, cost);
}

/* A column's name may start with # too. */
static bool is_comment(const lpscale_solution *solution, lps_span line)
{
    lps_span first = lps_next_word(&line);
    return first.start[0] == '#' && !lps_is_written(&solution->columns, first);
}

static lpscale_status read_line(lps_input *input, lpscale_solution *solution, lps_span line)
{
    if (lps_starts_with_words(line, "no solution available")) return LPSCALE_OK;
    if (lps_starts_with_words(line, "# Objective value") ||
        lps_starts_with_words(line, "objective value:") || lps_starts_with(line, "=obj=")) {
        solution->has_point = true;
        return lps_keep_objective(input, solution, line, lps_last_word(line));
    }
    if (lps_is_word(line, "=infeas=")) {
        lps_set_status(input, solution, lps_span_of("infeasible"));
        return lps_keep_text(input, solution, line);
    }
    if (lps_starts_with_words(line, "solution status:")) {
        lps_span status = line;
        lps_cut(&status, ':');
        lps_set_status(input, solution, status);
        return lps_keep_text(input, solution, line);
    }
    if (is_comment(solution, line)) return lps_keep_text(input, solution, line);
    return read_value(input, solution, line);
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    for (lps_span line; lps_next_full_line(input, &line);)
        LPS_TRY(read_line(input, solution, line));
    return LPSCALE_OK;
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    const lps_solution_axis *columns = &solution->columns;
    lps_put_kept(output, solution, 0, solution->kept->count);
    for (int64_t j = 0; j < columns->names->count; j++) {
        if (!columns->state[j].is_listed) continue;
        double cost = lps_number_at(columns, LPS_COST, j);
        lps_print(output, "%s %g", columns->names->name[j], lps_number_at(columns, LPS_VALUE, j));
        if (!isnan(cost)) lps_print(output, " \t" COST_MARK "%g)", cost);
        lps_put(output, "\n");
    }
}

static bool frame(lpscale_solution *solution, const char *objective)
{
    bool is_optimal = solution->view.claim == LPSCALE_CLAIMS_OPTIMAL;
    const char *status = is_optimal ? "optimal solution found" : "unknown";
    if (!lps_keep_joined(solution, "solution status: ", status)) return false;
    return lps_keep_joined(solution, "objective value: ", objective);
}

const lps_solution_format lps_plain_format = {
    .name = "plain", .recognises = recognises, .read = read, .write = write, .frame = frame};
