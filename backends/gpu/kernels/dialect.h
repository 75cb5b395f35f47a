/* The few words in which OpenCL C and CUDA differ. Kernels use no warp intrinsics and no
 * floating-point atomics, so that what a race checker proves for one holds for the other.
 *
 * The kernels are strict OpenCL C 1.2. NVIDIA's compiler refuses what others let pass, such as
 * variadic macros. For nvcc they are also C++17, which has no designated initialisers.
 *
 * As in OpenCL, *local* memory is what the threads of a group share. SHARED declares a variable
 * there, and LOCAL marks a pointer to one. THREAD counts within the group. */
#ifndef LPS_GPU_DIALECT_H
#define LPS_GPU_DIALECT_H

#ifdef __OPENCL_VERSION__

/* ---- OpenCL, whose host defines GROUP_SIZE and HAS_WIDE_ATOMICS for the device --------------- */

#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#pragma OPENCL FP_CONTRACT OFF /* a fused product would have other bits than the CPU's */

typedef uchar uint8_t;
typedef ushort uint16_t;
typedef uint uint32_t;
typedef ulong uint64_t;
typedef long int64_t;

#define KERNEL __kernel __attribute__((reqd_work_group_size(GROUP_SIZE, 1, 1))) void
#define INLINE static inline __attribute__((always_inline))
#define GLOBAL __global
#define LOCAL __local
#define SHARED __local
#define THREAD ((uint32_t)get_local_id(0))
#define GROUP ((uint32_t)get_group_id(0))
#define BARRIER() barrier(CLK_LOCAL_MEM_FENCE)

#define count_ones popcount
#define to_bits as_ulong
#define from_bits as_double

/* Atomics on words of 32 bits. */
#define ATOMIC_INCREMENT(pointer) atomic_inc(pointer)
#define ATOMIC_ADD(pointer, count) atomic_add(pointer, count)
#define ATOMIC_MIN(pointer, value) atomic_min(pointer, value)
#define ATOMIC_MAX(pointer, value) atomic_max(pointer, value)
#define ATOMIC_OR(pointer, bit) atomic_or(pointer, bit)
#define LOCAL_ATOMIC_OR ATOMIC_OR
#define ATOMIC_COMPARE_AND_SWAP(pointer, expected, value) atomic_cmpxchg(pointer, expected, value)

/* The atomic maximum of 64 bits, and a value that such a word is known to have reached. */
#if HAS_WIDE_ATOMICS
#pragma OPENCL EXTENSION cl_khr_int64_extended_atomics : enable
#define ATOMIC_MAX_64(pointer, value) atom_max(pointer, value)
#else
#define ATOMIC_MAX_64(pointer, value) (void)0 /* the host then launches no kernel that needs it */
#endif
#define KNOWN_TO_REACH(pointer) 0UL

#else

/* ---- CUDA ------------------------------------------------------------------------------------ */

#include <lpscale/backend.h>

#include <math.h>

#define GROUP_SIZE LARGEST_GROUP
#define GROUPS_PER_MULTIPROCESSOR 4 /* at least, which leaves a thread 64 registers */

#define KERNEL extern "C" __global__ void __launch_bounds__(GROUP_SIZE, GROUPS_PER_MULTIPROCESSOR)
#define INLINE static __device__ __forceinline__
#define GLOBAL
#define LOCAL
#define SHARED __shared__
#define THREAD (threadIdx.x)
#define GROUP (blockIdx.x)
#define BARRIER() __syncthreads()

#define count_ones __popc
#define to_bits(x) ((uint64_t)__double_as_longlong(x))
#define from_bits(bits) __longlong_as_double((long long)(bits))

/* A look first spares most atomics on a word of global memory that many threads share. Local memory
 * gets none: a race checker watches it, and to that a plain load beside an atomic is a race. */
INLINE void set_bit_if_clear(uint32_t *word, uint32_t bit)
{
    if (!(*(volatile uint32_t *)word & bit)) atomicOr(word, bit);
}

INLINE void raise_if_below(uint32_t *word, uint32_t value)
{
    if (*(volatile uint32_t *)word < value) atomicMax(word, value);
}

/* Atomics on words of 32 bits. */
#define ATOMIC_INCREMENT(pointer) atomicAdd(pointer, 1U)
#define ATOMIC_ADD(pointer, count) atomicAdd(pointer, count)
#define ATOMIC_MIN(pointer, value) atomicMin(pointer, value)
#define ATOMIC_MAX(pointer, value) raise_if_below(pointer, value)
#define ATOMIC_OR(pointer, bit) set_bit_if_clear(pointer, bit)
#define LOCAL_ATOMIC_OR(pointer, bit) atomicOr(pointer, bit)
#define ATOMIC_COMPARE_AND_SWAP(pointer, expected, value) atomicCAS(pointer, expected, value)

/* The atomic maximum of 64 bits, and a value that such a word is known to have reached. The word
 * only rises, so even a stale value is a lower bound. */
#define ATOMIC_MAX_64(pointer, value) atomicMax((unsigned long long *)(pointer), value)
#define KNOWN_TO_REACH(pointer) (*(volatile uint64_t *)(pointer))

#endif

#endif
