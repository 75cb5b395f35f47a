/* The CPU backend's view of a loaded matrix.
 *
 * Major lines are those whose entries lie together (the columns of CSC); minor lines cross them.
 * One sweep over the entries can *gather*, which gives each major line its new factor, and go on to
 * *scatter*, which tallies the minor lines under those factors while the entries are still in
 * cache. So a pass reads the matrix once, and needs no transpose. */
#ifndef LPS_CPU_JOB_H
#define LPS_CPU_JOB_H

#include "common/plugin.h"

enum {
    MAX_LANES = 4,
    TILE_ENTRIES = 768, /* a tile and its buffers stay in the first-level cache */
    TILE_LINES = 256,
    FETCH_DISTANCE = TILE_ENTRIES,
    PACKED_WINDOW = 1024, /* lines sorted by length together */
    PACKED_LENGTH = 255   /* longer lines are not packed */
};

/* With entries and factors inside these, nothing can overflow or vanish, and so nothing need be
 * checked before the caller's values are overwritten. */
#define TAME_ENTRY 0x1p170
#define TAME_FACTOR 0x1p250

typedef struct {
    int64_t count;
    double *factors; /* the caller's r or s */
    const uint8_t *fixed;
    bool all_ones; /* and `factors` has not been filled yet */
} side;

/* What a sweep does. */
typedef struct {
    lpscale_rule gather, scatter;
    bool both;    /* a simultaneous step: scatter under the old factors */
    bool measure; /* the change of the factors */
    bool paired;  /* a tally has two numbers: `a`, and `b` or else the count */
    bool count;   /* the nonzeros of the minor lines */
    bool bucket;  /* their magnitudes, for medians */
    bool write, summarize, logarithms;
} sweep;

/* What a part found during a task. */
typedef struct {
    double largest_step, lowest_factor, highest_factor;
    lpscale_totals totals;
    bool invalid, wild_entries, has_zeros;
} findings;

/* A part's share of a line that is too long for one part. */
typedef struct {
    int64_t line, begin, end;
    double a, b, n; /* its tally */
    double factor;  /* to scatter or write it with */
} piece;

/* Short lines of similar length, whose entries are interleaved one per lane. */
typedef struct {
    int32_t line[MAX_LANES];
    int32_t length;
} group;

typedef struct {
    double *values; /* magnitudes */
    uint32_t *indices;
    group *groups;
    int32_t *long_lines;
    int64_t group_count, long_count;
} packing;

/* A share of the entries. Results depend on the parts, but not on who runs them. */
typedef struct {
    _Alignas(64) int64_t first_line, end_line; /* the whole lines */
    piece pieces[2];
    int piece_count;
    double *tallies; /* one or two per minor line */
    int64_t *counts; /* per minor line; while bucketing, where its next magnitude goes */
    packing packed;
    findings found;
    double seconds;
} part;

typedef struct {
    void *memory;
    size_t bytes;
} buffer;

enum { PARTS, TALLIES, COUNTS, LINE_COUNTS, BUCKET_STARTS, ENTRY_COPY, BUFFER_COUNT };

typedef struct job job;
typedef void task(job *work, int part_index);

/* The vector code, compiled once per instruction set. */
typedef struct {
    const char *name;
    int lanes;
    task *check_offsets, *pack, *tally_pieces, *sweep;
    task *settle_minor, *fill_ones, *round;
    task *size_buckets, *place_buckets, *minor_medians;
    void (*settle_pieces)(job *work);
    bool (*has_two_statistics)(int rule);
} kernel_set;

extern const kernel_set portable_kernels, avx2_kernels, avx512_kernels;

struct job {
    const kernel_set *kernels;
    buffer buffers[BUFFER_COUNT];       /* kept between matrices, since fresh pages are slow */
    double saved_seconds, serial_until; /* see team.c */

    const lpscale_problem *problem;
    lpscale_matrix matrix;
    side major, minor;
    part *parts;
    int part_count, thread_count;
    bool has_pieces;
    double *line_counts;    /* nonzeros per minor line, once `counted` */
    double *buckets;        /* one slot per entry, in the place of the packed lines */
    int64_t *bucket_starts; /* per minor line, and the end */

    sweep now;
    lpscale_rule tallied; /* the rule that the parts' tallies hold for the present major factors */
    bool tallied_in_pairs;
    lpscale_totals totals; /* once `summarized`, of the magnitudes under the present factors */
    bool checked, counted, packed, written, summarized;
    bool wild, has_zeros, out_of_range;
};

static inline int64_t offset_of(const job *work, int64_t line)
{
    const void *offsets = work->matrix.offsets;
    return work->matrix.offset_bytes == 4 ? ((const int32_t *)offsets)[line]
                                          : ((const int64_t *)offsets)[line];
}

static inline bool counts_lines(lpscale_rule rule)
{
    return rule == LPSCALE_RULE_MEAN || rule == LPSCALE_RULE_LOG_MEAN;
}

/* Where part `index` starts in an even split of `count` items, at a whole cache line of doubles. */
static inline int64_t share_start(const job *work, int64_t count, int index)
{
    return least(count, divide_up(count, 8 * (int64_t)work->part_count) * 8 * index);
}

/* plan.c: these fail only when memory is out. */
bool choose_parts(job *work);
void divide_entries(job *work);
bool reserve_for_sweep(job *work);
bool reserve_packing(job *work,
                     lpscale_rule rule); /* also false if it would take too much memory */
void free_buffers(job *work);

/* team.c */
int default_threads(void);
void run_parts(job *work, task *run);

#endif
