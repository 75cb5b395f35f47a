/* Wide rows, whose entries span far more than those of most rows do. That shows the row's own
 * nature and not its columns' units, so only one end of it may have a say in those units. That end
 * is what the row "keeps" in the stand-in (stand_in.h).
 *
 * A towering row is wide even without its small entries, as is one that holds both ordinary costs
 * and penalties. It keeps its lower half. A fading row, such as a discounted sum, is wide because
 * of its small entries. It keeps its largest. */
#ifndef LPS_MODEL_AUTO_WIDE_ROWS_H
#define LPS_MODEL_AUTO_WIDE_ROWS_H

#include "lines.h"

/* A span is the difference between two binary exponents. A wide row's span exceeds that of the
 * median row by more than this. */
enum { LPS_WIDE_BEYOND = 20 };

/* The levels of the entries that a row keeps; from 0 to UINT16_MAX unless it is wide. */
typedef struct {
    uint16_t least, greatest;
} lps_kept_levels;

static inline bool lps_is_fading(lps_kept_levels kept)
{
    return kept.least != 0;
}

static inline bool lps_is_wide(lps_kept_levels kept)
{
    return lps_is_fading(kept) || kept.greatest != UINT16_MAX;
}

/* The span of the median row, for the two calls below; 0 if no row is wide even with 0 for it. */
int lps_usual_span(const lps_lines *lines);

bool lps_has_wide_row(const lps_lines *lines, int usual_span);

/* By row. The caller frees the result, which is NULL when memory is out. */
lps_kept_levels *lps_find_kept_levels(const lps_lines *lines, int usual_span);

#endif
