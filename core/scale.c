/* The public calls that scale a matrix on the host, bare or with the vectors of a program. */
#include "any_matrix.h"
#include "auto.h"
#include "memory.h"
#include "stages.h"
#include "structs.h"
#include "vectors.h"

#include <stdlib.h>

static bool overlaps_partly(const double *a, const double *b, int64_t count)
{
    uintptr_t from = (uintptr_t)a, to = (uintptr_t)b;
    return b && from != to && (from < to ? to - from : from - to) < (uint64_t)count * sizeof *a;
}

static lpscale_status choose_symmetric_stages(lpscale_context *context, lps_pipeline *pipeline)
{
    if (pipeline->automatic) return lps_parse_method(context, "ruiz,pow2", pipeline);
    for (const lps_stage *stage = pipeline->stage; stage < pipeline->stage + pipeline->count;
         stage++)
        if (stage->alpha_minus_one != 0)
            return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                            "an alpha other than 1 cannot keep a matrix symmetric");
        else if (stage->kind != LPS_SIMULTANEOUS && stage->kind != LPS_ROUND)
            return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                            "%s scales rows and columns in turn, so it cannot keep a matrix "
                            "symmetric; use jacobi-%s or ruiz",
                            stage->name, stage->kind == LPS_ALTERNATE ? stage->name : "geometric");
    return LPSCALE_OK;
}

/* What is said of the rows or of the columns holds for both. */
static lpscale_status join_axes(lps_run *run, uint8_t *fixed)
{
    lpscale_problem *problem = &run->problem;
    const double *rows = run->start[LPSCALE_ROWS], *columns = run->start[LPSCALE_COLUMNS];
    if (rows && columns && memcmp(rows, columns, (size_t)run->given.rows * sizeof *rows) != 0)
        return LPS_BAD_ARGUMENT(
            run->context,
            "a symmetric matrix needs the same starting factors for rows and columns");
    run->start[LPSCALE_ROWS] = run->start[LPSCALE_COLUMNS] = rows ? rows : columns;
    if (!problem->fixed_rows && !problem->fixed_columns) return LPSCALE_OK;
    for (int64_t k = 0; k < run->given.rows; k++)
        fixed[k] = (problem->fixed_rows && problem->fixed_rows[k]) ||
                   (problem->fixed_columns && problem->fixed_columns[k]);
    problem->fixed_rows = problem->fixed_columns = fixed;
    return LPSCALE_OK;
}

/* The columns' factors differ from the rows' only by the order of a sum, and are dropped. */
static lpscale_status scale_symmetric(lps_run *run, lps_pipeline *pipeline, double *s,
                                      double *scaled)
{
    LPS_TRY(choose_symmetric_stages(run->context, pipeline));
    double *r = run->problem.r;
    uint8_t *fixed = lps_allocate(run->given.rows, 1);
    run->problem.s = lps_allocate(run->given.rows, sizeof *s);
    lpscale_status status =
        fixed && run->problem.s ? join_axes(run, fixed) : LPS_NO_MEMORY(run->context);
    if (status == LPSCALE_OK) status = lps_run_pipeline(run, pipeline);
    free(fixed);
    free(run->problem.s);
    LPS_TRY(status);
    if (s && s != r && run->given.rows) memcpy(s, r, (size_t)run->given.rows * sizeof *s);
    lpscale_any_matrix triangle = lps_any_matrix_of(&run->given);
    if (scaled) lps_apply_factors(&triangle, r, r, scaled);
    return LPSCALE_OK;
}

static lpscale_status scale_matrix(lps_run *run, lps_pipeline *pipeline, double *r, double *s,
                                   double *scaled)
{
    const lpscale_matrix *a = &run->given;
    if ((!r && a->rows) || (!s && a->columns && !a->symmetric))
        return LPS_BAD_ARGUMENT(run->context, "lpscale_scale: r and s must not be NULL");
    if (overlaps_partly(a->values, scaled, lps_entry_count(a)))
        return LPS_BAD_ARGUMENT(
            run->context, "the scaled values must be the matrix's own array or a separate one");
    run->problem.r = r;
    if (a->symmetric) return scale_symmetric(run, pipeline, s, scaled);
    run->problem.s = s;
    run->problem.scaled = scaled;
    return pipeline->automatic ? lps_run_auto(run) : lps_run_pipeline(run, pipeline);
}

/* Where the results of a call go. */
typedef struct {
    double *r, *s, *scaled;
    lpscale_program *program; /* NULL for a bare matrix */
    lpscale_report *report;
} results;

static lpscale_status scale_directly(lpscale_context *context, const lpscale_matrix *a,
                                     const char *method, const lpscale_options *options, results to)
{
    lps_pipeline pipeline;
    lps_run run;
    LPS_TRY(lps_parse_method(context, method, &pipeline));
    lpscale_status status = lps_start_run(&run, context, a, options, to.report != NULL);
    run.program = to.program;
    run.problem.scalars = pipeline.scalars;
    if (status == LPSCALE_OK) status = scale_matrix(&run, &pipeline, to.r, to.s, to.scaled);
    lps_end_run(&run);
    if (status == LPSCALE_OK) LPS_EXPORT(to.report, run.report, reserved);
    return status;
}

/* Groups of rows take a copy of the matrix, so the backend cannot write the caller's values. */
static lpscale_status scale_with_groups(lpscale_context *context, const lpscale_matrix *a,
                                        const char *method, const lpscale_options *options,
                                        results to)
{
    lpscale_matrix given;
    LPS_TRY(lps_import_matrix(context, a, &given));
    lpscale_any_matrix any = lps_any_matrix_of(&given);
    if (!to.program)
        return lpscale_scale_any(context, &any, method, options, to.r, to.s, to.scaled, to.report);

    lps_pipeline pipeline;
    LPS_TRY(lps_parse_method(context, method, &pipeline));
    LPS_TRY(lpscale_scale_any(context, &any, method, options, to.r, to.s, NULL, to.report));
    LPS_TRY(lps_check_any_range(context, &any, to.r, to.s));
    lps_find_scalars(to.program, pipeline.scalars, options->fixed_rows, options->fixed_columns);
    LPS_TRY(lps_check_vectors(context, to.program, given.index_base, options->threads));
    if (to.scaled) lps_apply_factors(&any, to.r, to.s, to.scaled);
    lps_write_vectors(to.program, options->threads);
    return LPSCALE_OK;
}

static lpscale_status scale(lpscale_context *context, const lpscale_matrix *a, const char *method,
                            const lpscale_options *options, results to)
{
    lpscale_options own;
    LPS_TRY(lps_import(context, "lpscale_options", options, &own, sizeof own));
    if (own.row_groups) return scale_with_groups(context, a, method, &own, to);
    return scale_directly(context, a, method, &own, to);
}

lpscale_status lpscale_scale(lpscale_context *context, const lpscale_matrix *a, const char *method,
                             const lpscale_options *options, double *r, double *s, double *scaled,
                             lpscale_report *report)
{
    LPS_REQUIRE(context, a, "the matrix");
    return scale(context, a, method, options, (results){r, s, scaled, NULL, report});
}

lpscale_status lpscale_scale_program(lpscale_context *context, const lpscale_matrix *a,
                                     lpscale_program *program, const char *method,
                                     const lpscale_options *options, double *r, double *s,
                                     double *scaled, lpscale_report *report)
{
    LPS_REQUIRE(context, a && program, "the matrix and the program");
    lpscale_matrix matrix;
    lpscale_program own;
    LPS_TRY(lps_import_description(context, a, &matrix));
    LPS_TRY(lps_import_program(context, program, &own));
    if (matrix.symmetric)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "the matrix of a program must be whole, not one triangle");
    own.rows = matrix.rows;
    own.columns = matrix.columns;
    own.r = r;
    own.s = s;
    own.queue = NULL;
    own.api = 0;
    own.value_bytes = sizeof(double);
    LPS_TRY(scale(context, a, method, options, (results){r, s, scaled, &own, report}));
    LPS_EXPORT(program, own, value_bytes);
    return LPSCALE_OK;
}
