#include "buffers.h"

#include <inttypes.h>

void free_buffer(plan *work, buffer *space)
{
    if (space->memory && !space->is_borrowed) {
        lpscale_fault ignored; /* the next wait meets the failure again */
        if (work->is_busy) gpu_wait(work->device, &ignored);
        work->is_busy = false;
        gpu_free(work->device, space->memory);
        work->allocated -= space->bytes;
    }
    *space = (buffer){0};
}

static void for_each_buffer(plan *work, void (*visit)(plan *work, buffer *space))
{
    buffer *shared[] = {&work->keys[0], &work->keys[1],    &work->items[0], &work->items[1],
                        &work->counts,  &work->sums,       &work->partials, &work->late_partials,
                        &work->totals,  &work->selections, &work->words,    NULL};
    for (buffer **space = shared; *space; space++) visit(work, *space);
    for (int k = 0; k < 2; k++) {
        lines *axis = k ? &work->minor : &work->major;
        buffer *own[] = {&axis->offsets,     &axis->indices, &axis->values,       &axis->factors,
                         &axis->old_factors, &axis->marks,   &axis->cutoffs,      &axis->extremes,
                         &axis->order,       &axis->table,   &axis->chunk_starts, NULL};
        for (buffer **space = own; *space; space++) visit(work, *space);
    }
}

void free_buffers(plan *work)
{
    for_each_buffer(work, free_buffer);
}

static void free_if_stale(plan *work, buffer *space)
{
    if (!space->is_in_use) free_buffer(work, space);
}

static lpscale_status allocate(plan *work, buffer *space, uint64_t bytes)
{
    if (bytes > work->limits.largest_buffer || work->allocated + bytes > work->limits.memory)
        return FAULT(work->fault, LPSCALE_ERROR_MEMORY,
                     "the matrix is too large for the device: it needs a buffer of %" PRIu64
                     " bytes beside %" PRIu64 " in use, and the device allows %" PRIu64
                     " in one buffer and %" PRIu64 " in all",
                     bytes, work->allocated, work->limits.largest_buffer, work->limits.memory);
    gpu_memory memory;
    TRY(gpu_allocate(work->device, bytes, &memory, work->fault));
    *space = (buffer){.memory = memory, .bytes = bytes, .is_in_use = true};
    work->allocated += bytes;
    return LPSCALE_OK;
}

void reserve(plan *work, buffer *space, uint64_t count, size_t item_size)
{
    uint64_t bytes = count * item_size;
    space->is_in_use = true;
    if (work->status != LPSCALE_OK || bytes <= space->bytes) return;
    free_buffer(work, space);
    work->status = allocate(work, space, bytes);
    if (work->status != LPSCALE_ERROR_MEMORY) return;
    for_each_buffer(work, free_if_stale);
    work->status = allocate(work, space, bytes);
}

static void check_array(plan *work, const char *name, const void *array, uint64_t count,
                        size_t item_size)
{
    if (work->status != LPSCALE_OK || count == 0) return;
    size_t extent = array ? gpu_extent(work->device, (gpu_memory)array) : 0;
    if (extent == 0)
        work->status = FAULT(
            work->fault, LPSCALE_ERROR_ARGUMENT,
            "the array of %s is not in the memory of the matrix's device, or is write-only", name);
    else if (extent < count * item_size)
        work->status = FAULT(work->fault, LPSCALE_ERROR_ARGUMENT,
                             "the array of %s has %zu bytes, but needs %" PRIu64, name, extent,
                             count * item_size);
}

void check_result(plan *work, const char *name, const void *array, uint64_t count)
{
    check_array(work, name, array, count, sizeof(double));
    if (work->status == LPSCALE_OK && count && gpu_is_read_only((gpu_memory)array))
        work->status =
            FAULT(work->fault, LPSCALE_ERROR_ARGUMENT, "the array of %s is read-only", name);
}

void borrow(plan *work, buffer *space, const char *name, const void *array, uint64_t count,
            size_t item_size)
{
    check_array(work, name, array, count, item_size);
    free_buffer(work, space);
    *space = (buffer){count ? (gpu_memory)array : NULL, count * item_size, true, true};
}

static void end_use(plan *work, buffer *space)
{
    if (space->is_borrowed) free_buffer(work, space);
    space->is_in_use = false;
}

void return_borrowed(plan *work)
{
    for_each_buffer(work, end_use);
}
