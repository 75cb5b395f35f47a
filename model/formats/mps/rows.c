/* The sections that describe rows: ROWS, LAZYCONS and USERCUTS, which declare them, and RHS and
 * RANGES, which give their sides.
 *
 *     ROWS
 *      N  cost
 *      L  land
 *     RHS
 *         RHS1      land      40
 */
#include "model/solver_limits.h"
#include "reader.h"

#include <inttypes.h>
#include <math.h>

/* The record is "TYPE ROW". `*type` becomes its letter in lower case. */
static lpscale_status check_declaration(lps_mps_reader *reader, lps_record *record, char *type)
{
    lps_cut_comment(reader, record, 2, LPS_ONLY_THERE);

    /* An N row with four numbers after its name is one of several objectives. */
    if (record->count == 6 && lps_is_word(record->field[0], "N") && lps_is_number(record->field[5]))
        return LPS_REFUSE(reader->input, "multiple objectives are not supported");
    if (record->count != 2) return lps_wrong_field_count(reader, record, "TYPE ROW");

    lps_span word = record->field[0];
    lps_span name = record->field[1];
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
    if (!lps_dictionary_add(&reader->dropped_rows, name))
        return LPS_NO_MEMORY(reader->input->context);
    return LPSCALE_OK;
}

/* The objective is the N row that OBJNAME asks for, or else the first. Until it is declared, the
 * model's objective_name is what OBJNAME asked for, or empty. */
static lpscale_status declare_free_row(lps_mps_reader *reader, lps_span name)
{
    char **objective = &reader->model->objective_name;
    lps_span wanted = lps_span_of(*objective);
    bool is_another_wanted = wanted.length && !lps_same(name, wanted);
    if (reader->objective.length || is_another_wanted) {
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
    if (row < reader->model->rows) reader->rows[row].is_lazy = true; /* an N row adds none */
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

/* The record is "[SET] ROW VALUE [ROW VALUE]". */
static lpscale_status read_row_values(lps_mps_reader *reader, lps_record *record,
                                      lps_mps_vector *first_vector, value_setter *set_value)
{
    lps_cut_comment(reader, record, 1, 1);
    if (record->count == 1 && record->has_comment) return LPSCALE_OK;

    /* Fixed layout always has a field for the set. In free layout an odd count shows one. */
    bool has_set = reader->is_fixed_layout || record->count % 2 == 1;
    int first_pair = has_set ? 1 : 0;
    if (record->count != first_pair + 2 && record->count != first_pair + 4)
        return lps_wrong_field_count(reader, record, "[SET] ROW VALUE [ROW VALUE]");
    lps_span set = has_set ? record->field[0] : lps_span_of("");
    bool is_used;
    LPS_TRY(lps_is_first_vector(reader, first_vector, set, &is_used));

    for (int k = first_pair; k < record->count; k += 2) {
        lps_span name = record->field[k];
        lps_span number = record->field[k + 1];
        int64_t row = lps_find_mps_row(reader, name);
        if (row == LPS_NOT_FOUND)
            return LPS_BAD(reader->input, "the row '%.*s' is not declared in ROWS", LPS_SHOW(name));
        if (is_used && row != LPS_DROPPED_ROW) {
            LPS_TRY(set_value(reader, row, name, number));
        } else {
            double ignored; /* but it must still be a number */
            LPS_TRY(lps_read_number(reader->input, number, &ignored));
        }
    }
    return LPSCALE_OK;
}

/* The objective's right-hand side is the negative of its constant. */
static lpscale_status set_constant(lps_mps_reader *reader, lps_span number)
{
    double value;
    LPS_TRY(lps_read_finite(reader->input, number, &value));
    reader->has_constant = true;
    reader->model->constant = 0 - value; /* which, unlike -value, is never -0 */

    /* lp_solve writes the other sign, except under OBJSENSE MAX. */
    if (reader->is_by_lp_solve && !reader->model->maximize && value != 0)
        lps_note(
            reader->input,
            "lp_solve wrote this file, and means the constant %s in the objective, but lpscale "
            "and most solvers read %s; change the sign of that number, and delete the first line",
            lps_precise(value).text, lps_precise(-value).text);
    return LPSCALE_OK;
}

static lpscale_status set_right_side(lps_mps_reader *reader, int64_t row, lps_span name,
                                     lps_span number)
{
    bool is_objective = row == LPS_OBJECTIVE_ROW;
    bool is_repeated = is_objective ? reader->has_constant : reader->rows[row].has_right_side;
    if (is_repeated)
        lps_note(reader->input, "the row '%.*s' has a second right-hand side; the last one counts",
                 LPS_SHOW(name));
    if (is_objective) return set_constant(reader, number);
    reader->rows[row].has_right_side = true;
    return lps_read_limit(reader->input, number, &reader->rows[row].right_side);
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

/* The other side of a row, at a signed distance from its right-hand side. An infinite distance
 * wins over an infinite right-hand side. */
static double far_side(double right_side, double distance)
{
    return isinf(distance) ? distance : lps_limit(right_side + distance);
}

/* A right-hand side b and a range R give these sides:
 *
 *     G, and E with R >= 0:    [b, b + |R|]
 *     L, and E with R < 0:     [b - |R|, b]
 *
 * Without a range, R is 0 for the type E and infinite for the others. */
void lps_finish_rows(lps_mps_reader *reader)
{
    lpscale_model *model = reader->model;
    for (int64_t i = 0; i < model->rows; i++) {
        const lps_mps_row *row = &reader->rows[i];
        double width = INFINITY;
        if (row->has_range || row->type == 'e') width = fabs(row->range);
        if (row->type == 'g' || (row->type == 'e' && row->range >= 0)) {
            model->row_lower[i] = row->right_side;
            model->row_upper[i] = far_side(row->right_side, width);
        } else {
            model->row_lower[i] = far_side(row->right_side, -width);
            model->row_upper[i] = row->right_side;
        }
    }
}
