/* Choosing a backend and a device, and listing them. */
#include "backends.h"
#include "backends/cpu/cpu.h"
#include "plugins.h"

#include <stdio.h>
#include <stdlib.h>

enum { BEST_DEVICE = -1, ANY_GPU = -2 };

#define EXPLAIN(fault, ...) (snprintf((fault)->text, sizeof(fault)->text, __VA_ARGS__), false)

static bool describe(lps_backend *backend, int index, lpscale_fault *fault)
{
    LPSCALE_INIT(backend->about);
    backend->index = index;
    if (backend->table.describe(index, &backend->about, fault) != LPSCALE_OK) return false;
    return !backend->about.reason[0] ||
           EXPLAIN(fault, "%s: %s", backend->about.name, backend->about.reason);
}

static bool load_and_count(lps_backend *backend, int *count, lpscale_fault *fault)
{
    if (!lps_load_plugin(backend->name, &backend->table, fault) ||
        backend->table.count_devices(count, fault) != LPSCALE_OK)
        return false;
    return *count > 0 || EXPLAIN(fault, "it has no device");
}

static bool open_described(lps_backend *backend, lpscale_fault *fault)
{
    return backend->is_open =
               backend->table.open(backend->index, &backend->state, fault) == LPSCALE_OK;
}

static bool open_first(lps_backend *backend, int count, bool gpu, lpscale_fault *fault)
{
    for (int k = 0; k < count; k++)
        if (describe(backend, k, fault) && (backend->about.kind == LPSCALE_DEVICE_GPU) == gpu &&
            open_described(backend, fault))
            return true;
    return false;
}

static int current_device(const lps_backend *backend)
{
    return backend->follows_caller && backend->table.current_device
               ? backend->table.current_device()
               : -1;
}

static bool open_named(lps_backend *backend, int64_t device, lpscale_fault *fault)
{
    int count = 0;
    if (!load_and_count(backend, &count, fault)) return false;
    backend->follows_caller = device < 0;
    if (current_device(backend) >= 0) device = current_device(backend);
    if (device >= count)
        return EXPLAIN(fault, "there is no device %lld; they are numbered 0 to %d",
                       (long long)device, count - 1);
    if (device >= 0) return describe(backend, (int)device, fault) && open_described(backend, fault);
    return open_first(backend, count, true, fault) ||
           (device == BEST_DEVICE && open_first(backend, count, false, fault));
}

static bool open_any_gpu(lps_backend *backend, lpscale_fault *fault)
{
    static const char *const gpu_backends[] = {"cuda", "opencl"};
    for (size_t k = 0; k < LPS_COUNT(gpu_backends); k++) {
        *backend = (lps_backend){0};
        snprintf(backend->name, sizeof backend->name, "%s", gpu_backends[k]);
        if (open_named(backend, ANY_GPU, fault)) return true;
    }
    return false;
}

/* Reads "name[:device]". The name must be a known one, which keeps paths out of it. */
static lpscale_status parse_choice(lpscale_context *context, lps_span text, char *name,
                                   int64_t *device)
{
    lps_span word = lps_trim(lps_cut(&text, ':'));
    *device = BEST_DEVICE;
    if (text.start && (lps_is_word(word, "auto") || !lps_parse_count(lps_trim(text), device)))
        return LPS_BAD_ARGUMENT(
            context, "'%.*s' is not a device of backend '%.*s'; write a number, as in opencl:1",
            LPS_SHOW(text), LPS_SHOW(word));
    snprintf(name, LPS_BACKEND_NAME_SIZE, "cpu");
    if (lps_is_word(word, name)) return LPSCALE_OK; /* built in, so no folder need be listed */
    lps_plugin_names known;
    lps_list_plugins(&known);
    char list[1024] = "";
    for (int k = 0; k <= known.count; k++) {
        snprintf(name, LPS_BACKEND_NAME_SIZE, "%s", k < known.count ? known.name[k] : "auto");
        if (lps_is_word(word, name)) return LPSCALE_OK;
        lps_append(list, sizeof list, "%s%s", k ? ", " : "", name);
    }
    return LPS_BAD_ARGUMENT(context, "unknown backend '%.*s'; the backends are %s", LPS_SHOW(word),
                            list);
}

static lpscale_device public_face(const lps_backend *backend, const char *reason)
{
    return (lpscale_device){.backend = backend->name,
                            .name = backend->about.name,
                            .reason = reason,
                            .memory = backend->about.memory,
                            .index = backend->index,
                            .kind = backend->about.kind};
}

lpscale_status lpscale_use_backend(lpscale_context *context, const char *backend)
{
    if (!context) return LPSCALE_ERROR_MEMORY;
    if (!backend) backend = getenv("LPSCALE_BACKEND");
    char reasons[LPS_MESSAGE_SIZE] = "";
    for (lps_span rest = lps_span_of(backend && *backend ? backend : "cpu"); rest.start;) {
        lps_backend chosen = {0};
        int64_t device;
        LPS_TRY(parse_choice(context, lps_cut(&rest, ','), chosen.name, &device));
        bool is_automatic = strcmp(chosen.name, "auto") == 0;
        if (is_automatic) snprintf(chosen.name, sizeof chosen.name, "cpu");
        if (open_named(&chosen, device, &context->fault)) {
            lps_close_backend(&context->backend);
            lps_close_backend(&context->gpu);
            context->backend = chosen;
            context->is_automatic = is_automatic;
            context->has_sought_gpu = false;
            context->device = public_face(&context->backend, NULL);
            return LPSCALE_OK;
        }
        lps_append(reasons, sizeof reasons, "%sbackend %s cannot run: %s", reasons[0] ? "\n" : "",
                   chosen.name, context->fault.text);
    }
    return LPS_FAIL(context, LPSCALE_ERROR_BACKEND, "%s", reasons);
}

/* Whether the calling thread has since chosen another device, by that device's own API. */
static bool has_caller_moved(const lps_backend *backend)
{
    int current = current_device(backend);
    return current >= 0 && current != backend->index;
}

lpscale_status lps_prepare_backend(lpscale_context *context)
{
    const lps_backend *backend = &context->backend;
    if (!backend->is_open) return lpscale_use_backend(context, NULL);
    if (has_caller_moved(backend)) return lpscale_use_backend(context, backend->name);
    return LPSCALE_OK;
}

/* The copies to a card and back take about as long as one pass on one thread, and so as long as
 * n passes on n threads. Beyond 8 threads, the memory holds the CPU back. With fewer than a million
 * entries, a card's launches and waits take as long as the CPU's passes. These are estimates. */
static bool is_worth_a_copy(int64_t entries, int passes, int threads)
{
    enum { FEWEST_ENTRIES = 1000000, MOST_USEFUL_THREADS = 8 };
    if (entries < FEWEST_ENTRIES || entries > INT32_MAX) return false;
    return passes > MOST_USEFUL_THREADS || passes > threads;
}

/* Starting a driver takes far longer than scaling a small matrix, so that waits until it is needed.
 */
static bool has_gpu(lpscale_context *context)
{
    if (context->gpu.is_open && has_caller_moved(&context->gpu)) {
        lps_close_backend(&context->gpu);
        context->has_sought_gpu = false;
    }
    if (!context->has_sought_gpu) open_any_gpu(&context->gpu, &context->fault);
    context->has_sought_gpu = true;
    return context->gpu.is_open;
}

lps_backend *lps_automatic_backend(lpscale_context *context, int64_t entries, int passes,
                                   int threads)
{
    if (threads == 0) threads = lps_default_threads();
    lps_backend *chosen = &context->backend;
    if (is_worth_a_copy(entries, passes, threads) && has_gpu(context)) chosen = &context->gpu;
    context->device = public_face(chosen, NULL);
    return chosen;
}

const lpscale_device *lpscale_current_device(const lpscale_context *context)
{
    return context && context->backend.is_open ? &context->device : NULL;
}

lpscale_status lpscale_list_devices(lpscale_context *context, lpscale_device_callback visit,
                                    void *data)
{
    LPS_REQUIRE(context, visit, "visit");
    lpscale_fault *fault = &context->fault;
    lps_plugin_names names;
    lps_list_plugins(&names);
    for (int k = 0; k < names.count; k++) {
        lps_backend backend = {.index = -1, .about.kind = LPSCALE_DEVICE_OTHER};
        memcpy(backend.name, names.name[k], sizeof backend.name);
        int count = 0;
        if (!load_and_count(&backend, &count, fault)) {
            lpscale_device none = public_face(&backend, fault->text);
            visit(data, &none);
            continue;
        }
        for (int index = 0; index < count; index++) {
            const char *reason = describe(&backend, index, fault) ? NULL : fault->text;
            lpscale_device device = public_face(&backend, reason);
            visit(data, &device);
        }
    }
    return LPSCALE_OK;
}
