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

/* The SORT_PARAMETERS. */
#define SORT(from, count, by) ARRAY(from), COUNT(count), COUNT((by).shift), COUNT((by).bits)

/* One pass of the sort in kernels/sort.h, which leaves its records in `to`. */
static void sort_by_digit(plan *work, const sort_arrays *arrays, gpu_memory from, uint32_t count,
                          digit by, gpu_memory to)
{
    uint32_t tiles = tiles_of(count);
    LAUNCH(work, count_digits, tiles, SORT(from, count, by), ARRAY(arrays->counts));
    LAUNCH(work, scan_counts, 1U << by.bits, ARRAY(arrays->counts), COUNT(tiles),
           ARRAY(arrays->totals));
    LAUNCH(work, sort_by_digit, tiles, SORT(from, count, by), ARRAY(arrays->counts),
           ARRAY(arrays->totals), ARRAY(to));
}

/* Sorts the entries by their indices. The sort is stable, so sums along the new lines have the same
 * order in every run. */
static void transpose(plan *work, const sort_arrays *arrays)
{
    lines *major = &work->major;
    lines *minor = &work->minor;

    /* The fewest passes that cover the bits of an index, with digits of equal size. */
    uint32_t key_bits = 1;
    while (((uint64_t)1 << key_bits) < minor->count) key_bits++;
    uint32_t passes = (uint32_t)divide_up(key_bits, MOST_DIGIT_BITS);
    uint32_t bits = (uint32_t)divide_up(key_bits, passes);

    /* The records go back and forth between the new values and the new indices, so that they need
     * no arrays of their own. The last pass must write the indices. */
    gpu_memory from = major->indices;
    for (uint32_t pass = 0; pass < passes; pass++) {
        uint32_t later_passes = passes - 1 - pass;
        gpu_memory to = minor->indices;
        if (later_passes % 2 == 1) to = minor->values;
        digit by = {.shift = pass * bits, .bits = bits};
        sort_by_digit(work, arrays, from, work->entries, by, to);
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
    enum { FILLS_A_CARD = 1 << 22 }; /* entries */
    bool is_card = work->limits.group_size == LARGEST_GROUP;
    if (is_card && work->entries < FILLS_A_CARD) return LARGEST_GROUP * BIN_LENGTH(0);
    return CHUNK;
}

/* The host's copy of the table has arrived after the next wait. */
static void sort_into_bins(plan *work, const sort_arrays *arrays, lines *axis)
{
    LAUNCH(work, find_bins, strips_of(work, axis->count), ARRAY(axis->offsets), COUNT(axis->count),
           FIXED(axis), ARRAY(arrays->bins));

    /* A bin is a single digit, so the sort's totals are the sizes of the bins. */
    digit by = {.shift = 0, .bits = BIN_BITS};
    sort_by_digit(work, arrays, arrays->bins, axis->count, by, axis->order);
    LAUNCH(work, lay_out_bins, 1, ARRAY(axis->offsets), ARRAY(axis->order), ARRAY(arrays->totals),
           COUNT(entries_per_group(work)), ARRAY(axis->table), ARRAY(axis->chunk_starts),
           ARRAY(work->device_status));
    download(work, axis->host_table, axis->table, 0, sizeof axis->host_table);
}

static void take_arrays_for_lines(plan *work, sort_arrays *arrays)
{
    lines *major = &work->major;
    lines *minor = &work->minor;
    const uint64_t word = WORD;
    const uint64_t record = 2 * word; /* of a sort; also the size of a double */

    /* A request for 0 bytes leaves an array that is there already. */
    const uint64_t entries_to_sort = minor->has_entries ? 0 : work->entries;
    const uint64_t new_offsets = entries_to_sort > 0 ? minor->count + 1 : 0;
    const uint64_t old_row_factors = work->rows->old_factors ? 0 : work->rows->count;

    /* A sort has a count for each tile and digit, of the entries or of the lines. */
    const uint64_t most_lines = (uint64_t)most(major->count, minor->count);
    const int64_t counts_for_entries = (int64_t)tiles_of(entries_to_sort) << MOST_DIGIT_BITS;
    const int64_t counts_for_lines = (int64_t)tiles_of(most_lines) << BIN_BITS;
    const uint64_t counts = (uint64_t)most(counts_for_entries, counts_for_lines);

    /* This is more than the huge lines, and more than the chunks that they have beyond one each. */
    const uint64_t huge_bound = work->entries / CHUNK + 1;

    /* clang-format off */
    TAKE_ARRAYS(work,
        {&minor->values,           entries_to_sort * record},
        {&minor->indices,          entries_to_sort * record},
        {&minor->offsets,          new_offsets * word},
        {&major->order,            major->count * record},
        {&minor->order,            minor->count * record},
        {&major->table,            sizeof major->host_table},
        {&minor->table,            sizeof minor->host_table},
        {&major->chunk_starts,     huge_bound * word},
        {&minor->chunk_starts,     huge_bound * word},
        {&major->level_sums,       (major->count + huge_bound) * word},
        {&minor->level_sums,       (minor->count + huge_bound) * word},
        {&work->rows->old_factors, old_row_factors * sizeof(double)},
        {&arrays->counts,          counts * word},
        {&arrays->totals,          word << MOST_DIGIT_BITS},
        {&arrays->bins,            most_lines * word});
    /* clang-format on */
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
