// A whole Weyl link in one kernel. A frame's draws are 4 KB at 8x8, which only shared memory can
// hold, so a CUDA block takes one frame, and its threads take the frame's matrices side by side.
// That works because the codewords lie in a group, so one prefix scan gives all of the products X_t
// exactly. The arithmetic is that of the staged kernels, in the same order, so the counts are the
// same too. On the fast stream, a link that does not send (see SENDS) may differ on near-ties.
//
// Neighbouring threads have neighbouring steps. They then all read the same draw, which is a
// broadcast, and their weights and samples lie in a row. A long frame goes through in segments,
// each of which starts with the last step of the segment before.
#include "kernels_cuda/count.cuh"
#include "kernels_cuda/weyl_frame.cuh"
#include "kernels_cuda/weyl_group.cuh"

namespace dm
{

template <typename Matrix, dm_generator GENERATOR>
struct WeylLink {
    static constexpr unsigned ORDER = Matrix::ORDER;
    // The fast stream's samples are (H + W) X. If the code is a group, a detector that is given
    // H + W alone finds the word by which the decision is turned away from the sent word.
    static constexpr bool SENDS = GENERATOR == DM_PHILOX || !Matrix::IS_THE_CODE;

    const dm_link_args &a;
    SharedFrame<ORDER> &shared;
    Place at;
    unsigned rx, rank, longest_segment;

    DEVICE unsigned antenna_pitch() const
    {
        return (longest_segment < ABREAST ? ABREAST : longest_segment) * ORDER;
    }

    // The sample in the first slot and at the first antenna of one of the segment's steps.
    DEVICE Complex *samples_of(unsigned step) const
    {
        return shared.samples + step / ABREAST * ABREAST * ORDER + step % ABREAST;
    }

    // The number of a noise sample within the frame.
    DEVICE unsigned noise_index(unsigned step, unsigned slot, unsigned n) const
    {
        return (step * ORDER + slot) * rx + n;
    }

    // The place of the frame's channel draw number `index`.
    DEVICE Complex &draw_at(unsigned index) const
    {
        const unsigned path = index / rank, m = path / rx;
        const unsigned r = index - path * rank, n = path - m * rx;
        return shared.draws[n * rank + r].pairs[m / 2].of[m % 2];
    }

    DEVICE void draw_channel() const
    {
        const unsigned count = ORDER * rx * rank;
        if constexpr (GENERATOR == DM_FAST) {
            shared.outputs.channel.make_run(a.channel, at, 0, count, threadIdx.x);
            __syncthreads();
        }
#pragma unroll 1
        for (unsigned index = 2 * threadIdx.x; index < count; index += 2 * THREADS) {
            Complex pair[2];
            if constexpr (GENERATOR == DM_FAST) {
                const unsigned *found = shared.outputs.channel.find(0, index);
                const unsigned outputs[2] = {found[0], found[1]};
                fast_gaussians(a.channel, at, {.first = index}, outputs, 1, pair);
            } else {
                gaussian_pair(a.channel, at, index / 2, 1, pair);
            }
            draw_at(index) = pair[0];
            draw_at(index + 1) = pair[1];
        }
    }

    // One warp draws the segment's words, and multiplies them up by shuffles. `sent` is the matrix
    // of the segment's first step, and the result is that of its last step.
    DEVICE unsigned encode(Segment segment, unsigned sent) const
    {
        const unsigned lane = threadIdx.x % WARP;
#pragma unroll 1
        for (unsigned step = lane; step - lane < segment.count; step += WARP) {
            unsigned matrix = 0;
            if (step > 0 && step < segment.count) {
                const unsigned word =
                    word_at<GENERATOR>(a.words, at, segment.first + step, a.code.bits);
                shared.words[step] = word;
                matrix = Matrix::of_word(a.code, word);
            }
#pragma unroll
            for (unsigned distance = 1; distance < WARP; distance *= 2) {
                const unsigned earlier = __shfl_up_sync(FULL_WARP, matrix, distance);
                matrix = Matrix::product(a.code, lane >= distance ? earlier : 0, matrix);
            }
            matrix = Matrix::product(a.code, sent, matrix);
            shared.matrices[step] = matrix;
            sent = __shfl_sync(FULL_WARP, matrix, WARP - 1);
        }
        return sent;
    }

    // Adds one of an antenna's rows of draws, times its weight, to that antenna's gains.
    static DEVICE void add_draws(const DrawRow<ORDER> &row, float weight, Complex *gains)
    {
#pragma unroll
        for (unsigned m = 0; m < ORDER; m += 2) {
            const auto pair = row.pairs[m / 2];
            gains[m] = mul_add(pair.of[0], weight, gains[m]);
            gains[m + 1] = mul_add(pair.of[1], weight, gains[m + 1]);
        }
    }

    // What one thread propagates: one of the segment's steps, to antenna n, and with `both` to the
    // next antenna too.
    struct Passage {
        Segment segment;
        unsigned step, n;
        bool both;
        Complex rows[2][ORDER] = {}; // for each antenna its gains, which become its samples

        DEVICE unsigned step_of_frame() const { return segment.first + step; }
    };

    DEVICE void fade(Passage &p) const
    {
        unsigned quad = 0;
#pragma unroll 1
        do {
            const Cells<float, 4> weights = weight_quad(a, quad, p.step_of_frame());
            const DrawRow<ORDER> *rows = shared.draws + p.n * rank + 4 * quad;
#pragma unroll
            for (unsigned i = 0; i < 4; i++) {
                if (i > 0 && 4 * quad + i >= rank)
                    break;
                add_draws(rows[i], weights.of[i], p.rows[0]);
                if (p.both)
                    add_draws((rows + rank)[i], weights.of[i], p.rows[1]);
            }
        } while (4 * ++quad < rank);
    }

    // The fast stream adds its noise to the gains, before they meet the sent matrix.
    DEVICE void add_fast_noise(Passage &p) const
    {
        const unsigned first = noise_index(p.step_of_frame(), 0, p.n);
        unsigned outputs[2][ORDER];
#pragma unroll
        for (unsigned m = 0; m < ORDER; m++) {
            const unsigned *found =
                shared.outputs.noise.find(noise_index(p.segment.first, 0, 0), first + m * rx);
            outputs[0][m] = found[0];
            outputs[1][m] = p.both ? found[1] : 0;
        }
#pragma unroll
        for (unsigned j = 0; j < 2; j++) {
            if (j > 0 && !p.both)
                break;
            Complex noise[ORDER];
            fast_gaussians(a.noise, at, {.first = first + j, .step = rx}, outputs[j],
                           a.noise_variance, noise);
#pragma unroll
            for (unsigned m = 0; m < ORDER; m++)
                p.rows[j][m] = p.rows[j][m] + noise[m];
        }
    }

    // Philox adds its noise to the samples, after they have met the sent matrix.
    DEVICE void add_philox_noise(Passage &p, const Matrix &sent) const
    {
#pragma unroll
        for (unsigned m = 0; m < ORDER; m++) {
            const unsigned index = noise_index(p.step_of_frame(), sent.slot_of(m), p.n);
            Complex noise[2];
            gaussian_pair(a.noise, at, index / 2, a.noise_variance, noise);
            p.rows[0][m] = p.rows[0][m] + (index % 2 ? noise[1] : noise[0]);
            p.rows[1][m] = p.rows[1][m] + noise[1];
        }
    }

    DEVICE void transmit(Passage &p) const
    {
        const Matrix sent(a.code, SENDS ? shared.matrices[p.step] : 0);
        if constexpr (SENDS) {
            sent.apply(p.rows[0]);
            sent.apply(p.rows[1]);
        }
        if constexpr (GENERATOR == DM_PHILOX)
            add_philox_noise(p, sent);
#pragma unroll
        for (unsigned j = 0; j < 2; j++) {
            if (j > 0 && !p.both)
                break;
            Complex *samples = samples_of(p.step) + (p.n + j) * antenna_pitch();
#pragma unroll
            for (unsigned m = 0; m < ORDER; m++)
                samples[sent.slot_of(m) * ABREAST] = p.rows[j][m];
        }
    }

    DEVICE void propagate(Segment segment) const
    {
        const unsigned antennas = antennas_per_thread(rx);
        Passage mine = {.segment = segment,
                        .step = threadIdx.x % longest_segment,
                        .n = threadIdx.x / longest_segment * antennas,
                        .both = antennas == 2};
        const bool has_work = mine.step < segment.count && mine.n < rx;
        if (has_work) {
            fade(mine);
            if constexpr (GENERATOR == DM_FAST)
                add_fast_noise(mine);
        }
        if constexpr (GENERATOR == DM_FAST)
            __syncthreads(); // the samples take the place of the outputs
        if (has_work)
            transmit(mine);
    }

    DEVICE unsigned decide(unsigned step) const
    {
        const SharedSamples samples = {.before = samples_of(step - 1),
                                       .after = samples_of(step),
                                       .rx = rx,
                                       .antenna_pitch = antenna_pitch()};
        if constexpr (ORDER == 8)
            return detect_8x8(samples);
        else if constexpr (std::is_same_v<Matrix, WeylMatrix<2>>)
            return detect_4x4(samples);
        else
            return detect_quad(samples, ORDER, a.code.bits);
    }

    // Counts the wrong bits of a step, for which the detector has found the word `found`.
    DEVICE void count_errors(unsigned step, unsigned found) const
    {
        if constexpr (!SENDS) {
            if (found == 0)
                return;
            found = Matrix::word_between(a.code, shared.matrices[step - 1], found,
                                         shared.matrices[step]);
        }
        if (found != shared.words[step])
            atomicAdd(&shared.errors, static_cast<unsigned>(__popc(found ^ shared.words[step])));
    }

    // At 8x8, the halves of a warp share sixteen words.
    DEVICE void detect(Segment segment) const
    {
        constexpr unsigned WARP_WORDS = ORDER == 8 ? unsigned{DM_LANES} : WARP;
        constexpr unsigned ROUND_WORDS = THREADS / WARP * WARP_WORDS;
        const unsigned lane = threadIdx.x % WARP;
#pragma unroll 1
        for (unsigned first = 1 + threadIdx.x / WARP * WARP_WORDS; first < segment.count;
             first += ROUND_WORDS) {
            const unsigned step = first + lane % WARP_WORDS;
            const unsigned found = decide(min(step, segment.count - 1));
            if (step < segment.count && lane < WARP_WORDS)
                count_errors(step, found);
        }
    }

    // Simulates the frame. The last warp draws the words, while on the fast stream the first warp
    // makes the channel's outputs and the warps between make the noise's.
    DEVICE void run() const
    {
        const unsigned steps = a.steps;
        unsigned sent = 0;
        if (threadIdx.x == 0)
            shared.errors = 0;
#pragma unroll 1
        for (unsigned first = 0; first + 1 < steps; first += longest_segment - 1) {
            const Segment segment = {.first = first, .count = min(longest_segment, steps - first)};
            if (threadIdx.x >= THREADS - WARP)
                sent = encode(segment, sent);
            else if (GENERATOR == DM_FAST && threadIdx.x >= WARP)
                shared.outputs.noise.make_run(a.noise, at, noise_index(first, 0, 0),
                                              noise_index(first + segment.count, 0, 0),
                                              threadIdx.x - WARP);
            if (first == 0)
                draw_channel();
            __syncthreads();
            propagate(segment);
            __syncthreads();
            detect(segment);
            __syncthreads();
        }
        if (threadIdx.x == 0)
            add_to(a.tallies + ((a.first_block + at.block) >> a.shift),
                   tally_of_frame(shared.errors));
    }
};

template <typename Matrix, dm_generator GENERATOR>
__global__ void __launch_bounds__(THREADS, 4) weyl_link_kernel(Extent extent, ARGS(dm_link_args) a)
{
    using Link = WeylLink<Matrix, GENERATOR>;
    __shared__ SharedFrame<Matrix::ORDER> shared;
    const unsigned frame = cuda_block(extent), rx = a.rx;
    const Link link = {.a = a,
                       .shared = shared,
                       .at = {.block = frame / DM_LANES, .lane = frame % DM_LANES},
                       .rx = rx,
                       .rank = static_cast<unsigned>(a.rank),
                       .longest_segment = segment_steps(rx)};
    link.run();
}

template <typename Matrix>
void launch_weyl_link(dm_queue *queue, const dm_link_args &a)
{
    const size_t segments = divide_up(a.steps, segment_steps(static_cast<unsigned>(a.rx)) - 1);
    const Grid grid = {.name = "the Weyl link",
                       .cuda_blocks = a.blocks * DM_LANES,
                       .operations = 2 * FEW_OPERATIONS * static_cast<double>(segments)};
    launch_grid(queue, grid,
                a.noise.generator == DM_FAST ? weyl_link_kernel<Matrix, DM_FAST>
                                             : weyl_link_kernel<Matrix, DM_PHILOX>,
                a);
}

// The code of 65,536 words is not fused. Its time is all search, which the staged kernel spreads
// over the GPU better. Of the other codes, only that of 256 4x4 words leaves the Pauli group.
bool weyl_link(dm_queue *queue, const dm_link_args &a)
{
    if (a.code.family != DM_FAMILY_WEYL || a.code.bits > 8 || a.rx > MOST_RX ||
        a.tx * a.rx * a.rank > MOST_DRAWS)
        return false;
    report_filling(queue, a, THREADS);
    if (a.code.factors == 1)
        launch_weyl_link<PauliMatrix<1>>(queue, a);
    else if (a.code.factors == 3)
        launch_weyl_link<PauliMatrix<3>>(queue, a);
    else if (a.code.bits == 4)
        launch_weyl_link<PauliMatrix<2>>(queue, a);
    else
        launch_weyl_link<WeylMatrix<2>>(queue, a);
    return true;
}

} // namespace dm
