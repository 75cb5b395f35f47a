// The plugin's kernel source, compiled for the host.
#include "emulator.h"

#include <algorithm>

#include <cstring>
#include <type_traits>
#include <utility>

// NOLINTBEGIN(bugprone-reserved-identifier): these are CUDA's words.
#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(threads, blocks)
#define __shared__ static // blocks run one at a time
#define __syncthreads wait_at_barrier
#define __double_as_longlong(x) __builtin_bit_cast(long long, x)
#define __longlong_as_double(x) __builtin_bit_cast(double, x)
// NOLINTEND(bugprone-reserved-identifier)
#define atomicAdd(pointer, value) (*(pointer) += (value))
#define atomicOr(pointer, value) (*(pointer) |= (value))
#define atomicMin(pointer, value) (*(pointer) = std::min(*(pointer), value))
#define atomicMax(pointer, value) (*(pointer) = std::max<unsigned long long>(*(pointer), value))

#include "gpu/kernels/kernels.cu" // NOLINT(bugprone-suspicious-include)

namespace
{

template <typename... Parameters, std::size_t... k>
void call_with(void (*kernel)(Parameters...), void **arguments,
               std::index_sequence<k...> /*unused*/)
{
    kernel(*static_cast<Parameters *>(arguments[k])...);
}

template <typename... Parameters> Kernel describe(const char *name, void (*kernel)(Parameters...))
{
    return {name,
            {sizeof(Parameters)...},
            {std::is_pointer_v<Parameters>...},
            [kernel](void **arguments) {
                call_with(kernel, arguments, std::index_sequence_for<Parameters...>());
            }};
}

} // namespace

const std::vector<Kernel> &all_kernels()
{
#define DESCRIBE(name) describe(#name, name),
    static const std::vector<Kernel> kernels = {EACH_KERNEL(DESCRIBE)};
    return kernels;
}
