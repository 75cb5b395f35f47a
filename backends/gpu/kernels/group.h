/* What the threads of a group do together. Each function with a barrier must be called by all of
 * them, and leaves its scratch memory free for the next use. */

INLINE uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

/* Neighbouring threads take neighbouring items of the group's tile. */
#define FOR_TILE(k, count)                                                                  \
    for (uint32_t k = GROUP * TILE + THREAD, tile_end = lesser(GROUP * TILE + TILE, count); \
         (k) < tile_end; (k) += GROUP_SIZE)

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
        if (lane >= step && lane < 2 * step) *a = t.a, *b = t.b, *n = t.n;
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
