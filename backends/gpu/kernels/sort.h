/* A stable radix sort, least significant digit first, which transposes the matrix and bins its
 * lines. Sorting by one digit of the keys takes three launches:
 *
 *     count_digits    each tile counts its keys with each digit
 *     scan_counts     prefix sums over the tiles turn the counts into places
 *     sort_by_digit   each tile moves its keys to their places
 *
 * The result is an array of *records*, with 2 * count words: first where each key was before the
 * whole sort, and then the keys. The first digit, whose shift is 0, is taken from bare keys, and
 * each later one from the records of the digit before. */

#define MOST_DIGITS (1U << MOST_DIGIT_BITS)

/* `from` holds the `count` keys or records. The digit has `bits` bits, above the lowest `shift`. */
#define SORT_PARAMETERS GLOBAL const uint32_t *from, uint32_t count, uint32_t shift, uint32_t bits

INLINE uint32_t digit_of(uint32_t key, uint32_t shift, uint32_t bits)
{
    return (key >> shift) & ((1U << bits) - 1);
}

INLINE GLOBAL const uint32_t *keys_in(GLOBAL const uint32_t *from, uint32_t count, uint32_t shift)
{
    bool has_records = shift > 0;
    return has_records ? from + count : from;
}

/* One group for each tile, which counts its keys into counts[digit * tiles + tile]. */
KERNEL count_digits(SORT_PARAMETERS, GLOBAL uint32_t *counts)
{
    SHARED uint32_t histogram[MOST_DIGITS];
    GLOBAL const uint32_t *keys = keys_in(from, count, shift);
    const uint32_t digits = 1U << bits;
    const uint32_t tiles = ceil_div(count, TILE);
    for (uint32_t digit = THREAD; digit < digits; digit += GROUP_SIZE) histogram[digit] = 0;
    BARRIER();

    FOR_BATCHES_OF_TILE (first, count) {
        uint32_t key[BATCH];
        FOR_BATCH (i) key[i] = keys[item_or_first(first, i, count)];
        FOR_BATCH (i)
            if (ITEM_OF_BATCH(first, i) < count)
                increment_counter(&histogram[digit_of(key[i], shift, bits)]);
    }
    BARRIER();

    for (uint32_t digit = THREAD; digit < digits; digit += GROUP_SIZE)
        counts[digit * tiles + GROUP] = histogram[digit];
}

/* One group for each digit. It replaces each tile's count by the sum of those before it, and leaves
 * the sum of all in totals[digit]. */
KERNEL scan_counts(GLOBAL uint32_t *counts, uint32_t tiles, GLOBAL uint32_t *totals)
{
    SHARED uint32_t scratch[GROUP_SIZE];
    GLOBAL uint32_t *counts_of_digit = counts + GROUP * tiles;

    /* Each thread sums a run of tiles, and the group scans those sums. */
    const uint32_t tiles_per_thread = ceil_div(tiles, GROUP_SIZE);
    const uint32_t begin = lesser(THREAD * tiles_per_thread, tiles);
    const uint32_t end = lesser(begin + tiles_per_thread, tiles);
    uint32_t sum_of_run = 0;
    for (uint32_t tile = begin; tile < end; tile++) sum_of_run += counts_of_digit[tile];
    uint32_t total;
    uint32_t before = scan_group(scratch, sum_of_run, &total);

    for (uint32_t tile = begin; tile < end; tile++) {
        uint32_t count = counts_of_digit[tile];
        counts_of_digit[tile] = before;
        before += count;
    }
    if (THREAD == 0) totals[GROUP] = total;
}

/* ---- Sorting a tile in local memory, so that its records leave in runs ----------------------- */

/* What is sorted there are *items*: words with a key's digit above the key's place in the tile. */
#define PLACE_BITS 11 /* TILE is 2^11 */
#define ITEMS_PER_THREAD (TILE / GROUP_SIZE)

/* The items are sorted in rounds, by ROUND_BITS at a time. A round needs a counter for each thread
 * and each value of those bits, so a large group has room for only half a digit. */
#define ROUND_BITS (GROUP_SIZE > 16 ? MOST_DIGIT_BITS / 2 : MOST_DIGIT_BITS)
#define ROUND_VALUES (1U << ROUND_BITS)

/* Where item k and counter k lie. Each thread reads a run of items, and sums a run of counters.
 * Gaps of one word between the runs keep the threads on different banks of local memory. */
#define LOCAL_BANKS 32
#define COUNTERS_PER_WORD 2
#define ITEM_AT(k) ((k) + (k) / LOCAL_BANKS)
#define COUNTER_AT(k) ((k) + (k) / ROUND_VALUES * COUNTERS_PER_WORD)

/* The counters are ordered by value, and then by thread. So their prefix sums are the ranks of a
 * stable sort. */
INLINE LOCAL uint16_t *counter_of_thread(LOCAL uint16_t *counters, uint32_t value)
{
    return &counters[COUNTER_AT(value * GROUP_SIZE + THREAD)];
}

/* Replaces each counter by the sum of those before it, as scan_counts does. */
INLINE void scan_counters(LOCAL uint16_t *counters, LOCAL uint32_t *scratch)
{
    LOCAL uint16_t *run = counters + COUNTER_AT(THREAD * ROUND_VALUES);
    uint32_t sum_of_run = 0;
    for (uint32_t k = 0; k < ROUND_VALUES; k++) sum_of_run += run[k];
    uint32_t total;
    uint32_t before = scan_group(scratch, sum_of_run, &total);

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
    /* Each thread counts the values in its run of items. */
    const uint32_t begin = THREAD * ITEMS_PER_THREAD;
    const uint32_t end = lesser(begin + ITEMS_PER_THREAD, size);
    for (uint32_t value = 0; value < ROUND_VALUES; value++) *counter_of_thread(counters, value) = 0;
    for (uint32_t k = begin; k < end; k++) {
        uint32_t value = digit_of(from[ITEM_AT(k)], shift, ROUND_BITS);
        *counter_of_thread(counters, value) += 1;
    }
    BARRIER();

    /* After the scan, a counter holds the rank of its thread's next item with that value. */
    scan_counters(counters, scratch);
    for (uint32_t k = begin; k < end; k++) {
        uint32_t item = from[ITEM_AT(k)];
        LOCAL uint16_t *next_rank = counter_of_thread(counters, digit_of(item, shift, ROUND_BITS));
        uint32_t rank = *next_rank;
        *next_rank += 1;
        to[ITEM_AT(rank)] = item;
    }
    BARRIER();
}

/* A record's place in the result is its rank in the sorted tile plus moves[digit], where
 *
 *     moves[d] = (keys of other tiles with a digit below d) + (keys of earlier tiles with d).
 *
 * `scanned` and `totals` come from scan_counts. */
INLINE void find_moves(GLOBAL const uint32_t *scanned, GLOBAL const uint32_t *totals,
                       uint32_t digits, uint32_t tiles, LOCAL uint32_t *scratch,
                       LOCAL uint32_t *moves)
{
    /* Each thread takes a run of digits, and at first counts only the smaller digits within it. */
    const uint32_t digits_per_thread = MOST_DIGITS / GROUP_SIZE;
    const uint32_t begin = THREAD * digits_per_thread;
    uint32_t in_other_tiles = 0;
    for (uint32_t k = 0; k < digits_per_thread; k++) {
        uint32_t digit = begin + k;
        moves[digit] = 0;
        if (digit >= digits) continue;

        uint32_t in_earlier_tiles = scanned[digit * tiles + GROUP];
        uint32_t through_this_tile;
        if (GROUP + 1 < tiles)
            through_this_tile = scanned[digit * tiles + GROUP + 1];
        else
            through_this_tile = totals[digit];
        uint32_t in_this_tile = through_this_tile - in_earlier_tiles;
        moves[digit] = in_other_tiles + in_earlier_tiles;
        in_other_tiles += totals[digit] - in_this_tile;
    }

    /* A scan adds the digits of the threads before. */
    uint32_t total;
    uint32_t before = scan_group(scratch, in_other_tiles, &total);
    for (uint32_t k = 0; k < digits_per_thread; k++) moves[begin + k] += before;
    BARRIER();
}

/* One group for each tile, which writes its records into `to`. */
KERNEL sort_by_digit(SORT_PARAMETERS, GLOBAL const uint32_t *scanned, GLOBAL const uint32_t *totals,
                     GLOBAL uint32_t *to)
{
    SHARED uint32_t items[2 * ITEM_AT(TILE)], scratch[GROUP_SIZE], moves[MOST_DIGITS];
    SHARED uint16_t counters[COUNTER_AT(ROUND_VALUES * GROUP_SIZE)];
    GLOBAL const uint32_t *keys = keys_in(from, count, shift);
    const uint32_t start_of_tile = GROUP * TILE;
    const uint32_t size = lesser(TILE, count - start_of_tile);

    /* Make an item of each key. The barriers of find_moves then show them to all threads. */
    FOR_BATCHES (first, 0, size) {
        uint32_t k[BATCH], key[BATCH];
        FOR_BATCH (i) k[i] = item_or_first(first, i, size);
        FOR_BATCH (i) key[i] = keys[start_of_tile + k[i]];
        FOR_BATCH (i) items[ITEM_AT(k[i])] = (digit_of(key[i], shift, bits) << PLACE_BITS) | k[i];
    }
    find_moves(scanned, totals, 1U << bits, ceil_div(count, TILE), scratch, moves);

    /* The rounds go back and forth between the two halves of `items`. */
    uint32_t sorted_half = 0;
    for (uint32_t bits_done = 0; bits_done < bits; bits_done += ROUND_BITS) {
        uint32_t other_half = ITEM_AT(TILE) - sorted_half;
        sort_round(items + sorted_half, items + other_half, size, PLACE_BITS + bits_done, counters,
                   scratch);
        sorted_half = other_half;
    }

    /* Write the records in the order of the items, so that those of one digit coalesce. */
    FOR_BATCHES (first, 0, size) {
        uint32_t new_place[BATCH], key[BATCH], origin[BATCH];
        FOR_BATCH (i) {
            uint32_t rank = item_or_first(first, i, size);
            uint32_t item = items[sorted_half + ITEM_AT(rank)];
            uint32_t old_place = start_of_tile + item % TILE;
            new_place[i] = rank + moves[item >> PLACE_BITS];
            key[i] = keys[old_place];
            origin[i] = shift > 0 ? from[old_place] : old_place;
        }
        FOR_BATCH (i) {
            to[new_place[i]] = origin[i];
            to[(size_t)count + new_place[i]] = key[i];
        }
    }
}

/* For each key below `start_count`, how many of the sorted keys are smaller. If the keys are the
 * indices of a matrix, these are the offsets of its transpose. */
KERNEL find_starts(GLOBAL const uint32_t *records, uint32_t count, GLOBAL uint32_t *starts,
                   uint32_t start_count)
{
    GLOBAL const uint32_t *sorted = records + count;
    FOR_STRIP (key, start_count) {
        uint32_t smaller_keys = 0;
        if (sorted[0] < key) smaller_keys = last_at_most(sorted, 0, count, key - 1) + 1;
        starts[key] = smaller_keys;
    }
}
