// The device side that every CUDA kernel shares.
//
// A half-warp is the sixteen frames of a block, so each of its loads and stores is one whole
// 64-byte row. The half-warps beside it take the next pieces of the same block.
#pragma once

#include "kernels_cuda/queue.cuh"

#define DEVICE __device__ __forceinline__
// Lets a kernel index into its arguments without copying them to local memory.
#define ARGS(type) const __grid_constant__ type

namespace dm
{

struct Place {
    unsigned block, lane, piece;
    bool inside; // a thread past the end is put on block 0, where it may read but not write
};

DEVICE Place place(Extent extent)
{
    const unsigned index = blockIdx.x * (THREADS / DM_LANES) + threadIdx.x / DM_LANES;
    const unsigned block = index / extent.pieces;
    return {block < extent.blocks ? block : 0, threadIdx.x % DM_LANES, index % extent.pieces,
            block < extent.blocks};
}

struct Complex {
    float re, im;
};

DEVICE Complex operator+(Complex a, Complex b)
{
    return {a.re + b.re, a.im + b.im};
}

DEVICE Complex operator-(Complex a, Complex b)
{
    return {a.re - b.re, a.im - b.im};
}

DEVICE Complex operator*(Complex a, float s)
{
    return {a.re * s, a.im * s};
}

DEVICE Complex conj(Complex a)
{
    return {a.re, -a.im};
}

DEVICE Complex times_i(Complex a)
{
    return {-a.im, a.re};
}

// c + a s
DEVICE Complex mul_add(Complex a, float s, Complex c)
{
    return {fmaf(a.re, s, c.re), fmaf(a.im, s, c.im)};
}

// c + a b
DEVICE Complex mul_add(Complex a, Complex b, Complex c)
{
    return {fmaf(-a.im, b.im, fmaf(a.re, b.re, c.re)), fmaf(a.im, b.re, fmaf(a.re, b.im, c.im))};
}

DEVICE Complex operator*(Complex a, Complex b)
{
    return {fmaf(-a.im, b.im, a.re * b.re), fmaf(a.im, b.re, a.re * b.im)};
}

// One frame's numbers in a view.
class Frame
{
public:
    DEVICE Frame(dm_view view, Place at) : first_(view.rows[at.block * view.stride].lane + at.lane)
    {
    }

    DEVICE dm_cell &operator[](size_t row) const { return first_[row * DM_LANES]; }
    DEVICE Complex load(size_t index) const
    {
        return {(*this)[2 * index].f, (*this)[2 * index + 1].f};
    }

    DEVICE void store(size_t index, Complex z) const
    {
        (*this)[2 * index].f = z.re;
        (*this)[2 * index + 1].f = z.im;
    }

    // The same, from this complex number on.
    DEVICE Frame from(ptrdiff_t index) const
    {
        Frame later = *this;
        later.first_ += 2 * index * DM_LANES;
        return later;
    }

private:
    dm_cell *first_;
};

// The sum over r of weights[r] draws[r]. A half-warp shares each weight, through the read-only
// cache.
DEVICE Complex weigh(const float *weights, Frame draws, unsigned rank)
{
    Complex sum = {0, 0};
    for (unsigned r = 0; r < rank; r++)
        sum = mul_add(draws.load(r), __ldg(weights + r), sum);
    return sum;
}

} // namespace dm
