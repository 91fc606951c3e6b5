// The host side that every CUDA kernel shares: the queue, its sticky failure, and the launch.
#pragma once

extern "C" {
#include "backend/backend.h"
}

#include <cuda_runtime.h>
#include <cufft.h>

struct dm_queue {
    int device;
    cudaStream_t stream;
    cudaEvent_t started, stopped;
    char failure[256]; // empty until something fails

    // Small downloads land in pinned memory, so that they do not hold the host up.
    static constexpr size_t PINNED_BYTES = 256 << 10, MAX_DOWNLOADS = 16;
    char *pinned;
    struct {
        void *to;
        size_t offset, bytes;
    } downloads[MAX_DOWNLOADS];
    size_t download_count, pinned_used;

    static constexpr size_t MAX_PLANS = 32;
    struct {
        size_t points, batch;
        cufftHandle handle;
    } plans[MAX_PLANS];
    size_t plan_count;
    cufftComplex *fft_scratch;
};

namespace dm
{

#define DM_CUDA_DECLARE(name) void name(dm_queue *queue, const dm_##name##_args *args);
DM_KERNELS(DM_CUDA_DECLARE)
DM_CUDA_DECLARE(propagate)

extern const dm_driver driver;

// Both note a failure, unless there has been one, and say whether there was none.
bool check(dm_queue *queue, cudaError_t status, const char *what);
bool check(dm_queue *queue, cufftResult status, const char *what);
// Makes the queue's device current. False once the queue has failed.
bool ready(dm_queue *queue);
void forget_plans(dm_queue *queue);

constexpr unsigned THREADS = 128; // in a block, unless a kernel says otherwise
constexpr unsigned WARP = 32, FULL_WARP = 0xFFFFFFFF;

inline size_t divide_up(size_t a, size_t b)
{
    return (a + b - 1) / b;
}

#ifndef DM_LAUNCH // which tests/cuda_host has its own of
#define DM_LAUNCH(kernel, blocks, threads, stream, ...)                                            \
    kernel<<<blocks, threads, 0, stream>>>(__VA_ARGS__)
#endif

template <typename... Parameters, typename... Arguments>
void launch_blocks(dm_queue *queue, const char *name, void (*kernel)(Parameters...), size_t blocks,
                   unsigned threads, const Arguments &...arguments)
{
    // Kernels number their half-warps in 32 bits, which is 256 GB of rows.
    const bool fits = blocks * (threads / DM_LANES) <= UINT32_MAX && blocks <= INT32_MAX;
    if (!blocks || !ready(queue) ||
        !check(queue, fits ? cudaSuccess : cudaErrorInvalidConfiguration, name))
        return;
    DM_LAUNCH(kernel, static_cast<unsigned>(blocks), threads, queue->stream, arguments...);
    check(queue, cudaGetLastError(), name);
}

// One thread for each lane of `pieces` pieces of work in each of a tile's blocks.
struct Extent {
    unsigned blocks, pieces;
};

template <typename... Parameters, typename... Arguments>
void launch(dm_queue *queue, const char *name, void (*kernel)(Extent, Parameters...), size_t blocks,
            size_t pieces, const Arguments &...arguments)
{
    launch_blocks(queue, name, kernel, divide_up(blocks * pieces * DM_LANES, THREADS), THREADS,
                  Extent{static_cast<unsigned>(blocks), static_cast<unsigned>(pieces)},
                  arguments...);
}

} // namespace dm
