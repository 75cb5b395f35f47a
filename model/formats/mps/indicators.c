#include "indicators.h"

#include "model/extensions/indicators.h"

lpscale_status lps_read_mps_indicator(lps_mps_reader *reader, lps_record *record)
{
    lps_input *input = reader->input;
    lps_cut_comment(reader, record, 4, LPS_ONLY_THERE);
    if (record->count != 4) return lps_wrong_field_count(reader, record, "IF ROW COLUMN VALUE");
    if (!lps_is_word(record->field[0], "IF"))
        return LPS_REFUSE(input, "indicators of the kind '%.*s' are not supported, only IF",
                          LPS_SHOW(record->field[0]));

    lpscale_indicator indicator = {.row = lps_find_mps_row(reader, record->field[1])};
    if (indicator.row < 0)
        return LPS_BAD(input, "'%.*s' is not declared in ROWS as an L, G or E row",
                       LPS_SHOW(record->field[1]));
    if (reader->rows[indicator.row].is_lazy)
        return LPS_BAD(input, "an indicator cannot switch a lazy constraint");
    LPS_TRY(lps_find_declared_column(reader, record->field[2], &indicator.column));

    double value;
    LPS_TRY(lps_read_finite(input, record->field[3], &value));
    if (value != 0 && value != 1) return LPS_BAD(input, "an indicator's value must be 0 or 1");
    indicator.value = (int)value;
    return lps_add_indicator(reader->builder, indicator, input->line);
}

static void write_indicators(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lps_mps_writer writer = lps_mps_writer_to(output, shared);
    for (int64_t k = begin; k < end; k++) {
        const lpscale_indicator *indicator = &writer.model->parts.indicators[k];
        const char *twin = lps_alias(writer.job->spelling.twins, indicator->row);
        lps_span column = lps_written_column(writer.job, indicator->column);
        if (!lps_is_free_row(writer.model, indicator->row))
            lps_put_record(&writer, "IF", lps_written_row(writer.job, indicator->row), column,
                           indicator->value);
        if (twin) lps_put_record(&writer, "IF", lps_span_of(twin), column, indicator->value);
    }
}

void lps_write_mps_indicators(lps_mps_writer *writer)
{
    lps_put_section(writer->output, "INDICATORS\n", writer->model->parts.indicator_count,
                    write_indicators, writer);
}
