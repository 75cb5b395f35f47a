/* A tile is a run of the caller's entries that fits in the first-level cache. Its stages are flat
 * loops over entries, whatever the lengths of its lines, and so have no branch to mispredict. */
#ifndef LPS_CPU_TILE_H
#define LPS_CPU_TILE_H

#include "lines.h"

enum { DOUBLES_PER_CACHE_LINE = 8, MOST_VECTORS = 3, TILE_PADDING = MOST_VECTORS * MAX_LANES };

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
        found->out_of_safe_range |= x > SAFE_ENTRY || (x < 1 / SAFE_ENTRY && x > 0);
    }
}

/* Subtracting the bits of the least safe magnitude, or from those of the greatest, sets the sign
 * bit for anything outside them: zeros, extreme entries, infinities and NaN. */
static void check_values(const tile *self, findings *found)
{
    const real_bits low = to_bits(splat(1 / SAFE_ENTRY)), high = to_bits(splat(SAFE_ENTRY));
    real_bits outside = {0};
    int last = self->entries - LANES;
    UNROLLED
    for (int k = 0; k < last; k += LANES) {
        real_bits x = to_bits(magnitude(load(self->values + k)));
        outside |= (x - low) | (high - x);
    }
    if (last >= 0) {
        real_bits x = to_bits(magnitude(load(self->values + last)));
        outside |= (x - low) | (high - x);
    }
    for (int lane = 1; lane < LANES; lane++) outside[0] |= outside[lane];
    if (last < 0 || outside[0] >> 63) check_values_closely(self, found);
}

static void check_indices(const tile *self, int64_t minor_count, findings *found)
{
    uint32_t highest = 0;
    for (int k = 0; k < self->entries; k++)
        highest = self->indices[k] > highest ? self->indices[k] : highest;
    found->invalid |= self->entries > 0 && highest >= minor_count;
}

/* Opens as many entries from `first` on as fit. Returns false if an index needs over 32 bits. */
static bool open_indices(const job *work, tile *self, int64_t first, int64_t end)
{
    int entries = self->entries = (int)least(end - first, TILE_ENTRIES);
    self->first = first;
    self->indices = self->narrowed;
    if (work->matrix.index_bytes == 4 && entries)
        self->indices = (const uint32_t *)work->matrix.indices + first;
    if (work->matrix.index_bytes == 4) return true;
    const uint64_t *wide = work->matrix.indices;
    uint64_t all_bits = 0;
    for (int k = 0; k < entries; k++) {
        self->narrowed[k] = (uint32_t)wide[first + k];
        all_bits |= wide[first + k];
    }
    return all_bits <= UINT32_MAX;
}

/* Returns false if the entries are invalid, and must not be used. */
static bool open_entries(const job *work, tile *self, int64_t first, int64_t end, findings *found)
{
    found->invalid |= !open_indices(work, self, first, end);
    self->products = NULL;
    if (self->entries == 0) return true;
    self->values = work->matrix.values + first;
    if (work->host->checked) return true;
    check_indices(self, work->minor->count, found);
    check_values(self, found);
    return !found->invalid;
}

static void check_stretch(const job *work, int64_t begin, int64_t end, findings *found)
{
    tile scratch;
    while (begin < end && open_entries(work, &scratch, begin, end, found)) begin += TILE_ENTRIES;
}

static void check_entries(job *work, int index)
{
    part *owner = &work->parts[index];
    check_stretch(work, owner->begin, owner->end, &owner->found);
}

/* How many whole lines to take from `line` on; 0 if that one alone is too long. */
static int lines_that_fit(const job *work, int64_t line, int64_t end)
{
    int64_t first = offset_of(work, line), lines = least(end - line, TILE_LINES), entries;
    while ((entries = offset_of(work, line + lines) - first) > TILE_ENTRIES && lines > 1) {
        lines = most(1, lines * TILE_ENTRIES / entries);
        if (lines > LANES) lines -= lines % LANES;
    }
    return entries > TILE_ENTRIES ? 0 : (int)lines;
}

static void find_line_starts(const job *work, tile *self, int64_t line)
{
    const int32_t *narrow = work->matrix.offsets;
    const int64_t *wide = work->matrix.offsets, first = self->first;
    int lines = self->lines;
    if (work->matrix.offset_bytes == 4)
        for (int k = 0; k < lines; k++) self->start[k] = narrow[line + k] - (int32_t)first;
    else
        for (int k = 0; k < lines; k++) self->start[k] = (int32_t)(wide[line + k] - first);
    for (int k = 0; k <= LANES; k++) self->start[lines + k] = self->entries;
}

/* Leaves the products in `to`, which may be the buffer. */
static void multiply_by_minor(const job *work, const tile *self, double *to)
{
    const double *values = self->values, *factors = work->minor->factors;
    const uint32_t *indices = self->indices;
    int64_t k = 0, entries = self->entries;
    if (work->minor->all_ones) {
        if (entries) memcpy(to, values, (size_t)entries * sizeof *to);
        return;
    }
    for (; k + LANES <= entries; k += LANES) {
        fetch_entries_ahead(values + k, indices + k);
        store(to + k, load(values + k) * gather(factors, indices + k));
    }
    for (; k < entries; k++) to[k] = values[k] * factors[indices[k]];
}

static void multiply_into_buffer(const job *work, tile *self)
{
    multiply_by_minor(work, self, self->buffer);
    for (int k = 0; k < TILE_PADDING; k += LANES) store(self->buffer + self->entries + k, ZERO);
    self->products = self->buffer;
}

/* How many vectors hold most of the tile's lines. Doing as many for every line spares
 * the branch. */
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
        } while (__builtin_expect((at += (ptrdiff_t)vectors * LANES) < end, false));
        at = end;
    }
}

static void spread_line_factors(tile *self, const double *factors)
{
    int vectors = usual_vectors(self);
    if (vectors == 1)
        spread_by(1, self, factors);
    else if (vectors == 2)
        spread_by(2, self, factors);
    else
        spread_by(MOST_VECTORS, self, factors);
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
    int64_t k = 0, entries = self->entries;
    for (; k + LANES <= entries; k += LANES) {
        fetch_entries_ahead(values + k, indices + k);
        real x = magnitude(load(values + k));
        scatter(rule, paired, tallies, indices + k,
                tally_of(rule, spread ? x * load(spread + k) : x), LANES);
    }
    for (; k < entries; k++) {
        real x = splat(fabs(values[k]) * (spread ? spread[k] : 1));
        scatter(rule, paired, tallies, indices + k, tally_of(rule, x), 1);
    }
}

/* Always (a * r) * s, so that CSC and CSR give the same bits. `to` may be the buffer. */
static void scale_entries(const job *work, tile *self, double *to)
{
    const double *values = self->values, *spread = self->spread, *factors = work->minor->factors;
    const uint32_t *indices = self->indices;
    bool rows_are_minor = work->matrix.layout == LPSCALE_CSC;
    int64_t k = 0, entries = self->entries;
    if (work->minor->all_ones || (rows_are_minor && self->products)) {
        const double *products = work->minor->all_ones ? values : self->products;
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
    add_totals(totals,
               &(lpscale_totals){fold(false, t.count), -fold(true, -t.min), fold(true, t.max),
                                 fold(false, t.sum), fold(false, t.squares)});
}

/* Whether the sweep uses the major factors after it has gathered. */
INLINE bool needs_spread(const job *work)
{
    const sweep *now = &work->now;
    bool all_ones = work->major->all_ones && (!now->gather || now->both);
    return now->write || now->summarize || (now->scatter && !all_ones);
}

/* Does all that the sweep asks for once the major factors are known, and spread if needed. */
static void use_major_factors(const job *work, part *owner, tile *self)
{
    const sweep *now = &work->now;
    if (self->entries == 0) return;
    if (needs_spread(work)) {
        SPECIALISE_SCATTER(*now, scatter_entries, self, self->spread, owner->tallies)
    } else {
        SPECIALISE_SCATTER(*now, scatter_entries, self, NULL, owner->tallies)
    }
    if (now->write) scale_entries(work, self, work->problem->scaled + self->first);
    if (!now->summarize) return;
    scale_entries(work, self, self->buffer);
    store(self->buffer + self->entries, ZERO);
    bool may_have_zeros = work->host->has_zeros || owner->found.has_zeros;
    if (now->logarithms)
        add_to_totals(true, may_have_zeros, self, &owner->found.totals);
    else
        add_to_totals(false, may_have_zeros, self, &owner->found.totals);
}

#endif
