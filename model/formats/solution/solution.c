#include "solution.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define MISFIT "the solution does not fit the factors: "

static bool add_position(lps_solution_axis *axis, lps_span name, int64_t line)
{
    axis->line_at[lps_written_count(axis)] = line;
    return lps_dictionary_add(&axis->written, name) != NULL;
}

static bool start_axis(lps_solution_axis *axis, const char *kind, const lps_names *names,
                       lps_aliases aliases, lps_aliases twins)
{
    int64_t most = (twins.name ? 2 : 1) * names->count + 1;
    *axis = (lps_solution_axis){.kind = kind, .names = names};
    axis->line_at = lps_allocate(most, sizeof *axis->line_at);
    axis->seen = lps_allocate_zeros(most, sizeof *axis->seen);
    axis->state = lps_allocate_zeros(names->count, sizeof *axis->state);
    bool fine = axis->line_at && axis->seen && axis->state;
    for (int64_t k = 0; fine && k < names->count; k++) {
        lps_span name = lps_trim(lps_spelt(aliases, names, k));
        const char *twin = lps_alias(twins, k);
        fine = (!name.length || add_position(axis, name, k)) &&
               (!twin || add_position(axis, lps_span_of(twin), k));
    }
    return fine;
}

bool lps_start_solution(lpscale_solution *solution, const lpscale_factors *factors)
{
    const lps_spelling *spelling = &factors->spelling;
    solution->factors = factors;
    solution->view = (lpscale_solution_arrays){.objective = NAN, .status = solution->status};
    solution->kept = lps_names_create();
    return solution->kept &&
           start_axis(&solution->rows, "row", factors->row_names, spelling->rows,
                      spelling->twins) &&
           start_axis(&solution->columns, "column", factors->column_names, spelling->columns,
                      (lps_aliases){0}) &&
           (!spelling->constant_column ||
            add_position(&solution->columns, lps_span_of(spelling->constant_column), -1));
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
    axis->number[kind] = lps_allocate(axis->names->count, sizeof(double));
    for (int64_t k = 0; axis->number[kind] && k < axis->names->count; k++)
        axis->number[kind][k] = NAN;
    return axis->number[kind] != NULL;
}

lpscale_status lps_store_value(lps_input *input, lps_solution_axis *axis, int64_t position,
                               lps_number_kind kind, double value)
{
    if (axis->seen[position] & 1 << kind)
        return LPS_BAD(input, "the %s '%.200s' is listed twice", axis->kind,
                       axis->written.names->name[position]);
    axis->seen[position] |= (uint8_t)(1 << kind);
    if (!lps_need_numbers(axis, kind)) return LPS_NO_MEMORY(input->context);
    int64_t line = axis->line_at[position];
    if (line < 0) return LPSCALE_OK;
    double *number = &axis->number[kind][line];
    if (kind == LPS_DUAL && !isnan(*number))
        *number += value;
    else if (!isfinite(*number))
        *number = value;
    axis->state[line].is_listed = true;
    axis->state[line].has_dual |= kind == LPS_DUAL;
    return LPSCALE_OK;
}

static int significant_digits(lps_span number)
{
    int digits = 0;
    for (size_t k = 0; k < number.length && lps_lower(number.start[k]) != 'e'; k++)
        digits += lps_is_digit(number.start[k]) && (digits > 0 || number.start[k] != '0');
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
    static const char *const prefixes[] = {"MPS_Rg", "Rg"};
    if (lps_dictionary_find(&solution->columns.written, name) != LPS_NOT_FOUND) return false;
    for (size_t k = 0; k < LPS_COUNT(prefixes); k++)
        if (lps_starts_with(name, prefixes[k]) &&
            lps_dictionary_find(&solution->rows.written,
                                lps_span_from(name, strlen(prefixes[k]))) != LPS_NOT_FOUND)
            return true;
    return lps_starts_with(name, "indslack_") || lps_is_word(name, "quadobjvar") ||
           lps_is_word(name, "qmatrixvar");
}

void lps_store_basis(const lpscale_solution *solution, lps_solution_axis *axis, int64_t position,
                     lps_span word)
{
    if (axis->line_at[position] < 0) return;
    char *basis = axis->state[axis->line_at[position]].basis;
    if (basis[0] && lps_is_word(word, solution->format->basic)) return;
    basis[0] = '\0';
    lps_append(basis, LPS_WORD_SIZE, "%.*s", LPS_SHOW(word));
}

lpscale_status lps_keep_line(lps_input *input, lpscale_solution *solution, lps_span line,
                             lps_span number, bool the_objective)
{
    char text[LPS_MESSAGE_SIZE] = "", mapped[LPS_NUMBER_SIZE + 1] = "";
    if (line.length + sizeof mapped > sizeof text)
        return LPS_BAD(input, "this line is too long for a solution file");
    if (number.length) {
        double value;
        LPS_TRY(lps_read_number(input, number, &value));
        value = lps_original_objective(solution, value);
        if (the_objective) solution->view.objective = value;
        lps_format_number(mapped, value);
        lps_span after = lps_span_from(line, (size_t)(number.start - line.start) + number.length);
        lps_append(text, sizeof text, "%.*s%s%.*s", (int)(number.start - line.start), line.start,
                   mapped, (int)after.length, after.start);
        line = lps_span_of(text);
    }
    return lps_names_add(solution->kept, line) ? LPSCALE_OK : LPS_NO_MEMORY(input->context);
}

void lps_spell_basis(lpscale_solution *solution, const char *const *words)
{
    const lpscale_solution_arrays *view = &solution->view;
    for (int64_t i = 0; view->row_basis && i < view->rows; i++)
        lps_append(solution->rows.state[i].basis, LPS_WORD_SIZE, "%s", words[view->row_basis[i]]);
    for (int64_t j = 0; view->row_basis && j < view->columns; j++)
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
    for (; from < to; from++) lps_print(output, "%s\n", solution->kept->name[from]);
}

lpscale_status lps_need_line(lps_input *input, lps_span *line, const char *expected)
{
    if (lps_next_full_line(input, line)) return LPSCALE_OK;
    LPS_TRY(input->status);
    return LPS_BAD(input, "expected %s, but the file ends", expected);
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

void lps_set_claim(lps_input *input, lpscale_solution *solution, lpscale_claim claim,
                   lps_span words)
{
    solution->view.claim = claim;
    solution->status[0] = '\0';
    for (lps_span word; (word = lps_next_word(&words)).length;)
        lps_append(solution->status, sizeof solution->status, "%s%.*s",
                   solution->status[0] ? " " : "", LPS_SHOW(word));
    solution->status_line = input->line;
}

static bool has_word(lps_span text, const char *start)
{
    for (lps_span word; (word = lps_next_word(&text)).length;)
        if (lps_starts_with(word, start)) return true;
    return false;
}

void lps_set_status(lps_input *input, lpscale_solution *solution, lps_span words)
{
    bool is_infeasible = has_word(words, "infeasible"), is_unbounded = has_word(words, "unbounded");
    lps_set_claim(input, solution,
                  has_word(words, "stopped") || has_word(words, "limit") ? LPSCALE_CLAIMS_STOPPED
                  : has_word(words, "optimal")                           ? LPSCALE_CLAIMS_OPTIMAL
                  : is_infeasible && is_unbounded ? LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED
                  : is_infeasible                 ? LPSCALE_CLAIMS_INFEASIBLE
                  : is_unbounded                  ? LPSCALE_CLAIMS_UNBOUNDED
                                                  : LPSCALE_CLAIMS_STOPPED,
                  words);
}
