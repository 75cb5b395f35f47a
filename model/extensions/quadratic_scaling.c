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
    for (int64_t k = 0; largest && k < model->parts.objective_terms; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        double magnitude = fabs(term->value) * factors->s[term->first] * factors->s[term->second];
        raise_to(&largest[term->first], magnitude);
        raise_to(&largest[term->second], magnitude);
    }
    return largest;
}

/* Of the symmetric matrix [Q A'; A 0] as scaled so far. A term of a row counts in that row too. */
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
        double magnitude = fabs(term->value) * s[term->first] * s[term->second] *
                           (term->row == LPS_OBJECTIVE ? 1 : r[term->row]);
        if (term->row != LPS_OBJECTIVE) raise_to(&in_rows[term->row], magnitude);
        raise_to(&in_columns[term->first], magnitude);
        raise_to(&in_columns[term->second], magnitude);
    }
}

/* Returns the largest change, and clears `largest`. */
static double divide_by_roots(const lpscale_problem *problem, double limit, double *factors,
                              const uint8_t *fixed, double *largest, int64_t count)
{
    double step = 1;
    for (int64_t k = 0; k < count; largest[k++] = 0) {
        if (largest[k] == 0 || isinf(largest[k]) || (fixed && fixed[k])) continue;
        double factor =
            fmin(fmax(factors[k] / sqrt(largest[k]), problem->min_factor), problem->max_factor);
        if (limit != 0) factor = fmin(fmax(factor, factors[k] / limit), factors[k] * limit);
        raise_to(&step, fmax(factor / factors[k], factors[k] / factor));
        factors[k] = factor;
    }
    return step - 1;
}

/* On the host, since a backend knows only the linear entries. */
static lpscale_status run_ruiz(lps_run *run, const lps_stage *stage, const lpscale_model *model,
                               double *largest)
{
    const lpscale_problem *problem = &run->problem;
    double change = INFINITY, *in_columns = largest + model->rows;
    LPS_TRY(lps_fetch_factors(run));
    for (int pass = 0; pass < stage->passes && change >= stage->tolerance;
         pass++, run->report.passes++) {
        LPS_TRY(lps_progress(run->context, "scale", -1));
        find_largest(model, problem->r, problem->s, largest, in_columns);
        change = fmax(divide_by_roots(problem, stage->limit, problem->r, problem->fixed_rows,
                                      largest, model->rows),
                      divide_by_roots(problem, stage->limit, problem->s, problem->fixed_columns,
                                      in_columns, model->columns));
    }
    if (stage->tolerance > 0 && change >= stage->tolerance) run->report.converged = 0;
    return lps_send_factors(run);
}

static lpscale_status run_stages(lps_run *run, const lps_pipeline *pipeline,
                                 const lpscale_model *model, double *largest)
{
    LPS_TRY(lps_choose_backend(run, LPS_NEEDS_FACTORS | lps_needs_of(pipeline),
                               lps_passes_of(pipeline)));
    LPS_TRY(lps_load(run));
    for (const lps_stage *stage = pipeline->stage; stage < pipeline->stage + pipeline->count;
         stage++) {
        /* An idle stage follows, so that the backend takes none for the last. */
        const lps_pipeline alone = {.stage = {*stage, {.kind = LPS_NOTHING}}, .count = 2};
        if (stage->kind == LPS_SIMULTANEOUS && stage->rule == LPSCALE_RULE_MAX)
            LPS_TRY(run_ruiz(run, stage, model, largest));
        else if (stage->kind == LPS_ROUND) /* even if Q alone has set the factors */
            LPS_TRY(lps_round(run));
        else
            LPS_TRY(lps_run_stages(run, &alone));
    }
    return lps_finish(run);
}

lpscale_status lps_run_quadratic_pipeline(lps_run *run, const lps_pipeline *pipeline,
                                          const lpscale_model *model)
{
    double *largest = lps_allocate_zeros(model->rows + model->columns, sizeof *largest);
    lpscale_status status =
        largest ? run_stages(run, pipeline, model, largest) : LPS_NO_MEMORY(run->context);
    free(largest);
    return status;
}
