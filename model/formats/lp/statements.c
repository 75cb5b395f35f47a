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

/* `inf` is a number only as the left side of a row, as in "-inf <= x <= 4", and only if no column
 * has that name. Elsewhere it is a name. */
static bool at_infinite_side(const lps_lp_reader *reader)
{
    return reader->expression.count == 0 && lps_is_infinity(TOKEN->text) &&
           NEXT->kind == LPS_TOKEN_COMPARISON && !lps_at_known_column(reader);
}

/* Whether the current token is a number that names a variable, as some dialects allow. */
static bool at_numeric_name(const lps_lp_reader *reader)
{
    if (reader->lexer.dialect == LPS_BY_OPERATORS || TOKEN->kind != LPS_TOKEN_NUMBER) return false;

    /* It is a coefficient, as in "2 x", "2 3" and "2 * x". */
    if (!NEXT->starts_line && (NEXT->kind == LPS_TOKEN_NAME || NEXT->kind == LPS_TOKEN_NUMBER ||
                               NEXT->kind == LPS_TOKEN_OTHER))
        return false;

    /* It is a left side, as in "2 <= x". But "2 <= 5" is a row in the variable 2. */
    if (reader->expression.count == 0 && NEXT->kind == LPS_TOKEN_COMPARISON &&
        !lps_is_number(lps_trim(reader->lexer.rest)))
        return false;

    /* It stands alone. That makes it a name to Gurobi, and else a constant unless it is known. */
    return reader->lexer.dialect == LPS_BY_GUROBI || lps_at_known_column(reader);
}

/* After a number: whether a variable follows, rather than the next statement or section. */
static bool at_variable_of_coefficient(const lps_lp_reader *reader)
{
    if (!TOKEN->starts_line) return lps_at_name(reader) && !lps_at_label(reader);
    return TOKEN->kind == LPS_TOKEN_NAME && !lps_at_label(reader) && !lps_at_section(reader);
}

/* Signs, and then one of "[ x^2 ]", "x", "2 * x", "2 x" and "2". */
static lpscale_status read_term(lps_lp_reader *reader)
{
    double sign;
    LPS_TRY(lps_take_signs(reader, &sign));
    if (TOKEN->kind == LPS_TOKEN_OTHER && lps_is_word(TOKEN->text, "["))
        return lps_read_bracket(reader, sign);
    bool is_number = TOKEN->kind == LPS_TOKEN_NUMBER || at_infinite_side(reader);
    if (!is_number || at_numeric_name(reader)) return add_variable(reader, sign);

    /* What follows the number tells a coefficient from a constant. */
    double value = sign * (TOKEN->kind == LPS_TOKEN_NUMBER ? TOKEN->value : INFINITY);
    ADVANCE();
    if (lps_is_word(TOKEN->text, "*")) {
        ADVANCE();
        return add_variable(reader, value);
    }
    if (at_variable_of_coefficient(reader)) return add_variable(reader, value);
    reader->expression.constant += value;
    if (isnan(reader->expression.constant)) return LPS_BAD(reader->input, "infinities cancel here");
    return LPSCALE_OK;
}

/* Keeps the memory for the next expression. */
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
    do {
        LPS_TRY(read_term(reader));
    } while (TOKEN->kind == LPS_TOKEN_SIGN);
    return LPSCALE_OK;
}

/* On the objective's own line, one word such as "st" is a variable, but "subject to" is not. */
static bool is_objective_empty(const lps_lp_reader *reader)
{
    if (TOKEN->kind == LPS_TOKEN_END) return true;
    int words = 0;
    lps_current_keyword(reader, &words);
    return (TOKEN->starts_line || words == 2) && lps_at_section(reader);
}

lpscale_status lps_read_objective(lps_lp_reader *reader)
{
    lpscale_model *model = reader->model;

    /* The word "multi-objectives" comes as a name, a sign and a name. */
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
    const lps_expression *objective = &reader->expression;
    model->constant = objective->constant;
    bool is_finite = isfinite(model->constant);
    for (int64_t k = 0; k < objective->count; k++) {
        int64_t j = objective->term[k].column;
        model->cost[j] += objective->term[k].value;
        if (!isfinite(model->cost[j])) is_finite = false;
    }
    if (is_finite) return LPSCALE_OK;
    return LPS_BAD(reader->input, "the objective before this line adds up to infinity");
}

/* The rest of a row that opens with a constant and a comparison, as "1 <= x + y <= 4" does. That
 * constant is the current expression. */
static lpscale_status read_after_left_side(lps_lp_reader *reader, lps_lp_comparison first,
                                           lps_lp_row *row)
{
    double left = lps_limit(reader->expression.constant);
    LPS_TRY(read_expression(reader));

    /* "0 >= -4" has no variables: its left side is the expression, and this is its right side. */
    if (is_constant(&reader->expression) && TOKEN->kind != LPS_TOKEN_COMPARISON) {
        lps_set_sides(first, lps_limit(reader->expression.constant), &row->lower, &row->upper);
        reader->expression.constant = left;
        return LPSCALE_OK;
    }

    lps_set_sides_from_left(left, first, &row->lower, &row->upper);
    if (TOKEN->kind != LPS_TOKEN_COMPARISON) return LPSCALE_OK;
    if (!lps_points_same_way(reader, first))
        return LPS_BAD(reader->input, "the two comparisons of a row must point the same way");
    ADVANCE();
    return lps_read_right_side(reader, first, &row->lower, &row->upper);
}

/* One of "x + y <= 4", "<= 4", "4 >= x + y" and "1 <= x + y <= 4". It sets the row's sides, and
 * leaves the terms in the reader's expression. */
static lpscale_status read_relation(lps_lp_reader *reader, lps_lp_row *row)
{
    row->lower = -INFINITY;
    row->upper = INFINITY;
    bool is_empty = TOKEN->kind == LPS_TOKEN_COMPARISON;
    clear(&reader->expression);
    if (!is_empty) LPS_TRY(read_expression(reader));
    lps_lp_comparison comparison = LPS_EQUAL_TO;
    LPS_TRY(lps_take_comparison(reader, &comparison));
    if (!is_empty && is_constant(&reader->expression))
        return read_after_left_side(reader, comparison, row);
    return lps_read_right_side(reader, comparison, &row->lower, &row->upper);
}

/* All of a row after its label. */
static lpscale_status read_body(lps_lp_reader *reader, lps_lp_row *row)
{
    LPS_TRY(read_relation(reader, row));

    /* In "b = 1 -> x + y <= 4", that relation was the indicator, and the row's own follows. */
    if (TOKEN->kind != LPS_TOKEN_NAME && lps_at_arrow(reader)) {
        LPS_TRY(lps_read_lp_indicator(reader, *row));
        LPS_TRY(read_relation(reader, row));
        reader->expression.is_extended = true;
    }
    if (!TOKEN->starts_line && !lps_at_label(reader) && !lps_at_section(reader))
        return lps_unexpected(
            reader, "the end of the row, since only a number may stand on its right side");

    /* l <= a'x + c <= u becomes l - c <= a'x <= u - c. */
    double constant = reader->expression.constant;
    if (isinf(constant))
        return LPS_BAD(reader->input, "the row before this line has an infinite constant term");
    row->lower = lps_limit(row->lower - constant);
    row->upper = lps_limit(row->upper - constant);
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
    ADVANCE(); /* the name */
    ADVANCE(); /* the colon */
    return LPSCALE_OK;
}

/* Whether this is a'x <= u and the row before is a'x >= l, with the same terms. The comment between
 * such twins is not trusted alone, since someone may have edited one of them. */
static bool completes_previous(const lps_lp_reader *reader, lps_lp_row row)
{
    const lps_expression *now = &reader->expression;
    const lps_expression *before = &reader->previous;
    if (reader->row_count == 0 || now->count != before->count) return false;
    if (now->is_extended || before->is_extended) return false;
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

    /* This expression becomes the previous one, whose memory serves for the next. */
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
    LPS_TRY(read_body(reader, &row));
    if (reader->section == LPS_USER_CUTS) return LPSCALE_OK;

    /* A two-sided row that lpscale wrote as two becomes one again. */
    if (is_twin && completes_previous(reader, row)) {
        reader->rows[reader->row_count - 1].upper = row.upper;
        return LPSCALE_OK;
    }
    return store_row(reader, row);
}
