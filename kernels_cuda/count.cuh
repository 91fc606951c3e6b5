#pragma once

#include "kernels_cuda/device.cuh"

namespace dm
{

using Counter = unsigned long long; // the type that CUDA's 64-bit atomics take

// Only frames with errors touch the counters, and integer atomics give the same total in any order.
DEVICE void add_to(dm_tally *tally, dm_tally part)
{
    if (!part.frame_errors)
        return;
    atomicAdd(reinterpret_cast<Counter *>(&tally->frame_errors), Counter{part.frame_errors});
    atomicAdd(reinterpret_cast<Counter *>(&tally->bit_errors), Counter{part.bit_errors});
    atomicAdd(reinterpret_cast<Counter *>(&tally->squared_errors), Counter{part.squared_errors});
    atomicMax(reinterpret_cast<Counter *>(&tally->most_errors), Counter{part.most_errors});
}

DEVICE dm_tally tally_of_frame(unsigned errors)
{
    return {.frame_errors = errors > 0,
            .bit_errors = errors,
            .squared_errors = uint64_t{errors} * errors,
            .most_errors = errors};
}

// Adds the errors of a block's sixteen frames to their tally. A half-warp sums them by shuffles, so
// the whole warp must call this.
template <typename Arguments>
DEVICE void tally_block(const Arguments &a, Place at, unsigned errors)
{
    dm_tally sum = tally_of_frame(at.inside ? errors : 0);
#pragma unroll
    for (int distance = DM_LANES / 2; distance; distance /= 2) {
        const uint64_t other = __shfl_xor_sync(FULL_WARP, sum.most_errors, distance);
        sum.most_errors = other > sum.most_errors ? other : sum.most_errors;
        sum.frame_errors += __shfl_xor_sync(FULL_WARP, sum.frame_errors, distance);
        sum.bit_errors += __shfl_xor_sync(FULL_WARP, sum.bit_errors, distance);
        sum.squared_errors += __shfl_xor_sync(FULL_WARP, sum.squared_errors, distance);
    }
    if (at.lane == 0)
        add_to(a.tallies + ((a.first_block + at.block) >> a.shift), sum);
}

} // namespace dm
