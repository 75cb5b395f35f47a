/* The rules that give a row or a column (a *line*) its factor, written once for every backend. A
 * backend takes each magnitude x of a line, times the factor of the line that crosses it there, and
 * calls
 *
 *     tally_of         the tally of one x, such as (x, 1 / x)
 *     merge_tallies    the tally of two sets of entries, by sum or by maximum
 *     next_factor      the factor that the whole line's tally gives
 *
 * Threads, chunks and devices differ only in the order of their merges. merging.h has the traits of
 * each rule, levels.h the rules of "auto", and on_host.h includes the rules for plain C.
 *
 * This is C, OpenCL C and CUDA at once. Whoever includes it first defines what merging.h needs,
 * INLINE, the types `real` (a double or a vector of them) and `real_bits`, and these functions:
 * splat, larger, smaller, if_greater, root, to_bits and from_bits. if_greater(a, b, yes, no) is
 * a > b ? yes : no, and takes the place of a branch. Only operations that round correctly are used,
 * and no library logarithm, so that all devices compute the same bits. */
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

/* ---- Logarithms and powers ------------------------------------------------------------------- */

/* Rounds to a multiple of `unit`, a power of two, by adding a number whose last bit has that
 * value. */
INLINE real round_to(real x, double unit)
{
    return (x + 0x1.8p52 * unit) - 0x1.8p52 * unit;
}

/* x is 2^exponent * (1 + ratio) / (1 - ratio), with a ratio as near to 0 as can be. */
typedef struct {
    real exponent, ratio;
} log_parts;

/* Writes x as 2^exponent * m with sqrt(1/2) <= m < sqrt(2). Then the ratio is (m - 1) / (m + 1). */
INLINE log_parts split_for_log(real x)
{
    const uint64_t bits_of_root_half = 0x3fe6a09e667f3bcdUL;
    const uint64_t bits_of_one = 0x3ff0000000000000UL;
    const uint64_t bits_of_two_to_52 = 0x4330000000000000UL;
    const uint64_t mantissa_mask = 0x000fffffffffffffUL;

    /* A subnormal number is first multiplied by 2^54. */
    real smallest_normal = splat(0x1p-1022);
    real bias = if_greater(smallest_normal, x, splat(1023.0 + 54), splat(1023.0));
    real normal = if_greater(smallest_normal, x, x * 0x1p54, x);

    /* This sum carries into the exponent just where the mantissa reaches sqrt(2). */
    real_bits bits = to_bits(normal) + (bits_of_one - bits_of_root_half);

    /* The exponent's bits become a number by standing in the last bits of 2^52. */
    real exponent = (from_bits((bits >> 52) | bits_of_two_to_52) - 0x1p52) - bias;
    real mantissa = from_bits((bits & mantissa_mask) + bits_of_root_half);
    log_parts parts = {exponent, (mantissa - 1.0) / (mantissa + 1.0)};
    return parts;
}

/* log2 ((1 + z) / (1 - z)) = 2 atanh(z) / ln 2 = (2 z / ln 2) * (1 + z^2 / 3 + z^4 / 5 + ...).
 * The even and the odd terms are summed apart, so that neither sum waits for the other. */
INLINE real log_of_parts(log_parts parts)
{
    const double two_over_ln_2 = 2.8853900817779268;
    real z = parts.ratio;
    real z2 = z * z;
    real z4 = z2 * z2;
    real even = 1.0 + z4 * (1.0 / 5 + z4 * (1.0 / 9 + z4 * (1.0 / 13)));
    real odd = 1.0 / 3 + z4 * (1.0 / 7 + z4 * (1.0 / 11 + z4 * (1.0 / 15)));
    return parts.exponent + (z * two_over_ln_2) * (even + z2 * odd);
}

/* log2 x. Within 1e-13 for any positive x, and exact at powers of two. */
INLINE real binary_log(real x)
{
    return log_of_parts(split_for_log(x));
}

/* 2^n for an integer n. The sum has n + 1023 in its last bits, which are then shifted into
 * the place of the exponent. */
INLINE real two_to_whole(real n)
{
    return from_bits(to_bits(n + (0x1p52 + 1023)) << 52);
}

/* 2^y = e^t * 2^n, where n is the integer nearest to y and t = (y - n) ln 2. */
INLINE real binary_exp(real y)
{
    const double ln_2 = 0.6931471805599453;
    const double out_of_range = 1100; /* 2 to this power is infinite, and its inverse is 0 */
    real bounded = smaller(larger(y, splat(-out_of_range)), splat(out_of_range));
    real n = round_to(bounded, 1.0);
    real first_half = round_to(n * 0.5, 1.0); /* 2^n may be out of range, but its halves are not */
    real t = (bounded - n) * ln_2;

    /* e^t = the sum of t^k / k! up to k = 11, by Horner's rule for the even and the odd k. */
    real t2 = t * t;
    real even = 1.0 / 720 + t2 * (1.0 / 40320 + t2 * (1.0 / 3628800));
    even = 1.0 + t2 * (1.0 / 2 + t2 * (1.0 / 24 + t2 * even));
    real odd = 1.0 / 5040 + t2 * (1.0 / 362880 + t2 * (1.0 / 39916800));
    odd = 1.0 + t2 * (1.0 / 6 + t2 * (1.0 / 120 + t2 * odd));
    return (even + t * odd) * two_to_whole(first_half) * two_to_whole(n - first_half);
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

/* ---- LPSCALE_RULE_LOG_MEAN ------------------------------------------------------------------- */

/* The *fine logarithm*: log2 x as a whole number of LOG_UNITs. */
INLINE real fine_log(real x)
{
    return round_to(binary_log(x) * (1 / LOG_UNIT), 1.0);
}

/* The logarithm of a line's new factor: -sum / count, where the sum is that of log x over the line.
 * If `both` axes move at once, it goes only half of the way there from the old one. */
INLINE real centred_log(real sum, real count, real old, bool both, real lowest, real highest)
{
    real wanted = both ? (old - sum / count) * 0.5 : -(sum / count);
    return clamped(round_to(wanted, 1.0), lowest, highest);
}

/* The factor that has this fine logarithm. One at a limit stands for exactly that limit. */
INLINE real fine_power(real log, real lowest_log, real highest_log, real lowest, real highest)
{
    real power = if_greater(highest_log, log, binary_exp(log * LOG_UNIT), highest);
    return if_greater(log, lowest_log, power, lowest);
}

/* ---- The rules on magnitudes ----------------------------------------------------------------- */

/*     rule         a           b             factor
 *     MAX          max x                     1 / a
 *     MIN_MAX      max x       -min x        1 / sqrt(a * -b)
 *     SUM          sum x                     1 / a
 *     MEAN         sum x                     n / a
 *     NORM2        sum x^2                   1 / sqrt(a)
 *     DEBUCHET1    sum x       sum 1 / x     (b / a)^(1/2)
 *     DEBUCHET2    sum x^2     sum 1 / x^2   (b / a)^(1/4) */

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
    real shift = if_greater(product, splat(0x1p-1000), ONE, splat(0x1p512));
    shift = if_greater(product, splat(0x1p1000), splat(0x1p-512), shift);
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

/* The rule's factor within the limits, or sqrt(old * that) if `both` axes move at once. An empty
 * line keeps `old`. A NaN becomes the lower limit, which is 0 if there is none. */
INLINE real next_factor(int rule, tally t, real old, bool both, real lowest, real highest)
{
    real factor = factor_of(rule, t);
    if (both) factor = root(old) * root(factor);

    /* This is positive unless the line is empty. Where x^2 vanishes, 1 / x^2 does not. */
    real presence = t.a;
    if (has_trait(rule, USES_COUNT))
        presence = t.n;
    else if (rule == LPSCALE_RULE_DEBUCHET2)
        presence = t.a + t.b;
    return if_greater(presence, ZERO, clamped(factor, lowest, highest), old);
}

/* max(factor / old, old / factor) */
INLINE real size_of_step(real factor, real old)
{
    return larger(factor, old) / smaller(factor, old);
}

/* As `round` in lpscale/backend.h defines it. */
INLINE real nearest_power_of_two(real factor, real lowest, real highest)
{
    const uint64_t exponent_mask = 0x7ff0000000000000UL;
    const double midpoint = 2 * 0.707;                       /* about sqrt(2) */
    real lift = if_greater(ONE, factor, splat(0x1p54), ONE); /* out of the subnormals */
    real lifted = factor * lift;
    real below = from_bits(to_bits(lifted) & exponent_mask); /* the greatest power <= lifted */
    real power = if_greater(below * midpoint, lifted, below, below * 2.0) / lift;

    /* If that has left the limits, take the power on the other side. */
    power = if_greater(power, highest, below / lift, power);
    return if_greater(lowest, power, power * 2.0, power);
}

/* The mean of two magnitudes, without a sum that could overflow. */
INLINE real middle_of(real lower, real upper)
{
    return lower + (upper - lower) * 0.5;
}

#endif
