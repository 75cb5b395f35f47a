/* The traits of each rule, in C, OpenCL C and CUDA at once. A rule tallies the entries of a line in
 * up to three numbers: `a`, `b` and a count. Whoever includes this defines INLINE and the
 * LPSCALE_RULE_ names. */
#ifndef LPS_MERGING_H
#define LPS_MERGING_H

/* Not a rule of the interface, but a line's cutoff for round-off is found like a factor. */
#define LPS_RULE_CUTOFF 100

/* LPSCALE_RULE_LOG_MEAN adds up logarithms as whole multiples of this, which is exact in any order.
 * It is far above the error of binary_log, so a factor leads back to the same multiple. */
#define LOG_UNIT 0x1p-38

#define BY_MAX 1        /* `a` and `b` merge by maximum, not by sum */
#define USES_B 2        /* a tally has a `b` */
#define USES_COUNT 4    /* and a count, which always merges by sum */
#define OF_MAGNITUDES 8 /* tally_of and factor_of define the rule */
#define OF_FINE_LOGS 16 /* it works on multiples of LOG_UNIT */
#define OF_LEVELS 32    /* it works on the levels of levels.h */
#define CENTRES 64      /* it moves the mean logarithm of a line to 0 */

/* clang-format off */
INLINE int traits_of(int rule)
{
    switch (rule) {
    case LPSCALE_RULE_MAX:         return OF_MAGNITUDES | BY_MAX;
    case LPSCALE_RULE_MIN_MAX:     return OF_MAGNITUDES | BY_MAX | USES_B;
    case LPSCALE_RULE_SUM:         return OF_MAGNITUDES;
    case LPSCALE_RULE_MEAN:        return OF_MAGNITUDES | USES_COUNT;
    case LPSCALE_RULE_NORM2:       return OF_MAGNITUDES;
    case LPSCALE_RULE_DEBUCHET1:
    case LPSCALE_RULE_DEBUCHET2:   return OF_MAGNITUDES | USES_B;
    case LPSCALE_RULE_MEDIAN:      return USES_COUNT; /* only the count can be merged */
    case LPSCALE_RULE_LOG_MEAN:    return OF_FINE_LOGS | CENTRES | USES_B | USES_COUNT;
    case LPSCALE_RULE_LEVEL_MEAN:  return OF_LEVELS | CENTRES | USES_COUNT;
    case LPSCALE_RULE_LIFT:        return OF_LEVELS | BY_MAX | USES_COUNT;
    case LPSCALE_RULE_PROTECT:     return OF_LEVELS | BY_MAX | USES_B;
    case LPS_RULE_CUTOFF:          return OF_LEVELS | BY_MAX | USES_COUNT;
    default:                       return 0;
    }
}
/* clang-format on */

/* Whether the rule has any of these traits. */
INLINE bool has_trait(int rule, int traits)
{
    return (traits_of(rule) & traits) != 0;
}

#endif
