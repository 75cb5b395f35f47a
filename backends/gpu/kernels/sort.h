/* A stable radix sort, which transposes the matrix and bins its lines.
 *
 * A pass sorts by one digit of the keys, in three launches: each tile counts its digits, the counts
 * become places, and each tile moves its keys there. A pass writes *records*: one array with where
 * each of the `count` keys came from, and then the keys. The first pass, whose shift is 0, reads
 * bare keys. */

#define MOST_DIGITS (1U << MOST_DIGIT_BITS)

/* The digit has `bits` bits, above the lowest `shift`. */
#define SORT_PARAMETERS GLOBAL const uint32_t *from, uint32_t count, uint32_t shift, uint32_t bits

INLINE uint32_t digit_of(uint32_t key, uint32_t shift, uint32_t bits)
{
    return key >> shift & ((1U << bits) - 1);
}

INLINE GLOBAL const uint32_t *keys_in(GLOBAL const uint32_t *from, uint32_t count, uint32_t shift)
{
    return shift ? from + count : from;
}

/* `counts` has a row for each digit, with a number for each tile. */
KERNEL count_digits(SORT_PARAMETERS, GLOBAL uint32_t *counts)
{
    SHARED uint32_t counters[MOST_DIGITS];
    GLOBAL const uint32_t *keys = keys_in(from, count, shift);
    const uint32_t digits = 1U << bits, tiles = shares_of(count, TILE);
    for (uint32_t digit = THREAD; digit < digits; digit += GROUP_SIZE) counters[digit] = 0;
    BARRIER();
    FOR_BATCHES_OF_TILE (first, count) {
        uint32_t key[BATCH];
        FOR_BATCH (i) key[i] = keys[item_or_first(first, i, count)];
        FOR_BATCH (i)
            if (ITEM_OF_BATCH(first, i) < count) count_in(&counters[digit_of(key[i], shift, bits)]);
    }
    BARRIER();
    for (uint32_t digit = THREAD; digit < digits; digit += GROUP_SIZE)
        counts[digit * tiles + GROUP] = counters[digit];
}

/* One group for each digit. It replaces each tile's count by the sum of those before it. */
KERNEL scan_counts(GLOBAL uint32_t *counts, uint32_t tiles, GLOBAL uint32_t *totals)
{
    SHARED uint32_t scratch[GROUP_SIZE];
    GLOBAL uint32_t *row = counts + GROUP * tiles;
    const uint32_t share = shares_of(tiles, GROUP_SIZE);
    const uint32_t begin = lesser(THREAD * share, tiles), end = lesser(begin + share, tiles);
    uint32_t own = 0, total;
    for (uint32_t k = begin; k < end; k++) own += row[k];
    uint32_t before = scan_group(scratch, own, &total);
    for (uint32_t k = begin; k < end; k++) {
        uint32_t count = row[k];
        row[k] = before;
        before += count;
    }
    if (THREAD == 0) totals[GROUP] = total;
}

/* ---- Sorting a tile in local memory, so that its records leave in runs ----------------------- */

/* An item is a digit, above its key's place in the tile. */
#define PLACE_BITS 11
#define ITEMS_PER_THREAD (TILE / GROUP_SIZE)

/* A round needs a counter for each thread and value, so large groups take half a digit at a time.
 */
#define ROUND_BITS (GROUP_SIZE > 16 ? MOST_DIGIT_BITS / 2 : MOST_DIGIT_BITS)
#define ROUND_VALUES (1U << ROUND_BITS)

/* Each thread reads a run of items, and sums a run of counters. Gaps between the runs keep the
 * threads on different banks of local memory. */
#define ITEM_AT(k) ((k) + (k) / 32)
#define COUNTER_AT(k) ((k) + (k) / ROUND_VALUES * 2)

/* Replaces each counter by the sum of those before it. */
INLINE void scan_counters(LOCAL uint16_t *counters, LOCAL uint32_t *scratch)
{
    LOCAL uint16_t *run = counters + COUNTER_AT(THREAD * ROUND_VALUES);
    uint32_t own = 0, total;
    for (uint32_t k = 0; k < ROUND_VALUES; k++) own += run[k];
    uint32_t before = scan_group(scratch, own, &total);
    for (uint32_t k = 0; k < ROUND_VALUES; k++) {
        uint32_t count = run[k];
        run[k] = (uint16_t)before;
        before += count;
    }
    BARRIER();
}

/* A counting sort of `size` items, by their ROUND_BITS above the lowest `shift`. */
INLINE void sort_round(LOCAL const uint32_t *from, LOCAL uint32_t *to, uint32_t size,
                       uint32_t shift, LOCAL uint16_t *counters, LOCAL uint32_t *scratch)
{
#define OWN_COUNTER(value) counters[COUNTER_AT((value)*GROUP_SIZE + THREAD)]
    const uint32_t begin = THREAD * ITEMS_PER_THREAD, end = lesser(begin + ITEMS_PER_THREAD, size);
    for (uint32_t value = 0; value < ROUND_VALUES; value++) OWN_COUNTER(value) = 0;
    for (uint32_t k = begin; k < end; k++) {
        uint32_t value = digit_of(from[ITEM_AT(k)], shift, ROUND_BITS);
        OWN_COUNTER(value)++;
    }
    BARRIER();
    scan_counters(counters, scratch);
    for (uint32_t k = begin; k < end; k++) {
        uint32_t item = from[ITEM_AT(k)];
        uint32_t value = digit_of(item, shift, ROUND_BITS);
        uint32_t rank = OWN_COUNTER(value)++;
        to[ITEM_AT(rank)] = item;
    }
    BARRIER();
#undef OWN_COUNTER
}

/* How far each digit's records move from their ranks in the sorted tile: past all records of the
 * other tiles that have a smaller digit, and past those of earlier tiles that have the same. */
INLINE void find_moves(GLOBAL const uint32_t *places, GLOBAL const uint32_t *totals,
                       uint32_t digits, uint32_t tiles, LOCAL uint32_t *scratch,
                       LOCAL uint32_t *moves)
{
    const uint32_t share = MOST_DIGITS / GROUP_SIZE;
    const uint32_t begin = THREAD * share;
    uint32_t in_other_tiles = 0, total;
    for (uint32_t k = 0; k < share; k++) {
        uint32_t digit = begin + k;
        moves[digit] = 0;
        if (digit >= digits) continue;
        uint32_t start = places[digit * tiles + GROUP];
        uint32_t next = GROUP + 1 < tiles ? places[digit * tiles + GROUP + 1] : totals[digit];
        moves[digit] = in_other_tiles + start;
        in_other_tiles += totals[digit] - (next - start);
    }
    uint32_t before = scan_group(scratch, in_other_tiles, &total);
    for (uint32_t k = 0; k < share; k++) moves[begin + k] += before;
    BARRIER();
}

KERNEL sort_by_digit(SORT_PARAMETERS, GLOBAL const uint32_t *places, GLOBAL const uint32_t *totals,
                     GLOBAL uint32_t *to)
{
    SHARED uint32_t items[2 * ITEM_AT(TILE)], scratch[GROUP_SIZE], moves[MOST_DIGITS];
    SHARED uint16_t counters[COUNTER_AT(ROUND_VALUES * GROUP_SIZE)];
    GLOBAL const uint32_t *keys = keys_in(from, count, shift);
    const uint32_t start = GROUP * TILE, size = lesser(TILE, count - start);
    FOR_BATCHES (first, 0, size) {
        uint32_t k[BATCH], key[BATCH];
        FOR_BATCH (i) k[i] = item_or_first(first, i, size);
        FOR_BATCH (i) key[i] = keys[start + k[i]];
        FOR_BATCH (i) items[ITEM_AT(k[i])] = digit_of(key[i], shift, bits) << PLACE_BITS | k[i];
    }
    find_moves(places, totals, 1U << bits, shares_of(count, TILE), scratch, moves);

    /* The rounds go back and forth between the two halves of `items`. */
    uint32_t sorted = 0;
    for (uint32_t done = 0; done < bits; done += ROUND_BITS) {
        uint32_t other = ITEM_AT(TILE) - sorted;
        sort_round(items + sorted, items + other, size, PLACE_BITS + done, counters, scratch);
        sorted = other;
    }

    FOR_BATCHES (first, 0, size) {
        uint32_t place[BATCH], key[BATCH], origin[BATCH];
        FOR_BATCH (i) {
            uint32_t rank = item_or_first(first, i, size);
            uint32_t item = items[sorted + ITEM_AT(rank)];
            uint32_t k = start + item % TILE;
            place[i] = rank + moves[item >> PLACE_BITS];
            key[i] = keys[k];
            origin[i] = shift ? from[k] : k;
        }
        FOR_BATCH (i) {
            to[place[i]] = origin[i];
            to[(size_t)count + place[i]] = key[i];
        }
    }
}

/* For each key below `start_count`, how many of the sorted keys are smaller. */
KERNEL find_starts(GLOBAL const uint32_t *records, uint32_t count, GLOBAL uint32_t *starts,
                   uint32_t start_count)
{
    GLOBAL const uint32_t *sorted = records + count;
    FOR_STRIP (key, start_count)
        starts[key] = sorted[0] < key ? last_at_most(sorted, 0, count, key - 1) + 1 : 0;
}
