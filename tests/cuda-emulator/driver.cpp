// The calls of the driver API that the plugin uses, stricter than a real driver.
#include "emulator.h"

#pragma GCC visibility push(default)
#include "controls.h"
#include <cuda.h>
#pragma GCC visibility pop

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <map>
#include <mutex>
#include <set>

void misuse(const std::string &what)
{
    std::fprintf(stderr, "CUDA emulator: %s\n", what.c_str());
    std::abort();
}

namespace
{

constexpr int poison = 0xff; // NaN as a double, and far out of range as an index
constexpr unsigned fatbin_magic = 0xba55ed50, block_size = 256;

void require(bool holds, const char *rule)
{
    if (!holds) misuse(rule);
}

long setting(const char *name, long fallback)
{
    const char *text = std::getenv(name);
    return text ? std::strtol(text, nullptr, 10) : fallback;
}

struct Driver {
    std::recursive_mutex lock;
    bool is_initialised = false, was_sabotaged = false;
    long retains = 0, calls_until_failure = 0, bytes_copied[2] = {};
    const char *failed_call = nullptr;
    std::map<CUdeviceptr, std::vector<char>> memory;
    std::set<void *> handles; // of modules and streams
    std::size_t allocated = 0;

    ~Driver()
    {
        require(was_sabotaged || emulator_live_objects() == 0, "something was never freed");
    }
} driver;

thread_local long current_contexts = 0;
CUcontext primary_context()
{
    return reinterpret_cast<CUcontext>(&driver);
}

bool is_failing(const char *call)
{
    if (driver.calls_until_failure == 0 || --driver.calls_until_failure > 0) return false;
    driver.failed_call = call;
    return driver.was_sabotaged = true;
}

#define LOCKED std::lock_guard<std::recursive_mutex> guard(driver.lock)
#define MAY_FAIL                                            \
    LOCKED;                                                 \
    require(driver.is_initialised, "a call before cuInit"); \
    if (is_failing(__func__)) return CUDA_ERROR_UNKNOWN
#define IN_CONTEXT \
    MAY_FAIL;      \
    require(current_contexts > 0, "a call without a current context")
// A call that gives something back does so even if it then reports a failure.
#define GIVES_BACK \
    LOCKED;        \
    CUresult result = is_failing(__func__) ? CUDA_ERROR_UNKNOWN : CUDA_SUCCESS

char *device_bytes(CUdeviceptr address, std::size_t size)
{
    auto after = driver.memory.upper_bound(address);
    require(after != driver.memory.begin(), "an address that was not allocated");
    auto &[start, bytes] = *std::prev(after);
    require(size > 0 && address - start + size <= bytes.size(),
            "a copy or an address outside its allocation");
    return bytes.data() + (address - start);
}

template <typename Handle> Handle new_handle()
{
    return static_cast<Handle>(*driver.handles.insert(std::malloc(1)).first);
}

CUresult free_handle(void *handle, CUresult result)
{
    require(current_contexts > 0 && driver.handles.erase(handle) == 1,
            "a handle freed twice, or outside its context");
    std::free(handle);
    return result;
}

// The sizes of each kernel's parameters, from the PTX that nvcc made of the same source.
std::map<std::string, std::vector<std::size_t>> read_signatures()
{
    std::map<std::string, std::vector<std::size_t>> signatures;
    std::ifstream ptx(PTX_PATH);
    std::string name;
    for (std::string word; ptx >> word;) {
        if (word == ".entry" && ptx >> name) signatures[name.erase(name.find('('))];
        if (word == "{") name.clear();
        if (word == ".param" && !name.empty() && ptx >> word)
            signatures[name].push_back(std::stoul(word.substr(2)) / 8);
    }
    return signatures;
}

} // namespace

const char *emulator_fail_call(long nth)
{
    driver.calls_until_failure = nth;
    const char *call = driver.failed_call;
    driver.failed_call = nullptr;
    return call;
}

long emulator_live_objects()
{
    return static_cast<long>(driver.memory.size() + driver.handles.size()) + driver.retains +
           current_contexts;
}

long emulator_bytes_copied(int to_device)
{
    return driver.bytes_copied[to_device != 0];
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

CUresult cuInit(unsigned flags)
{
    driver.is_initialised = true;
    MAY_FAIL;
    require(flags == 0, "cuInit takes 0");
    return setting("LPSCALE_EMULATOR_DEVICES", 1) ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuGetErrorString(CUresult /*error*/, const char **text)
{
    *text = "an emulated failure";
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int *count)
{
    MAY_FAIL;
    *count = static_cast<int>(setting("LPSCALE_EMULATOR_DEVICES", 1));
    return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice *device, int index)
{
    MAY_FAIL;
    *device = index;
    return index < setting("LPSCALE_EMULATOR_DEVICES", 1) ? CUDA_SUCCESS
                                                          : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDeviceGetName(char *name, int capacity, CUdevice device)
{
    MAY_FAIL;
    std::snprintf(name, static_cast<std::size_t>(capacity), "emulated device %d, not a GPU",
                  device);
    return CUDA_SUCCESS;
}

CUresult cuDeviceTotalMem(std::size_t *bytes, CUdevice /*device*/)
{
    MAY_FAIL;
    *bytes = std::size_t{1} << 32;
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice /*device*/)
{
    MAY_FAIL;
    driver.retains++;
    *context = primary_context();
    return CUDA_SUCCESS;
}

// The last release destroys the context with all that is in it; only a failure excuses leftovers.
CUresult cuDevicePrimaryCtxRelease(CUdevice /*device*/)
{
    GIVES_BACK;
    require(driver.retains-- > 0, "a context released too often");
    if (driver.retains > 0 || !driver.failed_call ||
        std::strncmp(driver.failed_call, "cuCtxPush", 9) != 0)
        return result;
    std::for_each(driver.handles.begin(), driver.handles.end(), std::free);
    driver.handles.clear();
    driver.memory.clear();
    driver.allocated = 0;
    return result;
}

CUresult cuCtxPushCurrent(CUcontext context)
{
    MAY_FAIL;
    require(context == primary_context() && driver.retains > 0, "a context that is not retained");
    current_contexts++;
    return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext *context)
{
    GIVES_BACK;
    require(current_contexts-- > 0, "a pop without a push");
    *context = primary_context();
    return result;
}

CUresult cuStreamCreate(CUstream *stream, unsigned /*flags*/)
{
    IN_CONTEXT;
    *stream = new_handle<CUstream>();
    return CUDA_SUCCESS;
}

CUresult cuStreamDestroy(CUstream stream)
{
    GIVES_BACK;
    return free_handle(stream, result);
}

CUresult cuStreamSynchronize(CUstream stream)
{
    IN_CONTEXT;
    require(driver.handles.count(stream) == 1, "an unknown stream");
    return CUDA_SUCCESS;
}

CUresult cuModuleLoadData(CUmodule *module, const void *image)
{
    IN_CONTEXT;
    require(reinterpret_cast<std::uintptr_t>(image) % 8 == 0 &&
                std::memcmp(image, &fatbin_magic, sizeof fatbin_magic) == 0,
            "the image is no aligned fatbin");
    *module = new_handle<CUmodule>();
    return CUDA_SUCCESS;
}

CUresult cuModuleUnload(CUmodule module)
{
    GIVES_BACK;
    return free_handle(module, result);
}

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name)
{
    IN_CONTEXT;
    static const auto signatures = read_signatures();
    const auto &kernels = all_kernels();
    auto kernel = std::find_if(kernels.begin(), kernels.end(),
                               [name](const Kernel &each) { return each.name == name; });
    require(driver.handles.count(module) == 1, "an unknown module");
    if (kernel == kernels.end() || signatures.count(name) == 0) return CUDA_ERROR_NOT_FOUND;
    require(signatures.at(name) == kernel->argument_sizes,
            "a kernel's arguments differ from those in the PTX");
    *function = reinterpret_cast<CUfunction>(const_cast<Kernel *>(&*kernel));
    return CUDA_SUCCESS;
}

CUresult cuMemAlloc(CUdeviceptr *address, std::size_t size)
{
    IN_CONTEXT;
    require(size > 0, "an allocation of no bytes");
    if (driver.allocated + size >
        static_cast<std::size_t>(setting("LPSCALE_EMULATOR_MEMORY", 1L << 32)))
        return CUDA_ERROR_OUT_OF_MEMORY;
    std::vector<char> bytes(size, static_cast<char>(poison));
    *address = reinterpret_cast<CUdeviceptr>(bytes.data());
    driver.memory[*address] = std::move(bytes);
    driver.allocated += size;
    return CUDA_SUCCESS;
}

CUresult cuMemFree(CUdeviceptr address)
{
    GIVES_BACK;
    if (current_contexts == 0) return CUDA_ERROR_INVALID_CONTEXT;
    require(driver.memory.count(address) == 1, "memory freed twice");
    driver.allocated -= driver.memory[address].size();
    driver.memory.erase(address);
    return result;
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void *from, std::size_t size, CUstream /*stream*/)
{
    IN_CONTEXT;
    std::memcpy(device_bytes(to, size), from, size);
    driver.bytes_copied[1] += static_cast<long>(size);
    return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoHAsync(void *to, CUdeviceptr from, std::size_t size, CUstream /*stream*/)
{
    IN_CONTEXT;
    std::memcpy(to, device_bytes(from, size), size);
    driver.bytes_copied[0] += static_cast<long>(size);
    return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned blocks_y, unsigned blocks_z,
                        unsigned threads, unsigned threads_y, unsigned threads_z,
                        unsigned shared_bytes, CUstream stream, void **arguments, void **extra)
{
    IN_CONTEXT;
    const auto &kernel = *reinterpret_cast<const Kernel *>(function);
    require(blocks >= 1 && blocks <= INT32_MAX && threads == block_size,
            "a launch outside the limits");
    require(blocks_y * blocks_z * threads_y * threads_z == 1 && !shared_bytes && !extra,
            "a launch that is not emulated");
    require(driver.handles.count(stream) == 1, "an unknown stream");
    for (std::size_t k = 0; k <= kernel.is_pointer.size(); k++) {
        require((arguments[k] != nullptr) == (k < kernel.is_pointer.size()),
                "a wrong number of arguments");
        if (arguments[k] && kernel.is_pointer[k])
            device_bytes(*static_cast<CUdeviceptr *>(arguments[k]), 1);
    }
    const char *order = std::getenv("LPSCALE_EMULATOR_ORDER");
    bool reverse = order && std::strcmp(order, "reverse") == 0;
    for (unsigned k = 0; k < blocks; k++) {
        blockIdx.x = reverse ? blocks - 1 - k : k;
        run_block(threads, reverse, [&] { kernel.call(arguments); });
    }
    return CUDA_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
