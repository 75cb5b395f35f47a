/* Data lines cut into fields, in free and in fixed layout. */
#include "reader.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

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
        bool is_column = k == FIRST_COMMENT_FIELD && has_type &&
                         lps_find_column(reader->builder, field) != LPS_NOT_FOUND;
        bool may_comment = k >= FIRST_COMMENT_FIELD && !is_column;
        record->has_remark = may_comment && opens_comment(reader, stray.length ? stray : field);
        if (record->has_remark) break;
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

/* A bit for each of 64 bytes that is not a blank. */
static uint64_t find_ink(const char *text)
{
    uint64_t blanks = 0;
#ifdef __SSE2__
    for (int k = 0; k < LPS_LINE_SLACK; k += (int)sizeof(__m128i)) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)(text + k));
        __m128i controls = _mm_and_si128(_mm_cmpgt_epi8(bytes, _mm_set1_epi8('\t' - 1)),
                                         _mm_cmplt_epi8(bytes, _mm_set1_epi8('\r' + 1)));
        blanks |= (uint64_t)_mm_movemask_epi8(
                      _mm_or_si128(controls, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(' '))))
                  << k;
    }
#else
    for (int k = 0; k < LPS_LINE_SLACK; k++) blanks |= (uint64_t)lps_is_blank(text[k]) << k;
#endif
    return ~blanks;
}

/* Takes 64 bytes at a time, and finds where words start and end as the edges in their bits. */
void lps_split_free(lps_span line, lps_record *record)
{
    const char *edges[2 * (LPS_MPS_FIELDS + 1)];
    size_t count = 0;
    uint64_t carry = 0;
    for (size_t k = 0; k <= line.length && count < LPS_COUNT(edges); k += LPS_LINE_SLACK) {
        uint64_t ink = find_ink(line.start + k);
        if (line.length - k < LPS_LINE_SLACK) ink &= ((uint64_t)1 << (line.length - k)) - 1;
        for (uint64_t bits = ink ^ (ink << 1 | carry); bits && count < LPS_COUNT(edges);
             bits &= bits - 1)
            edges[count++] = line.start + k + __builtin_ctzll(bits);
        carry = ink >> 63;
    }
    record->count = (int)(count / 2);
    record->has_remark = false;
    for (size_t k = 0; k + 1 < count; k += 2)
        record->field[k / 2] = (lps_span){edges[k], (size_t)(edges[k + 1] - edges[k])};
}

/* An indented line that is all remark. A column may be called $, but then a row follows. */
static bool is_remark(const lps_mps_reader *reader, lps_span line)
{
    return lps_is_word(lps_next_word(&line), "$") &&
           lps_find_mps_row(reader, lps_next_word(&line)) == LPS_NOT_FOUND;
}

lpscale_status lps_split_record(lps_mps_reader *reader, lps_span line, bool has_type,
                                lps_record *record)
{
    lps_split_free(line, record);
    if (record->count && record->field[0].start[0] == '$' && is_remark(reader, line))
        record->count = 0;
    return reader->fixed && record->count ? split_fixed(reader, line, has_type, record)
                                          : LPSCALE_OK;
}

void lps_cut_comment(const lps_mps_reader *reader, lps_record *record, int from, int step)
{
    for (int k = from; k < record->count; k += step ? step : LPS_MPS_FIELDS)
        if (opens_comment(reader, record->field[k])) {
            record->count = k;
            record->has_remark = true;
        }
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

lpscale_status lps_find_declared_column(lps_mps_reader *reader, lps_span name, int64_t *column)
{
    *column = lps_find_column(reader->builder, name);
    return *column != LPS_NOT_FOUND
               ? LPSCALE_OK
               : LPS_BAD(reader->input, "the column '%.*s' is not declared in COLUMNS",
                         LPS_SHOW(name));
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
