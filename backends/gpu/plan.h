/* The state of a GPU backend, whatever the device API. */
#ifndef LPS_BACKENDS_GPU_PLAN_H
#define LPS_BACKENDS_GPU_PLAN_H

#include "device.h"

enum { WORD = sizeof(uint32_t) };

enum { MOST_ARRAYS = 48 }; /* more than one matrix can need */

/* Device memory, from which the arrays for a matrix are cut. */
typedef struct {
    gpu_memory memory;
    size_t bytes;
    bool is_in_use;
} block;

typedef struct {
    block blocks[MOST_ARRAYS];
    gpu_memory arrays[MOST_ARRAYS];
    int block_count, array_count;
    uint64_t bytes;
} workspace;

/* The rows or the columns, each line with its entries side by side. An array is NULL until it is
 * needed, and is the caller's or a part of the workspace. */
typedef struct {
    uint32_t count;
    lpscale_axis axis;
    bool has_entries; /* in the three arrays that follow */
    gpu_memory offsets, indices, values;
    gpu_memory map; /* from entries to lines, for an orientation that the caller gave */
    gpu_memory factors, old_factors;
    gpu_memory marks;    /* of fixed lines */
    gpu_memory cutoffs;  /* for round-off */
    gpu_memory extremes; /* see kernels/extremes.h */
    gpu_memory own_sums; /* see kernels/reduce_levels.h */
    bool has_own_sums;
    gpu_memory order, table, chunk_starts; /* of the bins */
    uint32_t host_table[TABLE_SIZE];
} lines;

/* Bytes that have been asked for, and will arrive in pinned memory. */
typedef struct {
    void *to;
    const void *from;
    size_t bytes;
    bool needs_success; /* it is dropped if the status shows a fault */
} pending_download;

enum { MOST_DOWNLOADS = 8, MOST_PHASE_STARTS = 8 };

/* The host fills or empties one staging area while the device copies the other. */
typedef struct {
    gpu_pinned memory;
    size_t used;
    gpu_event copied;
    pending_download downloads[MOST_DOWNLOADS];
    int download_count;
} staging_area;

typedef enum { UPLOAD, SET_UP, PASS, DOWNLOAD, NO_PHASE } phase;

typedef struct {
    gpu_event event;
    phase begun;
} phase_start;

typedef struct {
    lpscale_totals totals;
    double other_max;
} device_totals;

/* See kernels/candidates.h. */
typedef struct {
    gpu_memory magnitudes, places, counts;
    int ruiz_passes; /* the last steps that were Ruiz's, in a row */
    bool are_listed;
} candidate_lists;

/* After a call on the device has failed, the later ones do nothing, and `status` tells. */
typedef struct {
    gpu *device;
    int index; /* by which it was opened; -1 if by a caller's arrays */
    gpu_limits limits;
    lpscale_status status;
    lpscale_fault *fault;
    bool is_busy; /* work has been queued since the last wait */

    workspace space;
    staging_area staging_areas[2];
    size_t staging_size;
    int open_staging_area;
    phase_start phase_starts[MOST_PHASE_STARTS];

    /* About the loaded matrix. The two structs have zeros for what an older library lacks. */
    lpscale_problem problem;
    lpscale_device_matrix on_device;
    uint32_t entries;
    lines major, minor; /* the caller's orientation, and the transpose */
    lines *rows, *columns;
    gpu_memory partials, late_partials, totals, selections;
    gpu_memory scalars; /* of a program: the bound factor and the objective factor */
    candidate_lists candidates;
    gpu_memory words;           /* of the status */
    uint32_t seen[STATUS_SIZE]; /* the status, as last fetched */
    uint32_t pass;              /* those queued since the last answer of end_pass */
    bool has_cutoffs, has_bins;
    int phase_start_count, late_count;
    lpscale_totals *late[2];
} plan;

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

/* Of the caller's values and vectors. */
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
