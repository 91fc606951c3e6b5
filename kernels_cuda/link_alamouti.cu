// A whole flat Alamouti link in one kernel, in registers. Two threads, in the halves of a warp,
// walk one frame. Thread i keeps the draws of transmit antenna i, makes the samples of slot i, and
// searches word i of each matrix. The arithmetic is the staged kernels', in their order.
#include "kernels_cuda/count.cuh"
#include "kernels_cuda/cyclic_search.cuh"
#include "kernels_cuda/encode.cuh"
#include "kernels_cuda/fast_random.cuh"

#include <array>

namespace dm
{

constexpr unsigned MOST_RANK = 16;

// Gives each of a frame's two threads the value `mine` of both, the first thread's in both[0].
DEVICE void share(Complex mine, bool second, Complex both[2])
{
    const Complex other = {__shfl_xor_sync(FULL_WARP, mine.re, DM_LANES),
                           __shfl_xor_sync(FULL_WARP, mine.im, DM_LANES)};
    both[0] = second ? other : mine;
    both[1] = second ? mine : other;
}

// Number `index` of a stream, for which the other half of its Philox call is thrown away.
DEVICE Complex gaussian_at(const dm_stream &stream, Place at, unsigned index, float variance)
{
    const uint4 drawn = philox_at(stream, at, index / 2);
    return box_muller(index % 2 ? drawn.z : drawn.x, index % 2 ? drawn.w : drawn.y, variance);
}

// Draws what the gains of one transmit antenna are made from.
template <unsigned RX, dm_generator GENERATOR>
DEVICE void draw_antenna(const dm_link_args &a, Place at, unsigned antenna,
                         Complex draws[MOST_RANK][RX])
{
    const unsigned rank = a.rank, first = antenna * RX * rank;
    FastReader fast(a.channel, at, GENERATOR == DM_FAST ? first : 0);
#pragma unroll
    for (unsigned i = 0; i < MOST_RANK * RX; i++) {
        const unsigned n = i / MOST_RANK, r = i % MOST_RANK;
        if (r < rank)
            draws[r][n] = GENERATOR == DM_FAST
                              ? fast.gaussian(1)
                              : gaussian_at(a.channel, at, first + n * rank + r, 1);
    }
}

// Draws the noise of one slot of a step. On the fast stream, both threads read the outputs of both
// slots.
template <unsigned RX, dm_generator GENERATOR>
DEVICE void draw_noise(const dm_link_args &a, Place at, unsigned step, FastReader &fast,
                       Complex noise[2])
{
    const unsigned second = at.piece, slot = 2 * step + second;
    if constexpr (GENERATOR == DM_FAST) {
        unsigned outputs[2 * RX];
#pragma unroll
        for (unsigned &output : outputs)
            output = fast.output();
#pragma unroll
        for (unsigned n = 0; n < RX; n++)
            noise[n] = fast_gaussian(a.noise, at, slot * RX + n,
                                     second ? outputs[RX + n] : outputs[n], a.noise_variance);
    } else if (RX == 2) {
        gaussian_pair(a.noise, at, slot, a.noise_variance, noise);
    } else {
        noise[0] = gaussian_at(a.noise, at, slot, a.noise_variance);
    }
}

template <unsigned RX, dm_generator GENERATOR>
__global__ void __launch_bounds__(THREADS, 4)
    alamouti_link_kernel(Extent extent, ARGS(dm_link_args) a)
{
    __shared__ SmallCode<1> code;
    code.fetch(a.code);
    const Place at = place(extent);
    const unsigned second = at.piece, rank = a.rank, bits = a.code.bits;
    Complex draws[MOST_RANK][RX] = {}, earlier[RX][2] = {};
    draw_antenna<RX, GENERATOR>(a, at, second, draws);

    Quaternion x;
    WordReader<GENERATOR> words(a.words, at, bits);
    FastReader fast_noise(a.noise, at);
    unsigned errors = 0;
#pragma unroll 1
    for (unsigned step = 0; step < a.steps; step++) {
        const unsigned word = words.next(step);
        if (step > 0)
            x.advance(a.code, word, 1);

        Complex gains[RX] = {}, noise[2], z = {0, 0};
#pragma unroll
        for (unsigned r = 0; r < MOST_RANK; r++) {
            if (r >= rank)
                break;
            const float weight = __ldg(a.weights + step * rank + r);
#pragma unroll
            for (unsigned n = 0; n < RX; n++)
                gains[n] = mul_add(draws[r][n], weight, gains[n]);
        }
        draw_noise<RX, GENERATOR>(a, at, step, fast_noise, noise);
#pragma unroll
        for (unsigned n = 0; n < RX; n++) {
            Complex h[2], later[2];
            share(gains[n], second, h);
            share(mul_add(h[1], x.at(1, second), mul_add(h[0], x.at(0, second), noise[n])), second,
                  later);
            z = combine(earlier[n], later, second, z);
            earlier[n][0] = later[0];
            earlier[n][1] = later[1];
        }
        const unsigned sent = second ? word & (a.code.size - 1) : word >> bits / 2;
        errors += step > 0 ? __popc(code.search(a.code, &z) ^ sent) : 0;
    }
    errors += __shfl_xor_sync(FULL_WARP, errors, DM_LANES);
    tally_block(a, at, second ? 0 : errors);
}

bool alamouti_link(dm_queue *queue, const dm_link_args &a)
{
    if (a.code.family != DM_FAMILY_ALAMOUTI || !SmallCode<1>::holds(a.code) || a.rx > 2 ||
        a.rank > MOST_RANK)
        return false;
    const Work work = {.name = "the Alamouti link",
                       .blocks = a.blocks,
                       .pieces = 2,
                       .operations = static_cast<double>(a.steps) * (500 + 4.0 * a.code.size)};
    const std::array kernels = {alamouti_link_kernel<1, DM_PHILOX>,
                                alamouti_link_kernel<2, DM_PHILOX>,
                                alamouti_link_kernel<1, DM_FAST>, alamouti_link_kernel<2, DM_FAST>};
    launch(queue, work, kernels[(a.noise.generator == DM_FAST ? 2 : 0) + a.rx - 1], a);
    return true;
}

} // namespace dm
