// Runs a kernel of nvcc's PTX in warps of 32 lanes, which part at a branch and rejoin where both
// ways meet. It checks every access and barrier. Blocks run in turn, and so do the warps of a block
// between barriers, so it shows nothing of machine code, weak memory ordering or time.
#ifndef LPS_TESTS_PTX_PROGRAM_H
#define LPS_TESTS_PTX_PROGRAM_H

#include "warp.h"

class Program
{
  public:
    // The text starts with the kernel's ".entry". Both of these throw on a fault.
    explicit Program(const std::string &ptx);
    void launch(Machine &machine, uint32_t blocks, uint32_t threads, bool in_reverse);

    const Kernel kernel;

  private:
    std::vector<Step> steps;
    std::vector<Warp> warps;
    const Step *latest = nullptr;

    void prepare_warps(Machine &machine, uint32_t threads, bool in_reverse);
    void run_block(uint32_t block);
    const Step *run_warp(Warp &warp);
};

#endif
