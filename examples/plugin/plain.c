/* A whole backend in plain serial C, for the methods that need only a line's largest and smallest
 * magnitude. Built as lpscale-plain.so and put on LPSCALE_PLUGIN_PATH, it is the
 * backend "plain". */
#include <lpscale/backend.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    int64_t line[2]; /* by axis: the row and the column */
    double value;
} entry;

typedef struct {
    const lpscale_problem *problem;
    entry *entries;
    int64_t count[2];   /* by axis: of the rows, and of the columns */
    double *factors[2]; /* by axis: the problem's r and s */
} state;

/* Of a line's nonzero magnitudes; zeros if it has none. */
typedef struct {
    double min, max;
} extremes;

static lpscale_status fail(lpscale_fault *fault, lpscale_status status, const char *cause)
{
    snprintf(fault->text, sizeof fault->text, "%s", cause);
    return status;
}

static lpscale_axis other_axis(lpscale_axis axis)
{
    return axis == LPSCALE_ROWS ? LPSCALE_COLUMNS : LPSCALE_ROWS;
}

static lpscale_status count_devices(int *count, lpscale_fault *fault)
{
    (void)fault;
    *count = 1;
    return LPSCALE_OK;
}

static lpscale_status describe(int device, lpscale_backend_device *about, lpscale_fault *fault)
{
    (void)device;
    (void)fault;
    snprintf(about->name, sizeof about->name, "one plain thread");
    return LPSCALE_OK;
}

static lpscale_status open_device(int device, void **opened, lpscale_fault *fault)
{
    (void)device;
    *opened = calloc(1, sizeof(state));
    if (!*opened) return fail(fault, LPSCALE_ERROR_MEMORY, "out of memory");
    return LPSCALE_OK;
}

static int64_t integer_at(const void *array, int bytes, int64_t k)
{
    return bytes == 4 ? ((const int32_t *)array)[k] : ((const int64_t *)array)[k];
}

/* It is enough to notice a bad entry: the core then finds and names it. */
static lpscale_status copy_entries(const state *self, lpscale_fault *fault)
{
    const lpscale_matrix *a = self->problem->matrix;
    lpscale_axis major = a->layout == LPSCALE_CSC ? LPSCALE_COLUMNS : LPSCALE_ROWS;
    lpscale_axis minor = other_axis(major);
    int64_t k = 0;
    for (int64_t line = 0; line < self->count[major]; line++) {
        int64_t end = integer_at(a->offsets, a->offset_bytes, line + 1);
        if (end < k || end > self->problem->entries)
            return fail(fault, LPSCALE_ERROR_MATRIX, "bad offsets");
        for (; k < end; k++) {
            int64_t index = integer_at(a->indices, a->index_bytes, k);
            if (index < 0 || index >= self->count[minor] || !isfinite(a->values[k]))
                return fail(fault, LPSCALE_ERROR_MATRIX, "a bad entry");
            self->entries[k].line[major] = line;
            self->entries[k].line[minor] = index;
            self->entries[k].value = a->values[k];
        }
    }
    return LPSCALE_OK;
}

static lpscale_status load(void *opened, const lpscale_problem *problem, lpscale_fault *fault)
{
    state *self = opened;
    *self = (state){.problem = problem,
                    .count = {problem->matrix->rows, problem->matrix->columns},
                    .factors = {problem->r, problem->s}};
    for (int axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++)
        for (int64_t line = 0; line < self->count[axis]; line++) self->factors[axis][line] = 1;

    /* One more, since calloc may return NULL for no items. */
    self->entries = calloc((size_t)problem->entries + 1, sizeof(entry));
    if (!self->entries) return fail(fault, LPSCALE_ERROR_MEMORY, "out of memory");
    return copy_entries(self, fault);
}

static void release(void *opened)
{
    free(((state *)opened)->entries);
}

/* For each line of the axis, over its magnitudes times the factors of the lines that cross it. */
static void find_extremes(const state *self, lpscale_axis axis, extremes *lines)
{
    lpscale_axis crossing = other_axis(axis);
    for (int64_t k = 0; k < self->problem->entries; k++) {
        const entry *e = &self->entries[k];
        double x = fabs(e->value) * self->factors[crossing][e->line[crossing]];
        extremes *line = &lines[e->line[axis]];
        if (x > 0 && (line->max == 0 || x < line->min)) line->min = x;
        line->max = fmax(line->max, x);
    }
}

static lpscale_status reduce(void *opened, const lpscale_step *step, double *change,
                             lpscale_fault *fault)
{
    const state *self = opened;
    const lpscale_problem *problem = self->problem;
    bool knows_rule = step->rule == LPSCALE_RULE_MAX || step->rule == LPSCALE_RULE_MIN_MAX;
    if (step->axis == LPSCALE_BOTH || !knows_rule)
        return fail(fault, LPSCALE_ERROR_UNSUPPORTED,
                    "only equilibration, geometric and mpsx are implemented");
    extremes *lines = calloc((size_t)self->count[step->axis] + 1, sizeof *lines);
    if (!lines) return fail(fault, LPSCALE_ERROR_MEMORY, "out of memory");
    find_extremes(self, step->axis, lines);

    const uint8_t *fixed = problem->fixed_rows;
    if (step->axis == LPSCALE_COLUMNS) fixed = problem->fixed_columns;
    double *factors = self->factors[step->axis];
    double largest_ratio = 1;
    for (int64_t k = 0; k < self->count[step->axis]; k++) {
        if (lines[k].max == 0 || (fixed && fixed[k])) continue;

        /* 1 / max, or 1 / sqrt(max * min), held within the limits. */
        double size = lines[k].max;
        if (step->rule == LPSCALE_RULE_MIN_MAX) size = sqrt(lines[k].max * lines[k].min);
        double old = factors[k];
        factors[k] = fmin(fmax(1 / size, problem->min_factor), problem->max_factor);
        largest_ratio = fmax(largest_ratio, fmax(factors[k] / old, old / factors[k]));
    }
    if (change) *change = largest_ratio - 1;
    free(lines);
    return LPSCALE_OK;
}

/* As backend.h defines it. */
static double nearest_power_of_two(const lpscale_problem *problem, double factor)
{
    int exponent;
    double mantissa = frexp(factor, &exponent);
    double power = ldexp(mantissa >= 0.707 ? 1 : 0.5, exponent);
    if (power > problem->max_factor) return power / 2;
    if (power < problem->min_factor) return power * 2;
    return power;
}

/* Without set_factors, a fixed line always has the factor 1, which rounding keeps. */
static lpscale_status round_factors(void *opened, lpscale_fault *fault)
{
    (void)fault;
    const state *self = opened;
    for (int axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        double *factors = self->factors[axis];
        for (int64_t k = 0; k < self->count[axis]; k++)
            factors[k] = nearest_power_of_two(self->problem, factors[k]);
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
        double x = fabs(scaled(self, e));
        double term = logarithms ? log2(x) : x;
        totals->count++;
        totals->min = fmin(totals->min, x);
        totals->max = fmax(totals->max, x);
        totals->sum += term;
        totals->sum_of_squares += term * term;
    }
    return LPSCALE_OK;
}

static lpscale_status finish(void *opened, lpscale_fault *fault)
{
    const state *self = opened;

    /* Nothing may be written if a nonzero would become 0 or infinite. */
    lpscale_totals totals;
    summarize(opened, 0, &totals, fault);
    if (totals.min == 0 || isinf(totals.max) || isnan(totals.sum))
        return fail(fault, LPSCALE_ERROR_RANGE, "out of range");

    if (!self->problem->scaled) return LPSCALE_OK;
    for (int64_t k = 0; k < self->problem->entries; k++)
        self->problem->scaled[k] = scaled(self, &self->entries[k]);
    return LPSCALE_OK;
}

const lpscale_backend *lpscale_backend_entry(void)
{
    static const lpscale_backend table = {
        .version = LPSCALE_BACKEND_VERSION,
        .size = sizeof table,
        .count_devices = count_devices,
        .describe = describe,
        .open = open_device,
        .close = free,
        .load = load,
        .release = release,
        .reduce = reduce,
        .round = round_factors,
        .summarize = summarize,
        .finish = finish,
    };
    return &table;
}
