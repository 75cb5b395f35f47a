/* Ruiz's method on only those entries that may still be the maximum of their row or column.
 *
 * backends/common/candidates.h says which they are. The second pass keeps its maxima, the third
 * lists the candidates by those, and from then on only that list is read. The factors are the
 * same to the bit. */
#ifndef LPS_CPU_CANDIDATES_H
#define LPS_CPU_CANDIDATES_H

#include "tile.h"

#include "backends/common/candidates.h"

enum { MARKS_PER_WORD = 64 };

/* Sets a bit for each candidate in the tile, whose `major_factors` hold the maxima of its lines. */
static void mark_candidates(const tile *self, const double *minor_maxima, uint64_t *marks)
{
    const double *values = self->values;
    const double *major_maxima = self->major_factors;
    const uint32_t *indices = self->indices;
    int k = 0;
    for (; k + LANES <= self->entries; k += LANES) {
        real minor = load_indexed(minor_maxima, indices + k, sizeof(double));
        real lowest = LEAST_CANDIDATE(load(major_maxima + k), minor);
        uint64_t lanes = lanes_at_least(magnitude(load(values + k)), lowest);
        marks[k / MARKS_PER_WORD] |= lanes << (k % MARKS_PER_WORD);
    }
    for (; k < self->entries; k++) /* the last few are simply kept */
        marks[k / MARKS_PER_WORD] |= (uint64_t)1 << (k % MARKS_PER_WORD);
}

/* Appends the tile's candidates to the block. They are all marked first, so that no store has to
 * wait for a comparison to learn its address. */
static void list_tile(const cpu_sweep *sweep, tile *self, int64_t first_line,
                      candidate_block *block)
{
    uint64_t marks[TILE_ENTRIES / MARKS_PER_WORD] = {0};
    broadcast_factors(self, sweep->major.maxima + first_line);
    mark_candidates(self, sweep->minor.maxima, marks);

    /* The same broadcast tells each entry its line. */
    for (int k = 0; k < self->lines; k++) self->line_factors[k] = k;
    broadcast_factors(self, self->line_factors);

    /* Take the lowest mark that is left, and clear it. */
    candidate *next = block->items + block->count;
    for (int word = 0; word < TILE_ENTRIES / MARKS_PER_WORD; word++)
        for (uint64_t left = marks[word]; left; left &= left - 1) {
            int k = word * MARKS_PER_WORD + __builtin_ctzll(left);
            uint32_t line = (uint32_t)first_line + (uint32_t)(int)self->major_factors[k];
            *next++ = (candidate){
                .line = line, .index = self->indices[k], .magnitude = fabs(self->values[k])};
        }
    block->count = next - block->items;
}

static candidate_block *start_block(candidate_pool *pool, int64_t number)
{
    candidate_block *block = &pool->blocks[number];
    block->next = NULL;
    block->count = 0;
    return block;
}

/* The block itself if it has room for any tile, or else a new one after it. */
static candidate_block *block_with_room(candidate_pool *pool, candidate_block *block)
{
    _Static_assert((int)TILE_ENTRIES <= MOST_UNUSED_CANDIDATES, "the pool must be large enough");
    if (block->count + TILE_ENTRIES <= BLOCK_CANDIDATES) return block;
    block->next = start_block(pool, pool->taken++);
    return block->next;
}

/* Lists the candidates in a part's whole lines. A line that is longer than a tile fills several. */
static void list_candidates(const cpu_sweep *sweep, part_task *owner, tile *self)
{
    const plan *given = sweep->plan;
    candidate_block *block = start_block(sweep->candidates, owner->index);
    int64_t end_line = owner->part->end_line;
    for (int64_t line = owner->part->first_line; line < end_line; line += self->lines) {
        self->lines = (int)most(1, lines_that_fit(sweep, line, end_line));
        int64_t begin = offset_of(given, line);
        int64_t end = offset_of(given, line + self->lines);
        for (int k = 0; k < self->lines; k++)
            self->start[k] = (int32_t)(offset_of(given, line + k) - begin);
        for (int64_t first = begin; first < end; first += TILE_ENTRIES) {
            load_entries(sweep, self, first, end, &owner->result);
            self->start[self->lines] = self->entries;
            block = block_with_room(sweep->candidates, block);
            list_tile(sweep, self, line, block);
        }
    }
}

/* How far a pass has come in a chain of blocks. */
typedef struct {
    const candidate_block *block;
    const candidate *next;
} candidate_reader;

/* Reads on through the candidates of the major lines from `first` to before `end`. Each raises the
 * maximum of its major line, where maxima[0] is that of `first`, and that of its minor line. */
INLINE void tally_candidates(const cpu_sweep *sweep, candidate_reader *reader, int64_t first,
                             int64_t end, double *maxima, double *minor_maxima)
{
    const double *major_factors = sweep->major.factors;
    const double *minor_factors = sweep->minor.factors;
    for (;;) {
        const candidate *next = reader->next;
        const candidate *block_end = reader->block->items + reader->block->count;
        for (; next < block_end && next->line < end; next++) {
            const candidate one = *next;
            double *of_major = &maxima[one.line - first];
            double *of_minor = &minor_maxima[one.index];
            *of_major = greater_of(one.magnitude * minor_factors[one.index], *of_major);
            *of_minor = greater_of(one.magnitude * major_factors[one.line], *of_minor);
        }
        reader->next = next;
        if (next < block_end || !reader->block->next) return;
        reader->block = reader->block->next;
        reader->next = reader->block->items;
    }
}

/* One pass over the whole lines of a part, a window of them at a time. */
static void sweep_candidates(const cpu_sweep *sweep, part_task *self)
{
    enum { WINDOW = 512 };
    const axis_state major = sweep->major;
    const candidate_block *first_block = &sweep->candidates->blocks[self->index];
    candidate_reader reader = {first_block, first_block->items};
    factor_updater updater = start_updates(sweep);
    for (int64_t first = self->part->first_line; first < self->part->end_line; first += WINDOW) {
        int64_t lines = least(WINDOW, self->part->end_line - first);
        _Alignas(64) double maxima[WINDOW] = {0};
        tally_candidates(sweep, &reader, first, first + lines, maxima, self->tallies);
        for (int64_t k = 0; k < lines; k += LANES) {
            tally t = {.a = load(maxima + k)};
            update_adjacent(LPSCALE_RULE_MAX, &updater, &major, first + k, lines - k, t);
        }
    }
    end_updates(&updater, &self->result);
}

#endif
