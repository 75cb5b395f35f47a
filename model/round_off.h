/* Which of a model's sides, bounds and costs are round-off: numbers that should have been 0. */
#ifndef LPS_ROUND_OFF_H
#define LPS_ROUND_OFF_H

#include "core/level.h"

/* It is tiny, and far below others of its kind. If all sides or all costs are tiny, they are meant.
 * The limits are those for entries. */
static inline bool lps_is_round_off(double value, double largest_of_its_kind)
{
    int level = lps_level_of(value);
    return level < LONE_CUTOFF && level < lps_level_of(largest_of_its_kind) - ROUND_OFF_DEPTH;
}

#endif
