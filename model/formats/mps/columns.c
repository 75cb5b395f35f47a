/* The COLUMNS section. A record has a column and one or two of its entries. The columns between
 * two markers are integer.
 *
 *     x         cost      3         land      1
 *     MARKER    'MARKER'            'INTORG'
 *     n         land      2
 *     MARKER    'MARKER'            'INTEND'
 *
 * Most of a file is this section. So helper threads split its plain records, find their rows and
 * convert their numbers (digest_record), and the reader only has to add the entries. Every other
 * record goes to lps_read_entries. */
#include "model/io/blanks.h"
#include "reader.h"
#include "sets.h"

#include <math.h>

#define SAME_NAME_HINT "; two variables may have been given one name"

/* The numbers of fields in "COLUMN ROW VALUE [ROW VALUE]". */
enum { WITH_ONE_ENTRY = 3, WITH_TWO_ENTRIES = 5 };

lpscale_status lps_add_mps_column(lps_mps_reader *reader, lps_span name)
{
    int64_t column = reader->model->columns;
    if (column == reader->column_capacity &&
        !lps_reserve(&reader->columns, &reader->column_capacity, column + 1,
                     sizeof *reader->columns))
        return LPS_NO_MEMORY(reader->input->context);
    reader->columns[column] = (lps_mps_column){.line = reader->input->line};
    return lps_here(reader->input, lps_add_column(reader->builder, name));
}

/* Makes the column of that name the current one, and creates it if it is new. */
static lpscale_status enter_column(lps_mps_reader *reader, lps_span name, uint32_t hash)
{
    /* Most records go on with the current column, whose name fixed layout may leave blank. */
    if (reader->column >= 0) {
        if (name.length == 0) return LPSCALE_OK;
        if (lps_same(name, lps_name_at(reader->model->column_names, reader->column)))
            return LPSCALE_OK;
    }
    if (name.length == 0) return LPS_BAD(reader->input, "the first column has no name");

    reader->column = lps_find_hashed_column(reader->builder, name, hash);
    if (reader->column != LPS_NOT_FOUND) {
        lps_note(reader->input,
                 "the column '%.*s' resumes after another, and is merged" SAME_NAME_HINT,
                 LPS_SHOW(name));
    } else {
        reader->column = reader->model->columns;
        LPS_TRY(lps_add_mps_column(reader, name));
    }

    /* Between the markers of a special ordered set, each column is a member. */
    if (reader->set_line) return lps_add_numbered_member(reader, reader->column);
    return LPSCALE_OK;
}

static void note_second_entry(lps_mps_reader *reader, const char *row_name)
{
    lps_note(reader->input,
             "the column '%.200s' has a second entry in the row '%.200s', which is added to the "
             "first" SAME_NAME_HINT,
             lps_column_name(reader->model, reader->column), row_name);
}

/* For the current column, in a row of the model or in LPS_OBJECTIVE_ROW. */
static inline lpscale_status add_entry(lps_mps_reader *reader, int64_t row, double value)
{
    lpscale_model *model = reader->model;
    int64_t column = reader->column;
    if (row >= 0) {
        if (reader->rows[row].last_column == column)
            note_second_entry(reader, lps_row_name(model, row));
        reader->rows[row].last_column = (int32_t)column;
        return lps_add_entry(reader->builder, row, column, value);
    }

    if (reader->columns[column].given & LPS_HAS_COST)
        note_second_entry(reader, model->objective_name);
    reader->columns[column].given |= LPS_HAS_COST;
    model->cost[column] += value;
    if (isinf(model->cost[column]))
        return LPS_BAD(reader->input, "this column's costs add up to infinity");
    return LPSCALE_OK;
}

static lpscale_status read_entry(lps_mps_reader *reader, lps_span row_name, lps_span number)
{
    int64_t row = lps_find_mps_row(reader, row_name);
    if (row == LPS_NOT_FOUND)
        return LPS_BAD(reader->input, "the row '%.*s' is not declared in ROWS", LPS_SHOW(row_name));
    double value;
    LPS_TRY(lps_read_finite(reader->input, number, &value));
    if (row == LPS_DROPPED_ROW) return LPSCALE_OK;
    return add_entry(reader, row, value);
}

/* The field that holds 'MARKER', or 0 if the record is no marker. It is field 1, or field 2 after
 * the type of a set or where a writer of fixed layout put it. Another field follows it. */
static int marker_field(const lps_mps_reader *reader, const lps_record *record)
{
    for (int k = 1; k <= 2 && k + 1 < record->count; k++) {
        lps_span field = record->field[k];
        if (field.length == 0 || field.start[0] != '\'') continue; /* the quick test first */
        if (lps_is_word(field, "'MARKER'") && lps_find_mps_row(reader, field) == LPS_NOT_FOUND)
            return k;
    }
    return 0;
}

static lpscale_status read_marker(lps_mps_reader *reader, const lps_record *record, int marker)
{
    /* In fixed layout, empty fields may come before the word that says what is marked. */
    int field = marker + 1;
    while (record->field[field].length == 0) field++;
    lps_span word = record->field[field];
    if (lps_starts_with(word, "'SOS")) return lps_read_set_marker(reader, record, marker, word);
    if (!lps_is_word(word, "'INTORG'") && !lps_is_word(word, "'INTEND'"))
        return LPS_BAD(reader->input, "the marker %.*s is neither 'INTORG' nor 'INTEND'",
                       LPS_SHOW(word));
    reader->marker_line = lps_is_word(word, "'INTORG'") ? reader->input->line : 0;
    return LPSCALE_OK;
}

lpscale_status lps_read_entries(lps_mps_reader *reader, lps_record *record)
{
    int marker = marker_field(reader, record);
    if (marker) return read_marker(reader, record, marker);

    /* A comment may stand in place of a row. One right after the name leaves an empty column. */
    lps_cut_comment(reader, record, 1, 2);
    bool is_name_alone = record->count == 1 && record->has_comment;
    if (record->count != WITH_ONE_ENTRY && record->count != WITH_TWO_ENTRIES && !is_name_alone)
        return lps_wrong_field_count(reader, record, "COLUMN ROW VALUE [ROW VALUE]");

    LPS_TRY(enter_column(reader, record->field[0], lps_hash_name(record->field[0])));
    if (reader->marker_line) reader->model->kinds[reader->column] |= LPSCALE_INTEGER;
    if (is_name_alone) return LPSCALE_OK;
    LPS_TRY(read_entry(reader, record->field[1], record->field[2]));
    if (record->count == WITH_ONE_ENTRY) return LPSCALE_OK;
    return read_entry(reader, record->field[3], record->field[4]);
}

/* Runs on a helper thread. It leaves no digest for a header, a marker, a comment, a dropped row, a
 * column whose name may hold a Unicode blank, or a fault. */
static void digest_record(const void *data, lps_span line, lps_digests *digests)
{
    const lps_row_finder *finder = data;
    lps_record record;
    if (line.length == 0 || line.length > UINT16_MAX || !lps_is_blank(line.start[0])) return;
    lps_split_free(line, &record);
    if (record.count != WITH_ONE_ENTRY && record.count != WITH_TWO_ENTRIES) return;
    if (!lps_is_ascii(record.field[0])) return;

    lps_column_digest found = {.line = line.start,
                               .rows[1] = LPS_NOT_FOUND,
                               .name_hash = lps_hash_name(record.field[0]),
                               .name_start = (uint16_t)(record.field[0].start - line.start),
                               .name_length = (uint16_t)record.field[0].length};
    for (int k = 0; k < record.count / 2; k++) {
        lps_span row_name = record.field[2 * k + 1];
        if (lps_same(row_name, finder->objective))
            found.rows[k] = LPS_OBJECTIVE_ROW;
        else
            found.rows[k] = (int32_t)lps_index_find(&finder->index, &finder->names, row_name);
        if (found.rows[k] == LPS_NOT_FOUND) return;
        if (lps_parse_number(record.field[2 * k + 2], &found.values[k]) != LPS_NUMBER_OK) return;
        if (isinf(found.values[k])) return;
    }
    lps_column_digest *digest = lps_add_digest(digests, sizeof found);
    if (digest) *digest = found;
}

void lps_start_digesting(lps_mps_reader *reader, lps_row_finder *finder)
{
    *finder = (lps_row_finder){.index = reader->builder->row_index,
                               .names.name = reader->model->row_names->name,
                               .objective = reader->objective};
    lps_set_digester(reader->input, digest_record, finder, sizeof(lps_column_digest));
}

/* Starts to load what a later record will need. In a large model, each new column and each entry
 * would otherwise wait for memory. */
static void fetch_ahead(const lps_mps_reader *reader, const lps_column_digest *digest)
{
    enum { RECORDS_AHEAD = 12 };
    if ((const lps_column_digest *)reader->input->digests_end - digest <= RECORDS_AHEAD) return;
    const lps_column_digest *later = digest + RECORDS_AHEAD;
    lps_index_fetch(&reader->builder->column_index, later->name_hash);
    for (int k = 0; k < 2; k++)
        if (later->rows[k] >= 0) __builtin_prefetch(&reader->rows[later->rows[k]].last_column);
}

lpscale_status lps_read_digested_entries(lps_mps_reader *reader, const lps_column_digest *digest)
{
    fetch_ahead(reader, digest);
    lps_span name = {digest->line + digest->name_start, digest->name_length};
    LPS_TRY(enter_column(reader, name, digest->name_hash));
    if (reader->marker_line) reader->model->kinds[reader->column] |= LPSCALE_INTEGER;
    LPS_TRY(add_entry(reader, digest->rows[0], digest->values[0]));
    if (digest->rows[1] == LPS_NOT_FOUND) return LPSCALE_OK;
    return add_entry(reader, digest->rows[1], digest->values[1]);
}
