/* The state of the emulated driver, which is stricter than a real one. */
#ifndef LPS_TESTS_CUDA_EMULATOR_DRIVER_H
#define LPS_TESTS_CUDA_EMULATOR_DRIVER_H

#include "emulator.h"

#pragma GCC visibility push(default)
#include "controls.h"
#include <cuda.h>
#pragma GCC visibility pop

#include <deque>
#include <map>
#include <mutex>
#include <set>

struct Allocation {
    std::vector<char> bytes;
    int device;
};

struct Driver {
    std::recursive_mutex lock;
    bool is_initialised = false, was_sabotaged = false;
    long retains = 0, calls_until_failure = 0;
    unsigned long long resets = 0;
    const char *failed_call = nullptr;
    std::map<CUdeviceptr, Allocation> memory, pinned;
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
long setting(const char *name, long fallback);
bool is_failing(const char *call);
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
