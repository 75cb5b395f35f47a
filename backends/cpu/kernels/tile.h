/* A tile is a run of the caller's entries that fits in the first-level cache. Its stages are flat
 * loops over entries, whatever the lengths of its lines, and so have no branch to mispredict. */
#ifndef LPS_CPU_TILE_H
#define LPS_CPU_TILE_H

#include "lines.h"

enum {
    TILE_ENTRIES = 768,
    TILE_LINES = 256,
    DOUBLES_PER_CACHE_LINE = 8,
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
    _Alignas(64) double spread[TILE_ENTRIES + TILE_PADDING]; /* each entry's major factor */
    _Alignas(64) double buffer[TILE_ENTRIES + TILE_PADDING];
} tile;

INLINE void fetch_entries_ahead(const double *values, const uint32_t *indices)
{
    FETCH_AHEAD(values);
    FETCH_AHEAD(indices);
}

static void check_values_closely(const tile *self, findings *found)
{
    for (int k = 0; k < self->entries; k++) {
        double x = fabs(self->values[k]);
        found->invalid |= !isfinite(x);
        found->has_zeros |= x == 0;
        found->least_entry = lesser_of(x > 0 ? x : INFINITY, found->least_entry);
        found->greatest_entry = greater_of(x, found->greatest_entry);
    }
}

/* A zero shows in the least magnitude, and an infinity or a NaN in the sum. The last step overlaps
 * the one before it. */
static void check_entries_in(const tile *self, int64_t minor_count, findings *found)
{
    uint32_t highest = 0;
    for (int k = 0; k < self->entries; k++)
        highest = self->indices[k] > highest ? self->indices[k] : highest;
    found->invalid |= highest >= minor_count;

    real low = ENDLESS, high = ZERO, sum = ZERO;
    int last = self->entries - 2 * LANES;
    for (int k = 0; last >= 0 && k < self->entries; k += 2 * LANES) {
        const double *at = self->values + (k < last ? k : last);
        real x = magnitude(load(at)), y = magnitude(load(at + LANES));
        low = smaller(low, smaller(x, y));
        high = larger(high, larger(x, y));
        sum += x + y;
    }
    if (last < 0 || !(fold_min(low) > 0 && fold(false, sum) < INFINITY)) {
        check_values_closely(self, found);
        return;
    }
    found->least_entry = lesser_of(fold_min(low), found->least_entry);
    found->greatest_entry = greater_of(fold(true, high), found->greatest_entry);
}

/* Opens as many entries from `first` on as fit. Returns false if an index needs over 32 bits. */
static bool open_indices(const sweep *now, tile *self, int64_t first, int64_t end)
{
    int entries = self->entries = (int)least(end - first, TILE_ENTRIES);
    self->first = first;
    self->indices = self->narrowed;
    if (now->plan->matrix.index_bytes == 4 && entries)
        self->indices = (const uint32_t *)now->plan->matrix.indices + first;
    if (now->plan->matrix.index_bytes == 4) return true;
    const uint64_t *wide = now->plan->matrix.indices;
    uint64_t all_bits = 0;
    for (int k = 0; k < entries; k++) {
        self->narrowed[k] = (uint32_t)wide[first + k];
        all_bits |= wide[first + k];
    }
    return all_bits <= UINT32_MAX;
}

/* Returns false if the entries are invalid, and must not be used. */
static bool open_entries(const sweep *now, tile *self, int64_t first, int64_t end, findings *found)
{
    found->invalid |= !open_indices(now, self, first, end);
    self->products = NULL;
    if (self->entries == 0) return true;
    self->values = now->plan->matrix.values + first;
    if (now->is_checked) return true;
    check_entries_in(self, now->minor.count, found);
    return !found->invalid;
}

static void check_stretch(const sweep *now, int64_t begin, int64_t end, findings *found)
{
    tile scratch;
    while (begin < end && open_entries(now, &scratch, begin, end, found)) begin += TILE_ENTRIES;
}

static void check_entries(const sweep *now, worker *self)
{
    check_stretch(now, self->part->begin, self->part->end, &self->found);
}

/* How many whole lines to take from `line` on; 0 if that one alone is too long. */
static int lines_that_fit(const sweep *now, int64_t line, int64_t end)
{
    int64_t first = offset_of(now->plan, line), lines = least(end - line, TILE_LINES), entries;
    while ((entries = offset_of(now->plan, line + lines) - first) > TILE_ENTRIES && lines > 1) {
        lines = most(1, lines * TILE_ENTRIES / entries);
        if (lines > LANES) lines -= lines % LANES;
    }
    return entries > TILE_ENTRIES ? 0 : (int)lines;
}

static void find_line_starts(const sweep *now, tile *self, int64_t line)
{
    const int32_t *narrow = now->plan->matrix.offsets;
    const int64_t *wide = now->plan->matrix.offsets, first = self->first;
    int lines = self->lines;
    if (now->plan->matrix.offset_bytes == 4)
        for (int k = 0; k < lines; k++) self->start[k] = narrow[line + k] - (int32_t)first;
    else
        for (int k = 0; k < lines; k++) self->start[k] = (int32_t)(wide[line + k] - first);
    for (int k = 0; k <= LANES; k++) self->start[lines + k] = self->entries;
}

/* Leaves the products in `to`, which may be the buffer. */
static void multiply_by_minor(const sweep *now, const tile *self, double *to)
{
    const double *values = self->values, *factors = now->minor.factors;
    const uint32_t *indices = self->indices;
    int64_t k = 0, entries = self->entries;
    if (now->minor.all_ones) {
        if (entries) memcpy(to, values, (size_t)entries * sizeof *to);
        return;
    }
    for (; k + LANES <= entries; k += LANES) {
        fetch_entries_ahead(values + k, indices + k);
        store(to + k, load(values + k) * gather(factors, indices + k));
    }
    for (; k < entries; k++) to[k] = values[k] * factors[indices[k]];
}

static void multiply_into_buffer(const sweep *now, tile *self)
{
    multiply_by_minor(now, self, self->buffer);
    for (int k = 0; k < TILE_PADDING; k += LANES) store(self->buffer + self->entries + k, ZERO);
    self->products = self->buffer;
}

/* How many vectors hold most of the tile's lines. Doing as many for every line spares a branch. */
static int usual_vectors(const tile *self)
{
    int per_vector = 3 * LANES * self->lines;
    return 4 * self->entries <= per_vector ? 1 : 2 * self->entries <= per_vector ? 2 : MOST_VECTORS;
}

/* Each line overwrites what the one before it wrote beyond its end. */
INLINE void spread_by(int vectors, tile *self, const double *factors)
{
    double *at = self->spread;
    UNROLLED
    for (int line = 0, lines = self->lines; line < lines; line++) {
        real factor = splat(factors[line]);
        double *end = self->spread + self->start[line + 1];
        do {
            UNROLLED
            for (int k = 0; k < vectors * LANES; k += LANES) store(at + k, factor);
        } while (__builtin_expect((at += vectors * LANES) < end, false));
        at = end;
    }
}

static void spread_line_factors(tile *self, const double *factors)
{
    int vectors = usual_vectors(self);
    if (vectors == 1) spread_by(1, self, factors);
    if (vectors == 2) spread_by(2, self, factors);
    if (vectors == 3) spread_by(3, self, factors);
}

static void spread_one_factor(tile *self, double factor)
{
    for (int k = 0, entries = self->entries; k < entries; k += LANES)
        store(self->spread + k, splat(factor));
}

INLINE void scatter_entries(int rule, bool paired, const tile *self, const double *spread,
                            double *tallies)
{
    const double *values = self->values;
    const uint32_t *indices = self->indices;
    size_t size = paired ? sizeof(pair) : sizeof(double);
    int64_t k = 0, entries = self->entries;
    for (; k + LANES <= entries; k += LANES) {
        fetch_entries_ahead(values + k, indices + k);
        real x = magnitude(load(values + k));
        scatter(rule, paired, tallies, indices + k, size,
                tally_of(rule, spread ? x * load(spread + k) : x), LANES);
    }
    for (; k < entries; k++) {
        real x = splat(fabs(values[k]) * (spread ? spread[k] : 1));
        scatter(rule, paired, tallies, indices + k, size, tally_of(rule, x), 1);
    }
}

/* Always (a * r) * s, so that CSC and CSR give the same bits. `to` may be the buffer. */
static void scale_entries(const sweep *now, tile *self, double *to)
{
    const double *values = self->values, *spread = self->spread, *factors = now->minor.factors;
    const uint32_t *indices = self->indices;
    bool rows_are_minor = now->plan->matrix.layout == LPSCALE_CSC;
    int64_t k = 0, entries = self->entries;
    if (now->minor.all_ones || (rows_are_minor && self->products)) {
        const double *products = now->minor.all_ones ? values : self->products;
        for (; k + LANES <= entries; k += LANES)
            store(to + k, load(products + k) * load(spread + k));
        for (; k < entries; k++) to[k] = products[k] * spread[k];
        return;
    }
    for (; k + LANES <= entries; k += LANES) {
        fetch_entries_ahead(values + k, indices + k);
        FETCH_AHEAD(to + k);
        real a = load(values + k), minor = gather(factors, indices + k), major = load(spread + k);
        store(to + k, rows_are_minor ? a * minor * major : a * major * minor);
    }
    for (; k < entries; k++) {
        double a = values[k], minor = factors[indices[k]];
        to[k] = rows_are_minor ? a * minor * spread[k] : a * spread[k] * minor;
    }
}

typedef struct {
    real count, min, max, sum, squares;
} running_totals;

/* Unless all lanes hold a nonzero, `stored` is positive in those that do. */
INLINE void add_magnitudes(bool logarithms, running_totals *so_far, real x, const real *stored)
{
    if (stored) x = if_greater(*stored, ZERO, x, ZERO);
    real term = logarithms ? binary_log(if_greater(x, ZERO, x, ONE)) : x;
    so_far->count += stored ? if_greater(*stored, ZERO, ONE, ZERO) : ONE;
    so_far->min = smaller(stored ? if_greater(*stored, ZERO, x, ENDLESS) : x, so_far->min);
    so_far->max = larger(x, so_far->max);
    so_far->sum += term;
    so_far->squares += term * term;
}

INLINE void add_to_totals(bool logarithms, bool may_have_zeros, const tile *self,
                          lpscale_totals *totals)
{
    running_totals t = {ZERO, ENDLESS, ZERO, ZERO, ZERO};
    int k = 0, entries = self->entries;
    for (; !may_have_zeros && k + LANES <= entries; k += LANES)
        add_magnitudes(logarithms, &t, magnitude(load(self->buffer + k)), NULL);
    for (; k < entries; k += LANES) {
        real stored = magnitude(load_some(self->values + k, entries - k));
        add_magnitudes(logarithms, &t, magnitude(load(self->buffer + k)), &stored);
    }
    add_totals(totals, &(lpscale_totals){fold(false, t.count), fold_min(t.min), fold(true, t.max),
                                         fold(false, t.sum), fold(false, t.squares)});
}

/* Whether the sweep uses the major factors after it has gathered. */
INLINE bool needs_spread(const sweep *now)
{
    bool all_ones = now->major.all_ones && (!now->gather || now->both);
    return now->scaled || now->summarize || (now->scatter && !all_ones);
}

/* Does all that the sweep asks for once the major factors are known, and spread if needed. */
static void use_major_factors(const sweep *now, worker *owner, tile *self)
{
    if (self->entries == 0) return;
    if (needs_spread(now)) {
        SPECIALISE_SCATTER(now, scatter_entries, self, self->spread, owner->tallies)
    } else {
        SPECIALISE_SCATTER(now, scatter_entries, self, NULL, owner->tallies)
    }
    if (now->scaled) scale_entries(now, self, now->scaled + self->first);
    if (!now->summarize) return;
    scale_entries(now, self, self->buffer);
    store(self->buffer + self->entries, ZERO);
    bool may_have_zeros = now->has_zeros || owner->found.has_zeros;
    if (now->logarithms)
        add_to_totals(true, may_have_zeros, self, &owner->found.totals);
    else
        add_to_totals(false, may_have_zeros, self, &owner->found.totals);
}

#endif
