/* What rules.h asks for, for code that takes one number at a time. Whoever includes this defines
 * INLINE, to_bits and from_bits. */
#ifndef LPS_BACKENDS_COMMON_SCALARS_H
#define LPS_BACKENDS_COMMON_SCALARS_H

typedef double real;
typedef uint64_t real_bits;
#define splat(x) (x)
#define root sqrt

INLINE real if_greater(real a, real b, real yes, real no)
{
    return a > b ? yes : no;
}

INLINE real larger(real a, real b)
{
    return a > b ? a : b;
}

INLINE real smaller(real a, real b)
{
    return a < b ? a : b;
}

#endif
