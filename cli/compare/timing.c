#include "timing.h"

#include "../summary.h"
#include "../terminal.h"

#include <math.h>
#include <stdlib.h>

enum { LEAST_RUNS = 3 };

int prepare_stopwatch(stopwatch *watch, const lpscale_lp *lp, const lpscale_options *options)
{
    /* Each array has one spare item, since an empty one may be NULL. */
    size_t columns = (size_t)lp->matrix->columns;
    size_t lines = (size_t)lp->matrix->rows + columns;
    watch->lp = lp;
    watch->options = *options;
    watch->is_integer = malloc(columns + 1);
    watch->factors = calloc(lines + 1, sizeof(double));
    watch->reference_factors = calloc(lines + 1, sizeof(double));
    watch->scaled = calloc((size_t)count_entries(lp) + 1, sizeof(double));
    if (!watch->is_integer || !watch->factors || !watch->reference_factors || !watch->scaled)
        return failure("out of memory");

    /* An integer column keeps its units, as it does when the whole model is scaled. */
    for (size_t j = 0; j < columns; j++) {
        watch->is_integer[j] = lp->column_kinds[j] & LPSCALE_INTEGER;
        if (watch->is_integer[j]) watch->options.fixed_columns = watch->is_integer;
    }
    return EXIT_DONE;
}

void free_stopwatch(stopwatch *watch)
{
    free(watch->is_integer);
    free(watch->factors);
    free(watch->reference_factors);
    free(watch->scaled);
}

static lpscale_status scale(stopwatch *watch, lpscale_context *context, const char *method,
                            lpscale_report *report)
{
    const lpscale_matrix *a = watch->lp->matrix;
    return lpscale_scale(context, a, method, &watch->options, watch->factors,
                         watch->factors + a->rows, watch->scaled, report);
}

/* The first run warms up and fills the report. The time is the best of the rest. */
static lpscale_status run_repeatedly(stopwatch *watch, lpscale_context *context, timing *result)
{
    lpscale_status status = scale(watch, context, result->method, &result->report);
    if (status != LPSCALE_OK) return status;
    double end = seconds_now() + watch->least_seconds;
    result->seconds = INFINITY;
    for (int runs = 0; runs < LEAST_RUNS || seconds_now() < end; runs++) {
        double start = seconds_now();
        status = scale(watch, context, result->method, NULL);
        if (status != LPSCALE_OK) return status;
        result->seconds = fmin(result->seconds, seconds_now() - start);
    }
    return LPSCALE_OK;
}

static double largest_difference(const double *a, const double *b, int64_t count)
{
    double largest = 0;
    for (int64_t k = 0; k < count; k++)
        largest = fmax(largest, fabs(a[k] - b[k]) / fmax(a[k], b[k]));
    return largest;
}

void name_device(const lpscale_device *device, char *name, size_t size)
{
    snprintf(name, size, device->index ? "%s:%d" : "%s", device->backend, device->index);
}

timing time_method(stopwatch *watch, lpscale_context *context, const char *method,
                   const timing *reference)
{
    timing result = {.method = method, .report = lpscale_empty_report(), .difference = NAN};
    lpscale_status status = run_repeatedly(watch, context, &result);
    const lpscale_device *device = lpscale_current_device(context);
    name_device(device, result.backend, sizeof result.backend);
    snprintf(result.device, sizeof result.device, "%s", device->name);
    if (status != LPSCALE_OK) {
        snprintf(result.error, sizeof result.error, "%s", lpscale_message(context));
        result.seconds = NAN;
        return result;
    }

    const lpscale_matrix *a = watch->lp->matrix;
    int64_t lines = a->rows + a->columns;
    result.quadratic = quadratic_range(watch->lp, watch->factors, watch->factors + a->rows);
    if (!reference)
        memcpy(watch->reference_factors, watch->factors, (size_t)lines * sizeof(double));
    else if (!reference->error[0])
        result.difference = largest_difference(watch->factors, watch->reference_factors, lines);
    return result;
}

int open_context(const char *backend, lpscale_context **context)
{
    *context = lpscale_create();
    if (!*context) return failure("out of memory");
    attach_terminal(*context);
    return open_backend(*context, &compare_command, backend);
}

text_list methods_to_compare(const arguments *given)
{
    if (given->methods.count) return given->methods;
    text_list methods = {0};
    const lpscale_method *method;
    for (int k = 0; (method = lpscale_method_at(k)); k++)
        if (method->paper_number) methods.item[methods.count++] = method->name;
    methods.item[methods.count++] = "auto";
    return methods;
}

int widest_name(const text_list *names, const char *heading)
{
    size_t width = strlen(heading);
    for (int k = 0; k < names->count; k++)
        if (strlen(names->item[k]) > width) width = strlen(names->item[k]);
    return (int)width;
}
