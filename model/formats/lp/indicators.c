#include "indicators.h"

#include "model/extensions/indicators.h"

bool lps_at_arrow(const lps_lp_reader *reader)
{
    return lps_is_word(TOKEN->text, "->") ||
           (!TOKEN->starts_line && lps_is_word(TOKEN->text, "<") && NEXT->is_joined &&
            lps_starts_with(NEXT->text, "-"));
}

lpscale_status lps_read_lp_indicator(lps_lp_reader *reader, lps_lp_row condition)
{
    const lps_expression *left = &reader->expression;
    if (TOKEN->kind == LPS_TOKEN_COMPARISON)
        return LPS_REFUSE(reader->input, "indicators with <-> or <- are not supported");
    LPS_TRY(lps_need_consent(reader->input, reader->options, LPSCALE_INDICATORS));
    if (left->count != 1 || left->term[0].value != 1 || left->constant != 0 || left->is_extended ||
        condition.lower != condition.upper || (condition.lower != 0 && condition.lower != 1))
        return lps_unexpected(reader, "");
    if (reader->section != LPS_CONSTRAINTS)
        return LPS_REFUSE(reader->input, "an indicator cannot switch a lazy constraint or a cut");
    lpscale_indicator indicator = {reader->row_count, left->term[0].column, (int)condition.lower};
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
