// Streams, events, modules and launches. All streams share one queue.
#include "driver.h"
#include "ptx/fatbin.h"
#include "ptx/program.h"

#include <chrono>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <memory>

#undef cuEventElapsedTime

namespace
{

constexpr unsigned warp_size = 32, largest_block = 256;

struct Event {
    long number;
    std::chrono::steady_clock::time_point time;
};

// Decoding takes longer than most launches, so it waits for the first one.
struct Function {
    std::string ptx;
    std::unique_ptr<Program> program;
};
using Functions = std::map<std::string, Function>;

struct Module {
    Functions *functions;
};

template <typename Handle> Handle new_handle()
{
    return static_cast<Handle>(
        *driver.handles.insert(std::calloc(1, std::max(sizeof(Event), sizeof(Module)))).first);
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

template <typename Action> void or_misuse(Action action)
try {
    action();
} catch (const std::exception &error) {
    misuse(error.what());
}

std::string ptx_to_run(const void *image)
{
    const char *path = std::getenv("LPSCALE_EMULATOR_PTX");
    if (!path) return ptx_for(image, generation());
    std::ifstream file(path);
    require(file.is_open(), "LPSCALE_EMULATOR_PTX names no file");
    return {std::istreambuf_iterator<char>(file), {}};
}

// They are kept for as long as the process runs, since tests load the same image very often.
Functions &functions_in(const void *image)
{
    static std::map<std::pair<const void *, int>, Functions> kept;
    Functions &functions = kept[{image, generation()}];
    std::string ptx;
    if (functions.empty()) or_misuse([&] { ptx = ptx_to_run(image); });
    require(ptx.find("fma.rn.f64") == ptx.npos,
            "a fused operation, whose bits differ from the CPU's");
    for (std::size_t at = ptx.find(".entry "), next; at != ptx.npos; at = next) {
        next = ptx.find(".entry ", at + 1);
        std::string name = split(ptx.substr(at, ptx.find('(', at) - at), BLANKS).back();
        functions[name].ptx = ptx.substr(at, next - at);
    }
    return functions;
}

std::vector<char> pack_arguments(const Kernel &kernel, void **arguments)
{
    std::vector<char> packed(kernel.parameter_bytes);
    for (const Parameter &parameter : kernel.parameters) {
        require(*arguments, "too few arguments");
        if (parameter.is_address) device_bytes(*static_cast<CUdeviceptr *>(*arguments), 1);
        std::memcpy(&packed[parameter.offset], *arguments++, parameter.size);
    }
    require(!*arguments, "too many arguments");
    return packed;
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
    Functions &functions = functions_in(image);
    if (functions.empty()) return CUDA_ERROR_NO_BINARY_FOR_GPU;
    *module = new_handle<CUmodule>();
    reinterpret_cast<Module *>(*module)->functions = &functions;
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
    require(driver.handles.count(module) == 1, "an unknown module");
    Functions &functions = *reinterpret_cast<Module *>(module)->functions;
    if (functions.count(name) == 0) return CUDA_ERROR_NOT_FOUND;
    *function = reinterpret_cast<CUfunction>(&functions[name]);
    return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned blocks_y, unsigned blocks_z,
                        unsigned threads, unsigned threads_y, unsigned threads_z,
                        unsigned shared_bytes, CUstream stream, void **arguments, void **extra)
{
    IN_CONTEXT;
    require(blocks >= 1 && blocks <= INT32_MAX && threads >= warp_size &&
                threads <= largest_block && threads % warp_size == 0,
            "a launch outside the limits");
    require(blocks_y * blocks_z * threads_y * threads_z == 1 && !shared_bytes && !extra,
            "a launch that is not emulated");
    auto &own = *reinterpret_cast<Function *>(function);
    if (!own.program) or_misuse([&] { own.program = std::make_unique<Program>(own.ptx); });
    const char *order = std::getenv("LPSCALE_EMULATOR_ORDER");
    bool in_reverse = order && std::strcmp(order, "reverse") == 0;
    driver.counts.launches++;
    driver.counts.blocks += blocks;
    enqueue(stream, [=, &own, packed = pack_arguments(own.program->kernel, arguments)] {
        driver.machine.parameters = packed;
        or_misuse([&] { own.program->launch(driver.machine, blocks, threads, in_reverse); });
    });
    return CUDA_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
