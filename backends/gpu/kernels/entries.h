/* The entries in the order of one orientation, as flat loops see them. Such a loop gives each group
 * a tile of entries, whatever lines they belong to, so a thread must find the line of an entry.
 *
 * It does so in the *map*, which has a word of 64 bits for every 32 entries. The upper half of a
 * word is the line of its first entry. The lower half has a bit for each later entry that starts a
 * line. So the line of an entry is that first line plus the count of the bits up to its own:
 *
 *     entry    64  65  66  67  68  69
 *     line      7   7   8   8   8   9
 *     bit               1           1 */

/* An empty line starts where the next one does, and has no bit of its own. In its word the count is
 * then only a lower bound. Bit 0, which the first entry does not need, says so. */
#define HAS_EMPTY_LINES 1U

/* One thread for each word. Whatever the offsets hold, no line beyond the last comes out. */
KERNEL map_entries(GLOBAL const uint32_t *offsets, uint32_t line_count, uint32_t entry_count,
                   GLOBAL uint64_t *map)
{
    FOR_STRIP (word, ceil_div(entry_count, ENTRIES_PER_MAP_WORD)) {
        uint32_t first_entry = word * ENTRIES_PER_MAP_WORD;
        uint32_t first_line = last_at_most(offsets, 0, line_count, first_entry);

        uint32_t starts = 0;
        for (uint32_t line = first_line + 1; line < line_count; line++) {
            uint32_t bit = offsets[line] - first_entry;
            if (bit >= ENTRIES_PER_MAP_WORD) break;
            if ((starts >> bit) & 1) { /* the line before starts here too, so it is empty */
                starts |= HAS_EMPTY_LINES;
                break;
            }
            starts |= 1U << bit;
        }
        map[word] = join_halves(first_line, starts);
    }
}

INLINE uint32_t first_line_of(uint64_t word)
{
    return upper_half(word);
}

/* The line of entry k, unless its word has empty lines. */
INLINE uint32_t counted_line(uint64_t word, uint32_t k)
{
    uint32_t bit = k % ENTRIES_PER_MAP_WORD;
    uint32_t from_one_to_bit = (2U << bit) - 2;
    return first_line_of(word) + count_ones(lower_half(word) & from_one_to_bit);
}

/* One orientation of the matrix: compressed rows or compressed columns, and their map. */
typedef struct {
    GLOBAL const uint32_t *offsets, *indices;
    GLOBAL const double *values;
    GLOBAL const uint64_t *map;
    uint32_t line_count, entry_count;
} orientation;

/* The parameters that carry an orientation, and the initialiser of its struct. In OpenCL 1.2 a
 * kernel cannot take a struct with pointers. */
#define ORIENTATION_PARAMETERS                                                                   \
    GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *indices, GLOBAL const double *values, \
        GLOBAL const uint64_t *map, uint32_t line_count, uint32_t entry_count
#define THE_ORIENTATION                                        \
    {                                                          \
        offsets, indices, values, map, line_count, entry_count \
    }

/* The parameters that every kernel over scaled entries starts with. r and s are the factors of the
 * rows and of the columns. */
#define ENTRY_PARAMETERS                                                                         \
    ORIENTATION_PARAMETERS, uint32_t by_columns, GLOBAL const double *r, GLOBAL const double *s, \
        GLOBAL uint32_t *status, uint32_t pass

/* The line of entry k, by an exponential search from a line that is not after it. */
INLINE uint32_t search_line(const orientation *matrix, uint32_t line, uint32_t k)
{
    const uint32_t lines_left = matrix->line_count - line;
    uint32_t reach = 1;
    while (reach < lines_left && matrix->offsets[line + reach] <= k) reach *= 2;
    return last_at_most(matrix->offsets, line + reach / 2, line + lesser(reach, lines_left), k);
}

/* Sets line[i] to the line of entry k[i], for a batch of entries that may lie anywhere. */
INLINE void find_lines(const orientation *matrix, const uint32_t *k, uint32_t *line)
{
    uint32_t all_bits = 0;
    FOR_BATCH (i) {
        uint64_t word = matrix->map[k[i] / ENTRIES_PER_MAP_WORD];
        line[i] = counted_line(word, k[i]);
        all_bits |= lower_half(word);
    }
    if (!(all_bits & HAS_EMPTY_LINES)) return;
    FOR_BATCH (i) line[i] = search_line(matrix, line[i], k[i]);
}

/* An entry lies in its `line`, where the line `index` of the other axis crosses that. */
typedef struct {
    double value[BATCH];
    uint32_t line[BATCH], index[BATCH];
} entry_batch;

/* The batch that starts at entry `first`. Entries beyond the end get the value 0. */
INLINE entry_batch fetch_entries(const orientation *matrix, uint32_t first)
{
    entry_batch batch;
    uint32_t k[BATCH];
    FOR_BATCH (i) {
        k[i] = item_or_first(first, i, matrix->entry_count);
        double value = matrix->values[k[i]];
        batch.value[i] = ITEM_OF_BATCH(first, i) < matrix->entry_count ? value : 0;
        batch.index[i] = matrix->indices[k[i]];
    }
    find_lines(matrix, k, batch.line);
    return batch;
}

INLINE uint32_t row_of(const entry_batch *batch, uint32_t i, uint32_t by_columns)
{
    return by_columns ? batch->index[i] : batch->line[i];
}

INLINE uint32_t column_of(const entry_batch *batch, uint32_t i, uint32_t by_columns)
{
    return by_columns ? batch->line[i] : batch->index[i];
}

/* scaled = (a * r) * s, in this order on every backend. */
INLINE void scale_batch(const entry_batch *batch, uint32_t by_columns, GLOBAL const double *r,
                        GLOBAL const double *s, double *scaled)
{
    FOR_BATCH (i) {
        uint32_t row = row_of(batch, i, by_columns);
        uint32_t column = column_of(batch, i, by_columns);
        scaled[i] = batch->value[i] * r[row] * s[column];
    }
}
