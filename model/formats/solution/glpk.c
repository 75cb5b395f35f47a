/* What `glpsol -w` writes, and HiGHS in its style: lines by number, for a basic, an interior or an
 * integer solution. */
#include "solvers.h"

#include <inttypes.h>

enum { BASIC, INTERIOR, INTEGER };

static bool recognises(lps_opening opening)
{
    lps_span line = opening.first;
    return lps_starts_with_words(line, "c Problem:") || lps_starts_with_words(line, "s bas ") ||
           lps_starts_with_words(line, "s ipt ") || lps_starts_with_words(line, "s mip ");
}

static void set_claim(lps_input *input, lpscale_solution *solution, lps_span primal, lps_span dual)
{
    if (lps_is_word(primal, "o") || (lps_is_word(primal, "f") && lps_is_word(dual, "f")))
        lps_set_status(input, solution, lps_span_of("optimal"));
    else if (lps_is_word(primal, "n"))
        lps_set_status(
            input, solution,
            lps_span_of(solution->variant == INTERIOR ? "infeasible or unbounded" : "infeasible"));
    else if (lps_is_word(dual, "n"))
        lps_set_status(
            input, solution,
            lps_span_of(lps_is_word(primal, "f") ? "unbounded" : "infeasible or unbounded"));
    else
        lps_set_status(input, solution,
                       lps_span_of(lps_is_word(primal, "f") ? "feasible" : "undefined"));
}

/* HiGHS states these in the comment alone. GLPK's "INFEASIBLE (INTERMEDIATE)" is no such claim. */
static bool is_final_status(lps_span line)
{
    return lps_starts_with_words(line, "c Status: UNBOUNDED") ||
           lps_starts_with_words(line, "c Status: INFEASIBLE (FINAL)");
}

/* "s bas ROWS COLUMNS PRIMAL DUAL OBJECTIVE", or with a single status. What follows the sizes
 * is the last of the kept lines. */
static lpscale_status read_summary(lps_input *input, lpscale_solution *solution, lps_span line,
                                   bool *has_cost_row)
{
    lps_span word[7];
    int count = lps_split(line, word, 7);
    solution->variant = lps_starts_with_words(line, "s bas ")   ? BASIC
                        : lps_starts_with_words(line, "s ipt ") ? INTERIOR
                                                                : INTEGER;
    if (count != (solution->variant == BASIC ? 7 : 6) || !lps_is_word(word[0], "s"))
        return LPS_BAD(input, "expected GLPK's summary line, such as 's bas 3 4 f f 16'");
    int64_t rows;
    *has_cost_row =
        lps_parse_count(word[2], &rows) && rows == lps_written_count(&solution->rows) + 1;
    if (!*has_cost_row) LPS_TRY(lps_check_count(input, &solution->rows, word[2]));
    LPS_TRY(lps_check_count(input, &solution->columns, word[3]));
    lps_span status = lps_span_from(line, (size_t)(word[4].start - line.start));
    if (!solution->view.claim) set_claim(input, solution, word[4], word[5]);
    return lps_keep_line(input, solution, status, word[count - 1], true);
}

/* HiGHS lists the objective among the rows, at its place in the file: first in MPS, last in LP. */
static bool looks_like_cost_row(const lpscale_solution *solution, lps_span line, bool by_value)
{
    lps_span word[5];
    double value;
    int at = solution->variant == BASIC ? 3 : 2;
    if (lps_split(line, word, 5) <= at || lps_parse_number(word[at], &value) != LPS_NUMBER_OK ||
        (solution->variant == BASIC && !lps_is_word(word[2], "b")))
        return false;
    return !by_value || fabs(lps_original_objective(solution, value) - solution->view.objective) <=
                            1e-9 * fabs(solution->view.objective);
}

/* Reads on to the last row, and comes back. The value tells unless the objective has a constant. */
static lpscale_status place_cost_row(lps_input *input, const lpscale_solution *solution,
                                     int64_t *position)
{
    int64_t summary = input->line, last = lps_written_count(&solution->rows);
    int likeness[2] = {0, 0};
    lps_span line;
    for (int64_t k = 0; k <= last && lps_next_full_line(input, &line); k++)
        if (k == 0 || k == last)
            likeness[k > 0] = looks_like_cost_row(solution, line, false) +
                              looks_like_cost_row(solution, line, true);
    *position = likeness[1] > likeness[0] ? last : 0;
    LPS_TRY(lps_rewind(input));
    while (input->line < summary && lps_next_line(input, &line)) continue;
    if (likeness[0] == likeness[1])
        lps_note(input, "the objective may be the first or the last of these rows; it is taken to "
                        "be the first");
    return input->status;
}

/* `skipped` is the position of a line that the model lacks, or -1. */
static lpscale_status read_side(lps_input *input, lpscale_solution *solution,
                                lps_solution_axis *axis, const char *letter, int64_t skipped)
{
    int value = solution->variant == BASIC ? 3 : 2,
        count = value + (solution->variant == INTEGER ? 1 : 2);
    for (int64_t k = 0, number, position = 0; k < lps_written_count(axis) + (skipped >= 0); k++) {
        lps_span line, word[5];
        LPS_TRY(lps_need_line(input, &line, "another row or column"));
        if (lps_split(line, word, 5) != count || !lps_is_word(word[0], letter) ||
            !lps_parse_count(word[1], &number) || number != k + 1)
            return LPS_BAD(input, "expected the %d fields of %s %" PRId64, count, axis->kind,
                           k + 1);
        if (k == skipped) continue;
        if (solution->variant == BASIC) lps_store_basis(solution, axis, position, word[2]);
        LPS_TRY(lps_store_number(input, axis, position, LPS_VALUE, word[value]));
        if (solution->variant != INTEGER)
            LPS_TRY(lps_store_number(input, axis, position, LPS_DUAL, word[value + 1]));
        position++;
    }
    return LPSCALE_OK;
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    lps_span line;
    for (;;) {
        LPS_TRY(lps_need_line(input, &line, "GLPK's summary line"));
        if (line.start[0] != 'c') break;
        if (lps_starts_with_words(line, "c Problem:") || lps_starts_with_words(line, "c Status:"))
            LPS_TRY(lps_keep_text(input, solution, line));
        if (is_final_status(line))
            lps_set_status(input, solution,
                           lps_span_of(lps_ends_with(line, ")") ? "infeasible" : "unbounded"));
    }
    bool has_cost_row = false;
    int64_t cost_row = -1;
    LPS_TRY(read_summary(input, solution, line, &has_cost_row));
    if (has_cost_row && solution->view.claim == LPSCALE_CLAIMS_INFEASIBLE)
        return LPSCALE_OK; /* HiGHS ends here */
    if (has_cost_row) LPS_TRY(place_cost_row(input, solution, &cost_row));
    LPS_TRY(read_side(input, solution, &solution->rows, "i", cost_row));
    LPS_TRY(read_side(input, solution, &solution->columns, "j", -1));
    solution->has_point = true;
    LPS_TRY(lps_need_line(input, &line, "'e o f'"));
    return line.start[0] == 'e' ? LPSCALE_OK : LPS_BAD(input, "expected 'e o f'");
}

static void write_side(lps_output *output, const lpscale_solution *solution,
                       const lps_solution_axis *axis, const char *letter)
{
    for (int64_t k = 0; k < axis->names->count; k++) {
        lps_print(output, "%s %d", letter, k + 1);
        if (solution->variant == BASIC)
            lps_print(output, " %s", axis->state[k].basis[0] ? axis->state[k].basis : "b");
        lps_print(output, " %g", lps_number_at(axis, LPS_VALUE, k));
        if (solution->variant != INTEGER)
            lps_print(output, " %g", lps_number_at(axis, LPS_DUAL, k));
        lps_put(output, "\n");
    }
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    static const char *const variants[] = {"bas", "ipt", "mip"};
    int64_t last = solution->kept->count - 1;
    lps_put_kept(output, solution, 0, last);
    lps_print(output, "s %s %d %d %s\n", variants[solution->variant], solution->view.rows,
              solution->view.columns, solution->kept->name[last]);
    write_side(output, solution, &solution->rows, "i");
    write_side(output, solution, &solution->columns, "j");
    lps_put(output, "e o f\n");
}

static bool frame(lpscale_solution *solution, const char *objective)
{
    const lpscale_solution_arrays *point = &solution->view;
    bool is_optimal = point->claim == LPSCALE_CLAIMS_OPTIMAL;
    solution->variant = !point->row_duals ? INTEGER : point->row_basis ? BASIC : INTERIOR;
    lps_spell_basis(solution, (const char *const[]){"l", "b", "u", "f"});
    return lps_keep_joined(solution,
                           solution->variant == BASIC     ? (is_optimal ? "f f " : "f u ")
                           : is_optimal                   ? "o "
                           : solution->variant == INTEGER ? "f "
                                                          : "u ",
                           objective);
}

const lps_solution_format lps_glpk_format = {.name = "glpk",
                                             .recognises = recognises,
                                             .read = read,
                                             .write = write,
                                             .basic = "b",
                                             .frame = frame};
