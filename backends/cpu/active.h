/* Which entries are active in the centring of "auto": the nonzeros that are neither round-off nor
 * in a fixed column. backends/common/levels.h defines levels and round-off. */
#ifndef LPS_CPU_ACTIVE_H
#define LPS_CPU_ACTIVE_H

#include "kernels.h"

/* Round-off is at most this times its line's greatest magnitude, or times 1 in a fixed line or in
 * one that has a single entry. */
#define ROUND_OFF_RATIO (1 / (double)((int64_t)1 << (ROUND_OFF_DEPTH / OCTAVE)))

/* A quick test, from a line's least magnitude `a`, its greatest `b` and its count `n`, which is 0
 * for a fixed line. */
static inline bool may_have_round_off(piece_tally line)
{
    double reference = line.n > 1 ? line.b : fmax(line.b, 1);
    return line.a <= reference * ROUND_OFF_RATIO;
}

/* The two lines of an entry, and the level of its magnitude as given. */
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
    if (!sweep->fixed_columns) return false;
    int64_t column = sweep->plan->major_axis == LPSCALE_COLUMNS ? at.major : at.minor;
    return sweep->fixed_columns[column];
}

/* Among the entries of a line that could be active, `top_levels` holds twice the greatest level,
 * plus 1 if there are several. So one atomic maximum can update both facts. */
static inline int cutoff_in(const axis_state *lines, int64_t line)
{
    if (lines->fixed && lines->fixed[line]) return FIXED_ROW_CUTOFF;
    bool has_several = lines->top_levels[line] % 2 != 0;
    int greatest = lines->top_levels[line] / 2;
    return cutoff_of(has_several, greatest);
}

/* Active, unless it is round-off. */
static inline bool could_be_active(const cpu_sweep *sweep, entry at)
{
    return at.level > 0 && !is_in_fixed_column(sweep, at);
}

static inline bool is_ignored(const cpu_sweep *sweep, entry at)
{
    if (!sweep->has_round_off) return false;
    int cutoff = cutoff_in(&sweep->major, at.major);
    if (!is_below_cutoff(at.level, cutoff)) return false; /* spares looking up the minor line */
    return is_round_off(at.level, cutoff, cutoff_in(&sweep->minor, at.minor));
}

static inline bool is_active(const cpu_sweep *sweep, entry at)
{
    return could_be_active(sweep, at) && !is_ignored(sweep, at);
}

#endif
