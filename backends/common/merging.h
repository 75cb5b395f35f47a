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

/* The traits, as bits. */
#define BY_MAX 1        /* `a` and `b` merge by maximum, not by sum */
#define USES_B 2        /* a tally has a `b` */
#define USES_COUNT 4    /* and a count, which always merges by sum */
#define OF_MAGNITUDES 8 /* tally_of and factor_of define it, with a `b` or a count, not both */
#define OF_FINE_LOGS 16 /* it works on multiples of LOG_UNIT */
#define OF_LEVELS 32    /* it works on the levels of levels.h */
#define CENTRES 64      /* it moves the mean logarithm of a line to 0 */

/* Expands to X(rule, its traits) for each rule of the interface. */
/* clang-format off */
#define EACH_RULE(X)                                                                  \
    X(LPSCALE_RULE_MAX,        OF_MAGNITUDES | BY_MAX)                                \
    X(LPSCALE_RULE_MIN_MAX,    OF_MAGNITUDES | BY_MAX | USES_B)                       \
    X(LPSCALE_RULE_SUM,        OF_MAGNITUDES)                                         \
    X(LPSCALE_RULE_MEAN,       OF_MAGNITUDES | USES_COUNT)                            \
    X(LPSCALE_RULE_NORM2,      OF_MAGNITUDES)                                         \
    X(LPSCALE_RULE_DEBUCHET1,  OF_MAGNITUDES | USES_B)                                \
    X(LPSCALE_RULE_DEBUCHET2,  OF_MAGNITUDES | USES_B)                                \
    X(LPSCALE_RULE_MEDIAN,     USES_COUNT) /* only the count can be merged */         \
    X(LPSCALE_RULE_LOG_MEAN,   OF_FINE_LOGS | CENTRES | USES_B | USES_COUNT)          \
    X(LPSCALE_RULE_LEVEL_MEAN, OF_LEVELS | CENTRES | USES_COUNT)                      \
    X(LPSCALE_RULE_LIFT,       OF_LEVELS | BY_MAX | USES_COUNT)                       \
    X(LPSCALE_RULE_PROTECT,    OF_LEVELS | BY_MAX | USES_B)
/* clang-format on */

/* 0 for a rule that is unknown. */
INLINE int traits_of(int rule)
{
#define TRAITS_IF(name, traits) \
    if (rule == (name)) return traits;
    EACH_RULE(TRAITS_IF)
    if (rule == LPS_RULE_CUTOFF) return OF_LEVELS | BY_MAX | USES_COUNT;
    return 0;
}

/* Whether a step may ask for it. A newer core may know rules that this backend does not. */
INLINE bool is_known_rule(int rule)
{
    return traits_of(rule) != 0 && rule != LPS_RULE_CUTOFF;
}

/* Whether the rule has any of these traits. */
INLINE bool has_trait(int rule, int traits)
{
    return (traits_of(rule) & traits) != 0;
}

#endif
