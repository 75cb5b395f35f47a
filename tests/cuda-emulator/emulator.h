// A stand-in for libcuda.so.1, for tests only. It runs the real kernel source on the host, and so
// tests that source and the plugin's use of the driver; not the code that nvcc makes, nor a GPU.
//
//   LPSCALE_EMULATOR_ORDER=reverse  runs blocks and threads from last to first
//   LPSCALE_EMULATOR_DEVICES=N      has N devices; 1 by default
//   LPSCALE_EMULATOR_MEMORY=BYTES   of each
//   LPSCALE_EMULATOR_GENERATION=86  their compute capability
//   LPSCALE_EMULATOR_DRIVER=12040   the version of CUDA that the driver runs
#ifndef EMULATOR_H
#define EMULATOR_H

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

struct Index {
    unsigned x;
};
extern Index threadIdx, blockIdx;

struct Kernel {
    std::string name;
    std::vector<std::size_t> argument_sizes;
    std::vector<bool> is_pointer;
    std::function<void(void **)> call;
};

const std::vector<Kernel> &all_kernels();

// Runs `thread` as a fiber for each thread of one block.
void run_block(unsigned threads, bool reverse, const std::function<void()> &thread);
void wait_at_barrier();

// A use of the driver that a real one may punish in any way.
[[noreturn]] void misuse(const std::string &what);

#endif
