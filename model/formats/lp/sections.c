/* Reading LP format: the dialect, and the sections. */
#include "bounds.h"
#include "sets.h"
#include "statements.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static lpscale_status read_statement(lps_lp_reader *reader)
{
    switch (reader->section) {
    case LPS_CONSTRAINTS:
    case LPS_LAZY_CONSTRAINTS:
    case LPS_USER_CUTS: return lps_read_constraint(reader);
    case LPS_BOUNDS: return lps_read_lp_bound(reader);
    case LPS_GENERALS: return lps_read_listed(reader, LPSCALE_INTEGER);
    case LPS_BINARIES: return lps_read_listed(reader, LPSCALE_INTEGER | LPS_BINARY);
    case LPS_SEMIS: return lps_read_listed(reader, LPSCALE_SEMICONTINUOUS);
    case LPS_SEMI_INTEGERS:
        return lps_read_listed(reader, LPSCALE_SEMICONTINUOUS | LPSCALE_INTEGER);
    case LPS_PARTIAL_INTEGERS:
        return LPS_REFUSE(reader->input, "partial integers are not supported");
    case LPS_SOS: return lps_read_lp_set_item(reader);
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
    lps_keyword keyword = lps_current_keyword(reader, &words);
    if (keyword == LPS_NO_KEYWORD)
        return reader->section ? read_statement(reader)
                               : lps_unexpected(reader, "'Minimize' or 'Maximize'");
    if (is_objective(keyword) && reader->section)
        return LPS_REFUSE(reader->input, "a second objective is not supported");
    reader->section = keyword;
    reader->lexer.splits_at_colons = keyword == LPS_SOS;
    reader->has_capital_headers = lps_is_capital(reader->lexer.token.text);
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

static lpscale_status read_sections(lps_lp_reader *reader, const lpscale_file_options *options)
{
    while (reader->section != LPS_END && reader->lexer.token.kind != LPS_TOKEN_END) {
        bool must_open = !reader->section || is_objective(reader->section);
        LPS_TRY(must_open || lps_at_section(reader) ? open_section(reader)
                                                    : read_statement(reader));
    }
    if (reader->section != LPS_END)
        LPS_TRY(lps_missing_end(reader->input, options, "End"));
    else if (reader->lexer.next.kind != LPS_TOKEN_END)
        lps_note_at(reader->input, reader->lexer.next.line, "the text after End is ignored");
    for (int64_t i = 0; i < reader->row_count; i++) LPS_TRY(add_row(reader, i));
    LPS_TRY(lps_end_read_set(reader->input, reader->builder, &reader->set_line));
    lps_finish_lp_bounds(reader);
    lps_note_doubts(&reader->lexer);
    return LPSCALE_OK;
}

static lpscale_status read_dialect(lps_input *input, const lpscale_file_options *options,
                                   lps_builder *builder, int dialect, int64_t *reached)
{
    lps_lp_reader reader = {
        .input = input, .options = options, .builder = builder, .model = builder->model};
    lpscale_status status =
        lps_start_lexer(&reader.lexer, input, (lps_dialect)dialect, &reader.model->name);
    if (status == LPSCALE_OK) status = read_sections(&reader, options);
    lps_blame_blank(input, status);
    *reached = input->line;
    lps_stop_lexer(&reader.lexer);
    lps_dictionary_free(&reader.labels);
    free(reader.expression.term);
    free(reader.previous.term);
    free(reader.rows);
    free(reader.crossed);
    return status;
}

/* Gurobi and PuLP are known by their opening comments. GLPK and Pyomo open much as PuLP does. */
static lps_dialect find_dialect(lps_input *input)
{
    for (lps_span line; lps_next_full_line(input, &line) && line.start[0] == '\\';) {
        if (lps_starts_with_words(line, "\\ LP format - for model browsing")) return LPS_BY_GUROBI;
        if (input->line == 1 && lps_starts_with(line, "\\*") && lps_ends_with(line, "*\\") &&
            lps_split(line, (lps_span[3]){{0}}, 3) == 3)
            return LPS_BY_WORDS;
    }
    return LPS_BY_OPERATORS;
}

lpscale_status lps_read_lp(lps_input *input, const lpscale_file_options *options,
                           lps_builder *builder)
{
    lps_dialect dialect = find_dialect(input);
    LPS_TRY(lps_rewind(input));
    return lps_read_either(input, options, builder, read_dialect, dialect,
                           dialect == LPS_BY_OPERATORS ? LPS_BY_WORDS : LPS_BY_OPERATORS);
}
