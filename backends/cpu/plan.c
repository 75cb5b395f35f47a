#include "plan.h"

#include <math.h>
#include <stdlib.h>

enum {
    SMALLEST_PART = 6000, /* entries; less work than this does not pay for a barrier */
    LINE_COST = 4,        /* a line's own work, in entries */
    TALLY_BYTES = 16,
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20
};

/* The tallies stay within this multiple of the matrix's own bytes. */
#define MEMORY_BUDGET 1.5

static size_t rounded_up(size_t bytes, size_t unit)
{
    return (bytes + unit - 1) / unit * unit;
}

void *lps_reserve_buffer(job *work, int which, size_t bytes)
{
    buffer *space = &work->buffers[which];
    if (space->memory && bytes <= space->bytes) return space->memory;
    lps_free_aligned(space->memory);
    size_t unit = bytes >= HUGE_PAGE / 2 ? HUGE_PAGE : CACHE_LINE;
    space->bytes = rounded_up(bytes + 1, unit);
    space->memory = lps_allocate_aligned(unit, space->bytes);
    /* Touching fresh small pages costs more than several passes. */
    if (space->memory && unit == HUGE_PAGE) lps_prefer_huge_pages(space->memory, space->bytes);
    return space->memory;
}

void lps_free_buffers(buffer *buffers)
{
    for (int which = 0; which < BUFFER_COUNT; which++) {
        lps_free_aligned(buffers[which].memory);
        buffers[which] = (buffer){0};
    }
}

static double matrix_bytes(const job *work)
{
    return (double)work->problem->entries * (double)(sizeof(double) + work->matrix.index_bytes) +
           (double)work->major->count * work->matrix.offset_bytes;
}

/* Each part tallies all minor lines, so their number is held to what part of the budget
 * pays for. */
int lps_tallying_threads(const job *work)
{
    double copies =
        MEMORY_BUDGET * matrix_bytes(work) / (TALLY_BYTES * ((double)work->minor->count + 1));
    return (int)least(work->host->threads, copies >= 5   ? (int64_t)(0.4 * copies)
                                           : copies >= 2 ? 2
                                                         : 1);
}

/* Cores differ in speed from moment to moment. Where a part is large and its tallies are a small
 * share of it, each thread gets several, so that a quick one can take more. */
static int64_t parts_per_thread(const job *work)
{
    enum { MOST = 6, LARGE_PART = 30000, ENTRIES_PER_TALLY = 12 };
    int64_t size = most(LARGE_PART, ENTRIES_PER_TALLY * work->minor->count);
    return work->thread_count == 1
               ? 1
               : most(1, least(MOST, work->problem->entries / work->thread_count / size));
}

int lps_useful_threads(const lpscale_problem *problem, int wanted)
{
    return (int)most(1, least(wanted, problem->entries / SMALLEST_PART));
}

/* What was known of the old parts is forgotten. */
bool lps_choose_parts(job *work, int threads)
{
    work->thread_count = threads;
    work->part_count = (int)(threads * parts_per_thread(work));
    work->parts = lps_reserve_buffer(work, PARTS, (size_t)work->part_count * sizeof(part));
    work->major->summed = NO_LOGS;
    return work->parts != NULL;
}

typedef struct {
    int64_t line, entry; /* the entry is past the line's start only if the line is shared */
} cut;

static cut find_cut(const job *work, int index)
{
    int64_t share = (work->problem->entries + LINE_COST * work->major->count) / work->part_count;
    int64_t target = share * index, line = 0, end = work->major->count;
    if (index == 0) return (cut){0, 0};
    if (index == work->part_count) return (cut){end, work->problem->entries};
    while (end - line > 1) {
        int64_t middle = line + (end - line) / 2;
        if (offset_of(work, middle) + LINE_COST * middle <= target)
            line = middle;
        else
            end = middle;
    }
    int64_t begin = offset_of(work, line), length = offset_of(work, line + 1) - begin;
    /* Sharing a line costs a barrier, which only a long one is worth. */
    if (length < most(share / 4, TILE_ENTRIES)) return (cut){line, begin};
    return (cut){line, least(target - LINE_COST * line, begin + length - 1)};
}

static void add_piece(job *work, part *owner, int64_t line, int64_t begin, int64_t end)
{
    owner->pieces[owner->piece_count++] = (piece){.line = line, .begin = begin, .end = end};
    work->has_pieces = true;
}

void lps_divide_entries(job *work)
{
    work->has_pieces = false;
    cut from = find_cut(work, 0);
    for (int p = 0; p < work->part_count; p++) {
        part *self = &work->parts[p];
        cut to = find_cut(work, p + 1);
        bool starts_inside = from.entry > offset_of(work, from.line);
        self->piece_count = 0;
        self->begin = from.entry;
        self->end = to.entry;
        self->first_line = from.line + starts_inside;
        self->end_line = most(to.line, self->first_line);
        if (starts_inside)
            add_piece(work, self, from.line, from.entry,
                      least(to.entry, offset_of(work, from.line + 1)));
        if (to.line >= self->first_line && to.entry > offset_of(work, to.line))
            add_piece(work, self, to.line, offset_of(work, to.line), to.entry);
        from = to;
    }
}

static bool reserve_tallies(job *work)
{
    size_t plane = rounded_up((size_t)work->minor->count + MAX_LANES, CACHE_LINE / sizeof(double));
    double *tallies =
        lps_reserve_buffer(work, TALLIES, (size_t)work->part_count * plane * TALLY_BYTES);
    for (int p = 0; tallies && p < work->part_count; p++)
        work->parts[p].tallies = tallies + 2 * plane * (size_t)p;
    if (!tallies || !has_trait(work->now.scatter, USES_COUNT)) return tallies != NULL;
    work->line_counts = lps_reserve_buffer(work, LINE_COUNTS, plane * sizeof(double));
    return work->line_counts != NULL;
}

bool lps_reserve_for_sweep(job *work)
{
    if (work->now.scatter && !reserve_tallies(work)) return false;
    if (work->now.gather != LPSCALE_RULE_MEDIAN) return true;
    work->packed = false;
    work->selection =
        lps_reserve_buffer(work, ENTRY_COPY, (size_t)work->problem->entries * sizeof(double));
    return work->selection != NULL;
}

/* Carves a part's packing out of `memory`, if given, and returns the bytes that it takes at most.
 * In a sorted window, all padding together is less than a group of the longest length. */
static size_t lay_out_packing(const job *work, part *self, char *memory)
{
    int64_t lines = self->end_line - self->first_line, windows = divide_up(lines, PACKED_WINDOW);
    int64_t entries = offset_of(work, self->end_line) - offset_of(work, self->first_line);
    size_t slots = (size_t)(entries + MAX_LANES * least(entries, windows * PACKED_LENGTH));
    size_t indices = rounded_up(slots * sizeof(double), CACHE_LINE);
    size_t groups = indices + rounded_up((slots + LOOK_AHEAD) * sizeof(uint32_t), CACHE_LINE);
    size_t long_lines =
        groups + (size_t)(lines / work->host->kernels->lanes + windows) * sizeof(group);
    if (memory)
        self->packed = (packing){.values = (void *)memory,
                                 .indices = (void *)(memory + indices),
                                 .groups = (void *)(memory + groups),
                                 .long_lines = (void *)(memory + long_lines)};
    return rounded_up(long_lines + (size_t)(entries / PACKED_LENGTH) * sizeof(int32_t), CACHE_LINE);
}

bool lps_reserve_packing(job *work)
{
    size_t bytes = 0;
    for (int p = 0; p < work->part_count; p++)
        bytes += lay_out_packing(work, &work->parts[p], NULL);
    char *memory = lps_reserve_buffer(work, ENTRY_COPY, bytes);
    if (!memory) return false;
    for (int p = 0; p < work->part_count; p++)
        memory += lay_out_packing(work, &work->parts[p], memory);
    return true;
}

void lps_count_usage(const job *work, lpscale_usage *usage)
{
    for (int which = 0; which < BUFFER_COUNT; which++)
        usage->workspace_bytes += work->buffers[which].bytes;
    int64_t all = 0, largest = 0;
    for (int thread = 0; thread < work->thread_count; thread++) {
        int64_t share = 0;
        for (int p = thread; p < work->part_count; p += work->thread_count) {
            const part *self = &work->parts[p];
            share += self->end - self->begin + LINE_COST * (self->end_line - self->first_line);
        }
        all += share;
        largest = most(largest, share);
    }
    if (all)
        usage->largest_share =
            fmax(usage->largest_share, (double)largest * work->thread_count / (double)all);
}
