/* A sweep over packed magnitudes. Each group is gathered, and scattered one turn later, so that no
 * scatter waits for a division. */
#ifndef LPS_CPU_PACKED_H
#define LPS_CPU_PACKED_H

#include "pack.h"
#include "stream.h"

/* Asks for the numbers that the entries further on will look up, at `size` bytes for each index. */
INLINE void fetch_indexed(const void *numbers, size_t size, const uint32_t *indices)
{
    UNROLLED
    for (int lane = 0; lane < ABREAST; lane++) fetch(numbers, indices[LOOK_AHEAD + lane] * size);
}

/* A group's entries, and the factors that they are to be scattered under. */
typedef struct {
    const double *values;
    const uint32_t *indices; /* doubled */
    int64_t slots;
    bool is_full, is_far;
    real factors[VECTORS];
} open_group;

/* Tallies x = |a| * the minor factor, for each lane. */
INLINE void gather_group(int rule, bool is_full, const open_group *at, const double *minor,
                         tally *t)
{
    UNROLLED
    for (int v = 0; v < VECTORS; v++) t[v] = empty_tally(rule);
    for (int64_t k = 0; k < at->slots; k += ABREAST) {
        const uint32_t *indices = at->indices + k;
        FETCH_AHEAD(at->values + k);
        FETCH_AHEAD(indices);
        if (at->is_far) fetch_indexed(minor, sizeof *minor / 2, indices);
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
INLINE void settle_group(int rule, bool is_full, settler *self, const group *lines, tally *t,
                         double *major, open_group *at)
{
    real factors[VECTORS];
    UNROLLED
    for (int v = 0; v < VECTORS; v++) {
        t[v].n = load_bytes(lines->count + v * LANES);
        if (is_full && !self->needs_old) {
            at->factors[v] = factors[v] = settle_present(rule, self, t[v]);
        } else {
            real old = gather(major, lines->line + v * LANES, sizeof(double));
            factors[v] = settle(rule, self, t[v], old, ONE - t[v].n);
            at->factors[v] = self->both ? old : factors[v];
        }
    }
    UNROLLED
    for (int lane = 0; lane < ABREAST; lane++)
        major[lines->line[lane]] = factors[lane / LANES][lane % LANES];
}

/* Merges x = |a| * the lane's factor into the tallies of the minor lines. */
INLINE void scatter_group(int rule, bool paired, bool is_full, const open_group *at,
                          double *tallies)
{
    size_t size = (paired ? sizeof(pair) : sizeof(double)) / 2;
    for (int64_t k = 0; k < at->slots; k += ABREAST) {
        if (at->is_far) fetch_indexed(tallies, size, at->indices + k);
        UNROLLED
        for (int v = 0; v < VECTORS; v++) {
            real x = load(at->values + k + v * LANES) * at->factors[v];
            tally t = is_full ? tally_of_nonzero(rule, x) : tally_of(rule, x);
            scatter(rule, paired, tallies, at->indices + k + v * LANES, size, t, LANES);
        }
    }
}

/* Gathers by the rule if `gathers`, and scatters by it if there are tallies. */
INLINE void sweep_groups(int rule, bool paired, const sweep *now, worker *self, bool gathers,
                         double *tallies)
{
    const packing packed = now->packed[self->index];
    const double *minor = now->minor.factors;
    double *major = now->major.factors;
    int64_t next_window = self->part->first_line + PACKED_WINDOW;
    bool is_safe = now->is_safe; /* so that no product of a full group is 0 */
    settler settling = start_settling(now);
    open_group next = {packed.values, packed.indices, .is_far = is_far(now->plan)};
    for (int64_t k = 0; k <= packed.group_count; k++) {
        const open_group due = next;
        if (k < packed.group_count) {
            const group *lines = &packed.groups[k];
            next.values += due.slots;
            next.indices += due.slots;
            next.slots = ABREAST * lines->length;
            next.is_full = lines->is_full && is_safe;
            fetch(lines, GROUPS_AHEAD * sizeof *lines);
            fetch(major, (size_t)(next_window + ABREAST * k) * sizeof *major);
            tally t[VECTORS];
            if (!gathers) {
                for (int v = 0; v < VECTORS; v++)
                    next.factors[v] = gather(major, lines->line + v * LANES, sizeof(double));
            } else if (next.is_full) {
                gather_group(rule, true, &next, minor, t);
                settle_group(rule, true, &settling, lines, t, major, &next);
            } else {
                gather_group(rule, false, &next, minor, t);
                settle_group(rule, false, &settling, lines, t, major, &next);
            }
        }
        if (tallies && due.is_full)
            scatter_group(rule, paired, true, &due, tallies);
        else if (tallies)
            scatter_group(rule, paired, false, &due, tallies);
    }
    stop_settling(&settling, &self->found);
}

static void sweep_packed(const sweep *now, worker *self, tile *scratch)
{
    const packing *packed = &now->packed[self->index];
    if (now->gather != now->scatter) {
        SPECIALISE(now->gather, sweep_groups, false, now, self, true, NULL)
    }
    SPECIALISE_SCATTER(now, sweep_groups, now, self, now->gather == now->scatter, self->tallies)
    for (int64_t k = 0; k < packed->long_count; k++)
        sweep_long_line(now, self, scratch, packed->long_lines[k].at);
}

static void sweep_magnitudes(const sweep *now, worker *self)
{
    tile scratch;
    open_tallies(now, self);
    if (now->packed)
        sweep_packed(now, self, &scratch);
    else
        sweep_stream(now, self, &scratch);
    for (int k = self->part->first_piece; k < self->part->end_piece; k++)
        use_stretch(now, self, &scratch, now->plan->pieces[k], now->pieces[k].factor);
}

#endif
