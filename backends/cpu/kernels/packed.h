/* A sweep over packed magnitudes. Each group is gathered, and scattered one turn later, so that no
 * scatter waits for a division. */
#ifndef LPS_CPU_PACKED_H
#define LPS_CPU_PACKED_H

#include "pack.h"
#include "stream.h"

enum { CACHED_LINES = 1 << 18 }; /* the numbers of more lines than this come from far away */

/* Asks for the numbers, of this size, that the entries further on will look up. */
INLINE void fetch_indexed(const void *numbers, size_t size, const uint32_t *indices)
{
    UNROLLED
    for (int lane = 0; lane < ABREAST; lane++) fetch(numbers, indices[LOOK_AHEAD + lane] * size);
}

/* The entries of a group. */
typedef struct {
    const double *values;
    const uint32_t *indices;
    int slots;
    bool is_full;
} group_entries;

/* Tallies x = |a| * the minor factor, for each lane. */
INLINE void gather_group(int rule, bool is_full, bool is_far, group_entries at, const double *minor,
                         tally *t)
{
    UNROLLED
    for (int v = 0; v < VECTORS; v++) t[v] = empty_tally(rule);
    for (int64_t k = 0; k < at.slots; k += ABREAST) {
        FETCH_AHEAD(at.values + k);
        FETCH_AHEAD(at.indices + k);
        if (is_far) fetch_indexed(minor, sizeof *minor, at.indices + k);
        UNROLLED
        for (int v = 0; v < VECTORS; v++) {
            real x = load(at.values + k + v * LANES) * gather(minor, at.indices + k + v * LANES);
            t[v] =
                merge_tallies(rule, t[v], is_full ? tally_of_nonzero(rule, x) : tally_of(rule, x));
        }
    }
}

/* Merges x = |a| * the lane's factor into the tallies of the minor lines. */
INLINE void scatter_group(int rule, bool paired, bool is_full, bool is_far, group_entries at,
                          const real *factors, double *tallies)
{
    for (int64_t k = 0; k < at.slots; k += ABREAST) {
        if (is_far) fetch_indexed(tallies, paired ? sizeof(pair) : sizeof(double), at.indices + k);
        UNROLLED
        for (int v = 0; v < VECTORS; v++) {
            real x = load(at.values + k + v * LANES) * factors[v];
            scatter(rule, paired, tallies, at.indices + k + v * LANES,
                    is_full ? tally_of_nonzero(rule, x) : tally_of(rule, x), LANES);
        }
    }
}

/* Gives the group's lines their new factors, and leaves in `under` those to scatter under. */
INLINE void settle_group(int rule, settler *self, const group *lines, bool is_plain, tally *t,
                         double *major, real *under)
{
    real factors[VECTORS];
    UNROLLED
    for (int v = 0; v < VECTORS; v++) {
        t[v].n = load_bytes(lines->count + v * LANES);
        if (is_plain) {
            under[v] = factors[v] = settle_present(rule, self, t[v]);
        } else {
            real old = gather(major, lines->line + v * LANES);
            factors[v] = settle(rule, self, t[v], old, ONE - t[v].n);
            under[v] = self->both ? old : factors[v];
        }
    }
    UNROLLED
    for (int lane = 0; lane < ABREAST; lane++)
        major[lines->line[lane]] = factors[lane / LANES][lane % LANES];
}

/* Gathers by the rule if `gathers`, and scatters by it if there are tallies. */
INLINE void sweep_groups(int rule, bool paired, const sweep *now, worker *self, bool gathers,
                         double *tallies)
{
    const packing *packed = &now->packed[self->index];
    const double *minor = now->minor.factors;
    double *major = now->major.factors;
    bool is_far = now->minor.count > CACHED_LINES, is_safe = now->is_safe;
    bool needs_old = now->both || now->measure;
    settler settling = start_settling(now);
    group_entries next = {packed->values, packed->indices}, due = {0};
    real next_factors[VECTORS] = {0}, due_factors[VECTORS] = {0};
    for (const group *lines = packed->groups, *end = lines + packed->group_count;; lines++) {
        if (lines < end) {
            /* In the safe range no product of a full group is 0. */
            next = (group_entries){next.values + next.slots, next.indices + next.slots,
                                   ABREAST * lines->length, lines->is_full && is_safe};
            FETCH_AHEAD((const double *)lines);
            tally t[VECTORS];
            if (!gathers) {
                for (int v = 0; v < VECTORS; v++)
                    next_factors[v] = gather(major, lines->line + v * LANES);
            } else if (next.is_full) {
                gather_group(rule, true, is_far, next, minor, t);
                settle_group(rule, &settling, lines, !needs_old, t, major, next_factors);
            } else {
                gather_group(rule, false, is_far, next, minor, t);
                settle_group(rule, &settling, lines, false, t, major, next_factors);
            }
        }
        if (tallies && due.is_full)
            scatter_group(rule, paired, true, is_far, due, due_factors, tallies);
        else if (tallies)
            scatter_group(rule, paired, false, is_far, due, due_factors, tallies);
        if (lines == end) break;
        due = next;
        memcpy(due_factors, next_factors, sizeof due_factors);
    }
    stop_settling(&settling, &self->found);
}

static void sweep_packed(const sweep *now, worker *self, tile *scratch)
{
    const packing *packed = &now->packed[self->index];
    if (now->gather != now->scatter) {
        SPECIALISE(now->gather, sweep_groups, false, now, self, true, NULL)
    }
    SPECIALISE_SCATTER(now, sweep_groups, now, self, now->gather == now->scatter,
                       tallies_of(now, self->index))
    for (int64_t k = 0; k < packed->long_count; k++)
        sweep_long_line(now, self, scratch, packed->long_lines[k].at);
}

static void sweep_magnitudes(const sweep *now, worker *self)
{
    tile scratch;
    if (now->scatter) clear_tallies(now, self);
    if (now->packed)
        sweep_packed(now, self, &scratch);
    else
        sweep_stream(now, self, &scratch);
    for (int k = self->part->first_piece; k < self->part->end_piece; k++)
        use_stretch(now, self, &scratch, now->plan->pieces[k], now->pieces[k].factor);
}

#endif
