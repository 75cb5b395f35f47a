/* The BOUNDS section, and the defaults for what it leaves unsaid. */
#include "reader.h"

#include <math.h>

/* A side that a type sets is NaN here if it comes from the record's value. */
typedef struct {
    const char *word;
    double lower, upper;
    uint8_t sides, kind;
} bound_type;

enum { BOTH_SIDES = LPS_HAS_LOWER | LPS_HAS_UPPER };

static const bound_type bound_types[] = {
    {"UP", 0, NAN, LPS_HAS_UPPER, 0},
    {"LO", NAN, 0, LPS_HAS_LOWER, 0},
    {"FX", NAN, NAN, BOTH_SIDES, 0},
    {"FR", -INFINITY, INFINITY, BOTH_SIDES, 0},
    {"MI", -INFINITY, 0, LPS_HAS_LOWER, 0},
    {"PL", 0, INFINITY, LPS_HAS_UPPER, 0},
    {"BV", 0, 1, BOTH_SIDES, LPSCALE_INTEGER},
    {"LI", NAN, 0, LPS_HAS_LOWER, LPSCALE_INTEGER},
    {"UI", 0, NAN, LPS_HAS_UPPER, LPSCALE_INTEGER},
    {"SC", 0, NAN, LPS_HAS_UPPER, LPSCALE_SEMICONTINUOUS},
    {"SI", 0, NAN, LPS_HAS_UPPER, LPSCALE_SEMICONTINUOUS | LPSCALE_INTEGER},
};

static const bound_type *find_type(lps_span word)
{
    for (size_t k = 0; k < LPS_COUNT(bound_types); k++)
        if (lps_is_word(word, bound_types[k].word)) return &bound_types[k];
    return NULL;
}

static bool takes_value(const bound_type *type)
{
    return isnan(type->lower) || isnan(type->upper);
}

static bool needs_value(const bound_type *type)
{
    return takes_value(type) && !(type->kind & LPSCALE_SEMICONTINUOUS);
}

static bool has_set_name(const lps_mps_reader *reader, const bound_type *type,
                         const lps_record *record)
{
    if (reader->fixed || record->count != 3) return reader->fixed || record->count > 3;
    if (needs_value(type)) return false;
    return lps_find_column(reader->builder, record->field[2]) != LPS_NOT_FOUND ||
           !lps_is_number(record->field[2]);
}

static lpscale_status find_column(lps_mps_reader *reader, lps_span name, int64_t *column)
{
    /* Bounds tend to come in the order of the columns, so the next few are tried first. */
    const lps_names *names = reader->model->column_names;
    int64_t near = reader->column + 1, end = near + 4 < names->count ? near + 4 : names->count;
    while (near < end && !lps_same(name, lps_name_at(names, near))) near++;
    *column = near < end ? near : lps_find_column(reader->builder, name);
    if (*column == LPS_NOT_FOUND) {
        lps_note(reader->input,
                 "the column '%.*s' first appears in BOUNDS, and is created empty; is it a typing "
                 "error?",
                 LPS_SHOW(name));
        *column = reader->model->columns;
        LPS_TRY(lps_add_mps_column(reader, name));
    }
    reader->column = *column;
    return LPSCALE_OK;
}

static lpscale_status set_bound(lps_mps_reader *reader, const bound_type *type, lps_span name,
                                double value)
{
    int64_t j;
    LPS_TRY(find_column(reader, name, &j));
    lpscale_model *model = reader->model;
    lps_mps_column *column = &reader->columns[j];
    if (column->given & type->sides)
        lps_note(reader->input,
                 "the column '%.*s' is bounded twice on one side; the last bound counts",
                 LPS_SHOW(name));
    if (type->sides & LPS_HAS_LOWER)
        model->column_lower[j] = isnan(type->lower) ? value : type->lower;
    if (type->sides & LPS_HAS_UPPER)
        model->column_upper[j] = isnan(type->upper) ? value : type->upper;
    if (type->kind & LPSCALE_SEMICONTINUOUS && value == 0)
        lps_note(reader->input,
                 "the semicontinuous column '%.*s' has the upper bound 0, which is taken "
                 "literally; lp_solve reads it as no bound",
                 LPS_SHOW(name));
    model->kinds[j] |= type->kind;
    column->given |= type->sides;
    column->line = reader->input->line;
    return LPSCALE_OK;
}

lpscale_status lps_read_bound(lps_mps_reader *reader, lps_record *record)
{
    const bound_type *type = find_type(record->field[0]);
    if (!type)
        return LPS_BAD(
            reader->input,
            "'%.*s' is no bound type; the types are LO, UP, FX, FR, MI, PL, BV, LI, UI, SC and SI",
            LPS_SHOW(record->field[0]));

    /* A column may have a name like a comment. */
    bool may_end_early = !needs_value(type) && record->count > 2 && !reader->fixed &&
                         lps_find_column(reader->builder, record->field[2]) == LPS_NOT_FOUND;
    lps_cut_comment(reader, record, may_end_early ? 2 : 3, 1);
    int name = has_set_name(reader, type, record) ? 2 : 1;
    if (record->count < name + 1 + needs_value(type) || record->count > name + 2 ||
        !record->field[name].length)
        return lps_wrong_field_count(
            reader, record, needs_value(type) ? "TYPE [SET] COLUMN VALUE" : "TYPE [SET] COLUMN");
    double value = INFINITY;
    if (record->count > name + 1)
        LPS_TRY(lps_read_limit(reader->input, record->field[name + 1], &value));
    else if (takes_value(type))
        lps_note(reader->input,
                 "the semicontinuous column '%.*s' has no value, which is read as no upper bound",
                 LPS_SHOW(record->field[name]));
    bool counts;
    LPS_TRY(lps_is_first_set(reader, &reader->bounds,
                             name == 2 ? record->field[1] : lps_span_of(""), &counts));
    return counts ? set_bound(reader, type, record->field[name], value) : LPSCALE_OK;
}

static void finish_column(lps_mps_reader *reader, int64_t j)
{
    lpscale_model *model = reader->model;
    double *lower = &model->column_lower[j], *upper = &model->column_upper[j];
    lps_mps_column column = reader->columns[j];
    const char *name = lps_column_name(model, j);
    if (model->kinds[j] & LPSCALE_INTEGER && !(column.given & BOTH_SIDES)) {
        *upper = 1;
        lps_note_at(
            reader->input, column.line,
            "the integer column '%.200s' has no bounds, and is read as binary, as most solvers do",
            name);
    } else if (model->kinds[j] & LPSCALE_SEMICONTINUOUS && *lower <= 0) {
        lps_note_at(reader->input, column.line,
                    "the semicontinuous column '%.200s' has no positive lower bound, and is kept "
                    "so, as Gurobi and HiGHS do; CPLEX, Xpress, SCIP and CBC would use 1",
                    name);
    } else if (*upper < 0 && !(column.given & LPS_HAS_LOWER)) {
        *lower = -INFINITY;
        lps_note_at(reader->input, column.line,
                    "the column '%.200s' has a negative upper bound and no lower one, which is "
                    "read as -infinity; some solvers keep 0",
                    name);
    }
    if (*lower > *upper)
        lps_note_at(reader->input, column.line,
                    "the column '%.200s' has its lower bound above its upper one; kept as it is",
                    name);
}

void lps_finish_bounds(lps_mps_reader *reader)
{
    for (int64_t j = 0; j < reader->model->columns; j++) finish_column(reader, j);
}
