/* A tile is a run of the caller's entries that fits in the first-level cache: some short lines, or
 * a chunk of a long one. Its stages are flat loops over entries, whatever the lengths of its lines,
 * and so have no branch to mispredict. */
#ifndef LPS_CPU_TILE_H
#define LPS_CPU_TILE_H

#include "lines.h"

enum {
    TILE_ENTRIES = 768,
    TILE_LINES = 256,
    MOST_VECTORS = 3,                   /* that a line is given without a loop */
    TILE_PADDING = MOST_VECTORS * LANES /* by which those may overrun the last entry */
};

typedef struct {
    int64_t first; /* the number of its first entry in the matrix */
    int entries, lines;
    const double *values;
    const uint32_t *indices;
    const double *products;                /* NULL, or each value times its minor factor */
    int32_t start[TILE_LINES + 2 * LANES]; /* of each line, within the tile */
    uint32_t narrowed[TILE_ENTRIES];       /* the indices, if the caller's have 64 bits */

    _Alignas(64) double line_factors[TILE_LINES + LANES];           /* the major factors by line */
    _Alignas(64) double major_factors[TILE_ENTRIES + TILE_PADDING]; /* the same by entry */
    _Alignas(64) double buffer[TILE_ENTRIES + TILE_PADDING]; /* products, then scaled values */
    _Alignas(64) double logs[TILE_ENTRIES];                  /* for a summary */
} tile;

/* ---- Opening and checking -------------------------------------------------------------------- */

INLINE void check_magnitude(double x, kernel_result *result)
{
    result->invalid |= !isfinite(x);
    result->has_zeros |= x == 0;
    result->least_entry = lesser_of(x > 0 ? x : INFINITY, result->least_entry);
    result->greatest_entry = greater_of(x, result->greatest_entry);
}

static void check_tile(const tile *self, int64_t minor_count, kernel_result *result)
{
    /* A negative index is a large one here. */
    uint32_t highest = 0;
    for (int k = 0; k < self->entries; k++)
        highest = self->indices[k] > highest ? self->indices[k] : highest;
    result->invalid |= highest >= minor_count;

    /* A zero shows in the least magnitude, and an infinity or a NaN in the sum. If there is none,
     * the two extremes stand for all values. The last step overlaps the one before it. */
    enum { STEP = 2 * LANES };
    if (self->entries >= STEP) {
        real low = REAL_INFINITY;
        real high = ZERO;
        real sum = ZERO;
        int last = self->entries - STEP;
        for (int k = 0; k < self->entries; k += STEP) {
            const double *at = self->values + (k < last ? k : last);
            real x = magnitude(load(at));
            real y = magnitude(load(at + LANES));
            low = smaller(low, smaller(x, y));
            high = larger(high, larger(x, y));
            sum += x + y;
        }
        if (fold_min(low) > 0 && fold_sum(sum) < INFINITY) {
            check_magnitude(fold_min(low), result);
            check_magnitude(fold_max(high), result);
            return;
        }
    }
    for (int k = 0; k < self->entries; k++) check_magnitude(fabs(self->values[k]), result);
}

/* Points the tile at as many entries from `first` to before `end` as fit, and checks them unless
 * that has been done. Returns false if they are invalid. */
static bool load_entries(const cpu_sweep *sweep, tile *self, int64_t first, int64_t end,
                         kernel_result *result)
{
    const lpscale_matrix *a = &sweep->plan->matrix;
    int entries = (int)least(end - first, TILE_ENTRIES);
    self->entries = entries;
    self->first = first;
    self->products = NULL;
    if (entries == 0) return true;

    self->values = a->values + first;
    if (a->index_bytes == 4) {
        self->indices = (const uint32_t *)a->indices + first;
    } else {
        self->indices = self->narrowed;
        const uint64_t *wide = (const uint64_t *)a->indices + first;
        uint64_t all_bits = 0;
        for (int k = 0; k < entries; k++) {
            self->narrowed[k] = (uint32_t)wide[k];
            all_bits |= wide[k];
        }
        result->invalid |= all_bits > UINT32_MAX;
    }

    if (!sweep->is_checked) check_tile(self, sweep->minor.count, result);
    return !result->invalid;
}

static void check_segment(const cpu_sweep *sweep, int64_t begin, int64_t end, kernel_result *result)
{
    tile scratch;
    for (int64_t first = begin; first < end; first += TILE_ENTRIES)
        if (!load_entries(sweep, &scratch, first, end, result)) return;
}

static void check_entries(const cpu_sweep *sweep, part_task *self)
{
    check_segment(sweep, self->part->begin, self->part->end, &self->result);
}

/* How many whole lines to take from `line` on; 0 if that one alone is too long. */
static int lines_that_fit(const cpu_sweep *sweep, int64_t line, int64_t end)
{
    int64_t first = offset_of(sweep->plan, line);
    int64_t lines = least(end - line, TILE_LINES);
    for (;;) {
        int64_t entries = offset_of(sweep->plan, line + lines) - first;
        if (entries <= TILE_ENTRIES) return (int)lines;
        if (lines <= 1) return 0;

        /* Try as many as would fit if they had one length, in whole vectors if possible. */
        lines = most(1, lines * TILE_ENTRIES / entries);
        if (lines > LANES) lines -= lines % LANES;
    }
}

/* ---- Before gathering ------------------------------------------------------------------------ */

/* products = a * the minor factor, followed by zeros. */
static void multiply_by_minor(const cpu_sweep *sweep, tile *self)
{
    const double *values = self->values;
    const double *factors = sweep->minor.factors;
    const uint32_t *indices = self->indices;
    double *to = self->buffer;
    int64_t entries = self->entries;
    if (sweep->minor.all_ones && entries > 0) {
        memcpy(to, values, (size_t)entries * sizeof *to);
    } else {
        int64_t k = 0;
        for (; k + LANES <= entries; k += LANES)
            store(to + k, load(values + k) * load_indexed(factors, indices + k, sizeof(double)));
        for (; k < entries; k++) to[k] = values[k] * factors[indices[k]];
    }
    for (int64_t k = 0; k < TILE_PADDING; k += LANES) store(to + entries + k, ZERO);
    self->products = to;
}

/* Replaces each product x in the buffer by |x|^power. Returns each lane's sum of those. */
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

/* How many vectors hold most of the tile's lines: as many as a line of mean length fills to three
 * quarters at most. Doing as many for every line spares a branch. */
static int usual_vectors(const tile *self)
{
    int threshold = 3 * LANES * self->lines;
    if (4 * self->entries <= threshold) return 1; /* mean length <= 3/4 * LANES */
    if (2 * self->entries <= threshold) return 2; /* mean length <= 3/4 * 2 * LANES */
    return MOST_VECTORS;
}

/* ---- After gathering ------------------------------------------------------------------------- */

/* Each line overwrites what the one before it wrote beyond its end. */
INLINE void broadcast_by(int vectors, tile *self, const double *factors)
{
    double *at = self->major_factors;
    int lines = self->lines;
    UNROLLED
    for (int line = 0; line < lines; line++) {
        real factor = splat(factors[line]);
        double *end = self->major_factors + self->start[line + 1];
        do {
            UNROLLED
            for (int k = 0; k < vectors * LANES; k += LANES) store(at + k, factor);
            at += vectors * LANES;
        } while (__builtin_expect(at < end, false));
        at = end;
    }
}

/* Sets major_factors[k] = factors[the line of entry k, counted within the tile]. */
static void broadcast_factors(tile *self, const double *factors)
{
    int vectors = usual_vectors(self);
    if (vectors == 1) broadcast_by(1, self, factors);
    if (vectors == 2) broadcast_by(2, self, factors);
    if (vectors == 3) broadcast_by(3, self, factors);
}

/* Merges x = |a| * the major factor into the tallies of the minor lines. NULL stands for ones. */
INLINE void scatter_entries(int rule, bool paired, const tile *self, const double *major_factors,
                            double *tallies)
{
    const double *values = self->values;
    const uint32_t *indices = self->indices;
    size_t size = paired ? sizeof(pair) : sizeof(double);
    int64_t entries = self->entries;
    int64_t k = 0;
    for (; k + LANES <= entries; k += LANES) {
        real x = magnitude(load(values + k));
        if (major_factors) x *= load(major_factors + k);
        scatter(rule, paired, tallies, indices + k, size, tally_of(rule, x), LANES);
    }
    for (; k < entries; k++) {
        double x = fabs(values[k]);
        if (major_factors) x *= major_factors[k];
        scatter(rule, paired, tallies, indices + k, size, tally_of(rule, splat(x)), 1);
    }
}

/* Always (a * r) * s, so that CSC and CSR give the same bits. `to` may be the buffer. */
static void scale_entries(const cpu_sweep *sweep, tile *self, double *to)
{
    const double *values = self->values;
    const double *major_factors = self->major_factors;
    const double *minor_factors = sweep->minor.factors;
    const uint32_t *indices = self->indices;
    bool rows_are_minor = sweep->plan->matrix.layout == LPSCALE_CSC;
    int64_t entries = self->entries;
    int64_t k = 0;

    /* Only the major factor is left if the minor one is 1, or if gathering has left a * r. */
    if (sweep->minor.all_ones || (rows_are_minor && self->products)) {
        const double *products = sweep->minor.all_ones ? values : self->products;
        for (; k + LANES <= entries; k += LANES)
            store(to + k, load(products + k) * load(major_factors + k));
        for (; k < entries; k++) to[k] = products[k] * major_factors[k];
        return;
    }

    for (; k + LANES <= entries; k += LANES) {
        real a = load(values + k);
        real minor = load_indexed(minor_factors, indices + k, sizeof(double));
        real major = load(major_factors + k);
        store(to + k, rows_are_minor ? a * minor * major : a * major * minor);
    }
    for (; k < entries; k++) {
        double a = values[k];
        double minor = minor_factors[indices[k]];
        to[k] = rows_are_minor ? a * minor * major_factors[k] : a * major_factors[k] * minor;
    }
}

#endif
