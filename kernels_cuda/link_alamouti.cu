// A whole flat Alamouti link in one kernel. A thread walks one receive antenna of one
// frame, so a single Philox call gives it the noise of both slots. With two antennas, a frame's two
// threads are in the halves of a warp, and each searches one word of every matrix. The arithmetic
// is the staged kernels', in their order.
#include "kernels_cuda/count.cuh"
#include "kernels_cuda/cyclic_score.cuh"
#include "kernels_cuda/encode.cuh"
#include "kernels_cuda/fast_random.cuh"

#include <array>

namespace dm
{

// A path's first REGISTER_RANK draws stay in registers. A channel that changes quickly has more
// draws, and those are in the thread's own column of shared memory.
constexpr unsigned MOST_RANK = 16, REGISTER_RANK = 8;
using LaterDraws = Complex[MOST_RANK - REGISTER_RANK][THREADS];

// The value `mine` of the frame's other thread.
DEVICE Complex of_partner(Complex mine)
{
    return {__shfl_xor_sync(FULL_WARP, mine.re, DM_LANES),
            __shfl_xor_sync(FULL_WARP, mine.im, DM_LANES)};
}

// The gain from one transmit antenna to one receive antenna, at any step.
class Path
{
public:
    DEVICE explicit Path(LaterDraws &later) : later_(later) {}

    // `path` numbers the pair of antennas, as the frame's draws have them.
    template <dm_generator GENERATOR>
    DEVICE void draw(const dm_link_args &a, Place at, unsigned path)
    {
        const unsigned rank = a.rank, first = path * rank;
        FastReader fast(a.channel, at, GENERATOR == DM_FAST ? first : 0);
#pragma unroll 1
        for (unsigned r = 0; r < rank; r++) {
            const Complex drawn =
                GENERATOR == DM_FAST ? fast.gaussian(1) : gaussian_at(a.channel, at, first + r, 1);
            assign_in_registers(first_, r, drawn);
            if (r >= REGISTER_RANK)
                later_[r - REGISTER_RANK][threadIdx.x] = drawn;
        }
#pragma unroll 1
        for (unsigned r = rank; r > REGISTER_RANK && r % 4; r++) // the rest of the last quad
            later_[r - REGISTER_RANK][threadIdx.x] = {};
    }

    // Adds the four weighted draws from 4 * quad on to `gain`.
    DEVICE Complex add_quad(unsigned quad, Cells<float, 4> weights, Complex gain) const
    {
#pragma unroll
        for (unsigned r = 4 * quad; r < 4 * quad + 4; r++) {
            const Complex draw = r < REGISTER_RANK ? first_[r % REGISTER_RANK]
                                                   : later_[r % REGISTER_RANK][threadIdx.x];
            gain = mul_add(draw, weights.of[r % 4], gain);
        }
        return gain;
    }

private:
    Complex first_[REGISTER_RANK] = {};
    LaterDraws &later_;
};

// The noise of one step at the thread's antenna. A thread draws two neighbouring numbers of the
// stream. With two antennas those are of one slot, so the frame's threads then trade one of them.
template <unsigned RX, dm_generator GENERATOR>
DEVICE Slots draw_noise(const dm_link_args &a, Place at, unsigned step, FastReader &fast)
{
    const bool is_second = RX == 2 && at.piece;
    const unsigned position = step * RX + is_second;
    Slots noise;
    if constexpr (GENERATOR == DM_FAST) {
        unsigned outputs[2 * RX];
        fast.outputs(outputs);
        const unsigned mine[2] = {is_second ? outputs[2 * RX - 2] : outputs[0],
                                  is_second ? outputs[2 * RX - 1] : outputs[1]};
        fast_gaussians(a.noise, at, {.first = 2 * position}, mine, a.noise_variance, noise.at);
    } else {
        gaussian_pair(a.noise, at, position, a.noise_variance, noise.at);
    }
    if constexpr (RX == 2) {
        const Complex traded = of_partner(is_second ? noise.at[0] : noise.at[1]);
        noise = {{is_second ? traded : noise.at[0], is_second ? noise.at[1] : traded}};
    }
    return noise;
}

// The samples of one step at the thread's antenna, which has a path from each transmit antenna.
DEVICE Slots receive(const dm_link_args &a, unsigned step, const Path paths[2], Quaternion x,
                     Slots noise)
{
    Complex gains[2] = {};
#pragma unroll
    for (unsigned quad = 0; quad < MOST_RANK / 4; quad++) {
        if (quad > 0 && 4 * quad >= a.rank)
            break;
        const Cells<float, 4> weights = weight_quad(a, quad, step);
        gains[0] = paths[0].add_quad(quad, weights, gains[0]);
        gains[1] = paths[1].add_quad(quad, weights, gains[1]);
    }
    Slots samples;
#pragma unroll
    for (unsigned t = 0; t < 2; t++)
        samples.at[t] = mul_add(gains[1], x.at(1, t), mul_add(gains[0], x.at(0, t), noise.at[t]));
    return samples;
}

// Decides one frame's words, step by step.
template <unsigned RX>
class AlamoutiDetector
{
public:
    // Takes the samples of the thread's antenna, and returns the wrong bits in the part of the
    // word `sent` that this thread searches.
    DEVICE unsigned errors(const dm_link_args &a, const SmallCode<1> &code, bool is_second_thread,
                           Slots mine, unsigned sent)
    {
        Slots later[RX] = {mine};
        if constexpr (RX == 2) {
            const Slots other = {{of_partner(mine.at[0]), of_partner(mine.at[1])}};
            later[0] = is_second_thread ? other : mine;
            later[1] = is_second_thread ? mine : other;
        }
        unsigned wrong = 0;
#pragma unroll
        for (unsigned searched = 0; searched < 2 / RX; searched++) {
            const bool second = RX == 2 ? is_second_thread : searched == 1;
            Complex z = {};
#pragma unroll
            for (unsigned n = 0; n < RX; n++)
                z = combine(earlier_[n], later[n], second, z);
            const unsigned half = second ? sent & (a.code.size - 1) : sent >> a.code.bits / 2;
            wrong += __popc(code.search(a.code, &z) ^ half);
        }
#pragma unroll
        for (unsigned n = 0; n < RX; n++)
            earlier_[n] = later[n];
        return wrong;
    }

private:
    Slots earlier_[RX] = {};
};

template <unsigned RX, dm_generator GENERATOR>
__global__ void __launch_bounds__(THREADS, 4)
    alamouti_link_kernel(Extent extent, ARGS(dm_link_args) a)
{
    __shared__ SmallCode<1> code;
    __shared__ LaterDraws later_draws[2];
    code.fetch(a.code);
    if (is_warp_outside(extent))
        return;
    const Place at = place(extent);
    Path paths[2] = {Path(later_draws[0]), Path(later_draws[1])};
    paths[0].draw<GENERATOR>(a, at, at.piece);
    paths[1].draw<GENERATOR>(a, at, RX + at.piece);

    WordReader<GENERATOR> words(a.words, at, a.code.bits);
    FastReader fast_noise(a.noise, at);
    Quaternion x;
    AlamoutiDetector<RX> detector;
    unsigned errors = 0;
#pragma unroll 1
    for (unsigned step = 0; step < a.steps; step++) {
        const unsigned word = words.next();
        if (step > 0)
            x.advance(a.code, word, 1);
        const Slots noise = draw_noise<RX, GENERATOR>(a, at, step, fast_noise);
        const Slots samples = receive(a, step, paths, x, noise);
        const unsigned wrong = detector.errors(a, code, at.piece, samples, word);
        errors += step > 0 ? wrong : 0;
    }
    if constexpr (RX == 2)
        errors += __shfl_xor_sync(FULL_WARP, errors, DM_LANES);
    tally_block(a, at, at.piece ? 0 : errors);
}

bool alamouti_link(dm_queue *queue, const dm_link_args &a)
{
    if (a.code.family != DM_FAMILY_ALAMOUTI || !SmallCode<1>::holds(a.code) || a.rx > 2 ||
        a.rank > MOST_RANK)
        return false;
    report_filling(queue, a, static_cast<unsigned>(a.rx));
    const Work work = {.name = "the Alamouti link",
                       .blocks = a.blocks,
                       .pieces = a.rx,
                       .operations = static_cast<double>(a.steps) * (500 + 8.0 * a.code.size)};
    const std::array kernels = {alamouti_link_kernel<1, DM_PHILOX>,
                                alamouti_link_kernel<2, DM_PHILOX>,
                                alamouti_link_kernel<1, DM_FAST>, alamouti_link_kernel<2, DM_FAST>};
    launch(queue, work, kernels[(a.noise.generator == DM_FAST ? 2 : 0) + a.rx - 1], a);
    return true;
}

} // namespace dm
