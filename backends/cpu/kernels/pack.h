/* Packs a part's lines for a method of many passes, much as the sliced ELLPACK format does. Lines
 * of similar length are interleaved, one per lane, so that a line's tally needs no fold, its factor
 * no broadcast and its end no branch. With four lanes, the lines a to d would be the slots
 *
 *     a0 b0 c0 d0   a1 b1 c1 d1   0 0 c2 d2
 *
 * if the first two had two entries and the others three. */
#ifndef LPS_CPU_PACK_H
#define LPS_CPU_PACK_H

#include "entry_logs.h"
#include "tile.h"

/* Packs a sorted window from a slot on, and returns the next free slot. */
INLINE int64_t pack_window(bool for_logs, const cpu_sweep *sweep, part_task *self,
                           const window *from, int64_t slot)
{
    packing *packed = &sweep->packed[self->index];
    const lpscale_matrix *a = &sweep->plan->matrix;
    bool has_inactive = may_have_inactive(sweep, &self->result);
    _Alignas(64) double scratch_values[GROUP_SLOTS]; /* for logarithms, which keep no values */
    int64_t groups = packed->group_count;
    integers maybe_round_off = {0};   /* nonzero in a lane once one of its lines may have some */
    size_t ahead = (size_t)from->end; /* the next entry to prefetch */
    int spare_lanes = (int)whole_groups(from->count) - from->count;
    for (int first = -spare_lanes; first < from->count; first += GROUP_WIDTH) {
        group *lines = &packed->groups[groups];
        double *values = for_logs ? scratch_values : packed->values + slot;
        uint32_t *indices = packed->indices + slot;
        if (a->index_bytes == 4)
            copy_group(4, a, from, first, lines, values, indices);
        else
            copy_group(8, a, from, first, lines, values, indices);

        /* Sorted lines are read out of order, so the next window is prefetched meanwhile. */
        for (int k = 0; k < lines->length; k++) {
            prefetch(a->values, ahead * sizeof *a->values);
            prefetch(a->indices, ahead * (size_t)a->index_bytes);
            ahead += GROUP_WIDTH;
        }

        if (has_inactive || sweep->major.fixed)
            count_active(sweep, has_inactive, lines, values, indices);
        if (for_logs) {
            sum_group_logs(sweep, self, lines, values, indices, &maybe_round_off);
        } else { /* the indices are doubled; see `packing` */
            for (int k = 0; k < lines->length; k++)
                for (int lane = 0; lane < GROUP_WIDTH; lane++) indices[GROUP_WIDTH * k + lane] *= 2;
        }
        slot += GROUP_WIDTH * lines->length;
        groups++;
    }
    packed->group_count = groups;
    for (int lane = 0; lane < LANES; lane++)
        self->result.may_have_round_off |= maybe_round_off[lane] != 0;
    return slot;
}

/* Packs the part's short lines and lists its long ones. Returns the next free slot. The first
 * packing also checks the entries, a window at a time. */
INLINE int64_t pack_lines(bool for_logs, const cpu_sweep *sweep, part_task *self)
{
    const part *share = self->part;
    packing *packed = &sweep->packed[self->index];
    packed->group_count = 0;
    packed->long_count = 0;
    if (!sweep->is_checked) {
        for (int k = share->first_piece; k < share->end_piece; k++) {
            const segment *piece = &sweep->plan->pieces[k];
            check_segment(sweep, piece->begin, piece->end, &self->result);
        }
    }

    int64_t slot = 0;
    window next;
    for (int64_t first = share->first_line; first < share->end_line; first += PACKED_WINDOW) {
        int lines = (int)least(share->end_line - first, PACKED_WINDOW);
        next.first_line = first;
        sort_window(sweep, &next, lines, packed);
        if (!sweep->is_checked)
            check_segment(sweep, next.start[0], next.start[lines], &self->result);
        if (self->result.invalid) break;

        /* This is corrected later for long lines, and for groups that are not full. */
        if (for_logs) {
            uint8_t *is_centred = sweep->major.is_centred;
            for (int k = 0; k < lines; k++) is_centred[first + k] = next.length[k] > 0;
        }
        slot = pack_window(for_logs, sweep, self, &next, slot);
    }
    return slot;
}

static void pack_magnitudes(const cpu_sweep *sweep, part_task *self)
{
    pack_lines(false, sweep, self);
}

static void pack_logs(const cpu_sweep *sweep, part_task *self)
{
    packing *packed = &sweep->packed[self->index];
    clear_tallies(sweep, self);
    int64_t free_slot = pack_lines(true, sweep, self);

    /* The long lines follow the groups, and the pieces follow those. */
    uint32_t *indices = packed->indices + free_slot;
    int64_t whole_lines = packed->long_count;
    for (int k = self->part->first_piece; k < self->part->end_piece; k++)
        packed->long_lines[packed->long_count++].at = sweep->plan->pieces[k];
    if (self->result.invalid) return;
    for (int64_t k = 0; k < packed->long_count; k++) {
        long_line *line = &packed->long_lines[k];
        piece_tally extremes = pack_long_line(sweep, self, line, indices);
        indices += whole_groups(line->at.end - line->at.begin);

        /* A split line can be tested for round-off only when all its pieces are known. */
        if (k < whole_lines)
            self->result.may_have_round_off |= may_have_round_off(extremes);
        else
            sweep->pieces[self->part->first_piece + k - whole_lines] = extremes;
    }
}

#endif
