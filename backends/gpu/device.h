/* The thin layer over a device API. A GPU plugin is this folder plus cuda/ or opencl/, which define
 * these functions. Work runs in the order of the calls, and only the two waits wait for it. */
#ifndef LPS_BACKENDS_GPU_DEVICE_H
#define LPS_BACKENDS_GPU_DEVICE_H

#include "backends/common/plugin.h"
#include "kernels/shape.h"

#define KERNEL_NUMBER(name) KERNEL_##name,
#define KERNEL_NAME(name) #name,
typedef enum { EACH_KERNEL(KERNEL_NUMBER) KERNEL_COUNT } kernel;

/* An open device. Each API defines the struct, which has `gpu_size` bytes. */
typedef struct gpu gpu;
extern const size_t gpu_size;

/* A device pointer or a handle. NULL means none. */
typedef void *gpu_memory, *gpu_event;

/* Host memory that the device can copy from and to while the host goes on. */
typedef struct {
    char *bytes;
    void *handle;
} gpu_pinned;

/* An argument of a kernel. */
typedef struct {
    union {
        gpu_memory memory;
        uint32_t count;
        double number;
    } value;
    size_t size;
    bool is_memory;
} gpu_argument;

enum { MOST_ARGUMENTS = 24 };

typedef struct {
    uint32_t group_size;             /* threads, in every launch */
    uint64_t largest_buffer, memory; /* bytes */
    uint64_t alignment;              /* bytes, of the parts of a buffer */
    bool has_wide_atomics;           /* an atomic maximum of 64 bits */
} gpu_limits;

/* As count_devices, describe and current_device in lpscale_backend. */
lpscale_status gpu_count(int *count, lpscale_fault *fault);
lpscale_status gpu_describe(int index, lpscale_backend_device *about, lpscale_fault *fault);
int gpu_current(void);

/* `device` starts as zeros. It opens where `a` is, or else by its index. gpu_close must follow,
 * whatever happens. */
lpscale_status gpu_open(gpu *device, int index, const lpscale_device_matrix *a, gpu_limits *limits,
                        lpscale_fault *fault);
void gpu_close(gpu *device);

/* Whether `a` is where the device was opened. */
bool gpu_holds(const gpu *device, const lpscale_device_matrix *a);

/* Whether the device has lost all that we had on it since it was opened. It can only be closed. */
bool gpu_was_reset(const gpu *device);

/* The calls below come between a successful enter and a leave. Work goes to the queue of `a`, or
 * without that to the device's own. */
lpscale_status gpu_enter(gpu *device, const lpscale_device_matrix *a, lpscale_fault *fault);
void gpu_leave(gpu *device);

/* How many bytes a caller's array has at most: 0 if kernels on the device cannot read it, and
 * SIZE_MAX if the driver does not say. */
size_t gpu_extent(const gpu *device, gpu_memory memory);
bool gpu_is_read_only(gpu_memory memory);

/* No size and no number of groups is 0. Nothing is freed that queued work still uses. */
lpscale_status gpu_allocate(gpu *device, size_t bytes, gpu_memory *memory, lpscale_fault *fault);
void gpu_free(gpu *device, gpu_memory memory);

/* A part of a buffer, as an array of its own. It may be dropped while the device is not entered. */
lpscale_status gpu_take_part(gpu_memory whole, size_t offset, size_t bytes, gpu_memory *part,
                             lpscale_fault *fault);
void gpu_drop_part(gpu_memory part);

lpscale_status gpu_pin(gpu *device, size_t bytes, gpu_pinned *memory, lpscale_fault *fault);
void gpu_unpin(gpu *device, gpu_pinned memory);

/* The host's side is pinned. */
lpscale_status gpu_upload(gpu *device, gpu_memory to, size_t offset, const void *from, size_t bytes,
                          lpscale_fault *fault);
lpscale_status gpu_download(gpu *device, void *to, gpu_memory from, size_t offset, size_t bytes,
                            lpscale_fault *fault);
lpscale_status gpu_launch(gpu *device, kernel which, uint32_t groups, gpu_argument *arguments,
                          int count, lpscale_fault *fault);

/* Marks the end of the work so far, with a new event or with one from an earlier call. */
lpscale_status gpu_record(gpu *device, gpu_event *event, lpscale_fault *fault);
void gpu_free_event(gpu_event event);

/* For events that have passed. 0 if the queue keeps no times. */
double gpu_seconds_between(gpu_event first, gpu_event second);

lpscale_status gpu_wait_for(gpu_event event, lpscale_fault *fault);
lpscale_status gpu_wait(gpu *device, lpscale_fault *fault);

#endif
