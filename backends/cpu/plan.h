/* How the entries of a matrix are divided among threads. A plan is made once, and then only read.
 *
 * A *line* is a row or a column. *Major* lines are those whose entries lie together (the columns of
 * CSC); *minor* lines cross them. The entries are cut into *parts* of about equal work. A cut falls
 * between two major lines, unless the line there is long: then it is *split* into *pieces*. */
#ifndef LPS_CPU_PLAN_H
#define LPS_CPU_PLAN_H

#include "backends/common/plugin.h"
#include "workspace.h"

/* Adjacent entries of one major line. */
typedef struct {
    int64_t line, begin, end;
} segment;

enum { MOST_PIECES_EACH = 2 }; /* of a part: one at each end */

/* A share of the entries. Results depend on the parts, but not on who runs them. */
typedef struct {
    int64_t begin, end;           /* all its entries */
    int64_t first_line, end_line; /* its whole lines */
    int first_piece, end_piece;   /* and its pieces of split lines */
} part;

typedef struct {
    lpscale_matrix matrix;
    lpscale_axis major_axis;
    int64_t entries, major_count, minor_count;
    int64_t longest; /* no major line is longer */
    int thread_count, part_count, piece_count;
    part *parts;
    segment *pieces; /* of all split lines, in order */
} plan;

/* How many of the threads that are wanted so many entries have work for. */
int lps_useful_threads(int64_t entries, int wanted);

/* The offsets must not decrease. False when memory is out. */
bool lps_make_plan(plan *made, const lpscale_matrix *a, int64_t longest, int threads,
                   workspace *space);

/* The largest work of a thread over the mean, if the threads take the parts in turn. */
double lps_largest_share(const plan *self);

/* The line that holds an entry. */
int64_t lps_line_of(const plan *self, int64_t entry);

static inline int64_t offset_of(const plan *self, int64_t line)
{
    if (self->matrix.offset_bytes == 4) return ((const int32_t *)self->matrix.offsets)[line];
    return ((const int64_t *)self->matrix.offsets)[line];
}

static inline int64_t index_of(const plan *self, int64_t entry)
{
    if (self->matrix.index_bytes == 4) return ((const int32_t *)self->matrix.indices)[entry];
    return ((const int64_t *)self->matrix.indices)[entry];
}

/* Whether the factors or tallies of the minor lines come from beyond the second-level cache. */
static inline bool exceeds_cache(const plan *self)
{
    enum { CACHED_LINES = 1 << 18 }; /* 2 MiB of doubles */
    return self->minor_count > CACHED_LINES;
}

static inline segment whole_line(const plan *self, int64_t line)
{
    return (segment){line, offset_of(self, line), offset_of(self, line + 1)};
}

static inline bool is_first_piece(const plan *self, int piece)
{
    return piece == 0 || self->pieces[piece - 1].line != self->pieces[piece].line;
}

/* The piece after the last one of this piece's line. */
static inline int end_of_pieces(const plan *self, int piece)
{
    int64_t line = self->pieces[piece].line;
    while (piece < self->piece_count && self->pieces[piece].line == line) piece++;
    return piece;
}

enum { DOUBLES_PER_CACHE_LINE = CACHE_LINE / sizeof(double) };

typedef struct {
    int64_t begin, end;
} range;

/* One of `shares` even shares of `count` items. It starts at a whole cache line of doubles. */
static inline range even_share(int64_t count, int index, int shares)
{
    int64_t cache_lines = divide_up(count, DOUBLES_PER_CACHE_LINE * (int64_t)shares);
    int64_t size = DOUBLES_PER_CACHE_LINE * cache_lines;
    return (range){least(count, size * index), least(count, size * (index + 1))};
}

#endif
