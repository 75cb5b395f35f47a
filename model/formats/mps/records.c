/* Data lines cut into fields, in free and in fixed layout. */
#include "reader.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* The places of the fields in fixed layout, counting from 0: a type, two names, a number, a name
 * and a number. Only blanks may stand between them. */
static const struct {
    size_t start, end;
} fixed_fields[LPS_MPS_FIELDS] = {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}};

/* What the line has from `start` to before `end`, trimmed. */
static lps_span slice(lps_span line, size_t start, size_t end)
{
    if (end > line.length) end = line.length;
    if (start >= end) return (lps_span){"", 0};
    return lps_trim((lps_span){line.start + start, end - start});
}

/* A dollar sign opens a comment, unless it starts the name of a row. */
static bool opens_comment(const lps_mps_reader *reader, lps_span field)
{
    return field.length && field.start[0] == '$' &&
           lps_find_mps_row(reader, field) == LPS_NOT_FOUND;
}

static lpscale_status refuse_stray_text(lps_mps_reader *reader, lps_span text)
{
    return LPS_BAD(reader->input, "'%.*s' lies outside the fields of fixed MPS", LPS_SHOW(text));
}

static lpscale_status split_fixed(lps_mps_reader *reader, lps_span line, bool has_type,
                                  lps_record *record)
{
    enum { FIRST_COMMENT_FIELD = 2, CARD_NUMBER_START = 72 };
    int first = has_type ? 0 : 1;
    size_t gap_start = 0;
    record->count = 0;
    for (int k = first; k < LPS_MPS_FIELDS; k++) {
        lps_span gap = slice(line, gap_start, fixed_fields[k].start);
        lps_span field = slice(line, fixed_fields[k].start, fixed_fields[k].end);

        /* A comment starts in a field or in the gap before it. But in BOUNDS the first such field
         * names a column, which may start with a dollar sign. */
        bool is_column = k == FIRST_COMMENT_FIELD && has_type &&
                         lps_find_column(reader->builder, field) != LPS_NOT_FOUND;
        bool may_comment = k >= FIRST_COMMENT_FIELD && !is_column;
        record->has_comment = may_comment && opens_comment(reader, gap.length ? gap : field);
        if (record->has_comment) return LPSCALE_OK;

        if (gap.length) return refuse_stray_text(reader, gap);
        record->field[k - first] = field;
        if (field.length) record->count = k - first + 1;
        gap_start = fixed_fields[k].end;
    }

    /* Only a comment may follow the last field, up to where a punched card had its number. */
    lps_span rest = slice(line, gap_start, CARD_NUMBER_START);
    record->has_comment = opens_comment(reader, rest);
    if (rest.length && !record->has_comment) return refuse_stray_text(reader, rest);
    return LPSCALE_OK;
}

/* As many bytes as a mask has bits. */
enum { CHUNK = 64 };
_Static_assert((int)CHUNK <= (int)LPS_LINE_SLACK, "a chunk may reach past the end of its line");

/* Bit k is set if byte k of the chunk is not a blank. */
static uint64_t mask_of_words(const char *chunk)
{
    uint64_t blanks = 0;
#ifdef __SSE2__
    for (int k = 0; k < CHUNK; k += (int)sizeof(__m128i)) {
        /* As in lps_is_blank: a space, or one of the controls from \t to \r. */
        __m128i bytes = _mm_loadu_si128((const __m128i *)(chunk + k));
        __m128i controls = _mm_and_si128(_mm_cmpgt_epi8(bytes, _mm_set1_epi8('\t' - 1)),
                                         _mm_cmplt_epi8(bytes, _mm_set1_epi8('\r' + 1)));
        __m128i spaces = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(' '));
        blanks |= (uint64_t)_mm_movemask_epi8(_mm_or_si128(controls, spaces)) << k;
    }
#else
    for (int k = 0; k < CHUNK; k++) blanks |= (uint64_t)lps_is_blank(chunk[k]) << k;
#endif
    return ~blanks;
}

/* Takes a chunk at a time. A word starts or ends wherever a bit differs from the one before it:
 *
 *     text       " x1  cost 3"
 *     in_word     011001111010
 *     changes     010101000111
 */
void lps_split_free(lps_span line, lps_record *record)
{
    const char *edges[2 * (LPS_MPS_FIELDS + 1)]; /* the start and the end of each word */
    size_t count = 0;
    uint64_t carry = 0; /* the last bit of the chunk before */
    for (size_t k = 0; k <= line.length && count < LPS_COUNT(edges); k += CHUNK) {
        uint64_t in_word = mask_of_words(line.start + k);
        size_t left = line.length - k;
        if (left < CHUNK) in_word &= ((uint64_t)1 << left) - 1; /* blanks follow the line */
        uint64_t changes = in_word ^ (in_word << 1 | carry);
        while (changes && count < LPS_COUNT(edges)) {
            edges[count++] = line.start + k + __builtin_ctzll(changes);
            changes &= changes - 1; /* clears the lowest bit */
        }
        carry = in_word >> (CHUNK - 1);
    }

    record->count = (int)(count / 2);
    record->has_comment = false;
    for (size_t k = 0; k + 1 < count; k += 2)
        record->field[k / 2] = (lps_span){edges[k], (size_t)(edges[k + 1] - edges[k])};
}

/* An indented line that is all comment. A column may be called $, but then a row follows. */
static bool is_comment(const lps_mps_reader *reader, lps_span line)
{
    lps_span first = lps_next_word(&line);
    lps_span second = lps_next_word(&line);
    return lps_is_word(first, "$") && lps_find_mps_row(reader, second) == LPS_NOT_FOUND;
}

lpscale_status lps_split_record(lps_mps_reader *reader, lps_span line, bool has_type,
                                lps_record *record)
{
    /* In either layout, the words tell whether the line has any data. */
    lps_split_free(line, record);
    if (record->count && record->field[0].start[0] == '$' && is_comment(reader, line))
        record->count = 0;
    if (reader->is_fixed_layout && record->count)
        return split_fixed(reader, line, has_type, record);
    return LPSCALE_OK;
}

void lps_cut_comment(const lps_mps_reader *reader, lps_record *record, int from, int step)
{
    for (int k = from; k < record->count; k += step)
        if (opens_comment(reader, record->field[k])) {
            record->count = k;
            record->has_comment = true;
            return;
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
    if (*column != LPS_NOT_FOUND) return LPSCALE_OK;
    return LPS_BAD(reader->input, "the column '%.*s' is not declared in COLUMNS", LPS_SHOW(name));
}

lpscale_status lps_is_first_vector(lps_mps_reader *reader, lps_mps_vector *first, lps_span name,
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
