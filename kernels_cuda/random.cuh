// The Philox stream, through cuRAND's Philox. The frame is cuRAND's subsequence, and the purpose
// is the high word of its counter. Once cuRAND is inlined, the compiler drops all of its state and
// keeps one Philox call.
#pragma once

#include "kernels_cuda/device.cuh"

#include <curand_kernel.h>

namespace dm
{

DEVICE uint4 philox_at(const dm_stream &stream, Place at, size_t position)
{
    curandStatePhilox4_32_10_t state;
    const uint64_t counter = uint64_t{stream.purpose} << 32 | static_cast<uint32_t>(position);
    curand_init(stream.seed, stream.first_frame + at.block * stream.block_step + at.lane,
                4 * counter, &state);
    return curand4(&state);
}

// Cuts word number `field` out of one output.
DEVICE unsigned field_of(unsigned output, unsigned field, unsigned bits)
{
    return output >> field * bits & UINT32_MAX >> (32 - bits);
}

// Cuts word `index` of a frame out of `drawn`, which must be the Philox call that holds that word.
DEVICE unsigned word_of(uint4 drawn, unsigned index, unsigned bits)
{
    const unsigned per_output = 32 / bits, output = index / per_output % 4;
    const unsigned low = output % 2 ? drawn.y : drawn.x, high = output % 2 ? drawn.w : drawn.z;
    return field_of(output < 2 ? low : high, index % per_output, bits);
}

// ln u for u in (0, 1], by the polynomial of kernels_cpu/elementary.h. logf takes twice as many
// instructions, and the hardware's logarithm is too coarse near 1.
DEVICE float logarithm(float u)
{
    const unsigned sqrt_half = 0x3F3504F3, exponent_field = 0xFF800000;
    const unsigned power = (__float_as_uint(u) - sqrt_half) & exponent_field;
    const float f = __uint_as_float(__float_as_uint(u) - power) - 1;
    const float terms[7] = {0.162227254F, -0.172508626F, 0.199001507F, -0.249699055F,
                            0.333350593F, -0.500003652F, 0.999999945F};
    float ratio = -0.101069733F;
#pragma unroll
    for (const float term : terms)
        ratio = fmaf(ratio, f, term);
    return fmaf(f, ratio, static_cast<float>(static_cast<int>(power)) * (0.693147181F * 0x1p-23F));
}

DEVICE float uniform(unsigned output)
{
    return fmaf(static_cast<float>(output), 0x1p-32F, 0x1p-33F);
}

// sqrt(square) (sin + j cos) of an angle, of which a turn has 2^32.
DEVICE Complex from_polar(float square, unsigned turn)
{
    const float angle = static_cast<float>(static_cast<int>(turn)) * (6.28318531F * 0x1p-32F);
#ifdef __CUDA_ARCH__
    float radius;
    asm("sqrt.approx.ftz.f32 %0, %1;" : "=f"(radius) : "f"(square));
    return Complex{__sinf(angle), __cosf(angle)} * radius;
#else
    return Complex{sinf(angle), cosf(angle)} * sqrtf(square);
#endif
}

DEVICE Complex box_muller(unsigned x, unsigned y, float variance)
{
    return from_polar(-variance * logarithm(uniform(x)), y);
}

// Writes the frame's Gaussian draws number 2 * position and 2 * position + 1.
DEVICE void gaussian_pair(const dm_stream &stream, Place at, size_t position, float variance,
                          Complex pair[2])
{
    const uint4 drawn = philox_at(stream, at, position);
    pair[0] = box_muller(drawn.x, drawn.y, variance);
    pair[1] = box_muller(drawn.z, drawn.w, variance);
}

// The frame's Gaussian draw number `index`, for which half of a Philox call is thrown away.
DEVICE Complex gaussian_at(const dm_stream &stream, Place at, unsigned index, float variance)
{
    const uint4 drawn = philox_at(stream, at, index / 2);
    return box_muller(index % 2 ? drawn.z : drawn.x, index % 2 ? drawn.w : drawn.y, variance);
}

// Reads one frame's outputs in order, from the first on.
class PhiloxReader
{
public:
    DEVICE PhiloxReader(const dm_stream &stream, Place at) : stream_(stream), at_(at) {}

    DEVICE unsigned output()
    {
        if (index_ % 4 == 0)
            drawn_ = philox_at(stream_, at_, index_ / 4);
        else
            drawn_ = make_uint4(drawn_.y, drawn_.z, drawn_.w, 0);
        index_++;
        return drawn_.x;
    }

private:
    const dm_stream &stream_;
    Place at_;
    unsigned index_ = 0;
    uint4 drawn_ = {}; // the output that was read last, and those of its call that follow it
};

// Writes the draws of a gaussian_pair for each of four frames.
DEVICE void gaussian_pair(const dm_stream &stream, Place at, size_t position, float variance,
                          Wide pair[2])
{
#pragma unroll
    for (unsigned f = 0; f < WIDE; f++, at.lane++) {
        Complex drawn[2];
        gaussian_pair(stream, at, position, variance, drawn);
        pair[0].of[f] = drawn[0];
        pair[1].of[f] = drawn[1];
    }
}

// The number of aligned runs of `size` numbers that the `count` numbers from `first` on fall into.
inline size_t runs_touched(size_t first, size_t count, size_t size)
{
    return count ? (first + count - 1) / size - first / size + 1 : 0;
}

} // namespace dm
