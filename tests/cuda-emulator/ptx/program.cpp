#include "program.h"

#include "decoder.h"

#include <functional>

namespace
{

// Lanes that part at a branch rejoin at its immediate post-dominator (the method of Cooper, Harvey
// and Kennedy).
void find_rejoins(std::vector<Step> &steps)
{
    int end = steps.size();
    std::vector<std::vector<int>> successors(end + 1), predecessors(end + 1);
    for (int k = 0; k < end; k++) {
        bool jumps = steps[k].flow == Flow::branch || steps[k].flow == Flow::exit;
        if (jumps) successors[k].push_back(steps[k].flow == Flow::branch ? steps[k].target : end);
        if (!jumps || steps[k].guard != ONE) successors[k].push_back(k + 1);
        for (int next : successors[k]) predecessors[next].push_back(k);
    }

    std::vector<int> postorder, rank(end + 1, -1), dominator(end + 1, -1);
    std::function<void(int)> visit = [&](int k) {
        rank[k] = 0;
        for (int previous : predecessors[k])
            if (rank[previous] < 0) visit(previous);
        rank[k] = postorder.size();
        postorder.push_back(k);
    };
    visit(end);

    dominator[end] = end;
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (auto k = postorder.rbegin() + 1; k != postorder.rend(); ++k) {
            int common = -1;
            for (int other : successors[*k]) {
                if (dominator[other] < 0) continue;
                if (common < 0) common = other;
                while (common != other) {
                    while (rank[common] < rank[other]) common = dominator[common];
                    while (rank[other] < rank[common]) other = dominator[other];
                }
            }
            has_changed |= dominator[*k] != common;
            dominator[*k] = common;
        }
    }
    for (int k = 0; k < end; k++) steps[k].rejoin = dominator[k];
}

} // namespace

Program::Program(const std::string &ptx) : kernel(Parser(ptx).read_kernel())
{
    for (const Instruction &instruction : kernel.instructions)
        steps.push_back(Decoder(kernel, instruction).decode());
    find_rejoins(steps);
}

// The arguments are in the machine's parameters already.
void Program::launch(Machine &machine, uint32_t blocks, uint32_t threads, bool in_reverse)
{
    prepare_warps(machine, threads, in_reverse);
    try {
        for (uint32_t k = 0; k < blocks; k++) {
            machine.start_block(kernel.shared_bytes);
            run_block(in_reverse ? blocks - 1 - k : k);
        }
    } catch (const std::runtime_error &error) {
        const std::string &text = kernel.instructions[latest - steps.data()].text;
        throw std::runtime_error(kernel.name + ": " + error.what() + ", at '" + text + "'");
    }
    machine.end_launch();
}

void Program::prepare_warps(Machine &machine, uint32_t threads, bool in_reverse)
{
    Register rubbish;
    memset(&rubbish, 0xa5, sizeof rubbish);
    warps.resize(threads / LANES);
    for (size_t k = 0; k < warps.size(); k++) {
        Warp &warp = warps[in_reverse ? warps.size() - 1 - k : k];
        warp.machine = &machine;
        warp.registers.resize(kernel.slots, rubbish);
        warp.predicates.resize(kernel.slots);
        for (const auto &constant : kernel.constants) {
            warp.set(constant.second, ALL, [&](int) { return constant.first; });
            warp.predicates[constant.second] = constant.first ? ALL : 0;
        }
        warp.set(THREAD, ALL, [&](int lane) { return k * LANES + lane; });
        warp.set(BLOCK_SIZE, ALL, [&](int) { return threads; });
    }
}

// The warps run in turn from one barrier to the next.
void Program::run_block(uint32_t block)
{
    for (Warp &warp : warps) {
        warp.alive = ALL;
        warp.paths.assign(1, {0, int(steps.size()), ALL});
        warp.set(BLOCK, ALL, [&](int) { return block; });
    }
    for (;;) {
        const Step *barrier = run_warp(warps[0]);
        for (size_t k = 1; k < warps.size(); k++)
            if (run_warp(warps[k]) != barrier)
                throw std::runtime_error("the warps do not reach the same barrier");
        if (!barrier) return;
    }
}

// Returns the barrier at which the warp stops, or null if it has ended.
const Step *Program::run_warp(Warp &warp)
{
    while (!warp.paths.empty()) {
        Path &path = warp.paths.back();
        Mask lanes = path.lanes & warp.alive;
        if (path.next == path.rejoin || !lanes) {
            warp.paths.pop_back();
            continue;
        }
        const Step &step = *(latest = &steps[path.next++]);
        Mask active = lanes & (warp.predicates[step.guard] ^ step.guard_flip);
        warp.machine->work.fp64 += step.fp64 * LANES;
        if (!active) continue;
        if (step.flow == Flow::plain) {
            step.action(step, warp, active);
        } else if (step.flow == Flow::exit) {
            warp.alive &= ~active;
        } else if (step.flow == Flow::barrier) {
            if (active != ALL)
                throw std::runtime_error("only some lanes of a warp reach a barrier");
            return &step;
        } else if (active == lanes) {
            path.next = step.target;
        } else {
            Path taken{step.target, step.rejoin, active},
                not_taken{path.next, step.rejoin, lanes & ~active};
            if (path.rejoin == step.rejoin)
                warp.paths.pop_back();
            else
                path.next = step.rejoin;
            warp.paths.push_back(taken);
            warp.paths.push_back(not_taken);
        }
    }
    return nullptr;
}
