// A fiber for each thread of a block. Each runs from one barrier to the next in turn.
// ucontext starts them; _longjmp switches, since swapcontext makes a system call each time.
#undef _FORTIFY_SOURCE // which forbids jumps to another stack
#include "emulator.h"

#include <csetjmp>
#include <memory>
#include <ucontext.h>

#if defined(__SANITIZE_ADDRESS__)
#define HAS_ASAN 1
#elif defined(__has_feature)
#define HAS_ASAN __has_feature(address_sanitizer)
#endif
#if HAS_ASAN
#include <sanitizer/common_interface_defs.h>
#define START_SWITCH __sanitizer_start_switch_fiber
#define FINISH_SWITCH __sanitizer_finish_switch_fiber
#else
#define START_SWITCH(fake_stack, bottom, size)
#define FINISH_SWITCH(fake_stack, bottom, size)
#endif

Index threadIdx, blockIdx;

namespace
{

constexpr std::size_t stack_size = 1 << 15;

struct Fiber {
    std::jmp_buf resume;
    const void *bottom = nullptr;
    std::size_t size = stack_size;
    void *fake_stack = nullptr;
    std::unique_ptr<char[]> stack;
    bool is_done = false;
};

Fiber scheduler;
std::vector<std::unique_ptr<Fiber>> fibers;
const std::function<void()> *work;

void leave(Fiber &from, [[maybe_unused]] const Fiber &to, const std::function<void()> &jump)
{
    if (_setjmp(from.resume) == 0) {
        START_SWITCH(&from.fake_stack, to.bottom, to.size);
        jump();
    }
    [[maybe_unused]] bool is_fiber = &from != &scheduler;
    FINISH_SWITCH(from.fake_stack, is_fiber ? &scheduler.bottom : nullptr,
                  is_fiber ? &scheduler.size : nullptr);
}

void switch_fiber(Fiber &from, Fiber &to)
{
    leave(from, to, [&to] { _longjmp(to.resume, 1); });
}

void fiber_main()
{
    FINISH_SWITCH(nullptr, &scheduler.bottom, &scheduler.size);
    for (Fiber &self = *fibers.back();; self.is_done = true) {
        switch_fiber(self, scheduler);
        (*work)();
    }
}

void add_fiber()
{
    Fiber &added = *fibers.emplace_back(std::make_unique<Fiber>());
    added.stack = std::make_unique<char[]>(stack_size);
    added.bottom = added.stack.get();
    ucontext_t start;
    getcontext(&start);
    start.uc_stack = {added.stack.get(), 0, stack_size};
    makecontext(&start, fiber_main, 0);
    leave(scheduler, added, [&start] { setcontext(&start); });
}

} // namespace

void wait_at_barrier()
{
    switch_fiber(*fibers[threadIdx.x], scheduler);
}

void run_block(unsigned threads, bool reverse, const std::function<void()> &thread)
{
    while (fibers.size() < threads) add_fiber();
    work = &thread;
    for (unsigned done = 0; done < threads;) {
        if (done > 0) misuse("some threads of a block ended while others wait at a barrier");
        for (unsigned k = 0; k < threads; k++) {
            threadIdx.x = reverse ? threads - 1 - k : k;
            Fiber &fiber = *fibers[threadIdx.x];
            fiber.is_done = false;
            switch_fiber(scheduler, fiber);
            done += fiber.is_done;
        }
    }
}
