/* Reading LP format: the dialect, and the sections.
 *
 *     Maximize
 *      profit: 3 x + 2 y
 *     Subject To
 *      land: x + y <= 4
 *     Bounds
 *      x <= 3
 *     End
 *
 * lps_read_lp guesses the dialect from the opening comments, and tries another if that one fails.
 * lexer.c cuts the text into tokens. read_sections here opens a section at each header, and passes
 * each statement to the file for that section: statements.c, bounds.c or sets.c. The steps that
 * those share are in reader.c. Writing starts in writer.c. */
#include "bounds.h"
#include "sets.h"
#include "statements.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define TERM_OR_SECTION "+, - or a section such as 'Subject To'"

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
    default: return lps_unexpected(reader, TERM_OR_SECTION);
    }
}

static bool is_objective(lps_keyword section)
{
    return section == LPS_MINIMIZE || section == LPS_MAXIMIZE;
}

/* Reads a header, and after Minimize or Maximize the objective too. */
static lpscale_status open_section(lps_lp_reader *reader)
{
    int words = 0;
    lps_keyword keyword = lps_current_keyword(reader, &words);
    bool is_first = reader->section == LPS_NO_KEYWORD;
    if (keyword == LPS_NO_KEYWORD && is_first)
        return lps_unexpected(reader, "'Minimize' or 'Maximize'");
    if (keyword == LPS_NO_KEYWORD) return lps_unexpected(reader, TERM_OR_SECTION);
    if (is_objective(keyword) && !is_first)
        return LPS_REFUSE(reader->input, "a second objective is not supported");

    reader->section = keyword;
    reader->lexer.splits_at_colons = keyword == LPS_SOS;
    reader->has_capital_headers = lps_starts_with_capital(TOKEN->text);
    if (keyword == LPS_END) return LPSCALE_OK; /* what follows need not be valid */
    for (int k = 0; k < words; k++) ADVANCE();
    if (keyword == LPS_MAXIMIZE) reader->model->maximize = true;
    if (is_objective(keyword)) return lps_read_objective(reader);
    return LPSCALE_OK;
}

/* Without a label, the third row is called R3, or R3_1, R3_2 and so on if that name is taken. */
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
    while (reader->section != LPS_END && TOKEN->kind != LPS_TOKEN_END) {
        /* Only a header can open the file, or follow the objective. */
        bool needs_header = reader->section == LPS_NO_KEYWORD || is_objective(reader->section);
        if (needs_header || lps_at_section(reader))
            LPS_TRY(open_section(reader));
        else
            LPS_TRY(read_statement(reader));
    }
    if (reader->section != LPS_END)
        LPS_TRY(lps_missing_end(reader->input, options, "End"));
    else if (NEXT->kind != LPS_TOKEN_END)
        lps_note_at(reader->input, NEXT->line, "the text after End is ignored");

    /* The rest needs the whole file. */
    for (int64_t i = 0; i < reader->row_count; i++) LPS_TRY(add_row(reader, i));
    LPS_TRY(lps_end_read_set(reader->input, reader->builder, &reader->set_line));
    lps_finish_lp_bounds(reader);
    lps_note_ambiguities(&reader->lexer);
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

/* PuLP opens with a comment of three words, the second of which is the model's name. Those of GLPK
 * and Pyomo have the same marks at their ends, but more words. */
static bool is_comment_of_pulp(lps_span line)
{
    enum { WORDS = 3 };
    lps_span words[WORDS];
    return lps_starts_with(line, "\\*") && lps_ends_with(line, "*\\") &&
           lps_split(line, words, WORDS) == WORDS;
}

/* Gurobi and PuLP are known by their opening comments. */
static lps_dialect find_dialect(lps_input *input)
{
    for (lps_span line; lps_next_full_line(input, &line);) {
        if (line.start[0] != '\\') break;
        if (lps_starts_with_words(line, "\\ LP format - for model browsing")) return LPS_BY_GUROBI;
        if (input->line == 1 && is_comment_of_pulp(line)) return LPS_BY_WORDS;
    }
    return LPS_BY_OPERATORS;
}

lpscale_status lps_read_lp(lps_input *input, const lpscale_file_options *options,
                           lps_builder *builder)
{
    lps_dialect dialect = find_dialect(input);
    lps_dialect fallback = dialect == LPS_BY_OPERATORS ? LPS_BY_WORDS : LPS_BY_OPERATORS;
    LPS_TRY(lps_rewind(input));
    return lps_read_either(input, options, builder, read_dialect, dialect, fallback);
}
