#include "sets.h"

#include "model/extensions/sets.h"

#include <stdlib.h>

static lpscale_status take_colon(lps_lp_reader *reader)
{
    if (TOKEN->kind == LPS_TOKEN_COLON) return lps_advance(&reader->lexer);
    return LPS_BAD(reader->input, "expected a colon, as in 'NAME: S1:: x:1 y:2', but found '%.*s'",
                   LPS_SHOW(TOKEN->text));
}

/* Also goes past the current token. */
static lpscale_status start_set(lps_lp_reader *reader, lps_span type_word, lps_span name)
{
    int type = lps_set_type_of(type_word);
    if (!type)
        return LPS_BAD(reader->input, "a set's type is S1 or S2, not '%.*s'", LPS_SHOW(type_word));
    LPS_TRY(lps_start_read_set(reader->input, reader->options, reader->builder, type, name,
                               &reader->set_line));
    return lps_advance(&reader->lexer);
}

static lpscale_status read_member(lps_lp_reader *reader, lps_span name)
{
    int64_t column = lps_find_column(reader->builder, name);
    double sign;
    if (!reader->set_line)
        return LPS_BAD(reader->input, "a set must open with 'S1::' or 'S2::' before its members");
    if (column == LPS_NOT_FOUND)
        return LPS_BAD(reader->input, "the member '%.*s' is no variable of the model",
                       LPS_SHOW(name));
    LPS_TRY(lps_take_signs(reader, &sign));
    if (TOKEN->kind != LPS_TOKEN_NUMBER || isinf(TOKEN->value))
        return lps_unexpected(reader, "a finite weight");
    double weight = 0 + sign * TOKEN->value; /* adding 0 turns -0 into 0 */
    LPS_TRY(lps_here(reader->input, lps_add_member(reader->builder, column, weight)));
    return lps_advance(&reader->lexer);
}

/* `word` is the current token's text. Only what follows its colon tells what it is. */
static lpscale_status read_item(lps_lp_reader *reader, lps_span word)
{
    ADVANCE();
    LPS_TRY(take_colon(reader));

    /* A type, as in "S1::". */
    if (TOKEN->kind == LPS_TOKEN_COLON) return start_set(reader, word, lps_span_of(""));

    /* A member, as in "x:1". */
    if (!lps_at_label(reader)) return read_member(reader, word);

    /* A set's name, as in "curve: S1::". */
    LPS_TRY(start_set(reader, TOKEN->text, word));
    LPS_TRY(take_colon(reader));
    return take_colon(reader);
}

lpscale_status lps_read_lp_set_item(lps_lp_reader *reader)
{
    char *word = NULL; /* a copy, since the token's text does not outlast the token */
    LPS_TRY(lps_need_consent(reader->input, reader->options, LPSCALE_SETS));
    if (!lps_set_text(&word, TOKEN->text)) return LPS_NO_MEMORY(reader->input->context);
    lpscale_status status = read_item(reader, lps_span_of(word));
    free(word);
    return status;
}

lpscale_status lps_write_lp_sets(const lps_lp_writer *writer, const lps_name_rules *rules)
{
    enum { MEMBERS_TO_A_LINE = 3 };
    const lps_parts *parts = &writer->model->parts;
    if (parts->set_count) lps_put(writer->output, "SOS\n");
    for (int64_t n = 0; n < parts->set_count; n++) {
        const lpscale_set *set = &parts->sets[n];
        const char *name = lps_invent_name(writer->job, rules, lps_span_of(set->name), "");
        if (!name) return LPS_NO_MEMORY(writer->job->context);
        lps_print(writer->output, " %s: S%d::", name, (int64_t)set->type);
        for (int64_t k = 0; k < set->count; k++) {
            lps_span column = lps_written_column(writer->job, set->members[k].column);
            if (k > 0 && k % MEMBERS_TO_A_LINE == 0) lps_put(writer->output, "\n ");
            lps_print(writer->output, " %s:%g", column.start, set->members[k].weight);
        }
        lps_put(writer->output, "\n");
    }
    return LPSCALE_OK;
}
