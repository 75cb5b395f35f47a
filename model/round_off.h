/* Which of a model's numbers are round-off: they should have been 0. For entries,
 * backends/common/levels.h has the same rule in the form that devices need. */
#ifndef LPS_ROUND_OFF_H
#define LPS_ROUND_OFF_H

#include "core/level.h"

/* A right-hand side, bound or cost is round-off if no solver would see it, and it lies far below
 * the largest of its kind. So if all of a kind are tiny, they are meant.
 *
 * A binding number, such as a right-hand side that keeps its row away from 0, is compared with the
 * largest binding one, since the largest of all may be a loose bound. The exception is a number
 * below about 1e-13, the level of a double's last digits. For a number that is not binding, pass
 * `largest` twice. */
static inline bool lps_is_round_off(double value, double largest, double largest_binding)
{
    int level = lps_level_of(value);
    int reference = lps_level_of(level < LONE_CUTOFF ? largest : largest_binding);
    return level <= HIGHS_DROP_LEVEL && level < reference - ROUND_OFF_DEPTH;
}

#endif
