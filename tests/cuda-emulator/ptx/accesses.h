// Loads, stores and atomics, which check their bounds and alignment.
#ifndef LPS_TESTS_PTX_ACCESSES_H
#define LPS_TESTS_PTX_ACCESSES_H

#include "arithmetic.h"

// Counts the sectors of a request that L1 does not serve.
inline void count_sectors(const Step &step, Machine &machine, const Register &offsets, Mask active)
{
    uint32_t sectors[LANES], previous = ~0U;
    int count = 0;
    EACH_LANE_IN (lane, active) {
        uint32_t sector = offsets.bits[lane] / Machine::SECTOR_BYTES;
        if (sector == previous) continue;
        previous = sector;
        if (step.uses_l1) {
            count += !machine.is_in_l1(sector);
        } else if (std::find(sectors, sectors + count, sector) == sectors + count) {
            sectors[count++] = sector;
        }
    }
    machine.work.sectors += count;
}

// Checks and counts an access. Returns the start of its space, and gives each lane's offset in
// that.
inline char *locate(const Step &step, const Warp &warp, Mask active, uint64_t bytes,
                    Register &offsets)
{
    Machine &machine = *warp.machine;
    bool is_global = step.space == Space::global;
    std::vector<char> &window = step.space == Space::shared ? machine.shared : machine.parameters;
    uint64_t shift = step.offset - (is_global ? uint64_t(machine.memory) : 0),
             ones = is_global ? ~0ULL : ~0U;
    uint64_t last_bits = 0;
    bool is_outside = false;
    FOR_EACH_LANE (lane)
        offsets.bits[lane] = (warp.get<uint64_t>(step.from[0], lane) + shift) & ones;
    EACH_LANE_IN (lane, active) {
        uint64_t offset = offsets.bits[lane];
        last_bits |= offset;
        is_outside |=
            is_global ? !machine.is_allocated(offset, bytes) : offset + bytes > window.size();
    }
    if (is_outside) throw std::runtime_error("an access is out of bounds");
    if (last_bits & (bytes - 1)) throw std::runtime_error("an access is misaligned");
    if (!is_global) return window.data();
    count_sectors(step, machine, offsets, active);
    return machine.memory;
}

template <typename T> void load(const Step &step, Warp &warp, Mask active)
{
    Register offsets;
    const char *start = locate(step, warp, active, step.width * sizeof(T), offsets);
    for (int k = 0; k < step.width; k++, start += sizeof(T)) {
        uint64_t *to = warp.registers[step.to[k]].bits;
        EACH_LANE_IN (lane, active)
            to[lane] = to_bits(*reinterpret_cast<const T *>(start + offsets.bits[lane]));
    }
}

template <typename T> void store(const Step &step, Warp &warp, Mask active)
{
    Register offsets;
    char *start = locate(step, warp, active, step.width * sizeof(T), offsets);
    for (int k = 0; k < step.width; k++, start += sizeof(T)) {
        const uint64_t *from = warp.registers[step.from[1 + k]].bits;
        EACH_LANE_IN (lane, active)
            *reinterpret_cast<T *>(start + offsets.bits[lane]) = from_bits<T>(from[lane]);
    }
}

enum Combination { ADD, MIN, MAX, AND, OR, XOR, EXCHANGE, COMPARE_AND_SWAP, INCREMENT };

template <typename T> T combined(int how, T old, T a, T b = 0)
{
    switch (how) {
    case ADD: return old + a;
    case MIN: return scalar::least(old, a);
    case MAX: return scalar::greatest(old, a);
    case AND: return from_bits<T>(to_bits(old) & to_bits(a));
    case OR: return from_bits<T>(to_bits(old) | to_bits(a));
    case XOR: return from_bits<T>(to_bits(old) ^ to_bits(a));
    case EXCHANGE: return a;
    case COMPARE_AND_SWAP: return old == a ? b : old;
    default: return old >= a ? 0 : old + 1;
    }
}

template <typename T> void update(const Step &step, Warp &warp, Mask active)
{
    Register offsets;
    char *start = locate(step, warp, active, sizeof(T), offsets);
    EACH_LANE_IN (lane, active) {
        T &place = *reinterpret_cast<T *>(start + offsets.bits[lane]), old = place;
        place = combined(step.mode, old, warp.get<T>(step.from[1], lane),
                         warp.get<T>(step.from[2], lane));
        warp.registers[step.to[0]].bits[lane] = to_bits(old);
        if (step.space == Space::global) warp.machine->count_atomic(offsets.bits[lane]);
    }
}

#endif
