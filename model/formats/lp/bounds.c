#include "bounds.h"

#include <math.h>

static bool is_declared(const lps_lp_reader *reader)
{
    return lps_find_column(reader->builder, TOKEN->text) != LPS_NOT_FOUND;
}

/* Where a number can be a name, "1 <= 2" bounds the variable 1, but "1 <= 2 <= 3" the
 * variable 2. */
static bool at_left_side(const lps_lp_reader *reader)
{
    if (TOKEN->kind == LPS_TOKEN_NAME) return lps_is_infinity(TOKEN->text) && !is_declared(reader);
    if (!lps_at_name(reader)) return true;
    if (lps_is_word(NEXT->text, "free")) return false;
    return !lps_is_number(lps_trim(reader->lexer.rest)) ||
           (reader->lexer.dialect != LPS_BY_GUROBI && !is_declared(reader));
}

/* COIN writes a column that has only an upper bound as that bound, and then as free. */
static lpscale_status make_free(lps_lp_reader *reader, int64_t j)
{
    reader->model->column_lower[j] = -INFINITY;
    if (!isinf(reader->model->column_upper[j]))
        lps_note(reader->input,
                 "'%.200s' is called free after its upper bound, which is kept, as Gurobi, SCIP, "
                 "CLP and CBC do; CPLEX and HiGHS drop it",
                 lps_column_name(reader->model, j));
    return lps_advance(&reader->lexer);
}

static lpscale_status watch_crossing(lps_lp_reader *reader, int64_t j, int64_t line)
{
    if (reader->model->column_lower[j] <= reader->model->column_upper[j]) return LPSCALE_OK;
    if (!lps_reserve(&reader->crossed, &reader->crossed_capacity, reader->crossed_count + 1,
                     sizeof *reader->crossed))
        return LPS_NO_MEMORY(reader->input->context);
    reader->crossed[reader->crossed_count++] = (lps_crossed_bounds){j, line};
    return LPSCALE_OK;
}

lpscale_status lps_read_lp_bound(lps_lp_reader *reader)
{
    bool has_left = at_left_side(reader);
    double left = 0, comparison = 0;
    int64_t j = 0, line = TOKEN->line;
    if (has_left) {
        LPS_TRY(lps_take_limit(reader, &left));
        LPS_TRY(lps_take_comparison(reader, &comparison));
    }
    LPS_TRY(lps_take_column(reader, &j));
    double *lower = &reader->model->column_lower[j], *upper = &reader->model->column_upper[j];
    if (has_left) lps_compare(-comparison, left, lower, upper);
    if (!has_left && lps_is_word(TOKEN->text, "free")) return make_free(reader, j);
    if (has_left && TOKEN->kind != LPS_TOKEN_COMPARISON) return watch_crossing(reader, j, line);
    if (has_left && comparison * TOKEN->value <= 0)
        return LPS_BAD(reader->input, "the two comparisons of a bound must point the same way");
    if (TOKEN->kind != LPS_TOKEN_COMPARISON) return lps_unexpected(reader, "<=, >=, = or free");
    LPS_TRY(lps_take_comparison(reader, &comparison));
    LPS_TRY(lps_read_right_side(reader, comparison, lower, upper));
    if (reader->lexer.is_by_or_tools && !has_left && comparison < 0 && *lower == 0)
        lps_note_at(reader->input, line,
                    "OR-Tools wrote this file, and means that '%.200s' has no lower bound, but "
                    "lpscale and solvers read 0; put '-inf <=' before the name, or export as MPS",
                    lps_column_name(reader->model, j));
    return watch_crossing(reader, j, line);
}

/* Xpress gives the least value other than 0 beside the name. */
static lpscale_status read_threshold(lps_lp_reader *reader, int64_t j)
{
    double *lower = &reader->model->column_lower[j], threshold = 0;
    if (TOKEN->value <= 0)
        return lps_unexpected(reader, ">= and the threshold of the semicontinuous variable");
    if (*lower != 0)
        return LPS_REFUSE(reader->input,
                          "'%.200s' has both a lower bound and a threshold, which is not supported",
                          lps_column_name(reader->model, j));
    ADVANCE();
    LPS_TRY(lps_take_limit(reader, &threshold));
    *lower = threshold;
    return LPSCALE_OK;
}

lpscale_status lps_read_listed(lps_lp_reader *reader, int kind)
{
    int64_t j = 0;
    LPS_TRY(lps_take_column(reader, &j));
    reader->model->kinds[j] |= (uint8_t)kind;
    return kind & LPSCALE_SEMICONTINUOUS && TOKEN->kind == LPS_TOKEN_COMPARISON
               ? read_threshold(reader, j)
               : LPSCALE_OK;
}

void lps_finish_lp_bounds(lps_lp_reader *reader)
{
    lpscale_model *model = reader->model;
    for (int64_t k = 0; k < reader->crossed_count; k++) {
        int64_t j = reader->crossed[k].column;
        if (model->column_lower[j] > model->column_upper[j])
            lps_note_at(reader->input, reader->crossed[k].line,
                        "this puts the lower bound of '%.200s' above its upper one; in LP format a "
                        "negative upper bound leaves the lower one at 0",
                        lps_column_name(model, j));
    }
    for (int64_t j = 0; j < model->columns; j++) {
        if (!(model->kinds[j] & LPS_BINARY)) continue;
        model->kinds[j] -= LPS_BINARY;
        model->column_lower[j] = fmax(model->column_lower[j], 0);
        model->column_upper[j] = fmin(model->column_upper[j], 1);
    }
}
