#include "prepare.h"

#include "buffers.h"
#include "faults.h"
#include "queue.h"

enum { MOST_SHARES = 1024 };

static void swap(buffer *a, buffer *b)
{
    buffer held = *a;
    *a = *b;
    *b = held;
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

/* Leaves the sorted keys in keys[0], and in items[0] where each came from. All are
 * below `limit`. */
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

static void reserve_sort(plan *work, uint32_t count)
{
    for (int k = 0; k < 2; k++) {
        reserve(work, &work->keys[k], count, WORD);
        reserve(work, &work->items[k], count, WORD);
    }
}

static void free_sort(plan *work)
{
    for (int k = 0; k < 2; k++) {
        free_buffer(work, &work->keys[k]);
        free_buffer(work, &work->items[k]);
    }
    free_buffer(work, &work->counts);
}

/* The sort is stable, so sums along the new lines have the same order in every run. Its spent
 * buffers take the entries' lines and the new indices. */
static void transpose(plan *work)
{
    lines *major = &work->major, *minor = &work->minor;
    reserve(work, &minor->offsets, minor->count + 1, WORD);
    swap(&work->keys[0], &minor->indices);
    reserve_sort(work, work->entries);
    sort(work, &major->indices, work->entries, minor->count);
    LAUNCH(work, find_starts, tiles_of(minor->count + 1), MEMORY(work->keys[0]),
           COUNT(work->entries), MEMORY(minor->offsets), COUNT(minor->count + 1));
    swap(&work->keys[0], &minor->indices);
    free_buffer(work, &work->items[1]);
    reserve(work, &minor->values, work->entries, sizeof(double));
    LAUNCH(work, find_owners, tiles_of(work->entries), MEMORY(major->offsets), COUNT(major->count),
           COUNT(work->entries), MEMORY(work->keys[1]));
    LAUNCH(work, gather_transpose, tiles_of(work->entries), MEMORY(work->items[0]),
           COUNT(work->entries), MEMORY(work->keys[1]), MEMORY(major->values),
           MEMORY(minor->indices), MEMORY(minor->values));
    free_sort(work);
    minor->has_entries = true;
}

static void sort_into_bins(plan *work, lines *axis)
{
    swap(&work->items[1], &axis->order);
    reserve_sort(work, axis->count);
    reserve(work, &axis->table, TABLE_SIZE, WORD);

    LAUNCH(work, find_bins, tiles_of(axis->count), MEMORY(axis->offsets), COUNT(axis->count),
           MEMORY(axis->marks), COUNT(axis->has_fixed), MEMORY(work->keys[0]));
    sort(work, &work->keys[0], axis->count, BINS);
    swap(&work->items[0], &axis->order);
    LAUNCH(work, find_starts, 1, MEMORY(work->keys[0]), COUNT(axis->count), MEMORY(axis->table),
           COUNT(BINS));
    download(work, axis->host_table, axis->table.memory, 0, (size_t)BINS * WORD);
    wait_for_device(work);
    free_sort(work);
}

/* Each bin gets the groups that its lines fill, and each chunk of a huge line gets one. */
static void assign_groups(plan *work, lines *axis)
{
    uint32_t *table = axis->host_table, first_huge = table[FIRST_LINE(HUGE_BIN)];
    uint32_t huge = table[FIRST_LINE(IDLE_BIN)] - first_huge, chunks = 0;
    reserve(work, &axis->chunk_starts, huge + 1, WORD);
    if (huge > 0) {
        LAUNCH(work, count_chunks, tiles_of(huge + 1), MEMORY(axis->offsets), MEMORY(axis->order),
               COUNT(first_huge), COUNT(huge), MEMORY(axis->chunk_starts));
        add_up(work, &axis->chunk_starts, huge + 1);
        download(work, &chunks, axis->chunk_starts.memory, (size_t)huge * WORD, WORD);
        wait_for_device(work);
    }
    table[FIRST_GROUP(0)] = 0;
    for (int bin = 0; bin < HUGE_BIN; bin++) {
        uint32_t count = table[FIRST_LINE(bin + 1)] - table[FIRST_LINE(bin)];
        table[FIRST_GROUP(bin + 1)] =
            table[FIRST_GROUP(bin)] + (uint32_t)divide_up(count, CHUNK / BIN_LENGTH(bin));
    }
    table[FIRST_GROUP(IDLE_BIN)] = table[FIRST_GROUP(HUGE_BIN)] + chunks;
    upload(work, &axis->table, 0, table, sizeof axis->host_table);
    reserve(work, &work->partials, (uint64_t)chunks * TALLY_SIZE, sizeof(double));
}

void prepare_lines(plan *work)
{
    if (work->has_bins) return;
    work->has_bins = true;
    begin_phase(work, SET_UP);
    fetch_status(work);
    free_buffer(work, &work->rows->extremes);
    free_buffer(work, &work->columns->extremes);
    if (!work->minor.has_entries) transpose(work);
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        sort_into_bins(work, lines_of(work, axis));
        if (work->status == LPSCALE_OK) assign_groups(work, lines_of(work, axis));
    }
}
