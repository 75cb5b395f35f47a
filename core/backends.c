/* Choosing a backend and a device, and listing them. */
#include "backends.h"
#include "backends/cpu/cpu.h"
#include "plugins.h"

#include <stdio.h>
#include <stdlib.h>

/* In the place of a device's number. */
enum {
    BEST_DEVICE = -1, /* the first GPU that works, or else any other device */
    ANY_GPU = -2      /* the first GPU that works, and nothing else */
};

/* ---- Opening a device ------------------------------------------------------------------------ */

/* The functions of this part return false if they fail, and say why in the fault. */

#define EXPLAIN(fault, ...) snprintf((fault)->text, sizeof(fault)->text, __VA_ARGS__)

/* Sets the backend's `index` and `about`. Fails if that device is of no use. */
static bool describe(lps_backend *backend, int index, lpscale_fault *fault)
{
    LPSCALE_INIT(backend->about);
    backend->index = index;
    if (backend->table.describe(index, &backend->about, fault) != LPSCALE_OK) return false;
    if (backend->about.reason[0] == '\0') return true;
    EXPLAIN(fault, "%s: %s", backend->about.name, backend->about.reason);
    return false;
}

static bool load_and_count(lps_backend *backend, int *count, lpscale_fault *fault)
{
    if (!lps_load_plugin(backend->name, &backend->table, fault)) return false;
    if (backend->table.count_devices(count, fault) != LPSCALE_OK) return false;
    if (*count > 0) return true;
    EXPLAIN(fault, "it has no device");
    return false;
}

static bool open_described(lps_backend *backend, lpscale_fault *fault)
{
    lpscale_status status = backend->table.open(backend->index, &backend->state, fault);
    backend->is_open = status == LPSCALE_OK;
    return backend->is_open;
}

/* Opens the first device that works: among the GPUs if `wants_gpu`, and among the others if not. */
static bool open_first(lps_backend *backend, int count, bool wants_gpu, lpscale_fault *fault)
{
    for (int k = 0; k < count; k++) {
        if (!describe(backend, k, fault)) continue;
        bool is_gpu = backend->about.kind == LPSCALE_DEVICE_GPU;
        if (is_gpu != wants_gpu) continue;
        if (open_described(backend, fault)) return true;
    }
    return false;
}

/* The device that the calling thread has chosen by its own API, if that is to serve; else -1. */
static int current_device(const lps_backend *backend)
{
    if (!backend->follows_caller || !backend->table.current_device) return -1;
    return backend->table.current_device();
}

/* Loads the plugin that `backend->name` names, and opens a device of it. */
static bool open_named(lps_backend *backend, int64_t device, lpscale_fault *fault)
{
    int count = 0;
    if (!load_and_count(backend, &count, fault)) return false;
    backend->follows_caller = device < 0;
    int current = current_device(backend);
    if (current >= 0) device = current;

    if (device == ANY_GPU) return open_first(backend, count, true, fault);
    if (device == BEST_DEVICE) {
        if (open_first(backend, count, true, fault)) return true;
        return open_first(backend, count, false, fault);
    }
    if (device >= count) {
        EXPLAIN(fault, "there is no device %lld; they are numbered 0 to %d", (long long)device,
                count - 1);
        return false;
    }
    if (!describe(backend, (int)device, fault)) return false;
    return open_described(backend, fault);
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

/* ---- The user's choice ----------------------------------------------------------------------- */

/* Writes the name that `word` stands for. It must be a known one, which keeps paths out of it. */
static lpscale_status find_name(lpscale_context *context, lps_span word, char *name)
{
    /* These two are built in, so no folder need be listed. */
    static const char *const built_in[] = {"cpu", "auto"};
    for (size_t k = 0; k < LPS_COUNT(built_in); k++)
        if (lps_is_word(word, built_in[k])) {
            snprintf(name, LPS_BACKEND_NAME_SIZE, "%s", built_in[k]);
            return LPSCALE_OK;
        }

    lps_plugin_names known;
    lps_list_plugins(&known);
    char list[1024] = "";
    for (int k = 0; k < known.count; k++) {
        if (lps_is_word(word, known.name[k])) {
            snprintf(name, LPS_BACKEND_NAME_SIZE, "%s", known.name[k]);
            return LPSCALE_OK;
        }
        lps_append(list, sizeof list, "%s, ", known.name[k]);
    }
    lps_append(list, sizeof list, "auto");
    return LPS_BAD_ARGUMENT(context, "unknown backend '%.*s'; the backends are %s", LPS_SHOW(word),
                            list);
}

/* Reads "name[:device]". "auto" takes no device. */
static lpscale_status parse_choice(lpscale_context *context, lps_span text, char *name,
                                   int64_t *device)
{
    lps_span word = lps_trim(lps_cut(&text, ':'));
    *device = BEST_DEVICE;
    if (text.start) {
        bool is_number = lps_parse_count(lps_trim(text), device);
        if (!is_number || lps_is_word(word, "auto"))
            return LPS_BAD_ARGUMENT(
                context, "'%.*s' is not a device of backend '%.*s'; write a number, as in opencl:1",
                LPS_SHOW(text), LPS_SHOW(word));
    }
    return find_name(context, word, name);
}

static lpscale_device device_of(const lps_backend *backend, const char *reason)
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
    if (!backend || backend[0] == '\0') backend = "cpu";

    /* Take the first of the list that opens, and gather the reasons in case none does. */
    char reasons[LPS_MESSAGE_SIZE] = "";
    for (lps_span rest = lps_span_of(backend); rest.start;) {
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
            context->device = device_of(&context->backend, NULL);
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

/* ---- The backend "auto" ---------------------------------------------------------------------- */

/* The copies to a card and back take about as long as one pass on one thread, and so as long as
 * n passes on n threads. Beyond 8 threads, the memory holds the CPU back. With fewer than a million
 * entries, a card's launches and waits take as long as the CPU's passes. These are estimates. */
static bool is_worth_a_copy(int64_t entries, int passes, int threads)
{
    enum { FEWEST_ENTRIES = 1000000, MOST_USEFUL_THREADS = 8 };
    if (entries < FEWEST_ENTRIES || entries > INT32_MAX) return false;
    return passes > MOST_USEFUL_THREADS || passes > threads;
}

/* Opens `context->gpu` if it can, and says whether that is open. Starting a driver takes far longer
 * than scaling a small matrix, so this waits until a GPU is wanted. */
static bool seek_gpu(lpscale_context *context)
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
    if (is_worth_a_copy(entries, passes, threads)) {
        if (seek_gpu(context)) chosen = &context->gpu;
    }
    context->device = device_of(chosen, NULL);
    return chosen;
}

/* ---- Describing devices ---------------------------------------------------------------------- */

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
            lpscale_device none = device_of(&backend, fault->text);
            visit(data, &none);
            continue;
        }
        for (int index = 0; index < count; index++) {
            bool can_run = describe(&backend, index, fault);
            lpscale_device device = device_of(&backend, can_run ? NULL : fault->text);
            visit(data, &device);
        }
    }
    return LPSCALE_OK;
}
