// A whole DSFM link in one kernel. A thread walks the groups of one frame, with the last group's
// samples in registers and the paths' gains in its own column of shared memory. The arithmetic is
// the staged kernels', in their order.
#include "kernels_cuda/count.cuh"
#include "kernels_cuda/cyclic_score.cuh"
#include "kernels_cuda/encode.cuh"
#include "kernels_cuda/fast_random.cuh"

namespace dm
{

// The most gains with which three CUDA blocks still fit in 100 KB of shared memory.
constexpr unsigned MOST_GAINS = 26;

template <unsigned ENTRIES, unsigned RX>
struct DsfmGroup {
    Complex channel[ENTRIES][RX] = {}, samples[ENTRIES][RX];

    // `gains_of` has, for each entry of the code, the first path's gains from that entry's antenna.
    DEVICE void respond(const dm_link_args &a, unsigned group,
                        const Complex *const gains_of[ENTRIES])
    {
        const unsigned paths = a.paths, pitch = a.tx * RX * THREADS;
        const auto *pairs =
            reinterpret_cast<const float4 *>(a.group_phasors) + group * paths * (ENTRIES / 2);
#pragma unroll 1
        for (unsigned path = 0; path < paths; path++, pairs += ENTRIES / 2) {
#pragma unroll
            for (unsigned k = 0; k < ENTRIES; k += 2) {
                const float4 pair = __ldg(pairs + k / 2);
                add_path(k, gains_of[k] + path * pitch, {pair.x, pair.y});
                add_path(k + 1, gains_of[k + 1] + path * pitch, {pair.z, pair.w});
            }
        }
    }

    DEVICE void add_path(unsigned entry, const Complex *gains, Complex phasor)
    {
#pragma unroll
        for (unsigned n = 0; n < RX; n++)
            channel[entry][n] = mul_add(gains[n * THREADS], phasor, channel[entry][n]);
    }

    // Sends word l of the code.
    DEVICE void transmit(const dm_link_args &a, Place at, unsigned group, unsigned l)
    {
#pragma unroll
        for (unsigned i = 0; i < ENTRIES * RX; i += 2) {
            Complex noise[2];
            gaussian_pair(a.noise, at, (group * ENTRIES * RX + i) / 2, a.noise_variance, noise);
#pragma unroll
            for (unsigned j = i; j < i + 2; j++)
                samples[j / RX][j % RX] = mul_add(
                    channel[j / RX][j % RX], phasor(a.code, l * a.code.u[j / RX]), noise[j - i]);
        }
    }

    // Adds the fast stream's noise to the channel, and sends nothing. That stream turns the noise,
    // so the decisions are then those of the sent words, less those words.
    DEVICE void add_noise(const dm_link_args &a, Place at, unsigned group, FastReader &noise)
    {
        unsigned outputs[ENTRIES * RX];
        Complex drawn[ENTRIES * RX];
        noise.outputs(outputs);
        fast_gaussians(a.noise, at, {.first = group * ENTRIES * RX}, outputs, a.noise_variance,
                       drawn);
#pragma unroll
        for (unsigned i = 0; i < ENTRIES * RX; i++)
            samples[i / RX][i % RX] = channel[i / RX][i % RX] + drawn[i];
    }
};

template <dm_generator GENERATOR>
DEVICE void draw_gains(const dm_link_args &a, Place at, Complex (*gains)[THREADS])
{
    const unsigned count = a.paths * a.tx * a.rx;
    FastReader fast(a.channel, at);
#pragma unroll 1
    for (unsigned i = 0; i < count; i += GENERATOR == DM_FAST ? 1 : 2)
        if constexpr (GENERATOR == DM_FAST) {
            gains[i][threadIdx.x] = fast.gaussian(1);
        } else {
            Complex pair[2];
            gaussian_pair(a.channel, at, i / 2, 1, pair);
            gains[i][threadIdx.x] = pair[0];
            gains[i + 1][threadIdx.x] = pair[1];
        }
}

template <unsigned ENTRIES, unsigned RX, dm_generator GENERATOR>
__global__ void __launch_bounds__(THREADS, 4) dsfm_link_kernel(Extent extent, ARGS(dm_link_args) a)
{
    __shared__ SmallCode<ENTRIES> code;
    __shared__ Complex gains[MOST_GAINS][THREADS]; // [path][tx][rx]
    code.fetch(a.code);
    if (is_warp_outside(extent))
        return;
    const Place at = place(extent);
    const unsigned tx = a.tx;
    draw_gains<GENERATOR>(a, at, gains);
    const Complex *gains_of[ENTRIES];
#pragma unroll
    for (unsigned k = 0; k < ENTRIES; k++)
        gains_of[k] = &gains[k * tx / ENTRIES * RX][threadIdx.x];

    Complex earlier[ENTRIES][RX] = {};
    WordReader<GENERATOR> words(a.words, at, a.code.bits);
    FastReader fast_noise(a.noise, at);
    unsigned sum = 0, errors = 0;
#pragma unroll 1
    for (unsigned group = 0; group < a.steps; group++) {
        const unsigned word = words.next();
        sum += group > 0 ? word : 0;

        DsfmGroup<ENTRIES, RX> now;
        now.respond(a, group, gains_of);
        if constexpr (GENERATOR == DM_FAST)
            now.add_noise(a, at, group, fast_noise);
        else
            now.transmit(a, at, group, sum);
        Complex z[ENTRIES] = {};
#pragma unroll
        for (unsigned i = 0; i < ENTRIES * RX; i++) {
            const unsigned k = i / RX, n = i % RX;
            z[k] = mul_add(conj(now.samples[k][n]), earlier[k][n], z[k]);
            earlier[k][n] = now.samples[k][n];
        }
        if (group > 0 && (!a.active || __ldg(a.active + group))) {
            const unsigned found = code.search(a.code, z);
            const unsigned decided =
                GENERATOR == DM_FAST ? (found + word) & (a.code.size - 1) : found;
            errors += __popc(decided ^ word);
        }
    }
    tally_block(a, at, errors);
}

template <unsigned ENTRIES, unsigned RX>
bool dsfm_link_of(dm_queue *queue, const dm_link_args &a)
{
    if (!SmallCode<ENTRIES>::holds(a.code) || a.rx != RX)
        return false;
    report_filling(queue, a, 1);
    const double per_group =
        ENTRIES * (RX * (60 + 8.0 * static_cast<double>(a.paths)) + a.code.size);
    launch(queue,
           Work{.name = "the DSFM link",
                .blocks = a.blocks,
                .pieces = 1,
                .operations = static_cast<double>(a.steps) * per_group},
           a.noise.generator == DM_FAST ? dsfm_link_kernel<ENTRIES, RX, DM_FAST>
                                        : dsfm_link_kernel<ENTRIES, RX, DM_PHILOX>,
           a);
    return true;
}

bool dsfm_link(dm_queue *queue, const dm_link_args &a)
{
    return a.code.family == DM_FAMILY_CYCLIC && a.paths * a.tx * a.rx <= MOST_GAINS &&
           (dsfm_link_of<2, 1>(queue, a) || dsfm_link_of<2, 2>(queue, a) ||
            dsfm_link_of<4, 1>(queue, a) || dsfm_link_of<4, 2>(queue, a) ||
            dsfm_link_of<6, 1>(queue, a) || dsfm_link_of<8, 1>(queue, a));
}

} // namespace dm
