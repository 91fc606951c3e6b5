// The correlations of a pair of received matrices, which hard and soft detectors both start from.
#pragma once

#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr unsigned WORKERS_OF_FRAME = THREADS / DM_LANES;

// The sum over the antennas of earlier[row]* later[column], with both counted from sample `first`.
DEVICE Complex correlation(const dm_detect_args &a, Place at, size_t first, unsigned row,
                           unsigned column)
{
    const Frame earlier = Frame(a.earlier, at).from(first + row * a.grid.slot),
                later = Frame(a.later, at).from(first + column * a.grid.slot);
    Complex sum = {};
    for (unsigned n = 0; n < a.rx; n++)
        sum = mul_add(conj(earlier.load(n)), later.load(n), sum);
    return sum;
}

} // namespace dm
