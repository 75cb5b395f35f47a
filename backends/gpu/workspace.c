#include "workspace.h"

#include <inttypes.h>

void free_unused_blocks(plan *work)
{
    workspace *space = &work->space;
    int kept = 0;
    for (const block *own = space->blocks; own < space->blocks + space->block_count; own++) {
        if (own->is_in_use) {
            space->blocks[kept++] = *own;
            continue;
        }
        lpscale_fault ignored; /* the next wait meets the failure again */
        if (work->is_busy) gpu_wait(work->device, &ignored);
        work->is_busy = false;
        gpu_free(work->device, own->memory);
        space->bytes -= own->bytes;
    }
    space->block_count = kept;
}

static lpscale_status ask_caller(plan *work, size_t bytes, gpu_memory *memory)
{
    const lpscale_device_matrix *a = &work->on_device;
    if (!(*memory = a->allocate(a->allocator_data, bytes)))
        return FAULT(work->fault, LPSCALE_ERROR_MEMORY,
                     "the allocator has no block of %zu bytes, beside the %" PRIu64 " in use",
                     bytes, work->space.bytes);
    if (gpu_extent(work->device, *memory) >= bytes && !gpu_is_read_only(*memory)) return LPSCALE_OK;
    a->deallocate(a->allocator_data, *memory, bytes);
    return FAULT(work->fault, LPSCALE_ERROR_ARGUMENT,
                 "the allocator's block is not %zu writeable bytes on the matrix's device", bytes);
}

static lpscale_status take_block(plan *work, uint64_t bytes, gpu_memory *memory)
{
    workspace *space = &work->space;
    for (block *own = space->blocks; own < space->blocks + space->block_count; own++)
        if (!own->is_in_use && own->bytes == bytes && !work->on_device.allocate) {
            own->is_in_use = true;
            *memory = own->memory;
            return LPSCALE_OK;
        }
    free_unused_blocks(work);
    if (bytes > work->limits.largest_buffer || space->bytes + bytes > work->limits.memory)
        return FAULT(work->fault, LPSCALE_ERROR_MEMORY,
                     "the matrix is too large for the device: it needs a buffer of %" PRIu64
                     " bytes beside %" PRIu64 " in use, and the device allows %" PRIu64
                     " in one buffer and %" PRIu64 " in all",
                     bytes, space->bytes, work->limits.largest_buffer, work->limits.memory);
    TRY(work->on_device.allocate ? ask_caller(work, bytes, memory)
                                 : gpu_allocate(work->device, bytes, memory, work->fault));
    space->blocks[space->block_count++] = (block){*memory, bytes, true};
    space->bytes += bytes;
    return LPSCALE_OK;
}

/* Where the next array starts in a block that has so many bytes already. */
static uint64_t aligned(const plan *work, uint64_t bytes)
{
    return (bytes + work->limits.alignment - 1) / work->limits.alignment * work->limits.alignment;
}

/* How many of the requests fit in one block, and its size. */
static int fit_together(const plan *work, const array_request *requests, int count, uint64_t *bytes)
{
#ifdef LPS_SANITIZED /* an overrun shows only at the end of a block */
    count = 1;
#endif
    int fitting = 1;
    for (*bytes = requests[0].bytes; fitting < count; fitting++) {
        uint64_t more = aligned(work, *bytes) + requests[fitting].bytes;
        if (more > work->limits.largest_buffer) break;
        *bytes = more;
    }
    return fitting;
}

static lpscale_status cut_block(plan *work, uint64_t bytes, const array_request *requests,
                                int count)
{
    workspace *space = &work->space;
    gpu_memory whole;
    uint64_t offset = 0;
    if (bytes == 0) return LPSCALE_OK;
    TRY(take_block(work, bytes, &whole));
    for (const array_request *next = requests; next < requests + count; next++) {
        if (next->bytes == 0) continue;
        TRY(gpu_take_part(whole, offset, next->bytes, next->array, work->fault));
        space->arrays[space->array_count++] = *next->array;
        offset = aligned(work, offset + next->bytes);
    }
    return LPSCALE_OK;
}

void take_arrays(plan *work, const array_request *requests, int count)
{
    for (int first = 0, together; first < count && work->status == LPSCALE_OK; first += together) {
        uint64_t bytes;
        together = fit_together(work, requests + first, count - first, &bytes);
        work->status = cut_block(work, bytes, requests + first, together);
    }
}

void return_arrays(plan *work)
{
    const lpscale_device_matrix *a = &work->on_device;
    workspace *space = &work->space;
    while (space->array_count > 0) gpu_drop_part(space->arrays[--space->array_count]);
    for (int k = space->block_count - 1; k >= 0; k--) {
        block *own = &space->blocks[k];
        if (own->is_in_use && a->allocate) { /* then no block is ours */
            a->deallocate(a->allocator_data, own->memory, own->bytes);
            space->bytes -= own->bytes;
            space->block_count--;
        }
        own->is_in_use = false;
    }
}
