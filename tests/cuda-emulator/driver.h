// A stand-in for libcuda.so.1, for tests only, which is stricter than the real one. It interprets
// the PTX inside the plugin, and so tests the code that nvcc made and the plugin's use of the
// driver.
//
//   LPSCALE_EMULATOR_ORDER=reverse  runs blocks and warps from last to first
//   LPSCALE_EMULATOR_DEVICES=N      has N devices; 1 by default
//   LPSCALE_EMULATOR_MEMORY=BYTES   of each
//   LPSCALE_EMULATOR_GENERATION=86  their compute capability, which chooses the PTX
//   LPSCALE_EMULATOR_DRIVER=12040   the version of CUDA that the driver runs
//   LPSCALE_EMULATOR_RANGES=0       gives an address range only for memory from cuMemAlloc
//   LPSCALE_EMULATOR_PTX=FILE       runs these kernels in the place of the plugin's
#ifndef LPS_TESTS_CUDA_EMULATOR_DRIVER_H
#define LPS_TESTS_CUDA_EMULATOR_DRIVER_H

#include "ptx/machine.h"

#pragma GCC visibility push(default)
#include "controls.h"
#include <cuda.h>
#if CUDA_VERSION < 12000
extern "C" CUresult cuCtxGetId(CUcontext context, unsigned long long *id);
#endif
#pragma GCC visibility pop

#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>

enum class Origin { plain, pool, managed, mapped };

struct Allocation {
    std::size_t size;
    int device;
    Origin origin;
};

struct Driver {
    std::recursive_mutex lock;
    bool is_initialised = false, was_sabotaged = false;
    long retains = 0, calls_until_failure = 0;
    unsigned long long resets = 0;
    const char *failed_call = nullptr;
    Machine machine; // all devices share it
    std::map<CUdeviceptr, Allocation> memory;
    std::map<const char *, std::vector<char>> pinned;
    std::set<void *> handles; // of modules, streams and events
    emulator_counts counts{};

    // Work runs as late as it may, which shows up a missing wait.
    std::deque<std::function<void()>> queue;
    long queued = 0;

    ~Driver();
};

extern Driver driver;
extern thread_local std::vector<int> current_devices; // the stack of contexts, one for each device

CUcontext context_of(int device);
int generation();
void forget_all_memory();
long setting(const char *name, long fallback);
bool is_failing(const char *call);

// A use of the driver that a real one may punish in any way.
[[noreturn]] void misuse(const std::string &what);
void require(bool holds, const char *rule);

void run_queue(long up_to);
char *device_bytes(CUdeviceptr address, std::size_t size);

#define LOCKED std::lock_guard<std::recursive_mutex> guard(driver.lock)
#define MAY_FAIL                                            \
    LOCKED;                                                 \
    require(driver.is_initialised, "a call before cuInit"); \
    if (is_failing(__func__)) return CUDA_ERROR_UNKNOWN
#define IN_CONTEXT \
    MAY_FAIL;      \
    require(!current_devices.empty(), "a call without a current context")
// A call that gives something back does so even if it then reports a failure.
#define GIVES_BACK \
    LOCKED;        \
    CUresult result = is_failing(__func__) ? CUDA_ERROR_UNKNOWN : CUDA_SUCCESS

void enqueue(CUstream stream, std::function<void()> work);

#endif
