/* Prefix sums and a stable radix sort, which transpose the matrix and bin its lines.
 *
 * A pass of the sort writes *records*: one array with where each of the `count` keys came from,
 * and then the keys. The first pass, whose shift is 0, reads bare keys. */

#define DIGITS (1U << DIGIT_BITS(GROUP_SIZE))
#define ITEMS_PER_THREAD (TILE / GROUP_SIZE)
/* Threads read runs of keys; a gap after every 32 keeps them on different banks. */
#define SKEWED(k) ((k) + (k) / 32)

/* Each group takes `share` numbers. */
KERNEL sum_shares(GLOBAL const uint32_t *numbers, uint32_t count, uint32_t share,
                  GLOBAL uint32_t *sums)
{
    SHARED uint32_t scratch[GROUP_SIZE];
    uint32_t own = 0, total, end = lesser(GROUP * share + share, count);
    for (uint32_t k = GROUP * share + THREAD; k < end; k += GROUP_SIZE) own += numbers[k];
    scan_group(scratch, own, &total);
    if (THREAD == 0) sums[GROUP] = total;
}

/* Replaces each number by the sum of those before it. The first group does not read its base. */
KERNEL scan_shares(GLOBAL uint32_t *numbers, uint32_t count, uint32_t share,
                   GLOBAL const uint32_t *bases)
{
    SHARED uint32_t scratch[GROUP_SIZE];
    uint32_t base = GROUP ? bases[GROUP] : 0, end = lesser(GROUP * share + share, count);
    for (uint32_t first = GROUP * share; first < end; first += GROUP_SIZE) {
        uint32_t k = first + THREAD, total;
        uint32_t before = scan_group(scratch, k < end ? numbers[k] : 0, &total);
        if (k < end) numbers[k] = base + before;
        base += total;
    }
}

INLINE uint32_t digit_of(uint32_t key, uint32_t shift)
{
    return key >> shift & (DIGITS - 1);
}

INLINE GLOBAL const uint32_t *keys_in(GLOBAL const uint32_t *from, uint32_t count, uint32_t shift)
{
    return shift ? from + count : from;
}

/* Counts are stored digit by digit, so that their prefix sums are the places in sorted order. */
KERNEL count_digits(GLOBAL const uint32_t *from, uint32_t count, uint32_t shift,
                    GLOBAL uint32_t *counts)
{
    SHARED uint32_t counters[DIGITS];
    GLOBAL const uint32_t *keys = keys_in(from, count, shift);
    uint32_t tiles = (count + TILE - 1) / TILE;
    for (uint32_t digit = THREAD; digit < DIGITS; digit += GROUP_SIZE) counters[digit] = 0;
    BARRIER();
    FOR_TILE (k, count) count_in(&counters[digit_of(keys[k], shift)]);
    BARRIER();
    for (uint32_t digit = THREAD; digit < DIGITS; digit += GROUP_SIZE)
        counts[digit * tiles + GROUP] = counters[digit];
}

INLINE void scan_counters(LOCAL uint16_t *counters, LOCAL uint32_t *scratch)
{
    LOCAL uint16_t *own = counters + THREAD * DIGITS;
    uint32_t sum = 0, total;
    for (uint32_t k = 0; k < DIGITS; k++) sum += own[k];
    sum = scan_group(scratch, sum, &total);
    for (uint32_t k = 0; k < DIGITS; k++) {
        uint32_t count = own[k];
        own[k] = (uint16_t)sum;
        sum += count;
    }
    BARRIER();
}

/* Sorts a tile in local memory, so that its records leave in runs. */
KERNEL sort_by_digit(GLOBAL const uint32_t *from, uint32_t count, uint32_t shift,
                     GLOBAL const uint32_t *places, GLOBAL uint32_t *to)
{
    SHARED uint32_t tile[SKEWED(TILE)], scratch[GROUP_SIZE];
    SHARED uint16_t counters[DIGITS * GROUP_SIZE], order[TILE];
    GLOBAL const uint32_t *keys = keys_in(from, count, shift);
    uint32_t first = GROUP * TILE, size = lesser(TILE, count - first),
             tiles = (count + TILE - 1) / TILE;
    uint32_t begin = THREAD * ITEMS_PER_THREAD, end = lesser(begin + ITEMS_PER_THREAD, size);
    for (uint32_t k = THREAD; k < size; k += GROUP_SIZE) tile[SKEWED(k)] = keys[first + k];
    for (uint32_t digit = 0; digit < DIGITS; digit++) counters[digit * GROUP_SIZE + THREAD] = 0;
    BARRIER();
    for (uint32_t k = begin; k < end; k++)
        counters[digit_of(tile[SKEWED(k)], shift) * GROUP_SIZE + THREAD]++;
    BARRIER();
    scan_counters(counters, scratch);
    for (uint32_t k = begin; k < end; k++)
        order[counters[digit_of(tile[SKEWED(k)], shift) * GROUP_SIZE + THREAD]++] = (uint16_t)k;
    BARRIER();
    for (uint32_t rank = THREAD; rank < size; rank += GROUP_SIZE) {
        uint32_t k = order[rank], key = tile[SKEWED(k)], digit = digit_of(key, shift);
        uint32_t place =
            places[digit * tiles + GROUP] + rank - (digit ? counters[digit * GROUP_SIZE - 1] : 0);
        to[place] = shift ? from[first + k] : first + k;
        to[(size_t)count + place] = key;
    }
}

/* For each key below `start_count`, how many of the sorted keys are smaller. */
KERNEL find_starts(GLOBAL const uint32_t *records, uint32_t count, GLOBAL uint32_t *starts,
                   uint32_t start_count)
{
    GLOBAL const uint32_t *sorted = records + count;
    FOR_TILE (key, start_count)
        starts[key] = sorted[0] < key ? last_at_most(sorted, 0, count, key - 1) + 1 : 0;
}
