#include "sets.h"

#include "model/extensions/sets.h"

static lpscale_status start_set(lps_mps_reader *reader, int type, lps_span name)
{
    return lps_start_read_set(reader->input, reader->options, reader->builder, type, name,
                              &reader->set_line);
}

lpscale_status lps_add_numbered_member(lps_mps_reader *reader, int64_t column)
{
    const lps_parts *parts = &reader->model->parts;
    return lps_here(reader->input,
                    lps_add_member(reader->builder, column,
                                   (double)parts->sets[parts->set_count - 1].count + 1));
}

/* "TYPE [SOS] [NAME] [PRIORITY]". A priority only guides branching, and is dropped. */
static lpscale_status read_opening(lps_mps_reader *reader, const lps_record *record)
{
    if (record->count > 4) return lps_wrong_field_count(reader, record, "TYPE [NAME] [PRIORITY]");
    bool has_spare_word =
        record->count == 4 || (record->count == 3 && !lps_is_number(record->field[2]));
    return start_set(reader, lps_set_type_of(record->field[0]),
                     record->count > 1 ? record->field[1 + has_spare_word] : lps_span_of(""));
}

/* "[SET] COLUMN [WEIGHT]", or "COLUMN:WEIGHT". */
static lpscale_status read_member(lps_mps_reader *reader, const lps_record *record)
{
    if (!reader->set_line)
        return LPS_BAD(reader->input, "a set must open with S1 or S2 before its members");
    if (record->count > 3) return lps_wrong_field_count(reader, record, "COLUMN [WEIGHT]");
    int first = record->count == 3 || (record->count == 2 && !lps_is_number(record->field[1]));
    lps_span name = record->field[first],
             weight = first + 1 < record->count ? record->field[first + 1] : (lps_span){NULL, 0};
    if (!weight.start && lps_find_column(reader->builder, name) == LPS_NOT_FOUND) {
        weight = name;
        name = lps_cut(&weight, ':');
    }
    lpscale_member member;
    LPS_TRY(lps_find_declared_column(reader, name, &member.column));
    if (!weight.start) return lps_add_numbered_member(reader, member.column);
    LPS_TRY(lps_read_finite(reader->input, weight, &member.weight));
    return lps_here(reader->input, lps_add_member(reader->builder, member.column, member.weight));
}

lpscale_status lps_read_mps_set_line(lps_mps_reader *reader, lps_span line)
{
    enum { LAST_PLACE_OF_TYPE = 2 };
    lps_record record;
    lps_split_free(line, &record);
    if (record.count == 0) return LPSCALE_OK;
    lps_span word = record.field[0];
    bool is_indented = word.start - line.start > LAST_PLACE_OF_TYPE;
    bool names_column =
        lps_find_column(reader->builder, word) != LPS_NOT_FOUND ||
        (record.count == 3 && lps_find_column(reader->builder, record.field[1]) != LPS_NOT_FOUND);
    if (lps_set_type_of(word) && !(is_indented && names_column))
        return read_opening(reader, &record);
    LPS_TRY(lps_split_record(reader, line, false, &record));
    lps_cut_comment(reader, &record, 2, 1);
    return record.count ? read_member(reader, &record) : LPSCALE_OK;
}

lpscale_status lps_read_set_marker(lps_mps_reader *reader, const lps_record *record, int field,
                                   lps_span word)
{
    reader->column = -1;
    if (lps_is_word(word, "'SOSEND'"))
        return lps_end_read_set(reader->input, reader->builder, &reader->set_line);
    int type = lps_set_type_of(record->field[0]);
    bool has_type = field == 2 && record->field[1].length;
    if (!lps_is_word(word, "'SOSORG'") || (has_type && !type))
        return LPS_BAD(reader->input, "expected \"[S1|S2] NAME 'MARKER' 'SOSORG'\" or 'SOSEND'");
    return start_set(reader, type ? type : 1, record->field[has_type]);
}

lpscale_status lps_write_mps_sets(lps_mps_writer *writer)
{
    const lps_parts *parts = &writer->model->parts;
    if (parts->set_count) lps_put(writer->output, "SOS\n");
    for (int64_t n = 0; n < parts->set_count; n++) {
        const lpscale_set *set = &parts->sets[n];
        const char *name = lps_invent_name(writer->job, writer->rules, lps_span_of(set->name), "");
        if (!name) return LPS_NO_MEMORY(writer->job->context);
        lps_print(writer->output, " S%d %s\n", (int64_t)set->type, name);
        for (int64_t k = 0; k < set->count; k++)
            /* Padded, or SCIP 8 takes a short line for one name in fixed layout. */
            lps_put_record(writer, "  ", lps_written_column(writer->job, set->members[k].column),
                           lps_span_of(""), set->members[k].weight);
    }
    return LPSCALE_OK;
}
