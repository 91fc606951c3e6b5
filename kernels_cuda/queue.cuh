// The host code that every CUDA kernel shares: the queue, which remembers its first failure, and
// the launch.
#pragma once

extern "C" {
#include "backend/backend.h"
}

#include <cuda_runtime.h>
#include <cufft.h>

#include <algorithm>

struct dm_queue {
    int device;
    cudaStream_t stream;
    cudaEvent_t started, stopped;
    char failure[256]; // the reason for the first failure; empty until something fails
    size_t multiprocessors;
    double launch_operations; // the most operations that one launch is given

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
        bool batch_inner;
        cufftHandle handle;
    } plans[MAX_PLANS];
    size_t plan_count;
    cufftComplex *fft_scratch;
    size_t fft_scratch_points;
};

namespace dm
{

#define DM_CUDA_DECLARE(name) void name(dm_queue *queue, const dm_##name##_args *args);
DM_KERNELS(DM_CUDA_DECLARE)
DM_CUDA_DECLARE(propagate)
DM_CUDA_DECLARE(plain_fft)
// Each *_link function is run_link for one scheme, and returns false for a link that it does not
// cover.
bool weyl_link(dm_queue *queue, const dm_link_args &args);
bool alamouti_link(dm_queue *queue, const dm_link_args &args);
bool dsfm_link(dm_queue *queue, const dm_link_args &args);

extern const dm_driver driver;

// Each `check` records a failed status in the queue, unless that already has a failure. It returns
// whether the status was a success.
bool check(dm_queue *queue, cudaError_t status, const char *what);
bool check(dm_queue *queue, cufftResult status, const char *what);
// Makes the queue's device the current one. Returns false if the queue has failed.
bool ready(dm_queue *queue);
void forget_plans(dm_queue *queue);
// Runs one small transform, since cuFFT can fail on a GPU that runs our own code.
void try_cufft(dm_queue *queue);
// Fills in info->live for the device at info->pci_bus_id, if NVML loads.
void read_nvml(dm_device_info *info);

constexpr unsigned THREADS = 128; // the threads in a CUDA block, unless a kernel says otherwise
constexpr unsigned WARP = 32, FULL_WARP = 0xFFFFFFFF;

inline size_t divide_up(size_t a, size_t b)
{
    return (a + b - 1) / b;
}

#ifndef DM_LAUNCH // which tests/cuda_host has its own of
#define DM_LAUNCH(kernel, blocks, threads, stream, ...)                                            \
    kernel<<<blocks, threads, 0, stream>>>(__VA_ARGS__)
#endif

// The first argument of every kernel. A long grid is launched in parts, so a kernel takes the
// number of its CUDA block from cuda_block(), and never from blockIdx.
struct Extent {
    unsigned blocks, pieces; // the blocks of the tile, and the pieces of work in each block
    unsigned first_cuda_block;
};

// A bound on the operations of one thread, for a kernel whose threads have no long loop.
constexpr double FEW_OPERATIONS = 4096;

struct Grid {
    const char *name;
    size_t cuda_blocks;
    unsigned threads = THREADS;
    double operations = FEW_OPERATIONS; // the most operations of one thread
    Extent extent = {};
};

// Launches a grid in parts of some tenths of a second each. A GPU that drives a display ends any
// kernel that runs for a few seconds, and destroys its context too.
template <typename... Parameters, typename... Arguments>
void launch_grid(dm_queue *queue, Grid grid, void (*kernel)(Extent, Parameters...),
                 const Arguments &...arguments)
{
    // Kernels number their groups of four threads in 32 bits, which is enough for 256 GB of rows.
    const bool fits =
        grid.cuda_blocks * (grid.threads / 4) <= UINT32_MAX && grid.cuda_blocks <= INT32_MAX;
    if (!check(queue, fits ? cudaSuccess : cudaErrorInvalidConfiguration, grid.name))
        return;
    const double affordable = queue->launch_operations / (grid.operations * grid.threads);
    const size_t part = std::max(queue->multiprocessors, static_cast<size_t>(affordable));
    for (size_t first = 0; first < grid.cuda_blocks && ready(queue); first += part) {
        const auto count = static_cast<unsigned>(std::min(part, grid.cuda_blocks - first));
        grid.extent.first_cuda_block = static_cast<unsigned>(first);
        DM_LAUNCH(kernel, count, grid.threads, queue->stream, grid.extent, arguments...);
        check(queue, cudaGetLastError(), grid.name);
    }
}

// Tells the caller of a fused link how many blocks keep the whole GPU at work, if it has asked.
inline void report_filling(const dm_queue *queue, const dm_link_args &a, unsigned threads_of_frame)
{
    const size_t resident_threads = 1024; // a multiprocessor holds no more of any fused kernel
    if (a.filling_blocks)
        *a.filling_blocks =
            divide_up(queue->multiprocessors * resident_threads / threads_of_frame, DM_LANES);
}

constexpr unsigned WIDE = 4; // the frames whose cells one 16-byte load brings

// Asks for a thread for every frame in each of `pieces` pieces of work, in each of a tile's blocks.
struct Work {
    const char *name;
    size_t blocks, pieces;
    unsigned frames_per_thread = 1;
    double operations = FEW_OPERATIONS; // the most operations of one thread
};

// A caller names the type of `work`, as in Work{.name = ...}, and likewise that of a Grid. Inside a
// template, nvcc 12.0 to 12.2 reject the bare braces.
template <typename... Parameters, typename... Arguments>
void launch(dm_queue *queue, Work work, void (*kernel)(Extent, Parameters...),
            const Arguments &...arguments)
{
    const size_t threads = work.blocks * work.pieces * DM_LANES / work.frames_per_thread;
    const Grid grid = {.name = work.name,
                       .cuda_blocks = divide_up(threads, THREADS),
                       .operations = work.operations,
                       .extent = {.blocks = static_cast<unsigned>(work.blocks),
                                  .pieces = static_cast<unsigned>(work.pieces)}};
    launch_grid(queue, grid, kernel, arguments...);
}

} // namespace dm
