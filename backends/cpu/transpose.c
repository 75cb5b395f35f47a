/* The transposed copy, by a stable radix sort of the entries by their indices. Every thread takes
 * an even share of the entries and counts each digit. With few threads the whole index is one
 * digit, as in the usual counting sort; with many, narrower digits keep the counters within the
 * same memory. */
#include "state.h"

enum {
    WIDEST_DIGIT = 11, /* bits, where an index has several digits */
    NARROWEST_DIGIT = 4,
    FEWEST_COUNTERS = 1 << 16, /* that all threads together may then have */
    ENTRIES_PER_COUNTER = 64   /* where that allows more */
};

/* An entry's key is its index, and its owner the line that it comes from. */
typedef struct {
    uint32_t *keys, *owners;
    double *values;
} records;

typedef struct {
    const plan *given;
    records from; /* in the first pass only the values; the rest is read from the matrix */
    records to;   /* has no keys if there is only one pass */
    int shift;    /* a key's digit is (key >> shift) & mask */
    uint32_t mask;
    int64_t radix;         /* how many values a digit has */
    int64_t *counters;     /* a row for each thread, with a counter for each value of a digit */
    int64_t stride;        /* from one row to the next */
    int64_t *share_totals; /* the entries in each thread's share of the digit's values */
    int64_t *offsets;      /* of the copy */
} sorting;

/* ---- A pass, in four phases ------------------------------------------------------------------ */

static uint32_t key_of(const sorting *sort, const plan *given, int64_t entry)
{
    if (sort->from.keys) return sort->from.keys[entry];
    return (uint32_t)index_of(given, entry);
}

static uint32_t digit_of(const sorting *sort, uint32_t key)
{
    return (key >> sort->shift) & sort->mask;
}

static void count_digits(const void *job, task at)
{
    const sorting sort = *(const sorting *)job;
    const plan given = *sort.given;
    int64_t *counters = sort.counters + sort.stride * at.index;
    memset(counters, 0, (size_t)sort.radix * sizeof *counters);
    range share = even_share(given.entries, at.index, given.thread_count);
    for (int64_t k = share.begin; k < share.end; k++)
        counters[digit_of(&sort, key_of(&sort, &given, k))]++;
}

/* The first half of a prefix sum over the counters, for which threads share the digit's values. */
static void add_up_share(const void *job, task at)
{
    const sorting *sort = job;
    range share = even_share(sort->radix, at.index, sort->given->thread_count);
    int64_t total = 0;
    for (int row = 0; row < sort->given->thread_count; row++)
        for (int64_t digit = share.begin; digit < share.end; digit++)
            total += sort->counters[sort->stride * row + digit];
    sort->share_totals[at.index] = total;
}

/* The second half, which turns each counter into the place of its first entry. */
static void place_share(const void *job, task at)
{
    const sorting sort = *(const sorting *)job;
    int64_t rows = sort.given->thread_count;
    range share = even_share(sort.radix, at.index, sort.given->thread_count);
    int64_t next = 0;
    for (int earlier = 0; earlier < at.index; earlier++) next += sort.share_totals[earlier];
    for (int64_t digit = share.begin; digit < share.end; digit++) {
        if (!sort.to.keys) sort.offsets[digit] = next; /* with one pass, a digit is a line */
        for (int64_t row = 0; row < rows; row++) {
            int64_t count = sort.counters[sort.stride * row + digit];
            sort.counters[sort.stride * row + digit] = next;
            next += count;
        }
    }
}

static void move_entries(const void *job, task at)
{
    const sorting sort = *(const sorting *)job;
    const plan given = *sort.given;
    int64_t *places = sort.counters + sort.stride * at.index;
    range share = even_share(given.entries, at.index, given.thread_count);

    /* The first pass finds the owners by walking along the lines. It starts one line early. */
    int64_t line = lps_line_of(&given, share.begin) - 1;
    int64_t line_end = 0;
    for (int64_t k = share.begin; k < share.end; k++) {
        uint32_t key = key_of(&sort, &given, k);
        int64_t place = places[digit_of(&sort, key)]++;
        if (!sort.from.owners) {
            while (line_end <= k) {
                line++;
                line_end = offset_of(&given, line + 1);
            }
        }
        if (sort.to.keys) sort.to.keys[place] = key;
        sort.to.owners[place] = sort.from.owners ? sort.from.owners[k] : (uint32_t)line;
        sort.to.values[place] = sort.from.values[k];
    }
}

/* ---- The whole sort -------------------------------------------------------------------------- */

static void run_phase(cpu_state *cpu, task_function *phase, const sorting *sort)
{
    int threads = sort->given->thread_count;
    lps_run_tasks(&cpu->resources->team, threads, threads, phase, sort);
}

/* After several passes: a line starts where the sorted keys first reach it. */
static void find_offsets(const void *job, task at)
{
    const sorting *sort = job;
    const uint32_t *keys = sort->to.keys;
    int64_t entries = sort->given->entries;
    range share = even_share(entries + 1, at.index, sort->given->thread_count);
    if (share.begin == share.end) return;
    int64_t line = share.begin > 0 ? (int64_t)keys[share.begin - 1] + 1 : 0;
    for (int64_t k = share.begin; k < share.end; k++) {
        int64_t key = k < entries ? keys[k] : sort->given->minor_count;
        for (; line <= key; line++) sort->offsets[line] = k;
    }
}

/* ceil(log2(count)), but at least 1. */
static int bits_for(int64_t count)
{
    return count > 1 ? 64 - __builtin_clzll((uint64_t)count - 1) : 1;
}

/* Sets the radix and the mask, and returns how many passes the digits take. If there are several,
 * it also sets the width of a digit in bits. */
static int choose_digits(sorting *sort, int *width)
{
    /* One digit will do if the further threads' counters are no more than the entries. */
    const plan *given = sort->given;
    sort->radix = given->minor_count;
    sort->mask = UINT32_MAX;
    if ((given->thread_count - 1) * given->minor_count <= given->entries) return 1;

    /* The widest digit has floor(log2(the counters that each thread may have)) bits. */
    int64_t budget = most(FEWEST_COUNTERS, given->entries / ENTRIES_PER_COUNTER);
    int affordable = bits_for(budget / given->thread_count + 1) - 1;
    int64_t widest = most(NARROWEST_DIGIT, least(WIDEST_DIGIT, affordable));
    int index_bits = bits_for(given->minor_count);
    int passes = (int)divide_up(index_bits, widest);
    if (passes == 1) return 1;

    *width = (int)divide_up(index_bits, passes);
    sort->radix = (int64_t)1 << *width;
    sort->mask = (uint32_t)sort->radix - 1;
    return passes;
}

lpscale_status lps_transpose(cpu_state *cpu)
{
    const plan *given = &cpu->given.plan;
    TRY(lps_check_all(cpu));
    sorting sort = {.given = given, .from.values = (double *)given->matrix.values};
    int width = 0;
    int passes = choose_digits(&sort, &width);

    /* Each row of counters starts at a cache line. The totals follow the last row. */
    int threads = given->thread_count;
    sort.stride = divide_up(sort.radix, DOUBLES_PER_CACHE_LINE) * DOUBLES_PER_CACHE_LINE;
    TRY_RESERVE(cpu, sort.counters, (sort.stride + 1) * threads);
    sort.share_totals = sort.counters + sort.stride * threads;
    TRY_RESERVE(cpu, sort.offsets, given->minor_count + 1);

    /* The passes go back and forth between two sets of records. */
    records sets[2] = {0};
    for (int k = 0; k < least(passes, 2); k++) {
        if (passes > 1) TRY_RESERVE(cpu, sets[k].keys, given->entries);
        TRY_RESERVE(cpu, sets[k].owners, given->entries);
        TRY_RESERVE(cpu, sets[k].values, given->entries);
    }
    for (int pass = 0; pass < passes; pass++) {
        sort.to = sets[pass % 2];
        run_phase(cpu, count_digits, &sort);
        run_phase(cpu, add_up_share, &sort);
        run_phase(cpu, place_share, &sort);
        run_phase(cpu, move_entries, &sort);
        sort.from = sort.to;
        sort.shift += width;
    }
    if (passes > 1) run_phase(cpu, find_offsets, &sort);
    sort.offsets[given->minor_count] = given->entries;

    /* The copy is the same matrix in the other layout, whose indices are the owners. */
    const lpscale_matrix *a = &given->matrix;
    lpscale_layout layout = a->layout == LPSCALE_CSC ? LPSCALE_CSR : LPSCALE_CSC;
    lpscale_matrix copy = lpscale_sparse(layout, a->rows, a->columns, sort.offsets, sizeof(int64_t),
                                         sort.to.owners, sizeof(uint32_t), sort.to.values);
    return lps_plan_orientation(cpu, &cpu->transposed, &copy, given->entries, cpu->threads);
}
