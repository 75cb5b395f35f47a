#include "prepare.h"

#include "faults.h"
#include "queue.h"
#include "workspace.h"

enum { MOST_SHARES = 1024 };

/* What the sorts need beside their records. */
typedef struct {
    gpu_memory counts, sums, bins;
} scratch;

/* Replaces each of the counts by the sum of those before it. */
static void add_up(plan *work, const scratch *scratch_arrays, uint32_t count)
{
    uint32_t share = (uint32_t)most(1, divide_up(tiles_of(count), MOST_SHARES)) * TILE,
             shares = (uint32_t)divide_up(count, share);
    if (shares > 1) {
        LAUNCH(work, sum_shares, shares, ARRAY(scratch_arrays->counts), COUNT(count), COUNT(share),
               ARRAY(scratch_arrays->sums));
        LAUNCH(work, scan_shares, 1, ARRAY(scratch_arrays->sums), COUNT(shares), COUNT(shares),
               ARRAY(scratch_arrays->counts));
    }
    LAUNCH(work, scan_shares, shares, ARRAY(scratch_arrays->counts), COUNT(count), COUNT(share),
           ARRAY(scratch_arrays->sums));
}

/* One pass of the sort in kernels/sort.h. */
static void sort_by_digit(plan *work, const scratch *scratch_arrays, gpu_memory from,
                          uint32_t count, uint32_t shift, gpu_memory to)
{
    uint32_t tiles = tiles_of(count);
    LAUNCH(work, count_digits, tiles, ARRAY(from), COUNT(count), COUNT(shift),
           ARRAY(scratch_arrays->counts));
    add_up(work, scratch_arrays, tiles << DIGIT_BITS(work->limits.group_size));
    LAUNCH(work, sort_by_digit, tiles, ARRAY(from), COUNT(count), COUNT(shift),
           ARRAY(scratch_arrays->counts), ARRAY(to));
}

/* The sort is stable, so sums along the new lines have the same order in every run. Its records go
 * back and forth between the new values and the new indices, and end in the latter. */
static void transpose(plan *work, const scratch *scratch_arrays)
{
    lines *major = &work->major, *minor = &work->minor;
    uint32_t bits = DIGIT_BITS(work->limits.group_size), passes = 1, entries = work->entries;
    while ((uint64_t)(minor->count - 1) >> passes * bits) passes++;
    gpu_memory from = major->indices;
    for (uint32_t pass = 0; pass < passes; pass++) {
        gpu_memory to = (passes - pass) % 2 ? minor->indices : minor->values;
        sort_by_digit(work, scratch_arrays, from, entries, pass * bits, to);
        from = to;
    }
    LAUNCH(work, find_starts, tiles_of(minor->count + 1), ARRAY(minor->indices), COUNT(entries),
           ARRAY(minor->offsets), COUNT(minor->count + 1));
    LAUNCH(work, find_owners, tiles_of(entries), ARRAY(major->offsets), COUNT(major->count),
           COUNT(entries), ARRAY(minor->indices));
    LAUNCH(work, gather_transpose, tiles_of(entries), ARRAY(minor->indices), COUNT(entries),
           ARRAY(major->values), ARRAY(minor->values));
    minor->has_entries = true;
}

/* The host's copy of the table has arrived after the next wait. */
static void sort_into_bins(plan *work, const scratch *scratch_arrays, lines *axis)
{
    LAUNCH(work, find_bins, tiles_of(axis->count), ARRAY(axis->offsets), COUNT(axis->count),
           ARRAY(axis->marks), COUNT(axis->marks != NULL), ARRAY(scratch_arrays->bins));
    sort_by_digit(work, scratch_arrays, scratch_arrays->bins, axis->count, 0, axis->order);
    LAUNCH(work, lay_out_bins, 1, ARRAY(axis->offsets), COUNT(axis->count), ARRAY(axis->order),
           ARRAY(scratch_arrays->counts), ARRAY(axis->table), ARRAY(axis->chunk_starts),
           ARRAY(work->words));
    download(work, axis->host_table, axis->table, 0, sizeof axis->host_table);
}

static void take_arrays_for_lines(plan *work, scratch *scratch_arrays)
{
    lines *major = &work->major, *minor = &work->minor;
    const uint64_t record = 2 * (uint64_t)WORD, moved = minor->has_entries ? 0 : work->entries,
                   most_lines = (uint64_t)most(major->count, minor->count),
                   tiles = tiles_of((uint64_t)most((int64_t)moved, (int64_t)most_lines)),
                   chunk_starts = (work->entries / CHUNK + 1) * (uint64_t)WORD;
    TAKE_ARRAYS(work, {&minor->values, moved * record}, {&minor->indices, moved * record},
                {&minor->offsets, moved ? (minor->count + 1) * (uint64_t)WORD : 0},
                {&major->order, major->count * record}, {&minor->order, minor->count * record},
                {&major->table, sizeof major->host_table},
                {&minor->table, sizeof minor->host_table}, {&major->chunk_starts, chunk_starts},
                {&minor->chunk_starts, chunk_starts},
                {&scratch_arrays->counts, (tiles << DIGIT_BITS(work->limits.group_size)) * WORD},
                {&scratch_arrays->sums, MOST_SHARES * (uint64_t)WORD},
                {&scratch_arrays->bins, most_lines * WORD});
}

void prepare_lines(plan *work)
{
    if (work->has_bins) return;
    work->has_bins = true;
    scratch scratch_arrays = {0};
    take_arrays_for_lines(work, &scratch_arrays);
    begin_phase(work, SET_UP);
    if (!work->minor.has_entries) transpose(work, &scratch_arrays);
    sort_into_bins(work, &scratch_arrays, work->rows);
    sort_into_bins(work, &scratch_arrays, work->columns);
    fetch_status(work);
}
