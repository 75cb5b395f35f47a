/* A copy of the short lines for methods of many passes. Lines of similar length stand abreast, one
 * per lane, so that a line's tally needs no fold and its factor no spreading. */
#ifndef LPS_CPU_PACKED_H
#define LPS_CPU_PACKED_H

#include "stream.h"

enum { BATCH_GROUPS = 64, BATCH_SLOTS = 768 };

/* Lists the window's short lines by rising length and returns how many. Empty lines need
 * no work. */
static int sort_window(const job *work, packing *packed, int64_t first, int lines, int32_t *sorted)
{
    uint8_t lengths[PACKED_WINDOW];
    int place[PACKED_LENGTH + 2] = {0}, longest = 0;
    for (int k = 0; k < lines; k++) {
        int64_t length = offset_of(work, first + k + 1) - offset_of(work, first + k);
        if (length > PACKED_LENGTH) {
            packed->long_lines[packed->long_count++] = (int32_t)(first + k);
            length = 0;
        }
        lengths[k] = (uint8_t)length;
        place[length + 1]++;
        longest = (int)most(longest, length);
    }
    place[1] = 0;
    for (int length = 1; length <= longest; length++) place[length + 1] += place[length];
    int count = place[longest + 1];
    for (int k = 0; k < lines; k++)
        if (lengths[k]) sorted[place[lengths[k]]++] = (int32_t)(first + k);
    return count;
}

/* Padding repeats a line's last index with a zero, which every rule ignores. */
INLINE void pack_group(int index_bytes, const job *work, const group *lines, int spare_lanes,
                       double *values, uint32_t *indices)
{
    const double *source = work->matrix.values;
    const uint32_t *narrow = work->matrix.indices;
    const uint64_t *wide = work->matrix.indices;
    int64_t begin[LANES], length[LANES], k = 0, longest = lines->length;
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        begin[lane] = offset_of(work, lines->line[lane]);
        length[lane] =
            lane < spare_lanes ? 0 : offset_of(work, lines->line[lane] + 1) - begin[lane];
    }
    for (; k < length[0]; k++, values += LANES, indices += LANES) {
#define VALUE(lane) source[begin[lane] + k]
        FETCH_AHEAD(values);
        FETCH_AHEAD(indices);
        store(values, magnitude((real)EACH_LANE(VALUE)));
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            indices[lane] =
                index_bytes == 4 ? narrow[begin[lane] + k] : (uint32_t)wide[begin[lane] + k];
    }
    for (; k < longest; k++, values += LANES, indices += LANES)
        for (int lane = 0; lane < LANES; lane++) {
            int64_t entry = begin[lane] + most(0, least(k, length[lane] - 1));
            values[lane] = k < length[lane] ? fabs(source[entry]) : 0;
            indices[lane] = index_bytes == 4 ? narrow[entry] : (uint32_t)wide[entry];
        }
}

/* Returns the next free slot. The first group's spare lanes name its first line with no
 * entries, so that the real lane, being stored later, overwrites their results. */
static int64_t pack_window(const job *work, packing *packed, int64_t first, int lines, int64_t slot)
{
    int32_t sorted[PACKED_WINDOW];
    int count = sort_window(work, packed, first, lines, sorted);
    int missing = (LANES - count % LANES) % LANES; /* from the first group */
    for (int k = -missing; k < count; k += LANES) {
        group *next = &packed->groups[packed->group_count++];
        for (int lane = 0; lane < LANES; lane++) next->line[lane] = sorted[most(0, k + lane)];
        int64_t last = next->line[LANES - 1];
        next->length = (int32_t)(offset_of(work, last + 1) - offset_of(work, last));
        if (work->matrix.index_bytes == 4)
            pack_group(4, work, next, -k, packed->values + slot, packed->indices + slot);
        else
            pack_group(8, work, next, -k, packed->values + slot, packed->indices + slot);
        slot += (int64_t)next->length * LANES;
    }
    return slot;
}

static void pack(job *work, int index)
{
    part *owner = &work->parts[index];
    int64_t slot = 0;
    for (int64_t line = owner->first_line; line < owner->end_line; line += PACKED_WINDOW) {
        int lines = (int)least(owner->end_line - line, PACKED_WINDOW);
        if (!work->host->checked)
            check_stretch(work, offset_of(work, line), offset_of(work, line + lines),
                          &owner->found);
        if (owner->found.invalid) return;
        slot = pack_window(work, &owner->packed, line, lines, slot);
    }
}

/* Groups that are gathered and then scattered together, so that no scatter waits for a division. */
typedef struct {
    const group *groups, *end;
    const double *values;
    const uint32_t *indices;
    real factors[BATCH_GROUPS];
} batch;

/* Returns the factors that the group's entries are to be scattered under. */
INLINE real settle_group(int rule, bool is_plain, settler *self, const side *major,
                         const group *lines, tally t)
{
    places at = load_places((const uint32_t *)lines->line, 1);
    real old = ONE, fixed = ZERO;
#define OLD_FACTOR(k) major->factors[at.lane[k]]
#define LINE_IS_FIXED(k) major->fixed[at.lane[k]]
    if (!is_plain && needs_old(self)) old = (real)EACH_LANE(OLD_FACTOR);
    if (!is_plain && major->fixed) fixed = (real)EACH_LANE(LINE_IS_FIXED);
    real factor = is_plain ? settle_free(rule, self, t) : settle(rule, self, t, old, fixed);
    UNROLLED
    for (int k = 0; k < LANES; k++) major->factors[at.lane[k]] = factor[k];
    return !is_plain && self->both ? old : factor;
}

INLINE void settle_batch(int rule, bool is_plain, const job *work, batch *self,
                         const tally *tallies, findings *found)
{
    const side major = *work->major;
    settler settling = start_settling(work);
    const group *groups = self->groups;
    for (int64_t k = 0, count = self->end - groups; k < count; k++)
        self->factors[k] = settle_group(rule, is_plain, &settling, &major, groups + k, tallies[k]);
    stop_settling(&settling, found);
}

INLINE real packed_products(bool is_far, const double *values, const uint32_t *indices,
                            const double *factors)
{
    FETCH_AHEAD(indices);
    if (is_far) fetch_indexed(factors, indices, 1);
    return load(values) * gather(factors, indices);
}

/* Two loops, each of which fits in the registers. */
INLINE void gather_batch_by(int rule, bool is_far, const job *work, batch *self, findings *found)
{
    const double *values = self->values, *minor = work->minor->factors;
    const uint32_t *indices = self->indices;
    tally tallies[BATCH_GROUPS], *next = tallies;
    for (const group *lines = self->groups, *last = self->end; lines < last; lines++, next++) {
        const double *end = values + (int64_t)lines->length * LANES;
        tally t = tally_of(rule, packed_products(is_far, values, indices, minor));
        for (; indices += LANES, (values += LANES) < end;)
            t = merge_tallies(rule, t,
                              tally_of(rule, packed_products(is_far, values, indices, minor)));
        next->a = t.a;
        if (has_trait(rule, USES_B)) next->b = t.b;
        if (has_trait(rule, USES_COUNT)) next->n = t.n;
    }
    if (work->now.both || work->now.measure || work->host->has_set_factors || work->major->fixed)
        settle_batch(rule, false, work, self, tallies, found);
    else
        settle_batch(rule, true, work, self, tallies, found);
}

INLINE void scatter_batch_by(int rule, bool paired, bool is_far, const batch *self, double *tallies)
{
    const double *values = self->values;
    const uint32_t *indices = self->indices;
    const real *factors = self->factors;
    for (const group *lines = self->groups, *last = self->end; lines < last; lines++) {
        real factor = *factors++;
        for (const double *end = values + (int64_t)lines->length * LANES; values < end;
             values += LANES, indices += LANES) {
            FETCH_AHEAD(values);
            if (is_far) fetch_indexed(tallies, indices, paired ? 2 : 1);
            scatter(rule, paired, tallies, indices, tally_of(rule, load(values) * factor), LANES);
        }
    }
}

INLINE void sweep_batch(bool is_far, const job *work, part *owner, batch *self)
{
    SPECIALISE(work->now.gather, gather_batch_by, is_far, work, self, &owner->found)
    for (int k = 0; !work->now.gather && k < self->end - self->groups; k++)
        self->factors[k] = gather(work->major->factors, (const uint32_t *)self->groups[k].line);
    SPECIALISE_SCATTER(work->now, scatter_batch_by, is_far, self, owner->tallies)
}

static void sweep_packed(const job *work, part *owner, tile *scratch)
{
    const packing *packed = &owner->packed;
    const group *end = packed->groups + packed->group_count;
    batch next;
    next.end = packed->groups;
    for (int64_t slot = 0; next.end < end;) {
        int64_t slots = 0;
        next.groups = next.end;
        next.values = packed->values + slot;
        next.indices = packed->indices + slot;
        while (next.end < end && next.end - next.groups < BATCH_GROUPS && slots < BATCH_SLOTS)
            slots += (int64_t)next.end++->length * LANES;
        if (work->minor->count > CACHED_LINES)
            sweep_batch(true, work, owner, &next);
        else
            sweep_batch(false, work, owner, &next);
        slot += slots;
    }
    for (int64_t k = 0; k < packed->long_count; k++)
        sweep_long_line(work, owner, scratch, packed->long_lines[k]);
}

#endif
