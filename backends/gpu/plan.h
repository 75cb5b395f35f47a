/* The state of a GPU backend, whatever the device API. */
#ifndef LPS_BACKENDS_GPU_PLAN_H
#define LPS_BACKENDS_GPU_PLAN_H

#include "device.h"

enum { WORD = sizeof(uint32_t) };

/* Kept for the next matrix if that has the same size, since allocating is slow. */
typedef struct {
    gpu_memory memory;
    size_t bytes;
    bool is_borrowed; /* from the caller */
    bool is_in_use;   /* for this matrix */
} buffer;

/* The rows or the columns, each line with its entries side by side. */
typedef struct {
    uint32_t count;
    lpscale_axis axis;
    bool has_fixed, has_entries; /* the last in the three buffers that follow */
    buffer offsets, indices, values;
    buffer factors, old_factors;
    buffer marks, cutoffs; /* of fixed lines; for round-off */
    buffer extremes;
    buffer order, table, chunk_starts;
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

/* After a call on the device has failed, the later ones do nothing, and `status` tells. */
typedef struct {
    gpu *device;
    gpu_limits limits;
    uint64_t allocated;
    lpscale_status status;
    lpscale_fault *fault;
    bool is_busy; /* work has been queued since the last wait */

    lines major, minor; /* the caller's orientation, and the transpose */
    lines *rows, *columns;
    buffer keys[2], items[2];                                  /* of a sort */
    buffer counts, sums;                                       /* of a sort, and of a prefix sum */
    buffer partials, late_partials, totals, selections, words; /* the last are the status's */
    staging_area staging_areas[2];
    size_t staging_size;
    int open_staging_area;
    phase_start phase_starts[MOST_PHASE_STARTS];

    /* About the loaded matrix. */
    lpscale_problem problem; /* with zeros for what an older library lacks */
    uint32_t entries;
    uint32_t seen[STATUS_SIZE]; /* the status, as last fetched */
    bool has_cutoffs, has_bins, is_range_checked;
    int phase_start_count, late_count;
    lpscale_totals *late[2];
} plan;

static inline uint32_t tiles_of(uint64_t count)
{
    return (uint32_t)divide_up((int64_t)count, TILE);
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
