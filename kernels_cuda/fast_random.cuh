// The fast stream. A run of SFC32 can only be read in order, so a thread reads a stretch of one
// frame's outputs, and starts each run from one Philox call.
#pragma once

#include "kernels_cuda/random.cuh"

namespace dm
{

// The Philox call at `position` that the fast stream makes for one of its DM_FOR uses.
DEVICE uint4 philox_for(unsigned use, dm_stream stream, Place at, size_t position)
{
    stream.purpose += use;
    return philox_at(stream, at, position);
}

// Returns a frame's Gaussian draw number `index`, whose output is `output`.
DEVICE Complex fast_gaussian(const dm_stream &stream, Place at, size_t index, unsigned output,
                             float variance)
{
    constexpr unsigned FAR = 1U << DM_FAR_BITS;
    float power = -logarithm(fabsf(static_cast<float>(static_cast<int>(output))) * 0x1p-31F);
    // The lattice's angle is within a quarter turn of 0, and the output's sign adds a half turn.
    unsigned angle = static_cast<int>(output * DM_GOLDEN_STEP) / 2 + (output & 0x80000000U);
    if (output + FAR <= 2 * FAR) {
        const uint4 drawn = philox_for(DM_FOR_FAR_DRAWS, stream, at, index / 2);
        power = DM_FAR_POWER - logarithm(uniform(index % 2 ? drawn.z : drawn.x));
        angle = index % 2 ? drawn.w : drawn.y;
    }
    return from_polar(variance * power, angle);
}

// Reads one frame's outputs in order.
class FastReader
{
public:
    DEVICE FastReader(const dm_stream &stream, Place at, size_t first = 0)
        : stream_(stream), at_(at), index_(first / DM_RUN_OUTPUTS * DM_RUN_OUTPUTS)
    {
#pragma unroll 1
        while (index_ < first)
            output();
    }

    DEVICE unsigned output()
    {
        if (index_ % DM_RUN_OUTPUTS == 0)
            state_ = philox_for(DM_FOR_SEEDS, stream_, at_, index_ / DM_RUN_OUTPUTS);
        index_++;
        const unsigned result = state_.x + state_.y + state_.w++, c = state_.z;
        state_.x = state_.y ^ state_.y >> 9;
        state_.y = c + (c << 3);
        state_.z = (c << 21 | c >> 11) + result;
        return result;
    }

    DEVICE Complex gaussian(float variance)
    {
        const size_t index = index_;
        return fast_gaussian(stream_, at_, index, output(), variance);
    }

private:
    const dm_stream &stream_;
    Place at_;
    size_t index_;
    uint4 state_ = {}; // a, b, c and the counter
};

// The numbers from `first` up to `end`.
struct Stretch {
    size_t first, end;

    // The part of this stretch in the run number `piece` among those that it touches, where a run
    // has `size` numbers.
    DEVICE Stretch in_run(size_t piece, size_t size = DM_RUN_OUTPUTS) const
    {
        const size_t start = (first / size + piece) * size;
        return {.first = start > first ? start : first,
                .end = start + size < end ? start + size : end};
    }
};

// Reads one frame's words in order, from word 0 on, on either stream.
template <dm_generator GENERATOR>
class WordReader
{
public:
    DEVICE WordReader(const dm_stream &stream, Place at, unsigned bits)
        : stream_(stream), at_(at), fast_(stream, at), bits_(bits)
    {
    }

    // `index` must be the number of words that have been read.
    DEVICE unsigned next(unsigned index)
    {
        const unsigned per_output = 32 / bits_;
        if constexpr (GENERATOR == DM_FAST) {
            drawn_.x = index % per_output ? drawn_.x : fast_.output();
            return field_of(drawn_.x, index % per_output, bits_);
        } else {
            if (index % (4 * per_output) == 0)
                drawn_ = philox_at(stream_, at_, index / (4 * per_output));
            return word_of(drawn_, index, bits_);
        }
    }

private:
    const dm_stream &stream_;
    Place at_;
    FastReader fast_;
    unsigned bits_;
    uint4 drawn_ = {};
};

} // namespace dm
