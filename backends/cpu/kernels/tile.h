/* A tile is a run of the caller's entries that fits in the first-level cache. Its stages are flat
 * loops over entries, whatever the lengths of its lines, and so have no branch to mispredict. */
#ifndef LPS_CPU_TILE_H
#define LPS_CPU_TILE_H

#include "lines.h"

enum {
    TILE_ENTRIES = 768,
    TILE_LINES = 256,
    MOST_VECTORS = 3, /* that a line is given without a loop */
    TILE_PADDING = MOST_VECTORS * LANES
};

typedef struct {
    int64_t first; /* entry */
    int entries, lines;
    const double *values;
    const uint32_t *indices;
    const double *products; /* each value times its minor factor, once multiplied */
    int32_t start[TILE_LINES + 2 * LANES];
    uint32_t narrowed[TILE_ENTRIES];
    _Alignas(64) double line_factors[TILE_LINES + LANES];
    _Alignas(64) double major_factors[TILE_ENTRIES + TILE_PADDING]; /* each entry's major factor */
    _Alignas(64) double buffer[TILE_ENTRIES + TILE_PADDING];
    _Alignas(64) double logs[TILE_ENTRIES];
} tile;

/* A zero shows in the least magnitude, and an infinity or a NaN in the sum. Only then is each value
 * looked at. The last step overlaps the one before it. */
static void check_tile(const tile *self, int64_t minor_count, kernel_result *result)
{
    uint32_t highest = 0;
    for (int k = 0; k < self->entries; k++)
        highest = self->indices[k] > highest ? self->indices[k] : highest;
    result->invalid |= highest >= minor_count;

    real low = REAL_INFINITY, high = ZERO, sum = ZERO;
    int last = self->entries - 2 * LANES;
    for (int k = 0; last >= 0 && k < self->entries; k += 2 * LANES) {
        const double *at = self->values + (k < last ? k : last);
        real x = magnitude(load(at)), y = magnitude(load(at + LANES));
        low = smaller(low, smaller(x, y));
        high = larger(high, larger(x, y));
        sum += x + y;
    }
    bool is_plain = last >= 0 && fold_min(low) > 0 && fold(false, sum) < INFINITY;
    const double extremes[] = {fold_min(low), fold(true, high)};
    for (int k = 0; k < (is_plain ? 2 : self->entries); k++) {
        double x = is_plain ? extremes[k] : fabs(self->values[k]);
        result->invalid |= !isfinite(x);
        result->has_zeros |= x == 0;
        result->least_entry = lesser_of(x > 0 ? x : INFINITY, result->least_entry);
        result->greatest_entry = greater_of(x, result->greatest_entry);
    }
}

/* Opens as many entries from `first` on as fit. Returns false if they are invalid. */
static bool load_entries(const cpu_sweep *sweep, tile *self, int64_t first, int64_t end,
                         kernel_result *result)
{
    const lpscale_matrix *a = &sweep->plan->matrix;
    int entries = self->entries = (int)least(end - first, TILE_ENTRIES);
    self->first = first;
    self->products = NULL;
    if (entries == 0) return true;
    self->values = a->values + first;
    self->indices = a->index_bytes == 4 ? (const uint32_t *)a->indices + first : self->narrowed;
    if (a->index_bytes == 8) {
        const uint64_t *wide = (const uint64_t *)a->indices + first;
        uint64_t all_bits = 0;
        for (int k = 0; k < entries; k++)
            self->narrowed[k] = (uint32_t)wide[k], all_bits |= wide[k];
        result->invalid |= all_bits > UINT32_MAX;
    }
    if (!sweep->is_checked) check_tile(self, sweep->minor.count, result);
    return !result->invalid;
}

static void check_segment(const cpu_sweep *sweep, int64_t begin, int64_t end, kernel_result *result)
{
    tile scratch;
    while (begin < end && load_entries(sweep, &scratch, begin, end, result)) begin += TILE_ENTRIES;
}

static void check_entries(const cpu_sweep *sweep, part_task *self)
{
    check_segment(sweep, self->part->begin, self->part->end, &self->result);
}

/* How many whole lines to take from `line` on; 0 if that one alone is too long. */
static int lines_that_fit(const cpu_sweep *sweep, int64_t line, int64_t end)
{
    int64_t first = offset_of(sweep->plan, line), lines = least(end - line, TILE_LINES), entries;
    while ((entries = offset_of(sweep->plan, line + lines) - first) > TILE_ENTRIES && lines > 1) {
        lines = most(1, lines * TILE_ENTRIES / entries);
        if (lines > LANES) lines -= lines % LANES;
    }
    return entries > TILE_ENTRIES ? 0 : (int)lines;
}

/* products = a * the minor factor, followed by zeros. */
static void multiply_by_minor(const cpu_sweep *sweep, tile *self)
{
    const double *values = self->values, *factors = sweep->minor.factors;
    const uint32_t *indices = self->indices;
    double *to = self->buffer;
    int64_t k = 0, entries = self->entries;
    if (sweep->minor.all_ones && entries) memcpy(to, values, (size_t)(k = entries) * sizeof *to);
    for (; k + LANES <= entries; k += LANES) {
        store(to + k, load(values + k) * gather(factors, indices + k, sizeof(double)));
    }
    for (; k < entries; k++) to[k] = values[k] * factors[indices[k]];
    for (k = 0; k < TILE_PADDING; k += LANES) store(to + entries + k, ZERO);
    self->products = to;
}

/* Replaces the products in the buffer by the powers of their magnitudes. Returns each lane's sum.
 */
static real raise_products(tile *self, double power)
{
    real sum = ZERO;
    for (double *at = self->buffer; at < self->buffer + self->entries; at += LANES) {
        real x = power_of(magnitude(load(at)), power);
        store(at, x);
        sum += x;
    }
    self->products = NULL;
    return sum;
}

/* How many vectors hold most of the tile's lines. Doing as many for every line spares a branch. */
static int usual_vectors(const tile *self)
{
    int per_vector = 3 * LANES * self->lines;
    return 4 * self->entries <= per_vector ? 1 : 2 * self->entries <= per_vector ? 2 : MOST_VECTORS;
}

/* Each line overwrites what the one before it wrote beyond its end. */
INLINE void broadcast_by(int vectors, tile *self, const double *factors)
{
    double *at = self->major_factors;
    UNROLLED
    for (int line = 0, lines = self->lines; line < lines; line++) {
        real factor = splat(factors[line]);
        double *end = self->major_factors + self->start[line + 1];
        do {
            UNROLLED
            for (int k = 0; k < vectors * LANES; k += LANES) store(at + k, factor);
        } while (__builtin_expect((at += vectors * LANES) < end, false));
        at = end;
    }
}

static void broadcast_factors(tile *self, const double *factors)
{
    int vectors = usual_vectors(self);
    if (vectors == 1) broadcast_by(1, self, factors);
    if (vectors == 2) broadcast_by(2, self, factors);
    if (vectors == 3) broadcast_by(3, self, factors);
}

/* Merges x = |a| * the major factor, or 1 if those are NULL, into the tallies of the minor lines.
 */
INLINE void scatter_entries(int rule, bool paired, const tile *self, const double *major_factors,
                            double *tallies)
{
    const double *values = self->values;
    const uint32_t *indices = self->indices;
    size_t size = paired ? sizeof(pair) : sizeof(double);
    int64_t k = 0, entries = self->entries;
    for (; k + LANES <= entries; k += LANES) {
        real x = magnitude(load(values + k));
        scatter(rule, paired, tallies, indices + k, size,
                tally_of(rule, major_factors ? x * load(major_factors + k) : x), LANES);
    }
    for (; k < entries; k++) {
        real x = splat(fabs(values[k]) * (major_factors ? major_factors[k] : 1));
        scatter(rule, paired, tallies, indices + k, size, tally_of(rule, x), 1);
    }
}

/* Always (a * r) * s, so that CSC and CSR give the same bits. `to` may be the buffer. */
static void scale_entries(const cpu_sweep *sweep, tile *self, double *to)
{
    const double *values = self->values, *major_factors = self->major_factors,
                 *factors = sweep->minor.factors;
    const uint32_t *indices = self->indices;
    bool rows_are_minor = sweep->plan->matrix.layout == LPSCALE_CSC;
    int64_t k = 0, entries = self->entries;
    if (sweep->minor.all_ones || (rows_are_minor && self->products)) {
        const double *products = sweep->minor.all_ones ? values : self->products;
        for (; k + LANES <= entries; k += LANES)
            store(to + k, load(products + k) * load(major_factors + k));
        for (; k < entries; k++) to[k] = products[k] * major_factors[k];
        return;
    }
    for (; k + LANES <= entries; k += LANES) {
        real a = load(values + k), minor = gather(factors, indices + k, sizeof(double)),
             major = load(major_factors + k);
        store(to + k, rows_are_minor ? a * minor * major : a * major * minor);
    }
    for (; k < entries; k++) {
        double a = values[k], minor = factors[indices[k]];
        to[k] = rows_are_minor ? a * minor * major_factors[k] : a * major_factors[k] * minor;
    }
}

#endif
