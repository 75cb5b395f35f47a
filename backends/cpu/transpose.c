/* A stable radix sort of the entries by their indices. Every thread takes an even share of the
 * entries and counts each digit. With few threads the whole index is one digit; with many, narrower
 * digits keep the counters within the same memory. */
#include "state.h"

enum {
    WIDEST_DIGIT = 11,
    NARROWEST_DIGIT = 4,
    FEWEST_COUNTERS = 1 << 16,
    ENTRIES_PER_COUNTER = 64
};

/* An entry's key is its index, and its owner the line that it comes from. */
typedef struct {
    uint32_t *keys, *owners;
    double *values;
} records;

typedef struct {
    const plan *given;
    records from, to; /* at first there are only the values; with one digit no keys are kept */
    int shift;
    uint32_t mask;
    int64_t digits, *counters, stride; /* a row of counters for each thread */
    int64_t *share_totals;             /* of each thread's share of the digits */
    int64_t *offsets;
} sorting;

static uint32_t key_of(const sorting *sort, const plan *given, int64_t entry)
{
    return sort->from.keys ? sort->from.keys[entry] : (uint32_t)index_of(given, entry);
}

static void count_digits(const void *job, task at)
{
    const sorting sort = *(const sorting *)job;
    const plan given = *sort.given;
    int64_t *counters = sort.counters + sort.stride * at.index;
    memset(counters, 0, (size_t)sort.digits * sizeof *counters);
    range share = even_share(given.entries, at.index, given.thread_count);
    for (int64_t k = share.begin; k < share.end; k++)
        counters[key_of(&sort, &given, k) >> sort.shift & sort.mask]++;
}

static void add_up_share(const void *job, task at)
{
    const sorting *sort = job;
    range share = even_share(sort->digits, at.index, sort->given->thread_count);
    int64_t total = 0;
    for (int p = 0; p < sort->given->thread_count; p++)
        for (int64_t digit = share.begin; digit < share.end; digit++)
            total += sort->counters[sort->stride * p + digit];
    sort->share_totals[at.index] = total;
}

/* Turns each counter into the place of its first entry. */
static void place_share(const void *job, task at)
{
    const sorting sort = *(const sorting *)job;
    int64_t next = 0, shares = sort.given->thread_count;
    range share = even_share(sort.digits, at.index, sort.given->thread_count);
    for (int p = 0; p < at.index; p++) next += sort.share_totals[p];
    for (int64_t digit = share.begin; digit < share.end; digit++) {
        if (!sort.to.keys) sort.offsets[digit] = next;
        for (int64_t p = 0; p < shares; p++) {
            int64_t count = sort.counters[sort.stride * p + digit];
            sort.counters[sort.stride * p + digit] = next;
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
    int64_t line = lps_line_of(&given, share.begin) - 1, line_end = 0;
    for (int64_t k = share.begin; k < share.end; k++) {
        uint32_t key = key_of(&sort, &given, k);
        int64_t place = places[key >> sort.shift & sort.mask]++;
        while (!sort.from.owners && line_end <= k) line_end = offset_of(&given, ++line + 1);
        if (sort.to.keys) sort.to.keys[place] = key;
        sort.to.owners[place] = sort.from.owners ? sort.from.owners[k] : (uint32_t)line;
        sort.to.values[place] = sort.from.values[k];
    }
}

/* A line starts where the sorted keys first reach it. */
static void find_offsets(const void *job, task at)
{
    const sorting *sort = job;
    const uint32_t *keys = sort->to.keys;
    int64_t entries = sort->given->entries;
    range share = even_share(entries + 1, at.index, sort->given->thread_count);
    if (share.begin == share.end) return;
    int64_t line = share.begin > 0 ? (int64_t)keys[share.begin - 1] + 1 : 0;
    for (int64_t k = share.begin; k < share.end; k++)
        for (int64_t key = k < entries ? keys[k] : sort->given->minor_count; line <= key; line++)
            sort->offsets[line] = k;
}

static int bits_for(int64_t count)
{
    return count > 1 ? 64 - __builtin_clzll((uint64_t)count - 1) : 1;
}

/* Sets the digits, and returns how many passes they take. */
static int choose_digits(sorting *sort, int *width)
{
    const plan *given = sort->given;
    sort->digits = given->minor_count;
    sort->mask = UINT32_MAX;
    if ((given->thread_count - 1) * given->minor_count <= given->entries) return 1;
    int64_t budget = most(FEWEST_COUNTERS, given->entries / ENTRIES_PER_COUNTER);
    int64_t widest =
        most(NARROWEST_DIGIT, least(WIDEST_DIGIT, bits_for(budget / given->thread_count + 1) - 1));
    int passes = (int)divide_up(bits_for(given->minor_count), widest);
    if (passes == 1) return 1;
    *width = (int)divide_up(bits_for(given->minor_count), passes);
    sort->digits = (int64_t)1 << *width;
    sort->mask = (uint32_t)sort->digits - 1;
    return passes;
}

lpscale_status lps_transpose(cpu_state *cpu)
{
    static task_function *const phases[] = {count_digits, add_up_share, place_share, move_entries};
    const plan *given = &cpu->given.plan;
    TRY(lps_check_all(cpu));

    sorting sort = {.given = given, .from.values = (double *)given->matrix.values};
    int width = 0, passes = choose_digits(&sort, &width), shares = given->thread_count;
    sort.stride = divide_up(sort.digits, 8) * 8;
    TRY(RESERVE(cpu, sort.counters, (sort.stride + 1) * shares));
    TRY(RESERVE(cpu, sort.offsets, given->minor_count + 1));
    records sets[2] = {0};
    for (int k = 0; k < least(passes, 2); k++) {
        if (passes > 1) TRY(RESERVE(cpu, sets[k].keys, given->entries));
        TRY(RESERVE(cpu, sets[k].owners, given->entries));
        TRY(RESERVE(cpu, sets[k].values, given->entries));
    }
    sort.share_totals = sort.counters + sort.stride * shares;

    /* The passes go back and forth between the two sets of records. */
    for (int pass = 0; pass < passes; pass++) {
        sort.to = sets[pass % 2];
        for (size_t k = 0; k < sizeof phases / sizeof *phases; k++)
            lps_run_tasks(&cpu->resources->team, shares, shares, phases[k], &sort);
        sort.from = sort.to;
        sort.shift += width;
    }
    if (passes > 1) lps_run_tasks(&cpu->resources->team, shares, shares, find_offsets, &sort);
    sort.offsets[given->minor_count] = given->entries;

    const lpscale_matrix *a = &given->matrix;
    lpscale_matrix copy =
        lpscale_sparse(a->layout == LPSCALE_CSC ? LPSCALE_CSR : LPSCALE_CSC, a->rows, a->columns,
                       sort.offsets, 8, sort.to.owners, 4, sort.to.values);
    return lps_plan_orientation(cpu, &cpu->transposed, &copy, given->entries, cpu->threads);
}
