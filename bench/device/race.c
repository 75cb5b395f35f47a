#include "race.h"

#include <math.h>
#include <stdio.h>

void expect(race *self, const char *method)
{
    lpscale_context *context = lpscale_create();
    lpscale_options options = {sizeof options, .skip_magnitudes = 1};
    lpscale_report report = lpscale_empty_report();
    scaling to = self->expected;
    if (lpscale_use_backend(context, "cpu") ||
        lpscale_scale(context, &self->by_rows, method, &options, to.r, to.s, to.values, &report))
        die("%s", lpscale_message(context));
    lpscale_destroy(context);
    self->method = method;
    self->passes = report.passes;
}

void clear_found(race *self)
{
    const int byte_of_nan = 0xff;
    memset(self->found.r, byte_of_nan, self->rows * sizeof(double));
    memset(self->found.s, byte_of_nan, self->columns * sizeof(double));
    memset(self->found.values, byte_of_nan, self->entries * sizeof(double));
}

static double compare(const race *self, const char *contender, const char *name,
                      const double *found, const double *expected, size_t count)
{
    const double tolerance = 1e-10 * self->passes;
    double largest = 0;
    for (size_t k = 0; k < count; k++) {
        if (found[k] == expected[k]) continue;
        double difference = fabs(found[k] / expected[k] - 1);
        if (!(difference <= tolerance))
            die("%s, %s: %s[%zu] is %.17g, but the CPU backend gives %.17g", self->method,
                contender, name, k, found[k], expected[k]);
        largest = fmax(largest, difference);
    }
    return largest;
}

double check_found(const race *self, const char *contender)
{
    const scaling *found = &self->found;
    const scaling *expected = &self->expected;
    double in_r = compare(self, contender, "r", found->r, expected->r, self->rows);
    double in_s = compare(self, contender, "s", found->s, expected->s, self->columns);
    double in_values =
        compare(self, contender, "values", found->values, expected->values, self->entries);
    return fmax(fmax(in_r, in_s), in_values);
}

double time_once(void (*call)(void *), void *data)
{
    double start = seconds_now();
    call(data);
    return seconds_now() - start;
}

double time_best(const race *self, void (*call)(void *), void *data)
{
    const double enough_seconds = 0.3;
    double best = 0;
    double spent = 0;
    for (int round = 0; round < self->rounds && spent < enough_seconds; round++) {
        double seconds = time_once(call, data);
        if (round == 0 || seconds < best) best = seconds;
        spent += seconds;
    }
    return best;
}

void print_figures(const race *self, figures measured)
{
    printf("{\"contender\": \"%s\", \"threads\": %d, \"method\": \"%s\", \"nonzeros\": %zu, "
           "\"first\": %.4g, \"warm\": %.4g, \"difference\": %.2g, \"bytes\": %.0f}\n",
           measured.contender, measured.threads, self->method ? self->method : "", self->entries,
           measured.first, measured.warm, measured.difference, measured.bytes);
    fflush(stdout); /* the next contender may be stopped by a time limit */
}

typedef struct {
    const race *in;
    const char *backend;
    lpscale_context *context;
    lpscale_options options;
} host_call;

static void scale_from_host(void *data)
{
    host_call *call = data;
    const race *in = call->in;
    bool is_open = lpscale_current_device(call->context) != NULL;
    if (!is_open && lpscale_use_backend(call->context, call->backend))
        die("%s", lpscale_message(call->context));
    if (lpscale_scale(call->context, &in->by_rows, in->method, &call->options, in->found.r,
                      in->found.s, in->found.values, NULL))
        die("%s", lpscale_message(call->context));
}

void time_from_host(race *self, const char *backend, int threads)
{
    host_call call = {self, backend, lpscale_create(), lpscale_default_options()};
    call.options.threads = threads;
    figures measured = {.contender = "host", .threads = threads};
    clear_found(self);
    measured.first = time_once(scale_from_host, &call);
    measured.difference = check_found(self, measured.contender);
    measured.warm = time_best(self, scale_from_host, &call);
    print_figures(self, measured);
    lpscale_destroy(call.context);
}
