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
    bool has_slack, must_stay;
    bool has_shrunk;
} row_facts;

static bool is_integer(const lpscale_model *model, int64_t j)
{
    return model->kinds[j] & LPSCALE_INTEGER;
}

static bool is_slack(const lps_lines *lines, int64_t j)
{
    const lpscale_model *model = lines->model;
    bool has_terms = lines->has_free_term && lines->has_free_term[model->rows + j];
    return model->offsets[j + 1] - model->offsets[j] == 1 && model->kinds[j] == 0 && !has_terms &&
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
                row->must_stay = true;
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

bool lps_shrink_slack_rows(const lps_lines *lines, bool *has_moved)
{
    const lpscale_model *model = lines->model;
    double *r = lines->factors->r;
    *has_moved = false;
    if (!lines->problem->fixed_columns || !has_huge_entry(model)) return true;
    row_facts *rows = lps_allocate_zeros(model->rows, sizeof *rows);
    if (!rows) return false;
    study_rows(lines, rows);

    for (int64_t i = 0; i < model->rows; i++) {
        row_facts *row = &rows[i];
        if (!row->has_slack || row->must_stay || row->greatest == 0) continue;
        if (lps_is_fixed_row(lines, i) || lps_role_of(model, i)) continue;
        double factor = wanted_factor(lines, row);
        if (factor >= 1) continue;
        r[i] = factor;
        row->has_shrunk = *has_moved = true;
    }

    /* s = 1 / (|a| r) */
    for (int64_t j = 0; j < model->columns; j++) {
        int64_t k = model->offsets[j];
        if (!is_slack(lines, j) || !rows[model->indices[k]].has_shrunk) continue;
        int exponent = -ilogb(model->values[k]) - ilogb(r[model->indices[k]]);
        lines->factors->s[j] = lps_power_within(lines->problem, exponent);
    }
    free(rows);
    return true;
}
