// A whole DSFM link in one kernel. A thread walks the groups of one frame, with the last group's
// samples in registers and the paths' gains in its own column of shared memory. The arithmetic is
// the staged kernels', in their order.
#include "kernels_cuda/count.cuh"
#include "kernels_cuda/cyclic_search.cuh"
#include "kernels_cuda/encode.cuh"
#include "kernels_cuda/fast_random.cuh"

namespace dm
{

// The most gains with which three CUDA blocks still fit in 100 KB of shared memory.
constexpr unsigned MOST_GAINS = 26;

template <unsigned ENTRIES, unsigned RX>
struct DsfmGroup {
    Complex channel[ENTRIES][RX] = {}, samples[ENTRIES][RX];

    // `antenna_of` gives, for each entry of the code, where its antenna's gains start within a
    // path.
    DEVICE void respond(const dm_link_args &a, unsigned group, const Complex (*gains)[THREADS],
                        const unsigned antenna_of[ENTRIES])
    {
        const unsigned paths = a.paths, pitch = a.tx * RX;
        const float *phasors = a.phasors + 2 * group * ENTRIES * paths;
#pragma unroll 1
        for (unsigned p = 0; p < paths; p++, gains += pitch) {
#pragma unroll
            for (unsigned k = 0; k < ENTRIES; k++) {
                const Complex phasor = table_entry(phasors, k * paths + p);
#pragma unroll
                for (unsigned n = 0; n < RX; n++)
                    channel[k][n] =
                        mul_add(gains[antenna_of[k] + n][threadIdx.x], phasor, channel[k][n]);
            }
        }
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
    DEVICE void add_noise(FastReader &noise, float variance)
    {
#pragma unroll
        for (unsigned i = 0; i < ENTRIES * RX; i++)
            samples[i / RX][i % RX] = channel[i / RX][i % RX] + noise.gaussian(variance);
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
    const Place at = place(extent);
    const unsigned tx = a.tx;
    draw_gains<GENERATOR>(a, at, gains);
    unsigned antenna_of[ENTRIES];
#pragma unroll
    for (unsigned k = 0; k < ENTRIES; k++)
        antenna_of[k] = k * tx / ENTRIES * RX;

    Complex earlier[ENTRIES][RX] = {};
    WordReader<GENERATOR> words(a.words, at, a.code.bits);
    FastReader fast_noise(a.noise, at);
    unsigned sum = 0, errors = 0;
#pragma unroll 1
    for (unsigned group = 0; group < a.steps; group++) {
        const unsigned word = words.next(group);
        sum += group > 0 ? word : 0;

        DsfmGroup<ENTRIES, RX> now;
        now.respond(a, group, gains, antenna_of);
        if constexpr (GENERATOR == DM_FAST)
            now.add_noise(fast_noise, a.noise_variance);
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
    const double per_group =
        ENTRIES * (RX * (60 + 8.0 * static_cast<double>(a.paths)) + a.code.size);
    launch(queue,
           {.name = "the DSFM link",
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
