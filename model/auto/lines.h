/* What "auto" must know of each row and column, and which of them it may move. */
#ifndef LPS_MODEL_AUTO_LINES_H
#define LPS_MODEL_AUTO_LINES_H

#include "core/run.h"
#include "model/factors.h"

/* Of a row's entries outside the fixed columns. */
typedef struct {
    uint32_t count;
    uint16_t least, greatest; /* levels */
} lps_row_range;

typedef struct {
    const lpscale_model *model;
    lpscale_problem *problem; /* with the fixed lines, and the limits on factors */
    lpscale_factors *factors;
    int shares; /* of a pass over the model */

    lps_row_range *ranges;
    /* These two are NULL, or have a byte for each row and then for each column. */
    uint8_t *fixed;         /* the problem's marks, if they are more than the caller's */
    uint8_t *has_free_term; /* a quadratic term, in a column that is not fixed */
    bool has_callers_fixed_rows;
} lps_lines;

/* Fills in all but the first three fields, in one pass over the entries, and fixes the lines that
 * hold nothing but round-off. False when memory is out. lps_free_lines must follow either way. */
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

/* When all values are multiplied by t, a row's activity is by t to this power: 2 for a row of
 * nothing but quadratic terms, and 0 for one whose factor must not follow. */
static inline int lps_row_degree(const lps_lines *lines, int64_t row)
{
    if (lps_is_fixed_row(lines, row)) return 0;
    if (lines->ranges[row].count) return 1;
    return lines->has_free_term && lines->has_free_term[row] ? 2 : 0;
}

/* Whether the column's factor follows then. */
static inline bool lps_is_free_column(const lps_lines *lines, int64_t column)
{
    const lpscale_model *model = lines->model;
    return !lps_is_fixed_column(lines, column) &&
           (model->offsets[column] < model->offsets[column + 1] ||
            (lines->has_free_term && lines->has_free_term[model->rows + column]));
}

#endif
