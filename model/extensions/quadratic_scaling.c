#include "quadratic_scaling.h"

#include "core/matrix.h"
#include "core/stages.h"
#include "quadratic.h"

#include <math.h>
#include <stdlib.h>

static void raise_to(double *largest, double magnitude)
{
    if (magnitude > *largest) *largest = magnitude;
}

double *lps_largest_curvatures(const lpscale_model *model, const lpscale_factors *factors)
{
    double *largest = lps_allocate_zeros(model->columns, sizeof *largest);
    if (!largest) return NULL;
    for (int64_t k = 0; k < model->parts.objective_terms; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        double magnitude = fabs(term->value) * factors->s[term->first] * factors->s[term->second];
        raise_to(&largest[term->first], magnitude);
        raise_to(&largest[term->second], magnitude);
    }
    return largest;
}

/* The largest magnitude in each line of the symmetric matrix [Q A'; A 0] as scaled so far. A term
 * of a row counts in that row too. Both arrays start as zeros. */
static void find_largest(const lpscale_model *model, const double *r, const double *s,
                         double *in_rows, double *in_columns)
{
    for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);) {
        double magnitude = fabs(e.value) * r[e.row] * s[e.column];
        raise_to(&in_rows[e.row], magnitude);
        raise_to(&in_columns[e.column], magnitude);
    }
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        double magnitude = fabs(term->value) * s[term->first] * s[term->second];
        if (term->row != LPS_OBJECTIVE) {
            magnitude *= r[term->row];
            raise_to(&in_rows[term->row], magnitude);
        }
        raise_to(&in_columns[term->first], magnitude);
        raise_to(&in_columns[term->second], magnitude);
    }
}

static double clamp(double value, double least, double most)
{
    return fmin(fmax(value, least), most);
}

/* Ruiz's step for the rows or for the columns: factor / sqrt(largest). Unless `step_limit` is 0, no
 * factor moves by a larger ratio than that. Returns the largest ratio, less 1. */
static double divide_by_roots(const lpscale_problem *problem, double step_limit, double *factors,
                              const uint8_t *fixed, const double *largest, int64_t count)
{
    double largest_step = 1;
    for (int64_t k = 0; k < count; k++) {
        if (largest[k] == 0 || isinf(largest[k]) || (fixed && fixed[k])) continue;
        const double old = factors[k];
        double factor = clamp(old / sqrt(largest[k]), problem->min_factor, problem->max_factor);
        if (step_limit != 0) factor = clamp(factor, old / step_limit, old * step_limit);
        raise_to(&largest_step, fmax(factor / old, old / factor));
        factors[k] = factor;
    }
    return largest_step - 1;
}

/* On the host, since a backend knows only the linear entries. `largest` has room for each line. */
static lpscale_status run_ruiz(lps_run *run, const lps_stage *stage, const lpscale_model *model,
                               double *largest)
{
    const lpscale_problem *problem = &run->problem;
    double *in_rows = largest;
    double *in_columns = largest + model->rows;
    double change = INFINITY;
    LPS_TRY(lps_fetch_factors(run));
    for (int pass = 0; pass < stage->passes && change >= stage->tolerance; pass++) {
        LPS_TRY(lps_progress(run->context, "scale", -1));
        memset(largest, 0, (size_t)(model->rows + model->columns) * sizeof *largest);
        find_largest(model, problem->r, problem->s, in_rows, in_columns);
        double row_change = divide_by_roots(problem, stage->limit, problem->r, problem->fixed_rows,
                                            in_rows, model->rows);
        double column_change = divide_by_roots(problem, stage->limit, problem->s,
                                               problem->fixed_columns, in_columns, model->columns);
        change = fmax(row_change, column_change);
        run->report.passes++;
    }
    if (stage->tolerance > 0 && change >= stage->tolerance) run->report.converged = 0;
    return lps_send_factors(run);
}

static lpscale_status run_stage(lps_run *run, const lps_stage *stage, const lpscale_model *model,
                                double *largest)
{
    bool is_ruiz = stage->kind == LPS_SIMULTANEOUS && stage->rule == LPSCALE_RULE_MAX;
    if (is_ruiz) return run_ruiz(run, stage, model, largest);

    /* lps_run_stages skips a matrix without entries, but Q alone may have set the factors. */
    if (stage->kind == LPS_ROUND) return lps_round(run);

    /* An idle stage follows, so that the backend does not take this one for the last. */
    const lps_pipeline alone = {.stage = {*stage, {.kind = LPS_NOTHING}}, .count = 2};
    return lps_run_stages(run, &alone);
}

static lpscale_status run_stages(lps_run *run, const lps_pipeline *pipeline,
                                 const lpscale_model *model, double *largest)
{
    LPS_TRY(lps_choose_backend(run, LPS_NEEDS_FACTORS | lps_needs_of(pipeline),
                               lps_passes_of(pipeline)));
    LPS_TRY(lps_load(run));
    for (int k = 0; k < pipeline->count; k++)
        LPS_TRY(run_stage(run, &pipeline->stage[k], model, largest));
    return lps_finish(run);
}

lpscale_status lps_run_quadratic_pipeline(lps_run *run, const lps_pipeline *pipeline,
                                          const lpscale_model *model)
{
    double *largest = lps_allocate(model->rows + model->columns, sizeof *largest);
    if (!largest) return LPS_NO_MEMORY(run->context);
    lpscale_status status = run_stages(run, pipeline, model, largest);
    free(largest);
    return status;
}
