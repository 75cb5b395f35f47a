/* The state of a GPU backend, whatever the device API. */
#ifndef LPS_BACKENDS_GPU_PLAN_H
#define LPS_BACKENDS_GPU_PLAN_H

#include "device.h"

enum { WORD = sizeof(uint32_t) }; /* bytes */

enum { MOST_ARRAYS = 48 }; /* more than one matrix can need */

/* Device memory, from which the arrays for a matrix are cut. */
typedef struct {
    gpu_memory memory;
    size_t bytes;
    bool is_in_use; /* by the loaded matrix; otherwise it waits for the next */
} block;

typedef struct {
    block blocks[MOST_ARRAYS];
    gpu_memory arrays[MOST_ARRAYS];
    int block_count, array_count;
    uint64_t bytes; /* of all blocks */
} workspace;

/* The rows or the columns, each line with its entries side by side. An array is NULL until it is
 * needed, and is the caller's or a part of the workspace. */
typedef struct {
    uint32_t count;
    lpscale_axis axis;
    gpu_memory factors, old_factors;
    gpu_memory fixed_marks; /* a byte for each line; NULL if none is fixed */

    /* The compressed matrix in this orientation. */
    bool has_entries;
    gpu_memory offsets, indices, values;
    gpu_memory map; /* see kernels/entries.h; only for an orientation that the caller gave */

    /* For steps by atomic maxima. */
    gpu_memory extremes; /* see kernels/extremes.h */

    /* For steps by bins; see kernels/segments.h. */
    gpu_memory order, table, chunk_starts;
    uint32_t host_table[TABLE_SIZE]; /* a copy of `table` */

    /* For "auto". */
    gpu_memory cutoffs;    /* for round-off */
    gpu_memory level_sums; /* see kernels/reduce_levels.h */
    bool has_level_sums;
} lines;

/* Bytes that have been asked for, and will arrive in pinned memory. */
typedef struct {
    void *to;
    const void *from; /* in a staging area */
    size_t bytes;
    bool needs_success; /* it is dropped if the status shows a fault */
} pending_download;

enum {
    STAGING_AREAS = 2,
    MOST_DOWNLOADS = 8, /* that wait in one staging area */
    MOST_PHASE_STARTS = 8,
    LATE_SUMMARIES = 2 /* one before scaling, and one after */
};

/* The host fills or empties one staging area while the device copies the other. */
typedef struct {
    gpu_pinned memory;
    size_t used;      /* bytes */
    gpu_event copied; /* passes when the device is done with them */
    pending_download downloads[MOST_DOWNLOADS];
    int download_count;
} staging_area;

/* The parts of a call whose times are reported. */
typedef enum { UPLOAD, SET_UP, PASS, DOWNLOAD, NO_PHASE } phase;

typedef struct {
    gpu_event event;
    phase begun;
} phase_start;

/* The TOTALS_SIZE doubles of kernels/totals.h. */
typedef struct {
    lpscale_totals totals;
    double other_max;
} device_totals;

/* See kernels/candidates.h. */
typedef struct {
    gpu_memory magnitudes, coordinates, counts;
    int ruiz_passes; /* how many of the last steps in a row were Ruiz's */
    bool are_listed;
} candidate_lists;

/* There are two kinds of status. `status` is that of our calls to the driver: after one has failed,
 * the later ones do nothing, so a sequence of them needs only one check, at its end.
 * `device_status` holds what the kernels have found; see kernels/shape.h. */
typedef struct {
    gpu *device;
    int index; /* by which it was opened; -1 if by a caller's arrays */
    gpu_limits limits;
    lpscale_status status;
    lpscale_fault *fault; /* of the current call from the core */
    bool is_busy;         /* work has been queued since the last wait */

    /* What is kept from one matrix to the next. */
    workspace space;
    staging_area staging_areas[STAGING_AREAS];
    size_t staging_size;   /* bytes in each */
    int open_staging_area; /* the one that takes the next copy */
    phase_start phase_starts[MOST_PHASE_STARTS];

    /* The loaded matrix. The two structs have zeros for what an older library lacks. */
    lpscale_problem problem;
    lpscale_device_matrix on_device;
    uint32_t entries;
    lines major, minor;    /* the caller's orientation, and the transpose */
    lines *rows, *columns; /* each is one of those */
    bool has_cutoffs, has_bins;
    candidate_lists candidates;

    /* What kernels leave for each other and for the host. */
    gpu_memory partials;   /* a result of each group, which the next launch merges */
    gpu_memory totals;     /* the merged device_totals */
    gpu_memory selections; /* see kernels/huge_median.h */
    gpu_memory scalars;    /* of a program: the bound factor and the objective factor */
    gpu_memory device_status;
    uint32_t fetched_status[STATUS_SIZE]; /* the host's last copy of that */
    uint32_t pass;                        /* how many have ended since end_pass last started over */
    int phase_start_count;

    /* Summaries that are merged and fetched only at the finish, and where they go. */
    gpu_memory late_partials;
    lpscale_totals *late_totals[LATE_SUMMARIES];
    int late_count;
} plan;

/* How many groups a launch needs if each takes a tile of the items, or a strip. */
static inline uint32_t tiles_of(uint64_t count)
{
    return (uint32_t)divide_up((int64_t)count, TILE);
}

static inline uint32_t strips_of(const plan *work, uint64_t count)
{
    return (uint32_t)divide_up((int64_t)count, STRIP(work->limits.group_size));
}

/* For a launch that takes the rows and the columns. */
static inline uint32_t strips_of_both(const plan *work)
{
    return strips_of(work, (uint64_t)most(work->rows->count, work->columns->count));
}

/* The OpenCL layer gives a CPU groups of one thread. */
static inline bool is_device_a_cpu(const plan *work)
{
    return work->limits.group_size == 1;
}

/* Whether the caller's values and vectors are floats. */
static inline bool has_floats(const plan *work)
{
    return work->on_device.value_bytes == sizeof(float);
}

static inline size_t value_bytes(const plan *work)
{
    return has_floats(work) ? sizeof(float) : sizeof(double);
}

static inline lines *lines_of(const plan *work, lpscale_axis axis)
{
    return axis == LPSCALE_ROWS ? work->rows : work->columns;
}

static inline lines *crossing_lines(const plan *work, const lines *axis)
{
    return axis == work->rows ? work->columns : work->rows;
}

#endif
