/* The BOUNDS section, and the defaults for what it leaves unsaid. A record is
 * "TYPE [SET] COLUMN [VALUE]":
 *
 *      UP BND1      x         4
 *      FR BND1      y
 */
#include "reader.h"

#include <math.h>

#define FROM_RECORD NAN /* a side that is the record's value */

typedef struct {
    const char *word;
    double lower, upper;
    uint8_t sides; /* which of those two it sets */
    uint8_t kind;  /* bits that it adds to the column's kind */
} bound_type;

enum { BOTH_SIDES = LPS_HAS_LOWER | LPS_HAS_UPPER };

static const bound_type bound_types[] = {
    {.word = "UP", .sides = LPS_HAS_UPPER, .upper = FROM_RECORD},
    {.word = "LO", .sides = LPS_HAS_LOWER, .lower = FROM_RECORD},
    {.word = "FX", .sides = BOTH_SIDES, .lower = FROM_RECORD, .upper = FROM_RECORD},
    {.word = "FR", .sides = BOTH_SIDES, .lower = -INFINITY, .upper = INFINITY},
    {.word = "MI", .sides = LPS_HAS_LOWER, .lower = -INFINITY},
    {.word = "PL", .sides = LPS_HAS_UPPER, .upper = INFINITY},
    {.word = "BV", .sides = BOTH_SIDES, .lower = 0, .upper = 1, .kind = LPSCALE_INTEGER},
    {.word = "LI", .sides = LPS_HAS_LOWER, .lower = FROM_RECORD, .kind = LPSCALE_INTEGER},
    {.word = "UI", .sides = LPS_HAS_UPPER, .upper = FROM_RECORD, .kind = LPSCALE_INTEGER},
    {.word = "SC", .sides = LPS_HAS_UPPER, .upper = FROM_RECORD, .kind = LPSCALE_SEMICONTINUOUS},
    {.word = "SI",
     .sides = LPS_HAS_UPPER,
     .upper = FROM_RECORD,
     .kind = LPSCALE_SEMICONTINUOUS | LPSCALE_INTEGER},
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

/* SC and SI take a value, but may go without. */
static bool needs_value(const bound_type *type)
{
    return takes_value(type) && !(type->kind & LPSCALE_SEMICONTINUOUS);
}

static bool has_set_name(const lps_mps_reader *reader, const bound_type *type,
                         const lps_record *record)
{
    if (reader->is_fixed_layout || record->count > 3) return true;
    if (record->count < 3) return false;

    /* Three fields are "TYPE SET COLUMN" or "TYPE COLUMN VALUE". */
    if (needs_value(type)) return false;
    return lps_find_column(reader->builder, record->field[2]) != LPS_NOT_FOUND ||
           !lps_is_number(record->field[2]);
}

/* Bounds tend to come in the order of the columns, so the next few are tried before the index. */
static int64_t find_column(const lps_mps_reader *reader, lps_span name)
{
    enum { COLUMNS_TRIED = 4 };
    const lps_names *names = reader->model->column_names;
    int64_t start = reader->column + 1;
    int64_t end = start + COLUMNS_TRIED < names->count ? start + COLUMNS_TRIED : names->count;
    for (int64_t j = start; j < end; j++)
        if (lps_same(name, lps_name_at(names, j))) return j;
    return lps_find_column(reader->builder, name);
}

static lpscale_status find_or_add_column(lps_mps_reader *reader, lps_span name, int64_t *column)
{
    *column = find_column(reader, name);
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
    LPS_TRY(find_or_add_column(reader, name, &j));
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

    /* A comment may start at field 3, or at field 2 as in "FR x $note", unless that is a column. */
    bool may_end_early = !needs_value(type) && record->count > 2 && !reader->is_fixed_layout &&
                         lps_find_column(reader->builder, record->field[2]) == LPS_NOT_FOUND;
    lps_cut_comment(reader, record, may_end_early ? 2 : 3, 1);

    /* Find the fields. A value is allowed even where it is not used. */
    bool has_set = has_set_name(reader, type, record);
    int column_field = has_set ? 2 : 1;
    int value_field = column_field + 1;
    int last_field = record->count - 1;
    bool has_value = last_field == value_field;
    bool ends_with_column = last_field == column_field && !needs_value(type);
    if (!(has_value || ends_with_column) || record->field[column_field].length == 0)
        return lps_wrong_field_count(
            reader, record, needs_value(type) ? "TYPE [SET] COLUMN VALUE" : "TYPE [SET] COLUMN");
    lps_span set = has_set ? record->field[1] : lps_span_of("");
    lps_span name = record->field[column_field];

    double value = INFINITY;
    if (has_value)
        LPS_TRY(lps_read_limit(reader->input, record->field[value_field], &value));
    else if (takes_value(type))
        lps_note(reader->input,
                 "the semicontinuous column '%.*s' has no value, which is read as no upper bound",
                 LPS_SHOW(name));

    bool is_used;
    LPS_TRY(lps_is_first_vector(reader, &reader->bounds, set, &is_used));
    if (!is_used) return LPSCALE_OK;
    return set_bound(reader, type, name, value);
}

/* The cases on which solvers disagree, each with a warning. */
static void finish_column(lps_mps_reader *reader, int64_t j)
{
    lpscale_model *model = reader->model;
    double *lower = &model->column_lower[j];
    double *upper = &model->column_upper[j];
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
