#include "bounds.h"

#include <math.h>

/* Whether the bound opens with a limit, as "1 <= x" does, rather than with its variable. */
static bool at_left_side(const lps_lp_reader *reader)
{
    if (TOKEN->kind == LPS_TOKEN_NAME)
        return lps_is_infinity(TOKEN->text) && !lps_at_known_column(reader);
    if (!lps_at_name(reader)) return true;

    /* This number could be a name. "1 free" and "1 <= 2" bound the variable 1, but "1 <= 2 <= 3"
     * bounds the variable 2. */
    if (lps_is_word(NEXT->text, "free")) return false;
    bool only_number_follows = lps_is_number(lps_trim(reader->lexer.rest));
    if (!only_number_follows) return true;
    return reader->lexer.dialect != LPS_BY_GUROBI && !lps_at_known_column(reader);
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

/* Remembers a lower bound above the upper one. The warning waits, as a later line may mend it. */
static lpscale_status watch_crossing(lps_lp_reader *reader, int64_t j, int64_t line)
{
    if (reader->model->column_lower[j] <= reader->model->column_upper[j]) return LPSCALE_OK;
    if (!lps_reserve(&reader->crossed, &reader->crossed_capacity, reader->crossed_count + 1,
                     sizeof *reader->crossed))
        return LPS_NO_MEMORY(reader->input->context);
    reader->crossed[reader->crossed_count++] = (lps_crossed_bounds){.column = j, .line = line};
    return LPSCALE_OK;
}

/* "1 <= x" or "1 <= x <= 2". */
static lpscale_status read_limit_first(lps_lp_reader *reader, int64_t line)
{
    double left = 0;
    lps_lp_comparison comparison = LPS_EQUAL_TO;
    int64_t j = 0;
    LPS_TRY(lps_take_limit(reader, &left));
    LPS_TRY(lps_take_comparison(reader, &comparison));
    LPS_TRY(lps_take_column(reader, &j));
    double *lower = &reader->model->column_lower[j];
    double *upper = &reader->model->column_upper[j];
    lps_set_sides_from_left(left, comparison, lower, upper);

    if (TOKEN->kind == LPS_TOKEN_COMPARISON) {
        if (!lps_points_same_way(reader, comparison))
            return LPS_BAD(reader->input, "the two comparisons of a bound must point the same way");
        ADVANCE();
        LPS_TRY(lps_read_right_side(reader, comparison, lower, upper));
    }
    return watch_crossing(reader, j, line);
}

/* "x <= 2" or "x free". */
static lpscale_status read_variable_first(lps_lp_reader *reader, int64_t line)
{
    int64_t j = 0;
    LPS_TRY(lps_take_column(reader, &j));
    if (lps_is_word(TOKEN->text, "free")) return make_free(reader, j);
    if (TOKEN->kind != LPS_TOKEN_COMPARISON) return lps_unexpected(reader, "<=, >=, = or free");

    double *lower = &reader->model->column_lower[j];
    double *upper = &reader->model->column_upper[j];
    lps_lp_comparison comparison = LPS_EQUAL_TO;
    LPS_TRY(lps_take_comparison(reader, &comparison));
    LPS_TRY(lps_read_right_side(reader, comparison, lower, upper));
    if (reader->lexer.is_by_or_tools && comparison == LPS_AT_MOST && *lower == 0)
        lps_note_at(reader->input, line,
                    "OR-Tools wrote this file, and means that '%.200s' has no lower bound, but "
                    "lpscale and solvers read 0; put '-inf <=' before the name, or export as MPS",
                    lps_column_name(reader->model, j));
    return watch_crossing(reader, j, line);
}

lpscale_status lps_read_lp_bound(lps_lp_reader *reader)
{
    if (at_left_side(reader)) return read_limit_first(reader, TOKEN->line);
    return read_variable_first(reader, TOKEN->line);
}

/* In a list of semicontinuous columns, Xpress writes "x >= 2" for the least value other than 0. */
static lpscale_status read_threshold(lps_lp_reader *reader, int64_t j)
{
    double *lower = &reader->model->column_lower[j];
    if (TOKEN->value != LPS_AT_LEAST)
        return lps_unexpected(reader, ">= and the threshold of the semicontinuous variable");
    if (*lower != 0)
        return LPS_REFUSE(reader->input,
                          "'%.200s' has both a lower bound and a threshold, which is not supported",
                          lps_column_name(reader->model, j));
    ADVANCE();
    return lps_take_limit(reader, lower);
}

lpscale_status lps_read_listed(lps_lp_reader *reader, int kind)
{
    int64_t j = 0;
    LPS_TRY(lps_take_column(reader, &j));
    reader->model->kinds[j] |= (uint8_t)kind;
    if ((kind & LPSCALE_SEMICONTINUOUS) && TOKEN->kind == LPS_TOKEN_COMPARISON)
        return read_threshold(reader, j);
    return LPSCALE_OK;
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

    /* A binary column gets what its own bounds have in common with [0, 1]. */
    for (int64_t j = 0; j < model->columns; j++) {
        if (!(model->kinds[j] & LPS_BINARY)) continue;
        model->kinds[j] -= LPS_BINARY;
        model->column_lower[j] = fmax(model->column_lower[j], 0);
        model->column_upper[j] = fmin(model->column_upper[j], 1);
    }
}
