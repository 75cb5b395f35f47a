/* Lines of `name value`, as Gurobi, SCIP and MIPLIB write them. A column that is absent is 0. */
#include "solvers.h"

#define COST_MARK "(obj:"

static bool recognises(lps_opening opening)
{
    (void)opening;
    return true;
}

static lpscale_status read_value(lps_input *input, lpscale_solution *solution, lps_span line)
{
    lps_solution_axis *columns = &solution->columns;
    lps_span word[3];
    int count = lps_split(line, word, 3);
    bool has_cost =
        count == 3 && lps_starts_with(word[2], COST_MARK) && lps_ends_with(word[2], ")");
    if (count != 2 && !has_cost)
        return LPS_BAD(
            input, "expected 'NAME VALUE'; lpscale reads that form, and the solution "
                   "files of HiGHS, GLPK, CLP, CBC, CPLEX, Gurobi, Xpress, SoPlex and lp_solve");
    if (lps_is_solvers_own_column(solution, word[0])) return LPSCALE_OK;
    int64_t position;
    LPS_TRY(lps_find_position(input, columns, word[0], &position));
    LPS_TRY(lps_store_number(input, columns, position, LPS_VALUE, word[1]));
    if (!has_cost) return LPSCALE_OK;
    word[2].length--;
    return lps_store_number(input, columns, position, LPS_COST,
                            lps_span_from(word[2], strlen(COST_MARK)));
}

static bool is_remark(const lpscale_solution *solution, lps_span line)
{
    return line.start[0] == '#' &&
           lps_dictionary_find(&solution->columns.written, lps_next_word(&line)) == LPS_NOT_FOUND;
}

static lpscale_status read_line(lps_input *input, lpscale_solution *solution, lps_span line)
{
    if (lps_starts_with_words(line, "no solution available")) return LPSCALE_OK;
    if (lps_starts_with_words(line, "# Objective value") ||
        lps_starts_with_words(line, "objective value:") || lps_starts_with(line, "=obj=")) {
        solution->has_point = true;
        return lps_keep_line(input, solution, line, lps_last_word(line), true);
    }
    lps_span rest = line;
    if (lps_is_word(line, "=infeas=")) {
        lps_set_status(input, solution, lps_span_of("infeasible"));
    } else if (lps_starts_with_words(line, "solution status:")) {
        lps_cut(&rest, ':');
        lps_set_status(input, solution, rest);
    } else if (!is_remark(solution, line)) {
        return read_value(input, solution, line);
    }
    return lps_keep_text(input, solution, line);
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
        lps_print(output, isnan(cost) ? "\n" : " \t" COST_MARK "%g)\n", cost);
    }
}

static bool frame(lpscale_solution *solution, const char *objective)
{
    bool is_optimal = solution->view.claim == LPSCALE_CLAIMS_OPTIMAL;
    return lps_keep_joined(
               solution, "solution status: ", is_optimal ? "optimal solution found" : "unknown") &&
           lps_keep_joined(solution, "objective value: ", objective);
}

const lps_solution_format lps_plain_format = {
    .name = "plain", .recognises = recognises, .read = read, .write = write, .frame = frame};
