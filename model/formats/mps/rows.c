/* The sections that describe rows: ROWS and its kin, RHS and RANGES. */
#include "model/solver_limits.h"
#include "reader.h"

#include <inttypes.h>
#include <math.h>

static lpscale_status check_declaration(lps_mps_reader *reader, lps_record *record, char *type)
{
    lps_cut_comment(reader, record, 2, 0);
    if (record->count == 6 && lps_is_word(record->field[0], "N") && lps_is_number(record->field[5]))
        return LPS_REFUSE(reader->input, "multiple objectives are not supported");
    if (record->count != 2) return lps_wrong_field_count(reader, record, "TYPE ROW");
    lps_span word = record->field[0], name = record->field[1];
    *type = (char)(word.length == 1 ? lps_lower(word.start[0]) : '?');
    if (!strchr("nlge", *type))
        return LPS_BAD(reader->input, "'%.*s' is no row type; the types are N, L, G and E",
                       LPS_SHOW(word));
    int64_t row = lps_find_mps_row(reader, name);
    if (row >= 0)
        return LPS_BAD(reader->input, "the row '%.*s' was already declared on line %" PRId64,
                       LPS_SHOW(name), reader->rows[row].line);
    if (row != LPS_NOT_FOUND)
        return LPS_BAD(reader->input, "the row '%.*s' was already declared", LPS_SHOW(name));
    if (name.length > LPS_MAX_NAME)
        return LPS_REFUSE(reader->input, "this name has %zu bytes; the limit is %d", name.length,
                          LPS_MAX_NAME);
    return LPSCALE_OK;
}

static lpscale_status drop_row(lps_mps_reader *reader, lps_span name)
{
    return lps_dictionary_add(&reader->dropped_rows, name) ? LPSCALE_OK
                                                           : LPS_NO_MEMORY(reader->input->context);
}

/* Before this, the model's objective_name is what OBJNAME asked for, if anything. */
static lpscale_status declare_free_row(lps_mps_reader *reader, lps_span name)
{
    char **objective = &reader->model->objective_name;
    if (reader->objective.length || (**objective && !lps_same(name, lps_span_of(*objective)))) {
        lps_note(reader->input, "the N row '%.*s' is not the objective; dropped with its entries",
                 LPS_SHOW(name));
        return drop_row(reader, name);
    }
    if (!lps_set_text(objective, name)) return LPS_NO_MEMORY(reader->input->context);
    reader->objective = lps_span_of(*objective);
    return LPSCALE_OK;
}

lpscale_status lps_read_row(lps_mps_reader *reader, lps_record *record)
{
    char type = 0;
    LPS_TRY(check_declaration(reader, record, &type));
    if (type == 'n') return declare_free_row(reader, record->field[1]);
    int64_t row = reader->model->rows;
    if (!lps_reserve(&reader->rows, &reader->row_capacity, row + 1, sizeof *reader->rows))
        return LPS_NO_MEMORY(reader->input->context);
    reader->rows[row] = (lps_mps_row){.line = reader->input->line, .last_column = -1, .type = type};
    return lps_here(reader->input, lps_add_row(reader->builder, record->field[1], 0, 0));
}

lpscale_status lps_read_lazy_row(lps_mps_reader *reader, lps_record *record)
{
    int64_t row = reader->model->rows;
    LPS_TRY(lps_read_row(reader, record));
    if (row < reader->model->rows) reader->rows[row].is_lazy = true;
    lps_note(reader->input,
             "the lazy constraint '%.*s' is kept as an ordinary row; its mark is lost",
             LPS_SHOW(record->field[1]));
    return LPSCALE_OK;
}

lpscale_status lps_read_user_cut(lps_mps_reader *reader, lps_record *record)
{
    char type = 0;
    LPS_TRY(check_declaration(reader, record, &type));
    lps_note(reader->input, "the user cut '%.*s' is dropped; it excludes no integer solution",
             LPS_SHOW(record->field[1]));
    return drop_row(reader, record->field[1]);
}

typedef lpscale_status value_setter(lps_mps_reader *reader, int64_t row, lps_span name,
                                    lps_span number);

/* The record is "[SET] ROW VALUE [ROW VALUE]": an even count of fields means that there is
 * no set. */
static lpscale_status read_row_values(lps_mps_reader *reader, lps_record *record, lps_mps_set *set,
                                      value_setter *set_value)
{
    lps_cut_comment(reader, record, 1, 1);
    if (record->count == 1 && record->has_remark) return LPSCALE_OK;
    int first = reader->fixed ? 1 : record->count % 2;
    if (record->count != first + 2 && record->count != first + 4)
        return lps_wrong_field_count(reader, record, "[SET] ROW VALUE [ROW VALUE]");
    bool counts;
    LPS_TRY(lps_is_first_set(reader, set, first ? record->field[0] : lps_span_of(""), &counts));
    for (int k = first; k < record->count; k += 2) {
        lps_span name = record->field[k], number = record->field[k + 1];
        int64_t row = lps_find_mps_row(reader, name);
        if (row == LPS_NOT_FOUND)
            return LPS_BAD(reader->input, "the row '%.*s' is not declared in ROWS", LPS_SHOW(name));
        double unused;
        LPS_TRY(counts && row != LPS_DROPPED_ROW ? set_value(reader, row, name, number)
                                                 : lps_read_number(reader->input, number, &unused));
    }
    return LPSCALE_OK;
}

static lpscale_status set_right_side(lps_mps_reader *reader, int64_t row, lps_span name,
                                     lps_span number)
{
    bool *given =
        row == LPS_OBJECTIVE_ROW ? &reader->has_constant : &reader->rows[row].has_right_side;
    if (*given)
        lps_note(reader->input, "the row '%.*s' has a second right-hand side; the last one counts",
                 LPS_SHOW(name));
    *given = true;
    if (row != LPS_OBJECTIVE_ROW)
        return lps_read_limit(reader->input, number, &reader->rows[row].right_side);
    double value;
    LPS_TRY(lps_read_finite(reader->input, number, &value));
    reader->model->constant = 0 - value;
    /* Under OBJSENSE MAX, lp_solve writes the constant as others do. */
    if (reader->is_by_lp_solve && !reader->model->maximize && value != 0)
        lps_note(
            reader->input,
            "lp_solve wrote this file, and means the constant %s in the objective, but lpscale "
            "and most solvers read %s; change the sign of that number, and delete the first line",
            lps_precise(value).text, lps_precise(-value).text);
    return LPSCALE_OK;
}

static lpscale_status set_range(lps_mps_reader *reader, int64_t row, lps_span name, lps_span number)
{
    double value;
    LPS_TRY(lps_read_limit(reader->input, number, &value));
    if (row == LPS_OBJECTIVE_ROW) {
        lps_note(reader->input, "the range on the objective '%.*s' is ignored", LPS_SHOW(name));
        return LPSCALE_OK;
    }
    if (reader->rows[row].has_range)
        lps_note(reader->input, "the row '%.*s' has a second range; the last one counts",
                 LPS_SHOW(name));
    reader->rows[row].has_range = true;
    reader->rows[row].range = value;
    return LPSCALE_OK;
}

lpscale_status lps_read_right_sides(lps_mps_reader *reader, lps_record *record)
{
    return read_row_values(reader, record, &reader->right_sides, set_right_side);
}

lpscale_status lps_read_ranges(lps_mps_reader *reader, lps_record *record)
{
    return read_row_values(reader, record, &reader->ranges, set_range);
}

void lps_finish_rows(lps_mps_reader *reader)
{
    for (int64_t i = 0; i < reader->model->rows; i++) {
        const lps_mps_row *row = &reader->rows[i];
        bool upward = row->type == 'g' || (row->type == 'e' && row->range >= 0);
        double width = row->has_range || row->type == 'e' ? fabs(row->range) : INFINITY;
        double step = upward ? width : -width;
        double far = lps_limit(isinf(step) ? step : row->right_side + step);
        reader->model->row_lower[i] = upward ? row->right_side : far;
        reader->model->row_upper[i] = upward ? far : row->right_side;
    }
}
