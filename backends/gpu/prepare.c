#include "prepare.h"

#include "faults.h"
#include "queue.h"
#include "workspace.h"

/* What the sorts need beside their records. */
typedef struct {
    gpu_memory counts; /* of each digit in each tile */
    gpu_memory totals; /* of each digit */
    gpu_memory bins;   /* of each line */
} sort_arrays;

/* Which bits of the keys a pass sorts by. */
typedef struct {
    uint32_t shift, bits;
} digit;

/* One pass of the sort in kernels/sort.h. */
static void sort_by_digit(plan *work, const sort_arrays *arrays, gpu_memory from, uint32_t count,
                          digit by, gpu_memory to)
{
#define SORT ARRAY(from), COUNT(count), COUNT(by.shift), COUNT(by.bits)
    uint32_t tiles = tiles_of(count);
    LAUNCH(work, count_digits, tiles, SORT, ARRAY(arrays->counts));
    LAUNCH(work, scan_counts, 1U << by.bits, ARRAY(arrays->counts), COUNT(tiles),
           ARRAY(arrays->totals));
    LAUNCH(work, sort_by_digit, tiles, SORT, ARRAY(arrays->counts), ARRAY(arrays->totals),
           ARRAY(to));
#undef SORT
}

/* The sort is stable, so sums along the new lines have the same order in every run. Its records go
 * back and forth between the new values and the new indices, and end in the latter. */
static void transpose(plan *work, const sort_arrays *arrays)
{
    lines *major = &work->major, *minor = &work->minor;
    uint32_t key_bits = 1;
    while ((uint64_t)1 << key_bits < minor->count) key_bits++;
    uint32_t passes = (uint32_t)divide_up(key_bits, MOST_DIGIT_BITS);
    uint32_t bits = (uint32_t)divide_up(key_bits, passes);

    gpu_memory from = major->indices;
    for (uint32_t pass = 0; pass < passes; pass++) {
        gpu_memory to = (passes - pass) % 2 ? minor->indices : minor->values;
        sort_by_digit(work, arrays, from, work->entries, (digit){pass * bits, bits}, to);
        from = to;
    }
    LAUNCH(work, find_starts, strips_of(work, minor->count + 1), ARRAY(minor->indices),
           COUNT(work->entries), ARRAY(minor->offsets), COUNT(minor->count + 1));
    LAUNCH(work, gather_transpose, tiles_of(work->entries), ORIENTATION(work, major),
           ARRAY(minor->indices), ARRAY(minor->values));
    minor->has_entries = true;
}

/* A matrix too small to fill a card gets more groups, each with only one round of lines. */
static uint32_t entries_per_group(const plan *work)
{
    enum { FILLS_A_CARD = 1 << 22 };
    bool is_card = work->limits.group_size == LARGEST_GROUP;
    return is_card && work->entries < FILLS_A_CARD ? LARGEST_GROUP * BIN_LENGTH(0) : CHUNK;
}

/* The host's copy of the table has arrived after the next wait. */
static void sort_into_bins(plan *work, const sort_arrays *arrays, lines *axis)
{
    LAUNCH(work, find_bins, strips_of(work, axis->count), ARRAY(axis->offsets), COUNT(axis->count),
           FIXED(axis), ARRAY(arrays->bins));
    sort_by_digit(work, arrays, arrays->bins, axis->count, (digit){0, BIN_BITS}, axis->order);
    LAUNCH(work, lay_out_bins, 1, ARRAY(axis->offsets), ARRAY(axis->order), ARRAY(arrays->totals),
           COUNT(entries_per_group(work)), ARRAY(axis->table), ARRAY(axis->chunk_starts),
           ARRAY(work->words));
    download(work, axis->host_table, axis->table, 0, sizeof axis->host_table);
}

static void take_arrays_for_lines(plan *work, sort_arrays *arrays)
{
    lines *major = &work->major, *minor = &work->minor;
    const uint64_t word = WORD, record = 2 * word;
    const uint64_t moved = minor->has_entries ? 0 : work->entries;
    const uint64_t most_lines = (uint64_t)most(major->count, minor->count);
    const uint64_t counts = (uint64_t)most((int64_t)tiles_of(moved) << MOST_DIGIT_BITS,
                                           (int64_t)tiles_of(most_lines) << BIN_BITS);
    const uint64_t chunks = work->entries / CHUNK + 1;
    const uint64_t old_rows = work->rows->old_factors ? 0 : work->rows->count;
    TAKE_ARRAYS(
        work, {&minor->values, moved * record}, {&minor->indices, moved * record},
        {&minor->offsets, moved ? (minor->count + 1) * word : 0},
        {&major->order, major->count * record}, {&minor->order, minor->count * record},
        {&major->table, sizeof major->host_table}, {&minor->table, sizeof minor->host_table},
        {&major->chunk_starts, chunks * word}, {&minor->chunk_starts, chunks * word},
        {&major->own_sums, (major->count + chunks) * word},
        {&minor->own_sums, (minor->count + chunks) * word},
        {&work->rows->old_factors, old_rows * sizeof(double)}, {&arrays->counts, counts * word},
        {&arrays->totals, word << MOST_DIGIT_BITS}, {&arrays->bins, most_lines * word});
}

void prepare_lines(plan *work)
{
    if (work->has_bins) return;
    work->has_bins = true;
    sort_arrays arrays = {0};
    take_arrays_for_lines(work, &arrays);
    begin_phase(work, SET_UP);
    if (!work->minor.has_entries) transpose(work, &arrays);
    sort_into_bins(work, &arrays, work->rows);
    sort_into_bins(work, &arrays, work->columns);
    fetch_status(work);
}
