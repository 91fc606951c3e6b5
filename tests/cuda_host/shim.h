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
//   CUDA_HOST_DIES=D:N,...    device D faults in its Nth launch, and the others go on
//   CUDA_HOST_SLOW=D          device D takes 30 ms longer whenever the host waits for it
//   CUDA_HOST_DRIVER=VERSION  the driver is of this CUDA version, such as 11040, and too old
//   CUDA_HOST_CURRENT=D       the main thread starts on device D; it must end where it started
//   CUDA_HOST_LAUNCHES=FILE   gains a line for each launch: device, blocks, and the kernel's offset
//   CUDA_HOST_DRY=1           launches do nothing
//   CUDA_HOST_MULTIPROCESSORS=N   of each device; 1 by default
//   CUDA_HOST_EXCLUSIVE=DIR   each device has one owner: the first process to lock its file there
//   CUDA_HOST_CLOCKS=KHZ,...  of each device; unknown by default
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

struct Launch {
    const void *kernel;
    unsigned blocks, threads;
    size_t argument_bytes;
    cudaStream_t stream;
};

// Queues a kernel; it runs at the next synchronisation.
void launch(Launch what, std::function<void()> thread);
// Stands in for a look-up in the driver's library.
void *driver_function(const char *name);
void synchronise_block();
// Offers a value to the warp, and returns the one that the lane `source` has offered.
uint64_t exchange_in_warp(unsigned mask, uint64_t value, unsigned source);

template <typename... Parameters, typename... Arguments>
void launch_with(void (*kernel)(Parameters...), unsigned blocks, unsigned threads,
                 cudaStream_t stream, const Arguments &...arguments)
{
    launch({.kernel = reinterpret_cast<const void *>(kernel),
            .blocks = blocks,
            .threads = threads,
            // NOLINTNEXTLINE(bugprone-sizeof-expression): some parameters are pointers
            .argument_bytes = (sizeof(Parameters) + ... + 0),
            .stream = stream},
           [=] { kernel(arguments...); });
}

} // namespace cuda_host

// curand_kernel.h declares two of these names itself, so they are macros, defined after it.
#include <curand_kernel.h>
#define threadIdx cuda_host::thread_index
#define blockIdx cuda_host::block_index
#define blockDim cuda_host::block_size

#define DM_LAUNCH cuda_host::launch_with
#define DM_DRIVER_FUNCTION cuda_host::driver_function

inline void __syncthreads()
{
    cuda_host::synchronise_block();
}

template <typename T>
T __shfl_sync(unsigned mask, T value, unsigned source)
{
    uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    bits = cuda_host::exchange_in_warp(mask, bits, source);
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

template <typename T>
T __shfl_xor_sync(unsigned mask, T value, unsigned lane_mask)
{
    return __shfl_sync(mask, value, threadIdx.x % 32 ^ lane_mask);
}

template <typename T>
T __shfl_up_sync(unsigned mask, T value, unsigned distance)
{
    const unsigned lane = threadIdx.x % 32;
    return __shfl_sync(mask, value, lane >= distance ? lane - distance : lane);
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

inline unsigned __funnelshift_l(unsigned low, unsigned high, unsigned shift)
{
    return static_cast<unsigned>((uint64_t{high} << 32 | low) << shift % 32 >> 32);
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
