/* The thin layer over a device API. A GPU plugin is the shared plan plus one file that defines
 * these functions. Work runs in the order of the calls; uploads and downloads wait for it. */
#ifndef LPS_GPU_DEVICE_H
#define LPS_GPU_DEVICE_H

#include "backends/common/plugin.h"
#include "kernels/shape.h"

#define KERNEL_NUMBER(name) KERNEL_##name,
#define KERNEL_NAME(name) #name,
typedef enum { EACH_KERNEL(KERNEL_NUMBER) KERNEL_COUNT } kernel;

typedef struct gpu gpu;

/* Zeros mean none. */
typedef union {
    void *object;
    uint64_t address;
} gpu_memory;

typedef struct {
    union {
        gpu_memory memory;
        uint32_t count;
        double number;
    } value;
    size_t size;
} gpu_argument;

enum { MOST_ARGUMENTS = 16 };

typedef struct {
    uint32_t group_size;
    uint64_t largest_buffer, memory; /* bytes */
} gpu_limits;

lpscale_status gpu_count(int *count, lpscale_fault *fault);
lpscale_status gpu_describe(int index, lpscale_backend_device *about, lpscale_fault *fault);
/* Leaves nothing behind if it fails. */
lpscale_status gpu_open(int index, gpu **device, gpu_limits *limits, lpscale_fault *fault);
void gpu_close(gpu *device);

/* The calls below come between a successful enter and a leave. */
lpscale_status gpu_enter(gpu *device, lpscale_fault *fault);
void gpu_leave(gpu *device);

/* No size and no number of groups is 0. */
lpscale_status gpu_allocate(gpu *device, size_t bytes, gpu_memory *memory, lpscale_fault *fault);
void gpu_free(gpu *device, gpu_memory memory);
lpscale_status gpu_upload(gpu *device, gpu_memory to, const void *from, size_t bytes,
                          lpscale_fault *fault);
lpscale_status gpu_download(gpu *device, void *to, gpu_memory from, size_t offset, size_t bytes,
                            lpscale_fault *fault);
lpscale_status gpu_launch(gpu *device, kernel which, uint32_t groups, gpu_argument *arguments,
                          int count, lpscale_fault *fault);
lpscale_status gpu_wait(gpu *device, lpscale_fault *fault);

#endif
