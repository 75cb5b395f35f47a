// Devices and contexts, and the controls.
#include "driver.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

Driver driver;
thread_local std::vector<int> current_devices;
static char contexts[16];

void misuse(const std::string &what)
{
    std::fprintf(stderr, "CUDA emulator: %s\n", what.c_str());
    std::abort();
}

void require(bool holds, const char *rule)
{
    if (!holds) misuse(rule);
}

long setting(const char *name, long fallback)
{
    const char *text = std::getenv(name);
    return text ? std::strtol(text, nullptr, 10) : fallback;
}

int generation()
{
    return static_cast<int>(setting("LPSCALE_EMULATOR_GENERATION", 75));
}

bool is_failing(const char *call)
{
    if (driver.calls_until_failure == 0 || --driver.calls_until_failure > 0) return false;
    driver.failed_call = call;
    return driver.was_sabotaged = true;
}

Driver::~Driver()
{
    require(was_sabotaged || emulator_live_objects() == 0, "something was never freed");
}

CUcontext context_of(int device)
{
    return reinterpret_cast<CUcontext>(&contexts[device]);
}

const char *emulator_fail_call(long nth)
{
    driver.calls_until_failure = nth;
    const char *call = driver.failed_call;
    driver.failed_call = nullptr;
    return call;
}

long emulator_live_objects()
{
    return static_cast<long>(driver.memory.size() + driver.pinned.size() + driver.handles.size() +
                             current_devices.size()) +
           driver.retains;
}

emulator_counts emulator_take_counts()
{
    emulator_counts counts = driver.counts;
    const Work work = std::exchange(driver.machine.work, {});
    counts.fp64 = work.fp64;
    counts.sectors = work.sectors;
    counts.atomics = work.atomics;
    counts.most_on_one_address = work.most_on_one_address;
    driver.counts = {};
    driver.counts.bytes_allocated = counts.bytes_allocated;
    return counts;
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
    *bytes = Machine::MEMORY_BYTES;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int *answer, CUdevice_attribute question, CUdevice /*device*/)
{
    MAY_FAIL;
    *answer = question == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR ? generation() / 10
                                                                       : generation() % 10;
    return CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int *version)
{
    MAY_FAIL;
    *version = static_cast<int>(setting("LPSCALE_EMULATOR_DRIVER", CUDA_VERSION));
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxGetState(CUdevice /*device*/, unsigned *flags, int *is_active)
{
    MAY_FAIL;
    *flags = 0;
    *is_active = driver.retains > 0;
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device)
{
    MAY_FAIL;
    driver.retains++;
    *context = context_of(device);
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
    forget_all_memory();
    driver.queue.clear();
    driver.counts = {};
    return result;
}

void emulator_reset(void *kept)
{
    LOCKED;
    driver.resets++;
    forget_all_memory();
    driver.counts.bytes_allocated = 0;
    driver.handles.erase(kept);
    std::for_each(driver.handles.begin(), driver.handles.end(), std::free);
    driver.handles = {kept};
}

CUresult cuCtxGetId(CUcontext /*context*/, unsigned long long *id)
{
    LOCKED;
    *id = 1 + driver.resets;
    return CUDA_SUCCESS;
}

CUresult cuCtxPushCurrent(CUcontext context)
{
    MAY_FAIL;
    auto device = reinterpret_cast<char *>(context) - contexts;
    require(device >= 0 && device < static_cast<long>(sizeof contexts) && driver.retains > 0,
            "a context that is not retained");
    current_devices.push_back(static_cast<int>(device));
    return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext *context)
{
    GIVES_BACK;
    require(!current_devices.empty(), "a pop without a push");
    *context = context_of(current_devices.back());
    current_devices.pop_back();
    return result;
}

CUresult cuCtxGetDevice(CUdevice *device)
{
    if (current_devices.empty()) return CUDA_ERROR_INVALID_CONTEXT;
    *device = current_devices.back();
    return CUDA_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
