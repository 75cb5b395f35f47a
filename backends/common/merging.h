/* How the tallies of each rule merge: `a` and `b` by maximum or by sum, and the count by sum.
 * Whoever includes this defines INLINE and the LPSCALE_RULE_ names. */
#ifndef LPS_MERGING_H
#define LPS_MERGING_H

/* Not a rule of the interface, but a line's cutoff for round-off is found like a factor. */
#define LPS_RULE_CUTOFF 100

/* LPSCALE_RULE_LOG_MEAN adds up logarithms as whole multiples of this, which is exact in any order.
 * It is far above the error of binary_log, so a factor leads back to the same multiple. */
#define LOG_UNIT 0x1p-38

INLINE bool merges_by_max(int rule)
{
    return rule == LPSCALE_RULE_MAX || rule == LPSCALE_RULE_MIN_MAX || rule >= LPSCALE_RULE_LIFT;
}

INLINE bool uses_b(int rule)
{
    return rule == LPSCALE_RULE_MIN_MAX || rule == LPSCALE_RULE_DEBUCHET1 ||
           rule == LPSCALE_RULE_DEBUCHET2 || rule == LPSCALE_RULE_LOG_MEAN ||
           rule == LPSCALE_RULE_PROTECT;
}

INLINE bool uses_count(int rule)
{
    return rule == LPSCALE_RULE_MEAN || rule >= LPSCALE_RULE_LOG_MEAN;
}

#endif
