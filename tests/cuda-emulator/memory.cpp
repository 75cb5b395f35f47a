// Memory and copies. A device's memory lies on the host.
#include "driver.h"

#include <cstring>

namespace
{

constexpr char poison = -1; // NaN as a double, and far out of range as an index

Allocation *find(std::map<CUdeviceptr, Allocation> &all, CUdeviceptr address, std::size_t size)
{
    auto after = all.upper_bound(address);
    if (after == all.begin()) return nullptr;
    auto &[start, found] = *std::prev(after);
    return size > 0 && address - start + size <= found.bytes.size() ? &found : nullptr;
}

char *allocate(std::map<CUdeviceptr, Allocation> &all, std::size_t size)
{
    require(size > 0, "an allocation of no bytes");
    std::vector<char> bytes(size, poison);
    char *start = bytes.data();
    all[reinterpret_cast<CUdeviceptr>(start)] = {std::move(bytes), current_devices.back()};
    return start;
}

// A copy with memory that is not pinned happens at once.
CUresult copy(void *to, const void *from, std::size_t size, const void *host, CUstream stream)
{
    enqueue(stream, [=] { std::memcpy(to, from, size); });
    if (find(driver.pinned, reinterpret_cast<CUdeviceptr>(host), size)) return CUDA_SUCCESS;
    driver.counts.unpinned_copies++;
    run_queue(driver.queued);
    return CUDA_SUCCESS;
}

} // namespace

char *device_bytes(CUdeviceptr address, std::size_t size)
{
    Allocation *found = find(driver.memory, address, size);
    require(found, "a copy or an address outside any allocation");
    require(found->device == current_devices.back(), "memory of another device");
    return found->bytes.data() + (address - reinterpret_cast<CUdeviceptr>(found->bytes.data()));
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

CUresult cuMemAlloc(CUdeviceptr *address, std::size_t size)
{
    IN_CONTEXT;
    long &allocated = driver.counts.bytes_allocated;
    if (allocated + static_cast<long>(size) > setting("LPSCALE_EMULATOR_MEMORY", 1L << 32))
        return CUDA_ERROR_OUT_OF_MEMORY;
    *address = reinterpret_cast<CUdeviceptr>(allocate(driver.memory, size));
    allocated += static_cast<long>(size);
    return CUDA_SUCCESS;
}

CUresult cuMemFree(CUdeviceptr address)
{
    GIVES_BACK;
    if (current_devices.empty()) return CUDA_ERROR_INVALID_CONTEXT;
    require(driver.memory.count(address) == 1, "memory freed twice");
    require(driver.queue.empty() || driver.was_sabotaged, "memory freed while work is queued");
    run_queue(driver.queued);
    driver.counts.bytes_allocated -= static_cast<long>(driver.memory[address].bytes.size());
    driver.memory.erase(address);
    return result;
}

CUresult cuMemHostAlloc(void **address, std::size_t size, unsigned /*flags*/)
{
    IN_CONTEXT;
    *address = allocate(driver.pinned, size);
    return CUDA_SUCCESS;
}

CUresult cuMemFreeHost(void *address)
{
    GIVES_BACK;
    require(driver.queue.empty() || driver.was_sabotaged,
            "pinned memory freed while work is queued");
    run_queue(driver.queued);
    require(driver.pinned.erase(reinterpret_cast<CUdeviceptr>(address)) == 1,
            "pinned memory freed twice");
    return result;
}

CUresult cuPointerGetAttributes(unsigned count, CUpointer_attribute *questions, void **answers,
                                CUdeviceptr address)
{
    MAY_FAIL;
    const Allocation *found = find(driver.memory, address, 1);
    for (unsigned k = 0; found && k < count; k++) {
        switch (questions[k]) {
        case CU_POINTER_ATTRIBUTE_CONTEXT: // as for memory from a pool, on every other device
            *static_cast<CUcontext *>(answers[k]) =
                found->device % 2 ? nullptr : context_of(found->device);
            break;
        case CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL:
            *static_cast<int *>(answers[k]) = found->device;
            break;
        case CU_POINTER_ATTRIBUTE_RANGE_START_ADDR:
            *static_cast<const void **>(answers[k]) = found->bytes.data();
            break;
        case CU_POINTER_ATTRIBUTE_RANGE_SIZE:
            *static_cast<std::size_t *>(answers[k]) = found->bytes.size();
            break;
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
