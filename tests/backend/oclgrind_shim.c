/* Preloaded under Oclgrind 21.10, whose record of initialised memory has two flaws that would
 * report faults where there are none, and which sees no overrun from one sub-buffer into the next.
 */
#define CL_TARGET_OPENCL_VERSION 120
#pragma GCC visibility push(default)
#include <CL/cl.h>
#pragma GCC visibility pop
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

/* A new buffer at the address of a released one would inherit its record. */
cl_int clReleaseMemObject(cl_mem buffer)
{
    (void)buffer;
    return CL_SUCCESS;
}

/* The plugin never uses a buffer beside its parts, so each can be a buffer of its own. */
cl_mem clCreateSubBuffer(cl_mem whole, cl_mem_flags flags, cl_buffer_create_type type,
                         const void *region, cl_int *error)
{
    (void)type;
    __typeof__(clGetMemObjectInfo) *ask = (__typeof__(ask))dlsym(RTLD_NEXT, "clGetMemObjectInfo");
    __typeof__(clCreateBuffer) *create = (__typeof__(create))dlsym(RTLD_NEXT, "clCreateBuffer");
    cl_context owner = NULL;
    ask(whole, CL_MEM_CONTEXT, sizeof(cl_context), &owner, NULL);
    return create(owner, flags, ((const cl_buffer_region *)region)->size, NULL, error);
}

/* A write from the host shrinks the record to its own size, so each one fills its buffer. The rest
 * gets bytes that are no valid index or value. */
cl_int clEnqueueWriteBuffer(cl_command_queue queue, cl_mem to, cl_bool waits, size_t offset,
                            size_t size, const void *from, cl_uint count, const cl_event *events,
                            cl_event *event)
{
    __typeof__(clEnqueueWriteBuffer) *write =
        (__typeof__(write))dlsym(RTLD_NEXT, "clEnqueueWriteBuffer");
    __typeof__(clGetMemObjectInfo) *ask = (__typeof__(ask))dlsym(RTLD_NEXT, "clGetMemObjectInfo");
    size_t whole = 0;
    ask(to, CL_MEM_SIZE, sizeof whole, &whole, NULL);
    __typeof__(clEnqueueReadBuffer) *read =
        (__typeof__(read))dlsym(RTLD_NEXT, "clEnqueueReadBuffer");
    char *padded = size < whole ? malloc(whole) : NULL;
    if (!padded) return write(queue, to, waits, offset, size, from, count, events, event);
    memset(padded, 0xff, whole);
    if (offset) read(queue, to, CL_TRUE, 0, offset, padded, 0, NULL, NULL);
    memcpy(padded + offset, from, size);
    cl_int result = write(queue, to, CL_TRUE, 0, whole, padded, count, events, event);
    free(padded);
    return result;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
