/* The line rules, written once for every backend as: the tally of one magnitude, the merge of two
 * tallies, and the factor that a tally gives. Threads, chunks and devices differ only in the order
 * of their merges.
 *
 * This is C, OpenCL C and CUDA at once. Whoever includes it first defines what merging.h needs,
 * INLINE, the types `real` (a double or a vector of them) and `real_bits`, and these functions:
 * splat, larger, smaller, if_greater, root, to_bits and from_bits. Only operations that round
 * correctly are used, and no library logarithm, so that all devices compute the same bits. */
#ifndef LPS_RULES_H
#define LPS_RULES_H

#define ZERO splat(0.0)
#define ONE splat(1.0)
#define REAL_INFINITY splat((double)INFINITY)

/* Two statistics of a line, and its count of nonzeros. A median cannot be merged: each backend
 * selects it in its own way, and then treats it as the `a` of LPSCALE_RULE_MAX. */
typedef struct {
    real a, b, n;
} tally;

/* Rounds to a multiple of `unit`, a power of two, by adding a number whose last bit is
 * worth that. */
INLINE real round_to(real x, double unit)
{
    return (x + 0x1.8p52 * unit) - 0x1.8p52 * unit;
}

/* x is 2^exponent * (1 + ratio) / (1 - ratio), with a ratio as near to 0 as can be. */
typedef struct {
    real exponent, ratio;
} log_parts;

INLINE log_parts split_for_log(real x)
{
    const uint64_t root_half = 0x3fe6a09e667f3bcdUL, one = 0x3ff0000000000000UL;
    real smallest_normal = splat(0x1p-1022);
    real bias = if_greater(smallest_normal, x, splat(1023.0 + 54), splat(1023.0));
    real_bits bits = to_bits(if_greater(smallest_normal, x, x * 0x1p54, x)) + (one - root_half);
    real exponent = (from_bits((bits >> 52) | 0x4330000000000000UL) - 0x1p52) - bias;
    real mantissa = from_bits((bits & 0x000fffffffffffffUL) + root_half);
    log_parts parts = {exponent, (mantissa - 1.0) / (mantissa + 1.0)};
    return parts;
}

INLINE real log_of_parts(log_parts parts)
{
    real z = parts.ratio, z2 = z * z, z4 = z2 * z2;
    real even = 1.0 + z4 * (1.0 / 5 + z4 * (1.0 / 9 + z4 * (1.0 / 13)));
    real odd = 1.0 / 3 + z4 * (1.0 / 7 + z4 * (1.0 / 11 + z4 * (1.0 / 15)));
    return parts.exponent + (z * 2.8853900817779268) * (even + z2 * odd); /* 2 atanh(z) / ln 2 */
}

/* Within 1e-13 for any positive x, and exact at powers of two. */
INLINE real binary_log(real x)
{
    return log_of_parts(split_for_log(x));
}

INLINE real two_to_whole(real n)
{
    return from_bits(to_bits(n + (0x1p52 + 1023)) << 52);
}

INLINE real binary_exp(real y)
{
    real bounded = smaller(larger(y, splat(-1100.0)), splat(1100.0));
    real whole = round_to(bounded, 1.0), first_half = round_to(whole * 0.5, 1.0);
    real t = (bounded - whole) * 0.6931471805599453, t2 = t * t;
    real even =
        1.0 + t2 * (1.0 / 2 +
                    t2 * (1.0 / 24 + t2 * (1.0 / 720 + t2 * (1.0 / 40320 + t2 * (1.0 / 3628800)))));
    real odd =
        1.0 +
        t2 * (1.0 / 6 +
              t2 * (1.0 / 120 + t2 * (1.0 / 5040 + t2 * (1.0 / 362880 + t2 * (1.0 / 39916800)))));
    return (even + t * odd) * two_to_whole(first_half) * two_to_whole(whole - first_half);
}

/* x to the power p, where 0 stays 0. */
INLINE real power_of(real x, double p)
{
    return if_greater(x, ZERO, binary_exp(binary_log(x) * p), ZERO);
}

INLINE real clamped(real x, real lowest, real highest)
{
    return smaller(larger(x, lowest), highest);
}

INLINE real fine_log(real x)
{
    return round_to(binary_log(x) * (1 / LOG_UNIT), 1.0);
}

/* A line's new logarithm, from the sum over its entries of their own and the crossing lines'. */
INLINE real centred_log(real sum, real count, real old, bool both, real lowest, real highest)
{
    real wanted = both ? (old - sum / count) * 0.5 : -(sum / count);
    return clamped(round_to(wanted, 1.0), lowest, highest);
}

/* A logarithm at one of its limits stands for exactly that limit. */
INLINE real fine_power(real log, real lowest_log, real highest_log, real lowest, real highest)
{
    return if_greater(log, lowest_log,
                      if_greater(highest_log, log, binary_exp(log * LOG_UNIT), highest), lowest);
}

INLINE tally empty_tally(int rule)
{
    tally t = {ZERO, rule == LPSCALE_RULE_MIN_MAX ? -REAL_INFINITY : ZERO, ZERO};
    return t;
}

INLINE tally tally_of_nonzero(int rule, real x)
{
    tally t = {x, ZERO, has_trait(rule, USES_COUNT) ? ONE : ZERO};
    if (rule == LPSCALE_RULE_NORM2 || rule == LPSCALE_RULE_DEBUCHET2) t.a = x * x;
    /* The minimum is kept negated, so that one vector maximum merges both statistics. */
    if (rule == LPSCALE_RULE_MIN_MAX) t.b = -x;
    if (rule == LPSCALE_RULE_DEBUCHET1 || rule == LPSCALE_RULE_DEBUCHET2) t.b = 1.0 / t.a;
    return t;
}

/* A magnitude of zero gives the empty tally, so stored zeros and padding need no branch. */
INLINE tally tally_of(int rule, real x)
{
    tally t = tally_of_nonzero(rule, x);
    if (has_trait(rule, USES_B)) t.b = if_greater(x, ZERO, t.b, empty_tally(rule).b);
    if (has_trait(rule, USES_COUNT)) t.n = if_greater(x, ZERO, t.n, ZERO);
    return t;
}

INLINE tally merge_tallies(int rule, tally t, tally u)
{
    t.a = has_trait(rule, BY_MAX) ? larger(t.a, u.a) : t.a + u.a;
    if (has_trait(rule, USES_B)) t.b = has_trait(rule, BY_MAX) ? larger(t.b, u.b) : t.b + u.b;
    if (has_trait(rule, USES_COUNT)) t.n = t.n + u.n;
    return t;
}

/* 1 / sqrt(x * y), shifted by an exact power of two where the product would leave the range. */
INLINE real inverse_geometric_mean(real x, real y)
{
    real product = x * y;
    real shift = if_greater(product, splat(0x1p1000), splat(0x1p-512),
                            if_greater(product, splat(0x1p-1000), ONE, splat(0x1p512)));
    return shift / root((x * shift) * (y * shift));
}

INLINE real factor_of(int rule, tally t)
{
    switch (rule) {
    case LPSCALE_RULE_MIN_MAX: return inverse_geometric_mean(t.a, -t.b);
    case LPSCALE_RULE_MEAN: return t.n / t.a;
    case LPSCALE_RULE_NORM2: return 1.0 / root(t.a);
    case LPSCALE_RULE_DEBUCHET1: return root(t.b) / root(t.a);
    case LPSCALE_RULE_DEBUCHET2: return root(root(t.b) / root(t.a));
    default: return 1.0 / t.a;
    }
}

/* An empty line keeps `old`. A NaN becomes the lower limit, which is 0 if there is none. */
INLINE real next_factor(int rule, tally t, real old, bool both, real lowest, real highest)
{
    real factor = factor_of(rule, t);
    if (both) factor = root(old) * root(factor);
    real presence = has_trait(rule, USES_COUNT)      ? t.n
                    : rule == LPSCALE_RULE_DEBUCHET2 ? t.a + t.b
                                                     : t.a;
    return if_greater(presence, ZERO, clamped(factor, lowest, highest), old);
}

INLINE real size_of_step(real factor, real old)
{
    return larger(factor, old) / smaller(factor, old);
}

INLINE real nearest_power_of_two(real factor, real lowest, real highest)
{
    real lift = if_greater(ONE, factor, splat(0x1p54), ONE); /* out of the subnormals */
    real below = from_bits(to_bits(factor * lift) & 0x7ff0000000000000UL);
    real power = if_greater(below * (2 * 0.707), factor * lift, below, below * 2.0) / lift;
    power = if_greater(power, highest, below / lift, power);
    return if_greater(lowest, power, power * 2.0, power);
}

INLINE real middle_of(real lower, real upper)
{
    return lower + (upper - lower) * 0.5;
}

#endif
