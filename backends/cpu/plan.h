/* How the entries of a matrix are divided among threads. A plan is made once, and then only read.
 *
 * Major lines are those whose entries lie together (the columns of CSC); minor lines cross them. */
#ifndef LPS_CPU_PLAN_H
#define LPS_CPU_PLAN_H

#include "backends/common/plugin.h"
#include "workspace.h"

/* Adjacent entries of one major line. */
typedef struct {
    int64_t line, begin, end;
} segment;

/* A share of the entries. Results depend on the parts, but not on who runs them. */
typedef struct {
    int64_t begin, end;           /* all its entries */
    int64_t first_line, end_line; /* its whole lines */
    int first_piece, end_piece;   /* and at most two pieces of lines */
} part;

typedef struct {
    lpscale_matrix matrix;
    lpscale_axis major_axis;
    int64_t entries, major_count, minor_count;
    int64_t longest; /* no line is longer */
    int thread_count, part_count, piece_count;
    part *parts;
    segment *pieces; /* of the lines that are too long for one part, in order */
} plan;

/* How many of the threads that are wanted so many entries have work for. */
int lps_useful_threads(int64_t entries, int wanted);

/* The offsets must not decrease. False when memory is out. */
bool lps_make_plan(plan *made, const lpscale_matrix *a, int64_t longest, int threads,
                   workspace *space);

/* The largest share of a thread, over the mean. */
double lps_largest_share(const plan *self);

/* The line that holds an entry. */
int64_t lps_line_of(const plan *self, int64_t entry);

static inline int64_t offset_of(const plan *self, int64_t line)
{
    const void *offsets = self->matrix.offsets;
    return self->matrix.offset_bytes == 4 ? ((const int32_t *)offsets)[line]
                                          : ((const int64_t *)offsets)[line];
}

static inline int64_t index_of(const plan *self, int64_t entry)
{
    const void *indices = self->matrix.indices;
    return self->matrix.index_bytes == 4 ? ((const int32_t *)indices)[entry]
                                         : ((const int64_t *)indices)[entry];
}

/* The numbers of so many minor lines come from beyond the second-level cache. */
static inline bool exceeds_cache(const plan *self)
{
    return self->minor_count > 1 << 18;
}

static inline segment whole_line(const plan *self, int64_t line)
{
    return (segment){line, offset_of(self, line), offset_of(self, line + 1)};
}

/* If the piece is the first of its line, the end of that line's pieces. Otherwise the piece. */
static inline int end_of_pieces(const plan *self, int piece)
{
    int64_t line = self->pieces[piece].line;
    if (piece > 0 && self->pieces[piece - 1].line == line) return piece;
    while (piece < self->piece_count && self->pieces[piece].line == line) piece++;
    return piece;
}

typedef struct {
    int64_t begin, end;
} range;

/* One of `shares` even shares of `count` items. It starts at a whole cache line of doubles. */
static inline range even_share(int64_t count, int index, int shares)
{
    int64_t size = 8 * divide_up(count, 8 * (int64_t)shares);
    return (range){least(count, size * index), least(count, size * (index + 1))};
}

#endif
