/* What the threads of a group do together. Each function with a barrier must be called by all of
 * them, and leaves its scratch memory free for the next use. */

INLINE uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

/* How many shares of that size it takes to hold so many items. */
INLINE uint32_t shares_of(uint32_t count, uint32_t share)
{
    return (count + share - 1) / share;
}

/* ---- Loops ----------------------------------------------------------------------------------- */

/* Each group takes `share` of the items, and neighbouring threads take neighbouring ones. */
#define FOR_SHARE(k, share, count)                                     \
    for (uint32_t k = GROUP * (share) + THREAD,                        \
                  end_of_share = lesser((GROUP + 1) * (share), count); \
         (k) < end_of_share; (k) += GROUP_SIZE)
#define FOR_TILE(k, count) FOR_SHARE (k, TILE, count)
#define FOR_STRIP(k, count) FOR_SHARE (k, STRIP(GROUP_SIZE), count)

/* A load takes hundreds of cycles, so a thread asks for a whole batch of items before it uses the
 * first. The batches of 32 neighbouring threads fill one run of items. So a warp's loads lie side
 * by side, and a warp beyond the end has nothing to do. */
#define BATCH 4U
#define BATCH_STRIDE (GROUP_SIZE < 32U ? GROUP_SIZE : 32U)
#define ITEM_OF_BATCH(first, i) ((first) + (i)*BATCH_STRIDE)
#define UNROLLED _Pragma("unroll")
#define FOR_BATCH(i) \
    UNROLLED         \
    for (uint32_t i = 0; (i) < BATCH; (i)++)

/* `first` is the first item of each batch that this thread has among those from `begin` on. */
#define FOR_BATCHES(first, begin, end)                                                         \
    for (uint32_t first =                                                                      \
             (begin) + THREAD / BATCH_STRIDE * (BATCH * BATCH_STRIDE) + THREAD % BATCH_STRIDE; \
         (first) < (end); (first) += BATCH * GROUP_SIZE)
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

/* The last statement of a kernel that has both barriers and an early return. Without it, PoCL 3.1
 * merges the two exits, and after the last barrier every thread follows the first one's
 * branches. */
#define END_TOGETHER() BARRIER()

INLINE void count_in(LOCAL uint32_t *counter)
{
    if (GROUP_SIZE == 1)
        ++*counter;
    else
        ATOMIC_INCREMENT(counter);
}

/* The sum of `own` over the threads before this one. */
INLINE uint32_t scan_group(LOCAL uint32_t *scratch, uint32_t own, uint32_t *total)
{
    uint32_t sum = own;
    for (uint32_t step = 1; step < GROUP_SIZE; step *= 2) {
        scratch[THREAD] = sum;
        BARRIER();
        sum += THREAD >= step ? scratch[THREAD - step] : 0;
        BARRIER();
    }
    scratch[THREAD] = sum;
    BARRIER();
    *total = scratch[GROUP_SIZE - 1];
    BARRIER();
    return sum - own;
}

#define FOLD_SCRATCH (TALLY_SIZE * GROUP_SIZE)

/* Merges the tallies of each run of `lanes` threads into its first, always in the same order. */
INLINE tally fold_lanes(int rule, LOCAL double *scratch, tally t, uint32_t lanes)
{
    LOCAL double *a = scratch + THREAD, *b = a + GROUP_SIZE, *n = b + GROUP_SIZE;
    uint32_t lane = THREAD & (lanes - 1);
    for (uint32_t step = lanes / 2; step > 0; step /= 2) {
        /* A thread hands its tally over once, so no slot is written while it is read. */
        if (lane >= step && lane < 2 * step) {
            *a = t.a;
            *b = t.b;
            *n = t.n;
        }
        BARRIER();
        if (lane < step) t = merge_tallies(rule, t, make_tally(a[step], b[step], n[step]));
    }
    BARRIER();
    return t;
}

/* The last place in a rising array whose value is at most `key`; the first place must qualify. */
INLINE uint32_t last_at_most(GLOBAL const uint32_t *sorted, uint32_t low, uint32_t end,
                             uint32_t key)
{
    while (end - low > 1) {
        uint32_t middle = low + (end - low) / 2;
        if (sorted[middle] <= key)
            low = middle;
        else
            end = middle;
    }
    return low;
}
