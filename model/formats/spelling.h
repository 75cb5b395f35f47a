/* What the writers of MPS and LP share: legal names, free rows and the portable form. */
#ifndef LPS_SPELLING_H
#define LPS_SPELLING_H

#include "formats.h"

#include <math.h>

typedef struct {
    size_t longest; /* in bytes */
    bool (*allows_byte)(unsigned char byte);
    bool (*is_reserved)(lps_span name); /* an underscore in front makes such a name legal */
} lps_name_rules;

/* Renames what breaks the rules, leaves out free rows, names the objective, settles the portable
 * form, and warns of each. */
lpscale_status lps_spell_model(lps_export_job *job, const lps_name_rules *rules);

/* A legal name, close to the wish, that nothing else in the file has. NULL when memory is out. */
const char *lps_invent_name(lps_export_job *job, const lps_name_rules *rules, lps_span wish,
                            const char *suffix);

/* A row l <= a'x <= u may be written as two: a'x >= l under its own name, and its "twin" a'x <= u.
 * This names the twins of all such rows, or else only of those with quadratic terms or an
 * indicator, whose ranges solvers misread. False when memory is out. */
bool lps_name_twins(lps_export_job *job, const lps_name_rules *rules, bool of_all_rows);

/* The name in the file; empty for a row that is left out. */
static inline lps_span lps_written_row(const lps_export_job *job, int64_t row)
{
    return lps_spelt(job->spelling.rows, job->model->row_names, row);
}

static inline lps_span lps_written_column(const lps_export_job *job, int64_t column)
{
    return lps_spelt(job->spelling.columns, job->model->column_names, column);
}

static inline double lps_written_cost(const lps_export_job *job, double cost)
{
    return job->spelling.negated ? -cost : cost;
}

static inline bool lps_is_free_row(const lpscale_model *model, int64_t row)
{
    return model->row_lower[row] == -INFINITY && model->row_upper[row] == INFINITY;
}

#endif
