/* The small steps of the LP reader, and telling keywords from variables of the same name. */
#include "reader.h"

#include "model/solver_limits.h"

lps_keyword lps_current_keyword(const lps_lp_reader *reader, int *words)
{
    const lps_token *token = &reader->lexer.token, *next = &reader->lexer.next;
    if (token->kind != LPS_TOKEN_NAME) return LPS_NO_KEYWORD;
    return lps_keyword_of(token->text, next->starts_line ? lps_span_of("") : next->text, words);
}

bool lps_is_capital(lps_span word)
{
    return lps_lower(word.start[0]) != word.start[0];
}

static bool is_list(lps_keyword section)
{
    return section >= LPS_GENERALS && section <= LPS_PARTIAL_INTEGERS;
}

bool lps_at_section(const lps_lp_reader *reader)
{
    const lps_token *token = &reader->lexer.token, *next = &reader->lexer.next;
    int words = 0;
    if (lps_current_keyword(reader, &words) == LPS_NO_KEYWORD) return false;
    if (next->kind == LPS_TOKEN_END) return true;
    if (next->kind == LPS_TOKEN_COLON) return false;
    bool is_declared = lps_find_column(reader->builder, token->text) != LPS_NOT_FOUND;
    /* In a list only the looks tell: a header is not indented, and is spelt like the others. */
    bool is_spelt_alike = lps_is_capital(token->text) == reader->has_capital_headers;
    if (is_list(reader->section))
        return is_declared ? !token->is_indented && is_spelt_alike
                           : !token->is_indented || is_spelt_alike || words == 2;
    if (words == 2 || next->starts_line)
        return words == 2 || next->kind != LPS_TOKEN_COMPARISON || !token->is_indented;
    if (reader->section == LPS_BOUNDS)
        return next->kind == LPS_TOKEN_NAME && !lps_is_word(next->text, "free");
    return next->kind != LPS_TOKEN_COMPARISON &&
           (next->kind != LPS_TOKEN_SIGN ||
            (!token->is_indented && !is_declared && reader->section != LPS_CONSTRAINTS));
}

lpscale_status lps_unexpected(lps_lp_reader *reader, const char *expected)
{
    const lps_token *token = &reader->lexer.token;
    if (token->kind == LPS_TOKEN_END)
        return LPS_BAD(reader->input, "expected %s, but the file ends; it seems to be cut off",
                       expected);
    if (lps_is_word(token->text, "->"))
        return LPS_REFUSE(
            reader->input,
            "only a row can follow an indicator, which must be 'BINARY = 0' or 'BINARY = 1'");
    if (token->kind == LPS_TOKEN_OTHER)
        return LPS_REFUSE(reader->input, "quadratic terms are supported only as in '+ [ 2 x^2 + x "
                                         "* y ]', in the objective or a row");
    if ((token->kind == LPS_TOKEN_COLON && reader->lexer.next.kind == LPS_TOKEN_COLON) ||
        (reader->section == LPS_CONSTRAINTS && lps_set_type_of(token->text)))
        return LPS_REFUSE(
            reader->input,
            "special ordered sets are supported only in a section SOS, as 'NAME: S1:: x:1 y:2'");
    return LPS_BAD(reader->input, "expected %s, but found '%.*s'", expected, LPS_SHOW(token->text));
}

lpscale_status lps_take_column(lps_lp_reader *reader, int64_t *column)
{
    lps_span name = reader->lexer.token.text;
    if (!lps_at_name(reader)) return lps_unexpected(reader, "a variable");
    if (TOKEN->kind == LPS_TOKEN_NUMBER)
        lps_note(reader->input, "the number %.*s is read as a variable's name, as Gurobi does",
                 LPS_SHOW(name));
    *column = lps_find_hashed_column(reader->builder, name,
                                     TOKEN->hash ? TOKEN->hash : lps_hash_name(name));
    if (*column == LPS_NOT_FOUND) {
        if (reader->section >= LPS_BOUNDS)
            lps_note(reader->input,
                     "the variable '%.*s' is in no row and has no cost; is it a typing error?",
                     LPS_SHOW(name));
        *column = reader->model->columns;
        LPS_TRY(lps_here(reader->input, lps_add_column(reader->builder, name)));
    }
    return lps_advance(&reader->lexer);
}

lpscale_status lps_take_signs(lps_lp_reader *reader, double *sign)
{
    for (*sign = 1; TOKEN->kind == LPS_TOKEN_SIGN;) {
        *sign *= TOKEN->value;
        ADVANCE();
    }
    return LPSCALE_OK;
}

lpscale_status lps_take_limit(lps_lp_reader *reader, double *value)
{
    LPS_TRY(lps_take_signs(reader, value));
    if (TOKEN->kind != LPS_TOKEN_NUMBER && !lps_is_infinity(TOKEN->text))
        return lps_unexpected(reader, "a number");
    *value = 0 + *value * (TOKEN->kind == LPS_TOKEN_NUMBER ? lps_limit(TOKEN->value) : INFINITY);
    return lps_advance(&reader->lexer);
}

lpscale_status lps_take_comparison(lps_lp_reader *reader, double *comparison)
{
    if (TOKEN->kind != LPS_TOKEN_COMPARISON) return lps_unexpected(reader, "+, -, <=, >= or =");
    *comparison = TOKEN->value;
    return lps_advance(&reader->lexer);
}

lpscale_status lps_read_right_side(lps_lp_reader *reader, double comparison, double *lower,
                                   double *upper)
{
    double value = 0;
    LPS_TRY(lps_take_limit(reader, &value));
    lps_compare(comparison, value, lower, upper);
    return LPSCALE_OK;
}

bool lps_at_label(const lps_lp_reader *reader)
{
    return TOKEN->kind == LPS_TOKEN_NAME && NEXT->kind == LPS_TOKEN_COLON;
}
