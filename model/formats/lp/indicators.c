#include "indicators.h"

#include "model/extensions/indicators.h"

bool lps_at_arrow(const lps_lp_reader *reader)
{
    if (lps_is_word(TOKEN->text, "->")) return true;

    /* The other two come as the comparison < and a token that is joined to it. */
    return !TOKEN->starts_line && lps_is_word(TOKEN->text, "<") && NEXT->is_joined &&
           lps_starts_with(NEXT->text, "-");
}

/* Whether the relation is "b = 0" or "b = 1". */
static bool is_condition(const lps_expression *left, lps_lp_row sides)
{
    bool is_one_variable =
        left->count == 1 && left->term[0].value == 1 && left->constant == 0 && !left->is_extended;
    return is_one_variable && sides.lower == sides.upper && (sides.lower == 0 || sides.lower == 1);
}

lpscale_status lps_read_lp_indicator(lps_lp_reader *reader, lps_lp_row condition)
{
    const lps_expression *left = &reader->expression;
    if (TOKEN->kind == LPS_TOKEN_COMPARISON)
        return LPS_REFUSE(reader->input, "indicators with <-> or <- are not supported");
    LPS_TRY(lps_need_consent(reader->input, reader->options, LPSCALE_INDICATORS));
    if (!is_condition(left, condition))
        return lps_unexpected(reader, ""); /* which has a message of its own for an arrow */
    if (reader->section != LPS_CONSTRAINTS)
        return LPS_REFUSE(reader->input, "an indicator cannot switch a lazy constraint or a cut");
    lpscale_indicator indicator = {
        .row = reader->row_count, .column = left->term[0].column, .value = (int)condition.lower};
    LPS_TRY(lps_add_indicator(reader->builder, indicator, TOKEN->line));
    return lps_advance(&reader->lexer);
}

void lps_write_lp_indicator(const lps_lp_writer *writer, int64_t row)
{
    const lpscale_indicator *indicator = lps_indicator_of(writer->model, row);
    if (indicator)
        lps_print(writer->output, " %s = %d ->",
                  lps_written_column(writer->job, indicator->column).start,
                  (int64_t)indicator->value);
}
