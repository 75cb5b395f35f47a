#include "queue.h"

#include "host_copy.h"

enum {
    LARGEST_STAGING_AREA = 4 << 20,
    UPLOAD_PIECE = 2 << 20, /* the device copies one while the host prepares the next */
    ALIGNMENT = 64
};

bool is_matrix_bad(const plan *work)
{
    const uint32_t *seen = work->seen;
    return (seen[BAD_OFFSET(0)] & seen[BAD_OFFSET(1)] & seen[BAD_ENTRY(0)] & seen[BAD_ENTRY(1)]) !=
               NOWHERE ||
           seen[CHECKSUM(0)] != seen[CHECKSUM(1)];
}

bool has_any_fault(const plan *work)
{
    for (int word = 0; word < FAULT_WORDS; word++)
        if (work->seen[word] != NOWHERE) return true;
    return is_matrix_bad(work);
}

void free_staging_areas(plan *work)
{
    for (staging_area *own = work->staging_areas; own < work->staging_areas + 2; own++) {
        if (own->memory.bytes) gpu_unpin(work->device, own->memory);
        if (own->copied) gpu_free_event(own->copied);
        *own = (staging_area){0};
    }
    work->staging_size = 0;
    work->open_staging_area = 0;
}

void reserve_staging_areas(plan *work, uint64_t bytes)
{
    enum { FOR_SMALL_COPIES = 1 << 13 };
    size_t size = (size_t)least(divide_up((int64_t)bytes + FOR_SMALL_COPIES, ALIGNMENT) * ALIGNMENT,
                                LARGEST_STAGING_AREA);
    if (size <= work->staging_size) return;
    free_staging_areas(work);
    work->staging_size = size;
}

/* Once the device is done with it. */
static void empty_staging_area(const plan *work, staging_area *own)
{
    for (const pending_download *item = own->downloads;
         work->status == LPSCALE_OK && item < own->downloads + own->download_count; item++)
        if (!item->needs_success || !has_any_fault(work))
            copy_on_host(work, item->to, item->from, item->bytes, false);
    own->used = 0;
    own->download_count = 0;
}

/* After a failure it still waits, since the device may be using the caller's arrays. */
void wait_for_device(plan *work)
{
    lpscale_fault later;
    if (work->status == LPSCALE_OK)
        work->status = gpu_wait(work->device, work->fault);
    else if (work->is_busy)
        gpu_wait(work->device, &later);
    work->is_busy = false;
    empty_staging_area(work, &work->staging_areas[!work->open_staging_area]);
    empty_staging_area(work, &work->staging_areas[work->open_staging_area]);
    work->open_staging_area = 0;
}

void drop_downloads(plan *work)
{
    for (staging_area *own = work->staging_areas; own < work->staging_areas + 2; own++)
        own->used = own->download_count = 0;
    work->open_staging_area = 0;
}

static lpscale_status swap_staging_areas(plan *work)
{
    staging_area *full = &work->staging_areas[work->open_staging_area],
                 *next = &work->staging_areas[!work->open_staging_area];
    TRY(gpu_record(work->device, &full->copied, work->fault));
    if (next->used) TRY(gpu_wait_for(next->copied, work->fault));
    empty_staging_area(work, next);
    work->open_staging_area = !work->open_staging_area;
    return LPSCALE_OK;
}

/* Space for `*bytes`, or for fewer, which it then says. NULL after a failure. */
static char *take_staging_bytes(plan *work, size_t *bytes)
{
    staging_area *own = &work->staging_areas[work->open_staging_area];
    if (work->status == LPSCALE_OK &&
        (own->used == work->staging_size || own->download_count == MOST_DOWNLOADS))
        work->status = swap_staging_areas(work);
    own = &work->staging_areas[work->open_staging_area];
    if (work->status == LPSCALE_OK && !own->memory.bytes)
        work->status = gpu_pin(work->device, work->staging_size, &own->memory, work->fault);
    if (work->status != LPSCALE_OK) return NULL;
    char *staged = own->memory.bytes + own->used;
    *bytes = (size_t)least((int64_t)*bytes, (int64_t)(work->staging_size - own->used));
    own->used += (size_t)divide_up((int64_t)*bytes, ALIGNMENT) * ALIGNMENT;
    work->is_busy = true;
    return staged;
}

static void upload_pieces(plan *work, gpu_memory to, size_t offset, const char *from, size_t bytes,
                          bool narrows)
{
    for (size_t done = 0, size; done < bytes; done += size) {
        size = (size_t)least((int64_t)(bytes - done), UPLOAD_PIECE);
        void *staged = take_staging_bytes(work, &size);
        if (!staged) return;
        copy_on_host(work, staged, from + (narrows ? 2 * done : done), size, narrows);
        work->status = gpu_upload(work->device, to, offset + done, staged, size, work->fault);
    }
}

void upload(plan *work, gpu_memory to, size_t offset, const void *from, size_t bytes)
{
    upload_pieces(work, to, offset, from, bytes, false);
}

void upload_integers(plan *work, gpu_memory to, const void *from, int width, size_t first,
                     size_t end)
{
    upload_pieces(work, to, first * WORD, (const char *)from + first * (size_t)width,
                  (end - first) * WORD, width != WORD);
}

static void download_pieces(plan *work, pending_download whole, gpu_memory from, size_t offset)
{
    for (size_t done = 0, size; done < whole.bytes; done += size) {
        size = whole.bytes - done;
        char *staged = take_staging_bytes(work, &size);
        if (!staged) return;
        staging_area *own = &work->staging_areas[work->open_staging_area];
        own->downloads[own->download_count++] =
            (pending_download){(char *)whole.to + done, staged, size, whole.needs_success};
        work->status = gpu_download(work->device, staged, from, offset + done, size, work->fault);
    }
}

void download(plan *work, void *to, gpu_memory from, size_t offset, size_t bytes)
{
    download_pieces(work, (pending_download){.to = to, .bytes = bytes}, from, offset);
}

void download_results(plan *work, void *to, gpu_memory from, size_t bytes)
{
    download_pieces(work, (pending_download){.to = to, .bytes = bytes, .needs_success = true}, from,
                    0);
}

void begin_phase(plan *work, phase next)
{
    int count = work->phase_start_count;
    if (!work->problem.usage || work->status != LPSCALE_OK || count == MOST_PHASE_STARTS ||
        (count && work->phase_starts[count - 1].begun == next))
        return;
    work->phase_starts[count].begun = next;
    work->is_busy = true;
    work->status =
        gpu_record(work->device, &work->phase_starts[work->phase_start_count++].event, work->fault);
}

void report_times(const plan *work, lpscale_usage *usage)
{
    double *seconds[] = {[UPLOAD] = &usage->upload_seconds,
                         [SET_UP] = &usage->setup_seconds,
                         [PASS] = &usage->pass_seconds,
                         [DOWNLOAD] = &usage->download_seconds};
    for (const phase_start *start = work->phase_starts;
         start + 1 < work->phase_starts + work->phase_start_count; start++)
        *seconds[start->begun] += gpu_seconds_between(start->event, start[1].event);
    usage->has_times = true;
}

/* An array that a kernel will not touch may be missing, and another then stands in for it. */
void launch(plan *work, kernel which, uint32_t groups, gpu_argument *arguments, int count)
{
    if (work->status != LPSCALE_OK || groups == 0) return;
    for (int k = 0; k < count; k++)
        if (arguments[k].is_memory && !arguments[k].value.memory)
            arguments[k].value.memory = work->words;
    work->is_busy = true;
    work->status = gpu_launch(work->device, which, groups, arguments, count, work->fault);
}
