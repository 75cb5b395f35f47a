/* The public call that scales a matrix or a program in a device's memory. */
#include "attach.h"
#include "auto.h"
#include "matrix.h"
#include "structs.h"
#include "vectors.h"

/* Copies of the caller's structs, in the sizes of this release. `arrays` points to the others. */
typedef struct {
    lpscale_device_matrix arrays;
    lpscale_matrix matrix, transposed;
    lpscale_program program;
} description;

/* The caller gives either A in the other layout, or its transpose in the same one. The arrays are
 * the same in both cases, and the plugin always gets them described as A in the other layout. */
static lpscale_status import_transposed(lpscale_context *context, description *own)
{
    const lpscale_matrix *a = &own->matrix;
    lpscale_matrix *copy = &own->transposed;
    LPS_TRY(lps_import_description(context, own->arrays.transposed, copy));
    bool is_transpose = copy->layout == a->layout;
    int64_t rows = is_transpose ? copy->columns : copy->rows;
    int64_t columns = is_transpose ? copy->rows : copy->columns;
    if (rows != a->rows || columns != a->columns)
        return LPS_FAIL(context, LPSCALE_ERROR_MATRIX,
                        "the transposed copy has another shape than the matrix");
    copy->rows = rows;
    copy->columns = columns;
    copy->layout = a->layout == LPSCALE_CSC ? LPSCALE_CSR : LPSCALE_CSC;
    own->arrays.transposed = copy;
    return LPSCALE_OK;
}

static lpscale_status import_arrays(lpscale_context *context, const lpscale_device_matrix *given,
                                    description *own)
{
    lpscale_device_matrix *a = &own->arrays;
    LPS_TRY(lps_import(context, "lpscale_device_matrix", given, a, sizeof *a));
    if (a->value_bytes == 0) a->value_bytes = sizeof(double);
    if (!lps_is_width(a->value_bytes))
        return LPS_BAD_ARGUMENT(context, "the values must have 4 or 8 bytes, not %d",
                                a->value_bytes);
    if (!a->matrix || a->entries < 0)
        return LPS_BAD_ARGUMENT(
            context, "a matrix on a device needs its `matrix`, and `entries` of at least 0");
    if (a->scaled_transposed && !a->transposed)
        return LPS_BAD_ARGUMENT(context, "scaled_transposed is given without a transposed copy");
    if ((a->allocate == NULL) != (a->deallocate == NULL))
        return LPS_BAD_ARGUMENT(context, "an allocator needs both allocate and deallocate");

    LPS_TRY(lps_import_description(context, a->matrix, &own->matrix));
    a->matrix = &own->matrix;
    if (own->matrix.symmetric)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "a matrix on a device must be whole, not one triangle");
    if (a->transposed) LPS_TRY(import_transposed(context, own));
    return LPSCALE_OK;
}

/* The plugin gets the program only if that has vectors, so that an older one can do the rest. */
static lpscale_status import_program(lpscale_context *context, description *own)
{
    lpscale_device_matrix *a = &own->arrays;
    lpscale_program *program = &own->program;
    LPS_TRY(lps_import_program(context, a->program, program));
    program->rows = own->matrix.rows;
    program->columns = own->matrix.columns;
    program->r = a->r;
    program->s = a->s;
    program->queue = a->queue;
    program->api = (int)a->api;
    program->value_bytes = a->value_bytes;
    a->program = lps_has_vectors(program) ? program : NULL;
    return LPSCALE_OK;
}

/* The LPSCALE_TAKES_ bits that the plugin must have. */
static uint32_t features_for(const lpscale_device_matrix *a)
{
    uint32_t features = 0;
    if (a->allocate) features |= LPSCALE_TAKES_ALLOCATOR;
    if (a->program || a->value_bytes == sizeof(float)) features |= LPSCALE_TAKES_PROGRAM;
    return features;
}

static lpscale_status scale_attached(lps_run *run, const lpscale_device_matrix *a,
                                     const lps_pipeline *pipeline)
{
    LPS_TRY(lps_attach(run->context, a, features_for(a)));
    run->backend = &run->context->attached;
    run->problem.scalars = pipeline->scalars;
    run->problem.entries = a->entries;
    run->problem.on_device = a;
    run->has_opaque_fixed_columns = a->fixed_columns != NULL;
    return lps_run_method(run, pipeline);
}

lpscale_status lpscale_scale_on_device(lpscale_context *context, const lpscale_device_matrix *a,
                                       const char *method, const lpscale_options *options,
                                       lpscale_report *report)
{
    LPS_REQUIRE(context, a, "the matrix");
    description own;
    lps_pipeline pipeline;
    LPS_TRY(lps_parse_method(context, method, &pipeline));
    LPS_TRY(import_arrays(context, a, &own));
    lpscale_program *callers_program = own.arrays.program;
    LPS_TRY(import_program(context, &own));

    lps_run run;
    lpscale_status status =
        lps_start_opaque_run(&run, context, &own.matrix, options, report != NULL);
    if (status == LPSCALE_OK) status = scale_attached(&run, &own.arrays, &pipeline);
    lps_end_run(&run);
    LPS_TRY(status);
    LPS_EXPORT(callers_program, own.program, value_bytes);
    LPS_EXPORT(report, run.report, reserved);
    return LPSCALE_OK;
}
