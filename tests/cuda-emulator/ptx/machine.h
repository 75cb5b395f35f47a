// The memory that kernels work in, and the counts of their work.
#ifndef LPS_TESTS_PTX_MACHINE_H
#define LPS_TESTS_PTX_MACHINE_H

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

struct Work {
    // 32 for each fp64 instruction of a warp, however few lanes are active. A division or a root
    // counts as 8 instructions, and a move, a selection or a change of sign as none.
    long fp64;
    // Of 32 bytes, asked of L2: all stores, atomics and volatile loads, and the other loads that
    // miss an L1 of 256 KiB, which each block finds empty.
    long sectors;
    long atomics, most_on_one_address; // in global memory; the latter in one launch
};

class Machine
{
  public:
    static constexpr uint64_t MEMORY_BYTES = 1ULL << 31, PAGE_BYTES = 256, SECTOR_BYTES = 32;

    char *const memory; // which lies on the host
    std::vector<char> shared, parameters;
    Work work{};

    Machine();

    // Null if there is no room. New memory reads as NaN or -1, and has a free page on each side.
    char *allocate(uint64_t bytes);
    void free(const char *start);

    bool is_allocated(uint64_t offset, uint64_t bytes) const
    {
        return offset < MEMORY_BYTES && offset + bytes <= end_of_allocation[offset / PAGE_BYTES];
    }

    void start_block(size_t shared_bytes);
    void end_launch();
    void count_atomic(uint64_t offset);

    // Whether this block has loaded the sector already, which it now has.
    bool is_in_l1(uint32_t sector)
    {
        uint64_t &line = l1[sector * 2654435761U >> (32 - L1_BITS)], old = line;
        line = blocks_started << 32 | sector;
        return line == old;
    }

  private:
    static constexpr int L1_BITS = 13;

    std::map<uint64_t, uint64_t> allocations; // offset -> bytes
    uint32_t *const end_of_allocation;        // for each page; 0 if it is free
    uint32_t *const atomics_on_word;          // in this launch
    std::vector<uint32_t> words_with_atomics;
    uint64_t l1[1 << L1_BITS] = {}, blocks_started = 0;

    void mark_pages(uint64_t offset, uint64_t bytes, uint64_t end);
};

#endif
