/* The public calls on solutions: they choose the format, and map to the original model. */
#include "model/solver_limits.h"
#include "solvers.h"

#include <stdlib.h>

enum { OPENING_SIZE = 256 };

#define LAST_DECIMAL 1e-8 /* CBC and lp_solve print the objective with a fixed point */

/* The last takes anything. */
static const lps_solution_format *const formats[] = {
    &lps_highs_format,  &lps_highs_table_format, &lps_highs_old_format, &lps_glpk_format,
    &lps_coin_format,   &lps_cplex_format,       &lps_gurobi_format,    &lps_xpress_format,
    &lps_soplex_format, &lps_lp_solve_format,    &lps_plain_format};

static lpscale_status refuse_other_files(lps_input *input, lps_opening opening)
{
    static const char *const basis_states[] = {"XL", "XU", "UL", "LL", "BS", NULL},
                             *const headers[] = {"ROWS", "OBJSENSE", NULL};
    lps_span rest = opening.second, word = lps_next_word(&rest);
    bool has_name = lps_starts_with(opening.first, "NAME");
    if ((has_name && rest.length && !lps_is_number(lps_trim(rest)) &&
         lps_is_one_of(word, basis_states)) ||
        lps_starts_with_words(opening.first, "HiGHS v") ||
        lps_starts_with(opening.first, "HiGHS_basis_file"))
        return LPS_BAD(input, "this is a basis, which needs no mapping: a basis of the scaled "
                              "model is one of the original too");
    if (has_name && lps_is_one_of(opening.second, headers))
        return LPS_BAD(input, "this is a model, and not a solution");
    if (lps_starts_with(opening.first, "Problem:") && lps_starts_with(opening.second, "Rows:"))
        return LPS_BAD(input, "this report has only six digits, and may cut names short; use "
                              "glpsol -w instead of -o, or the raw style of HiGHS");
    return LPSCALE_OK;
}

static lpscale_status choose_format(lps_input *input, lpscale_solution *solution)
{
    char first[OPENING_SIZE] = "";
    lps_opening opening;
    LPS_TRY(lps_need_line(input, &opening.first, "a solution"));
    lps_append(first, sizeof first, "%.*s", LPS_SHOW(opening.first));
    opening.first = lps_span_of(first);
    lps_next_full_line(input, &opening.second);
    input->line = 0;
    LPS_TRY(refuse_other_files(input, opening));
    const lps_solution_format *const *format = formats;
    while (!(*format)->recognises(opening)) format++;
    solution->format = *format;
    return lps_rewind(input);
}

static lpscale_status map_axis(lpscale_context *context, lpscale_solution *solution,
                               lps_solution_axis *axis, lpscale_quantity primal,
                               lpscale_quantity dual)
{
    for (int kind = 0; kind < LPS_NUMBERS; kind++) {
        double *numbers = axis->number[kind];
        bool is_dual = kind == LPS_DUAL || kind == LPS_COST;
        if (!numbers) continue;
        LPS_TRY(lpscale_factors_map(context, solution->factors, is_dual ? dual : primal,
                                    LPSCALE_TO_ORIGINAL, numbers, axis->names->count));
        for (int64_t k = 0; is_dual && k < axis->names->count; k++)
            numbers[k] = 0 + (solution->factors->spelling.negated ? -numbers[k] : numbers[k]);
    }
    return LPSCALE_OK;
}

/* Sparse formats leave out zeros, and a row that the file never had holds nothing back. */
static void fill_with_zeros(lps_solution_axis *axis, lps_number_kind kind)
{
    for (int64_t k = 0; axis->number[kind] && k < axis->names->count; k++)
        if (isnan(axis->number[kind][k])) axis->number[kind][k] = 0;
}

static bool read_basis(const lpscale_solution *solution, lps_solution_axis *axis)
{
    axis->basis = lps_allocate(axis->names->count, sizeof *axis->basis);
    for (int64_t k = 0; axis->basis && k < axis->names->count; k++)
        axis->basis[k] =
            !axis->state[k].basis[0] || strcmp(axis->state[k].basis, solution->format->basic) == 0;
    return axis->basis != NULL;
}

static void publish(lpscale_solution *solution)
{
    lpscale_solution_arrays *view = &solution->view;
    const lps_solution_axis *rows = &solution->rows, *columns = &solution->columns;
    int digits = solution->format->digits;
    if (digits && columns->digits > digits) digits = columns->digits; /* another program wrote it */
    view->format = solution->format->name;
    view->precision = digits ? pow(10, 1 - digits) : 0;
    view->tolerance = view->precision > LPS_TOLERANCE ? view->precision : 0;
    view->objective_slack = LAST_DECIMAL / solution->factors->objective;
    view->rows = rows->names->count;
    view->columns = columns->names->count;
    view->column_values = columns->number[LPS_VALUE];
    view->reduced_costs = columns->number[LPS_DUAL];
    view->row_activities = rows->number[LPS_VALUE];
    view->row_duals = rows->number[LPS_DUAL];
    view->column_basis = columns->basis;
    view->row_basis = rows->basis;
}

/* Release 1.2 wrote names with Unicode blanks as they were, and solvers keep them. */
static bool has_unicode_blanks(const lps_solution_axis *axis)
{
    for (int64_t k = 0; k < lps_written_count(axis); k++)
        if (lps_has_unicode_blank(lps_name_at(axis->written.names, k))) return true;
    return false;
}

static lpscale_status read_solution(lps_input *input, void *data)
{
    lpscale_solution *solution = data;
    lpscale_solution_arrays *view = &solution->view;
    lps_solution_axis *rows = &solution->rows, *columns = &solution->columns;
    input->clears_blanks = !has_unicode_blanks(rows) && !has_unicode_blanks(columns);
    LPS_TRY(choose_format(input, solution));
    LPS_TRY(solution->format->read(input, solution));
    LPS_TRY(input->status);
    if (solution->has_point && !lps_need_numbers(columns, LPS_VALUE))
        return LPS_NO_MEMORY(input->context);
    if (!columns->number[LPS_VALUE] && !rows->number[LPS_DUAL] && !view->claim)
        return LPS_BAD(input, "the file holds no solution");
    if (rows->names->count == 0 && columns->number[LPS_DUAL] && !lps_need_numbers(rows, LPS_DUAL))
        return LPS_NO_MEMORY(input->context);
    bool has_basis = solution->format->frame && solution->format->basic &&
                     columns->names->count > 0 && columns->state[0].basis[0];
    if (has_basis && !(read_basis(solution, rows) && read_basis(solution, columns)))
        return LPS_NO_MEMORY(input->context);

    if (view->claim > LPSCALE_CLAIMS_OPTIMAL)
        lps_note_at(input, solution->status_line,
                    "the solver does not call this solution optimal: %s", solution->status);
    fill_with_zeros(columns, LPS_VALUE);
    fill_with_zeros(rows, LPS_DUAL);
    LPS_TRY(map_axis(input->context, solution, rows, LPSCALE_ROW_ACTIVITIES, LPSCALE_ROW_DUALS));
    LPS_TRY(
        map_axis(input->context, solution, columns, LPSCALE_COLUMN_VALUES, LPSCALE_REDUCED_COSTS));
    publish(solution);
    return LPSCALE_OK;
}

lpscale_status lpscale_solution_read_any(lpscale_context *context, const char *path,
                                         const lpscale_factors *factors,
                                         lpscale_solution **solution)
{
    LPS_REQUIRE(context, path && factors && solution, "path, factors and solution");
    lpscale_solution *own = calloc(1, sizeof *own);
    lpscale_status status = own && lps_start_solution(own, factors)
                                ? lps_read_file(context, path, 1, read_solution, own)
                                : LPS_NO_MEMORY(context);
    if (status != LPSCALE_OK) lpscale_solution_free(own);
    *solution = status == LPSCALE_OK ? own : NULL;
    return status;
}

lpscale_status lpscale_solution_read(lpscale_context *context, const char *path,
                                     const lpscale_factors *factors, lpscale_solution **solution)
{
    LPS_TRY(lpscale_solution_read_any(context, path, factors, solution));
    lpscale_solution *own = *solution;
    if (own->view.column_values || own->view.row_duals) return LPSCALE_OK;
    lps_say(context, "%s:%d: the file holds no solution; its status is '%s'", path,
            (int)own->status_line, own->status);
    lpscale_solution_free(own);
    *solution = NULL;
    return LPSCALE_ERROR_FORMAT;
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
    if (!solution->view.column_values && !solution->view.row_duals)
        return LPS_BAD_ARGUMENT(context,
                                "there is no solution to write; the solver's status is '%s'",
                                solution->status);
    return lps_write_file(context, path, write_solution, solution);
}

static bool fill_side(lps_solution_axis *axis, const double *values, const double *duals)
{
    if (!lps_need_numbers(axis, LPS_VALUE) || (duals && !lps_need_numbers(axis, LPS_DUAL)))
        return false;
    for (int64_t k = 0; k < axis->names->count; k++) {
        axis->number[LPS_VALUE][k] = values[k];
        if (duals) axis->number[LPS_DUAL][k] = duals[k];
        axis->state[k].is_listed = true;
    }
    return true;
}

lpscale_status lps_write_point(lpscale_context *context, const lpscale_model *model,
                               const lpscale_solution_arrays *point, const char *path)
{
    const lps_solution_format *format = NULL;
    for (size_t k = 0; k < LPS_COUNT(formats); k++)
        if (formats[k]->frame && strcmp(formats[k]->name, point->format) == 0) format = formats[k];
    if (!format)
        return LPS_BAD_ARGUMENT(context, "a result cannot be written as '%.200s'", point->format);
    char objective[LPS_NUMBER_SIZE + 1] = "";
    *lps_format_number(objective, point->objective) = '\0';
    lpscale_factors *names = lps_unit_factors(model);
    lpscale_solution *solution = names ? calloc(1, sizeof *solution) : NULL;
    bool is_made = solution && lps_start_solution(solution, names) &&
                   fill_side(&solution->rows, point->row_activities, point->row_duals) &&
                   fill_side(&solution->columns, point->column_values, point->reduced_costs);
    if (is_made) {
        solution->view = *point;
        solution->format = format;
        is_made = format->frame(solution, objective);
    }
    lpscale_status status =
        is_made ? lps_write_file(context, path, write_solution, solution) : LPS_NO_MEMORY(context);
    lpscale_solution_free(solution);
    lpscale_factors_free(names);
    return status;
}
