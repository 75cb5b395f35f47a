/* A sweep straight over the caller's arrays: short lines a tile at a time, long ones in chunks. */
#ifndef LPS_CPU_STREAM_H
#define LPS_CPU_STREAM_H

#include "median.h"
#include "summary.h"

/* Whether the sweep uses the major factors after it has gathered. */
INLINE bool needs_major_factors(const cpu_sweep *sweep)
{
    bool all_ones = sweep->major.all_ones && (!sweep->gather || sweep->both);
    return sweep->scaled || sweep->summarize || (sweep->scatter && !all_ones);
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
    scale_entries(sweep, self, self->buffer);
    summarize_tile(sweep, self, &owner->result);
    if (sweep->scaled)
        memcpy(sweep->scaled + self->first, self->buffer, (size_t)self->entries * sizeof(double));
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
 * those. The factors are computed in a second loop, so that no tally waits for a division. */
INLINE void gather_tile_by(int rule, int vectors, const cpu_sweep *sweep, tile *self, int64_t line,
                           kernel_result *result)
{
    const axis_state major = sweep->major;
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
    factor_updater updater = start_updates(sweep);
    for (int k = 0; k < lines; k += LANES) {
        store(self->line_factors + k,
              update_adjacent(rule, &updater, &major, line + k, lines - k, tallies[k / LANES]));
    }
    end_updates(&updater, result);
}

/* Masked lanes are wasted work, which a rule that divides cannot afford. */
INLINE void gather_tile(int rule, const cpu_sweep *sweep, tile *self, int64_t line,
                        kernel_result *result)
{
    bool divides = rule == LPSCALE_RULE_DEBUCHET1 || rule == LPSCALE_RULE_DEBUCHET2;
    int vectors = divides ? 1 : usual_vectors(self);
    if (vectors == 1) gather_tile_by(rule, 1, sweep, self, line, result);
    if (vectors == 2) gather_tile_by(rule, 2, sweep, self, line, result);
    if (vectors == 3) gather_tile_by(rule, 3, sweep, self, line, result);
}

static void gather_tile_medians(const cpu_sweep *sweep, tile *self, int64_t line,
                                kernel_result *result)
{
    factor_updater updater = start_updates(sweep);
    for (int k = 0; k < self->lines; k += LANES) {
        tally t = {medians_by_lane(self->buffer, self->start + k), ZERO, ZERO};
        store(self->line_factors + k, update_adjacent(LPSCALE_RULE_MAX, &updater, &sweep->major,
                                                      line + k, self->lines - k, t));
    }
    self->products = NULL; /* selection overwrites them */
    end_updates(&updater, result);
}

static void sweep_tile(const cpu_sweep *sweep, part_task *owner, tile *self, int64_t line)
{
    const plan given = *sweep->plan;
    int64_t first = offset_of(&given, line), lines = self->lines;
    if (!load_entries(sweep, self, first, offset_of(&given, line + lines), &owner->result)) return;
    for (int k = 0; k < lines; k++) self->start[k] = (int32_t)(offset_of(&given, line + k) - first);
    for (int k = 0; k <= LANES; k++) self->start[lines + k] = self->entries;

    if (sweep->gather) multiply_by_minor(sweep, self);
    if (sweep->power != 1) raise_products(self, sweep->power);
    if (sweep->gather == LPSCALE_RULE_MEDIAN)
        gather_tile_medians(sweep, self, line, &owner->result);
    SPECIALISE(sweep->gather, gather_tile, sweep, self, line, &owner->result)
    if (needs_major_factors(sweep))
        broadcast_factors(self, sweep->gather ? self->line_factors : sweep->major.factors + line);
    use_major_factors(sweep, owner, self);
}

INLINE void tally_chunk(int rule, const cpu_sweep *sweep, const tile *self, tally *whole)
{
    const double *values = self->values, *factors = sweep->minor.factors;
    const uint32_t *indices = self->indices;
    bool all_ones = sweep->minor.all_ones;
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
static piece_tally tally_segment(const cpu_sweep *sweep, tile *self, segment at,
                                 kernel_result *result)
{
    bool is_median = sweep->gather == LPSCALE_RULE_MEDIAN,
         by_max = has_trait(sweep->gather, BY_MAX);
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
    if (is_median) t.n[0] = (double)keep(true, sweep->selection + at.begin, at.end - at.begin, 0);
    return (piece_tally){fold(by_max, t.a), fold(by_max, t.b), fold(false, t.n)};
}

/* Updates a line from its pieces, and returns the factor to scatter or write its entries under. */
static double update_long_line(const cpu_sweep *sweep, const segment *pieces,
                               const piece_tally *tallies, int count, kernel_result *result)
{
    if (!sweep->gather) return sweep->major.all_ones ? 1 : sweep->major.factors[pieces->line];
    int rule = sweep->gather == LPSCALE_RULE_MEDIAN ? LPSCALE_RULE_MAX : (int)sweep->gather;
    tally t = {{tallies->a}, {tallies->b}, {tallies->n}};
    for (const piece_tally *next = tallies + 1; next < tallies + count; next++)
        t = merge_tallies(rule, t, (tally){{next->a}, {next->b}, {next->n}});
    if (sweep->gather == LPSCALE_RULE_MEDIAN) {
        double *candidates = sweep->selection + pieces->begin;
        int64_t all = (int64_t)tallies->n;
        for (int k = 1; k < count; all += (int64_t)tallies[k++].n)
            memmove(candidates + all, sweep->selection + pieces[k].begin,
                    (size_t)tallies[k].n * sizeof *candidates);
        t.a[0] = median_of(candidates, all);
    }
    factor_updater updater = start_updates(sweep);
    double factor = update_adjacent(rule, &updater, &sweep->major, pieces->line, 1, t)[0];
    end_updates(&updater, result);
    return factor;
}

static void use_segment(const cpu_sweep *sweep, part_task *owner, tile *self, segment at,
                        double factor)
{
    for (int64_t first = at.begin; first < at.end; first += TILE_ENTRIES) {
        if (!load_entries(sweep, self, first, at.end, &owner->result)) return;
        /* No later chunk is longer than the first. */
        int to_fill = first == at.begin && needs_major_factors(sweep) ? self->entries : 0;
        for (int k = 0; k < to_fill; k += LANES) store(self->major_factors + k, splat(factor));
        use_major_factors(sweep, owner, self);
    }
}

static void sweep_long_line(const cpu_sweep *sweep, part_task *owner, tile *self, segment at)
{
    piece_tally whole = {0};
    if (sweep->gather) whole = tally_segment(sweep, self, at, &owner->result);
    use_segment(sweep, owner, self, at, update_long_line(sweep, &at, &whole, 1, &owner->result));
}

static void sweep_stream(const cpu_sweep *sweep, part_task *owner, tile *self)
{
    int64_t line = owner->part->first_line, end = owner->part->end_line;
    if (!sweep->gather && sweep->major.all_ones) { /* then it does not matter where lines end */
        segment all = {line, offset_of(sweep->plan, line), offset_of(sweep->plan, end)};
        use_segment(sweep, owner, self, all, 1);
        return;
    }
    for (; line < end && !owner->result.invalid; line += most(1, self->lines)) {
        self->lines = lines_that_fit(sweep, line, end);
        if (self->lines)
            sweep_tile(sweep, owner, self, line);
        else
            sweep_long_line(sweep, owner, self, whole_line(sweep->plan, line));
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
        int end = end_of_pieces(sweep->plan, first);
        if (end == first) continue;
        double factor = update_long_line(sweep, sweep->plan->pieces + first, sweep->pieces + first,
                                         end - first, &self->result);
        for (int k = first; k < end; k++) sweep->pieces[k].factor = factor;
    }
}

#endif
