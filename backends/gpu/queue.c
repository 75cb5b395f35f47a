#include "queue.h"

#include "host_copy.h"

enum {
    LARGEST_STAGING_AREA = 4 << 20,
    UPLOAD_PIECE = 2 << 20,     /* the device copies one while the host prepares the next */
    FOR_SMALL_COPIES = 1 << 13, /* such as those of the status and the totals */
    ALIGNMENT = 64
}; /* all in bytes */

bool is_matrix_bad(const plan *work)
{
    const uint32_t *status = work->fetched_status;
    for (int copy = MAIN_COPY; copy <= TRANSPOSED_COPY; copy++)
        if (status[BAD_OFFSET(copy)] != NOWHERE || status[BAD_ENTRY(copy)] != NOWHERE) return true;
    return status[CHECKSUM(MAIN_COPY)] != status[CHECKSUM(TRANSPOSED_COPY)];
}

bool has_any_fault(const plan *work)
{
    for (int word = 0; word < FAULT_WORDS; word++)
        if (work->fetched_status[word] != NOWHERE) return true;
    return is_matrix_bad(work);
}

/* ---- The staging areas ----------------------------------------------------------------------- */

static size_t aligned_size(size_t bytes)
{
    return (size_t)divide_up((int64_t)bytes, ALIGNMENT) * ALIGNMENT;
}

static staging_area *open_area(plan *work)
{
    return &work->staging_areas[work->open_staging_area];
}

static staging_area *other_area(plan *work)
{
    return &work->staging_areas[1 - work->open_staging_area];
}

void free_staging_areas(plan *work)
{
    for (int k = 0; k < STAGING_AREAS; k++) {
        staging_area *area = &work->staging_areas[k];
        if (area->memory.bytes) gpu_unpin(work->device, area->memory);
        if (area->copied) gpu_free_event(area->copied);
        *area = (staging_area){0};
    }
    work->staging_size = 0;
    work->open_staging_area = 0;
}

/* It only sets the size. An area is pinned when it is first used. */
void reserve_staging_areas(plan *work, uint64_t bytes)
{
    size_t wanted = aligned_size(bytes + FOR_SMALL_COPIES);
    size_t size = (size_t)least((int64_t)wanted, LARGEST_STAGING_AREA);
    if (size <= work->staging_size) return;
    free_staging_areas(work);
    work->staging_size = size;
}

static void deliver_downloads(const plan *work, const staging_area *area)
{
    for (int k = 0; k < area->download_count; k++) {
        const pending_download *item = &area->downloads[k];
        if (item->needs_success && has_any_fault(work)) continue;
        copy_on_host(work, item->to, item->from, item->bytes, AS_THEY_ARE);
    }
}

/* Once the device is done with it. */
static void empty_staging_area(const plan *work, staging_area *area)
{
    if (work->status == LPSCALE_OK) deliver_downloads(work, area);
    area->used = 0;
    area->download_count = 0;
}

void wait_for_device(plan *work)
{
    /* After a failure it still waits, since the device may be using the caller's arrays. */
    lpscale_fault ignored;
    if (work->status == LPSCALE_OK)
        work->status = gpu_wait(work->device, work->fault);
    else if (work->is_busy)
        gpu_wait(work->device, &ignored);
    work->is_busy = false;

    /* The older downloads go first, so that the status arrives before results that depend on it. */
    empty_staging_area(work, other_area(work));
    empty_staging_area(work, open_area(work));
    work->open_staging_area = 0;
}

void drop_downloads(plan *work)
{
    for (int k = 0; k < STAGING_AREAS; k++) {
        work->staging_areas[k].used = 0;
        work->staging_areas[k].download_count = 0;
    }
    work->open_staging_area = 0;
}

/* Leaves the open area to the device, and opens the other once the device is done with that. */
static lpscale_status swap_staging_areas(plan *work)
{
    staging_area *full = open_area(work);
    staging_area *next = other_area(work);
    TRY(gpu_record(work->device, &full->copied, work->fault));
    if (next->used) TRY(gpu_wait_for(next->copied, work->fault));
    empty_staging_area(work, next);
    work->open_staging_area = 1 - work->open_staging_area;
    return LPSCALE_OK;
}

/* Afterwards the open area is pinned, and has room for another copy. */
static lpscale_status make_room(plan *work)
{
    const staging_area *last = open_area(work);
    bool is_full = last->used == work->staging_size || last->download_count == MOST_DOWNLOADS;
    if (is_full) TRY(swap_staging_areas(work));

    staging_area *area = open_area(work);
    if (area->memory.bytes) return LPSCALE_OK;
    return gpu_pin(work->device, work->staging_size, &area->memory, work->fault);
}

/* Space in the open area for `*bytes`, or for fewer, which it then says. NULL after a failure. */
static char *take_staging_bytes(plan *work, size_t *bytes)
{
    if (work->status == LPSCALE_OK) work->status = make_room(work);
    if (work->status != LPSCALE_OK) return NULL;

    staging_area *area = open_area(work);
    char *staged = area->memory.bytes + area->used;
    *bytes = (size_t)least((int64_t)*bytes, (int64_t)(work->staging_size - area->used));
    area->used += aligned_size(*bytes);
    work->is_busy = true;
    return staged;
}

/* ---- Copies ---------------------------------------------------------------------------------- */

/* `offset` and `bytes` count on the device. */
static void upload_pieces(plan *work, gpu_memory to, size_t offset, const char *from, size_t bytes,
                          copy_kind kind)
{
    size_t done = 0;
    while (done < bytes) {
        size_t size = (size_t)least((int64_t)(bytes - done), UPLOAD_PIECE);
        void *staged = take_staging_bytes(work, &size);
        if (!staged) return;
        copy_on_host(work, staged, from + source_bytes(done, kind), size, kind);
        work->status = gpu_upload(work->device, to, offset + done, staged, size, work->fault);
        done += size;
    }
}

void upload(plan *work, gpu_memory to, size_t offset, const void *from, size_t bytes)
{
    upload_pieces(work, to, offset, from, bytes, AS_THEY_ARE);
}

void upload_integers(plan *work, gpu_memory to, const void *from, int width, size_t first,
                     size_t end)
{
    const char *start = (const char *)from + first * (size_t)width;
    copy_kind kind = width == WORD ? AS_THEY_ARE : NARROWED;
    upload_pieces(work, to, first * WORD, start, (end - first) * WORD, kind);
}

static void download_pieces(plan *work, pending_download whole, gpu_memory from, size_t offset)
{
    size_t done = 0;
    while (done < whole.bytes) {
        size_t size = whole.bytes - done;
        char *staged = take_staging_bytes(work, &size);
        if (!staged) return;

        /* The device copies to the staging area, and the host later from there to the goal. */
        staging_area *area = open_area(work);
        area->downloads[area->download_count++] =
            (pending_download){.to = (char *)whole.to + done,
                               .from = staged,
                               .bytes = size,
                               .needs_success = whole.needs_success};
        work->status = gpu_download(work->device, staged, from, offset + done, size, work->fault);
        done += size;
    }
}

void download(plan *work, void *to, gpu_memory from, size_t offset, size_t bytes)
{
    download_pieces(work, (pending_download){.to = to, .bytes = bytes}, from, offset);
}

void download_results(plan *work, void *to, gpu_memory from, size_t bytes)
{
    pending_download whole = {.to = to, .bytes = bytes, .needs_success = true};
    download_pieces(work, whole, from, 0);
}

/* ---- Times and launches ---------------------------------------------------------------------- */

void begin_phase(plan *work, phase next)
{
    bool wants_times = work->problem.usage != NULL;
    int count = work->phase_start_count;
    if (!wants_times || work->status != LPSCALE_OK || count == MOST_PHASE_STARTS) return;
    if (count > 0 && work->phase_starts[count - 1].begun == next) return;

    phase_start *start = &work->phase_starts[count];
    start->begun = next;
    work->phase_start_count++;
    work->is_busy = true;
    work->status = gpu_record(work->device, &start->event, work->fault);
}

void report_times(const plan *work, lpscale_usage *usage)
{
    double *seconds[] = {[UPLOAD] = &usage->upload_seconds,
                         [SET_UP] = &usage->setup_seconds,
                         [PASS] = &usage->pass_seconds,
                         [DOWNLOAD] = &usage->download_seconds};

    /* A phase lasts until the next one starts. */
    const phase_start *starts = work->phase_starts;
    for (int k = 0; k + 1 < work->phase_start_count; k++)
        *seconds[starts[k].begun] += gpu_seconds_between(starts[k].event, starts[k + 1].event);
    usage->has_times = true;
}

/* An array that a kernel will not touch may be missing, and another then stands in for it. */
void launch(plan *work, kernel which, uint32_t groups, gpu_argument *arguments, int count)
{
    if (work->status != LPSCALE_OK || groups == 0) return;
    for (int k = 0; k < count; k++)
        if (arguments[k].is_memory && !arguments[k].value.memory)
            arguments[k].value.memory = work->device_status;
    work->is_busy = true;
    work->status = gpu_launch(work->device, which, groups, arguments, count, work->fault);
}
