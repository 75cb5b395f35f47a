/* A sweep straight over the caller's arrays: short lines a tile at a time, long ones in chunks.
 * Either way it first gathers, which gives the major lines their factors, and then *uses* those: to
 * scatter, to summarize or to write the scaled values. */
#ifndef LPS_CPU_STREAM_H
#define LPS_CPU_STREAM_H

#include "median.h"
#include "summary.h"

/* Whether the sweep needs each entry's major factor after it has gathered. */
INLINE bool needs_major_factors(const cpu_sweep *sweep)
{
    bool scatters_under_ones = sweep->major.all_ones && (!sweep->gather || sweep->simultaneous);
    return sweep->scaled || sweep->summarize || (sweep->scatter && !scatters_under_ones);
}

/* Does all that the sweep asks for once the major factors are known, and broadcast if needed. */
static void use_major_factors(const cpu_sweep *sweep, part_task *owner, tile *self)
{
    if (self->entries == 0) return;
    if (needs_major_factors(sweep)) {
        SPECIALISE_SCATTER(sweep, scatter_entries, self, self->major_factors, owner->tallies)
    } else {
        SPECIALISE_SCATTER(sweep, scatter_entries, self, NULL, owner->tallies)
    }

    if (!sweep->summarize) {
        if (sweep->scaled) scale_entries(sweep, self, sweep->scaled + self->first);
        return;
    }
    /* A summary reads the given values too, which the scaled ones may overwrite. */
    scale_entries(sweep, self, self->buffer);
    summarize_tile(sweep, self, &owner->result);
    if (sweep->scaled)
        memcpy(sweep->scaled + self->first, self->buffer, (size_t)self->entries * sizeof(double));
}

/* ---- Short lines ----------------------------------------------------------------------------- */

/* Tallies the magnitudes of one line along a vector, whose lanes are still to be folded. The last
 * `vectors` of the line are masked, so that a line no longer than that needs no loop. */
INLINE tally tally_along(int rule, int vectors, const double *at, int64_t length)
{
    const double *masked = at;
    if (__builtin_expect(length > vectors * LANES, vectors == MOST_VECTORS)) {
        int64_t last_vector = (length - 1) / LANES * LANES;
        masked += last_vector - (vectors - 1) * LANES;
    }
    int64_t rest = length - (masked - at);
    tally t = tally_of(rule, first_magnitudes(load(masked), rest));
    UNROLLED
    for (int k = LANES; k < vectors * LANES; k += LANES)
        t = merge_tallies(rule, t, tally_of(rule, first_magnitudes(load(masked + k), rest - k)));

    /* The whole vectors before those. */
    for (; at < masked; at += LANES)
        t = merge_tallies(rule, t, tally_of(rule, magnitude(load(at))));
    return t;
}

INLINE void gather_tile_by(int rule, int vectors, const cpu_sweep *sweep, tile *self,
                           int64_t first_line, kernel_result *result)
{
    const axis_state major = sweep->major;
    bool by_max = has_trait(rule, BY_MAX);
    tally tallies[TILE_LINES / LANES];
    int lines = self->lines;

    /* Tally LANES lines at a time, each along a vector of its own, and fold each into a lane. */
    for (int k = 0; k < lines; k += LANES) {
        real a[LANES], b[LANES], n[LANES];
        UNROLLED
        for (int lane = 0; lane < LANES; lane++) {
            const int32_t *start = self->start + k + lane;
            tally t = tally_along(rule, vectors, self->buffer + start[0], start[1] - start[0]);
            a[lane] = t.a;
            b[lane] = t.b;
            n[lane] = t.n;
        }
        tallies[k / LANES].a = fold_each(by_max, a);
        if (has_trait(rule, USES_B)) tallies[k / LANES].b = fold_each(by_max, b);
        if (has_trait(rule, USES_COUNT)) tallies[k / LANES].n = fold_each(false, n);
    }

    /* The factors have a loop of their own, so that no tally waits for a division. */
    factor_updater updater = start_updates(sweep);
    for (int k = 0; k < lines; k += LANES) {
        real factors =
            update_adjacent(rule, &updater, &major, first_line + k, lines - k, tallies[k / LANES]);
        store(self->line_factors + k, factors);
    }
    end_updates(&updater, result);
}

/* Updates the tile's lines from x = |the products|, and fills `line_factors`. */
INLINE void gather_tile(int rule, const cpu_sweep *sweep, tile *self, int64_t first_line,
                        kernel_result *result)
{
    /* Masked lanes are wasted work, which a rule that divides cannot afford. */
    bool divides = rule == LPSCALE_RULE_DEBUCHET1 || rule == LPSCALE_RULE_DEBUCHET2;
    int vectors = divides ? 1 : usual_vectors(self);
    if (vectors == 1) gather_tile_by(rule, 1, sweep, self, first_line, result);
    if (vectors == 2) gather_tile_by(rule, 2, sweep, self, first_line, result);
    if (vectors == 3) gather_tile_by(rule, 3, sweep, self, first_line, result);
}

/* The same for medians. The factor is 1 / median, so a median can pose as a maximum. */
static void gather_tile_medians(const cpu_sweep *sweep, tile *self, int64_t first_line,
                                kernel_result *result)
{
    factor_updater updater = start_updates(sweep);
    for (int k = 0; k < self->lines; k += LANES) {
        tally t = {.a = medians_by_lane(self->buffer, self->start + k)};
        real factors = update_adjacent(LPSCALE_RULE_MAX, &updater, &sweep->major, first_line + k,
                                       self->lines - k, t);
        store(self->line_factors + k, factors);
    }
    self->products = NULL; /* selection overwrites them */
    end_updates(&updater, result);
}

/* Sweeps as many lines as `self->lines` says. */
static void sweep_tile(const cpu_sweep *sweep, part_task *owner, tile *self, int64_t first_line)
{
    const plan given = *sweep->plan;
    int64_t first = offset_of(&given, first_line);
    int64_t lines = self->lines;
    int64_t end = offset_of(&given, first_line + lines);
    if (!load_entries(sweep, self, first, end, &owner->result)) return;

    /* Empty lines follow the last, to fill its vector. */
    for (int k = 0; k < lines; k++)
        self->start[k] = (int32_t)(offset_of(&given, first_line + k) - first);
    for (int k = 0; k <= LANES; k++) self->start[lines + k] = self->entries;

    if (sweep->gather) multiply_by_minor(sweep, self);
    if (sweep->power != 1) raise_products(self, sweep->power);
    if (sweep->gather == LPSCALE_RULE_MEDIAN)
        gather_tile_medians(sweep, self, first_line, &owner->result);
    SPECIALISE(sweep->gather, gather_tile, sweep, self, first_line, &owner->result)

    if (needs_major_factors(sweep)) {
        const double *factors = self->line_factors;
        if (!sweep->gather) factors = sweep->major.factors + first_line;
        broadcast_factors(self, factors);
    }
    use_major_factors(sweep, owner, self);
}

/* ---- Long lines, and pieces of split ones ---------------------------------------------------- */

/* Merges x = |a| * the minor factor, for all of the tile, into the lanes of one line's tally. */
INLINE void tally_chunk(int rule, const cpu_sweep *sweep, const tile *self, tally *whole)
{
    const double *values = self->values;
    const double *factors = sweep->minor.factors;
    const uint32_t *indices = self->indices;
    bool all_ones = sweep->minor.all_ones;
    tally t = *whole;
    int64_t entries = self->entries;
    int64_t k = 0;
    for (; k + LANES <= entries; k += LANES) {
        real minor = all_ones ? ONE : load_indexed(factors, indices + k, sizeof(double));
        t = merge_tallies(rule, t, tally_of(rule, magnitude(load(values + k)) * minor));
    }
    for (; k < entries; k++) {
        double minor = all_ones ? 1 : factors[indices[k]];
        real in_first_lane = {fabs(values[k]) * minor};
        t = merge_tallies(rule, t, tally_of(rule, in_first_lane));
    }
    *whole = t;
}

/* For a median, this only leaves the nonzero magnitudes in `selection`, from the segment's first
 * entry on, and counts them in `n`. */
static piece_tally tally_segment(const cpu_sweep *sweep, tile *self, segment at,
                                 kernel_result *result)
{
    bool is_median = sweep->gather == LPSCALE_RULE_MEDIAN;
    bool by_max = has_trait(sweep->gather, BY_MAX);
    tally t = empty_tally(sweep->gather);
    for (int64_t first = at.begin; first < at.end; first += TILE_ENTRIES) {
        if (!load_entries(sweep, self, first, at.end, result)) return (piece_tally){0};
        if (is_median) {
            multiply_by_minor(sweep, self);
            memcpy(sweep->selection + first, self->products, self->entries * sizeof(double));
        } else if (sweep->power != 1) {
            multiply_by_minor(sweep, self);
            t.a += raise_products(self, sweep->power);
        } else {
            SPECIALISE(sweep->gather, tally_chunk, sweep, self, &t)
        }
    }
    if (is_median) t.n[0] = (double)keep(ABOVE, 0, sweep->selection + at.begin, at.end - at.begin);
    return (piece_tally){.a = fold(by_max, t.a), .b = fold(by_max, t.b), .n = fold_sum(t.n)};
}

/* Moves together what tally_segment has left for each piece, and selects from that. */
INLINE double median_of_pieces(const cpu_sweep *sweep, const segment *pieces,
                               const piece_tally *tallies, int count)
{
    double *joined = sweep->selection + pieces[0].begin;
    int64_t length = (int64_t)tallies[0].n;
    for (int k = 1; k < count; k++) {
        memmove(joined + length, sweep->selection + pieces[k].begin,
                (size_t)tallies[k].n * sizeof *joined);
        length += (int64_t)tallies[k].n;
    }
    return median_of(joined, length);
}

INLINE tally tally_in_first_lane(const piece_tally *piece)
{
    return (tally){.a = {piece->a}, .b = {piece->b}, .n = {piece->n}};
}

/* Updates a line from its pieces, and returns the factor to scatter or write its entries under. */
static double update_long_line(const cpu_sweep *sweep, const segment *pieces,
                               const piece_tally *tallies, int count, kernel_result *result)
{
    if (!sweep->gather) return sweep->major.all_ones ? 1 : sweep->major.factors[pieces->line];

    bool is_median = sweep->gather == LPSCALE_RULE_MEDIAN;
    int rule = is_median ? LPSCALE_RULE_MAX : (int)sweep->gather;
    tally t = tally_in_first_lane(tallies);
    for (int k = 1; k < count; k++) t = merge_tallies(rule, t, tally_in_first_lane(&tallies[k]));
    if (is_median) t.a[0] = median_of_pieces(sweep, pieces, tallies, count);

    factor_updater updater = start_updates(sweep);
    double factor = update_adjacent(rule, &updater, &sweep->major, pieces->line, 1, t)[0];
    end_updates(&updater, result);
    return factor;
}

/* As use_major_factors, for entries that all have one major factor. */
static void use_segment(const cpu_sweep *sweep, part_task *owner, tile *self, segment at,
                        double factor)
{
    for (int64_t first = at.begin; first < at.end; first += TILE_ENTRIES) {
        if (!load_entries(sweep, self, first, at.end, &owner->result)) return;
        /* One broadcast serves all chunks, since none is longer than the first. */
        if (first == at.begin && needs_major_factors(sweep)) {
            int entries = self->entries;
            for (int k = 0; k < entries; k += LANES) store(self->major_factors + k, splat(factor));
        }
        use_major_factors(sweep, owner, self);
    }
}

static void sweep_long_line(const cpu_sweep *sweep, part_task *owner, tile *self, segment at)
{
    piece_tally whole = {0};
    if (sweep->gather) whole = tally_segment(sweep, self, at, &owner->result);
    double factor = update_long_line(sweep, &at, &whole, 1, &owner->result);
    use_segment(sweep, owner, self, at, factor);
}

/* ---- A part ---------------------------------------------------------------------------------- */

/* Over the part's whole lines. */
static void sweep_stream(const cpu_sweep *sweep, part_task *owner, tile *self)
{
    int64_t line = owner->part->first_line;
    int64_t end = owner->part->end_line;
    if (!sweep->gather && sweep->major.all_ones) { /* then it does not matter where lines end */
        segment all = {line, offset_of(sweep->plan, line), offset_of(sweep->plan, end)};
        use_segment(sweep, owner, self, all, 1);
        return;
    }
    while (line < end) {
        if (owner->result.invalid) return;
        self->lines = lines_that_fit(sweep, line, end);
        if (self->lines > 0)
            sweep_tile(sweep, owner, self, line);
        else
            sweep_long_line(sweep, owner, self, whole_line(sweep->plan, line));
        line += most(1, self->lines);
    }
}

static void tally_pieces(const cpu_sweep *sweep, part_task *self)
{
    tile scratch;
    for (int k = self->part->first_piece; k < self->part->end_piece; k++)
        sweep->pieces[k] = tally_segment(sweep, &scratch, sweep->plan->pieces[k], &self->result);
}

/* The part that has a line's first piece updates the line, and gives all its pieces the factor. */
static void update_split_lines(const cpu_sweep *sweep, part_task *self)
{
    for (int first = self->part->first_piece; first < self->part->end_piece; first++) {
        if (!is_first_piece(sweep->plan, first)) continue;
        int end = end_of_pieces(sweep->plan, first);
        double factor = update_long_line(sweep, sweep->plan->pieces + first, sweep->pieces + first,
                                         end - first, &self->result);
        for (int k = first; k < end; k++) sweep->pieces[k].factor = factor;
    }
}

#endif
