/* A sweep over packed magnitudes. Each group is gathered, and scattered one iteration later, so
 * that no scatter waits for a division.
 *
 * The indices are doubled, so they count halves of a double or of a pair. Where `is_full` holds,
 * no x is 0, and the tallies need not test for that. */
#ifndef LPS_CPU_PACKED_H
#define LPS_CPU_PACKED_H

#include "pack.h"
#include "stream.h"

/* A group's entries, and the factors that they are to be scattered under. */
typedef struct {
    const double *values;
    const uint32_t *indices;
    int64_t slots;
    bool is_full, exceeds_cache;
    real factors[VECTORS];
} group_view;

/* Tallies x = |a| * the minor factor, for each lane. */
INLINE void gather_group(int rule, bool is_full, const group_view *at, const double *minor,
                         tally *t)
{
    const size_t size = sizeof *minor / 2;
    UNROLLED
    for (int v = 0; v < VECTORS; v++) t[v] = empty_tally(rule);
    for (int64_t k = 0; k < at->slots; k += GROUP_WIDTH) {
        const uint32_t *indices = at->indices + k;
        PREFETCH_AHEAD(at->values + k);
        PREFETCH_AHEAD(indices);
        if (at->exceeds_cache) prefetch_indexed(minor, size, indices);
        UNROLLED
        for (int v = 0; v < VECTORS; v++) {
            real x =
                load(at->values + k + v * LANES) * load_indexed(minor, indices + v * LANES, size);
            tally of_x = is_full ? tally_of_nonzero(rule, x) : tally_of(rule, x);
            t[v] = merge_tallies(rule, t[v], of_x);
        }
    }
}

/* Gives the group's lines their new factors, and the view those to scatter under. */
INLINE void update_group(int rule, bool is_full, factor_updater *self, const group *lines, tally *t,
                         double *major, group_view *at)
{
    real factors[VECTORS];
    UNROLLED
    for (int v = 0; v < VECTORS; v++) {
        t[v].n = load_bytes(lines->count + v * LANES);
        if (is_full && !self->needs_old) {
            factors[v] = update_nonempty(rule, self, t[v]);
            at->factors[v] = factors[v];
        } else {
            real old = load_indexed(major, lines->line + v * LANES, sizeof(double));
            real keeps_old = ONE - t[v].n; /* positive where the count is 0 */
            factors[v] = update_factor(rule, self, t[v], old, keeps_old);
            at->factors[v] = self->simultaneous ? old : factors[v];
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
    bool in_safe_range = sweep->in_safe_range; /* so that no product of a full group is 0 */
    factor_updater updater = start_updates(sweep);
    group_view current = {.values = packed.values,
                          .indices = packed.indices,
                          .exceeds_cache = exceeds_cache(sweep->plan)};
    for (int64_t k = 0; k <= packed.group_count; k++) {
        const group_view previous = current;

        /* Find the factors of group k. */
        if (k < packed.group_count) {
            const group *lines = &packed.groups[k];
            current.values += previous.slots;
            current.indices += previous.slots;
            current.slots = GROUP_WIDTH * lines->length;
            current.is_full = lines->is_full && in_safe_range;
            prefetch(lines, GROUPS_AHEAD * sizeof *lines);
            prefetch(major, (size_t)(next_window + GROUP_WIDTH * k) * sizeof *major);
            tally t[VECTORS];
            if (!gathers) {
                for (int v = 0; v < VECTORS; v++)
                    current.factors[v] =
                        load_indexed(major, lines->line + v * LANES, sizeof(double));
            } else if (current.is_full) {
                gather_group(rule, true, &current, minor, t);
                update_group(rule, true, &updater, lines, t, major, &current);
            } else {
                gather_group(rule, false, &current, minor, t);
                update_group(rule, false, &updater, lines, t, major, &current);
            }
        }

        /* Scatter group k - 1, which at first has no slots. */
        if (tallies && previous.is_full)
            scatter_group(rule, paired, true, &previous, tallies);
        else if (tallies)
            scatter_group(rule, paired, false, &previous, tallies);
    }
    end_updates(&updater, &self->result);
}

/* Over the part's whole lines. */
static void sweep_packed(const cpu_sweep *sweep, part_task *self, tile *scratch)
{
    const packing *packed = &sweep->packed[self->index];

    /* One run over the groups gathers and scatters by one rule. Two rules take a run each. */
    if (sweep->gather != sweep->scatter) {
        SPECIALISE(sweep->gather, sweep_groups, false, sweep, self, true, NULL)
    }
    bool gathers_too = sweep->gather == sweep->scatter;
    SPECIALISE_SCATTER(sweep, sweep_groups, sweep, self, gathers_too, self->tallies)

    for (int64_t k = 0; k < packed->long_count; k++)
        sweep_long_line(sweep, self, scratch, packed->long_lines[k].at);
}

#endif
