/* A sweep over packed magnitudes. Each group is gathered, and scattered one iteration later, so
 * that no scatter waits for a division. */
#ifndef LPS_CPU_PACKED_H
#define LPS_CPU_PACKED_H

#include "candidates.h"
#include "pack.h"
#include "stream.h"

/* Prefetches the numbers that the entries further on will look up, at `size` bytes for each index.
 */
INLINE void prefetch_indexed(const void *numbers, size_t size, const uint32_t *indices)
{
    UNROLLED
    for (int lane = 0; lane < GROUP_WIDTH; lane++)
        prefetch(numbers, indices[LOOK_AHEAD + lane] * size);
}

/* A group's entries, and the factors that they are to be scattered under. */
typedef struct {
    const double *values;
    const uint32_t *indices; /* doubled */
    int64_t slots;
    bool is_full, exceeds_cache;
    real factors[VECTORS];
} group_view;

/* Tallies x = |a| * the minor factor, for each lane. */
INLINE void gather_group(int rule, bool is_full, const group_view *at, const double *minor,
                         tally *t)
{
    UNROLLED
    for (int v = 0; v < VECTORS; v++) t[v] = empty_tally(rule);
    for (int64_t k = 0; k < at->slots; k += GROUP_WIDTH) {
        const uint32_t *indices = at->indices + k;
        PREFETCH_AHEAD(at->values + k);
        PREFETCH_AHEAD(indices);
        if (at->exceeds_cache) prefetch_indexed(minor, sizeof *minor / 2, indices);
        UNROLLED
        for (int v = 0; v < VECTORS; v++) {
            real x = load(at->values + k + v * LANES) *
                     gather(minor, indices + v * LANES, sizeof(double) / 2);
            t[v] =
                merge_tallies(rule, t[v], is_full ? tally_of_nonzero(rule, x) : tally_of(rule, x));
        }
    }
}

/* Gives the group's lines their new factors. */
INLINE void update_group(int rule, bool is_full, factor_updater *self, const group *lines, tally *t,
                         double *major, group_view *at)
{
    real factors[VECTORS];
    UNROLLED
    for (int v = 0; v < VECTORS; v++) {
        t[v].n = load_bytes(lines->count + v * LANES);
        if (is_full && !self->needs_old) {
            at->factors[v] = factors[v] = update_nonempty(rule, self, t[v]);
        } else {
            real old = gather(major, lines->line + v * LANES, sizeof(double));
            factors[v] = update_factor(rule, self, t[v], old, ONE - t[v].n);
            at->factors[v] = self->both ? old : factors[v];
        }
    }
    UNROLLED
    for (int lane = 0; lane < GROUP_WIDTH; lane++)
        major[lines->line[lane]] = factors[lane / LANES][lane % LANES];
}

/* Merges x = |a| * the lane's factor into the tallies of the minor lines. */
INLINE void scatter_group(int rule, bool paired, bool is_full, const group_view *at,
                          double *tallies)
{
    size_t size = (paired ? sizeof(pair) : sizeof(double)) / 2;
    for (int64_t k = 0; k < at->slots; k += GROUP_WIDTH) {
        if (at->exceeds_cache) prefetch_indexed(tallies, size, at->indices + k);
        UNROLLED
        for (int v = 0; v < VECTORS; v++) {
            real x = load(at->values + k + v * LANES) * at->factors[v];
            tally t = is_full ? tally_of_nonzero(rule, x) : tally_of(rule, x);
            scatter(rule, paired, tallies, at->indices + k + v * LANES, size, t, LANES);
        }
    }
}

/* Gathers by the rule if `gathers`, and scatters by it if there are tallies. */
INLINE void sweep_groups(int rule, bool paired, const cpu_sweep *sweep, part_task *self,
                         bool gathers, double *tallies)
{
    const packing packed = sweep->packed[self->index];
    const double *minor = sweep->minor.factors;
    double *major = sweep->major.factors;
    int64_t next_window = self->part->first_line + PACKED_WINDOW;
    bool is_safe = sweep->is_safe; /* so that no product of a full group is 0 */
    factor_updater updater = start_updates(sweep);
    group_view next = {packed.values, packed.indices, .exceeds_cache = exceeds_cache(sweep->plan)};
    for (int64_t k = 0; k <= packed.group_count; k++) {
        const group_view due = next;
        if (k < packed.group_count) {
            const group *lines = &packed.groups[k];
            next.values += due.slots;
            next.indices += due.slots;
            next.slots = GROUP_WIDTH * lines->length;
            next.is_full = lines->is_full && is_safe;
            prefetch(lines, GROUPS_AHEAD * sizeof *lines);
            prefetch(major, (size_t)(next_window + GROUP_WIDTH * k) * sizeof *major);
            tally t[VECTORS];
            if (!gathers) {
                for (int v = 0; v < VECTORS; v++)
                    next.factors[v] = gather(major, lines->line + v * LANES, sizeof(double));
            } else if (next.is_full) {
                gather_group(rule, true, &next, minor, t);
                update_group(rule, true, &updater, lines, t, major, &next);
            } else {
                gather_group(rule, false, &next, minor, t);
                update_group(rule, false, &updater, lines, t, major, &next);
            }
        }
        if (tallies && due.is_full)
            scatter_group(rule, paired, true, &due, tallies);
        else if (tallies)
            scatter_group(rule, paired, false, &due, tallies);
    }
    end_updates(&updater, &self->result);
}

static void sweep_packed(const cpu_sweep *sweep, part_task *self, tile *scratch)
{
    const packing *packed = &sweep->packed[self->index];
    if (sweep->gather != sweep->scatter) {
        SPECIALISE(sweep->gather, sweep_groups, false, sweep, self, true, NULL)
    }
    SPECIALISE_SCATTER(sweep, sweep_groups, sweep, self, sweep->gather == sweep->scatter,
                       self->tallies)
    for (int64_t k = 0; k < packed->long_count; k++)
        sweep_long_line(sweep, self, scratch, packed->long_lines[k].at);
}

static void sweep_magnitudes(const cpu_sweep *sweep, part_task *self)
{
    tile scratch;
    clear_tallies(sweep, self);
    if (sweep->candidate_use == LISTS_CANDIDATES) list_candidates(sweep, self, &scratch);
    if (sweep->candidate_use >= LISTS_CANDIDATES)
        sweep_candidates(sweep, self);
    else if (sweep->packed)
        sweep_packed(sweep, self, &scratch);
    else
        sweep_stream(sweep, self, &scratch);
    for (int k = self->part->first_piece; k < self->part->end_piece; k++)
        use_segment(sweep, self, &scratch, sweep->plan->pieces[k], sweep->pieces[k].factor);
}

#endif
