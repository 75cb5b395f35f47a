/* Calls on the device that keep the first failure and skip empty work. */
#include "plan.h"

#include <inttypes.h>

static void free_buffer(plan *work, buffer *space)
{
    if (space->bytes) gpu_free(work->device, space->memory);
    work->allocated -= space->bytes;
    *space = (buffer){0};
}

static void free_lines(plan *work, lines *axis)
{
    buffer *all[] = {&axis->offsets,     &axis->indices, &axis->values, &axis->factors,
                     &axis->old_factors, &axis->order,   &axis->table,  &axis->chunk_starts,
                     &axis->marks,       &axis->cutoffs};
    for (size_t k = 0; k < sizeof all / sizeof(buffer *); k++) free_buffer(work, all[k]);
}

void free_buffers(plan *work)
{
    buffer *all[] = {&work->owners,   &work->keys[0], &work->keys[1], &work->items[0],
                     &work->items[1], &work->counts,  &work->sums,    &work->partials,
                     &work->totals,   &work->faults};
    for (size_t k = 0; k < sizeof all / sizeof(buffer *); k++) free_buffer(work, all[k]);
    free_lines(work, &work->major);
    free_lines(work, &work->minor);
}

void reserve(plan *work, buffer *space, uint64_t count, size_t item_size)
{
    uint64_t bytes = (count ? count : 1) * item_size;
    if (work->status != LPSCALE_OK || bytes <= space->bytes) return;
    free_buffer(work, space);
    if (bytes > work->limits.largest_buffer || work->allocated + bytes > work->limits.memory)
        work->status =
            FAULT(work->fault, LPSCALE_ERROR_MEMORY,
                  "the matrix is too large for the device: it needs a buffer of %" PRIu64
                  " bytes beside %" PRIu64 " in use, and the device allows %" PRIu64
                  " in one buffer and %" PRIu64 " in all",
                  bytes, work->allocated, work->limits.largest_buffer, work->limits.memory);
    else
        work->status = gpu_allocate(work->device, bytes, &space->memory, work->fault);
    if (work->status != LPSCALE_OK) return;
    space->bytes = bytes;
    work->allocated += bytes;
}

void upload(plan *work, buffer *to, const void *from, uint64_t count, size_t item_size)
{
    reserve(work, to, count, item_size);
    if (work->status == LPSCALE_OK && count)
        work->status = gpu_upload(work->device, to->memory, from, count * item_size, work->fault);
}

void download(plan *work, void *to, const buffer *from, size_t offset, size_t bytes)
{
    if (work->status == LPSCALE_OK && bytes)
        work->status = gpu_download(work->device, to, from->memory, offset, bytes, work->fault);
}

void launch(plan *work, kernel which, uint32_t groups, gpu_argument *arguments, int count)
{
    if (work->status == LPSCALE_OK && groups)
        work->status = gpu_launch(work->device, which, groups, arguments, count, work->fault);
}
