#include "attach.h"

#include "plugins.h"

#include <stdio.h>

/* Puts the plugin for that API in `context->attached`, unless it is open there already. */
static lpscale_status load_plugin(lpscale_context *context, lpscale_device_api api)
{
    if (api != LPSCALE_CUDA && api != LPSCALE_OPENCL)
        return LPS_BAD_ARGUMENT(context, "the API is %d, neither CUDA nor OpenCL", (int)api);
    lps_backend *backend = &context->attached;
    const char *name = api == LPSCALE_CUDA ? "cuda" : "opencl";
    if (backend->is_open && strcmp(backend->name, name) == 0) return LPSCALE_OK;

    lps_close_backend(backend);
    *backend = (lps_backend){0};
    snprintf(backend->name, sizeof backend->name, "%s", name);
    if (lps_load_plugin(name, &backend->table, &context->fault)) return LPSCALE_OK;
    return LPS_FAIL(context, LPSCALE_ERROR_BACKEND, "backend %s cannot run: %s", name,
                    context->fault.text);
}

lpscale_status lps_attach(lpscale_context *context, const lpscale_device_matrix *a,
                          uint32_t features)
{
    lps_backend *backend = &context->attached;
    LPS_TRY(load_plugin(context, a->api));
    if (!backend->table.attach)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "backend %s cannot take a matrix on its device: its plugin lacks attach",
                        backend->name);
    uint32_t missing = features & ~backend->table.features;
    if (missing)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "backend %s takes no %s; use the plugin of lpscale " LPS_VERSION,
                        backend->name,
                        missing & LPSCALE_TAKES_ALLOCATOR ? "allocator" : "vectors and no floats");

    /* The plugin keeps its state or replaces it, and may leave one open even if it fails. */
    lpscale_status status = backend->table.attach(a, &backend->state, &context->fault);
    backend->is_open = backend->state != NULL;
    return lps_backend_failure(context, backend, status);
}
