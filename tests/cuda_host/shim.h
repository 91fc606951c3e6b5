// Lets a C++ compiler build the .cu files as they are, to run on the CPU. It is forced into each
// of them with -include. Nothing that it does says anything about a GPU's speed.
//
// The environment steers it:
//   CUDA_HOST_ORDER=forward|reversed|shuffled   of a block's threads, and of the blocks
//   CUDA_HOST_FAIL=allocation:N|launch:N|execution:N|plan:N|transform:N   the Nth fails, from 1
//   CUDA_HOST_MEMORY=BYTES    what can be allocated; the device claims more, as a busy one would
//   CUDA_HOST_FREE=BYTES      the same, for a device that tells the truth
//   CUDA_HOST_DEVICES=N
//   CUDA_HOST_BUSY=N          this device cannot be opened
//   CUDA_HOST_EXCLUSIVE=DIR   each device has one owner: the first process to lock its file there
//   CUDA_HOST_CLOCKS=KHZ,...  of each device, which has one multiprocessor; unknown by default
//   CUDA_HOST_WATCHDOG=1      a launch ends the context if it needs two seconds at that clock
#pragma once

#undef __shared__
#undef __grid_constant__
#define __shared__ static // blocks run one at a time, and ASan sees the ends of a static array
#define __grid_constant__
#define __launch_bounds__(...)

#include <cuda_runtime.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>

namespace cuda_host
{

extern uint3 thread_index, block_index;
extern dim3 block_size;
extern uint64_t operations; // multiply-adds and table reads, by which the watchdog tells the time

// Queues a kernel; it runs at the next synchronisation.
void launch(unsigned blocks, unsigned threads, size_t argument_bytes, cudaStream_t stream,
            std::function<void()> thread);
void synchronise_block();
uint64_t exchange_in_warp(unsigned mask, uint64_t value, int lane_mask);

template <typename... Parameters, typename... Arguments>
void launch_with(void (*kernel)(Parameters...), unsigned blocks, unsigned threads,
                 cudaStream_t stream, const Arguments &...arguments)
{
    // NOLINTNEXTLINE(bugprone-sizeof-expression): some parameters are pointers
    launch(blocks, threads, (sizeof(Parameters) + ... + 0), stream, [=] { kernel(arguments...); });
}

} // namespace cuda_host

// curand_kernel.h declares two of these names itself, so they are macros, defined after it.
#include <curand_kernel.h>
#define threadIdx cuda_host::thread_index
#define blockIdx cuda_host::block_index
#define blockDim cuda_host::block_size

#define DM_LAUNCH cuda_host::launch_with

inline void __syncthreads()
{
    cuda_host::synchronise_block();
}

template <typename T>
T __shfl_xor_sync(unsigned mask, T value, int lane_mask)
{
    uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    bits = cuda_host::exchange_in_warp(mask, bits, lane_mask);
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

namespace cuda_host
{
void require_device_memory(const void *address, size_t bytes);
}

// Tables are read through this, so one that was left on the host is caught here.
template <typename T>
T __ldg(const T *address)
{
    cuda_host::require_device_memory(address, sizeof(T));
    cuda_host::operations++;
    return *address;
}

namespace dm
{
inline float fmaf(float a, float b, float c)
{
    cuda_host::operations++;
    return std::fma(a, b, c);
}
} // namespace dm

inline unsigned min(unsigned a, unsigned b)
{
    return a < b ? a : b;
}

inline unsigned __float_as_uint(float x)
{
    return std::bit_cast<unsigned>(x);
}

inline float __uint_as_float(unsigned x)
{
    return std::bit_cast<float>(x);
}

inline int __popc(unsigned x)
{
    return __builtin_popcount(x);
}

// Threads switch only at barriers and shuffles, so plain updates are atomic here.
template <typename T>
void atomicAdd(T *address, T value)
{
    *address += value;
}

template <typename T>
void atomicMax(T *address, T value)
{
    *address = value > *address ? value : *address;
}

template <typename T>
void atomicMin(T *address, T value)
{
    *address = value < *address ? value : *address;
}
