/* The host's side of a GPU backend, whatever the device API. */
#ifndef LPS_GPU_PLAN_H
#define LPS_GPU_PLAN_H

#include "device.h"

/* Buffers are kept from one matrix to the next, since allocating them is slow. */
typedef struct {
    gpu_memory memory;
    size_t bytes;
} buffer;

/* The rows or the columns, each line with its entries side by side. */
typedef struct {
    uint32_t count;
    const uint8_t *fixed;
    buffer offsets, indices, values;
    buffer factors, old_factors;
    buffer marks, cutoffs; /* of fixed lines; for round-off */
    buffer order, table, chunk_starts;
    uint32_t host_table[TABLE_SIZE];
} lines;

/* After a call on the device has failed, the later ones do nothing, and `status` tells. */
typedef struct {
    gpu *device;
    gpu_limits limits;
    uint64_t allocated;
    lpscale_status status;
    lpscale_fault *fault;

    const lpscale_problem *problem;
    uint32_t entries;
    bool has_cutoffs;
    lines major, minor; /* the caller's orientation, and the transpose */
    lines *rows, *columns;
    buffer owners;            /* the major line of each entry */
    buffer keys[2], items[2]; /* of a sort */
    buffer counts, sums;      /* of a sort, and of a prefix sum */
    buffer partials, totals, faults;
} plan;

/* calls.c */
void reserve(plan *work, buffer *space, uint64_t count, size_t item_size); /* the content is lost */
void free_buffers(plan *work);
void upload(plan *work, buffer *to, const void *from, uint64_t count,
            size_t item_size); /* reserves */
void download(plan *work, void *to, const buffer *from, size_t offset, size_t bytes);
void launch(plan *work, kernel which, uint32_t groups, gpu_argument *arguments, int count);

#define MEMORY(space)                                  \
    {                                                  \
        {.memory = (space).memory}, sizeof(gpu_memory) \
    }
#define COUNT(integer)                                   \
    {                                                    \
        {.count = (uint32_t)(integer)}, sizeof(uint32_t) \
    }
#define NUMBER(real)                       \
    {                                      \
        {.number = (real)}, sizeof(double) \
    }
#define LAUNCH(work, name, groups, ...)                                \
    launch(work, KERNEL_##name, groups, (gpu_argument[]){__VA_ARGS__}, \
           sizeof((gpu_argument[]){__VA_ARGS__}) / sizeof(gpu_argument))

static inline uint32_t tiles_of(uint64_t count)
{
    return (uint32_t)divide_up((int64_t)count, TILE);
}

/* prepare.c */
void upload_matrix(plan *work);
void check_matrix(plan *work);
void start_factors(plan *work);
void plan_reductions(plan *work);

#endif
