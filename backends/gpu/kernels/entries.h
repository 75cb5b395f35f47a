/* The entries in the order of one orientation, as flat loops see them.
 *
 * An entry finds its line in the *map*, which has a word for every MAPPED entries. The upper half
 * of a word is the line of its first entry. The lower half has a bit for each later entry that
 * starts a line. So the line of an entry is that first line plus the count of the bits up to its
 * own. */

/* Empty lines have no bit, so in their word the count gives only a lower bound. Bit 0 says so. */
#define HAS_EMPTY_LINES 1U

/* Whatever the offsets hold, no line beyond the last comes out. */
KERNEL map_entries(GLOBAL const uint32_t *offsets, uint32_t lines, uint32_t entries,
                   GLOBAL uint64_t *map)
{
    FOR_STRIP (word, shares_of(entries, MAPPED)) {
        uint32_t first = word * MAPPED;
        uint32_t line = last_at_most(offsets, 0, lines, first);
        uint32_t starts = 0;
        for (uint32_t next = line + 1; next < lines; next++) {
            uint32_t bit = offsets[next] - first;
            if (bit >= MAPPED) break;
            if (starts >> bit & 1) {
                starts |= HAS_EMPTY_LINES;
                break;
            }
            starts |= 1U << bit;
        }
        map[word] = (uint64_t)line << 32 | starts;
    }
}

INLINE uint32_t first_line_of(uint64_t word)
{
    return (uint32_t)(word >> 32);
}

/* The line of entry k, unless its word has empty lines. */
INLINE uint32_t counted_line(uint64_t word, uint32_t k)
{
    uint32_t bits_up_to_own = (2U << k % MAPPED) - 2;
    return first_line_of(word) + count_ones((uint32_t)word & bits_up_to_own);
}

/* One orientation of the matrix. */
typedef struct {
    GLOBAL const uint32_t *offsets, *indices;
    GLOBAL const double *values;
    GLOBAL const uint64_t *map;
    uint32_t lines, entries;
} orientation;

/* The line of entry k, by galloping on from one that is not after it. */
INLINE uint32_t search_line(const orientation *a, uint32_t line, uint32_t k)
{
    uint32_t reach = 1;
    while (reach < a->lines - line && a->offsets[line + reach] <= k) reach *= 2;
    return last_at_most(a->offsets, line + reach / 2, line + lesser(reach, a->lines - line), k);
}

/* The lines of a batch of entries, which may lie anywhere. */
INLINE void find_lines(const orientation *a, const uint32_t *k, uint32_t *line)
{
    uint32_t all_bits = 0;
    FOR_BATCH (i) {
        uint64_t word = a->map[k[i] / MAPPED];
        line[i] = counted_line(word, k[i]);
        all_bits |= (uint32_t)word;
    }
    if (!(all_bits & HAS_EMPTY_LINES)) return;
    FOR_BATCH (i) line[i] = search_line(a, line[i], k[i]);
}

/* Entries beyond the end have the value 0. */
typedef struct {
    double value[BATCH];
    uint32_t line[BATCH], index[BATCH];
} batch;

INLINE batch fetch_entries(const orientation *a, uint32_t first)
{
    batch own;
    uint32_t k[BATCH];
    FOR_BATCH (i) {
        k[i] = item_or_first(first, i, a->entries);
        double value = a->values[k[i]];
        own.value[i] = ITEM_OF_BATCH(first, i) < a->entries ? value : 0;
        own.index[i] = a->indices[k[i]];
    }
    find_lines(a, k, own.line);
    return own;
}

INLINE uint32_t row_of(const batch *own, uint32_t i, uint32_t by_columns)
{
    return by_columns ? own->index[i] : own->line[i];
}

INLINE uint32_t column_of(const batch *own, uint32_t i, uint32_t by_columns)
{
    return by_columns ? own->line[i] : own->index[i];
}

/* x = (a * r) * s */
INLINE void scale_batch(const batch *own, uint32_t by_columns, GLOBAL const double *r,
                        GLOBAL const double *s, double *x)
{
    FOR_BATCH (i)
        x[i] = own->value[i] * r[row_of(own, i, by_columns)] * s[column_of(own, i, by_columns)];
}

/* The parameters that carry an orientation, and the initialiser of its struct. */
#define ORIENTATION_PARAMETERS                                                                   \
    GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *indices, GLOBAL const double *values, \
        GLOBAL const uint64_t *map, uint32_t lines, uint32_t entries
#define THE_ORIENTATION                               \
    {                                                 \
        offsets, indices, values, map, lines, entries \
    }

/* The parameters that every kernel over scaled entries starts with. */
#define ENTRY_PARAMETERS                                                                         \
    ORIENTATION_PARAMETERS, uint32_t by_columns, GLOBAL const double *r, GLOBAL const double *s, \
        GLOBAL uint32_t *status, uint32_t pass
