#include "quadratic.h"

#include "model/extensions/quadratic.h"

static bool is_symbol(const lps_token *token, const char *symbol)
{
    return token->kind == LPS_TOKEN_OTHER && lps_is_word(token->text, symbol);
}

static bool at_coefficient(const lps_lp_reader *reader)
{
    if (TOKEN->kind != LPS_TOKEN_NUMBER) return false;
    if (!lps_at_name(reader)) return true;

    /* This number could be a name. It is one in "3^2", and in "3 * x" if there is a column 3. */
    if (is_symbol(NEXT, "^")) return false;
    return !(is_symbol(NEXT, "*") && lps_at_known_column(reader));
}

/* What follows the first variable of a term: "^2" or "* y". */
static lpscale_status read_second_factor(lps_lp_reader *reader, lpscale_term *term)
{
    if (is_symbol(TOKEN, "^")) {
        ADVANCE();
        if (TOKEN->kind != LPS_TOKEN_NUMBER || TOKEN->value != 2)
            return LPS_REFUSE(reader->input, "the power '%.*s' is not supported, only 2",
                              LPS_SHOW(TOKEN->text));
        term->second = term->first;
        return lps_advance(&reader->lexer);
    }
    if (is_symbol(TOKEN, "*"))
        ADVANCE();
    else if (TOKEN->kind != LPS_TOKEN_NAME) /* SCIP may leave the star out */
        return LPS_BAD(reader->input,
                       "a term in brackets must be a square or a product, as in x^2 and x * y");
    return lps_take_column(reader, &term->second);
}

/* The term becomes the entry of Q for which x'Qx is the product. */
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
    LPS_TRY(read_second_factor(reader, term));

    /* Off the diagonal, c x y = (Q_xy + Q_yx) x y, and so each of the two is c / 2. */
    if (term->first != term->second) term->value /= 2;
    return LPSCALE_OK;
}

/* "/ 2" or "/2", if either follows. The slash is no operator, since names may hold one, so it comes
 * as a name or as the start of one. */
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
    bool is_objective = reader->section < LPS_CONSTRAINTS;
    int extension = is_objective ? LPSCALE_QUADRATIC_OBJECTIVE : LPSCALE_QUADRATIC_ROWS;
    LPS_TRY(lps_need_consent(reader->input, reader->options, extension));

    int64_t first = parts->term_count;
    int64_t line = TOKEN->line;
    ADVANCE();
    while (!is_symbol(TOKEN, "]")) {
        lpscale_term term = {.row = is_objective ? LPS_OBJECTIVE : reader->row_count};
        if (parts->term_count > first && TOKEN->kind != LPS_TOKEN_SIGN)
            return lps_unexpected(reader, "+, - or ]");
        LPS_TRY(read_product(reader, &term));
        LPS_TRY(lps_add_quadratic_term(reader->builder, term));
    }
    ADVANCE();

    bool is_halved;
    LPS_TRY(read_divisor(reader, &is_halved));
    if (is_objective && !is_halved)
        lps_note_at(reader->input, line,
                    "this bracket has no '/ 2', and is taken at face value, as Gurobi "
                    "does; CPLEX halves it");

    /* The model's objective has x'Qx / 2, so its Q is twice the bracket's. */
    double factor = sign;
    if (is_objective) factor *= 2;
    if (is_halved) factor /= 2;
    for (int64_t k = first; k < parts->term_count; k++) parts->terms[k].value *= factor;

    if (reader->section == LPS_USER_CUTS) parts->term_count = first; /* such a row is dropped */
    reader->expression.is_extended = true;
    return LPSCALE_OK;
}

/* The form is "+ [ - 2 x^2 + 3 x * y ]". SCIP refuses a blank after the caret and a minus before
 * the bracket, and Gurobi refuses x*y without blanks. */
void lps_write_bracket(lps_lp_writer *writer, int64_t row)
{
    const lps_parts *parts = &writer->model->parts;
    const lpscale_term *term = lps_first_term(parts, row);
    if (!lps_is_term_of(parts, term, row)) return;
    lps_put(writer->output, "\n + [");
    writer->width = 0;
    for (; lps_is_term_of(parts, term, row); term++) {
        /* Off the diagonal, a term stands for both Q_xy and Q_yx. */
        bool is_square = term->first == term->second;
        double value = is_square ? term->value : 2 * term->value;
        if (row == LPS_OBJECTIVE) value = lps_written_cost(writer->job, value);
        lps_put_lp_term(writer, value, lps_written_column(writer->job, term->first));

        lps_span second = lps_written_column(writer->job, term->second);
        if (is_square)
            lps_put(writer->output, "^2");
        else
            lps_print(writer->output, " * %s", second.start);
        writer->width += second.length;
    }
    lps_put(writer->output, row == LPS_OBJECTIVE ? " ] / 2" : " ]");
}
