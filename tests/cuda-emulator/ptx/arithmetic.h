// The instructions that work on registers alone.
#ifndef LPS_TESTS_PTX_ARITHMETIC_H
#define LPS_TESTS_PTX_ARITHMETIC_H

#include "warp.h"

#include <cmath>
#include <limits>

template <typename T> constexpr bool is_float = std::is_floating_point_v<T>;
template <typename T> constexpr uint32_t bits_in = 8 * sizeof(T);

// Makes an action of a function of up to four scalars.
template <typename Result, typename... Arguments, size_t... K>
void apply(Result (*function)(Arguments...), const Step &step, Warp &warp, Mask active,
           std::index_sequence<K...>)
{
    const Register *from[] = {&warp.registers[step.from[K]]...};
    warp.set(step.to[0], active,
             [&](int lane) { return function(from_bits<Arguments>(from[K]->bits[lane])...); });
}

template <typename Result, typename... Arguments>
constexpr auto indices_of(Result (*)(Arguments...))
{
    return std::index_sequence_for<Arguments...>();
}

template <auto function> [[gnu::flatten]] void lanewise(const Step &step, Warp &warp, Mask active)
{
    apply(function, step, warp, active, indices_of(function));
}

namespace scalar
{

template <typename T> using Wide = std::conditional_t<std::is_signed_v<T>, int64_t, uint64_t>;

template <typename T> T move(T a)
{
    return a;
}
template <typename T> T add(T a, T b)
{
    return a + b;
}
template <typename T> T subtract(T a, T b)
{
    return a - b;
}
template <typename T> T multiply(T a, T b)
{
    return a * b;
}
template <typename T> T negate(T a)
{
    return -a;
}
template <typename T> T absolute(T a)
{
    return is_float<T> ? T(std::fabs(a)) : a < 0 ? -a : a;
}
template <typename T> T least(T a, T b)
{
    return std::isnan(a) || b < a ? b : a;
} // NaN loses
template <typename T> T greatest(T a, T b)
{
    return std::isnan(a) || b > a ? b : a;
}

template <typename T> T quotient(T a, T b)
{
    return a / b;
}
template <typename T> T fused(T a, T b, T c)
{
    return std::fma(a, b, c);
}
template <typename T> T root(T a)
{
    return std::sqrt(a);
}
template <typename T> T reciprocal(T a)
{
    return 1 / a;
}
template <typename T> T copy_sign(T sign, T a)
{
    return std::copysign(a, sign);
}

// Inactive lanes hold anything, so these two must never trap.
template <typename T> T divide(T a, T b)
{
    return !b ? 0 : std::is_signed_v<T> && b == T(-1) ? -a : a / b;
}
template <typename T> T remainder(T a, T b)
{
    return a - divide(a, b) * b;
}
template <typename T> T multiply_add(T a, T b, T c)
{
    return a * b + c;
}
template <typename T> Wide<T> multiply_wide(T a, T b, Wide<T> c)
{
    return Wide<T>(a) * b + c;
}
template <typename T> T multiply_high(T a, T b, T c)
{
    return T(__int128(a) * b >> bits_in<T>) + c;
}
template <typename T> T both(T a, T b)
{
    return a & b;
}
template <typename T> T either(T a, T b)
{
    return a | b;
}
template <typename T> T differ(T a, T b)
{
    return a ^ b;
}
template <typename T> T invert(T a)
{
    return ~a;
}
template <typename T> T shift_left(T a, uint32_t n)
{
    return n < 64 ? uint64_t(a) << n : 0;
}
template <typename T> T shift_right(T a, uint32_t n)
{
    return n < 64 ? Wide<T>(a) >> n : -(a < 0);
}
template <typename T> uint32_t count_ones(T a)
{
    return __builtin_popcountll(a);
}
template <typename T> uint32_t highest_bit(T a)
{
    return a < 0 ? highest_bit<T>(~a) : a ? 63 - __builtin_clzll(a) : -1;
}
template <typename T> uint32_t leading_zeros(T a)
{
    return bits_in<T> - 1 - highest_bit(a);
}
template <typename T> uint32_t shift_to_top(T a)
{
    return highest_bit(a) == ~0U ? ~0U : leading_zeros(a);
}

template <typename T> T reverse(T a)
{
    uint64_t result = 0;
    for (uint32_t bit = 0; bit < bits_in<T>; bit++) result = result << 1 | (a >> bit & 1);
    return result;
}

template <typename T> T extract_field(T a, uint8_t start, uint8_t length)
{
    uint32_t spare = length < 64 ? 64 - length : 0;
    return length ? shift_right(shift_left<Wide<T>>(shift_right(a, start), spare), spare) : 0;
}

template <typename T> T insert_field(T field, T into, uint8_t start, uint8_t length)
{
    uint64_t place = shift_left(shift_left<uint64_t>(1, length) - 1, start);
    return (into & ~place) | (shift_left(field, start) & place);
}

inline uint32_t permute(uint32_t a, uint32_t b, uint32_t choices)
{
    uint32_t result = 0;
    for (int k = 0; k < 4; k++, choices >>= 4) {
        int8_t byte = (uint64_t(b) << 32 | a) >> 8 * (choices & 7);
        result |= uint32_t(uint8_t(choices & 8 ? byte >> 7 : byte)) << 8 * k;
    }
    return result;
}

inline uint32_t look_up(uint32_t a, uint32_t b, uint32_t c, uint32_t table)
{
    uint32_t result = 0;
    for (int row = 0; row < 8; row++)
        if (table >> row & 1)
            result |= (row & 4 ? a : ~a) & (row & 2 ? b : ~b) & (row & 1 ? c : ~c);
    return result;
}

} // namespace scalar

template <Mask function(Mask, Mask)> void on_predicates(const Step &step, Warp &warp, Mask active)
{
    warp.set_predicate(step.to[0], active,
                       function(warp.predicates[step.from[0]], warp.predicates[step.from[1]]));
}

// The mode has a bit for each outcome that counts as true: less, equal, greater, unordered.
template <typename T> void compare(const Step &step, Warp &warp, Mask active)
{
    Mask less = 0, equal = 0, greater = 0;
    FOR_EACH_LANE (lane) {
        T a = warp.get<T>(step.from[0], lane), b = warp.get<T>(step.from[1], lane);
        less |= Mask(a < b) << lane;
        equal |= Mask(a == b) << lane;
        greater |= Mask(a > b) << lane;
    }
    Mask outcomes[] = {less, equal, greater, ~(less | equal | greater)}, result = 0;
    for (int k = 0; k < 4; k++) result |= step.mode >> k & 1 ? outcomes[k] : 0;
    warp.set_predicate(step.to[0], active, result);
    warp.set_predicate(step.to[1], active, ~result);
}

inline void choose(const Step &step, Warp &warp, Mask active)
{
    uint64_t takes_first = warp.predicates[step.from[2]];
    warp.set(step.to[0], active, [&](uint64_t lane) {
        uint64_t first = warp.get<uint64_t>(step.from[0], lane),
                 second = warp.get<uint64_t>(step.from[1], lane);
        return takes_first >> lane & 1 ? first : second;
    });
}

// mov.b64 a, {low, high} and its reverse. The mode is the number of bits in a part.
inline void pack(const Step &step, Warp &warp, Mask active)
{
    uint64_t ones = (1ULL << step.mode) - 1;
    warp.set(step.to[0], active, [&](int lane) {
        return (warp.get<uint64_t>(step.from[0], lane) & ones) |
               warp.get<uint64_t>(step.from[1], lane) << step.mode;
    });
}

inline void unpack(const Step &step, Warp &warp, Mask active)
{
    for (int part = 0; part < 2; part++)
        warp.set(step.to[part], active, [&](int lane) {
            return warp.get<uint64_t>(step.from[0], lane) >> part * step.mode;
        });
}

enum Rounding { NEAREST, TO_ZERO, DOWN, UP, TO_INTEGER }; // the last is added to one of the others

template <typename To, typename From> To converted(From value, int mode)
{
    int direction = mode % TO_INTEGER;
    if (direction == TO_ZERO) direction = value < 0 ? UP : DOWN;
    if constexpr (is_float<From>)
        if (mode >= TO_INTEGER)
            value = direction == UP     ? std::ceil(value)
                    : direction == DOWN ? std::floor(value)
                                        : std::rint(value);
    if constexpr (is_float<To>) {
        To result = value;
        if (direction == UP && (long double)result < value)
            return std::nextafter(result, To(INFINITY));
        if (direction == DOWN && (long double)result > value)
            return std::nextafter(result, To(-INFINITY));
        return result;
    } else {
        To low = std::numeric_limits<To>::min(), high = std::numeric_limits<To>::max();
        return std::isnan(value)     ? 0
               : value <= From(low)  ? low
               : value >= From(high) ? high
                                     : To(value);
    }
}

template <typename To, typename From> void convert(const Step &step, Warp &warp, Mask active)
{
    EACH_LANE_IN (lane, active) {
        To result = converted<To>(warp.get<From>(step.from[0], lane), step.mode);
        warp.registers[step.to[0]].bits[lane] = to_bits(result);
    }
}

#endif
