/* Vectors of LANES doubles or integers. This is the only code that differs between instruction
 * sets: AVX2, SSE2, and the compiler's own vectors elsewhere.
 *
 * The work is bound by single loads and stores. So 512-bit vectors gain little, and hardware
 * gathers run at half the speed of plain loads or less. */
#ifndef LPS_CPU_VECTOR_H
#define LPS_CPU_VECTOR_H

#include "backends/cpu/kernels.h"

#ifdef __SSE2__
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

/* EACH_LANE(f) lists f(lane) for all lanes, to build a vector from single numbers. */
#ifdef __AVX2__
enum { LANES = 4 };
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#define INTRINSIC(name) _mm256_##name
#else
enum { LANES = 2 };
#define EACH_LANE(f) f(0), f(1)
#define INTRINSIC(name) _mm_##name
#endif

enum { VECTORS = GROUP_WIDTH / LANES }; /* in a packed group */

typedef double real __attribute__((vector_size(LANES * sizeof(double))));
typedef uint64_t real_bits __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t integers __attribute__((vector_size(LANES * sizeof(double))));
typedef double pair __attribute__((vector_size(2 * sizeof(double))));

/* ---- Arithmetic, as backends/common/rules.h asks for it -------------------------------------- */

#define to_bits(x) ((real_bits)(x))
#define from_bits(bits) ((real)(bits))
#define splat(x) ((double)(x) - (real){0}) /* x in every lane */

INLINE real magnitude(real x)
{
    return from_bits(to_bits(x) & (UINT64_MAX >> 1));
}

/* a > b ? yes : no, in each lane. */
INLINE real if_greater(real a, real b, real yes, real no)
{
    real_bits greater = (real_bits)(a > b);
    return from_bits((greater & to_bits(yes)) | (~greater & to_bits(no)));
}

/* As a > b ? a : b and a < b ? a : b, so a NaN gives b. */
#ifdef __SSE2__
#define larger(a, b) ((real)INTRINSIC(max_pd)(a, b))
#define smaller(a, b) ((real)INTRINSIC(min_pd)(a, b))
#define root(x) ((real)INTRINSIC(sqrt_pd)(x))
#define larger_pair(a, b) ((pair)_mm_max_pd(a, b))
#else
#define larger(a, b) if_greater(a, b, a, b)
#define smaller(a, b) if_greater(b, a, a, b)
#define root(x) ((real){sqrt((x)[0]), sqrt((x)[1])})
#define larger_pair larger
#endif

/* A bit for each lane in which a >= b. */
INLINE unsigned lanes_at_least(real a, real b)
{
#ifdef __SSE2__
    return (unsigned)INTRINSIC(movemask_pd)((real)(a >= b));
#else
    return (unsigned)(a[0] >= b[0]) | (unsigned)(a[1] >= b[1]) << 1;
#endif
}

/* ---- Between doubles and 64-bit integers, for which AVX2 has no instruction ------------------ */

/* An integer of magnitude below 2^51 stands in the last bits of its sum with this. */
#define INTEGER_BIAS splat(0x1.8p52)

/* For such integers only. */
INLINE integers to_integers(real x)
{
    return (integers)(to_bits(x + INTEGER_BIAS) - to_bits(INTEGER_BIAS));
}

INLINE real from_small_integers(integers x)
{
    return from_bits((real_bits)x + to_bits(INTEGER_BIAS)) - INTEGER_BIAS;
}

/* For integers of any size. Each half of x + 2^63 goes into the last bits of a power of two, and
 * all that was added is subtracted from the high half. Only the last sum rounds. */
INLINE real from_integers(integers x)
{
    real_bits raised = (real_bits)x + ((uint64_t)1 << 63);
    real high = from_bits((raised >> 32) | to_bits(splat(0x1p84))) - (0x1p84 + 0x1p63 + 0x1p52);
    real low = from_bits((raised & UINT32_MAX) | to_bits(splat(0x1p52)));
    return high + low;
}

/* ---- Loads and stores ------------------------------------------------------------------------ */

/* These move doubles or integers, which need not be aligned as a vector. */
typedef real __attribute__((aligned(sizeof(double)), may_alias)) unaligned;
#define load(from) ((real) * (const unaligned *)(from))
#define store(to, x) (*(unaligned *)(to) = (real)(x))
#define load_integers(from) ((integers)load(from))

/* LANES bytes, each as a double. */
INLINE real load_bytes(const uint8_t *from)
{
#ifdef __AVX2__
    int32_t four;
    memcpy(&four, from, sizeof four);
    return _mm256_cvtepi32_pd(_mm_cvtepu8_epi32(_mm_cvtsi32_si128(four)));
#else
    return (real){from[0], from[1]};
#endif
}

/* Each lane gets the double or integer that lies index[lane] * size bytes after `from`. */
INLINE real load_indexed(const void *from, const uint32_t *index, size_t size)
{
    typedef double __attribute__((may_alias)) eight_bytes;
#define INDEXED(lane) *(const eight_bytes *)((const char *)from + size * index[lane])
    return (real){EACH_LANE(INDEXED)};
}

/* The first `count` items, then zeros. */
INLINE real load_some(const double *from, int64_t count)
{
#define IF_THERE(lane) (lane) < count ? from[lane] : 0
    if (count >= LANES) return load(from);
    return (real){EACH_LANE(IF_THERE)};
}

INLINE void store_some(double *to, real x, int64_t count)
{
    if (count >= LANES)
        store(to, x);
    else
        for (int lane = 0; lane < count; lane++) to[lane] = x[lane];
}

/* The magnitudes in the first `count` lanes, and then zeros. The count may be anything from
 * -2 * LANES to 3 * LANES. */
INLINE real first_magnitudes(real x, int64_t count)
{
    /* The mask is a window on this table, whose first half keeps all but the sign. */
    enum { KEEPING = 12 };
#define FOUR(mask) mask, mask, mask, mask
    static const _Alignas(64)
        uint64_t masks[2 * KEEPING] = {FOUR(INT64_MAX), FOUR(INT64_MAX), FOUR(INT64_MAX)};
    return from_bits(to_bits(x) & to_bits(load(masks + KEEPING - count)));
}

/* Prefetches into the second-level cache. Hardware prefetching stops while a loop works on what is
 * there already, so the waits for memory would add to the work. The place may lie past the array,
 * where a pointer must not point, so it is computed as an integer. */
INLINE void prefetch(const void *from, size_t bytes_on)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    __builtin_prefetch((const void *)((uintptr_t)from + bytes_on), 0, 2);
}

enum { PREFETCH_DISTANCE = 768, GROUPS_AHEAD = PREFETCH_DISTANCE / GROUP_WIDTH };
#define PREFETCH_AHEAD(items) prefetch(items, PREFETCH_DISTANCE * sizeof *(items))

/* Prefetches the numbers that packed entries further on will look up, at `size` bytes an index. */
INLINE void prefetch_indexed(const void *numbers, size_t size, const uint32_t *indices)
{
    UNROLLED
    for (int lane = 0; lane < GROUP_WIDTH; lane++)
        prefetch(numbers, indices[LOOK_AHEAD + lane] * size);
}

/* ---- Across lanes ---------------------------------------------------------------------------- */

INLINE real combine(bool by_max, real a, real b)
{
    return by_max ? larger(a, b) : a + b;
}

/* Lane k of the result is the maximum or the sum of all lanes of x[k]. */
INLINE real fold_each(bool by_max, const real *x)
{
#ifdef __AVX2__
    /* First within each half of a vector: `low` is x[0], x[1], x[0], x[1]. Then the halves. */
    real low = combine(by_max, _mm256_unpacklo_pd(x[0], x[1]), _mm256_unpackhi_pd(x[0], x[1]));
    real high = combine(by_max, _mm256_unpacklo_pd(x[2], x[3]), _mm256_unpackhi_pd(x[2], x[3]));
    real inner_halves = _mm256_permute2f128_pd(low, high, 0x21);
    real outer_halves = _mm256_blend_pd(low, high, 0xc);
    return combine(by_max, inner_halves, outer_halves);
#else
    return combine(by_max, (real){x[0][0], x[1][0]}, (real){x[0][1], x[1][1]});
#endif
}

/* The maximum or the sum of all lanes. */
INLINE double fold(bool by_max, real x)
{
#define SAME(lane) x
    const real copies[LANES] = {EACH_LANE(SAME)};
    return fold_each(by_max, copies)[0];
}

#define fold_sum(x) fold(false, x)
#define fold_max(x) fold(true, x)
#define fold_min(x) (-fold_max(-(x)))

/* pairs[k] = (a[k], b[k]) */
INLINE void pair_up(real a, real b, pair *pairs)
{
#ifdef __AVX2__
    real even = _mm256_unpacklo_pd(a, b);
    real odd = _mm256_unpackhi_pd(a, b);
    pairs[0] = _mm256_castpd256_pd128(even);
    pairs[1] = _mm256_castpd256_pd128(odd);
    pairs[2] = _mm256_extractf128_pd(even, 1);
    pairs[3] = _mm256_extractf128_pd(odd, 1);
#else
    pairs[0] = (pair){a[0], b[0]};
    pairs[1] = (pair){a[1], b[1]};
#endif
}

/* ---- The rules, on these vectors ------------------------------------------------------------- */

#include "backends/common/rules.h"

/* The logarithm of a magnitude as a rule that centres takes it: a fine logarithm, or else
 * level_of_bits(x) - LEVEL_OF_ONE. */
INLINE integers integer_log(int rule, real x)
{
    if (rule == LPSCALE_RULE_LOG_MEAN) return to_integers(fine_log(x));
    const uint64_t below_level = ((uint64_t)1 << LEVEL_BITS) - 1;
    integers level = (integers)((to_bits(x) + below_level) >> LEVEL_BITS);
    return level - LEVEL_OF_ONE;
}

/* The first `count` lanes of some factors, and then ones. */
INLINE real padded_with_ones(real factors, int64_t count)
{
    return if_greater(first_magnitudes(ONE, count), ZERO, factors, ONE);
}

#endif
