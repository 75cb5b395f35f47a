/* Which entries are active in the centring of "auto": the nonzeros that are neither round-off nor
 * in a fixed column. */
#ifndef LPS_CPU_ACTIVE_H
#define LPS_CPU_ACTIVE_H

#include "kernels.h"

/* Round-off is at most this times its line's greatest magnitude, or times 1 in a lone or fixed
 * line. */
#define ROUND_OFF_RATIO (1 / (double)((int64_t)1 << ROUND_OFF_DEPTH / OCTAVE))

/* From a line's least magnitude `a`, its greatest `b` and its count. */
static inline bool may_have_round_off(piece_tally line)
{
    return line.a <= (line.n > 1 ? line.b : fmax(line.b, 1)) * ROUND_OFF_RATIO;
}

typedef struct {
    int64_t major, minor;
    int level;
} entry;

static inline int level_of(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return level_of_bits(bits);
}

static inline bool is_in_fixed_column(const cpu_sweep *sweep, entry at)
{
    return sweep->fixed_columns &&
           sweep->fixed_columns[sweep->plan->major_axis == LPSCALE_COLUMNS ? at.major : at.minor];
}

/* A line's top level is stored doubled, plus 1 if several of its entries could be active. */
static inline int cutoff_in(const axis_state *lines, int64_t line)
{
    if (lines->fixed && lines->fixed[line]) return FIXED_ROW_CUTOFF;
    return cutoff_of(lines->top_levels[line] % 2, lines->top_levels[line] / 2);
}

static inline bool could_be_active(const cpu_sweep *sweep, entry at)
{
    return at.level > 0 && !is_in_fixed_column(sweep, at);
}

static inline bool is_ignored(const cpu_sweep *sweep, entry at)
{
    if (!sweep->has_round_off) return false;
    int cutoff = cutoff_in(&sweep->major, at.major);
    return is_below_cutoff(at.level, cutoff) &&
           is_round_off(at.level, cutoff, cutoff_in(&sweep->minor, at.minor));
}

static inline bool is_active(const cpu_sweep *sweep, entry at)
{
    return could_be_active(sweep, at) && !is_ignored(sweep, at);
}

#endif
