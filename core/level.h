/* The levels of backends/common/levels.h, for code on the host. */
#ifndef LPS_LEVEL_H
#define LPS_LEVEL_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define INLINE static inline
#include "backends/common/levels.h"
#undef INLINE

static inline int lps_level_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return level_of_bits(bits);
}

#endif
