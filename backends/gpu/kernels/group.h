/* What the threads of a group do together. Each function with a barrier must be called by all of
 * them, and leaves its scratch memory free for the next use. */

#define THREADS_PER_WARP 32U

INLINE uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

INLINE uint32_t ceil_div(uint32_t dividend, uint32_t divisor)
{
    return (dividend + divisor - 1) / divisor;
}

/* Two words as the halves of one of 64 bits. */
INLINE uint64_t join_halves(uint32_t upper, uint32_t lower)
{
    return ((uint64_t)upper << 32) | lower;
}

INLINE uint32_t upper_half(uint64_t word)
{
    return (uint32_t)(word >> 32);
}

INLINE uint32_t lower_half(uint64_t word)
{
    return (uint32_t)word;
}

/* ---- Loops ----------------------------------------------------------------------------------- */

/* Each group takes `share` consecutive ones of `count` items. This is where its own end. */
INLINE uint32_t end_of_share(uint32_t share, uint32_t count)
{
    return lesser((GROUP + 1) * share, count);
}

/* This thread's items in its group's share. Neighbouring threads take neighbouring items, so that
 * their loads coalesce. */
#define FOR_SHARE(k, share, count) \
    for (uint32_t k = GROUP * (share) + THREAD; (k) < end_of_share(share, count); (k) += GROUP_SIZE)
#define FOR_TILE(k, count) FOR_SHARE (k, TILE, count)
#define FOR_STRIP(k, count) FOR_SHARE (k, STRIP(GROUP_SIZE), count)

/* A load takes hundreds of cycles, so a thread asks for a whole *batch* of items before it uses the
 * first. That is why kernels have one short FOR_BATCH for the loads, and another for their use.
 *
 * The batches of a warp interleave, and fill one run of items:
 *
 *     thread 0:   0  32  64  96        thread 32:  128  160  192  224
 *     thread 1:   1  33  65  97        thread 33:  129  161  193  225
 *
 * So a warp's loads lie side by side, and a warp beyond the end has nothing to do. */
#define BATCH 4U
#define BATCH_STRIDE CONSTANT_MIN(GROUP_SIZE, THREADS_PER_WARP)
#define ITEM_OF_BATCH(first, i) ((first) + (i)*BATCH_STRIDE)
#define UNROLLED _Pragma("unroll")
#define FOR_BATCH(i) \
    UNROLLED         \
    for (uint32_t i = 0; (i) < BATCH; (i)++)

/* The first item of this thread's first batch, if the items start at `begin`. */
INLINE uint32_t start_of_batches(uint32_t begin)
{
    uint32_t warp = THREAD / BATCH_STRIDE;
    uint32_t place_in_warp = THREAD % BATCH_STRIDE;
    return begin + warp * (BATCH * BATCH_STRIDE) + place_in_warp;
}

/* `first` is the first item of each batch that this thread has from `begin` to before `end`. */
#define FOR_BATCHES(first, begin, end) \
    for (uint32_t first = start_of_batches(begin); (first) < (end); (first) += BATCH * GROUP_SIZE)
#define FOR_BATCHES_OF_TILE(first, count) \
    FOR_BATCHES (first, GROUP * TILE, lesser(GROUP * TILE + TILE, count))

/* Where item i of a batch is to be loaded from. One beyond the end repeats the batch's first, so
 * that the load needs no branch, and reads nothing that another thread may write. */
INLINE uint32_t item_or_first(uint32_t first, uint32_t i, uint32_t end)
{
    uint32_t k = ITEM_OF_BATCH(first, i);
    return k < end ? k : first;
}

/* ---- Sums and searches ----------------------------------------------------------------------- */

/* The last statement of a kernel that has both barriers and an early return. Without it, the OpenCL
 * driver PoCL 3.1 merges the two exits, and after the last barrier every thread follows the first
 * one's branches. */
#define END_TOGETHER() BARRIER()

/* A group of one thread, as on a CPU, needs no atomic. */
INLINE void increment_counter(LOCAL uint32_t *counter)
{
    if (GROUP_SIZE == 1)
        *counter += 1;
    else
        ATOMIC_INCREMENT(counter);
}

/* An exclusive prefix sum, after Hillis and Steele. Returns the sum of `value` over the threads
 * before this one, and sets `total` to that over all. `scratch` has a word for each thread. */
INLINE uint32_t scan_group(LOCAL uint32_t *scratch, uint32_t value, uint32_t *total)
{
    /* After a round, `sum` covers the 2 * distance threads that end with this one. */
    uint32_t sum = value;
    for (uint32_t distance = 1; distance < GROUP_SIZE; distance *= 2) {
        scratch[THREAD] = sum;
        BARRIER();
        sum += THREAD >= distance ? scratch[THREAD - distance] : 0;
        BARRIER();
    }

    /* The last thread's sum covers all. */
    scratch[THREAD] = sum;
    BARRIER();
    *total = scratch[GROUP_SIZE - 1];
    BARRIER();
    return sum - value;
}

/* The doubles of scratch that fold_lanes needs: a tally for each thread. */
#define DOUBLES_PER_TALLY 3
#define FOLD_SCRATCH (DOUBLES_PER_TALLY * GROUP_SIZE)

/* A tree reduction within each run of `lanes` threads, which is a power of two. The first thread of
 * a run gets the merge of their tallies. The order is fixed, so sums keep their bits. */
INLINE tally fold_lanes(int rule, LOCAL double *scratch, tally t, uint32_t lanes)
{
    /* This thread's slots in three arrays, one for each number of a tally. */
    LOCAL double *a = scratch + THREAD;
    LOCAL double *b = a + GROUP_SIZE;
    LOCAL double *n = b + GROUP_SIZE;
    uint32_t lane = THREAD & (lanes - 1);

    /* In each round, the upper half of the remaining lanes hands its tallies to the lower half. A
     * thread does so only once, so no slot is written while it is read. */
    for (uint32_t distance = lanes / 2; distance > 0; distance /= 2) {
        if (lane >= distance && lane < 2 * distance) {
            *a = t.a;
            *b = t.b;
            *n = t.n;
        }
        BARRIER();
        if (lane < distance)
            t = merge_tallies(rule, t, make_tally(a[distance], b[distance], n[distance]));
    }
    BARRIER();
    return t;
}

/* The maximum of x over the group, for its first thread. */
INLINE double fold_maximum(LOCAL double *scratch, double x)
{
    return fold_lanes(LPSCALE_RULE_MAX, scratch, make_tally(x, 0, 0), GROUP_SIZE).a;
}

/* A binary search for the last k from `begin` to before `end` with sorted[k] <= key. The first must
 * qualify. */
INLINE uint32_t last_at_most(GLOBAL const uint32_t *sorted, uint32_t begin, uint32_t end,
                             uint32_t key)
{
    while (end - begin > 1) {
        uint32_t middle = begin + (end - begin) / 2;
        if (sorted[middle] <= key)
            begin = middle;
        else
            end = middle;
    }
    return begin;
}
