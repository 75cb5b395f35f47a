/* The public calls that scale a matrix on the host, bare or with the vectors of a program.
 *
 * A call flows through the core like this:
 *   1. methods.c parses the method string into a pipeline of stages.
 *   2. run.c checks the arguments, gets a backend from backends.c and loads the matrix into it.
 *   3. stages.c, or auto.c for the default method, has the backend compute the factors, one step
 *      at a time. A step updates the factors of all rows, of all columns, or of both.
 *   4. run.c has the backend deliver r, s and the scaled values, and fills in the report.
 * So the core decides on the steps and words the errors, and the backend does the arithmetic.
 * scale_any.c and scale_on_device.c are the other ways in. A "line" is a row or a column. */
#include "any_matrix.h"
#include "auto.h"
#include "memory.h"
#include "stages.h"
#include "structs.h"
#include "vectors.h"

#include <stdlib.h>

/* Whether two arrays of `count` numbers overlap without being the same array. */
static bool overlaps_partly(const double *values, const double *scaled, int64_t count)
{
    if (!scaled || scaled == values) return false;
    uintptr_t from = (uintptr_t)values;
    uintptr_t to = (uintptr_t)scaled;
    uintptr_t distance = from < to ? to - from : from - to;
    return distance < (uint64_t)count * sizeof *values;
}

static lpscale_status check_overlap(lpscale_context *context, const lpscale_matrix *a,
                                    const double *scaled)
{
    if (!overlaps_partly(a->values, scaled, lps_entry_count(a))) return LPSCALE_OK;
    return LPS_BAD_ARGUMENT(context,
                            "the scaled values must be the matrix's own array or a separate one");
}

/* r = s holds only if every stage treats rows and columns alike, and updates both at once. */
static lpscale_status choose_symmetric_stages(lpscale_context *context, lps_pipeline *pipeline)
{
    if (pipeline->automatic) return lps_parse_method(context, "ruiz,pow2", pipeline);
    for (int k = 0; k < pipeline->count; k++) {
        const lps_stage *stage = &pipeline->stage[k];
        if (stage->alpha_minus_one != 0)
            return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                            "an alpha other than 1 cannot keep a matrix symmetric");
        if (stage->kind == LPS_SIMULTANEOUS || stage->kind == LPS_ROUND) continue;

        /* mpsx has no Jacobi form, but its passes are geometric ones. */
        const char *suggested = stage->kind == LPS_ALTERNATE ? stage->name : "geometric";
        return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                        "%s scales rows and columns in turn, so it cannot keep a matrix "
                        "symmetric; use jacobi-%s or ruiz",
                        stage->name, suggested);
    }
    return LPSCALE_OK;
}

/* In a symmetric matrix, the starting factors and the fixed lines of either axis hold for both.
 * `fixed` is room for the union of the fixed rows and columns. */
static lpscale_status join_axes(lps_run *run, uint8_t *fixed)
{
    int64_t order = run->given.rows;
    const double *rows = run->start[LPSCALE_ROWS];
    const double *columns = run->start[LPSCALE_COLUMNS];
    if (rows && columns && memcmp(rows, columns, (size_t)order * sizeof *rows) != 0)
        return LPS_BAD_ARGUMENT(
            run->context,
            "a symmetric matrix needs the same starting factors for rows and columns");
    const double *start = rows ? rows : columns;
    run->start[LPSCALE_ROWS] = start;
    run->start[LPSCALE_COLUMNS] = start;

    lpscale_problem *problem = &run->problem;
    if (!problem->fixed_rows && !problem->fixed_columns) return LPSCALE_OK;
    for (int64_t k = 0; k < order; k++)
        fixed[k] =
            lps_is_marked(problem->fixed_rows, k) || lps_is_marked(problem->fixed_columns, k);
    problem->fixed_rows = fixed;
    problem->fixed_columns = fixed;
    return LPSCALE_OK;
}

/* Finds r alone. The backend works on both triangles, so it also finds factors for the columns.
 * Those differ from r only by the order of a sum, and are dropped. */
static lpscale_status find_symmetric_factors(lps_run *run, const lps_pipeline *pipeline)
{
    uint8_t *fixed = lps_allocate(run->given.rows, sizeof *fixed);
    double *dropped = lps_allocate(run->given.rows, sizeof *dropped);
    run->problem.s = dropped;
    lpscale_status status = LPSCALE_OK;
    if (!fixed || !dropped) status = LPS_NO_MEMORY(run->context);
    if (status == LPSCALE_OK) status = join_axes(run, fixed);
    if (status == LPSCALE_OK) status = lps_run_pipeline(run, pipeline);
    free(fixed);
    free(dropped);
    return status;
}

static lpscale_status scale_symmetric(lps_run *run, lps_pipeline *pipeline, double *s,
                                      double *scaled)
{
    LPS_TRY(choose_symmetric_stages(run->context, pipeline));
    LPS_TRY(find_symmetric_factors(run, pipeline));

    const double *r = run->problem.r;
    if (s && s != r && run->given.rows > 0) memcpy(s, r, (size_t)run->given.rows * sizeof *s);
    if (scaled) {
        lpscale_any_matrix triangle = lps_any_matrix_of(&run->given);
        lps_apply_factors(&triangle, r, r, scaled);
    }
    return LPSCALE_OK;
}

static lpscale_status scale_matrix(lps_run *run, lps_pipeline *pipeline, double *r, double *s,
                                   double *scaled)
{
    const lpscale_matrix *a = &run->given;
    bool needs_r = a->rows > 0;
    bool needs_s = a->columns > 0 && !a->symmetric;
    if ((needs_r && !r) || (needs_s && !s))
        return LPS_BAD_ARGUMENT(run->context, "lpscale_scale: r and s must not be NULL");
    LPS_TRY(check_overlap(run->context, a, scaled));

    run->problem.r = r;
    if (a->symmetric) return scale_symmetric(run, pipeline, s, scaled);
    run->problem.s = s;
    run->problem.scaled = scaled;
    return lps_run_method(run, pipeline);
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
    LPS_TRY(lps_parse_method(context, method, &pipeline));

    lps_run run;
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
    LPS_TRY(check_overlap(context, &given, to.scaled));
    lpscale_any_matrix any = lps_any_matrix_of(&given);
    if (!to.program)
        return lpscale_scale_any(context, &any, method, options, to.r, to.s, to.scaled, to.report);

    /* Find the factors and check all results first, so that a failure changes nothing. */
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
    results to = {.r = r, .s = s, .scaled = scaled, .report = report};
    return scale(context, a, method, options, to);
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

    /* What lpscale_map will need: where the factors are, and that they are on the host. */
    own.rows = matrix.rows;
    own.columns = matrix.columns;
    own.r = r;
    own.s = s;
    own.queue = NULL;
    own.api = 0;
    own.value_bytes = sizeof(double);

    results to = {.r = r, .s = s, .scaled = scaled, .program = &own, .report = report};
    LPS_TRY(scale(context, a, method, options, to));
    LPS_EXPORT(program, own, value_bytes);
    return LPSCALE_OK;
}
