/* The public call that scales a matrix in a device's memory. */
#include "auto.h"
#include "matrix.h"
#include "plugins.h"
#include "stages.h"
#include "structs.h"

#include <stdio.h>

/* Today's structs. The transposed copy describes the same matrix, in the other layout. */
typedef struct {
    lpscale_device_matrix arrays;
    lpscale_matrix matrix, transposed;
} description;

static lpscale_status import_transposed(lpscale_context *context, description *own)
{
    const lpscale_matrix *a = &own->matrix;
    lpscale_matrix *copy = &own->transposed;
    LPS_TRY(lps_import_description(context, own->arrays.transposed, copy));
    int64_t rows = copy->layout == a->layout ? copy->columns : copy->rows,
            columns = copy->layout == a->layout ? copy->rows : copy->columns;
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
    if (a->api != LPSCALE_CUDA && a->api != LPSCALE_OPENCL)
        return LPS_BAD_ARGUMENT(context, "the API is %d, neither CUDA nor OpenCL", (int)a->api);
    if (!a->matrix || a->entries < 0)
        return LPS_BAD_ARGUMENT(
            context, "a matrix on a device needs its `matrix`, and `entries` of at least 0");
    if (a->scaled_transposed && !a->transposed)
        return LPS_BAD_ARGUMENT(context, "scaled_transposed is given without a transposed copy");
    if (!a->allocate != !a->deallocate)
        return LPS_BAD_ARGUMENT(context, "an allocator needs both allocate and deallocate");
    LPS_TRY(lps_import_description(context, a->matrix, &own->matrix));
    a->matrix = &own->matrix;
    if (own->matrix.symmetric)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "a matrix on a device must be whole, not one triangle");
    return a->transposed ? import_transposed(context, own) : LPSCALE_OK;
}

static lpscale_status attach(lps_run *run, const lpscale_device_matrix *a)
{
    lpscale_context *context = run->context;
    lps_backend *backend = run->backend = &context->attached;
    const char *name = a->api == LPSCALE_CUDA ? "cuda" : "opencl";
    if (!backend->is_open || strcmp(backend->name, name) != 0) {
        lps_close_backend(backend);
        *backend = (lps_backend){0};
        snprintf(backend->name, sizeof backend->name, "%s", name);
        if (!lps_load_plugin(name, &backend->table, &context->fault))
            return LPS_FAIL(context, LPSCALE_ERROR_BACKEND, "backend %s cannot run: %s", name,
                            context->fault.text);
    }
    if (!backend->table.attach)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "backend %s cannot take a matrix on its device: its plugin lacks attach",
                        name);
    if (a->allocate && !(backend->table.features & LPSCALE_TAKES_ALLOCATOR))
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "backend %s takes no allocator; use the plugin of lpscale " LPS_VERSION,
                        name);
    lpscale_status status = backend->table.attach(a, &backend->state, &context->fault);
    backend->is_open = backend->state != NULL;
    return lps_explain(run, status);
}

static lpscale_status scale_attached(lps_run *run, const lpscale_device_matrix *a,
                                     const lps_pipeline *pipeline)
{
    LPS_TRY(attach(run, a));
    run->problem.entries = a->entries;
    run->problem.on_device = a;
    run->has_unseen_fixed_columns = a->fixed_columns != NULL;
    return pipeline->automatic ? lps_run_auto(run) : lps_run_pipeline(run, pipeline);
}

lpscale_status lpscale_scale_on_device(lpscale_context *context, const lpscale_device_matrix *a,
                                       const char *method, const lpscale_options *options,
                                       lpscale_report *report)
{
    LPS_REQUIRE(context, a, "the matrix");
    description own;
    lps_pipeline pipeline;
    lps_run run;
    LPS_TRY(lps_parse_method(context, method, &pipeline));
    LPS_TRY(import_arrays(context, a, &own));
    lpscale_status status =
        lps_start_unseen_run(&run, context, &own.matrix, options, report != NULL);
    if (status == LPSCALE_OK) status = scale_attached(&run, &own.arrays, &pipeline);
    lps_end_run(&run);
    if (status == LPSCALE_OK) LPS_EXPORT(report, run.report, reserved);
    return status;
}
