#include "workspace.h"

#include <inttypes.h>

void free_unused_blocks(plan *work)
{
    workspace *space = &work->space;
    int kept = 0;
    for (int k = 0; k < space->block_count; k++) {
        const block next = space->blocks[k];
        if (next.is_in_use) {
            space->blocks[kept++] = next;
            continue;
        }
        lpscale_fault ignored; /* the next wait meets the failure again */
        if (work->is_busy) gpu_wait(work->device, &ignored);
        work->is_busy = false;
        gpu_free(work->device, next.memory);
        space->bytes -= next.bytes;
    }
    space->block_count = kept;
}

/* A block from the caller's allocator, which is checked like any array of the caller's. */
static lpscale_status ask_caller(plan *work, size_t bytes, gpu_memory *memory)
{
    const lpscale_device_matrix *a = &work->on_device;
    *memory = a->allocate(a->allocator_data, bytes);
    if (!*memory)
        return FAULT(work->fault, LPSCALE_ERROR_MEMORY,
                     "the allocator has no block of %zu bytes, beside the %" PRIu64 " in use",
                     bytes, work->space.bytes);
    if (gpu_extent(work->device, *memory) >= bytes && !gpu_is_read_only(*memory)) return LPSCALE_OK;
    a->deallocate(a->allocator_data, *memory, bytes);
    return FAULT(work->fault, LPSCALE_ERROR_ARGUMENT,
                 "the allocator's block is not %zu writeable bytes on the matrix's device", bytes);
}

/* One of exactly that size that was kept from an earlier matrix, or NULL. */
static block *find_unused_block(workspace *space, uint64_t bytes)
{
    for (int k = 0; k < space->block_count; k++) {
        block *kept = &space->blocks[k];
        if (!kept->is_in_use && kept->bytes == bytes) return kept;
    }
    return NULL;
}

static lpscale_status take_block(plan *work, uint64_t bytes, gpu_memory *memory)
{
    workspace *space = &work->space;
    bool has_allocator = work->on_device.allocate != NULL;
    block *kept = find_unused_block(space, bytes);
    if (kept && !has_allocator) {
        kept->is_in_use = true;
        *memory = kept->memory;
        return LPSCALE_OK;
    }

    /* The kept blocks are freed first, so that they cannot crowd out the new one. */
    free_unused_blocks(work);
    if (bytes > work->limits.largest_buffer || space->bytes + bytes > work->limits.memory)
        return FAULT(work->fault, LPSCALE_ERROR_MEMORY,
                     "the matrix is too large for the device: it needs a buffer of %" PRIu64
                     " bytes beside %" PRIu64 " in use, and the device allows %" PRIu64
                     " in one buffer and %" PRIu64 " in all",
                     bytes, space->bytes, work->limits.largest_buffer, work->limits.memory);
    if (has_allocator)
        TRY(ask_caller(work, bytes, memory));
    else
        TRY(gpu_allocate(work->device, bytes, memory, work->fault));
    space->blocks[space->block_count++] =
        (block){.memory = *memory, .bytes = bytes, .is_in_use = true};
    space->bytes += bytes;
    return LPSCALE_OK;
}

/* Where the next array starts in a block that has so many bytes already. */
static uint64_t aligned(const plan *work, uint64_t bytes)
{
    uint64_t alignment = work->limits.alignment;
    return (bytes + alignment - 1) / alignment * alignment;
}

/* How many of the first requests fit in one block, which is at least one, and the block's size. */
static int fit_together(const plan *work, const array_request *requests, int count, uint64_t *bytes)
{
#ifdef LPS_SANITIZED /* an overrun shows only at the end of a block */
    count = 1;
#endif
    int fitting = 1;
    *bytes = requests[0].bytes;
    while (fitting < count) {
        uint64_t with_next = aligned(work, *bytes) + requests[fitting].bytes;
        if (with_next > work->limits.largest_buffer) break;
        *bytes = with_next;
        fitting++;
    }
    return fitting;
}

/* Takes a block of that size, and cuts the requested arrays from it. */
static lpscale_status cut_block(plan *work, uint64_t bytes, const array_request *requests,
                                int count)
{
    workspace *space = &work->space;
    if (bytes == 0) return LPSCALE_OK;
    gpu_memory whole;
    TRY(take_block(work, bytes, &whole));

    uint64_t offset = 0;
    for (int k = 0; k < count; k++) {
        const array_request *next = &requests[k];
        if (next->bytes == 0) continue;
        TRY(gpu_take_part(whole, offset, next->bytes, next->array, work->fault));
        space->arrays[space->array_count++] = *next->array;
        offset = aligned(work, offset + next->bytes);
    }
    return LPSCALE_OK;
}

void take_arrays(plan *work, const array_request *requests, int count)
{
    int first = 0;
    while (first < count) {
        if (work->status != LPSCALE_OK) return;
        uint64_t bytes;
        int together = fit_together(work, requests + first, count - first, &bytes);
        work->status = cut_block(work, bytes, requests + first, together);
        first += together;
    }
}

void return_arrays(plan *work)
{
    const lpscale_device_matrix *a = &work->on_device;
    workspace *space = &work->space;
    for (int k = space->array_count - 1; k >= 0; k--) gpu_drop_part(space->arrays[k]);
    space->array_count = 0;

    /* Our own blocks are kept, and those of an allocator go back. The two never mix, since
     * take_block frees all of ours before it asks an allocator. */
    for (int k = space->block_count - 1; k >= 0; k--) {
        block *next = &space->blocks[k];
        if (next->is_in_use && a->allocate) {
            a->deallocate(a->allocator_data, next->memory, next->bytes);
            space->bytes -= next->bytes;
            space->block_count--;
        }
        next->is_in_use = false;
    }
}
