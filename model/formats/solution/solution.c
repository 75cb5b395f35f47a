#include "solution.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define MISFIT "the solution does not fit the factors: "

/* The helpers that return a bool give false when memory is out. */

static bool add_position(lps_solution_axis *axis, lps_span name, int64_t line)
{
    axis->line_at[lps_written_count(axis)] = line;
    return lps_dictionary_add(&axis->written, name) != NULL;
}

/* Lists the names in the order of the scaled file, in which a twin follows its row. */
static bool start_axis(lps_solution_axis *axis, const char *kind, const lps_names *names,
                       lps_aliases aliases, lps_aliases twins)
{
    int64_t most_positions = names->count + 1; /* with the column for the constant */
    if (twins.name) most_positions += names->count;
    *axis = (lps_solution_axis){.kind = kind, .names = names};
    axis->line_at = lps_allocate(most_positions, sizeof *axis->line_at);
    axis->seen = lps_allocate_zeros(most_positions, sizeof *axis->seen);
    axis->state = lps_allocate_zeros(names->count, sizeof *axis->state);
    if (!axis->line_at || !axis->seen || !axis->state) return false;

    for (int64_t k = 0; k < names->count; k++) {
        lps_span name = lps_trim(lps_spelt(aliases, names, k)); /* empty if it was left out */
        if (name.length && !add_position(axis, name, k)) return false;
        const char *twin = lps_alias(twins, k);
        if (twin && !add_position(axis, lps_span_of(twin), k)) return false;
    }
    return true;
}

static bool start_solution(lpscale_solution *solution, const lpscale_factors *factors)
{
    const lps_spelling *spelling = &factors->spelling;
    const lps_aliases no_twins = {0};
    solution->factors = factors;
    solution->view = (lpscale_solution_arrays){.objective = NAN, .status = solution->status};
    solution->kept = lps_names_create();
    if (!solution->kept) return false;
    if (!start_axis(&solution->rows, "row", factors->row_names, spelling->rows, spelling->twins))
        return false;
    if (!start_axis(&solution->columns, "column", factors->column_names, spelling->columns,
                    no_twins))
        return false;
    if (!spelling->constant_column) return true;
    return add_position(&solution->columns, lps_span_of(spelling->constant_column), LPS_NO_LINE);
}

lpscale_solution *lps_new_solution(const lpscale_factors *factors)
{
    lpscale_solution *solution = calloc(1, sizeof *solution);
    if (!solution) return NULL;
    if (start_solution(solution, factors)) return solution;
    lpscale_solution_free(solution);
    return NULL;
}

static void free_axis(lps_solution_axis *axis)
{
    lps_dictionary_free(&axis->written);
    free(axis->line_at);
    free(axis->seen);
    free(axis->state);
    free(axis->basis);
    for (int kind = 0; kind < LPS_NUMBERS; kind++) free(axis->number[kind]);
}

void lpscale_solution_free(lpscale_solution *solution)
{
    if (!solution) return;
    free_axis(&solution->rows);
    free_axis(&solution->columns);
    lps_names_release(solution->kept);
    free(solution);
}

lpscale_status lps_find_position(lps_input *input, const lps_solution_axis *axis, lps_span name,
                                 int64_t *position)
{
    *position = lps_dictionary_find(&axis->written, name);
    if (*position != LPS_NOT_FOUND) return LPSCALE_OK;
    return LPS_BAD(input, MISFIT "the scaled model has no %s '%.*s'", axis->kind, LPS_SHOW(name));
}

lpscale_status lps_check_count(lps_input *input, const lps_solution_axis *axis, lps_span count)
{
    int64_t number;
    if (count.length && lps_parse_count(count, &number) && number == lps_written_count(axis))
        return LPSCALE_OK;
    return LPS_BAD(input, MISFIT "it has %.*s %ss, and the scaled model %" PRId64, LPS_SHOW(count),
                   axis->kind, lps_written_count(axis));
}

bool lps_need_numbers(lps_solution_axis *axis, lps_number_kind kind)
{
    if (axis->number[kind]) return true;
    double *numbers = lps_allocate(axis->names->count, sizeof *numbers);
    if (!numbers) return false;
    for (int64_t k = 0; k < axis->names->count; k++) numbers[k] = NAN;
    axis->number[kind] = numbers;
    return true;
}

void lps_fill_with_zeros(lps_solution_axis *axis, lps_number_kind kind)
{
    double *numbers = axis->number[kind];
    if (!numbers) return;
    for (int64_t k = 0; k < axis->names->count; k++)
        if (isnan(numbers[k])) numbers[k] = 0;
}

lpscale_status lps_store_value(lps_input *input, lps_solution_axis *axis, int64_t position,
                               lps_number_kind kind, double value)
{
    uint8_t bit = (uint8_t)(1 << kind);
    if (axis->seen[position] & bit)
        return LPS_BAD(input, "the %s '%.200s' is listed twice", axis->kind,
                       axis->written.names->name[position]);
    axis->seen[position] |= bit;
    if (!lps_need_numbers(axis, kind)) return LPS_NO_MEMORY(input->context);
    int64_t line = axis->line_at[position];
    if (line == LPS_NO_LINE) return LPSCALE_OK;

    /* A row and its twin share a line. Their duals add up. Of any other number the first finite one
     * counts, so that each of the two gives the side that it has. */
    double *number = &axis->number[kind][line];
    if (kind == LPS_DUAL && !isnan(*number))
        *number += value;
    else if (!isfinite(*number))
        *number = value;
    axis->state[line].is_listed = true;
    if (kind == LPS_DUAL) axis->state[line].has_dual = true;
    return LPSCALE_OK;
}

/* The digits before the exponent, without leading zeros. */
static int significant_digits(lps_span number)
{
    int digits = 0;
    for (size_t k = 0; k < number.length; k++) {
        char c = number.start[k];
        if (lps_lower(c) == 'e') break;
        bool is_leading_zero = c == '0' && digits == 0;
        if (lps_is_digit(c) && !is_leading_zero) digits++;
    }
    return digits;
}

lpscale_status lps_store_number(lps_input *input, lps_solution_axis *axis, int64_t position,
                                lps_number_kind kind, lps_span text)
{
    double value;
    LPS_TRY(lps_read_number(input, text, &value));
    if (kind == LPS_VALUE && significant_digits(text) > axis->digits)
        axis->digits = significant_digits(text);
    return lps_store_value(input, axis, position, kind, value);
}

lpscale_status lps_store_by_name(lps_input *input, lps_solution_axis *axis, lps_span name,
                                 lps_number_kind kind, lps_span text)
{
    int64_t position;
    LPS_TRY(lps_find_position(input, axis, name, &position));
    return lps_store_number(input, axis, position, kind, text);
}

bool lps_is_solvers_own_column(const lpscale_solution *solution, lps_span name)
{
    if (lps_is_written(&solution->columns, name)) return false;

    /* Gurobi's are a prefix and the name of a row. */
    static const char *const prefixes[] = {"MPS_Rg", "Rg"};
    for (size_t k = 0; k < LPS_COUNT(prefixes); k++) {
        if (!lps_starts_with(name, prefixes[k])) continue;
        lps_span row_name = lps_span_from(name, strlen(prefixes[k]));
        if (lps_is_written(&solution->rows, row_name)) return true;
    }

    /* SCIP's. */
    return lps_starts_with(name, "indslack_") || lps_is_word(name, "quadobjvar") ||
           lps_is_word(name, "qmatrixvar");
}

void lps_store_basis(const lpscale_solution *solution, lps_solution_axis *axis, int64_t position,
                     lps_span word)
{
    lps_line_state *state = lps_state_at(axis, position);
    if (!state) return;

    /* A row that was written as two is basic only if both are. */
    if (state->basis[0] && lps_is_word(word, solution->format->basic)) return;
    state->basis[0] = '\0';
    lps_append(state->basis, LPS_WORD_SIZE, "%.*s", LPS_SHOW(word));
}

/* Unless `number` is empty, its mapped value takes its place in the line, and goes to `*value`. */
static lpscale_status keep_line(lps_input *input, lpscale_solution *solution, lps_span line,
                                lps_span number, double *value)
{
    char text[LPS_MESSAGE_SIZE] = "";
    char mapped[LPS_NUMBER_SIZE + 1] = "";
    if (line.length + sizeof mapped > sizeof text)
        return LPS_BAD(input, "this line is too long for a solution file");
    if (number.length) {
        double scaled;
        LPS_TRY(lps_read_number(input, number, &scaled));
        *value = lps_original_objective(solution, scaled);
        lps_format_number(mapped, *value);
        lps_span before = {line.start, (size_t)(number.start - line.start)};
        lps_span after = lps_span_from(line, before.length + number.length);
        lps_append(text, sizeof text, "%.*s%s%.*s", (int)before.length, before.start, mapped,
                   (int)after.length, after.start);
        line = lps_span_of(text);
    }
    if (!lps_names_add(solution->kept, line)) return LPS_NO_MEMORY(input->context);
    return LPSCALE_OK;
}

lpscale_status lps_keep_objective(lps_input *input, lpscale_solution *solution, lps_span line,
                                  lps_span number)
{
    return keep_line(input, solution, line, number, &solution->view.objective);
}

lpscale_status lps_keep_mapped(lps_input *input, lpscale_solution *solution, lps_span line,
                               lps_span number)
{
    double unused;
    return keep_line(input, solution, line, number, &unused);
}

lpscale_status lps_keep_text(lps_input *input, lpscale_solution *solution, lps_span line)
{
    return lps_keep_mapped(input, solution, line, lps_span_of(""));
}

void lps_spell_basis(lpscale_solution *solution, const char *const *words)
{
    const lpscale_solution_arrays *view = &solution->view;
    if (!view->row_basis) return;
    for (int64_t i = 0; i < view->rows; i++)
        lps_append(solution->rows.state[i].basis, LPS_WORD_SIZE, "%s", words[view->row_basis[i]]);
    for (int64_t j = 0; j < view->columns; j++)
        lps_append(solution->columns.state[j].basis, LPS_WORD_SIZE, "%s",
                   words[view->column_basis[j]]);
}

bool lps_keep_joined(lpscale_solution *solution, const char *first, const char *second)
{
    char line[256] = "";
    lps_append(line, sizeof line, "%s%s", first, second);
    return lps_names_add(solution->kept, lps_span_of(line)) != NULL;
}

void lps_put_kept(lps_output *output, const lpscale_solution *solution, int64_t from, int64_t to)
{
    for (int64_t k = from; k < to; k++) lps_print(output, "%s\n", solution->kept->name[k]);
}

lpscale_status lps_need_line(lps_input *input, lps_span *line, const char *expected)
{
    if (lps_next_full_line(input, line)) return LPSCALE_OK;
    LPS_TRY(input->status);
    return LPS_BAD(input, "expected %s, but the file ends", expected);
}

void lps_put_padded_index(lps_output *output, int64_t index, int width)
{
    char text[LPS_NUMBER_SIZE];
    const char *end = lps_format_count(text, index);
    lps_put_padded(output, (lps_span){text, (size_t)(end - text)}, width);
}

void lps_put_numbers(lps_output *output, const char *prefix, const lps_solution_axis *axis,
                     lps_number_kind kind)
{
    enum { NAME_WIDTH = 20, NUMBER_WIDTH = 12 };
    for (int64_t k = 0; k < axis->names->count; k++) {
        if (isnan(lps_number_at(axis, kind, k))) continue;
        lps_put(output, prefix);
        lps_put_padded(output, lps_name_at(axis->names, k), -NAME_WIDTH);
        lps_put(output, " ");
        lps_put_padded_number(output, axis->number[kind][k], NUMBER_WIDTH);
        lps_put(output, "\n");
    }
}

static bool has_word_starting_with(lps_span text, const char *start)
{
    for (lps_span word = lps_next_word(&text); word.length; word = lps_next_word(&text))
        if (lps_starts_with(word, start)) return true;
    return false;
}

/* A sign that the solver was stopped counts first, and an unknown status is taken for that too. */
static lpscale_claim claim_of(lps_span words)
{
    if (has_word_starting_with(words, "stopped") || has_word_starting_with(words, "limit"))
        return LPSCALE_CLAIMS_STOPPED;
    if (has_word_starting_with(words, "optimal")) return LPSCALE_CLAIMS_OPTIMAL;
    bool is_infeasible = has_word_starting_with(words, "infeasible");
    bool is_unbounded = has_word_starting_with(words, "unbounded");
    if (is_infeasible && is_unbounded) return LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED;
    if (is_infeasible) return LPSCALE_CLAIMS_INFEASIBLE;
    if (is_unbounded) return LPSCALE_CLAIMS_UNBOUNDED;
    return LPSCALE_CLAIMS_STOPPED;
}

void lps_set_status(lps_input *input, lpscale_solution *solution, lps_span words)
{
    solution->view.claim = claim_of(words);
    solution->status_line = input->line;

    /* Keep the words with single blanks between them. */
    solution->status[0] = '\0';
    for (lps_span word = lps_next_word(&words); word.length; word = lps_next_word(&words))
        lps_append(solution->status, sizeof solution->status, "%s%.*s",
                   solution->status[0] ? " " : "", LPS_SHOW(word));
}
