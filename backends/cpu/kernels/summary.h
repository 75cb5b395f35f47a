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
    totals->sum += fold(false, sums.sum);
    totals->sum_of_squares += fold(false, sums.squares);
}

/* Of each magnitude in `x`, where a 0 has the logarithm 0. The steps of a logarithm depend on each
 * other, and in two shorter loops the processor overlaps more of them. */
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
        real log = log_of_parts((log_parts){load(self->logs + k), load(ratios + k)});
        store(self->logs + k, log);
        add_term(&sums, log);
    }
    return sums;
}

/* The logarithms of the buffer follow from those of the values, if each value was scaled by a power
 * of two. Returns whether that was so. No number may be subnormal. */
static bool shift_tile_logs(const tile *self, term_sums *result)
{
    real_bits differing = {0};
    term_sums sums = {ZERO, ZERO};
    for (int k = 0, entries = self->entries; k < entries; k += LANES) {
        real_bits given = to_bits(load_some(self->values + k, entries - k)),
                  scaled = to_bits(load(self->buffer + k));
        differing |= (given ^ scaled) << 12;
        add_term(&sums, load(self->logs + k) +
                            from_small_whole((integers)((scaled >> 52) - (given >> 52))));
    }
    *result = sums;
    for (int lane = 0; lane < LANES; lane++)
        if (differing[lane]) return false;
    return true;
}

/* Over the buffer, but for the entries that are stored as 0. Returns the sums of the magnitudes. */
INLINE term_sums add_range(bool has_zeros, const tile *self, lpscale_totals *totals)
{
    real count = ZERO, min = REAL_INFINITY, max = ZERO;
    term_sums sums = {ZERO, ZERO};
    for (int k = 0, entries = self->entries; k < entries; k += LANES) {
        real size = magnitude(load(self->buffer + k)), present = ONE, low = size;
        if (has_zeros || k + LANES > entries) {
            present =
                if_greater(magnitude(load_some(self->values + k, entries - k)), ZERO, ONE, ZERO);
            low = if_greater(present, ZERO, size, REAL_INFINITY);
            size = if_greater(present, ZERO, size, ZERO);
        }
        count += present;
        min = smaller(low, min), max = larger(size, max);
        add_term(&sums, size);
    }
    add_totals(totals, &(lpscale_totals){fold(false, count), fold_min(min), fold(true, max)});
    return sums;
}

/* The buffer holds the scaled values. Of the given ones, only the sums are found here. */
static void summarize_tile(const cpu_sweep *sweep, tile *self, kernel_result *result)
{
    store(self->buffer + self->entries, ZERO);
    term_sums sums = add_range(sweep->has_zeros || result->has_zeros, self, &result->totals);
    if (sweep->summarize_given) add_sums(&result->given_totals, take_tile_logs(self, self->values));
    if (sweep->logarithms &&
        !(sweep->summarize_given && sweep->is_safe && shift_tile_logs(self, &sums)))
        sums = take_tile_logs(self, self->buffer);
    add_sums(&result->totals, sums);
}

#endif
