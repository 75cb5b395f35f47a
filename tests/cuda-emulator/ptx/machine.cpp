#include "machine.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <sys/mman.h>

namespace
{

// Zeros that take no memory until they are touched.
template <typename T> T *reserve(size_t count)
{
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    void *start = mmap(nullptr, count * sizeof(T), PROT_READ | PROT_WRITE, flags, -1, 0);
    if (start == MAP_FAILED) throw std::runtime_error("cannot reserve the device's memory");
    return static_cast<T *>(start);
}

} // namespace

Machine::Machine()
    : memory(reserve<char>(MEMORY_BYTES)),
      end_of_allocation(reserve<uint32_t>(MEMORY_BYTES / PAGE_BYTES)),
      atomics_on_word(reserve<uint32_t>(MEMORY_BYTES / 4))
{
}

void Machine::mark_pages(uint64_t offset, uint64_t bytes, uint64_t end)
{
    for (uint64_t at = offset; at < offset + bytes; at += PAGE_BYTES)
        end_of_allocation[at / PAGE_BYTES] = end;
}

char *Machine::allocate(uint64_t bytes)
{
    uint64_t offset = PAGE_BYTES;
    for (auto [start, size] : allocations) {
        if (offset + bytes + PAGE_BYTES <= start) break;
        offset = (start + size + 2 * PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES;
    }
    if (bytes > MEMORY_BYTES || offset + bytes > MEMORY_BYTES) return nullptr;
    allocations[offset] = bytes;
    mark_pages(offset, bytes, offset + bytes);
    std::memset(memory + offset, 0xff, bytes);
    return memory + offset;
}

void Machine::free(const char *start)
{
    uint64_t offset = start - memory;
    mark_pages(offset, allocations.at(offset), 0);
    allocations.erase(offset);
}

void Machine::start_block(size_t shared_bytes)
{
    blocks_started++;
    shared.assign(shared_bytes, char(0xff));
}

void Machine::count_atomic(uint64_t offset)
{
    if (!atomics_on_word[offset / 4]++) words_with_atomics.push_back(offset / 4);
    work.atomics++;
}

void Machine::end_launch()
{
    for (uint32_t word : words_with_atomics) {
        work.most_on_one_address = std::max<long>(work.most_on_one_address, atomics_on_word[word]);
        atomics_on_word[word] = 0;
    }
    words_with_atomics.clear();
}
