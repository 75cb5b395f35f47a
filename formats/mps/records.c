/* Data lines cut into fields, in free and in fixed layout. */
#include "reader.h"

static const struct {
    size_t start, end;
} fixed_fields[LPS_MPS_FIELDS] = {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}};

static lps_span slice(lps_span line, size_t start, size_t end)
{
    if (end > line.length) end = line.length;
    return start < end ? lps_trim((lps_span){line.start + start, end - start}) : (lps_span){"", 0};
}

static bool opens_comment(const lps_mps_reader *reader, lps_span field)
{
    return field.length && field.start[0] == '$' &&
           lps_find_mps_row(reader, field) == LPS_NOT_FOUND;
}

static lpscale_status split_fixed(lps_mps_reader *reader, lps_span line, bool has_type,
                                  lps_record *record)
{
    enum { FIRST_COMMENT_FIELD = 2, CARD_NUMBER_START = 72 };
    int first = has_type ? 0 : 1;
    size_t gap = 0;
    record->count = 0;
    for (int k = first; k <= LPS_MPS_FIELDS; k++) {
        bool past_last = k == LPS_MPS_FIELDS;
        lps_span stray = slice(line, gap, past_last ? CARD_NUMBER_START : fixed_fields[k].start);
        lps_span field =
            past_last ? stray : slice(line, fixed_fields[k].start, fixed_fields[k].end);
        bool may_comment = k > FIRST_COMMENT_FIELD || (k == FIRST_COMMENT_FIELD && !has_type);
        if (may_comment && opens_comment(reader, stray.length ? stray : field)) break;
        if (stray.length)
            return LPS_BAD(reader->input, "'%.*s' lies outside the fields of fixed MPS",
                           LPS_SHOW(stray));
        if (past_last) break;
        record->field[k - first] = field;
        if (field.length) record->count = k - first + 1;
        gap = fixed_fields[k].end;
    }
    return LPSCALE_OK;
}

lpscale_status lps_split_record(lps_mps_reader *reader, lps_span line, bool has_type,
                                lps_record *record)
{
    if (reader->fixed) return split_fixed(reader, line, has_type, record);
    record->count = 0;
    while (record->count <= LPS_MPS_FIELDS &&
           (record->field[record->count] = lps_next_word(&line)).length)
        record->count++;
    return LPSCALE_OK;
}

void lps_cut_comment(const lps_mps_reader *reader, lps_record *record, int from, int step)
{
    for (int k = from; k < record->count; k += step ? step : LPS_MPS_FIELDS)
        if (opens_comment(reader, record->field[k])) record->count = k;
}

lpscale_status lps_wrong_field_count(lps_mps_reader *reader, const lps_record *record,
                                     const char *form)
{
    lps_input *input = reader->input;
    return LPS_BAD(input, "expected '%s', but this record has %s%d field%s%s", form,
                   record->count > LPS_MPS_FIELDS ? "at least " : "", record->count,
                   record->count == 1 ? "" : "s",
                   input->lacks_newline ? "; the file seems to be cut off" : "");
}

lpscale_status lps_is_first_set(lps_mps_reader *reader, lps_mps_set *first, lps_span name,
                                bool *is_first)
{
    if (!first->name && name.length) {
        if (!lps_set_text(&first->name, name)) return LPS_NO_MEMORY(reader->input->context);
        first->length = name.length;
    }
    *is_first = name.length == 0 || lps_same(name, (lps_span){first->name, first->length});
    if (!*is_first)
        lps_note(reader->input,
                 "the set '%.*s' is ignored: only the first in its section, '%.200s', is used",
                 LPS_SHOW(name), first->name);
    return LPSCALE_OK;
}
