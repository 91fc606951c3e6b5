// The fast stream. A run of SFC32 can only be read in order, so a thread reads a stretch of one
// frame's outputs, and starts each run from one Philox call.
#pragma once

#include "kernels_cuda/random.cuh"

#include <type_traits>

namespace dm
{

// The Philox call at `position` that the fast stream makes for one of its DM_FOR uses.
DEVICE uint4 philox_for(unsigned use, dm_stream stream, Place at, size_t position)
{
    stream.purpose += use;
    return philox_at(stream, at, position);
}

// A Gaussian draw of variance 1, as its |z|^2 and its angle, of which a turn has 2^32.
struct Polar {
    float power;
    unsigned angle;
};

constexpr unsigned FAR = 1U << DM_FAR_BITS;

// The draw that an output stands for, unless it is far.
DEVICE Polar near_draw(unsigned output)
{
    const float uniform = fabsf(static_cast<float>(static_cast<int>(output))) * 0x1p-31F;
    // The lattice's angle is within a quarter turn of 0, and the output's sign adds a half turn.
    const unsigned angle = static_cast<int>(output * DM_GOLDEN_STEP) / 2 + (output & 0x80000000U);
    return {.power = -logarithm(uniform), .angle = angle};
}

DEVICE Polar far_draw(const dm_stream &stream, Place at, size_t index)
{
    const uint4 drawn = philox_for(DM_FOR_FAR_DRAWS, stream, at, index / 2);
    return {.power = DM_FAR_POWER - logarithm(uniform(index % 2 ? drawn.z : drawn.x)),
            .angle = index % 2 ? drawn.w : drawn.y};
}

// The numbers first, first + step, and so on.
struct Indices {
    size_t first;
    unsigned step = 1;
};

// Makes several of a frame's Gaussian draws from their outputs. One branch serves them all, so that
// their arithmetic can overlap.
template <unsigned COUNT>
DEVICE void fast_gaussians(const dm_stream &stream, Place at, Indices indices,
                           const unsigned (&outputs)[COUNT], float variance, Complex *out)
{
    Polar draws[COUNT];
    unsigned least = outputs[0] + FAR; // an output is far if this sum is at most 2 FAR
#pragma unroll
    for (unsigned i = 0; i < COUNT; i++) {
        draws[i] = near_draw(outputs[i]);
        least = min(least, outputs[i] + FAR);
    }
    if (least <= 2 * FAR) {
        unsigned are_far = 0;
#pragma unroll
        for (unsigned i = 0; i < COUNT; i++)
            are_far |= (outputs[i] + FAR <= 2 * FAR ? 1U : 0U) << i;
#pragma unroll 1
        for (unsigned i = 0; i < COUNT; i++)
            if (are_far >> i & 1)
                assign_in_registers(draws, i,
                                    far_draw(stream, at, indices.first + i * indices.step));
    }
#pragma unroll
    for (unsigned i = 0; i < COUNT; i++)
        out[i] = from_polar(variance * draws[i].power, draws[i].angle);
}

// The state of SFC32 within one run.
struct Sfc32 {
    unsigned a, b, c, counter;

    static DEVICE Sfc32 at_start_of(size_t run, const dm_stream &stream, Place at)
    {
        const uint4 seed = philox_for(DM_FOR_SEEDS, stream, at, run);
        return {.a = seed.x, .b = seed.y, .c = seed.z, .counter = seed.w};
    }

    DEVICE unsigned next()
    {
        const unsigned result = a + b + counter++;
        a = b ^ b >> 9;
        b = 9 * c;
        c = __funnelshift_l(c, c, 21) + result;
        return result;
    }
};

// Reads one frame's outputs in order. `Index` must hold the number of the last of them.
template <typename Index>
class FastReaderOf
{
public:
    DEVICE FastReaderOf(const dm_stream &stream, Place at, Index first = 0)
        : stream_(stream), at_(at), index_(first / DM_RUN_OUTPUTS * DM_RUN_OUTPUTS)
    {
#pragma unroll 1
        while (index_ < first)
            output();
    }

    DEVICE unsigned output()
    {
        unsigned one[1];
        outputs(one);
        return one[0];
    }

    // Reads several outputs. The outputs before them must be a multiple of COUNT, so that a run can
    // only start at some places among them.
    template <unsigned COUNT>
    DEVICE void outputs(unsigned (&out)[COUNT])
    {
        constexpr unsigned UNBROKEN = COUNT & -COUNT; // the greatest power of two in COUNT
#pragma unroll
        for (unsigned i = 0; i < COUNT; i++, index_++) {
            if (i % UNBROKEN == 0 && index_ % DM_RUN_OUTPUTS == 0)
                state_ = Sfc32::at_start_of(index_ / DM_RUN_OUTPUTS, stream_, at_);
            out[i] = state_.next();
        }
    }

    DEVICE Complex gaussian(float variance)
    {
        const Indices index = {.first = index_};
        unsigned one[1];
        Complex drawn;
        outputs(one);
        fast_gaussians(stream_, at_, index, one, variance, &drawn);
        return drawn;
    }

private:
    const dm_stream &stream_;
    Place at_;
    Index index_;
    Sfc32 state_ = {};
};

// The frame of a fused link is short enough for an index of one register.
using FastReader = FastReaderOf<unsigned>;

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

// Reads one frame's words in order, from word 0 on, on either stream. A word has at most 16 bits.
template <dm_generator GENERATOR>
class WordReader
{
public:
    DEVICE WordReader(const dm_stream &stream, Place at, unsigned bits)
        : outputs_(stream, at), bits_(bits)
    {
    }

    DEVICE unsigned next()
    {
        if (unread_bits_ < bits_) {
            unread_ = outputs_.output();
            unread_bits_ = 32;
        }
        const unsigned word = field_of(unread_, 0, bits_);
        unread_ >>= bits_;
        unread_bits_ -= bits_;
        return word;
    }

private:
    std::conditional_t<GENERATOR == DM_FAST, FastReader, PhiloxReader> outputs_;
    unsigned bits_;
    unsigned unread_ = 0, unread_bits_ = 0; // what is left of the last output
};

// Word `index` of a frame, on either stream.
template <dm_generator GENERATOR>
DEVICE unsigned word_at(const dm_stream &stream, Place at, unsigned index, unsigned bits)
{
    const unsigned per_output = 32 / bits;
    if constexpr (GENERATOR == DM_FAST)
        return field_of(FastReader(stream, at, index / per_output).output(), index % per_output,
                        bits);
    else
        return word_of(philox_at(stream, at, index / (4 * per_output)), index, bits);
}

} // namespace dm
