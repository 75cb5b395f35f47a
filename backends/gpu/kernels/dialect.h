/* The few words in which OpenCL C and CUDA differ. Kernels use no warp intrinsics and no
 * floating-point atomics, so that what a race checker proves for one holds for the other.
 *
 * The kernels are strict OpenCL C 1.2. NVIDIA's compiler refuses what others let pass, such as
 * variadic macros. */
#ifndef LPS_GPU_DIALECT_H
#define LPS_GPU_DIALECT_H

#ifdef __OPENCL_VERSION__
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#pragma OPENCL FP_CONTRACT OFF
#define KERNEL __kernel __attribute__((reqd_work_group_size(GROUP_SIZE, 1, 1))) void
#define INLINE static inline __attribute__((always_inline))
#define GLOBAL __global
#define LOCAL __local
#define SHARED __local
#define THREAD ((uint32_t)get_local_id(0))
#define GROUP ((uint32_t)get_group_id(0))
#define BARRIER() barrier(CLK_LOCAL_MEM_FENCE)
#define ATOMIC_INCREMENT(pointer) atomic_inc(pointer)
#define ATOMIC_OR(pointer, bits) atomic_or(pointer, bits)
#define LOCAL_ATOMIC_OR ATOMIC_OR
#define ATOMIC_ADD(pointer, count) atomic_add(pointer, count)
#define ATOMIC_MIN(pointer, place) atomic_min(pointer, place)
#define ATOMIC_MAX(pointer, count) atomic_max(pointer, count)
#define ATOMIC_SWAP_IF(pointer, old, word) atomic_cmpxchg(pointer, old, word)
#if HAS_WIDE_ATOMICS
#pragma OPENCL EXTENSION cl_khr_int64_extended_atomics : enable
#define RAISE_TO(pointer, bits) atom_max(pointer, bits)
#else
#define RAISE_TO(pointer, bits) (void)0 /* the host then launches no kernel that needs it */
#endif
#define KNOWN_TO_REACH(pointer) 0UL
#define count_ones popcount
#define to_bits as_ulong
#define from_bits as_double
typedef uchar uint8_t;
typedef ushort uint16_t;
typedef uint uint32_t;
typedef ulong uint64_t;
typedef long int64_t;
#else
#include <lpscale/backend.h>

#include <math.h>
#define GROUP_SIZE LARGEST_GROUP
#define KERNEL extern "C" __global__ void __launch_bounds__(GROUP_SIZE, 4)
#define INLINE static __device__ __forceinline__
#define GLOBAL
#define LOCAL
#define SHARED __shared__
#define THREAD (threadIdx.x)
#define GROUP (blockIdx.x)
#define BARRIER() __syncthreads()
#define ATOMIC_INCREMENT(pointer) atomicAdd(pointer, 1U)
#define ATOMIC_ADD(pointer, count) atomicAdd(pointer, count)
#define ATOMIC_MIN(pointer, place) atomicMin(pointer, place)
#define ATOMIC_SWAP_IF(pointer, old, word) atomicCAS(pointer, old, word)
#define LOCAL_ATOMIC_OR(pointer, bits) atomicOr(pointer, bits)
#define RAISE_TO(pointer, bits) atomicMax((unsigned long long *)(pointer), bits)

/* A look first spares most atomics on a word of global memory that many threads share. Local memory
 * gets none: a race checker watches it, and to that a plain load beside an atomic is a race. */
#define ATOMIC_OR(pointer, bits) \
    (void)((*(volatile uint32_t *)(pointer) & (bits)) || atomicOr(pointer, bits))
#define ATOMIC_MAX(pointer, count) \
    (void)(*(volatile uint32_t *)(pointer) >= (count) || atomicMax(pointer, count))
#define KNOWN_TO_REACH(pointer) (*(volatile uint64_t *)(pointer)) /* for a word that only rises */
#define count_ones __popc
#define to_bits(x) ((uint64_t)__double_as_longlong(x))
#define from_bits(bits) __longlong_as_double((long long)(bits))
#endif

#endif
