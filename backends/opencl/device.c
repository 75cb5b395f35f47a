/* The device layer on OpenCL 1.2. It works in the context and the queue of the caller's buffers, or
 * else in ones of its own.
 *
 * backends/gpu/plugin.c drives it. discover.c lists the devices of all platforms; gpu_open has
 * program.c build the kernels for one, from their source or from the files of cache.c. Each call of
 * the core then chooses the queue (gpu_enter), fills it, and flushes it (gpu_leave). */
#include "discover.h"
#include "program.h"

#include <limits.h>

struct gpu {
    built_kernels built;
    cl_command_queue queue; /* of the current call: the caller's, or our own */
    cl_command_queue own_queue;
    bool is_out_of_order; /* `queue` may run commands in any order */
};

const size_t gpu_size = sizeof(gpu);

/* ---- The context ----------------------------------------------------------------------------- */

#define ASK_QUEUE(queue, question, answer) \
    clGetCommandQueueInfo(queue, question, sizeof(answer), &(answer), NULL)

/* The context and the device of the caller's queue. False if there is no valid queue. */
static bool locate_queue(const lpscale_device_matrix *a, cl_context *context, cl_device_id *id)
{
    if (!a->queue) return false;
    if (ASK_QUEUE(a->queue, CL_QUEUE_CONTEXT, *context) != CL_SUCCESS) return false;
    return ASK_QUEUE(a->queue, CL_QUEUE_DEVICE, *id) == CL_SUCCESS;
}

bool gpu_holds(const gpu *device, const lpscale_device_matrix *a)
{
    cl_context context;
    cl_device_id id;
    if (!locate_queue(a, &context, &id)) return false;
    return context == device->built.context && id == device->built.id;
}

/* OpenCL has no call that resets a device. */
bool gpu_was_reset(const gpu *device)
{
    (void)device;
    return false;
}

static lpscale_status join_context(built_kernels *built, const lpscale_device_matrix *a,
                                   lpscale_fault *fault)
{
    cl_context context;
    if (!locate_queue(a, &context, &built->id))
        return FAULT(fault, LPSCALE_ERROR_ARGUMENT,
                     "a matrix in OpenCL buffers needs a command queue");
    const char *flaw = find_flaw(built->id);
    if (*flaw)
        return FAULT(fault, LPSCALE_ERROR_BACKEND, "the queue's device cannot be used: %s", flaw);
    TRY(CHECKED(clRetainContext, context));
    built->context = context;
    return LPSCALE_OK;
}

static lpscale_status create_context(built_kernels *built, int index, lpscale_fault *fault)
{
    cl_int result;
    TRY(find_device(index, &built->id, fault));
    built->context = clCreateContext(NULL, 1, &built->id, NULL, NULL, &result);
    return check(result, "clCreateContext", fault);
}

lpscale_status gpu_open(gpu *device, int index, const lpscale_device_matrix *a, gpu_limits *limits,
                        lpscale_fault *fault)
{
    built_kernels *built = &device->built;
    if (a)
        TRY(join_context(built, a, fault));
    else
        TRY(create_context(built, index, fault));

    cl_ulong largest_buffer, memory;
    cl_uint alignment_bits;
    TRY(ASK(built->id, CL_DEVICE_MAX_MEM_ALLOC_SIZE, largest_buffer));
    TRY(ASK(built->id, CL_DEVICE_GLOBAL_MEM_SIZE, memory));
    TRY(ASK(built->id, CL_DEVICE_MEM_BASE_ADDR_ALIGN, alignment_bits));

    cl_int result;
    device->own_queue =
        clCreateCommandQueue(built->context, built->id, CL_QUEUE_PROFILING_ENABLE, &result);
    TRY(check(result, "clCreateCommandQueue", fault));
    TRY(build_kernels(built, fault));
    *limits = (gpu_limits){.group_size = (uint32_t)built->group_size,
                           .largest_buffer = largest_buffer,
                           .memory = memory,
                           .alignment = alignment_bits / CHAR_BIT,
                           .has_wide_atomics = built->has_wide_atomics};
    return LPSCALE_OK;
}

void gpu_close(gpu *device)
{
    release_kernels(&device->built);
    if (device->own_queue) clReleaseCommandQueue(device->own_queue);
    if (device->built.context) clReleaseContext(device->built.context);
}

lpscale_status gpu_enter(gpu *device, const lpscale_device_matrix *a, lpscale_fault *fault)
{
    cl_command_queue_properties properties;
    device->queue = a ? a->queue : device->own_queue;
    cl_int result = ASK_QUEUE(device->queue, CL_QUEUE_PROPERTIES, properties);
    TRY(check(result, "clGetCommandQueueInfo", fault));
    device->is_out_of_order = (properties & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE) != 0;
    return LPSCALE_OK;
}

/* A driver may hold work back until it is told to start. */
void gpu_leave(gpu *device)
{
    clFlush(device->queue);
}

/* ---- Memory ---------------------------------------------------------------------------------- */

static cl_mem_flags flags_of(gpu_memory memory)
{
    cl_mem_flags flags = 0;
    clGetMemObjectInfo(memory, CL_MEM_FLAGS, sizeof flags, &flags, NULL);
    return flags;
}

size_t gpu_extent(const gpu *device, gpu_memory memory)
{
    cl_context context = NULL;
    size_t bytes = 0;
    clGetMemObjectInfo(memory, CL_MEM_CONTEXT, sizeof(cl_context), &context, NULL);
    clGetMemObjectInfo(memory, CL_MEM_SIZE, sizeof bytes, &bytes, NULL);
    if (context != device->built.context || (flags_of(memory) & CL_MEM_WRITE_ONLY)) return 0;
    return bytes;
}

bool gpu_is_read_only(gpu_memory memory)
{
    return flags_of(memory) & CL_MEM_READ_ONLY;
}

lpscale_status gpu_allocate(gpu *device, size_t bytes, gpu_memory *memory, lpscale_fault *fault)
{
    cl_int result;
    *memory = clCreateBuffer(device->built.context, CL_MEM_READ_WRITE, bytes, NULL, &result);
    return check(result, "clCreateBuffer", fault);
}

void gpu_free(gpu *device, gpu_memory memory)
{
    (void)device;
    clReleaseMemObject(memory);
}

lpscale_status gpu_take_part(gpu_memory whole, size_t offset, size_t bytes, gpu_memory *part,
                             lpscale_fault *fault)
{
    /* A caller's pool may hand out sub-buffers, and those cannot have sub-buffers of their own. So
     * the part of one is cut from its parent. */
    cl_mem parent = NULL;
    size_t start_in_parent = 0;
    clGetMemObjectInfo(whole, CL_MEM_ASSOCIATED_MEMOBJECT, sizeof(cl_mem), &parent, NULL);
    clGetMemObjectInfo(whole, CL_MEM_OFFSET, sizeof start_in_parent, &start_in_parent, NULL);
    if (!parent) parent = whole;

    cl_int result;
    cl_buffer_region region = {.origin = start_in_parent + offset, .size = bytes};
    *part = clCreateSubBuffer(parent, 0, CL_BUFFER_CREATE_TYPE_REGION, &region, &result);
    return check(result, "clCreateSubBuffer", fault);
}

void gpu_drop_part(gpu_memory part)
{
    clReleaseMemObject(part);
}

/* Drivers pin a buffer that they allocate on the host. Mapping it in our own queue does not wait
 * for the caller's work. */
lpscale_status gpu_pin(gpu *device, size_t bytes, gpu_pinned *memory, lpscale_fault *fault)
{
    cl_int result;
    cl_mem handle =
        clCreateBuffer(device->built.context, CL_MEM_ALLOC_HOST_PTR, bytes, NULL, &result);
    TRY(check(result, "clCreateBuffer", fault));
    memory->handle = handle;
    memory->bytes =
        clEnqueueMapBuffer(device->own_queue, handle, CL_TRUE, CL_MAP_READ | CL_MAP_WRITE, 0, bytes,
                           0, NULL, NULL, &result);
    if (result != CL_SUCCESS) clReleaseMemObject(handle);
    return check(result, "clEnqueueMapBuffer", fault);
}

void gpu_unpin(gpu *device, gpu_pinned memory)
{
    clEnqueueUnmapMemObject(device->own_queue, memory.handle, memory.bytes, 0, NULL, NULL);
    clFinish(device->own_queue);
    clReleaseMemObject(memory.handle);
}

/* ---- The queue ------------------------------------------------------------------------------- */

/* Comes before each command, which must see the results of all earlier ones. */
static lpscale_status keep_order(const gpu *device, lpscale_fault *fault)
{
    if (!device->is_out_of_order) return LPSCALE_OK;
    return CHECKED(clEnqueueBarrierWithWaitList, device->queue, 0, NULL, NULL);
}

static lpscale_status write_buffer(gpu *device, cl_mem to, size_t offset, const void *from,
                                   size_t bytes, lpscale_fault *fault)
{
    TRY(keep_order(device, fault));
    TRY(CHECKED(clEnqueueWriteBuffer, device->queue, to, CL_FALSE, offset, bytes, from, 0, NULL,
                NULL));
    return CHECKED(clFlush, device->queue);
}

static lpscale_status read_buffer(gpu *device, void *to, cl_mem from, size_t offset, size_t bytes,
                                  lpscale_fault *fault)
{
    TRY(keep_order(device, fault));
    return CHECKED(clEnqueueReadBuffer, device->queue, from, CL_FALSE, offset, bytes, to, 0, NULL,
                   NULL);
}

static lpscale_status copy_buffer(gpu *device, cl_mem to, size_t to_offset, cl_mem from,
                                  size_t from_offset, size_t bytes, lpscale_fault *fault)
{
    TRY(keep_order(device, fault));
    return CHECKED(clEnqueueCopyBuffer, device->queue, from, to, from_offset, to_offset, bytes, 0,
                   NULL, NULL);
}

/* A caller's buffer may be closed to the host. The bytes then pass through one of our own, which
 * the driver keeps after its release until the queued copies are done. */
lpscale_status gpu_upload(gpu *device, gpu_memory to, size_t offset, const void *from, size_t bytes,
                          lpscale_fault *fault)
{
    bool is_closed = flags_of(to) & (CL_MEM_HOST_NO_ACCESS | CL_MEM_HOST_READ_ONLY);
    if (!is_closed) return write_buffer(device, to, offset, from, bytes, fault);

    gpu_memory relay;
    TRY(gpu_allocate(device, bytes, &relay, fault));
    lpscale_status status = write_buffer(device, relay, 0, from, bytes, fault);
    if (status == LPSCALE_OK) status = copy_buffer(device, to, offset, relay, 0, bytes, fault);
    clReleaseMemObject(relay);
    return status;
}

lpscale_status gpu_download(gpu *device, void *to, gpu_memory from, size_t offset, size_t bytes,
                            lpscale_fault *fault)
{
    bool is_closed = flags_of(from) & (CL_MEM_HOST_NO_ACCESS | CL_MEM_HOST_WRITE_ONLY);
    if (!is_closed) return read_buffer(device, to, from, offset, bytes, fault);

    gpu_memory relay;
    TRY(gpu_allocate(device, bytes, &relay, fault));
    lpscale_status status = copy_buffer(device, relay, 0, from, offset, bytes, fault);
    if (status == LPSCALE_OK) status = read_buffer(device, to, relay, 0, bytes, fault);
    clReleaseMemObject(relay);
    return status;
}

lpscale_status gpu_launch(gpu *device, kernel which, uint32_t groups, gpu_argument *arguments,
                          int count, lpscale_fault *fault)
{
    const built_kernels *built = &device->built;
    size_t threads = groups * built->group_size;
    for (int k = 0; k < count; k++)
        TRY(CHECKED(clSetKernelArg, built->kernels[which], (cl_uint)k, arguments[k].size,
                    &arguments[k].value));
    TRY(keep_order(device, fault));
    return CHECKED(clEnqueueNDRangeKernel, device->queue, built->kernels[which], 1, NULL, &threads,
                   &built->group_size, 0, NULL, NULL);
}

lpscale_status gpu_record(gpu *device, gpu_event *event, lpscale_fault *fault)
{
    cl_event marker;
    TRY(CHECKED(clEnqueueMarkerWithWaitList, device->queue, 0, NULL, &marker));
    if (*event) clReleaseEvent(*event);
    *event = marker;
    return CHECKED(clFlush, device->queue);
}

void gpu_free_event(gpu_event event)
{
    clReleaseEvent(event);
}

/* When the event passed, or 0 if its queue keeps no times. */
static cl_ulong nanoseconds_at(cl_event event)
{
    cl_ulong time;
    cl_int result =
        clGetEventProfilingInfo(event, CL_PROFILING_COMMAND_END, sizeof time, &time, NULL);
    return result == CL_SUCCESS ? time : 0;
}

double gpu_seconds_between(gpu_event first, gpu_event second)
{
    cl_ulong start = nanoseconds_at(first);
    cl_ulong end = nanoseconds_at(second);
    if (start == 0 || end <= start) return 0;
    return 1e-9 * (double)(end - start);
}

lpscale_status gpu_wait_for(gpu_event event, lpscale_fault *fault)
{
    cl_event events[] = {event};
    return CHECKED(clWaitForEvents, 1, events);
}

lpscale_status gpu_wait(gpu *device, lpscale_fault *fault)
{
    return CHECKED(clFinish, device->queue);
}
