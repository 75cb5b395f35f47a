// Streams, events, modules and launches. All streams share one queue.
#include "driver.h"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <fstream>

#undef cuEventElapsedTime

namespace
{

constexpr unsigned fatbin_magic = 0xba55ed50, block_size = 256;

struct Event {
    long number;
    std::chrono::steady_clock::time_point time;
};

template <typename Handle> Handle new_handle()
{
    return static_cast<Handle>(*driver.handles.insert(std::calloc(1, sizeof(Event))).first);
}

CUresult free_handle(void *handle, CUresult result)
{
    require(!current_devices.empty() && driver.handles.erase(handle) == 1,
            "a handle freed twice, or outside its context");
    run_queue(driver.queued);
    std::free(handle);
    return result;
}

void check_stream(CUstream stream)
{
    require(!stream || stream == CU_STREAM_LEGACY || driver.handles.count(stream) == 1,
            "an unknown stream");
}

Event &event_of(CUevent handle)
{
    require(driver.handles.count(handle) == 1, "an unknown event");
    return *reinterpret_cast<Event *>(handle);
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

void run_grid(const Kernel &kernel, unsigned blocks, std::vector<std::uint64_t> values)
{
    const char *order = std::getenv("LPSCALE_EMULATOR_ORDER");
    bool reverse = order && std::strcmp(order, "reverse") == 0;
    std::vector<void *> arguments(values.size());
    for (std::size_t k = 0; k < values.size(); k++) arguments[k] = &values[k];
    for (unsigned k = 0; k < blocks; k++) {
        blockIdx.x = reverse ? blocks - 1 - k : k;
        run_block(block_size, reverse, [&] { kernel.call(arguments.data()); });
    }
}

} // namespace

void enqueue(CUstream stream, std::function<void()> work)
{
    check_stream(stream);
    driver.counts.stream_changes += stream != driver.counts.stream;
    driver.counts.stream = stream;
    driver.queue.push_back(std::move(work));
    driver.queued++;
}

void run_queue(long up_to)
{
    for (; driver.queued - static_cast<long>(driver.queue.size()) < up_to; driver.queue.pop_front())
        driver.queue.front()();
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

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
    check_stream(stream);
    driver.counts.waits++;
    run_queue(driver.queued);
    return CUDA_SUCCESS;
}

CUresult cuEventCreate(CUevent *event, unsigned /*flags*/)
{
    IN_CONTEXT;
    *event = new_handle<CUevent>();
    return CUDA_SUCCESS;
}

CUresult cuEventDestroy(CUevent event)
{
    GIVES_BACK;
    return free_handle(event, result);
}

CUresult cuEventRecord(CUevent handle, CUstream stream)
{
    IN_CONTEXT;
    Event &event = event_of(handle);
    enqueue(stream, [&event] { event.time = std::chrono::steady_clock::now(); });
    event.number = driver.queued;
    return CUDA_SUCCESS;
}

CUresult cuEventSynchronize(CUevent event)
{
    IN_CONTEXT;
    driver.counts.waits++;
    run_queue(event_of(event).number);
    return CUDA_SUCCESS;
}

extern "C" __attribute__((visibility("default"))) CUresult
cuEventElapsedTime(float *milliseconds, CUevent first, CUevent second)
{
    IN_CONTEXT;
    require(event_of(second).number <= driver.queued - static_cast<long>(driver.queue.size()),
            "the time of an event that has not passed");
    *milliseconds =
        std::chrono::duration<float, std::milli>(event_of(second).time - event_of(first).time)
            .count();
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
    std::vector<std::uint64_t> values(kernel.is_pointer.size());
    require(!arguments[values.size()], "too many arguments");
    for (std::size_t k = 0; k < values.size(); k++) {
        require(arguments[k], "too few arguments");
        std::memcpy(&values[k], arguments[k], kernel.argument_sizes[k]);
        if (kernel.is_pointer[k]) device_bytes(values[k], 1);
    }
    driver.counts.launches++;
    driver.counts.blocks += blocks;
    enqueue(stream, [&kernel, blocks, values] { run_grid(kernel, blocks, values); });
    return CUDA_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
