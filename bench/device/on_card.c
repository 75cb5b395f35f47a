/* lpscale-bench-cuda and lpscale-bench-opencl: a GPU backend on a matrix that is on the host, on
 * the device, and there with its transpose; and the device's copy bandwidth. */
#include "placed.h"

#include <stdio.h>
#include <stdlib.h>

enum { COPIED_BYTES = 1 << 28 }; /* too many for a cache */

static void copy_array(void *arrays)
{
    void **pair = arrays;
    card_copy(pair[0], pair[1], COPIED_BYTES);
}

static void time_copy(const race *self)
{
    void *pair[] = {card_array(NULL, COPIED_BYTES), card_array(NULL, COPIED_BYTES)};
    card_copy(pair[1], pair[0], COPIED_BYTES); /* a driver may give memory only at its first use */
    figures measured = {.contender = "copy", .bytes = 2.0 * COPIED_BYTES};
    measured.warm = time_best(self, copy_array, pair);
    print_figures(self, measured);
    card_free(pair[0]);
    card_free(pair[1]);
}

typedef struct {
    lpscale_context *context;
    lpscale_device_matrix arrays;
    const char *method;
    lpscale_report *report;
} device_call;

static void scale_on_device(void *data)
{
    device_call *call = data;
    lpscale_options options = {sizeof options, .skip_magnitudes = 1};
    if (lpscale_scale_on_device(call->context, &call->arrays, call->method, &options, call->report))
        die("%s", lpscale_message(call->context));
}

/* The first call includes loading the kernels and allocating the workspace. */
static void time_on_device(race *self, const char *contender, lpscale_device_matrix arrays)
{
    clear_found(self);
    scaling placed = place_found(self);
    arrays.r = placed.r;
    arrays.s = placed.s;
    arrays.scaled = placed.values;

    lpscale_report report = lpscale_empty_report();
    device_call call = {lpscale_create(), arrays, self->method, &report};
    figures measured = {.contender = contender};
    measured.first = time_once(scale_on_device, &call);
    measured.bytes = (double)report.workspace_bytes;
    fetch_found(self, placed);
    measured.difference = check_found(self, contender);

    call.report = NULL;
    measured.warm = time_best(self, scale_on_device, &call);
    print_figures(self, measured);
    lpscale_destroy(call.context);
    free_placed_scaling(placed);
}

/* Loading the plugin and compiling its kernels happen once for a process or for a machine, and are
 * no part of any first call. */
static void warm_up(const char *backend)
{
    lpscale_context *context = lpscale_create();
    if (lpscale_use_backend(context, backend)) die("%s", lpscale_message(context));
    lpscale_destroy(context);
}

int run_contenders(race *self)
{
    lpscale_device_matrix alone = *open_card(self);
    char backend[32];
    snprintf(backend, sizeof backend, "%s:%d", alone.api == LPSCALE_CUDA ? "cuda" : "opencl",
             self->device);
    warm_up(backend);
    if (self->rounds > 0) time_copy(self);

    lpscale_matrix by_rows = place_matrix(self, &self->by_rows);
    lpscale_matrix by_columns = place_matrix(self, &self->by_columns);
    alone.matrix = &by_rows;
    alone.entries = (int64_t)self->entries;
    lpscale_device_matrix with_transpose = alone;
    with_transpose.transposed = &by_columns;
    with_transpose.scaled_transposed = card_array(NULL, self->entries * sizeof(double));

    for (int m = 0; m < self->method_count; m++) {
        expect(self, self->methods[m]);
        time_on_device(self, "device with transpose", with_transpose);
        time_on_device(self, "device", alone);
        time_from_host(self, backend, 0);
    }

    card_free(with_transpose.scaled_transposed);
    free_placed_matrix(&by_rows);
    free_placed_matrix(&by_columns);
    card_close();
    return EXIT_SUCCESS;
}
