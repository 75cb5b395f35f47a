/* What "auto" must know of each line, that is, each row and column, and which lines it may move.
 *
 * A fixed line keeps its factor. It is an integer column, a line that the caller has fixed, or one
 * of nothing but round-off. A level is a base-2 logarithm in sixteenths; see core/level.h. */
#ifndef LPS_MODEL_AUTO_LINES_H
#define LPS_MODEL_AUTO_LINES_H

#include "core/run.h"
#include "model/factors.h"

/* The number of a row's entries outside the fixed columns, and the range of their levels. The
 * columns of round-off are fixed only later, so their entries count. */
typedef struct {
    uint32_t count;
    uint16_t least, greatest;
} lps_row_range;

typedef struct {
    /* The caller sets these three. */
    const lpscale_model *model;
    lpscale_problem *problem; /* has the fixed lines, and the limits on factors */
    lpscale_factors *factors;

    int shares;            /* among how many threads a pass over the model is divided */
    lps_row_range *ranges; /* by row */
    bool has_callers_fixed_rows;

    /* These two are NULL, or have a byte for each row and then for each column. */
    uint8_t *fixed;         /* holds the problem's marks, once lines of round-off are added */
    uint8_t *has_free_term; /* the line has a quadratic term in a column that is not fixed */
} lps_lines;

/* Fills in the other fields, in one pass over the entries, and fixes the lines that hold nothing
 * but round-off. False when memory is out. lps_free_lines must follow either way. */
bool lps_study_lines(lps_lines *lines);
void lps_free_lines(lps_lines *lines);

/* The power of two that is nearest to 2^exponent, of those within the limits on factors. */
double lps_power_within(const lpscale_problem *problem, double exponent);

static inline bool lps_is_fixed_row(const lps_lines *lines, int64_t row)
{
    return lines->problem->fixed_rows && lines->problem->fixed_rows[row];
}

static inline bool lps_is_fixed_column(const lps_lines *lines, int64_t column)
{
    return lines->problem->fixed_columns && lines->problem->fixed_columns[column];
}

/* Lines are numbered rows first, and then columns. */
static inline bool lps_has_free_term(const lps_lines *lines, int64_t line)
{
    return lines->has_free_term && lines->has_free_term[line];
}

/* Centring the bounds multiplies the values of all movable columns by one number t, so that their
 * s becomes s / t. A column without entries or terms has no part in that. */
static inline bool lps_is_movable_column(const lps_lines *lines, int64_t column)
{
    const lpscale_model *model = lines->model;
    if (lps_is_fixed_column(lines, column)) return false;
    bool has_entries = model->offsets[column] < model->offsets[column + 1];
    return has_entries || lps_has_free_term(lines, model->rows + column);
}

/* To keep its numbers as they were, a row's r then becomes r t^degree. The degree is 1 for a row
 * with entries outside the fixed columns, 2 for one that has only quadratic terms there, and 0 for
 * a row that has neither or is fixed. */
static inline int lps_row_degree(const lps_lines *lines, int64_t row)
{
    if (lps_is_fixed_row(lines, row)) return 0;
    if (lines->ranges[row].count > 0) return 1;
    return lps_has_free_term(lines, row) ? 2 : 0;
}

#endif
