/* The device layer on the CUDA driver API. It works in the context of the caller's arrays, or else
 * in the primary one on a stream of its own, and makes that current only during a call. */
#include "driver.h"

extern const unsigned char kernel_image[];

struct gpu {
    int index;
    CUdevice id;
    CUcontext context;
    unsigned long long context_id;
    bool is_retained;
    CUstream stream, own_stream;
    CUmodule module;
    CUfunction kernels[KERNEL_COUNT];
};

const size_t gpu_size = sizeof(gpu);

/* Memory from a pool and mapped virtual memory have no context. */
typedef struct {
    CUcontext context;
    int index;
    CUdeviceptr start;
    size_t size; /* 0 for a pointer that CUDA does not know */
} allocation;

static bool has_attribute(const void *pointer, CUpointer_attribute question)
{
    unsigned answer = 0;
    return cuPointerGetAttributes(1, &question, (void *[]){&answer}, (CUdeviceptr)pointer) ==
               CUDA_SUCCESS &&
           answer;
}

/* The driver does not promise an address range for every kind of memory. Without one, an array is
 * taken to be long enough. */
static allocation allocation_of(const void *pointer)
{
    CUpointer_attribute questions[] = {
        CU_POINTER_ATTRIBUTE_CONTEXT, CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL,
        CU_POINTER_ATTRIBUTE_RANGE_START_ADDR, CU_POINTER_ATTRIBUTE_RANGE_SIZE};
    allocation found = {0};
    void *answers[] = {&found.context, &found.index, &found.start, &found.size};
    if (cuPointerGetAttributes(4, questions, answers, (CUdeviceptr)pointer) != CUDA_SUCCESS)
        return (allocation){0};
    if (found.size) return found;
    if (!has_attribute(pointer, CU_POINTER_ATTRIBUTE_MEMORY_TYPE)) return (allocation){0};
    return (allocation){found.context, found.index, (CUdeviceptr)pointer, SIZE_MAX};
}

/* Managed memory serves every device, whichever one it was allocated on. */
size_t gpu_extent(const gpu *device, gpu_memory memory)
{
    allocation found = allocation_of(memory);
    bool is_reachable = found.size && (found.index == device->index ||
                                       has_attribute(memory, CU_POINTER_ATTRIBUTE_IS_MANAGED));
    return is_reachable ? found.size - ((CUdeviceptr)memory - found.start) : 0;
}

bool gpu_is_read_only(gpu_memory memory)
{
    (void)memory;
    return false;
}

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
    return found.context ? found.context == device->context
                         : found.size && device->is_retained && found.index == device->index;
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

static lpscale_status locate(gpu *device, const lpscale_device_matrix *a, lpscale_fault *fault)
{
    lpscale_backend_device about = {.size = sizeof about};
    TRY(CHECKED(cuInit, 0));
    allocation found = allocation_of(a->matrix->offsets);
    if (!found.size)
        return FAULT(fault, LPSCALE_ERROR_ARGUMENT, "the array of offsets is not in CUDA memory");
    device->index = found.index;
    device->context = found.context;
    TRY(gpu_describe(found.index, &about, fault));
    return about.reason[0] ? FAULT(fault, LPSCALE_ERROR_BACKEND, "%s: %s", about.name, about.reason)
                           : LPSCALE_OK;
}

/* Holding on to the primary context keeps it alive. Any other one is the caller's to keep. */
static lpscale_status retain_if_primary(gpu *device, lpscale_fault *fault)
{
    CUcontext primary;
    unsigned flags;
    int is_active = true;
    if (device->context) TRY(CHECKED(cuDevicePrimaryCtxGetState, device->id, &flags, &is_active));
    if (!is_active) return LPSCALE_OK;
    TRY(CHECKED(cuDevicePrimaryCtxRetain, &primary, device->id));
    if (!device->context) device->context = primary;
    device->is_retained = device->context == primary;
    return device->is_retained ? LPSCALE_OK : CHECKED(cuDevicePrimaryCtxRelease, device->id);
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
    *limits =
        (gpu_limits){LARGEST_GROUP, memory, memory, .alignment = 256, .has_wide_atomics = true};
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
    (void)bytes, (void)fault;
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
    return CHECKED(cuLaunchKernel, device->kernels[which], groups, 1, 1, LARGEST_GROUP, 1, 1, 0,
                   device->stream, values, NULL);
}

lpscale_status gpu_record(gpu *device, gpu_event *event, lpscale_fault *fault)
{
    CUevent own = *event;
    if (!own) TRY(CHECKED(cuEventCreate, &own, CU_EVENT_DEFAULT));
    *event = own;
    return CHECKED(cuEventRecord, own, device->stream);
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
    return cuEventElapsedTime(&milliseconds, first, second) == CUDA_SUCCESS ? 1e-3 * milliseconds
                                                                            : 0;
}

lpscale_status gpu_wait_for(gpu_event event, lpscale_fault *fault)
{
    return CHECKED(cuEventSynchronize, event);
}

lpscale_status gpu_wait(gpu *device, lpscale_fault *fault)
{
    return CHECKED(cuStreamSynchronize, device->stream);
}
