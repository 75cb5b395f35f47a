#include "fatbin.h"

#include <cstdint>
#include <lz4.h>
#include <stdexcept>
#include <zstd.h>

namespace
{

// NVIDIA does not document these two. They are as toolkits 11 to 13 write them.
struct Header {
    uint32_t magic;
    uint16_t version, size;
    uint64_t bytes_of_entries;
};

struct Entry {
    uint16_t kind, version;
    uint32_t size;
    uint64_t payload_bytes;
    uint32_t packed_bytes, unknown[2], generation;
    uint64_t name, flags, unknown_too, unpacked_bytes;
};

constexpr uint32_t MAGIC = 0xba55ed50, PTX = 1, BY_LZ4 = 0x2000, BY_ZSTD = 0x8000;

std::string unpack(const Entry &entry)
{
    const char *payload = reinterpret_cast<const char *>(&entry) + entry.size;
    if (!(entry.flags & (BY_LZ4 | BY_ZSTD))) return {payload, entry.payload_bytes};
    std::string text(entry.unpacked_bytes, '\0');
    size_t size =
        entry.flags & BY_ZSTD
            ? ZSTD_decompress(text.data(), text.size(), payload, entry.packed_bytes)
            : LZ4_decompress_safe(payload, text.data(), int(entry.packed_bytes), int(text.size()));
    if (size != text.size()) throw std::runtime_error("the PTX cannot be decompressed");
    return text;
}

} // namespace

std::string ptx_for(const void *fatbin, int generation)
{
    const auto *header = static_cast<const Header *>(fatbin);
    if (reinterpret_cast<uintptr_t>(fatbin) % alignof(Header) || header->magic != MAGIC)
        throw std::runtime_error("the image is no aligned fat binary");
    const char *at = static_cast<const char *>(fatbin) + header->size,
               *end = at + header->bytes_of_entries;
    const Entry *best = nullptr;
    while (at < end) {
        const auto *entry = reinterpret_cast<const Entry *>(at);
        if (entry->kind == PTX && int(entry->generation) <= generation &&
            (!best || entry->generation > best->generation))
            best = entry;
        at += entry->size + entry->payload_bytes;
    }
    return best ? unpack(*best) : "";
}
