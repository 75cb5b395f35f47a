/* A sweep straight over the caller's arrays: short lines a tile at a time, long ones in chunks. */
#ifndef LPS_CPU_STREAM_H
#define LPS_CPU_STREAM_H

#include "median.h"
#include "summary.h"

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
    if (!now->summarize) {
        if (now->scaled) scale_entries(now, self, now->scaled + self->first);
        return;
    }
    scale_entries(now, self, self->buffer);
    summarize_tile(now, self, &owner->found);
    if (now->scaled)
        memcpy(now->scaled + self->first, self->buffer, (size_t)self->entries * sizeof(double));
}

/* The last `vectors` of a line are masked, so that lines no longer than that need no loop. */
INLINE tally tally_along(int rule, int vectors, const double *at, int64_t length)
{
    const double *masked = at;
    if (__builtin_expect(length > vectors * LANES, vectors == MOST_VECTORS))
        masked += (length - 1) / LANES * LANES - (vectors - 1) * LANES;
    int64_t rest = length - (masked - at);
    tally t = tally_of(rule, first_magnitudes(load(masked), rest));
    UNROLLED
    for (int k = LANES; k < vectors * LANES; k += LANES)
        t = merge_tallies(rule, t, tally_of(rule, first_magnitudes(load(masked + k), rest - k)));
    for (; at < masked; at += LANES)
        t = merge_tallies(rule, t, tally_of(rule, magnitude(load(at))));
    return t;
}

/* Tallies x = |the products| for LANES lines at a time, each along a vector of its own, and folds
 * those. The lines are settled in a second loop, so that no tally waits for a division. */
INLINE void gather_tile_by(int rule, int vectors, const sweep *now, tile *self, int64_t line,
                           findings *found)
{
    const side major = now->major;
    bool by_max = has_trait(rule, BY_MAX);
    tally tallies[TILE_LINES / LANES];
    int lines = self->lines;
    for (int k = 0; k < lines; k += LANES) {
        real a[LANES], b[LANES], n[LANES];
        UNROLLED
        for (int lane = 0; lane < LANES; lane++) {
            const int32_t *start = self->start + k + lane;
            tally t = tally_along(rule, vectors, self->buffer + start[0], start[1] - start[0]);
            a[lane] = t.a, b[lane] = t.b, n[lane] = t.n;
        }
        tallies[k / LANES].a = fold_each(by_max, a);
        if (has_trait(rule, USES_B)) tallies[k / LANES].b = fold_each(by_max, b);
        if (has_trait(rule, USES_COUNT)) tallies[k / LANES].n = fold_each(false, n);
    }
    settler settling = start_settling(now);
    for (int k = 0; k < lines; k += LANES) {
        store(self->line_factors + k,
              settle_adjacent(rule, &settling, &major, line + k, lines - k, tallies[k / LANES]));
    }
    stop_settling(&settling, found);
}

/* Masked lanes are wasted work, which a rule that divides cannot afford. */
INLINE void gather_tile(int rule, const sweep *now, tile *self, int64_t line, findings *found)
{
    bool divides = rule == LPSCALE_RULE_DEBUCHET1 || rule == LPSCALE_RULE_DEBUCHET2;
    int vectors = divides ? 1 : usual_vectors(self);
    if (vectors == 1) gather_tile_by(rule, 1, now, self, line, found);
    if (vectors == 2) gather_tile_by(rule, 2, now, self, line, found);
    if (vectors == 3) gather_tile_by(rule, 3, now, self, line, found);
}

static void gather_tile_medians(const sweep *now, tile *self, int64_t line, findings *found)
{
    settler settling = start_settling(now);
    for (int k = 0; k < self->lines; k += LANES) {
        tally t = {medians_abreast(self->buffer, self->start + k), ZERO, ZERO};
        store(self->line_factors + k, settle_adjacent(LPSCALE_RULE_MAX, &settling, &now->major,
                                                      line + k, self->lines - k, t));
    }
    self->products = NULL; /* selection overwrites them */
    stop_settling(&settling, found);
}

static void sweep_tile(const sweep *now, worker *owner, tile *self, int64_t line)
{
    const plan given = *now->plan;
    int64_t first = offset_of(&given, line), lines = self->lines;
    if (!open_entries(now, self, first, offset_of(&given, line + lines), &owner->found)) return;
    for (int k = 0; k < lines; k++) self->start[k] = (int32_t)(offset_of(&given, line + k) - first);
    for (int k = 0; k <= LANES; k++) self->start[lines + k] = self->entries;

    if (now->gather) multiply_by_minor(now, self);
    if (now->power != 1) raise_products(self, now->power);
    if (now->gather == LPSCALE_RULE_MEDIAN) gather_tile_medians(now, self, line, &owner->found);
    SPECIALISE(now->gather, gather_tile, now, self, line, &owner->found)
    if (needs_spread(now))
        spread_line_factors(self, now->gather ? self->line_factors : now->major.factors + line);
    use_major_factors(now, owner, self);
}

INLINE void tally_chunk(int rule, const sweep *now, const tile *self, tally *whole)
{
    const double *values = self->values, *factors = now->minor.factors;
    const uint32_t *indices = self->indices;
    bool all_ones = now->minor.all_ones;
    tally t = *whole;
    int64_t k = 0, entries = self->entries;
    for (; k + LANES <= entries; k += LANES) {
        real crossing = all_ones ? ONE : gather(factors, indices + k, sizeof(double));
        t = merge_tallies(rule, t, tally_of(rule, magnitude(load(values + k)) * crossing));
    }
    for (; k < entries; k++)
        t = merge_tallies(
            rule, t,
            tally_of(rule, (real){fabs(values[k]) * (all_ones ? 1 : factors[indices[k]])}));
    *whole = t;
}

/* For a median, this only collects the candidates, and counts them in `n`. */
static piece_tally tally_stretch(const sweep *now, tile *self, stretch at, findings *found)
{
    bool is_median = now->gather == LPSCALE_RULE_MEDIAN, by_max = has_trait(now->gather, BY_MAX);
    tally t = empty_tally(now->gather);
    for (int64_t first = at.begin; first < at.end; first += TILE_ENTRIES) {
        if (!open_entries(now, self, first, at.end, found)) return (piece_tally){0};
        if (is_median) {
            multiply_by_minor(now, self);
            memcpy(now->selection + first, self->products, self->entries * sizeof(double));
        } else if (now->power != 1) {
            multiply_by_minor(now, self);
            t.a += raise_products(self, now->power);
        } else {
            SPECIALISE(now->gather, tally_chunk, now, self, &t)
        }
    }
    if (is_median) t.n[0] = (double)keep(true, now->selection + at.begin, at.end - at.begin, 0);
    return (piece_tally){fold(by_max, t.a), fold(by_max, t.b), fold(false, t.n)};
}

/* Settles a line from its pieces, and returns the factor to scatter or write its entries under. */
static double settle_long_line(const sweep *now, const stretch *pieces, const piece_tally *tallies,
                               int count, findings *found)
{
    if (!now->gather) return now->major.all_ones ? 1 : now->major.factors[pieces->line];
    int rule = now->gather == LPSCALE_RULE_MEDIAN ? LPSCALE_RULE_MAX : (int)now->gather;
    tally t = {{tallies->a}, {tallies->b}, {tallies->n}};
    for (const piece_tally *next = tallies + 1; next < tallies + count; next++)
        t = merge_tallies(rule, t, (tally){{next->a}, {next->b}, {next->n}});
    if (now->gather == LPSCALE_RULE_MEDIAN) {
        double *candidates = now->selection + pieces->begin;
        int64_t all = (int64_t)tallies->n;
        for (int k = 1; k < count; all += (int64_t)tallies[k++].n)
            memmove(candidates + all, now->selection + pieces[k].begin,
                    (size_t)tallies[k].n * sizeof *candidates);
        t.a[0] = median_of(candidates, all);
    }
    settler settling = start_settling(now);
    double factor = settle_adjacent(rule, &settling, &now->major, pieces->line, 1, t)[0];
    stop_settling(&settling, found);
    return factor;
}

static void use_stretch(const sweep *now, worker *owner, tile *self, stretch at, double factor)
{
    for (int64_t first = at.begin; first < at.end; first += TILE_ENTRIES) {
        if (!open_entries(now, self, first, at.end, &owner->found)) return;
        /* No later chunk is longer than the first. */
        int unspread = first == at.begin && needs_spread(now) ? self->entries : 0;
        for (int k = 0; k < unspread; k += LANES) store(self->spread + k, splat(factor));
        use_major_factors(now, owner, self);
    }
}

static void sweep_long_line(const sweep *now, worker *owner, tile *self, stretch at)
{
    piece_tally whole = {0};
    if (now->gather) whole = tally_stretch(now, self, at, &owner->found);
    use_stretch(now, owner, self, at, settle_long_line(now, &at, &whole, 1, &owner->found));
}

static void sweep_stream(const sweep *now, worker *owner, tile *self)
{
    int64_t line = owner->part->first_line, end = owner->part->end_line;
    if (!now->gather && now->major.all_ones) { /* then it does not matter where lines end */
        stretch all = {line, offset_of(now->plan, line), offset_of(now->plan, end)};
        use_stretch(now, owner, self, all, 1);
        return;
    }
    for (; line < end && !owner->found.invalid; line += most(1, self->lines)) {
        self->lines = lines_that_fit(now, line, end);
        if (self->lines)
            sweep_tile(now, owner, self, line);
        else
            sweep_long_line(now, owner, self, whole_line(now->plan, line));
    }
}

static void tally_pieces(const sweep *now, worker *self)
{
    tile scratch;
    for (int k = self->part->first_piece; k < self->part->end_piece; k++)
        now->pieces[k] = tally_stretch(now, &scratch, now->plan->pieces[k], &self->found);
}

/* The part that has a line's first piece settles the line, and tells all its pieces. */
static void settle_pieces(const sweep *now, worker *self)
{
    for (int first = self->part->first_piece; first < self->part->end_piece; first++) {
        int end = end_of_pieces(now->plan, first);
        if (end == first) continue;
        double factor = settle_long_line(now, now->plan->pieces + first, now->pieces + first,
                                         end - first, &self->found);
        for (int k = first; k < end; k++) now->pieces[k].factor = factor;
    }
}

#endif
