/* A sweep straight over the caller's arrays: short lines a tile at a time, long ones in chunks. */
#ifndef LPS_CPU_STREAM_H
#define LPS_CPU_STREAM_H

#include "median.h"
#include "tile.h"

/* The last `vectors` of a line are masked, so that lines no longer than that need no loop. */
INLINE tally tally_along(int rule, int vectors, const double *at, int64_t length)
{
    const double *masked = at;
    int64_t rest = length;
    if (__builtin_expect(length > vectors * LANES, vectors == MOST_VECTORS)) {
        masked += (length - 1) / LANES * LANES - (vectors - 1) * LANES;
        rest -= masked - at;
    }
    tally t = tally_of(rule, first_magnitudes(load(masked), rest));
    UNROLLED
    for (int k = LANES; k < vectors * LANES; k += LANES)
        t = merge_tallies(rule, t, tally_of(rule, first_magnitudes(load(masked + k), rest - k)));
    for (; at < masked; at += LANES)
        t = merge_tallies(rule, t, tally_of(rule, magnitude(load(at))));
    return t;
}

/* Tallies LANES lines of a tile side by side, each along a vector of its own, then folds those. */
INLINE tally tally_abreast(int rule, int vectors, const double *products, const int32_t *start)
{
    real a[LANES], b[LANES], n[LANES];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        tally t = tally_along(rule, vectors, products + start[lane], start[lane + 1] - start[lane]);
        a[lane] = t.a, b[lane] = t.b, n[lane] = t.n;
    }
    return (tally){fold_each(has_trait(rule, BY_MAX), a), fold_each(has_trait(rule, BY_MAX), b),
                   fold_each(false, n)};
}

/* This stage touches no memory of its own, so it fetches the places that the values will go to. */
INLINE void gather_lines(int rule, int vectors, const job *work, tile *self, int64_t line,
                         findings *found)
{
    const side major = *work->major;
    const double *output = work->now.write ? work->problem->scaled + self->first : NULL;
    settler settling = start_settling(work);
    for (int k = 0, lines = self->lines; k < lines; k += LANES) {
        for (int step = 0; output && step < vectors * LANES * LANES; step += DOUBLES_PER_CACHE_LINE)
            fetch(output + self->start[k], step * sizeof *output);
        tally t = tally_abreast(rule, vectors, self->buffer, self->start + k);
        fetch(work->matrix.offsets,
              (size_t)(line + k + TILE_LINES) * (size_t)work->matrix.offset_bytes);
        FETCH_AHEAD(major.factors + line + k);
        store(self->line_factors + k,
              settle_adjacent(rule, &settling, &major, line + k, lines - k, t));
    }
    stop_settling(&settling, found);
}

/* Masked lanes are wasted work, which only a cheap rule can afford. */
INLINE void gather_tile_by(int rule, const job *work, tile *self, int64_t line, findings *found)
{
    bool is_cheap = rule != LPSCALE_RULE_DEBUCHET1 && rule != LPSCALE_RULE_DEBUCHET2;
    int vectors = is_cheap ? usual_vectors(self) : 1;
    if (vectors == 1)
        gather_lines(rule, 1, work, self, line, found);
    else if (vectors == 2)
        gather_lines(rule, 2, work, self, line, found);
    else
        gather_lines(rule, MOST_VECTORS, work, self, line, found);
}

static void gather_tile_medians(const job *work, tile *self, int64_t line, findings *found)
{
    settler settling = start_settling(work);
    for (int k = 0; k < self->lines; k += LANES) {
        int64_t start[LANES + 1];
        for (int lane = 0; lane <= LANES; lane++) start[lane] = self->start[k + lane];
        tally t = {medians_abreast(self->buffer, start), ZERO, ZERO};
        store(self->line_factors + k, settle_adjacent(LPSCALE_RULE_MAX, &settling, work->major,
                                                      line + k, self->lines - k, t));
    }
    self->products = NULL; /* selection overwrites them */
    stop_settling(&settling, found);
}

static void sweep_tile(const job *work, part *owner, tile *self, int64_t line)
{
    lpscale_rule rule = work->now.gather;
    if (!open_entries(work, self, offset_of(work, line), offset_of(work, line + self->lines),
                      &owner->found))
        return;
    find_line_starts(work, self, line);
    if (rule) {
        multiply_into_buffer(work, self);
        if (rule == LPSCALE_RULE_MEDIAN) gather_tile_medians(work, self, line, &owner->found);
        SPECIALISE(rule, gather_tile_by, work, self, line, &owner->found)
    }
    if (needs_spread(work)) {
        spread_line_factors(self, rule ? self->line_factors : work->major->factors + line);
    }
    use_major_factors(work, owner, self);
}

INLINE void tally_chunk_by(int rule, const job *work, const tile *self, piece *whole)
{
    const double *values = self->values, *factors = work->minor->factors;
    const uint32_t *indices = self->indices;
    bool all_ones = work->minor->all_ones, by_max = has_trait(rule, BY_MAX);
    tally t = empty_tally(rule);
    int64_t k = 0, entries = self->entries;
    for (; k + LANES <= entries; k += LANES) {
        fetch_entries_ahead(values + k, indices + k);
        real x = magnitude(load(values + k));
        t = merge_tallies(rule, t, tally_of(rule, all_ones ? x : x * gather(factors, indices + k)));
    }
    for (; k < entries; k++) {
        real x = {fabs(values[k]) * (all_ones ? 1 : factors[indices[k]])};
        t = merge_tallies(rule, t, tally_of(rule, x));
    }
    t = merge_tallies(rule, t,
                      (tally){{whole->a}, by_max ? splat(whole->b) : (real){whole->b}, {whole->n}});
    whole->a = fold(by_max, t.a), whole->b = fold(by_max, t.b), whole->n = fold(false, t.n);
}

/* For a median, this only collects the candidates. */
static void tally_piece(const job *work, tile *self, piece *share, findings *found)
{
    lpscale_rule rule = work->now.gather;
    bool median = rule == LPSCALE_RULE_MEDIAN;
    share->a = share->n = 0;
    share->candidates = 0;
    share->b = empty_tally(rule).b[0];
    int64_t end = share->end;
    for (int64_t first = share->begin; first < end; first += TILE_ENTRIES) {
        if (!open_entries(work, self, first, end, found)) return;
        if (median) multiply_by_minor(work, self, work->selection + first);
        SPECIALISE(rule, tally_chunk_by, work, self, share)
    }
    if (median)
        share->candidates = keep(true, work->selection + share->begin, end - share->begin, 0);
}

INLINE tally tally_in(const piece *share)
{
    return (tally){{share->a}, {share->b}, {share->n}};
}

INLINE int merging_rule(const job *work)
{
    return work->now.gather == LPSCALE_RULE_MEDIAN ? LPSCALE_RULE_MAX : (int)work->now.gather;
}

/* Returns the factor that the line's entries are to be scattered or written under. */
static double settle_line(const job *work, int64_t line, tally t, findings *found)
{
    if (!work->now.gather) return work->major->all_ones ? 1 : work->major->factors[line];
    settler settling = start_settling(work);
    double factor = settle_adjacent(merging_rule(work), &settling, work->major, line, 1, t)[0];
    stop_settling(&settling, found);
    return factor;
}

static void use_piece(const job *work, part *owner, tile *self, const piece *share)
{
    for (int64_t first = share->begin; first < share->end; first += TILE_ENTRIES) {
        if (!open_entries(work, self, first, share->end, &owner->found)) return;
        /* No later chunk is longer than the first. */
        if (first == share->begin && needs_spread(work)) spread_one_factor(self, share->factor);
        use_major_factors(work, owner, self);
    }
}

static void sweep_long_line(const job *work, part *owner, tile *self, int64_t line)
{
    piece whole = {.line = line, .begin = offset_of(work, line), .end = offset_of(work, line + 1)};
    if (work->now.gather) tally_piece(work, self, &whole, &owner->found);
    if (work->now.gather == LPSCALE_RULE_MEDIAN)
        whole.a = median_of(work->selection + whole.begin, whole.candidates);
    whole.factor = settle_line(work, line, tally_in(&whole), &owner->found);
    use_piece(work, owner, self, &whole);
}

static void sweep_stream(const job *work, part *owner, tile *self)
{
    if (!work->now.gather && work->major->all_ones) { /* then it does not matter where lines end */
        use_piece(work, owner, self,
                  &(piece){.begin = offset_of(work, owner->first_line),
                           .end = offset_of(work, owner->end_line),
                           .factor = 1});
        return;
    }
    for (int64_t line = owner->first_line; line < owner->end_line && !owner->found.invalid;) {
        self->lines = lines_that_fit(work, line, owner->end_line);
        if (self->lines)
            sweep_tile(work, owner, self, line);
        else
            sweep_long_line(work, owner, self, line);
        line += most(1, self->lines);
    }
}

#endif
