#include "kernels_cuda/device.cuh"

namespace dm
{

// The halves of a warp take the even and the odd words, so a warp reads 128 bytes in a row.
__global__ void count_kernel(Extent extent, ARGS(dm_count_args) a)
{
    const Place at = place(extent);
    const Frame sent(a.sent, at), decided(a.decided, at);
    unsigned errors = 0;
    for (size_t i = at.piece; at.inside && i < a.count; i += 2)
        if (!a.active || __ldg(a.active + i))
            errors += __popc(sent[i].u ^ decided[i].u);
    errors += __shfl_xor_sync(FULL_WARP, errors, DM_LANES);
    if (at.inside && at.piece == 0) {
        dm_cell &total = Frame(a.errors, at)[0];
        total.u = (a.restart ? 0 : total.u) + errors;
    }
}

void count(dm_queue *queue, const dm_count_args *a)
{
    launch(queue, "count", count_kernel, a->blocks, 2, *a);
}

using Counter = unsigned long long; // which the atomics take

// A half-warp sums its block by shuffles. Only a block with errors touches the counters, and
// integer atomics give the same total in any order.
__global__ void tally_kernel(Extent extent, ARGS(dm_tally_args) a)
{
    const Place at = place(extent);
    unsigned most = at.inside ? Frame(a.errors, at)[0].u : 0, frames = most > 0;
    Counter bits = most, squares = bits * bits;
#pragma unroll
    for (int distance = DM_LANES / 2; distance; distance /= 2) {
        const unsigned other = __shfl_xor_sync(FULL_WARP, most, distance);
        most = other > most ? other : most;
        frames += __shfl_xor_sync(FULL_WARP, frames, distance);
        bits += __shfl_xor_sync(FULL_WARP, bits, distance);
        squares += __shfl_xor_sync(FULL_WARP, squares, distance);
    }
    if (at.lane || !frames)
        return;
    dm_tally *tally = a.tallies + ((a.first_block + at.block) >> a.shift);
    atomicAdd(reinterpret_cast<Counter *>(&tally->frame_errors), Counter{frames});
    atomicAdd(reinterpret_cast<Counter *>(&tally->bit_errors), bits);
    atomicAdd(reinterpret_cast<Counter *>(&tally->squared_errors), squares);
    atomicMax(reinterpret_cast<Counter *>(&tally->most_errors), Counter{most});
}

void tally(dm_queue *queue, const dm_tally_args *a)
{
    launch(queue, "tally", tally_kernel, a->blocks, 1, *a);
}

} // namespace dm
