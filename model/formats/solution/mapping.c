/* The public calls on solutions: they choose the format, and map to the original model.
 *
 * Each solver's format has a file in this folder. read_solution picks the first in `formats` that
 * recognises the opening lines. That one's reader hands each number to solution.c, which files it
 * under the model's own row or column, and keeps the text around the numbers. The numbers are then
 * mapped to the original units. The format's writer puts them back into the kept text, under the
 * original names. */
#include "model/solver_limits.h"
#include "solvers.h"

#include <stdlib.h>

enum { OPENING_SIZE = 256 };

#define LAST_DECIMAL 1e-8 /* CBC and lp_solve print the objective with eight decimals */

/* The last takes anything. */
static const lps_solution_format *const formats[] = {
    &lps_highs_format,  &lps_highs_table_format, &lps_highs_old_format, &lps_glpk_format,
    &lps_coin_format,   &lps_cplex_format,       &lps_gurobi_format,    &lps_xpress_format,
    &lps_soplex_format, &lps_lp_solve_format,    &lps_plain_format};

/* A basis file of HiGHS, or one in the style of MPS, whose second line is like " XU x1 land". A
 * number in place of those names would be the value of a column called XU. */
static bool is_basis_file(lps_opening opening)
{
    static const char *const states[] = {"XL", "XU", "UL", "LL", "BS", NULL};
    if (lps_starts_with_words(opening.first, "HiGHS v") ||
        lps_starts_with(opening.first, "HiGHS_basis_file"))
        return true;
    lps_span rest = opening.second;
    lps_span word = lps_next_word(&rest);
    return lps_starts_with(opening.first, "NAME") && lps_is_one_of(word, states) && rest.length &&
           !lps_is_number(lps_trim(rest));
}

/* Files that are easily taken for a solution get a message of their own. */
static lpscale_status refuse_other_files(lps_input *input, lps_opening opening)
{
    static const char *const headers[] = {"ROWS", "OBJSENSE", NULL};
    if (is_basis_file(opening))
        return LPS_BAD(input, "this is a basis, which needs no mapping: a basis of the scaled "
                              "model is one of the original too");
    if (lps_starts_with(opening.first, "NAME") && lps_is_one_of(opening.second, headers))
        return LPS_BAD(input, "this is a model, and not a solution");
    if (lps_starts_with(opening.first, "Problem:") && lps_starts_with(opening.second, "Rows:"))
        return LPS_BAD(input, "this report has only six digits, and may cut names short; use "
                              "glpsol -w instead of -o, or the raw style of HiGHS");
    return LPSCALE_OK;
}

static lpscale_status choose_format(lps_input *input, lpscale_solution *solution)
{
    /* The first line is copied, since it would not outlast the reading of the second. */
    char first[OPENING_SIZE] = "";
    lps_opening opening;
    LPS_TRY(lps_need_line(input, &opening.first, "a solution"));
    lps_append(first, sizeof first, "%.*s", LPS_SHOW(opening.first));
    opening.first = lps_span_of(first);
    lps_next_full_line(input, &opening.second);

    input->line = 0; /* a refusal is about the whole file */
    LPS_TRY(refuse_other_files(input, opening));
    const lps_solution_format *const *format = formats;
    while (!(*format)->recognises(opening)) format++;
    solution->format = *format;
    return lps_rewind(input);
}

/* Duals and costs map as the `dual` quantity does, and the other numbers as the `primal` one. */
static lpscale_status map_axis(lpscale_context *context, lpscale_solution *solution,
                               lps_solution_axis *axis, lpscale_quantity primal,
                               lpscale_quantity dual)
{
    int64_t count = axis->names->count;
    for (int kind = 0; kind < LPS_NUMBERS; kind++) {
        double *numbers = axis->number[kind];
        if (!numbers) continue;
        bool is_dual = kind == LPS_DUAL || kind == LPS_COST;
        LPS_TRY(lpscale_factors_map(context, solution->factors, is_dual ? dual : primal,
                                    LPSCALE_TO_ORIGINAL, numbers, count));
        if (!is_dual) continue;

        /* They change sign with the objective. Adding 0 turns -0 into 0. */
        if (solution->factors->spelling.negated)
            for (int64_t k = 0; k < count; k++) numbers[k] = -numbers[k];
        for (int64_t k = 0; k < count; k++) numbers[k] += 0;
    }
    return LPSCALE_OK;
}

/* The view tells only which lines are basic. False when memory is out. */
static bool mark_basic_lines(const lpscale_solution *solution, lps_solution_axis *axis)
{
    axis->basis = lps_allocate(axis->names->count, sizeof *axis->basis);
    if (!axis->basis) return false;
    for (int64_t k = 0; k < axis->names->count; k++) {
        bool is_basic =
            strcmp(lps_basis_word(solution, &axis->state[k]), solution->format->basic) == 0;
        axis->basis[k] = is_basic ? LPSCALE_BASIC : LPSCALE_AT_LOWER;
    }
    return true;
}

/* Fills in the view. */
static void publish(lpscale_solution *solution)
{
    lpscale_solution_arrays *view = &solution->view;
    const lps_solution_axis *rows = &solution->rows;
    const lps_solution_axis *columns = &solution->columns;
    view->format = solution->format->name;

    /* A number of d digits has a relative precision of 10^(1 - d). If the file has more digits than
     * its solver prints, another program wrote it. */
    int digits = solution->format->digits;
    if (digits && columns->digits > digits) digits = columns->digits;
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

/* Adds what the file implies without listing it, and fails if it says nothing. */
static lpscale_status complete(lps_input *input, lpscale_solution *solution)
{
    lps_solution_axis *rows = &solution->rows;
    lps_solution_axis *columns = &solution->columns;
    if (solution->has_point && !lps_need_numbers(columns, LPS_VALUE))
        return LPS_NO_MEMORY(input->context);
    if (!columns->number[LPS_VALUE] && !rows->number[LPS_DUAL] &&
        solution->view.claim == LPSCALE_CLAIMS_NOTHING)
        return LPS_BAD(input, "the file holds no solution");

    /* In a model without rows, the reduced costs are a whole dual solution. */
    if (rows->names->count == 0 && columns->number[LPS_DUAL]) {
        if (!lps_need_numbers(rows, LPS_DUAL)) return LPS_NO_MEMORY(input->context);
    }

    /* The formats with both a frame and a basis are the raw file of HiGHS and that of GLPK. */
    bool has_basis = solution->format->frame && solution->format->basic &&
                     columns->names->count > 0 && columns->state[0].basis[0];
    if (has_basis) {
        if (!mark_basic_lines(solution, rows)) return LPS_NO_MEMORY(input->context);
        if (!mark_basic_lines(solution, columns)) return LPS_NO_MEMORY(input->context);
    }

    /* Sparse formats leave out zeros. A row that was left out is free, and so its dual is 0. */
    lps_fill_with_zeros(columns, LPS_VALUE);
    lps_fill_with_zeros(rows, LPS_DUAL);
    return LPSCALE_OK;
}

static lpscale_status read_solution(lps_input *input, void *data)
{
    lpscale_solution *solution = data;
    lps_solution_axis *rows = &solution->rows;
    lps_solution_axis *columns = &solution->columns;
    input->clears_blanks = !has_unicode_blanks(rows) && !has_unicode_blanks(columns);
    LPS_TRY(choose_format(input, solution));
    LPS_TRY(solution->format->read(input, solution));
    LPS_TRY(input->status);
    LPS_TRY(complete(input, solution));

    lpscale_claim claim = solution->view.claim;
    if (claim != LPSCALE_CLAIMS_NOTHING && claim != LPSCALE_CLAIMS_OPTIMAL)
        lps_note_at(input, solution->status_line,
                    "the solver does not call this solution optimal: %s", solution->status);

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
    *solution = NULL;
    lpscale_solution *own = lps_new_solution(factors);
    if (!own) return LPS_NO_MEMORY(context);
    lpscale_status status = lps_read_file(context, path, 1, read_solution, own);
    if (status == LPSCALE_OK)
        *solution = own;
    else
        lpscale_solution_free(own);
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

static void write_solution(lps_output *output, const void *data)
{
    const lpscale_solution *solution = data;
    solution->format->write(output, solution);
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

/* `duals` may be NULL. False when memory is out. */
static bool fill_axis(lps_solution_axis *axis, const double *values, const double *duals)
{
    if (!lps_need_numbers(axis, LPS_VALUE)) return false;
    if (duals && !lps_need_numbers(axis, LPS_DUAL)) return false;
    for (int64_t k = 0; k < axis->names->count; k++) {
        axis->number[LPS_VALUE][k] = values[k];
        if (duals) axis->number[LPS_DUAL][k] = duals[k];
        axis->state[k].is_listed = true;
    }
    return true;
}

/* Makes a new solution what it would be had the point been read. False when memory is out. */
static bool take_point(lpscale_solution *solution, const lps_solution_format *format,
                       const lpscale_solution_arrays *point)
{
    if (!fill_axis(&solution->rows, point->row_activities, point->row_duals)) return false;
    if (!fill_axis(&solution->columns, point->column_values, point->reduced_costs)) return false;
    solution->view = *point;
    solution->format = format;
    char objective[LPS_NUMBER_SIZE + 1] = "";
    char *end = lps_format_number(objective, point->objective);
    *end = '\0';
    return format->frame(solution, objective);
}

/* NULL if no format of that name has a frame. */
static const lps_solution_format *format_for_point(const char *name)
{
    for (size_t k = 0; k < LPS_COUNT(formats); k++)
        if (formats[k]->frame && strcmp(formats[k]->name, name) == 0) return formats[k];
    return NULL;
}

lpscale_status lps_write_point(lpscale_context *context, const lpscale_model *model,
                               const lpscale_solution_arrays *point, const char *path)
{
    const lps_solution_format *format = format_for_point(point->format);
    if (!format)
        return LPS_BAD_ARGUMENT(context, "a result cannot be written as '%.200s'", point->format);

    /* A solution takes its names from factors. These have the model's, and scale nothing. */
    lpscale_factors *factors = lps_unit_factors(model);
    if (!factors) return LPS_NO_MEMORY(context);
    lpscale_solution *solution = lps_new_solution(factors);
    lpscale_status status;
    if (solution && take_point(solution, format, point))
        status = lps_write_file(context, path, write_solution, solution);
    else
        status = LPS_NO_MEMORY(context);
    lpscale_solution_free(solution);
    lpscale_factors_free(factors);
    return status;
}
