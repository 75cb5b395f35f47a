/* The small steps of the LP reader, and telling keywords from variables of the same name. */
#include "reader.h"

#include "model/solver_limits.h"

lps_keyword lps_current_keyword(const lps_lp_reader *reader, int *words)
{
    if (TOKEN->kind != LPS_TOKEN_NAME) return LPS_NO_KEYWORD;
    lps_span second = NEXT->starts_line ? lps_span_of("") : NEXT->text;
    return lps_keyword_of(TOKEN->text, second, words);
}

bool lps_starts_with_capital(lps_span word)
{
    return lps_lower(word.start[0]) != word.start[0];
}

static bool is_list(lps_keyword section)
{
    return section >= LPS_GENERALS && section <= LPS_PARTIAL_INTEGERS;
}

/* In a list of columns, only the looks tell a header from a column of the same name. A header is
 * not indented, and is spelt like the header before. A known column needs both of these signs to
 * count as a header. Another word needs one, unless it starts a keyword of two words. */
static bool is_header_in_list(const lps_lp_reader *reader, int words)
{
    bool is_spelt_alike = lps_starts_with_capital(TOKEN->text) == reader->has_capital_headers;
    if (lps_at_known_column(reader)) return !TOKEN->is_indented && is_spelt_alike;
    return !TOKEN->is_indented || is_spelt_alike || words == 2;
}

/* LP format reserves no words, so the next token must tell a keyword from a name. */
bool lps_at_section(const lps_lp_reader *reader)
{
    int words = 0;
    if (lps_current_keyword(reader, &words) == LPS_NO_KEYWORD) return false;
    if (NEXT->kind == LPS_TOKEN_END) return true;
    if (NEXT->kind == LPS_TOKEN_COLON) return false; /* a label, as in "end: x >= 1" */
    if (is_list(reader->section)) return is_header_in_list(reader, words);
    if (words == 2) return true;

    /* A keyword that ends its line is a header, unless it is indented and a comparison follows. */
    if (NEXT->starts_line) return NEXT->kind != LPS_TOKEN_COMPARISON || !TOKEN->is_indented;

    /* More follows on its line. "end <= 1" and "end free" bound a variable. */
    if (reader->section == LPS_BOUNDS)
        return NEXT->kind == LPS_TOKEN_NAME && !lps_is_word(NEXT->text, "free");
    if (NEXT->kind == LPS_TOKEN_COMPARISON) return false;

    /* "st - x >= 1" may be a header with its first row, or a row in the variable st. */
    if (NEXT->kind == LPS_TOKEN_SIGN)
        return !TOKEN->is_indented && !lps_at_known_column(reader) &&
               reader->section != LPS_CONSTRAINTS;
    return true;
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
    bool at_double_colon = token->kind == LPS_TOKEN_COLON && NEXT->kind == LPS_TOKEN_COLON;
    bool at_set_type = reader->section == LPS_CONSTRAINTS && lps_set_type_of(token->text) != 0;
    if (at_double_colon || at_set_type)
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
    uint32_t hash = TOKEN->hash ? TOKEN->hash : lps_hash_name(name);
    *column = lps_find_hashed_column(reader->builder, name, hash);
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
    *sign = 1;
    while (TOKEN->kind == LPS_TOKEN_SIGN) {
        *sign *= TOKEN->value;
        ADVANCE();
    }
    return LPSCALE_OK;
}

lpscale_status lps_take_limit(lps_lp_reader *reader, double *value)
{
    double sign;
    LPS_TRY(lps_take_signs(reader, &sign));
    if (TOKEN->kind != LPS_TOKEN_NUMBER && !lps_is_infinity(TOKEN->text))
        return lps_unexpected(reader, "a number");
    double magnitude = TOKEN->kind == LPS_TOKEN_NUMBER ? lps_limit(TOKEN->value) : INFINITY;
    *value = 0 + sign * magnitude; /* adding 0 turns -0 into 0 */
    return lps_advance(&reader->lexer);
}

lpscale_status lps_take_comparison(lps_lp_reader *reader, lps_lp_comparison *comparison)
{
    if (TOKEN->kind != LPS_TOKEN_COMPARISON) return lps_unexpected(reader, "+, -, <=, >= or =");
    *comparison = (lps_lp_comparison)TOKEN->value;
    return lps_advance(&reader->lexer);
}

lpscale_status lps_read_right_side(lps_lp_reader *reader, lps_lp_comparison comparison,
                                   double *lower, double *upper)
{
    double value = 0;
    LPS_TRY(lps_take_limit(reader, &value));
    lps_set_sides(comparison, value, lower, upper);
    return LPSCALE_OK;
}

bool lps_at_label(const lps_lp_reader *reader)
{
    return TOKEN->kind == LPS_TOKEN_NAME && NEXT->kind == LPS_TOKEN_COLON;
}
