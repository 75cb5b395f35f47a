/* The rules of this folder, for code on the host that takes one number at a time. */
#ifndef LPS_BACKENDS_COMMON_ON_HOST_H
#define LPS_BACKENDS_COMMON_ON_HOST_H

#include <lpscale/backend.h>

#include <math.h>
#include <stdbool.h>

#define INLINE static inline __attribute__((always_inline))

INLINE uint64_t to_bits(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

INLINE double from_bits(uint64_t bits)
{
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* Each needs those before it. */
/* clang-format off */
#include "levels.h"
#include "merging.h"
#include "scalars.h"
#include "rules.h"
#include "any_rule.h"
#include "level_rules.h"
#include "vector_rules.h"
/* clang-format on */
#undef INLINE

#endif
