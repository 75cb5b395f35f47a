#include "statements.h"

#include "indicators.h"
#include "model/solver_limits.h"
#include "quadratic.h"

static lpscale_status add_variable(lps_lp_reader *reader, double coefficient)
{
    lps_expression *expression = &reader->expression;
    if (!lps_at_name(reader)) return lps_unexpected(reader, "a number or a variable");
    if (isinf(coefficient))
        return LPS_BAD(reader->input, "the coefficient of '%.*s' is infinite",
                       LPS_SHOW(TOKEN->text));
    if (!lps_reserve(&expression->term, &expression->capacity, expression->count + 1,
                     sizeof *expression->term))
        return LPS_NO_MEMORY(reader->input->context);
    lps_term *term = &expression->term[expression->count++];
    term->value = coefficient;
    return lps_take_column(reader, &term->column);
}

/* `inf` is a number only before a comparison that a variable follows; elsewhere it is a name. */
static bool at_infinite_side(const lps_lp_reader *reader)
{
    return reader->expression.count == 0 && lps_is_infinity(TOKEN->text) &&
           NEXT->kind == LPS_TOKEN_COMPARISON &&
           lps_find_column(reader->builder, TOKEN->text) == LPS_NOT_FOUND;
}

/* A number that is neither a coefficient nor a right-hand side is a constant, unless it names a
 * variable. */
static bool at_numeric_name(const lps_lp_reader *reader)
{
    if (reader->lexer.dialect == LPS_BY_OPERATORS || TOKEN->kind != LPS_TOKEN_NUMBER) return false;
    if (!NEXT->starts_line && (NEXT->kind == LPS_TOKEN_NAME || NEXT->kind == LPS_TOKEN_NUMBER ||
                               NEXT->kind == LPS_TOKEN_OTHER))
        return false;
    if (reader->expression.count == 0 && NEXT->kind == LPS_TOKEN_COMPARISON &&
        !lps_is_number(lps_trim(reader->lexer.rest)))
        return false;
    return reader->lexer.dialect == LPS_BY_GUROBI ||
           lps_find_column(reader->builder, TOKEN->text) != LPS_NOT_FOUND;
}

static lpscale_status read_term(lps_lp_reader *reader)
{
    double value;
    LPS_TRY(lps_take_signs(reader, &value));
    if (TOKEN->kind == LPS_TOKEN_OTHER && lps_is_word(TOKEN->text, "["))
        return lps_read_bracket(reader, value);
    if ((TOKEN->kind != LPS_TOKEN_NUMBER && !at_infinite_side(reader)) || at_numeric_name(reader))
        return add_variable(reader, value);
    value *= TOKEN->kind == LPS_TOKEN_NUMBER ? TOKEN->value : INFINITY;
    ADVANCE();
    if (lps_is_word(TOKEN->text, "*")) {
        ADVANCE();
        return add_variable(reader, value);
    }
    if ((TOKEN->starts_line ? TOKEN->kind == LPS_TOKEN_NAME : lps_at_name(reader)) &&
        !lps_at_label(reader) && !(TOKEN->starts_line && lps_at_section(reader)))
        return add_variable(reader, value);
    reader->expression.constant += value;
    return isnan(reader->expression.constant) ? LPS_BAD(reader->input, "infinities cancel here")
                                              : LPSCALE_OK;
}

static void clear(lps_expression *expression)
{
    *expression = (lps_expression){.term = expression->term, .capacity = expression->capacity};
}

static bool is_constant(const lps_expression *expression)
{
    return expression->count == 0 && !expression->is_extended;
}

static lpscale_status read_expression(lps_lp_reader *reader)
{
    clear(&reader->expression);
    do LPS_TRY(read_term(reader));
    while (TOKEN->kind == LPS_TOKEN_SIGN);
    return LPSCALE_OK;
}

/* On the objective's own line, one word such as "st" is a variable, but "subject to" is not. */
static bool is_objective_empty(const lps_lp_reader *reader)
{
    int words = 0;
    lps_current_keyword(reader, &words);
    return TOKEN->kind == LPS_TOKEN_END ||
           ((TOKEN->starts_line || words == 2) && lps_at_section(reader));
}

lpscale_status lps_read_objective(lps_lp_reader *reader)
{
    lpscale_model *model = reader->model;
    if (lps_is_word(TOKEN->text, "multi") && NEXT->kind == LPS_TOKEN_SIGN &&
        lps_starts_with(reader->lexer.rest, "objectives"))
        return LPS_REFUSE(reader->input, "multiple objectives are not supported");
    if (lps_at_label(reader)) {
        if (!lps_set_text(&model->objective_name, TOKEN->text))
            return LPS_NO_MEMORY(reader->input->context);
        ADVANCE();
    }
    if (TOKEN->kind == LPS_TOKEN_COLON) ADVANCE();
    if (is_objective_empty(reader)) return LPSCALE_OK;
    LPS_TRY(read_expression(reader));
    model->constant = reader->expression.constant;
    bool is_finite = isfinite(model->constant);
    for (const lps_term *term = reader->expression.term;
         term && term < reader->expression.term + reader->expression.count; term++)
        is_finite &= isfinite(model->cost[term->column] += term->value) != 0;
    return is_finite ? LPSCALE_OK
                     : LPS_BAD(reader->input, "the objective before this line adds up to infinity");
}

/* After "constant comparison": an expression, and perhaps a second comparison with a number. */
static lpscale_status read_two_sided(lps_lp_reader *reader, double first, lps_lp_row *row)
{
    double left = lps_limit(reader->expression.constant), second = 0;
    LPS_TRY(read_expression(reader));
    if (is_constant(&reader->expression) && TOKEN->kind != LPS_TOKEN_COMPARISON) {
        lps_compare(first, lps_limit(reader->expression.constant), &row->lower, &row->upper);
        reader->expression.constant = left;
        return LPSCALE_OK;
    }
    lps_compare(-first, left, &row->lower, &row->upper);
    if (TOKEN->kind != LPS_TOKEN_COMPARISON) return LPSCALE_OK;
    if (first * TOKEN->value <= 0)
        return LPS_BAD(reader->input, "the two comparisons of a row must point the same way");
    LPS_TRY(lps_take_comparison(reader, &second));
    return lps_read_right_side(reader, second, &row->lower, &row->upper);
}

static lpscale_status read_comparisons(lps_lp_reader *reader, lps_lp_row *row)
{
    *row = (lps_lp_row){-INFINITY, INFINITY, row->label};
    bool is_empty = TOKEN->kind == LPS_TOKEN_COMPARISON;
    clear(&reader->expression);
    if (!is_empty) LPS_TRY(read_expression(reader));
    double comparison = 0;
    LPS_TRY(lps_take_comparison(reader, &comparison));
    return is_empty || !is_constant(&reader->expression)
               ? lps_read_right_side(reader, comparison, &row->lower, &row->upper)
               : read_two_sided(reader, comparison, row);
}

static lpscale_status read_sides(lps_lp_reader *reader, lps_lp_row *row)
{
    LPS_TRY(read_comparisons(reader, row));
    if (TOKEN->kind != LPS_TOKEN_NAME && lps_at_arrow(reader)) {
        LPS_TRY(lps_read_lp_indicator(reader, *row));
        LPS_TRY(read_comparisons(reader, row));
        reader->expression.is_extended = true;
    }
    if (!TOKEN->starts_line && !lps_at_label(reader) && !lps_at_section(reader))
        return lps_unexpected(
            reader, "the end of the row, since only a number may stand on its right side");
    if (isinf(reader->expression.constant))
        return LPS_BAD(reader->input, "the row before this line has an infinite constant term");
    row->lower = lps_limit(row->lower - reader->expression.constant);
    row->upper = lps_limit(row->upper - reader->expression.constant);
    return LPSCALE_OK;
}

static lpscale_status read_label(lps_lp_reader *reader, const char **label)
{
    if (!lps_at_label(reader)) return LPSCALE_OK;
    if (lps_dictionary_find(&reader->labels, TOKEN->text) != LPS_NOT_FOUND)
        return LPS_BAD(reader->input, "there is already a row '%.*s'", LPS_SHOW(TOKEN->text));
    if (TOKEN->text.length > LPS_MAX_NAME)
        return LPS_REFUSE(reader->input, "this name has %zu bytes; the limit is %d",
                          TOKEN->text.length, LPS_MAX_NAME);
    *label = lps_dictionary_add(&reader->labels, TOKEN->text);
    if (!*label) return LPS_NO_MEMORY(reader->input->context);
    ADVANCE();
    return lps_advance(&reader->lexer);
}

/* The comment alone is not trusted, since someone may have edited one of the two rows. */
static bool completes_previous(const lps_lp_reader *reader, lps_lp_row row)
{
    const lps_expression *now = &reader->expression, *before = &reader->previous;
    if (reader->row_count == 0 || now->count != before->count || now->is_extended ||
        before->is_extended)
        return false;
    for (int64_t k = 0; k < now->count; k++)
        if (now->term[k].column != before->term[k].column ||
            now->term[k].value != before->term[k].value)
            return false;
    return row.lower == -INFINITY && reader->rows[reader->row_count - 1].upper == INFINITY;
}

static lpscale_status store_row(lps_lp_reader *reader, lps_lp_row row)
{
    if (reader->row_count == LPSCALE_MAX_LINES)
        return LPS_REFUSE(reader->input, "the limit is %d rows", LPSCALE_MAX_LINES);
    if (!lps_reserve(&reader->rows, &reader->row_capacity, reader->row_count + 1, sizeof row))
        return LPS_NO_MEMORY(reader->input->context);
    lps_expression stored = reader->expression;
    for (int64_t k = 0; k < stored.count; k++)
        LPS_TRY(lps_add_entry(reader->builder, reader->row_count, stored.term[k].column,
                              stored.term[k].value));
    reader->rows[reader->row_count++] = row;
    reader->expression = reader->previous;
    reader->previous = stored;
    return LPSCALE_OK;
}

lpscale_status lps_read_constraint(lps_lp_reader *reader)
{
    lps_lp_row row = {0};
    bool is_twin = TOKEN->follows_twin_comment;
    if (reader->section == LPS_LAZY_CONSTRAINTS)
        lps_note(reader->input,
                 "this lazy constraint is kept as an ordinary row; its mark is lost");
    if (reader->section == LPS_USER_CUTS)
        lps_note(reader->input, "this user cut is dropped; it excludes no integer solution");
    LPS_TRY(read_label(reader, &row.label));
    LPS_TRY(read_sides(reader, &row));
    if (reader->section == LPS_USER_CUTS) return LPSCALE_OK;
    if (!is_twin || !completes_previous(reader, row)) return store_row(reader, row);
    reader->rows[reader->row_count - 1].upper = row.upper;
    return LPSCALE_OK;
}
