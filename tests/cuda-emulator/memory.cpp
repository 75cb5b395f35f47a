// Memory and copies. A device's memory lies on the host.
#include "driver.h"

#include <cstring>

namespace
{

// The one that holds these bytes, or the end.
auto find_allocation(CUdeviceptr address, std::size_t size)
{
    auto found = driver.memory.upper_bound(address);
    if (found == driver.memory.begin() || size == 0) return driver.memory.end();
    --found;
    return address - found->first + size <= found->second.size ? found : driver.memory.end();
}

bool is_pinned(const char *host, std::size_t size)
{
    auto after = driver.pinned.upper_bound(host);
    if (after == driver.pinned.begin()) return false;
    const std::vector<char> &bytes = std::prev(after)->second;
    return host + size <= bytes.data() + bytes.size();
}

char *on_host(CUdeviceptr address)
{
    return driver.machine.memory + (address - reinterpret_cast<CUdeviceptr>(driver.machine.memory));
}

CUresult allocate(CUdeviceptr *address, std::size_t size, Origin origin)
{
    require(size > 0, "an allocation of no bytes");
    long &allocated = driver.counts.bytes_allocated;
    bool fits = allocated + static_cast<long>(size) <= setting("LPSCALE_EMULATOR_MEMORY", 1L << 32);
    char *start = fits ? driver.machine.allocate(size) : nullptr;
    if (!start) return CUDA_ERROR_OUT_OF_MEMORY;
    *address = reinterpret_cast<CUdeviceptr>(start);
    driver.memory[*address] = {size, current_devices.back(), origin};
    allocated += static_cast<long>(size);
    driver.counts.allocations++;
    return CUDA_SUCCESS;
}

CUresult deallocate(CUdeviceptr address, CUresult result)
{
    if (current_devices.empty()) return CUDA_ERROR_INVALID_CONTEXT;
    require(driver.memory.count(address) == 1, "memory freed twice");
    require(driver.queue.empty() || driver.was_sabotaged, "memory freed while work is queued");
    run_queue(driver.queued);
    driver.counts.bytes_allocated -= static_cast<long>(driver.memory[address].size);
    driver.counts.frees++;
    driver.memory.erase(address);
    driver.machine.free(on_host(address));
    return result;
}

template <typename T> void answer(void *place, T value)
{
    *static_cast<T *>(place) = value;
}

// A copy with memory that is not pinned happens at once.
CUresult copy(void *to, const void *from, std::size_t size, const void *host, CUstream stream)
{
    enqueue(stream, [=] { std::memcpy(to, from, size); });
    if (is_pinned(static_cast<const char *>(host), size)) return CUDA_SUCCESS;
    driver.counts.unpinned_copies++;
    run_queue(driver.queued);
    return CUDA_SUCCESS;
}

} // namespace

char *device_bytes(CUdeviceptr address, std::size_t size)
{
    auto found = find_allocation(address, size);
    require(found != driver.memory.end(), "a copy or an address outside any allocation");
    require(found->second.device == current_devices.back() ||
                found->second.origin == Origin::managed,
            "memory of another device");
    return on_host(address);
}

void forget_all_memory()
{
    for (const auto &allocation : driver.memory) driver.machine.free(on_host(allocation.first));
    driver.memory.clear();
    driver.pinned.clear();
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

CUresult cuMemAlloc(CUdeviceptr *address, std::size_t size)
{
    IN_CONTEXT;
    return allocate(address, size, Origin::plain);
}

CUresult cuMemAllocAsync(CUdeviceptr *address, std::size_t size, CUstream /*stream*/)
{
    IN_CONTEXT;
    return allocate(address, size, Origin::pool);
}

CUresult cuMemAllocManaged(CUdeviceptr *address, std::size_t size, unsigned /*flags*/)
{
    IN_CONTEXT;
    return allocate(address, size, Origin::managed);
}

CUresult cuMemFree(CUdeviceptr address)
{
    GIVES_BACK;
    return deallocate(address, result);
}

// Reserved addresses have their memory at once, so the other calls that map it have nothing to do.
CUresult cuMemAddressReserve(CUdeviceptr *address, std::size_t size, std::size_t /*alignment*/,
                             CUdeviceptr /*wanted*/, unsigned long long /*flags*/)
{
    IN_CONTEXT;
    return allocate(address, size, Origin::mapped);
}

CUresult cuMemAddressFree(CUdeviceptr address, std::size_t /*size*/)
{
    GIVES_BACK;
    return deallocate(address, result);
}

CUresult cuMemGetAllocationGranularity(std::size_t *size, const CUmemAllocationProp * /*kind*/,
                                       CUmemAllocationGranularity_flags /*flags*/)
{
    *size = Machine::PAGE_BYTES;
    return CUDA_SUCCESS;
}

#define DOES_NOTHING(call, ...) \
    CUresult call(__VA_ARGS__)  \
    {                           \
        return CUDA_SUCCESS;    \
    }
DOES_NOTHING(cuMemCreate, CUmemGenericAllocationHandle *, size_t, const CUmemAllocationProp *,
             unsigned long long)
DOES_NOTHING(cuMemMap, CUdeviceptr, size_t, size_t, CUmemGenericAllocationHandle,
             unsigned long long)
DOES_NOTHING(cuMemSetAccess, CUdeviceptr, size_t, const CUmemAccessDesc *, size_t)
DOES_NOTHING(cuMemUnmap, CUdeviceptr, size_t)
DOES_NOTHING(cuMemRelease, CUmemGenericAllocationHandle)

CUresult cuMemHostAlloc(void **address, std::size_t size, unsigned /*flags*/)
{
    IN_CONTEXT;
    require(size > 0, "an allocation of no bytes");
    std::vector<char> bytes(size, -1);
    char *start = bytes.data();
    driver.pinned[start] = std::move(bytes);
    driver.counts.bytes_pinned += static_cast<long>(size);
    *address = start;
    return CUDA_SUCCESS;
}

CUresult cuMemFreeHost(void *address)
{
    GIVES_BACK;
    require(driver.queue.empty() || driver.was_sabotaged,
            "pinned memory freed while work is queued");
    run_queue(driver.queued);
    require(driver.pinned.erase(static_cast<char *>(address)) == 1, "pinned memory freed twice");
    return result;
}

CUresult cuPointerGetAttributes(unsigned count, CUpointer_attribute *questions, void **answers,
                                CUdeviceptr address)
{
    MAY_FAIL;
    auto found = find_allocation(address, 1);
    for (unsigned k = 0; found != driver.memory.end() && k < count; k++) {
        const auto [size, device, origin] = found->second;
        bool has_context = origin == Origin::plain || origin == Origin::managed,
             has_range = origin == Origin::plain || setting("LPSCALE_EMULATOR_RANGES", 1);
        switch (questions[k]) {
        case CU_POINTER_ATTRIBUTE_CONTEXT:
            answer(answers[k], has_context ? context_of(device) : nullptr);
            break;
        case CU_POINTER_ATTRIBUTE_MEMORY_TYPE:
            answer<unsigned>(answers[k], CU_MEMORYTYPE_DEVICE);
            break;
        case CU_POINTER_ATTRIBUTE_IS_MANAGED:
            answer<unsigned>(answers[k], origin == Origin::managed);
            break;
        case CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL: answer(answers[k], device); break;
        case CU_POINTER_ATTRIBUTE_RANGE_START_ADDR:
            answer(answers[k], has_range ? found->first : 0);
            break;
        case CU_POINTER_ATTRIBUTE_RANGE_SIZE: answer(answers[k], has_range ? size : 0); break;
        default: misuse("an attribute that is not emulated");
        }
    }
    return CUDA_SUCCESS;
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void *from, std::size_t size, CUstream stream)
{
    IN_CONTEXT;
    driver.counts.bytes_to_device += static_cast<long>(size);
    return copy(device_bytes(to, size), from, size, from, stream);
}

CUresult cuMemcpyDtoHAsync(void *to, CUdeviceptr from, std::size_t size, CUstream stream)
{
    IN_CONTEXT;
    driver.counts.bytes_to_host += static_cast<long>(size);
    return copy(to, device_bytes(from, size), size, to, stream);
}

CUresult cuMemcpyDtoDAsync(CUdeviceptr to, CUdeviceptr from, std::size_t size, CUstream stream)
{
    IN_CONTEXT;
    enqueue(stream, [size, target = device_bytes(to, size), source = device_bytes(from, size)] {
        std::memcpy(target, source, size);
    });
    return CUDA_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
