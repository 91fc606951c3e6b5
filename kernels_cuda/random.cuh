// Our streams through cuRAND's Philox: the frame is its subsequence, and the purpose is the high
// word of its counter. Once inlined, all of its state but one Philox call falls away.
#pragma once

#include "kernels_cuda/device.cuh"

#include <curand_kernel.h>

namespace dm
{

DEVICE curandStatePhilox4_32_10_t generator_at(const dm_stream &stream, Place at, size_t position)
{
    curandStatePhilox4_32_10_t state;
    const uint64_t counter = uint64_t{stream.purpose} << 32 | static_cast<uint32_t>(position);
    curand_init(stream.seed, stream.first_frame + at.block * stream.block_step + at.lane,
                4 * counter, &state);
    return state;
}

// Complex numbers 2 position and 2 position + 1, each part with this standard deviation.
DEVICE void gaussian_pair(const dm_stream &stream, Place at, size_t position, float deviation,
                          Complex pair[2])
{
    curandStatePhilox4_32_10_t state = generator_at(stream, at, position);
    const float4 normals = curand_normal4(&state);
    pair[0] = Complex{normals.x, normals.y} * deviation;
    pair[1] = Complex{normals.z, normals.w} * deviation;
}

// How many runs of `size`, starting at multiples of it, the numbers first .. first + count touch.
inline size_t runs_touched(size_t first, size_t count, size_t size)
{
    return count ? (first + count - 1) / size - first / size + 1 : 0;
}

} // namespace dm
