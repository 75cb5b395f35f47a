/* Set-up. The host sends one orientation and sees a few counts; the device does the rest. */
#include "plan.h"

enum { WORD = sizeof(uint32_t), MOST_SHARES = 1024 };

static void swap(buffer *a, buffer *b)
{
    buffer held = *a;
    *a = *b;
    *b = held;
}

/* 64-bit integers land in a buffer that is not needed yet, and are narrowed from there. */
static buffer *given_offsets(plan *work)
{
    return work->problem->matrix->offset_bytes == WORD ? &work->major.offsets
                                                       : &work->major.old_factors;
}

static buffer *given_indices(plan *work)
{
    return work->problem->matrix->index_bytes == WORD ? &work->major.indices : &work->minor.values;
}

void upload_matrix(plan *work)
{
    const lpscale_matrix *a = work->problem->matrix;
    const uint32_t no_fault = 0;
    upload(work, &work->faults, &no_fault, 1, WORD);
    upload(work, given_offsets(work), a->offsets, work->major.count + 1, (size_t)a->offset_bytes);
    upload(work, given_indices(work), a->indices, work->entries, (size_t)a->index_bytes);
    upload(work, &work->major.values, a->values, work->entries, sizeof(double));
}

void check_matrix(plan *work)
{
    const lpscale_matrix *a = work->problem->matrix;
    lines *major = &work->major;
    uint32_t faults = 0;
    reserve(work, &major->offsets, major->count + 1, WORD);
    reserve(work, &major->indices, work->entries, WORD);
    LAUNCH(work, check_offsets, tiles_of(major->count + 1), MEMORY(*given_offsets(work)),
           COUNT(a->offset_bytes > WORD), COUNT(major->count + 1), COUNT(work->entries),
           MEMORY(major->offsets), MEMORY(work->faults));
    LAUNCH(work, check_entries, tiles_of(work->entries), MEMORY(*given_indices(work)),
           COUNT(a->index_bytes > WORD), MEMORY(major->values), COUNT(work->entries),
           COUNT(work->minor.count), MEMORY(major->indices), MEMORY(work->faults));
    download(work, &faults, &work->faults, 0, WORD);
    if (work->status == LPSCALE_OK && faults) work->status = FAULT_BAD_MATRIX(work->fault);
}

void start_factors(plan *work)
{
    lines *const axes[] = {&work->major, &work->minor};
    for (int k = 0; k < 2; k++) {
        reserve(work, &axes[k]->factors, axes[k]->count, sizeof(double));
        reserve(work, &axes[k]->cutoffs, 1, WORD); /* kernels take it even if they do not use it */
        upload(work, &axes[k]->marks, axes[k]->fixed, axes[k]->fixed ? axes[k]->count : 0, 1);
        LAUNCH(work, fill_ones, tiles_of(axes[k]->count), MEMORY(axes[k]->factors),
               COUNT(axes[k]->count));
    }
    reserve(work, &work->owners, work->entries, WORD);
    LAUNCH(work, find_owners, tiles_of(work->entries), MEMORY(work->major.offsets),
           COUNT(work->major.count), COUNT(work->entries), MEMORY(work->owners));
}

static void add_up(plan *work, const buffer *numbers, uint32_t count)
{
    uint32_t share = (uint32_t)divide_up(tiles_of(count), MOST_SHARES) * TILE,
             shares = (uint32_t)divide_up(count, share);
    reserve(work, &work->sums, MOST_SHARES, WORD);
    if (shares > 1) {
        LAUNCH(work, sum_shares, shares, MEMORY(*numbers), COUNT(count), COUNT(share),
               MEMORY(work->sums));
        LAUNCH(work, scan_shares, 1, MEMORY(work->sums), COUNT(shares), COUNT(shares),
               MEMORY(*numbers));
    }
    LAUNCH(work, scan_shares, shares, MEMORY(*numbers), COUNT(count), COUNT(share),
           MEMORY(work->sums));
}

/* Leaves the sorted keys in keys[0], and in items[0] where each came from. All are below `limit`.
 */
static void sort(plan *work, const buffer *keys, uint32_t count, uint32_t limit)
{
    uint32_t bits = DIGIT_BITS(work->limits.group_size), tiles = tiles_of(count), shift = 0;
    reserve(work, &work->counts, (uint64_t)tiles << bits, WORD);
    do {
        LAUNCH(work, count_digits, tiles, MEMORY(*keys), COUNT(count), COUNT(shift),
               MEMORY(work->counts));
        add_up(work, &work->counts, tiles << bits);
        LAUNCH(work, sort_by_digit, tiles, MEMORY(*keys), MEMORY(work->items[0]), COUNT(count),
               COUNT(shift), MEMORY(work->counts), MEMORY(work->keys[1]), MEMORY(work->items[1]));
        swap(&work->keys[0], &work->keys[1]);
        swap(&work->items[0], &work->items[1]);
        keys = &work->keys[0];
        shift += bits;
    } while ((uint64_t)(limit - 1) >> shift);
}

/* The sort is stable, so sums along the new lines have the same order in every run. */
static void transpose(plan *work)
{
    lines *minor = &work->minor;
    reserve(work, &minor->offsets, minor->count + 1, WORD);
    reserve(work, &minor->indices, work->entries, WORD);
    reserve(work, &minor->values, work->entries, sizeof(double));
    sort(work, &work->major.indices, work->entries, minor->count);
    LAUNCH(work, find_starts, tiles_of(minor->count + 1), MEMORY(work->keys[0]),
           COUNT(work->entries), MEMORY(minor->offsets), COUNT(minor->count + 1));
    LAUNCH(work, gather_transpose, tiles_of(work->entries), MEMORY(work->items[0]),
           COUNT(work->entries), MEMORY(work->owners), MEMORY(work->major.values),
           MEMORY(minor->indices), MEMORY(minor->values));
}

static void sort_into_bins(plan *work, lines *axis)
{
    reserve(work, &axis->order, axis->count, WORD);
    reserve(work, &axis->table, TABLE_SIZE, WORD);

    LAUNCH(work, find_bins, tiles_of(axis->count), MEMORY(axis->offsets), COUNT(axis->count),
           MEMORY(axis->marks), COUNT(axis->fixed != NULL), MEMORY(work->keys[0]));
    /* Bins have one digit, so the one pass can write straight to the order. */
    swap(&work->items[1], &axis->order);
    sort(work, &work->keys[0], axis->count, BINS);
    swap(&work->items[0], &axis->order);
    LAUNCH(work, find_starts, 1, MEMORY(work->keys[0]), COUNT(axis->count), MEMORY(axis->table),
           COUNT(BINS));
    download(work, axis->host_table, &axis->table, 0, (size_t)BINS * WORD);
}

static uint32_t number_chunks(plan *work, lines *axis)
{
    uint32_t first = axis->host_table[FIRST_LINE(HUGE_BIN)],
             count = axis->host_table[FIRST_LINE(IDLE_BIN)] - first, chunks = 0;
    reserve(work, &axis->chunk_starts, count + 1, WORD);
    if (count == 0) return 0;
    LAUNCH(work, count_chunks, tiles_of(count + 1), MEMORY(axis->offsets), MEMORY(axis->order),
           COUNT(first), COUNT(count), MEMORY(axis->chunk_starts));
    add_up(work, &axis->chunk_starts, count + 1);
    download(work, &chunks, &axis->chunk_starts, (size_t)count * WORD, WORD);
    return chunks;
}

static void assign_groups(plan *work, lines *axis)
{
    uint32_t *table = axis->host_table, chunks = number_chunks(work, axis);
    table[FIRST_GROUP(0)] = 0;
    for (int bin = 0; bin < HUGE_BIN; bin++) {
        uint32_t count = table[FIRST_LINE(bin + 1)] - table[FIRST_LINE(bin)];
        table[FIRST_GROUP(bin + 1)] =
            table[FIRST_GROUP(bin)] + (uint32_t)divide_up(count, CHUNK / BIN_LENGTH(bin));
    }
    table[FIRST_GROUP(IDLE_BIN)] = table[FIRST_GROUP(HUGE_BIN)] + chunks;
    upload(work, &axis->table, table, TABLE_SIZE, WORD);
    reserve(work, &work->partials, (uint64_t)chunks * TALLY_SIZE, sizeof(double));
    reserve(work, &axis->old_factors, axis->count, sizeof(double));
}

void plan_reductions(plan *work)
{
    uint64_t longest = (uint64_t)most(work->entries, most(work->major.count, work->minor.count));
    for (int k = 0; k < 2; k++) {
        reserve(work, &work->keys[k], longest, WORD);
        reserve(work, &work->items[k], longest, WORD);
    }
    transpose(work);
    lines *const axes[] = {&work->major, &work->minor};
    for (int k = 0; k < 2; k++) {
        sort_into_bins(work, axes[k]);
        if (work->status == LPSCALE_OK) assign_groups(work, axes[k]);
    }
}
