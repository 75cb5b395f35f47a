/* The range and the sums of a tile's magnitudes, or of their logarithms. */
#ifndef LPS_CPU_SUMMARY_H
#define LPS_CPU_SUMMARY_H

#include "tile.h"

typedef struct {
    real sum, squares;
} term_sums;

INLINE void add_term(term_sums *sums, real term)
{
    sums->sum += term;
    sums->squares += term * term;
}

INLINE void add_sums(lpscale_totals *totals, term_sums sums)
{
    totals->sum += fold_sum(sums.sum);
    totals->sum_of_squares += fold_sum(sums.squares);
}

/* Leaves log2 |x| in `logs`, or 0 for a zero, and returns the sums. The steps of a logarithm depend
 * on each other, and in two shorter loops the processor overlaps more of them. */
static term_sums take_tile_logs(tile *self, const double *x)
{
    _Alignas(64) double ratios[TILE_ENTRIES];
    term_sums sums = {ZERO, ZERO};
    int entries = self->entries;
    for (int k = 0; k < entries; k += LANES) {
        real size = magnitude(load_some(x + k, entries - k));
        log_parts parts = split_for_log(if_greater(size, ZERO, size, ONE));
        store(self->logs + k, parts.exponent);
        store(ratios + k, parts.ratio);
    }
    for (int k = 0; k < entries; k += LANES) {
        log_parts parts = {.exponent = load(self->logs + k), .ratio = load(ratios + k)};
        real log = log_of_parts(parts);
        store(self->logs + k, log);
        add_term(&sums, log);
    }
    return sums;
}

/* If each value was scaled by a power of two, which shows in an unchanged mantissa, then
 *
 *     log2 |scaled| = log2 |given| + the difference of their exponents.
 *
 * This adds those up from the `logs` of the given values, and returns whether they hold. No number
 * may be subnormal. */
static bool shift_tile_logs(const tile *self, term_sums *result)
{
    enum { MANTISSA_BITS = 52 };
    real_bits differing = {0};
    term_sums sums = {ZERO, ZERO};
    int entries = self->entries;
    for (int k = 0; k < entries; k += LANES) {
        real_bits given = to_bits(load_some(self->values + k, entries - k));
        real_bits scaled = to_bits(load(self->buffer + k));
        differing |= (given ^ scaled) << (64 - MANTISSA_BITS);
        integers shift = (integers)((scaled >> MANTISSA_BITS) - (given >> MANTISSA_BITS));
        add_term(&sums, load(self->logs + k) + from_small_integers(shift));
    }
    *result = sums;
    for (int lane = 0; lane < LANES; lane++)
        if (differing[lane]) return false;
    return true;
}

/* Adds the count and the range of the buffer's magnitudes to the totals, and returns their sums.
 * Entries that are stored as 0 are left out; one that scaling has turned into 0 is not. */
INLINE term_sums add_range(bool has_zeros, const tile *self, lpscale_totals *totals)
{
    real count = ZERO;
    real min = REAL_INFINITY;
    real max = ZERO;
    term_sums sums = {ZERO, ZERO};
    int entries = self->entries;
    for (int k = 0; k < entries; k += LANES) {
        real size = magnitude(load(self->buffer + k));
        real present = ONE;
        real size_for_min = size;
        if (has_zeros || k + LANES > entries) {
            real given = magnitude(load_some(self->values + k, entries - k));
            present = if_greater(given, ZERO, ONE, ZERO);
            size_for_min = if_greater(present, ZERO, size, REAL_INFINITY);
            size = if_greater(present, ZERO, size, ZERO);
        }
        count += present;
        min = smaller(size_for_min, min);
        max = larger(size, max);
        add_term(&sums, size);
    }
    lpscale_totals found = {.count = fold_sum(count), .min = fold_min(min), .max = fold_max(max)};
    add_totals(totals, &found);
    return sums;
}

/* The buffer holds the scaled values. Of the given ones, only the sums are found here. */
static void summarize_tile(const cpu_sweep *sweep, tile *self, kernel_result *result)
{
    store(self->buffer + self->entries, ZERO);
    term_sums sums = add_range(sweep->has_zeros || result->has_zeros, self, &result->totals);
    if (sweep->summarize_given) add_sums(&result->given_totals, take_tile_logs(self, self->values));
    if (sweep->logarithms) {
        bool are_shifted = false;
        if (sweep->summarize_given && sweep->in_safe_range)
            are_shifted = shift_tile_logs(self, &sums);
        if (!are_shifted) sums = take_tile_logs(self, self->buffer);
    }
    add_sums(&result->totals, sums);
}

#endif
