/* Reading LP format: the sections, and telling their keywords from variables of the same name. */
#include "reader.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static lps_keyword current_keyword(const lps_lp_reader *reader, int *words)
{
    const lps_token *token = &reader->lexer.token, *next = &reader->lexer.next;
    if (token->kind != LPS_TOKEN_NAME) return LPS_NO_KEYWORD;
    return lps_keyword_of(token->text, next->starts_line ? lps_span_of("") : next->text, words);
}

static bool is_capital(lps_span word)
{
    return lps_lower(word.start[0]) != word.start[0];
}

static bool is_list(lps_keyword section)
{
    return section == LPS_GENERALS || section == LPS_BINARIES || section == LPS_SEMIS;
}

bool lps_at_section(const lps_lp_reader *reader)
{
    const lps_token *token = &reader->lexer.token, *next = &reader->lexer.next;
    int words = 0;
    if (current_keyword(reader, &words) == LPS_NO_KEYWORD) return false;
    if (next->kind == LPS_TOKEN_END) return true;
    if (next->kind == LPS_TOKEN_COLON) return false;
    bool is_declared = lps_find_column(reader->builder, token->text) != LPS_NOT_FOUND;
    /* In a list only the looks tell: a header is not indented, and is spelt like the others. */
    bool is_spelt_alike = is_capital(token->text) == reader->has_capital_headers;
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
        return LPS_REFUSE(reader->input, "indicator constraints are not supported");
    if (token->kind == LPS_TOKEN_OTHER)
        return LPS_REFUSE(reader->input, "quadratic terms are not supported");
    if (token->kind == LPS_TOKEN_COLON && reader->lexer.next.kind == LPS_TOKEN_COLON)
        return LPS_REFUSE(reader->input, "special ordered sets (SOS) are not supported");
    return LPS_BAD(reader->input, "expected %s, but found '%.*s'", expected, LPS_SHOW(token->text));
}

lpscale_status lps_take_column(lps_lp_reader *reader, int64_t *column)
{
    lps_span name = reader->lexer.token.text;
    if (reader->lexer.token.kind != LPS_TOKEN_NAME) return lps_unexpected(reader, "a variable");
    *column = lps_find_column(reader->builder, name);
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

static lpscale_status read_listed(lps_lp_reader *reader, int kind)
{
    int64_t column = 0;
    LPS_TRY(lps_take_column(reader, &column));
    reader->model->kinds[column] |= (uint8_t)kind;
    return LPSCALE_OK;
}

static lpscale_status read_statement(lps_lp_reader *reader)
{
    switch (reader->section) {
    case LPS_CONSTRAINTS:
    case LPS_LAZY_CONSTRAINTS:
    case LPS_USER_CUTS: return lps_read_constraint(reader);
    case LPS_BOUNDS: return lps_read_lp_bound(reader);
    case LPS_GENERALS: return read_listed(reader, LPSCALE_INTEGER);
    case LPS_BINARIES: return read_listed(reader, LPSCALE_INTEGER | LPS_BINARY);
    case LPS_SEMIS: return read_listed(reader, LPSCALE_SEMICONTINUOUS);
    case LPS_SOS: return LPS_REFUSE(reader->input, "special ordered sets (SOS) are not supported");
    case LPS_GENERAL_CONSTRAINTS:
        return LPS_REFUSE(reader->input, "general constraints are not supported");
    case LPS_PIECEWISE:
        return LPS_REFUSE(reader->input, "piecewise-linear functions are not supported");
    default: return lps_unexpected(reader, "+, - or a section such as 'Subject To'");
    }
}

static bool is_objective(lps_keyword section)
{
    return section == LPS_MINIMIZE || section == LPS_MAXIMIZE;
}

static lpscale_status open_section(lps_lp_reader *reader)
{
    int words = 0;
    lps_keyword keyword = current_keyword(reader, &words);
    if (keyword == LPS_NO_KEYWORD)
        return reader->section ? read_statement(reader)
                               : lps_unexpected(reader, "'Minimize' or 'Maximize'");
    if (is_objective(keyword) && reader->section)
        return LPS_REFUSE(reader->input, "a second objective is not supported");
    reader->section = keyword;
    reader->has_capital_headers = is_capital(reader->lexer.token.text);
    while (keyword != LPS_END && words-- > 0) LPS_TRY(lps_advance(&reader->lexer));
    reader->model->maximize |= keyword == LPS_MAXIMIZE;
    return is_objective(keyword) ? lps_read_objective(reader) : LPSCALE_OK;
}

static lpscale_status add_row(lps_lp_reader *reader, int64_t i)
{
    lps_lp_row row = reader->rows[i];
    if (row.label)
        return lps_add_row(reader->builder, lps_stored_span(row.label), row.lower, row.upper);
    char name[2 * LPS_NUMBER_SIZE];
    snprintf(name, sizeof name, "R%" PRId64, i + 1);
    for (int k = 1; lps_dictionary_find(&reader->labels, lps_span_of(name)) != LPS_NOT_FOUND; k++)
        snprintf(name, sizeof name, "R%" PRId64 "_%d", i + 1, k);
    return lps_add_row(reader->builder, lps_span_of(name), row.lower, row.upper);
}

static lpscale_status finish(lps_lp_reader *reader)
{
    lpscale_model *model = reader->model;
    for (int64_t i = 0; i < reader->row_count; i++) LPS_TRY(add_row(reader, i));
    for (int64_t j = 0; j < model->columns; j++) {
        if (!(model->kinds[j] & LPS_BINARY)) continue;
        model->kinds[j] -= LPS_BINARY;
        model->column_lower[j] = fmax(model->column_lower[j], 0);
        model->column_upper[j] = fmin(model->column_upper[j], 1);
    }
    return LPSCALE_OK;
}

static lpscale_status read_sections(lps_lp_reader *reader, const lpscale_file_options *options)
{
    LPS_TRY(lps_start_lexer(&reader->lexer, reader->input, &reader->model->name));
    while (reader->section != LPS_END && reader->lexer.token.kind != LPS_TOKEN_END) {
        bool must_open = !reader->section || is_objective(reader->section);
        LPS_TRY(must_open || lps_at_section(reader) ? open_section(reader)
                                                    : read_statement(reader));
    }
    if (reader->section != LPS_END)
        LPS_TRY(lps_missing_end(reader->input, options, "End"));
    else if (reader->lexer.next.kind != LPS_TOKEN_END)
        lps_note_at(reader->input, reader->lexer.next.line, "the text after End is ignored");
    return finish(reader);
}

lpscale_status lps_read_lp(lps_input *input, const lpscale_file_options *options,
                           lps_builder *builder)
{
    lps_lp_reader reader = {.input = input, .builder = builder, .model = builder->model};
    lpscale_status status = read_sections(&reader, options);
    lps_stop_lexer(&reader.lexer);
    lps_dictionary_free(&reader.labels);
    free(reader.expression.term);
    free(reader.previous.term);
    free(reader.rows);
    return status;
}
