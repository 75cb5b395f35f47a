/* Queueing copies and launches. Each call keeps the first failure, and skips empty work.
 *
 * The host can go on during a copy only if its side of it is pinned. So all copies pass through two
 * pinned *staging areas*, which take turns. */
#ifndef LPS_BACKENDS_GPU_QUEUE_H
#define LPS_BACKENDS_GPU_QUEUE_H

#include "plan.h"

/* Before the copies for a matrix, with about as many bytes as they will move. Pinning is slow, so
 * the areas are small and stay until the device is closed. */
void reserve_staging_areas(plan *work, uint64_t bytes);

/* After a wait. It also drops what has not arrived. */
void free_staging_areas(plan *work);

/* The source is free again on return. */
void upload(plan *work, gpu_memory to, size_t offset, const void *from, size_t bytes);

/* The integers from `first` to before `end`. They have `width` bytes, and arrive as words. */
void upload_integers(plan *work, gpu_memory to, const void *from, int width, size_t first,
                     size_t end);

/* The bytes have arrived after the next wait. */
void download(plan *work, void *to, gpu_memory from, size_t offset, size_t bytes);

/* The same, but only if the device's status shows no fault. That must have been asked for first. */
void download_results(plan *work, void *to, gpu_memory from, size_t bytes);

/* Waits for all queued work, and delivers the downloads. */
void wait_for_device(plan *work);

/* Forgets the downloads that have not been delivered. */
void drop_downloads(plan *work);

/* Whether the status as last fetched shows a bad matrix, and whether it shows any fault. */
bool is_matrix_bad(const plan *work);
bool has_any_fault(const plan *work);

/* Phases are timed by events, which make nobody wait. The times are there after the last wait. */
void begin_phase(plan *work, phase next);
void report_times(const plan *work, lpscale_usage *usage);

void launch(plan *work, kernel which, uint32_t groups, gpu_argument *arguments, int count);

/* The arguments of a LAUNCH: a pointer, a uint32_t and a double. Nothing checks them against the
 * kernel's parameters at compile time. */
#define ARRAY(pointer)                                                                            \
    {                                                                                             \
        .value = {.memory = (gpu_memory)(pointer)}, .size = sizeof(gpu_memory), .is_memory = true \
    }
#define COUNT(integer)                                                    \
    {                                                                     \
        .value = {.count = (uint32_t)(integer)}, .size = sizeof(uint32_t) \
    }
#define NUMBER(real)                                        \
    {                                                       \
        .value = {.number = (real)}, .size = sizeof(double) \
    }
#define LAUNCH(work, name, groups, ...)                                \
    launch(work, KERNEL_##name, groups, (gpu_argument[]){__VA_ARGS__}, \
           sizeof((gpu_argument[]){__VA_ARGS__}) / sizeof(gpu_argument))

/* Kernels declare runs of parameters by macros named ..._PARAMETERS, in kernels/. Most have a macro
 * on the host that lists the arguments in the same order. These two are for the
 * ORIENTATION_PARAMETERS and the ENTRY_PARAMETERS, and need an orientation that has a map. */
#define ORIENTATION(work, lines)                                                                   \
    ARRAY((lines)->offsets), ARRAY((lines)->indices), ARRAY((lines)->values), ARRAY((lines)->map), \
        COUNT((lines)->count), COUNT((work)->entries)
#define ENTRIES(work, lines)                                           \
    ORIENTATION(work, lines), COUNT((lines)->axis == LPSCALE_COLUMNS), \
        ARRAY((work)->rows->factors), ARRAY((work)->columns->factors), \
        ARRAY((work)->device_status), COUNT((work)->pass)

/* The marks of the fixed lines, and whether there are any. */
#define FIXED(lines) ARRAY((lines)->fixed_marks), COUNT((lines)->fixed_marks != NULL)

/* The STEP_PARAMETERS. */
#define STEP(work, step, power)                                                             \
    ARRAY((work)->device_status), COUNT((work)->pass), COUNT((step)->axis == LPSCALE_BOTH), \
        NUMBER((work)->problem.min_factor), NUMBER((work)->problem.max_factor),             \
        NUMBER((step)->limit), NUMBER(power), NUMBER((step)->tolerance)

#endif
