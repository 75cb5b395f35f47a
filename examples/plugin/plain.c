/* A whole backend in plain serial C, for the methods that need only a line's largest and smallest
 * magnitude. Built as lpscale-plain.so and put on LPSCALE_PLUGIN_PATH, it is the
 * backend "plain". */
#include <lpscale/backend.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define FAIL(status, cause) (snprintf(fault->text, sizeof fault->text, "%s", cause), (status))

typedef struct {
    int64_t line[2]; /* by axis: the row and the column */
    double value;
} entry;

typedef struct {
    const lpscale_problem *problem;
    entry *entries;
    int64_t count[2];
    double *factors[2];
} state;

static lpscale_status count_devices(int *count, lpscale_fault *fault)
{
    (void)fault;
    *count = 1;
    return LPSCALE_OK;
}

static lpscale_status describe(int device, lpscale_backend_device *about, lpscale_fault *fault)
{
    (void)device, (void)fault;
    snprintf(about->name, sizeof about->name, "one plain thread");
    return LPSCALE_OK;
}

static lpscale_status open_device(int device, void **opened, lpscale_fault *fault)
{
    (void)device;
    *opened = calloc(1, sizeof(state));
    return *opened ? LPSCALE_OK : FAIL(LPSCALE_ERROR_MEMORY, "out of memory");
}

static int64_t integer_at(const void *array, int bytes, int64_t k)
{
    return bytes == 4 ? ((const int32_t *)array)[k] : ((const int64_t *)array)[k];
}

/* It is enough to notice a bad entry: the core then finds and names it. */
static lpscale_status load(void *opened, const lpscale_problem *problem, lpscale_fault *fault)
{
    const lpscale_matrix *a = problem->matrix;
    state *self = opened;
    *self = (state){problem,
                    calloc((size_t)problem->entries + 1, sizeof(entry)),
                    {a->rows, a->columns},
                    {problem->r, problem->s}};
    if (!self->entries) return FAIL(LPSCALE_ERROR_MEMORY, "out of memory");
    int major = a->layout == LPSCALE_CSC ? LPSCALE_COLUMNS : LPSCALE_ROWS;
    for (int64_t line = 0, k = 0; line < self->count[major]; line++) {
        int64_t end = integer_at(a->offsets, a->offset_bytes, line + 1);
        if (end < k || end > problem->entries) return FAIL(LPSCALE_ERROR_MATRIX, "bad offsets");
        for (; k < end; k++) {
            int64_t index = integer_at(a->indices, a->index_bytes, k);
            if (index < 0 || index >= self->count[!major] || !isfinite(a->values[k]))
                return FAIL(LPSCALE_ERROR_MATRIX, "a bad entry");
            self->entries[k] = (entry){{major ? index : line, major ? line : index}, a->values[k]};
        }
    }
    for (int axis = 0; axis < 2; axis++)
        for (int64_t line = 0; line < self->count[axis]; line++) self->factors[axis][line] = 1;
    return LPSCALE_OK;
}

static void release(void *opened)
{
    free(((state *)opened)->entries);
}

static lpscale_status reduce(void *opened, const lpscale_step *step, double *change,
                             lpscale_fault *fault)
{
    const state *self = opened;
    const lpscale_problem *problem = self->problem;
    if (step->axis == LPSCALE_BOTH ||
        (step->rule != LPSCALE_RULE_MAX && step->rule != LPSCALE_RULE_MIN_MAX))
        return FAIL(LPSCALE_ERROR_UNSUPPORTED,
                    "only equilibration, geometric and mpsx are implemented");
    struct {
        double min, max;
    } *lines = calloc((size_t)self->count[step->axis] + 1, sizeof *lines);
    if (!lines) return FAIL(LPSCALE_ERROR_MEMORY, "out of memory");
    for (const entry *e = self->entries; e < self->entries + problem->entries; e++) {
        double x = fabs(e->value) * self->factors[!step->axis][e->line[!step->axis]];
        int64_t line = e->line[step->axis];
        if (x > 0 && (lines[line].max == 0 || x < lines[line].min)) lines[line].min = x;
        lines[line].max = fmax(lines[line].max, x);
    }
    const uint8_t *fixed =
        step->axis == LPSCALE_ROWS ? problem->fixed_rows : problem->fixed_columns;
    double *factors = self->factors[step->axis], largest_step = 1;
    for (int64_t k = 0; k < self->count[step->axis]; k++) {
        if (lines[k].max == 0 || (fixed && fixed[k])) continue;
        double old = factors[k], size = step->rule == LPSCALE_RULE_MAX
                                            ? lines[k].max
                                            : sqrt(lines[k].max * lines[k].min);
        factors[k] = fmin(fmax(1 / size, problem->min_factor), problem->max_factor);
        largest_step = fmax(largest_step, fmax(factors[k] / old, old / factors[k]));
    }
    if (change) *change = largest_step - 1;
    free(lines);
    return LPSCALE_OK;
}

static lpscale_status round_factors(void *opened, lpscale_fault *fault)
{
    (void)fault;
    const state *self = opened;
    for (int axis = 0, exponent; axis < 2; axis++)
        for (double *factor = self->factors[axis]; factor < self->factors[axis] + self->count[axis];
             factor++) {
            double power = frexp(*factor, &exponent) >= 0.707 ? 1 : 0.5;
            power = ldexp(power, exponent);
            *factor = power > self->problem->max_factor   ? power / 2
                      : power < self->problem->min_factor ? power * 2
                                                          : power;
        }
    return LPSCALE_OK;
}

static double scaled(const state *self, const entry *e)
{
    return e->value * self->problem->r[e->line[LPSCALE_ROWS]] *
           self->problem->s[e->line[LPSCALE_COLUMNS]];
}

static lpscale_status summarize(void *opened, int logarithms, lpscale_totals *totals,
                                lpscale_fault *fault)
{
    (void)fault;
    const state *self = opened;
    *totals = (lpscale_totals){.min = INFINITY};
    for (const entry *e = self->entries; e < self->entries + self->problem->entries; e++) {
        if (e->value == 0) continue;
        double x = fabs(scaled(self, e)), term = logarithms ? log2(x) : x;
        *totals = (lpscale_totals){totals->count + 1, fmin(totals->min, x), fmax(totals->max, x),
                                   totals->sum + term, totals->sum_of_squares + term * term};
    }
    return LPSCALE_OK;
}

static lpscale_status finish(void *opened, lpscale_fault *fault)
{
    const state *self = opened;
    lpscale_totals totals;
    summarize(opened, 0, &totals, fault);
    if (totals.min == 0 || isinf(totals.max) || isnan(totals.sum))
        return FAIL(LPSCALE_ERROR_RANGE, "out of range");
    for (int64_t k = 0; self->problem->scaled && k < self->problem->entries; k++)
        self->problem->scaled[k] = scaled(self, &self->entries[k]);
    return LPSCALE_OK;
}

const lpscale_backend *lpscale_backend_entry(void)
{
    static const lpscale_backend table = {LPSCALE_BACKEND_VERSION,
                                          sizeof table,
                                          count_devices,
                                          describe,
                                          open_device,
                                          free,
                                          load,
                                          release,
                                          reduce,
                                          round_factors,
                                          summarize,
                                          finish};
    return &table;
}
