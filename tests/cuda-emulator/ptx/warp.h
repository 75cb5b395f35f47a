// A warp of 32 lanes, and an instruction that is ready to run on one.
#ifndef LPS_TESTS_PTX_WARP_H
#define LPS_TESTS_PTX_WARP_H

#include "machine.h"
#include "parser.h"

#include <type_traits>

constexpr int LANES = 32;
using Mask = uint32_t; // a bit for each lane
constexpr Mask ALL = ~0U;

#define FOR_EACH_LANE(lane) for (int lane = 0; lane < LANES; lane++)
#define EACH_LANE_IN(lane, mask) \
    for (Mask rest = mask, lane; rest && (lane = __builtin_ctz(rest), 1); rest &= rest - 1)

struct alignas(64) Register {
    uint64_t bits[LANES];
};

// Integers are extended to 64 bits by their own signedness, and cut when they are read.
template <typename T> uint64_t to_bits(T value)
{
    if constexpr (std::is_same_v<T, double>)
        return __builtin_bit_cast(uint64_t, value);
    else if constexpr (std::is_same_v<T, float>)
        return __builtin_bit_cast(uint32_t, value);
    else
        return value;
}

template <typename T> T from_bits(uint64_t bits)
{
    if constexpr (std::is_same_v<T, double>)
        return __builtin_bit_cast(double, bits);
    else if constexpr (std::is_same_v<T, float>)
        return __builtin_bit_cast(float, uint32_t(bits));
    else
        return T(bits);
}

// Lanes that run together from `next` until they meet the others at `rejoin`.
struct Path {
    int next, rejoin;
    Mask lanes;
};

struct Warp {
    std::vector<Register> registers;
    std::vector<Mask> predicates; // by the same slots
    std::vector<Path> paths;
    Mask alive;
    Machine *machine;

    template <typename T> T get(int slot, int lane) const
    {
        return from_bits<T>(registers[slot].bits[lane]);
    }

    template <typename Function> void set(int slot, Mask active, Function value_of_lane)
    {
        Register result;
        FOR_EACH_LANE (lane) result.bits[lane] = to_bits(value_of_lane(lane));
        uint64_t *bits = registers[slot].bits;
        if (active == ALL)
            registers[slot] = result;
        else
            for (uint64_t lane = 0; lane < LANES; lane++) {
                uint64_t chosen = -(uint64_t(active) >> lane & 1);
                bits[lane] = (result.bits[lane] & chosen) | (bits[lane] & ~chosen);
            }
    }

    void set_predicate(int slot, Mask active, Mask value)
    {
        predicates[slot] = (value & active) | (predicates[slot] & ~active);
    }
};

enum class Flow : uint8_t { plain, branch, exit, barrier };
enum class Space : uint8_t { global, shared, parameter };

// An instruction, ready to run.
struct Step;
using Action = void (*)(const Step &, Warp &, Mask active);
struct Step {
    Action action = nullptr;
    int to[4] = {SINK, SINK, SINK, SINK}, from[5] = {};
    int guard = ONE, target = 0, rejoin = 0;
    Mask guard_flip = 0;
    int64_t offset = 0;
    Flow flow = Flow::plain;
    Space space = Space::global;
    uint8_t mode = 0, width = 1, fp64 = 0; // the meaning of `mode` depends on the action
    bool uses_l1 = false;
};

#endif
