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
    const lpscale_set *open_set = &parts->sets[parts->set_count - 1];
    double weight = (double)open_set->count + 1;
    return lps_here(reader->input, lps_add_member(reader->builder, column, weight));
}

/* "TYPE [SOS] [NAME] [PRIORITY]". A priority only guides branching, and is dropped. */
static lpscale_status read_opening(lps_mps_reader *reader, const lps_record *record)
{
    if (record->count > 4) return lps_wrong_field_count(reader, record, "TYPE [NAME] [PRIORITY]");
    bool has_word_sos =
        record->count == 4 || (record->count == 3 && !lps_is_number(record->field[2]));
    int name_field = has_word_sos ? 2 : 1;
    lps_span name = name_field < record->count ? record->field[name_field] : lps_span_of("");
    return start_set(reader, lps_set_type_of(record->field[0]), name);
}

/* "[SET] COLUMN [WEIGHT]", or "COLUMN:WEIGHT". */
static lpscale_status read_member(lps_mps_reader *reader, const lps_record *record)
{
    if (!reader->set_line)
        return LPS_BAD(reader->input, "a set must open with S1 or S2 before its members");
    if (record->count > 3) return lps_wrong_field_count(reader, record, "COLUMN [WEIGHT]");

    bool has_set = record->count == 3 || (record->count == 2 && !lps_is_number(record->field[1]));
    int column_field = has_set ? 1 : 0;
    lps_span name = record->field[column_field];
    lps_span weight = {NULL, 0}; /* stays so if there is none */
    if (column_field + 1 < record->count) {
        weight = record->field[column_field + 1];
    } else if (lps_find_column(reader->builder, name) == LPS_NOT_FOUND) {
        weight = name;
        name = lps_cut(&weight, ':');
    }

    lpscale_member member;
    LPS_TRY(lps_find_declared_column(reader, name, &member.column));
    if (!weight.start) return lps_add_numbered_member(reader, member.column);
    LPS_TRY(lps_read_finite(reader->input, weight, &member.weight));
    return lps_here(reader->input, lps_add_member(reader->builder, member.column, member.weight));
}

/* A first word such as S1 opens a set. But it starts a member's record if it stands further in
 * than a type does, and the record names a column. */
static bool opens_set(const lps_mps_reader *reader, lps_span line, const lps_record *record)
{
    enum { LAST_PLACE_OF_TYPE = 2 };
    lps_span word = record->field[0];
    if (!lps_set_type_of(word)) return false;
    if (word.start - line.start <= LAST_PLACE_OF_TYPE) return true;
    bool names_column =
        lps_find_column(reader->builder, word) != LPS_NOT_FOUND ||
        (record->count == 3 && lps_find_column(reader->builder, record->field[1]) != LPS_NOT_FOUND);
    return !names_column;
}

lpscale_status lps_read_mps_set_line(lps_mps_reader *reader, lps_span line)
{
    lps_record record;
    lps_split_free(line, &record);
    if (record.count == 0) return LPSCALE_OK;
    if (opens_set(reader, line, &record)) return read_opening(reader, &record);

    /* Only a member's record follows the file's layout. */
    LPS_TRY(lps_split_record(reader, line, false, &record));
    lps_cut_comment(reader, &record, 2, 1);
    if (record.count == 0) return LPSCALE_OK;
    return read_member(reader, &record);
}

lpscale_status lps_read_set_marker(lps_mps_reader *reader, const lps_record *record, int field,
                                   lps_span word)
{
    reader->column = -1; /* so that the next record enters its column anew */
    if (lps_is_word(word, "'SOSEND'"))
        return lps_end_read_set(reader->input, reader->builder, &reader->set_line);

    int type = lps_set_type_of(record->field[0]);
    bool has_type = field == 2 && record->field[1].length;
    if (!lps_is_word(word, "'SOSORG'") || (has_type && !type))
        return LPS_BAD(reader->input, "expected \"[S1|S2] NAME 'MARKER' 'SOSORG'\" or 'SOSEND'");
    if (!type) type = 1;
    lps_span name = has_type ? record->field[1] : record->field[0];
    return start_set(reader, type, name);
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

        /* The empty field pads the line, or SCIP 8 takes it for one name in fixed layout. */
        for (int64_t k = 0; k < set->count; k++)
            lps_put_record(writer, LPS_NO_TYPE,
                           lps_written_column(writer->job, set->members[k].column), lps_span_of(""),
                           set->members[k].weight);
    }
    return LPSCALE_OK;
}
