/* Matching a solution to the factors, and mapping it to the original model. */
#include "solution.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define MISFIT "the solution does not fit the factors: "

static const lps_solution_format *const formats[] = {&lps_highs_format, &lps_highs_table_format,
                                                     &lps_glpk_format, &lps_coin_format,
                                                     &lps_plain_format};

static bool add_position(lps_side *side, lps_span name, int64_t line)
{
    side->line_at[lps_written_count(side)] = line;
    return lps_dictionary_add(&side->written, name) != NULL;
}

static bool start_side(lps_side *side, const char *kind, const lps_names *names,
                       lps_aliases aliases, lps_aliases twins)
{
    int64_t most = (twins.name ? 2 : 1) * names->count + 1;
    *side = (lps_side){.kind = kind, .names = names};
    side->line_at = lps_allocate(most, sizeof *side->line_at);
    side->seen = lps_allocate_zeros(most, sizeof *side->seen);
    side->state = lps_allocate_zeros(names->count, sizeof *side->state);
    bool fine = side->line_at && side->seen && side->state;
    for (int64_t k = 0; fine && k < names->count; k++) {
        lps_span name = lps_spelt(aliases, names, k);
        const char *twin = lps_alias(twins, k);
        fine = (!name.length || add_position(side, name, k)) &&
               (!twin || add_position(side, lps_span_of(twin), k));
    }
    return fine;
}

static bool start_solution(lpscale_solution *solution, const lpscale_factors *factors)
{
    const lps_spelling *spelling = &factors->spelling;
    solution->factors = factors;
    solution->view.objective = NAN;
    solution->kept = lps_names_create();
    return solution->kept &&
           start_side(&solution->rows, "row", factors->row_names, spelling->rows,
                      spelling->twins) &&
           start_side(&solution->columns, "column", factors->column_names, spelling->columns,
                      (lps_aliases){0}) &&
           (!spelling->constant_column ||
            add_position(&solution->columns, lps_span_of(spelling->constant_column), -1));
}

static void free_side(lps_side *side)
{
    lps_dictionary_free(&side->written);
    free(side->line_at);
    free(side->seen);
    free(side->state);
    for (int kind = 0; kind < LPS_NUMBERS; kind++) free(side->number[kind]);
}

void lpscale_solution_free(lpscale_solution *solution)
{
    if (!solution) return;
    free_side(&solution->rows);
    free_side(&solution->columns);
    lps_names_release(solution->kept);
    free(solution);
}

lpscale_status lps_find_position(lps_input *input, const lps_side *side, lps_span name,
                                 int64_t *position)
{
    *position = lps_dictionary_find(&side->written, name);
    if (*position != LPS_NOT_FOUND) return LPSCALE_OK;
    return LPS_BAD(input, MISFIT "the scaled model has no %s '%.*s'", side->kind, LPS_SHOW(name));
}

lpscale_status lps_check_count(lps_input *input, const lps_side *side, lps_span count)
{
    int64_t number;
    if (count.length && lps_parse_count(count, &number) && number == lps_written_count(side))
        return LPSCALE_OK;
    return LPS_BAD(input, MISFIT "it has %.*s %ss, and the scaled model %" PRId64, LPS_SHOW(count),
                   side->kind, lps_written_count(side));
}

static bool need_numbers(lps_side *side, lps_number_kind kind)
{
    if (side->number[kind]) return true;
    side->number[kind] = lps_allocate(side->names->count, sizeof(double));
    for (int64_t k = 0; side->number[kind] && k < side->names->count; k++)
        side->number[kind][k] = NAN;
    return side->number[kind] != NULL;
}

lpscale_status lps_store_number(lps_input *input, lps_side *side, int64_t position,
                                lps_number_kind kind, lps_span text)
{
    double value;
    LPS_TRY(lps_read_number(input, text, &value));
    if (side->seen[position] & 1 << kind)
        return LPS_BAD(input, "the %s '%.200s' is listed twice", side->kind,
                       side->written.names->name[position]);
    side->seen[position] |= (uint8_t)(1 << kind);
    if (!need_numbers(side, kind)) return LPS_NO_MEMORY(input->context);
    int64_t line = side->line_at[position];
    if (line < 0) return LPSCALE_OK;
    double *number = &side->number[kind][line];
    if (kind == LPS_DUAL && !isnan(*number))
        *number += value;
    else if (!isfinite(*number))
        *number = value;
    side->state[line].is_listed = true;
    return LPSCALE_OK;
}

void lps_store_basis(const lpscale_solution *solution, lps_side *side, int64_t position,
                     lps_span word)
{
    if (side->line_at[position] < 0) return;
    char *basis = side->state[side->line_at[position]].basis;
    if (basis[0] && lps_is_word(word, solution->format->basic)) return;
    basis[0] = '\0';
    lps_append(basis, LPS_WORD_SIZE, "%.*s", LPS_SHOW(word));
}

static double sign_of(const lpscale_solution *solution)
{
    return solution->factors->spelling.negated ? -1 : 1;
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
        value = sign_of(solution) * value / solution->factors->objective;
        if (the_objective) solution->view.objective = value;
        lps_format_number(mapped, value);
        lps_span after = lps_span_from(line, (size_t)(number.start - line.start) + number.length);
        lps_append(text, sizeof text, "%.*s%s%.*s", (int)(number.start - line.start), line.start,
                   mapped, (int)after.length, after.start);
        line = lps_span_of(text);
    }
    return lps_names_add(solution->kept, line) ? LPSCALE_OK : LPS_NO_MEMORY(input->context);
}

void lps_put_kept(lps_output *output, const lpscale_solution *solution, int64_t from, int64_t to)
{
    for (; from < to; from++) lps_print(output, "%s\n", solution->kept->name[from]);
}

static bool next_full_line(lps_input *input, lps_span *line)
{
    while (lps_next_line(input, line))
        if ((*line = lps_trim(*line)).length) return true;
    return false;
}

lpscale_status lps_need_line(lps_input *input, lps_span *line, const char *expected)
{
    if (next_full_line(input, line)) return LPSCALE_OK;
    LPS_TRY(input->status);
    return LPS_BAD(input, "expected %s, but the file ends", expected);
}

void lps_note_unless_optimal(lps_input *input, bool is_optimal, lps_span status)
{
    if (!is_optimal)
        lps_note(input, "the solver does not call this solution optimal: %.*s", LPS_SHOW(status));
}

static lpscale_status map_side(lpscale_context *context, lpscale_solution *solution, lps_side *side,
                               lpscale_quantity primal, lpscale_quantity dual)
{
    for (int kind = 0; kind < LPS_NUMBERS; kind++) {
        double *numbers = side->number[kind];
        bool is_dual = kind == LPS_DUAL || kind == LPS_COST;
        if (!numbers) continue;
        LPS_TRY(lpscale_factors_map(context, solution->factors, is_dual ? dual : primal,
                                    LPSCALE_TO_ORIGINAL, numbers, side->names->count));
        for (int64_t k = 0; is_dual && k < side->names->count; k++)
            numbers[k] = 0 + sign_of(solution) * numbers[k];
    }
    return LPSCALE_OK;
}

/* Sparse formats leave out columns at 0, and a row that the file never had holds nothing back. */
static lpscale_status fill_gaps(lpscale_context *context, lpscale_solution *solution)
{
    lps_side *rows = &solution->rows, *columns = &solution->columns;
    if (!need_numbers(columns, LPS_VALUE)) return LPS_NO_MEMORY(context);
    for (int64_t j = 0; j < columns->names->count; j++)
        if (isnan(columns->number[LPS_VALUE][j])) columns->number[LPS_VALUE][j] = 0;
    for (int64_t i = 0; rows->number[LPS_DUAL] && i < rows->names->count; i++)
        if (isnan(rows->number[LPS_DUAL][i])) rows->number[LPS_DUAL][i] = 0;
    return LPSCALE_OK;
}

static lpscale_status read_solution(lps_input *input, void *data)
{
    lpscale_solution *solution = data;
    lps_side *rows = &solution->rows, *columns = &solution->columns;
    lps_span line;
    LPS_TRY(lps_need_line(input, &line, "a solution"));
    const lps_solution_format *const *format = formats;
    while (!(*format)->recognises(line)) format++;
    solution->format = *format;
    LPS_TRY(lps_rewind(input));
    LPS_TRY(solution->format->read(input, solution));
    LPS_TRY(input->status);
    LPS_TRY(fill_gaps(input->context, solution));
    LPS_TRY(map_side(input->context, solution, rows, LPSCALE_ROW_ACTIVITIES, LPSCALE_ROW_DUALS));
    LPS_TRY(
        map_side(input->context, solution, columns, LPSCALE_COLUMN_VALUES, LPSCALE_REDUCED_COSTS));
    solution->view = (lpscale_solution_arrays){
        solution->format->name,     rows->names->count,        columns->names->count,
        columns->number[LPS_VALUE], columns->number[LPS_DUAL], rows->number[LPS_VALUE],
        rows->number[LPS_DUAL],     solution->view.objective};
    return LPSCALE_OK;
}

lpscale_status lpscale_solution_read(lpscale_context *context, const char *path,
                                     const lpscale_factors *factors, lpscale_solution **solution)
{
    LPS_REQUIRE(context, path && factors && solution, "path, factors and solution");
    lpscale_solution *read = calloc(1, sizeof *read);
    lpscale_status status = read && start_solution(read, factors)
                                ? lps_read_file(context, path, read_solution, read)
                                : LPS_NO_MEMORY(context);
    if (status != LPSCALE_OK) lpscale_solution_free(read);
    *solution = status == LPSCALE_OK ? read : NULL;
    return status;
}

const lpscale_solution_arrays *lpscale_solution_view(const lpscale_solution *solution)
{
    return solution ? &solution->view : NULL;
}

static void write_solution(lps_output *output, const void *solution)
{
    ((const lpscale_solution *)solution)->format->write(output, solution);
}

lpscale_status lpscale_solution_write(lpscale_context *context, const lpscale_solution *solution,
                                      const char *path)
{
    LPS_REQUIRE(context, solution && path, "solution and path");
    return lps_write_file(context, path, write_solution, solution);
}

lpscale_status lpscale_solution_check(lpscale_context *context, const lpscale_solution *solution,
                                      const lpscale_model *model, lpscale_violations *violations)
{
    LPS_REQUIRE(context, solution && model, "solution and model");
    LPS_TRY(lps_check_factors_fit(context, solution->factors, model));
    /* With integer columns, the duals are those of an LP in which the solver fixed them. */
    const double *duals = solution->view.row_duals;
    for (int64_t j = 0; j < model->columns; j++)
        if (model->kinds[j]) duals = NULL;
    return lpscale_model_check(context, model, solution->view.column_values, duals, violations);
}
