// The device code that every CUDA kernel shares.
//
// In these files, a "block" is sixteen frames of a tile, and CUDA's own blocks of threads are
// called "CUDA blocks". A kernel's work on a block is cut into pieces. A half-warp takes one piece
// of a block's sixteen frames, so each of its loads and stores is one whole 64-byte row. The
// half-warps beside it take the next pieces of the same block. A thread that has the registers for
// it takes four frames, and moves sixteen bytes at a time.
#pragma once

#include "kernels_cuda/queue.cuh"

#define DEVICE __device__ __forceinline__
// Lets a kernel index into its arguments without copying them to local memory.
#define ARGS(type) const __grid_constant__ type

namespace dm
{

struct Place {
    unsigned block, lane, piece;
    bool inside; // false for a thread past the end, which gets block 0 and may read but not write
};

DEVICE unsigned cuda_block(Extent extent)
{
    return extent.first_cuda_block + blockIdx.x;
}

// The block, the lane and the piece that this thread works on. If a thread takes several frames,
// its lane is that of the first.
template <unsigned FRAMES = 1>
DEVICE Place place(Extent extent)
{
    constexpr unsigned ROW_THREADS = DM_LANES / FRAMES;
    const unsigned index = cuda_block(extent) * (THREADS / ROW_THREADS) + threadIdx.x / ROW_THREADS;
    const unsigned block = index / extent.pieces;
    return {.block = block < extent.blocks ? block : 0,
            .lane = threadIdx.x % ROW_THREADS * FRAMES,
            .piece = index % extent.pieces,
            .inside = block < extent.blocks};
}

// Whether every thread of this thread's warp is past the end, if each thread takes one frame.
DEVICE bool is_warp_outside(Extent extent)
{
    const unsigned warp = cuda_block(extent) * (THREADS / WARP) + threadIdx.x / WARP;
    return warp * (WARP / DM_LANES) / extent.pieces >= extent.blocks;
}

// array[index] = value. An index that is not a constant would move the array out of the registers.
template <typename Value, unsigned COUNT>
DEVICE void assign_in_registers(Value (&array)[COUNT], unsigned index, Value value)
{
#pragma unroll
    for (unsigned i = 0; i < COUNT; i++)
        array[i] = i == index ? value : array[i];
}

struct alignas(8) Complex {
    float re, im;
};

// Reads one complex number of a table, through the read-only cache.
DEVICE Complex table_entry(const float *table, size_t index)
{
    const float2 z = __ldg(reinterpret_cast<const float2 *>(table) + index);
    return {z.x, z.y};
}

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

// One complex number of each of several neighbouring frames.
template <unsigned FRAMES>
struct Several {
    Complex of[FRAMES];
};

// The cells that several neighbouring frames have in one row, which one access moves.
template <typename Number, unsigned FRAMES>
struct alignas(FRAMES * sizeof(Number)) Cells {
    Number of[FRAMES];
};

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

    // Loads a complex number of this frame and of the frames in the next lanes.
    template <unsigned FRAMES>
    DEVICE Several<FRAMES> load_several(size_t index) const
    {
        const auto re = reinterpret_cast<const Cells<float, FRAMES> &>((*this)[2 * index]);
        const auto im = reinterpret_cast<const Cells<float, FRAMES> &>((*this)[2 * index + 1]);
        Several<FRAMES> z;
#pragma unroll
        for (unsigned f = 0; f < FRAMES; f++)
            z.of[f] = {re.of[f], im.of[f]};
        return z;
    }

    // Stores a word of this frame and of the frames in the next lanes.
    template <unsigned FRAMES>
    DEVICE void store_several(size_t row, Cells<unsigned, FRAMES> words) const
    {
        reinterpret_cast<Cells<unsigned, FRAMES> &>((*this)[row]) = words;
    }

    // A view of the same frame that starts at this complex number.
    DEVICE Frame from(ptrdiff_t index) const
    {
        Frame later = *this;
        later.first_ += 2 * index * DM_LANES;
        return later;
    }

private:
    dm_cell *first_;
};

using Wide = Several<WIDE>;

template <typename Operation>
DEVICE Wide each(Operation operation)
{
    return {{operation(0), operation(1), operation(2), operation(3)}};
}

// Like Frame, but for the four frames of a place<WIDE>.
class WideFrame
{
public:
    DEVICE WideFrame(dm_view view, Place at) : first_(view, at) {}

    DEVICE uint4 &operator[](size_t row) const { return reinterpret_cast<uint4 &>(first_[row]); }
    DEVICE Wide load(size_t index) const { return first_.load_several<WIDE>(index); }

    DEVICE void store(size_t index, const Wide &z) const
    {
        row(2 * index) = make_float4(z.of[0].re, z.of[1].re, z.of[2].re, z.of[3].re);
        row(2 * index + 1) = make_float4(z.of[0].im, z.of[1].im, z.of[2].im, z.of[3].im);
    }

private:
    DEVICE float4 &row(size_t index) const { return reinterpret_cast<float4 &>(first_[index]); }

    Frame first_;
};

DEVICE Wide operator+(const Wide &a, const Wide &b)
{
    return each([&](unsigned f) { return a.of[f] + b.of[f]; });
}

DEVICE Wide operator*(const Wide &a, const Wide &b)
{
    return each([&](unsigned f) { return a.of[f] * b.of[f]; });
}

// c + a b, where every frame has the same b
template <typename Factor>
DEVICE Wide mul_add(const Wide &a, Factor b, const Wide &c)
{
    return each([&](unsigned f) { return mul_add(a.of[f], b, c.of[f]); });
}

// c + a b, frame by frame
DEVICE Wide mul_add(const Wide &a, const Wide &b, const Wide &c)
{
    return each([&](unsigned f) { return mul_add(a.of[f], b.of[f], c.of[f]); });
}

// The weights that one step of a fused flat link gives to four of the channel's draws, from draw
// 4 * quad on.
DEVICE Cells<float, 4> weight_quad(const dm_link_args &a, unsigned quad, unsigned step)
{
    const unsigned index = quad * static_cast<unsigned>(a.steps) + step;
    const float4 weights = __ldg(reinterpret_cast<const float4 *>(a.weight_quads) + index);
    return {{weights.x, weights.y, weights.z, weights.w}};
}

// The sum over r of weights[r] draws[first + r]. A half-warp shares each weight, through the
// read-only cache.
template <typename Frames>
DEVICE auto weighted_sum(const float *weights, Frames draws, size_t first, unsigned rank)
{
    decltype(draws.load(0)) sum = {};
    for (unsigned r = 0; r < rank; r++)
        sum = mul_add(draws.load(first + r), __ldg(weights + r), sum);
    return sum;
}

} // namespace dm
