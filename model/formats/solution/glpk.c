/* What `glpsol -w` writes, and HiGHS in its style. It has no names, and counts from 1.
 *
 *     c Status: OPTIMAL     a comment
 *     s bas 1 1 f f -5      the summary: variant, rows, columns, primal and dual status, objective
 *     i 1 u 4 -3            a row: number, status in the basis, value, dual
 *     j 1 b 7 0             a column, likewise
 *     e o f
 *
 * That is a basic solution. An interior one ("ipt") has a single status and no basis, and an
 * integer one ("mip") has no duals either. A status is o for optimal, f for feasible, n for no
 * feasible point, or u for undefined. */
#include "solvers.h"

#include <inttypes.h>

/* The solution's variant. */
enum { BASIC, INTERIOR, INTEGER };

/* The words of a row's or a column's line. Its value, and then its dual, follow these. */
enum { LETTER, NUMBER, BASIS_STATUS, MOST_WORDS = 5 };

enum { NO_COST_ROW = -1 };

static int value_word(const lpscale_solution *solution)
{
    return solution->variant == BASIC ? BASIS_STATUS + 1 : NUMBER + 1;
}

static bool recognises(lps_opening opening)
{
    lps_span line = opening.first;
    return lps_starts_with_words(line, "c Problem:") || lps_starts_with_words(line, "s bas ") ||
           lps_starts_with_words(line, "s ipt ") || lps_starts_with_words(line, "s mip ");
}

/* The summary's two letters, in plain English. */
static const char *status_of(const lpscale_solution *solution, lps_span primal, lps_span dual)
{
    bool is_feasible = lps_is_word(primal, "f");
    if (lps_is_word(primal, "o") || (is_feasible && lps_is_word(dual, "f"))) return "optimal";
    if (lps_is_word(primal, "n"))
        return solution->variant == INTERIOR ? "infeasible or unbounded" : "infeasible";
    if (lps_is_word(dual, "n")) return is_feasible ? "unbounded" : "infeasible or unbounded";
    return is_feasible ? "feasible" : "undefined";
}

static lpscale_status read_comment(lps_input *input, lpscale_solution *solution, lps_span line)
{
    if (lps_starts_with_words(line, "c Problem:") || lps_starts_with_words(line, "c Status:"))
        LPS_TRY(lps_keep_text(input, solution, line));

    /* HiGHS states these in the comment alone. GLPK's "INFEASIBLE (INTERMEDIATE)" is no claim. */
    if (lps_starts_with_words(line, "c Status: UNBOUNDED") ||
        lps_starts_with_words(line, "c Status: INFEASIBLE (FINAL)")) {
        const char *status = lps_ends_with(line, ")") ? "infeasible" : "unbounded";
        lps_set_status(input, solution, lps_span_of(status));
    }
    return LPSCALE_OK;
}

static int variant_of(lps_span summary)
{
    if (lps_starts_with_words(summary, "s bas ")) return BASIC;
    if (lps_starts_with_words(summary, "s ipt ")) return INTERIOR;
    return INTEGER;
}

/* What follows the sizes becomes the last of the kept lines. HiGHS lists the objective among the
 * rows, so one row too many is taken to be that "cost row". */
static lpscale_status read_summary(lps_input *input, lpscale_solution *solution, lps_span line,
                                   bool *has_cost_row)
{
    enum { ROWS = 2, COLUMNS, PRIMAL_STATUS, DUAL_STATUS, WORDS_IF_BASIC = 7 };
    lps_span word[WORDS_IF_BASIC];
    int count = lps_split(line, word, WORDS_IF_BASIC);
    solution->variant = variant_of(line);
    int expected = solution->variant == BASIC ? WORDS_IF_BASIC : WORDS_IF_BASIC - 1;
    if (count != expected || !lps_is_word(word[LETTER], "s"))
        return LPS_BAD(input, "expected GLPK's summary line, such as 's bas 3 4 f f 16'");

    int64_t rows;
    *has_cost_row =
        lps_parse_count(word[ROWS], &rows) && rows == lps_written_count(&solution->rows) + 1;
    if (!*has_cost_row) LPS_TRY(lps_check_count(input, &solution->rows, word[ROWS]));
    LPS_TRY(lps_check_count(input, &solution->columns, word[COLUMNS]));

    /* With a single status, the objective stands in place of the dual one, and is no letter. */
    if (solution->view.claim == LPSCALE_CLAIMS_NOTHING) {
        const char *status = status_of(solution, word[PRIMAL_STATUS], word[DUAL_STATUS]);
        lps_set_status(input, solution, lps_span_of(status));
    }
    lps_span after_sizes = lps_span_from(line, (size_t)(word[PRIMAL_STATUS].start - line.start));
    return lps_keep_objective(input, solution, after_sizes, word[count - 1]);
}

typedef enum { UNLIKE, POSSIBLE, SAME_VALUE } likeness;

/* The cost row is basic. Its value is the objective's, unless the objective has a constant. */
static likeness likeness_to_cost_row(const lpscale_solution *solution, lps_span line)
{
    const double relative_tolerance = 1e-9;
    lps_span word[MOST_WORDS];
    double value;
    int at = value_word(solution);
    if (lps_split(line, word, MOST_WORDS) <= at) return UNLIKE;
    if (lps_parse_number(word[at], &value) != LPS_NUMBER_OK) return UNLIKE;
    if (solution->variant == BASIC && !lps_is_word(word[BASIS_STATUS], "b")) return UNLIKE;

    double objective = solution->view.objective;
    double difference = fabs(lps_original_objective(solution, value) - objective);
    return difference <= relative_tolerance * fabs(objective) ? SAME_VALUE : POSSIBLE;
}

/* The cost row has its place in the model's file: first in MPS, and last in LP format. This reads
 * on to the last row to compare the two, and comes back. */
static lpscale_status place_cost_row(lps_input *input, const lpscale_solution *solution,
                                     int64_t *cost_row)
{
    int64_t summary_line = input->line;
    int64_t last = lps_written_count(&solution->rows);
    likeness of_first = UNLIKE;
    likeness of_last = UNLIKE;
    lps_span line;
    for (int64_t k = 0; k <= last; k++) {
        if (!lps_next_full_line(input, &line)) break;
        if (k == 0)
            of_first = likeness_to_cost_row(solution, line);
        else if (k == last)
            of_last = likeness_to_cost_row(solution, line);
    }
    *cost_row = of_last > of_first ? last : 0;

    /* Going back forgets the warnings, so this one comes after. */
    LPS_TRY(lps_rewind(input));
    while (input->line < summary_line)
        if (!lps_next_line(input, &line)) break;
    if (of_first == of_last)
        lps_note(input, "the objective may be the first or the last of these rows; it is taken to "
                        "be the first");
    return input->status;
}

/* Whether the line starts with that letter and that number. */
static bool has_label(const lps_span *word, const char *letter, int64_t number)
{
    int64_t found;
    if (!lps_is_word(word[LETTER], letter)) return false;
    return lps_parse_count(word[NUMBER], &found) && found == number;
}

/* `cost_row` is the index of a record to skip, or NO_COST_ROW. */
static lpscale_status read_axis(lps_input *input, lpscale_solution *solution,
                                lps_solution_axis *axis, const char *letter, int64_t cost_row)
{
    bool has_duals = solution->variant != INTEGER;
    int value = value_word(solution);
    int words = has_duals ? value + 2 : value + 1;
    int64_t records = lps_written_count(axis);
    if (cost_row != NO_COST_ROW) records++;

    int64_t position = 0;
    for (int64_t k = 0; k < records; k++) {
        lps_span line;
        lps_span word[MOST_WORDS];
        LPS_TRY(lps_need_line(input, &line, "another row or column"));
        if (lps_split(line, word, MOST_WORDS) != words || !has_label(word, letter, k + 1))
            return LPS_BAD(input, "expected the %d fields of %s %" PRId64, words, axis->kind,
                           k + 1);
        if (k == cost_row) continue;
        if (solution->variant == BASIC)
            lps_store_basis(solution, axis, position, word[BASIS_STATUS]);
        LPS_TRY(lps_store_number(input, axis, position, LPS_VALUE, word[value]));
        if (has_duals) LPS_TRY(lps_store_number(input, axis, position, LPS_DUAL, word[value + 1]));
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
        LPS_TRY(read_comment(input, solution, line));
    }
    bool has_cost_row = false;
    LPS_TRY(read_summary(input, solution, line, &has_cost_row));
    if (has_cost_row && solution->view.claim == LPSCALE_CLAIMS_INFEASIBLE)
        return LPSCALE_OK; /* HiGHS ends here */

    int64_t cost_row = NO_COST_ROW;
    if (has_cost_row) LPS_TRY(place_cost_row(input, solution, &cost_row));
    LPS_TRY(read_axis(input, solution, &solution->rows, "i", cost_row));
    LPS_TRY(read_axis(input, solution, &solution->columns, "j", NO_COST_ROW));
    solution->has_point = true;

    LPS_TRY(lps_need_line(input, &line, "'e o f'"));
    if (line.start[0] != 'e') return LPS_BAD(input, "expected 'e o f'");
    return LPSCALE_OK;
}

static void write_axis(lps_output *output, const lpscale_solution *solution,
                       const lps_solution_axis *axis, const char *letter)
{
    for (int64_t k = 0; k < axis->names->count; k++) {
        lps_print(output, "%s %d", letter, k + 1);
        if (solution->variant == BASIC)
            lps_print(output, " %s", lps_basis_word(solution, &axis->state[k]));
        lps_print(output, " %g", lps_number_at(axis, LPS_VALUE, k));
        if (solution->variant != INTEGER)
            lps_print(output, " %g", lps_number_at(axis, LPS_DUAL, k));
        lps_put(output, "\n");
    }
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    static const char *const variants[] = {[BASIC] = "bas", [INTERIOR] = "ipt", [INTEGER] = "mip"};
    int64_t last = solution->kept->count - 1;
    lps_put_kept(output, solution, 0, last);
    lps_print(output, "s %s %d %d %s\n", variants[solution->variant], solution->view.rows,
              solution->view.columns, solution->kept->name[last]);
    write_axis(output, solution, &solution->rows, "i");
    write_axis(output, solution, &solution->columns, "j");
    lps_put(output, "e o f\n");
}

static bool frame(lpscale_solution *solution, const char *objective)
{
    static const char *const basis_words[] = {[LPSCALE_AT_LOWER] = "l",
                                              [LPSCALE_BASIC] = "b",
                                              [LPSCALE_AT_UPPER] = "u",
                                              [LPSCALE_AT_ZERO] = "f"};
    const lpscale_solution_arrays *point = &solution->view;
    bool is_optimal = point->claim == LPSCALE_CLAIMS_OPTIMAL;

    /* The variant is the one that holds just what the point has. */
    const char *status;
    if (!point->row_duals) {
        solution->variant = INTEGER;
        status = is_optimal ? "o " : "f ";
    } else if (!point->row_basis) {
        solution->variant = INTERIOR;
        status = is_optimal ? "o " : "u ";
    } else {
        solution->variant = BASIC;
        status = is_optimal ? "f f " : "f u ";
    }
    lps_spell_basis(solution, basis_words);
    return lps_keep_joined(solution, status, objective);
}

const lps_solution_format lps_glpk_format = {.name = "glpk",
                                             .recognises = recognises,
                                             .read = read,
                                             .write = write,
                                             .basic = "b",
                                             .frame = frame};
