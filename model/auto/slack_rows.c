#include "slack_rows.h"

#include "core/level.h"

#include <math.h>
#include <stdlib.h>

/* Binary exponents. */
enum {
    LARGEST_ENTRY = 26, /* that an integer column should have: below 1.4e8 */
    LEAST_FACTOR = -13  /* one unit of the row is then 1e-4, well above every solver's tolerance */
};

typedef struct {
    double least, greatest; /* magnitudes in integer columns; 0 if there are none */
    bool has_slack;
    bool has_other_column; /* one that is neither integer nor slack */
    bool has_shrunk;
} row_facts;

static bool is_integer(const lpscale_model *model, int64_t j)
{
    return model->kinds[j] & LPSCALE_INTEGER;
}

/* A plain continuous column, not fixed, with one entry and no quadratic term. */
static bool is_slack(const lps_lines *lines, int64_t j)
{
    const lpscale_model *model = lines->model;
    bool has_one_entry = model->offsets[j + 1] - model->offsets[j] == 1;
    bool is_continuous = model->kinds[j] == 0;
    return has_one_entry && is_continuous && !lps_has_free_term(lines, model->rows + j) &&
           !lps_is_fixed_column(lines, j);
}

static bool has_huge_entry(const lpscale_model *model)
{
    const double huge = ldexp(1, LARGEST_ENTRY + 1);
    for (int64_t j = 0; j < model->columns; j++) {
        if (!is_integer(model, j)) continue;
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            if (fabs(model->values[k]) >= huge) return true;
    }
    return false;
}

static void study_rows(const lps_lines *lines, row_facts *rows)
{
    const lpscale_model *model = lines->model;
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            row_facts *row = &rows[model->indices[k]];
            double magnitude = fabs(model->values[k]);
            if (is_integer(model, j)) {
                row->greatest = fmax(row->greatest, magnitude);
                row->least = row->least == 0 ? magnitude : fmin(row->least, magnitude);
            } else if (is_slack(lines, j)) {
                row->has_slack = true;
            } else {
                row->has_other_column = true;
            }
        }
}

/* r = 2^e brings the greatest entry down to its limit, but takes the least no lower than 1. */
static double wanted_factor(const lps_lines *lines, const row_facts *row)
{
    int exponent = LARGEST_ENTRY - ilogb(row->greatest);
    exponent = higher_level(exponent, -ilogb(row->least));
    exponent = higher_level(exponent, LEAST_FACTOR);
    return lps_power_within(lines->problem, exponent);
}

/* A row with a role, which is a quadratic one or an indicator's, stays as it is. */
static bool may_shrink(const lps_lines *lines, int64_t i, const row_facts *row)
{
    bool has_integer_column = row->greatest != 0;
    if (!has_integer_column || !row->has_slack || row->has_other_column) return false;
    return !lps_is_fixed_row(lines, i) && !lps_role_of(lines->model, i);
}

/* s = 1 / (|a| r) brings the one entry of each slack column to 1. */
static void centre_slack_columns(const lps_lines *lines, const row_facts *rows)
{
    const lpscale_model *model = lines->model;
    for (int64_t j = 0; j < model->columns; j++) {
        if (!is_slack(lines, j)) continue;
        int64_t k = model->offsets[j];
        int32_t i = model->indices[k];
        if (!rows[i].has_shrunk) continue;
        int exponent = -ilogb(model->values[k]) - ilogb(lines->factors->r[i]);
        lines->factors->s[j] = lps_power_within(lines->problem, exponent);
    }
}

bool lps_shrink_slack_rows(const lps_lines *lines, bool *has_moved)
{
    const lpscale_model *model = lines->model;
    *has_moved = false;

    /* Integer columns are fixed, so a model without fixed columns needs no search. */
    if (!lines->problem->fixed_columns || !has_huge_entry(model)) return true;
    row_facts *rows = lps_allocate_zeros(model->rows, sizeof *rows);
    if (!rows) return false;
    study_rows(lines, rows);

    for (int64_t i = 0; i < model->rows; i++) {
        if (!may_shrink(lines, i, &rows[i])) continue;
        double factor = wanted_factor(lines, &rows[i]);
        if (factor >= 1) continue;
        lines->factors->r[i] = factor;
        rows[i].has_shrunk = true;
        *has_moved = true;
    }
    centre_slack_columns(lines, rows);
    free(rows);
    return true;
}
