#include "quadratic.h"

#include "model/extensions/quadratic.h"

static bool is_symbol(const lps_token *token, const char *symbol)
{
    return token->kind == LPS_TOKEN_OTHER && lps_is_word(token->text, symbol);
}

/* Where a number can be a name, one before a power is that, and so is a known one before a star. */
static bool at_coefficient(const lps_lp_reader *reader)
{
    if (TOKEN->kind != LPS_TOKEN_NUMBER) return false;
    if (!lps_at_name(reader)) return true;
    return !is_symbol(NEXT, "^") &&
           !(is_symbol(NEXT, "*") &&
             lps_find_column(reader->builder, TOKEN->text) != LPS_NOT_FOUND);
}

/* The value is the entry of Q for which x'Qx is the product. */
static lpscale_status read_product(lps_lp_reader *reader, lpscale_term *term)
{
    LPS_TRY(lps_take_signs(reader, &term->value));
    if (at_coefficient(reader)) {
        term->value *= TOKEN->value;
        if (isinf(term->value)) return LPS_BAD(reader->input, "this coefficient is infinite");
        ADVANCE();
        if (is_symbol(TOKEN, "*")) ADVANCE();
    }
    LPS_TRY(lps_take_column(reader, &term->first));
    term->second = term->first;
    bool is_square = is_symbol(TOKEN, "^");
    bool has_operator = is_square || is_symbol(TOKEN, "*");
    if (!has_operator && TOKEN->kind != LPS_TOKEN_NAME) /* SCIP may leave the star out */
        return LPS_BAD(reader->input,
                       "a term in brackets must be a square or a product, as in x^2 and x * y");
    if (has_operator) ADVANCE();
    if (is_square && (TOKEN->kind != LPS_TOKEN_NUMBER || TOKEN->value != 2))
        return LPS_REFUSE(reader->input, "the power '%.*s' is not supported, only 2",
                          LPS_SHOW(TOKEN->text));
    LPS_TRY(is_square ? lps_advance(&reader->lexer) : lps_take_column(reader, &term->second));
    if (term->first != term->second) term->value /= 2;
    return LPSCALE_OK;
}

/* The slash is no operator, since names may hold one. */
static lpscale_status read_divisor(lps_lp_reader *reader, bool *is_halved)
{
    *is_halved = lps_starts_with(TOKEN->text, "/");
    if (!*is_halved) return LPSCALE_OK;
    lps_span divisor = lps_span_from(TOKEN->text, 1);
    double value;
    if (divisor.length == 0) {
        ADVANCE();
        divisor = TOKEN->text;
    }
    if (lps_parse_number(divisor, &value) != LPS_NUMBER_OK || value != 2)
        return LPS_REFUSE(reader->input, "the divisor '%.*s' is not supported, only 2",
                          LPS_SHOW(divisor));
    return lps_advance(&reader->lexer);
}

lpscale_status lps_read_bracket(lps_lp_reader *reader, double sign)
{
    lps_parts *parts = &reader->model->parts;
    bool is_objective = reader->section < LPS_CONSTRAINTS, is_halved;
    int64_t first = parts->term_count, line = TOKEN->line;
    LPS_TRY(lps_need_consent(reader->input, reader->options,
                             is_objective ? LPSCALE_QUADRATIC_OBJECTIVE : LPSCALE_QUADRATIC_ROWS));
    ADVANCE();
    while (!is_symbol(TOKEN, "]")) {
        lpscale_term term = {.row = is_objective ? LPS_OBJECTIVE : reader->row_count};
        if (parts->term_count > first && TOKEN->kind != LPS_TOKEN_SIGN)
            return lps_unexpected(reader, "+, - or ]");
        LPS_TRY(read_product(reader, &term));
        LPS_TRY(lps_add_quadratic_term(reader->builder, term));
    }
    ADVANCE();
    LPS_TRY(read_divisor(reader, &is_halved));
    if (is_objective && !is_halved)
        lps_note_at(reader->input, line,
                    "this bracket has no '/ 2', and is taken at face value, as Gurobi "
                    "does; CPLEX halves it");
    for (int64_t k = first; k < parts->term_count; k++)
        parts->terms[k].value *= sign * (is_objective ? 2 : 1) * (is_halved ? 0.5 : 1);
    if (reader->section == LPS_USER_CUTS) parts->term_count = first;
    reader->expression.is_extended = true;
    return LPSCALE_OK;
}

/* SCIP refuses a blank after the caret and a minus before the bracket, and Gurobi x*y. */
void lps_write_bracket(lps_lp_writer *writer, int64_t row)
{
    const lps_parts *parts = &writer->model->parts;
    const lpscale_term *term = lps_first_term(parts, row);
    if (!lps_is_term_of(parts, term, row)) return;
    lps_put(writer->output, "\n + [");
    for (writer->width = 0; lps_is_term_of(parts, term, row); term++) {
        double value = term->value * (term->first == term->second ? 1 : 2);
        lps_span second = lps_written_column(writer->job, term->second);
        lps_put_lp_term(writer, row == LPS_OBJECTIVE ? lps_written_cost(writer->job, value) : value,
                        lps_written_column(writer->job, term->first));
        lps_print(writer->output, term->first == term->second ? "^2" : " * %s", second.start);
        writer->width += second.length;
    }
    lps_put(writer->output, row == LPS_OBJECTIVE ? " ] / 2" : " ]");
}
