/* A stable radix sort of the entries by their indices. Every part takes an even share of the
 * entries and counts each digit. With few parts the whole index is one digit; with many, narrower
 * digits keep the counters within the same memory. */
#include "transpose.h"

#include "plan.h"
#include "team.h"

enum {
    CHUNK = 1024,
    STORE_DELAY = 32,
    WIDEST_DIGIT = 11,
    NARROWEST_DIGIT = 4,
    FEWEST_COUNTERS = 1 << 16,
    ENTRIES_PER_COUNTER = 64
};

/* An entry's key is its index, and its owner the line that it comes from. */
typedef struct {
    uint32_t *keys, *owners;
    char *payload;
} records;

struct sorting {
    records from, to; /* at first there is only the payload; with one digit no keys are kept */
    size_t payload_bytes;
    int shift;
    uint32_t mask;
    int64_t digits, *counters; /* a row of counters for each part */
    int64_t *share_totals;     /* of each part's share of the digits */
    int64_t *offsets;
};

static int64_t *counters_of(const job *work, int index)
{
    const struct sorting *sort = work->host->sorting;
    return sort->counters + divide_up(sort->digits, 8) * 8 * index;
}

static const uint32_t *keys_at(const job *work, int64_t first, int64_t count, uint32_t *room)
{
    const uint32_t *keys = work->host->sorting->from.keys;
    if (keys) return keys + first;
    if (work->matrix.index_bytes == 4) return (const uint32_t *)work->matrix.indices + first;
    for (int64_t k = 0; k < count; k++)
        room[k] = (uint32_t)((const uint64_t *)work->matrix.indices)[first + k];
    return room;
}

static int64_t line_holding(const job *work, int64_t entry)
{
    int64_t line = 0, end = work->major->count;
    while (end - line > 1) {
        int64_t middle = line + (end - line) / 2;
        if (offset_of(work, middle) <= entry)
            line = middle;
        else
            end = middle;
    }
    return line;
}

/* Each line overwrites what the one before it wrote beyond its end. */
static const uint32_t *owners_at(const job *work, int64_t first, int64_t count, uint32_t *room)
{
    const uint32_t *owners = work->host->sorting->from.owners;
    if (owners) return owners + first;
    for (int64_t line = line_holding(work, first), at = 0; at < count; line++) {
        int64_t end = least(offset_of(work, line + 1) - first, count);
        do
            for (int lane = 0; lane < 8; lane++) room[at + lane] = (uint32_t)line;
        while ((at += 8) < end);
        at = end;
    }
    return room;
}

static void count_digits(job *work, int index)
{
    const struct sorting sort = *work->host->sorting;
    int64_t *counters = memset(counters_of(work, index), 0, (size_t)sort.digits * sizeof *counters);
    int64_t end = share_start(work, work->problem->entries, index + 1);
    for (int64_t first = share_start(work, work->problem->entries, index); first < end;
         first += CHUNK) {
        uint32_t room[CHUNK];
        int64_t count = least(CHUNK, end - first);
        const uint32_t *keys = keys_at(work, first, count, room);
        for (int64_t k = 0; k < count; k++) counters[keys[k] >> sort.shift & sort.mask]++;
    }
}

static void add_up_share(job *work, int index)
{
    const struct sorting *sort = work->host->sorting;
    int64_t total = 0, begin = share_start(work, sort->digits, index),
            end = share_start(work, sort->digits, index + 1);
    for (int p = 0; p < work->part_count; p++) {
        const int64_t *counters = counters_of(work, p);
        for (int64_t digit = begin; digit < end; digit++) total += counters[digit];
    }
    sort->share_totals[index] = total;
}

/* Turns each counter into the place of its first entry. */
static void place_share(job *work, int index)
{
    const struct sorting sort = *work->host->sorting;
    int64_t next = 0, end = share_start(work, sort.digits, index + 1), parts = work->part_count;
    ptrdiff_t row = counters_of(work, 1) - sort.counters;
    for (int p = 0; p < index; p++) next += sort.share_totals[p];
    for (int64_t digit = share_start(work, sort.digits, index); digit < end; digit++) {
        if (!sort.to.keys) sort.offsets[digit] = next;
        for (int64_t p = 0; p < parts; p++) {
            int64_t count = sort.counters[row * p + digit];
            sort.counters[row * p + digit] = next;
            next += count;
        }
    }
}

static inline __attribute__((always_inline)) void move_share(size_t bytes, bool with_keys,
                                                             job *work, int index)
{
    const struct sorting sort = *work->host->sorting;
    int64_t *places = counters_of(work, index),
            end = share_start(work, work->problem->entries, index + 1);
    for (int64_t first = share_start(work, work->problem->entries, index); first < end;
         first += CHUNK) {
        uint32_t key_room[CHUNK], owner_room[CHUNK + 8];
        int64_t count = least(CHUNK, end - first);
        const uint32_t *keys = keys_at(work, first, count, key_room),
                       *owners = owners_at(work, first, count, owner_room);
        const char *payload = sort.from.payload + (size_t)first * bytes;
        /* Stores wait for memory one by one, so their places are asked for some entries before. */
        int64_t to[CHUNK];
        for (int64_t k = 0; k < count + STORE_DELAY; k++) {
            if (k < count) {
                int64_t place = to[k] =
                    places[with_keys ? keys[k] >> sort.shift & sort.mask : keys[k]]++;
                __builtin_prefetch(sort.to.owners + place, 1);
                __builtin_prefetch(sort.to.payload + (size_t)place * bytes, 1);
            }
            if (k < STORE_DELAY) continue;
            int64_t due = k - STORE_DELAY, place = to[due];
            if (with_keys) sort.to.keys[place] = keys[due];
            sort.to.owners[place] = owners[due];
            memcpy(sort.to.payload + (size_t)place * bytes, payload + (size_t)due * bytes, bytes);
        }
    }
}

static void move_entries(job *work, int index)
{
    const struct sorting *sort = work->host->sorting;
    if (sort->payload_bytes == sizeof(double))
        sort->to.keys ? move_share(sizeof(double), true, work, index)
                      : move_share(sizeof(double), false, work, index);
    else
        sort->to.keys ? move_share(sizeof(uint16_t), true, work, index)
                      : move_share(sizeof(uint16_t), false, work, index);
}

/* A line starts where the sorted keys first reach it. */
static void find_offsets(job *work, int index)
{
    const struct sorting *sort = work->host->sorting;
    const uint32_t *keys = sort->to.keys;
    int64_t entries = work->problem->entries, k = share_start(work, entries + 1, index),
            end = share_start(work, entries + 1, index + 1);
    for (int64_t line = k > 0 && k < end ? (int64_t)keys[k - 1] + 1 : 0; k < end; k++)
        for (int64_t key = k < entries ? keys[k] : work->minor->count; line <= key;)
            sort->offsets[line++] = k;
}

static void sort_by_digit(job *work)
{
    static task *const phases[] = {count_digits, add_up_share, place_share, move_entries};
    for (size_t k = 0; k < sizeof phases / sizeof *phases; k++) lps_run_parts(work, phases[k]);
}

static bool reserve_counters(job *work, struct sorting *sort, int64_t at_least)
{
    int64_t count = most(at_least, (divide_up(sort->digits, 8) * 8 + 1) * work->part_count);
    sort->counters =
        lps_reserve_buffer(&work->host->transposed, COUNTERS, (size_t)count * sizeof(int64_t));
    if (sort->counters) sort->share_totals = counters_of(work, work->part_count);
    return sort->counters != NULL;
}

static bool sort_at_once(job *work, struct sorting *sort)
{
    sort->digits = work->minor->count;
    sort->mask = UINT32_MAX;
    if (!reserve_counters(work, sort, 0)) return false;
    sort_by_digit(work);
    sort->offsets[sort->digits] = work->problem->entries;
    return true;
}

static int bits_for(int64_t count)
{
    return count > 1 ? 64 - __builtin_clzll((uint64_t)count - 1) : 1;
}

/* The passes go back and forth between two sets of records, and end in the wanted one. */
static bool sort_in_passes(job *work, struct sorting *sort)
{
    size_t entries = (size_t)work->problem->entries;
    int64_t budget = most(FEWEST_COUNTERS, work->problem->entries / ENTRIES_PER_COUNTER);
    int64_t widest =
        most(NARROWEST_DIGIT, least(WIDEST_DIGIT, bits_for(budget / work->part_count + 1) - 1));
    int64_t passes = divide_up(bits_for(work->minor->count), widest),
            width = divide_up(bits_for(work->minor->count), passes);
    sort->digits = (int64_t)1 << width;
    sort->mask = (uint32_t)sort->digits - 1;
    uint32_t *room = lps_reserve_buffer(&work->host->transposed, SORTING,
                                        entries * (3 * sizeof *room + sort->payload_bytes));
    if (!room || !reserve_counters(work, sort, budget)) return false;
    records sets[] = {{room, sort->to.owners, sort->to.payload},
                      {room + entries, room + 2 * entries, (char *)(room + 3 * entries)}};
    for (; passes-- > 0; sort->shift += (int)width, sort->from = sort->to) {
        sort->to = sets[passes % 2];
        sort_by_digit(work);
    }
    lps_run_parts(work, find_offsets);
    return true;
}

/* Returns the payload in its new order, or NULL when memory is out. */
static void *transpose(processor *host, const void *payload, size_t payload_bytes, int which)
{
    job *given = &host->given, *copy = &host->transposed;
    size_t entries = (size_t)given->problem->entries;
    struct sorting sort = {
        .from.payload = (char *)payload,
        .to.owners = lps_reserve_buffer(copy, INDICES, entries * sizeof(uint32_t)),
        .to.payload = lps_reserve_buffer(copy, which, entries * payload_bytes),
        .payload_bytes = payload_bytes,
        .offsets =
            lps_reserve_buffer(copy, OFFSETS, ((size_t)given->minor->count + 1) * sizeof(int64_t))};
    if (!sort.to.owners || !sort.to.payload || !sort.offsets) return NULL;
    host->sorting = &sort;
    bool has_few_parts = (given->part_count - 1) * given->minor->count <= (int64_t)entries;
    bool is_sorted = has_few_parts ? sort_at_once(given, &sort) : sort_in_passes(given, &sort);
    host->sorting = NULL;
    if (!is_sorted) return NULL;
    if (copy->matrix.offsets) return sort.to.payload;
    copy->matrix = lpscale_sparse(given->matrix.layout == LPSCALE_CSC ? LPSCALE_CSR : LPSCALE_CSC,
                                  given->matrix.rows, given->matrix.columns, sort.offsets, 8,
                                  sort.to.owners, 4, NULL);
    if (!lps_choose_parts(copy, host->threads)) return NULL;
    lps_divide_entries(copy);
    lps_clear_findings(copy);
    return sort.to.payload;
}

lpscale_status lps_transpose_values(processor *host, lpscale_fault *fault)
{
    if (host->transposed.matrix.values) return LPSCALE_OK;
    if (!host->checked) TRY(lps_run_task(&host->given, host->kernels->check_entries, fault));
    host->checked = true;
    const double *values = transpose(host, host->given.matrix.values, sizeof(double), VALUES);
    host->transposed.matrix.values = values;
    return values ? LPSCALE_OK : FAULT_NO_MEMORY(fault);
}

lpscale_status lps_transpose_levels(processor *host, lpscale_fault *fault)
{
    if (!host->transposed.levels)
        host->transposed.levels =
            transpose(host, host->given.levels, sizeof(uint16_t), ENTRY_LEVELS);
    return host->transposed.levels ? LPSCALE_OK : FAULT_NO_MEMORY(fault);
}
