/* The CPU backend's view of a loaded matrix.
 *
 * Major lines are those whose entries lie together (the columns of CSC); minor lines cross them.
 * A sweep over the entries can *gather*, which gives each major line its new factor. The minor
 * lines get theirs in one of two ways:
 * - The sweep goes on to *scatter*: each part tallies the minor lines while its entries are still
 *   in the cache. That needs no copy, but a set of tallies for every part.
 * - A second job gathers over a transposed copy, which needs no tallies. */
#ifndef LPS_CPU_JOB_H
#define LPS_CPU_JOB_H

#include "backends/common/plugin.h"

enum {
    MAX_LANES = 4,
    TILE_ENTRIES = 768, /* a tile and its buffers stay in the first-level cache */
    TILE_LINES = 256,
    FETCH_DISTANCE = TILE_ENTRIES,
    LOOK_AHEAD = 96,        /* packed entries */
    CACHED_LINES = 1 << 18, /* the numbers of more lines than this come from far away */
    PACKED_WINDOW = 1024,   /* lines sorted by length together */
    PACKED_LENGTH = 255,    /* longer lines are not packed */
    NOT_STEERING = 0x8000   /* the spare bit of an entry's level */
};

/* With entries and factors inside these, nothing can overflow or vanish, and so nothing need be
 * checked before the caller's values are overwritten. */
#define SAFE_ENTRY 0x1p170
#define SAFE_FACTOR 0x1p250

/* The rules that take logarithms work on integers: multiples of LOG_UNIT, or levels. */
typedef enum { NO_LOGS, FINE_LOGS, LEVELS } log_scale;

/* The rows or the columns. */
typedef struct {
    int64_t count;
    double *factors; /* the caller's r or s */
    const uint8_t *fixed;
    bool all_ones; /* and `factors` has not been filled yet */

    int64_t *logs;       /* of the factors */
    bool logs_are_newer; /* than the factors */
    int64_t *own_sums;   /* of the logarithms of a line's entries that steer; these never change */
    uint16_t *steering;  /* how many those are; 1 for a long line with any, 0 for a fixed line */
    log_scale summed;    /* in which scale the last two are known */
    int32_t *cutoffs;    /* for round-off */
} side;

/* What a sweep does. */
typedef struct {
    lpscale_rule gather, scatter;
    bool both;    /* a simultaneous step: scatter under the old factors */
    bool measure; /* the change of the factors */
    bool paired;  /* a tally has two numbers: `a`, and `b` or else the count */
    bool write, summarize, logarithms;
} sweep;

/* What a part found during a task. */
typedef struct {
    double largest_step, lowest_factor, highest_factor;
    double largest_log_step;
    lpscale_totals totals;
    lpscale_survey survey;
    int64_t round_off;
    bool invalid, out_of_safe_range, has_zeros;
} findings;

/* A sum of logarithms as two parts that are each exact, and the count of its terms. */
typedef struct {
    double high, low, count;
} long_sum;

/* A part's share of a line that is too long for one part. */
typedef struct {
    int64_t line, begin, end;
    double a, b, n;     /* its tally */
    double factor;      /* to scatter or write it with */
    long_sum own;       /* of its entries' logarithms */
    int64_t candidates; /* for the median */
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
    int64_t begin, end;                        /* all entries, those of the pieces too */
    piece pieces[2];
    int piece_count;
    double *tallies; /* one or two per minor line */
    packing packed;
    findings found;
    double seconds;
} part;

/* Kept between matrices, since fresh pages are slow. */
typedef struct {
    void *memory;
    size_t bytes;
} buffer;

enum {
    PARTS,
    TALLIES,
    LINE_COUNTS,
    ENTRY_COPY,
    OLD_FACTORS, /* for sweeps */
    OFFSETS,
    INDICES,
    VALUES,
    COUNTERS,
    SORTING, /* for a transposed copy */
    ENTRY_LEVELS,
    LOGS,
    OWN_SUMS,
    STEERING,
    LONG_SUMS,
    CUTOFFS, /* for logarithms */
    BUFFER_COUNT
};

typedef struct {
    buffer given[BUFFER_COUNT], transposed[BUFFER_COUNT];
} workspace;

typedef struct processor processor;

/* One orientation of the matrix. */
typedef struct {
    processor *host;
    buffer *buffers; /* of the host's workspace */
    const lpscale_problem *problem;
    lpscale_matrix matrix;
    side *major, *minor;
    part *parts;
    int part_count, thread_count;
    bool has_pieces;

    double *line_counts; /* nonzeros per minor line, once `counted` */
    double *selection;   /* room for the medians of long lines, in the place of the packed ones */
    uint16_t *levels;    /* per entry; NULL until they are made */
    long_sum *long_sums; /* the own sum of a whole long line, by the tile in which it starts */

    const void *copied; /* during lps_copy_of_major */
    sweep now;
    lpscale_rule tallied; /* the rule that the parts' tallies hold for the present major factors */
    bool tallied_in_pairs, counted, packed;
} job;

typedef void task(job *work, int part_index);

/* The vector code, compiled once per instruction set. */
typedef struct {
    const char *name;
    int lanes;
    task *check_offsets, *check_entries, *pack, *tally_pieces, *sweep, *settle_minor, *fill_ones,
        *round;
    void (*settle_pieces)(job *work);
    task *find_shared_medians;

    task *take_logs, *take_powers, *centre;
    void (*centre_pieces)(job *work);
    task *make_levels, *find_cutoffs, *mark_round_off, *survey, *lift, *protect;
} kernel_set;

extern const kernel_set lps_portable_kernels, lps_avx2_kernels;

/* The state of the backend. */
struct processor {
    const kernel_set *kernels;
    double saved_seconds, serial_until; /* see team.c */
    workspace space;

    /* The rest is about the loaded matrix. */
    job given, transposed;
    side axes[2];                  /* by lpscale_axis */
    lpscale_problem problem;       /* with zeros for what an older library lacks */
    int threads;                   /* as many as the size pays for */
    bool is_planned, gathers_only; /* see sweeps.c */
    log_scale scale;               /* in which the sides' logs stand for the factors */
    struct sorting *sorting;       /* during a transposition */
    lpscale_totals totals; /* once `summarized`, of the magnitudes under the present factors */
    bool checked, written, summarized;
    bool has_zeros, has_round_off, has_set_factors;
    bool out_of_safe_range, out_of_range;
};

static inline int64_t offset_of(const job *work, int64_t line)
{
    const void *offsets = work->matrix.offsets;
    return work->matrix.offset_bytes == 4 ? ((const int32_t *)offsets)[line]
                                          : ((const int64_t *)offsets)[line];
}

static inline int64_t index_of(const job *work, int64_t entry)
{
    const void *indices = work->matrix.indices;
    return work->matrix.index_bytes == 4 ? ((const int32_t *)indices)[entry]
                                         : ((const int64_t *)indices)[entry];
}

/* The job whose major lines are those of the axis. */
static inline job *job_for(processor *host, lpscale_axis axis)
{
    return host->given.major == &host->axes[axis] ? &host->given : &host->transposed;
}

/* Where part `index` starts in an even split of `count` items, at a whole cache line of doubles. */
static inline int64_t share_start(const job *work, int64_t count, int index)
{
    return least(count, divide_up(count, 8 * (int64_t)work->part_count) * 8 * index);
}

#endif
