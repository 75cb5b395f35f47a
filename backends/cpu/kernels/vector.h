/* The only code that differs between instruction sets.
 *
 * Vectors stop at 256 bits even with AVX-512, which adds masks and compression: the work is bound
 * by single loads and stores, and 512-bit vectors measured a quarter slower. Hardware gathers are
 * avoided too, at half the speed of plain loads or less. */
#ifndef LPS_CPU_VECTOR_H
#define LPS_CPU_VECTOR_H

#include "backends/cpu/job.h"

#include <math.h>
#ifdef __SSE2__
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")

#ifdef __AVX2__
enum { LANES = 4 };
#define EACH_LANE(f)           \
    {                          \
        f(0), f(1), f(2), f(3) \
    }
#define INTRINSIC(name) _mm256_##name
#else
enum { LANES = 2 };
#define EACH_LANE(f) \
    {                \
        f(0), f(1)   \
    }
#define INTRINSIC(name) _mm_##name
#endif

typedef double real __attribute__((vector_size(LANES * sizeof(double))));
typedef uint64_t real_bits __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t integers __attribute__((vector_size(LANES * sizeof(double))));
typedef double pair __attribute__((vector_size(2 * sizeof(double))));

INLINE real_bits to_bits(real x)
{
    return (real_bits)x;
}

INLINE real from_bits(real_bits bits)
{
    return (real)bits;
}

INLINE real splat(double x)
{
    return x - (real){0};
}

INLINE real magnitude(real x)
{
    return from_bits(to_bits(x) & (UINT64_MAX >> 1));
}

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
INLINE real larger(real a, real b)
{
    return if_greater(a, b, a, b);
}

INLINE real smaller(real a, real b)
{
    return if_greater(b, a, a, b);
}

INLINE real root(real x)
{
    return (real){sqrt(x[0]), sqrt(x[1])};
}
#define larger_pair larger
#endif

INLINE real load(const double *from)
{
    real x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void store(double *to, real x)
{
    memcpy(to, &x, sizeof x);
}

INLINE integers load_whole(const int64_t *from)
{
    integers x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void store_whole(int64_t *to, integers x)
{
    memcpy(to, &x, sizeof x);
}

/* A whole number below 2^51 stands in the last bits of its sum with this. */
#define WHOLE_BIAS splat(0x1.8p52)

INLINE integers to_whole(real x)
{
    return (integers)(to_bits(x + WHOLE_BIAS) - to_bits(WHOLE_BIAS));
}

INLINE real from_small_whole(integers x)
{
    return from_bits((real_bits)x + to_bits(WHOLE_BIAS)) - WHOLE_BIAS;
}

/* Of any size, correctly rounded: each half is exact. */
INLINE real from_whole(integers x)
{
    real_bits raised = (real_bits)x + ((uint64_t)1 << 63);
    real high = from_bits(raised >> 32 | to_bits(splat(0x1p84))) - (0x1p84 + 0x1p63 + 0x1p52);
    return high + from_bits((raised & UINT32_MAX) | to_bits(splat(0x1p52)));
}

INLINE real load_counts(const uint16_t *from)
{
#ifdef __AVX2__
    return _mm256_cvtepi32_pd(_mm_cvtepu16_epi32(_mm_loadl_epi64((const __m128i *)from)));
#else
    return (real){from[0], from[1]};
#endif
}

INLINE int level_of(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return level_of_bits(bits);
}

typedef struct {
    uint64_t lane[LANES];
} places;

/* Indices times 1 or 2. They are loaded in pairs, and all before anything is stored. */
INLINE places load_places(const uint32_t *index, uint64_t stride)
{
    enum { LOW = __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ };
    places found;
    UNROLLED
    for (int lane = 0; lane < LANES; lane += 2) {
        uint64_t two;
        memcpy(&two, index + lane, sizeof two);
        two *= stride;
        found.lane[lane + LOW] = (uint32_t)two;
        found.lane[lane + !LOW] = two >> 32;
    }
    return found;
}

INLINE real gather(const double *from, const uint32_t *index)
{
    places at = load_places(index, 1);
#define GATHERED(k) from[at.lane[k]]
    return (real)EACH_LANE(GATHERED);
}

/* Asks for memory into the second-level cache. Hardware prefetching stops while a loop works on
 * what is there already, so the waits for memory would add to the work. The place may lie past the
 * array, where a pointer must not point. */
INLINE void fetch(const void *from, size_t bytes_on)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    __builtin_prefetch((const void *)((uintptr_t)from + bytes_on), 0, 2);
}

#define FETCH_AHEAD(items) fetch(items, FETCH_DISTANCE * sizeof *(items))

/* Asks for what the entries further on will look up. */
INLINE void fetch_indexed(const double *from, const uint32_t *index, uint64_t stride)
{
    places at = load_places(index + LOOK_AHEAD, stride);
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) fetch(from, at.lane[lane] * sizeof *from);
}

/* The first `count` items, then zeros. */
INLINE real load_some(const double *from, int64_t count)
{
#define IF_THERE(lane) (lane) < count ? from[lane] : 0
    return count >= LANES ? load(from) : (real)EACH_LANE(IF_THERE);
}

INLINE void store_some(double *to, real x, int64_t count)
{
    if (count >= LANES)
        store(to, x);
    else
        for (int lane = 0; lane < count; lane++) to[lane] = x[lane];
}

/* The magnitudes in the first `count` lanes and then zeros. The count may be out by two vectors. */
INLINE real first_magnitudes(real x, int64_t count)
{
#define FOUR(mask) mask, mask, mask, mask
    static const _Alignas(64)
        uint64_t masks[6 * MAX_LANES] = {FOUR(INT64_MAX), FOUR(INT64_MAX), FOUR(INT64_MAX)};
    real_bits mask;
    memcpy(&mask, masks + 3 * MAX_LANES - count, sizeof mask);
    return from_bits(to_bits(x) & mask);
}

/* Stores side by side the lanes of x in which a > b, and returns how many. May write all lanes. */
INLINE int store_if_greater(double *to, real x, real a, real b)
{
    int count = 0;
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        to[count] = x[lane];
        count += a[lane] > b[lane];
    }
    return count;
}

INLINE real combine(bool by_max, real a, real b)
{
    return by_max ? larger(a, b) : a + b;
}

/* Lane k of the result is the maximum or the sum of all lanes of x[k]. */
INLINE real fold_each(bool by_max, const real *x)
{
#ifdef __AVX2__
    real low = combine(by_max, _mm256_unpacklo_pd(x[0], x[1]), _mm256_unpackhi_pd(x[0], x[1]));
    real high = combine(by_max, _mm256_unpacklo_pd(x[2], x[3]), _mm256_unpackhi_pd(x[2], x[3]));
    return combine(by_max, _mm256_permute2f128_pd(low, high, 0x21),
                   _mm256_blend_pd(low, high, 0xc));
#else
    return combine(by_max, (real){x[0][0], x[1][0]}, (real){x[0][1], x[1][1]});
#endif
}

INLINE double fold(bool by_max, real x)
{
#define SAME(lane) x
    const real copies[LANES] = EACH_LANE(SAME);
    return fold_each(by_max, copies)[0];
}

/* Lane k of a and b as pairs[k]. */
INLINE void pair_up(real a, real b, pair *pairs)
{
#ifdef __AVX2__
    real even = _mm256_unpacklo_pd(a, b), odd = _mm256_unpackhi_pd(a, b);
    pairs[0] = _mm256_castpd256_pd128(even);
    pairs[1] = _mm256_castpd256_pd128(odd);
    pairs[2] = _mm256_extractf128_pd(even, 1);
    pairs[3] = _mm256_extractf128_pd(odd, 1);
#else
    pairs[0] = (pair){a[0], b[0]};
    pairs[1] = (pair){a[1], b[1]};
#endif
}

#include "backends/common/rules.h"

#endif
