/* The COLUMNS section. */
#include "model/io/blanks.h"
#include "reader.h"
#include "sets.h"

#include <math.h>

#define SAME_NAME_HINT "; two variables may have been given one name"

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

static lpscale_status enter_column(lps_mps_reader *reader, lps_span name, uint32_t hash)
{
    if (reader->column >= 0 &&
        (name.length == 0 ||
         lps_same(name, lps_name_at(reader->model->column_names, reader->column))))
        return LPSCALE_OK;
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
    return reader->set_line ? lps_add_numbered_member(reader, reader->column) : LPSCALE_OK;
}

static inline lpscale_status add_entry(lps_mps_reader *reader, int64_t row, double value)
{
    lpscale_model *model = reader->model;
    int64_t column = reader->column;
    if (row >= 0 ? reader->rows[row].last_column == column
                 : reader->columns[column].given & LPS_HAS_COST)
        lps_note(
            reader->input,
            "the column '%.200s' has a second entry in the row '%.200s', which is added to the "
            "first" SAME_NAME_HINT,
            lps_column_name(model, column),
            row >= 0 ? lps_row_name(model, row) : model->objective_name);
    if (row >= 0) {
        reader->rows[row].last_column = (int32_t)column;
        return lps_add_entry(reader->builder, row, column, value);
    }
    reader->columns[column].given |= LPS_HAS_COST;
    model->cost[column] += value;
    return isinf(model->cost[column])
               ? LPS_BAD(reader->input, "this column's costs add up to infinity")
               : LPSCALE_OK;
}

static lpscale_status read_entry(lps_mps_reader *reader, lps_span row_name, lps_span number)
{
    int64_t row = lps_find_mps_row(reader, row_name);
    if (row == LPS_NOT_FOUND)
        return LPS_BAD(reader->input, "the row '%.*s' is not declared in ROWS", LPS_SHOW(row_name));
    double value;
    LPS_TRY(lps_read_finite(reader->input, number, &value));
    return row == LPS_DROPPED_ROW ? LPSCALE_OK : add_entry(reader, row, value);
}

/* The field that holds 'MARKER', or 0. In fixed layout writers put it in more than one place. */
static int marker_field(const lps_mps_reader *reader, const lps_record *record)
{
    for (int k = 1; k < record->count - 1 && k <= 2; k++)
        if (record->field[k].length && record->field[k].start[0] == '\'' &&
            lps_is_word(record->field[k], "'MARKER'") &&
            lps_find_mps_row(reader, record->field[k]) == LPS_NOT_FOUND)
            return k;
    return 0;
}

static lpscale_status read_marker(lps_mps_reader *reader, const lps_record *record, int marker)
{
    int field = marker;
    do field++;
    while (record->field[field].length == 0);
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
    lps_cut_comment(reader, record, 1, 2);
    bool is_name_alone = record->count == 1 && record->has_remark;
    if (record->count != 3 && record->count != 5 && !is_name_alone)
        return lps_wrong_field_count(reader, record, "COLUMN ROW VALUE [ROW VALUE]");
    LPS_TRY(enter_column(reader, record->field[0], lps_hash_name(record->field[0])));
    if (reader->marker_line) reader->model->kinds[reader->column] |= LPSCALE_INTEGER;
    if (is_name_alone) return LPSCALE_OK;
    LPS_TRY(read_entry(reader, record->field[1], record->field[2]));
    return record->count == 5 ? read_entry(reader, record->field[3], record->field[4]) : LPSCALE_OK;
}

static void digest_record(const void *data, lps_span line, lps_digests *digests)
{
    const lps_row_finder *finder = data;
    lps_record record;
    if (line.length == 0 || line.length > UINT16_MAX || !lps_is_blank(line.start[0])) return;
    lps_split_free(line, &record);
    if ((record.count != 3 && record.count != 5) || !lps_is_ascii(record.field[0])) return;
    lps_column_digest found = {.line = line.start,
                               .rows[1] = LPS_NOT_FOUND,
                               .name_hash = lps_hash_name(record.field[0]),
                               .name_start = (uint16_t)(record.field[0].start - line.start),
                               .name_length = (uint16_t)record.field[0].length};
    for (int k = 0; k < record.count / 2; k++) {
        lps_span name = record.field[2 * k + 1];
        found.rows[k] = lps_same(name, finder->objective)
                            ? LPS_OBJECTIVE_ROW
                            : (int32_t)lps_index_find(&finder->index, &finder->names, name);
        if (found.rows[k] == LPS_NOT_FOUND ||
            lps_parse_number(record.field[2 * k + 2], &found.values[k]) != LPS_NUMBER_OK ||
            isinf(found.values[k]))
            return;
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

/* In a large model, each new column and each entry would otherwise wait for memory. */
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
    LPS_TRY(enter_column(reader, (lps_span){digest->line + digest->name_start, digest->name_length},
                         digest->name_hash));
    if (reader->marker_line) reader->model->kinds[reader->column] |= LPSCALE_INTEGER;
    LPS_TRY(add_entry(reader, digest->rows[0], digest->values[0]));
    return digest->rows[1] == LPS_NOT_FOUND ? LPSCALE_OK
                                            : add_entry(reader, digest->rows[1], digest->values[1]);
}
