/* The device layer on the CUDA driver API. It works in the context of the caller's arrays, or else
 * in the primary one on a stream of its own, and makes that current only during a call.
 *
 * backends/gpu/plugin.c drives it. discover.c lists the devices; gpu_open finds the context and
 * loads the kernels, which the build has embedded. Each call of the core then pushes the context
 * (gpu_enter), queues copies and launches on one stream, and pops it again (gpu_leave). */
#include "driver.h"

extern const unsigned char kernel_image[]; /* the fatbin of kernels.cu */

enum { ALLOCATION_ALIGNMENT = 256 }; /* bytes, as cuMemAlloc has */

struct gpu {
    int index;
    CUdevice id;
    CUcontext context;
    unsigned long long context_id; /* when it was opened; see id_of */
    bool is_retained; /* the context is the primary one, and we hold a reference to it */
    CUstream stream;  /* of the current call: the caller's, or our own */
    CUstream own_stream;
    CUmodule module;
    CUfunction kernels[KERNEL_COUNT];
};

const size_t gpu_size = sizeof(gpu);

/* ---- A caller's pointers --------------------------------------------------------------------- */

/* What the driver knows of the memory around a pointer. */
typedef struct {
    CUcontext context; /* NULL for memory from a pool, and for mapped virtual memory */
    int index;         /* of the device */
    CUdeviceptr start;
    size_t size; /* 0 for a pointer that CUDA does not know */
} allocation;

static bool has_attribute(const void *pointer, CUpointer_attribute question)
{
    unsigned answer = 0;
    void *answers[] = {&answer};
    CUresult result = cuPointerGetAttributes(1, &question, answers, (CUdeviceptr)pointer);
    return result == CUDA_SUCCESS && answer != 0;
}

static allocation allocation_of(const void *pointer)
{
    CUpointer_attribute questions[] = {
        CU_POINTER_ATTRIBUTE_CONTEXT, CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL,
        CU_POINTER_ATTRIBUTE_RANGE_START_ADDR, CU_POINTER_ATTRIBUTE_RANGE_SIZE};
    allocation found = {0};
    void *answers[] = {&found.context, &found.index, &found.start, &found.size};
    const unsigned count = sizeof questions / sizeof *questions;
    const allocation unknown = {0};
    if (cuPointerGetAttributes(count, questions, answers, (CUdeviceptr)pointer) != CUDA_SUCCESS)
        return unknown;
    if (found.size > 0) return found;

    /* The driver does not promise an address range for every kind of memory. If it knows the
     * pointer all the same, the array is taken to be long enough. */
    if (!has_attribute(pointer, CU_POINTER_ATTRIBUTE_MEMORY_TYPE)) return unknown;
    found.start = (CUdeviceptr)pointer;
    found.size = SIZE_MAX;
    return found;
}

size_t gpu_extent(const gpu *device, gpu_memory memory)
{
    allocation found = allocation_of(memory);
    if (found.size == 0) return 0;

    /* Managed memory serves every device, whichever one it was allocated on. */
    bool is_elsewhere = found.index != device->index;
    if (is_elsewhere && !has_attribute(memory, CU_POINTER_ATTRIBUTE_IS_MANAGED)) return 0;

    size_t bytes_before = (CUdeviceptr)memory - found.start;
    return found.size - bytes_before;
}

bool gpu_is_read_only(gpu_memory memory)
{
    (void)memory;
    return false;
}

/* ---- The context ----------------------------------------------------------------------------- */

/* The symbol is weak, so that the plugin also loads with a driver that lacks it. */
#if CUDA_VERSION < 12000
CUresult CUDAAPI cuCtxGetId(CUcontext context, unsigned long long *id);
#endif
#pragma weak cuCtxGetId

/* A context that was reset keeps its pointer, but has lost our module and our stream. Only its id
 * shows that, and drivers before CUDA 12 have none. */
static unsigned long long id_of(CUcontext context)
{
    unsigned long long id = 0;
    if (cuCtxGetId) cuCtxGetId(context, &id);
    return id;
}

bool gpu_was_reset(const gpu *device)
{
    return id_of(device->context) != device->context_id;
}

bool gpu_holds(const gpu *device, const lpscale_device_matrix *a)
{
    allocation found = allocation_of(a->matrix->offsets);
    if (gpu_was_reset(device)) return false;
    if (found.context) return found.context == device->context;

    /* Memory without a context is used from the primary one of its device. */
    return found.size > 0 && device->is_retained && found.index == device->index;
}

lpscale_status gpu_enter(gpu *device, const lpscale_device_matrix *a, lpscale_fault *fault)
{
    if (gpu_was_reset(device))
        return FAULT(fault, LPSCALE_ERROR_DEVICE, "the CUDA context was reset during the call");
    device->stream = a ? a->queue : device->own_stream;
    return CHECKED(cuCtxPushCurrent, device->context);
}

void gpu_leave(gpu *device)
{
    (void)device;
    CUcontext ours;
    cuCtxPopCurrent(&ours);
}

static lpscale_status load_kernels(gpu *device, lpscale_fault *fault)
{
    static const char *const names[] = {EACH_KERNEL(KERNEL_NAME)};
    TRY(CHECKED(cuStreamCreate, &device->own_stream, CU_STREAM_NON_BLOCKING));
    TRY(CHECKED(cuModuleLoadData, &device->module, kernel_image));
    for (int k = 0; k < KERNEL_COUNT; k++)
        TRY(CHECKED(cuModuleGetFunction, &device->kernels[k], device->module, names[k]));
    return LPSCALE_OK;
}

/* Takes the device and the context of the caller's arrays, if the kernels can run there. */
static lpscale_status locate(gpu *device, const lpscale_device_matrix *a, lpscale_fault *fault)
{
    TRY(CHECKED(cuInit, 0));
    allocation found = allocation_of(a->matrix->offsets);
    if (!found.size)
        return FAULT(fault, LPSCALE_ERROR_ARGUMENT, "the array of offsets is not in CUDA memory");
    device->index = found.index;
    device->context = found.context;

    lpscale_backend_device about = {.size = sizeof about};
    TRY(gpu_describe(found.index, &about, fault));
    if (about.reason[0])
        return FAULT(fault, LPSCALE_ERROR_BACKEND, "%s: %s", about.name, about.reason);
    return LPSCALE_OK;
}

/* Holding on to the primary context keeps it alive. Any other one is the caller's to keep. */
static lpscale_status retain_if_primary(gpu *device, lpscale_fault *fault)
{
    /* A caller's context cannot be a primary one that is not active. Retaining would start that. */
    if (device->context) {
        unsigned flags;
        int is_active = true;
        TRY(CHECKED(cuDevicePrimaryCtxGetState, device->id, &flags, &is_active));
        if (!is_active) return LPSCALE_OK;
    }

    /* Only retaining the primary context tells which one it is. */
    CUcontext primary;
    TRY(CHECKED(cuDevicePrimaryCtxRetain, &primary, device->id));
    if (!device->context) device->context = primary;
    if (device->context != primary) return CHECKED(cuDevicePrimaryCtxRelease, device->id);
    device->is_retained = true;
    return LPSCALE_OK;
}

lpscale_status gpu_open(gpu *device, int index, const lpscale_device_matrix *a, gpu_limits *limits,
                        lpscale_fault *fault)
{
    size_t memory;
    device->index = index;
    if (a) TRY(locate(device, a, fault));
    TRY(CHECKED(cuDeviceGet, &device->id, device->index));
    TRY(CHECKED(cuDeviceTotalMem, &memory, device->id));
    TRY(retain_if_primary(device, fault));
    device->context_id = id_of(device->context);

    TRY(gpu_enter(device, NULL, fault));
    lpscale_status status = load_kernels(device, fault);
    gpu_leave(device);
    *limits = (gpu_limits){.group_size = LARGEST_GROUP,
                           .largest_buffer = memory,
                           .memory = memory,
                           .alignment = ALLOCATION_ALIGNMENT,
                           .has_wide_atomics = true};
    return status;
}

void gpu_close(gpu *device)
{
    lpscale_fault ignored;
    if (device->own_stream && gpu_enter(device, NULL, &ignored) == LPSCALE_OK) {
        if (device->module) cuModuleUnload(device->module);
        cuStreamDestroy(device->own_stream);
        gpu_leave(device);
    }
    if (device->is_retained) cuDevicePrimaryCtxRelease(device->id);
}

/* ---- Memory ---------------------------------------------------------------------------------- */

lpscale_status gpu_allocate(gpu *device, size_t bytes, gpu_memory *memory, lpscale_fault *fault)
{
    (void)device;
    CUdeviceptr address;
    TRY(CHECKED(cuMemAlloc, &address, bytes));
    memcpy(memory, &address, sizeof *memory);
    return LPSCALE_OK;
}

void gpu_free(gpu *device, gpu_memory memory)
{
    (void)device;
    cuMemFree((CUdeviceptr)memory);
}

lpscale_status gpu_take_part(gpu_memory whole, size_t offset, size_t bytes, gpu_memory *part,
                             lpscale_fault *fault)
{
    (void)bytes;
    (void)fault;
    *part = (char *)whole + offset;
    return LPSCALE_OK;
}

void gpu_drop_part(gpu_memory part)
{
    (void)part;
}

lpscale_status gpu_pin(gpu *device, size_t bytes, gpu_pinned *memory, lpscale_fault *fault)
{
    (void)device;
    TRY(CHECKED(cuMemHostAlloc, &memory->handle, bytes, 0));
    memory->bytes = memory->handle;
    return LPSCALE_OK;
}

void gpu_unpin(gpu *device, gpu_pinned memory)
{
    (void)device;
    cuMemFreeHost(memory.handle);
}

/* ---- The stream ------------------------------------------------------------------------------ */

lpscale_status gpu_upload(gpu *device, gpu_memory to, size_t offset, const void *from, size_t bytes,
                          lpscale_fault *fault)
{
    return CHECKED(cuMemcpyHtoDAsync, (CUdeviceptr)to + offset, from, bytes, device->stream);
}

lpscale_status gpu_download(gpu *device, void *to, gpu_memory from, size_t offset, size_t bytes,
                            lpscale_fault *fault)
{
    return CHECKED(cuMemcpyDtoHAsync, to, (CUdeviceptr)from + offset, bytes, device->stream);
}

lpscale_status gpu_launch(gpu *device, kernel which, uint32_t groups, gpu_argument *arguments,
                          int count, lpscale_fault *fault)
{
    void *values[MOST_ARGUMENTS + 1] = {NULL};
    for (int k = 0; k < count; k++) values[k] = &arguments[k].value;

    /* The grid and its blocks have one dimension. */
    const unsigned dynamic_shared_bytes = 0;
    return CHECKED(cuLaunchKernel, device->kernels[which], groups, 1, 1, LARGEST_GROUP, 1, 1,
                   dynamic_shared_bytes, device->stream, values, NULL);
}

lpscale_status gpu_record(gpu *device, gpu_event *event, lpscale_fault *fault)
{
    if (!*event) {
        CUevent created;
        TRY(CHECKED(cuEventCreate, &created, CU_EVENT_DEFAULT));
        *event = created;
    }
    return CHECKED(cuEventRecord, *event, device->stream);
}

void gpu_free_event(gpu_event event)
{
    cuEventDestroy(event);
}

/* CUDA 13 renames this call. Under its first name the plugin still loads with an older driver,
 * and can then say what is wrong with that. */
#undef cuEventElapsedTime
CUresult CUDAAPI cuEventElapsedTime(float *milliseconds, CUevent first,
                                    CUevent second); /* NOLINT */

double gpu_seconds_between(gpu_event first, gpu_event second)
{
    float milliseconds;
    if (cuEventElapsedTime(&milliseconds, first, second) != CUDA_SUCCESS) return 0;
    return 1e-3 * milliseconds;
}

lpscale_status gpu_wait_for(gpu_event event, lpscale_fault *fault)
{
    return CHECKED(cuEventSynchronize, event);
}

lpscale_status gpu_wait(gpu *device, lpscale_fault *fault)
{
    return CHECKED(cuStreamSynchronize, device->stream);
}
