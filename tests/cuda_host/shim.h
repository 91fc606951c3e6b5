// Lets a C++ compiler build the .cu files as they are, to run on the CPU. It is forced into each
// of them with -include. Nothing that it does says anything about a GPU's speed.
//
// The environment steers it:
//   CUDA_HOST_ORDER=forward|reversed|shuffled   of a block's threads, and of the blocks
//   CUDA_HOST_FAIL=allocation:N|launch:N|execution:N|plan:N   the Nth of these fails, from 1
//   CUDA_HOST_MEMORY=BYTES    what can be allocated; the device claims more, as a busy one would
//   CUDA_HOST_DEVICES=N
//   CUDA_HOST_BUSY=N          this device cannot be opened
#pragma once

#define __shared__ static // blocks run one at a time, and ASan sees the ends of a static array
#define __grid_constant__
#define __launch_bounds__(...)

#include <cuda_runtime.h>

#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>

namespace cuda_host
{

extern uint3 thread_index, block_index;
extern dim3 block_size;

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
    return *address;
}

inline int __popc(unsigned x)
{
    return __builtin_popcount(x);
}

// Threads change over only at barriers and shuffles, so these need nothing to be atomic.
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
