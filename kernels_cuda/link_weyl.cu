// A whole Weyl link in one kernel. A frame's draws are 4 KB at 8x8, which only shared memory can
// hold, so a CUDA block takes one frame, and its threads take the frame's matrices side by side.
// That works because the codewords form a group, so one prefix scan gives all of the products X_t
// exactly. The arithmetic is that of the staged kernels, in the same order, so the counts are the
// same too.
#include "kernels_cuda/count.cuh"
#include "kernels_cuda/encode.cuh"
#include "kernels_cuda/fast_random.cuh"
#include "kernels_cuda/weyl.cuh"

namespace dm
{

template <unsigned FACTORS, dm_generator GENERATOR>
struct WeylLink {
    static constexpr unsigned ORDER = 1U << FACTORS;
    static constexpr unsigned MOST_STEPS = 2 * THREADS / ORDER; // in a segment of the frame
    static constexpr unsigned MOST_DRAWS = 1024, MOST_RX = 16;

    // A frame's shared memory. The spare numbers move neighbouring threads' addresses into
    // different banks.
    struct Shared {
        Complex draws[MOST_DRAWS + MOST_RX]; // [antenna][r][transmit antenna], and one spare
        Complex matrices[MOST_STEPS][4 * FACTORS + 1];
        // [step][antenna][slot], and one spare, after the last matrix of the segment before
        Complex samples[(2 * THREADS + MOST_RX) * ORDER + MOST_STEPS + 1];
        unsigned elements[MOST_STEPS]; // each matrix as group elements, with a byte for each factor
        unsigned words[MOST_STEPS];
        unsigned errors;
    };

    struct Matrix {
        const Complex *factors;
        DEVICE Complex load(unsigned index) const { return factors[index]; }
    };

    struct Samples {
        const Complex *before;
        unsigned rx;
        DEVICE Complex earlier(unsigned slot, unsigned n) const { return before[n * ORDER + slot]; }
        DEVICE Complex later(unsigned slot, unsigned n) const
        {
            return before[(rx + n) * ORDER + 1 + slot];
        }
    };

    const dm_link_args &a;
    Shared &shared;
    Place at;
    unsigned rx, rank;

    // A thread sends a matrix to two antennas, which share their Philox calls, if they pair up.
    static __host__ __device__ unsigned antennas_per_thread(unsigned rx) { return rx % 2 ? 1 : 2; }

    static __host__ __device__ unsigned segment_of(unsigned rx)
    {
        const unsigned fitting = THREADS * antennas_per_thread(rx) / rx;
        return fitting < MOST_STEPS ? fitting : MOST_STEPS;
    }

    DEVICE Complex *samples_before(unsigned step) const
    {
        return shared.samples + step * (rx * ORDER + 1);
    }

    DEVICE Complex &draw_at(unsigned index) const
    {
        const unsigned column = index / rank, r = index % rank;
        return shared.draws[column % rx * (rank * ORDER + 1) + r * ORDER + column / rx];
    }

    // Leaves the fast stream's outputs of a stretch where their Gaussians will go. A thread reads a
    // whole run, which is quick, so that all threads can then share the making of the Gaussians.
    template <typename PlaceOf>
    DEVICE void spread_outputs(const dm_stream &stream, Stretch all, PlaceOf place_of) const
    {
        const Stretch mine = all.in_run(threadIdx.x);
        if (mine.first >= mine.end)
            return;
        FastReader reader(stream, at, mine.first);
#pragma unroll 1
        for (size_t i = mine.first; i < mine.end; i++)
            place_of(static_cast<unsigned>(i - all.first)).re = __uint_as_float(reader.output());
    }

    DEVICE void draw_channel() const
    {
        const unsigned count = ORDER * rx * rank;
        if constexpr (GENERATOR == DM_FAST) {
            spread_outputs(a.channel, {0, count},
                           [&](unsigned i) -> Complex & { return draw_at(i); });
            __syncthreads();
#pragma unroll 1
            for (unsigned i = threadIdx.x; i < count; i += THREADS)
                draw_at(i) = fast_gaussian(a.channel, at, i, __float_as_uint(draw_at(i).re), 1);
        } else {
#pragma unroll 1
            for (unsigned position = threadIdx.x; position < count / 2; position += THREADS) {
                Complex pair[2];
                gaussian_pair(a.channel, at, position, 1, pair);
                draw_at(2 * position) = pair[0];
                draw_at(2 * position + 1) = pair[1];
            }
        }
    }

    DEVICE void spread_noise(unsigned first, unsigned count) const
    {
        const unsigned size = ORDER * rx;
        __syncthreads(); // the last matrix of the segment before has been moved
        spread_outputs(a.noise, {size_t{first} * size, size_t{first + count} * size},
                       [&](unsigned i) -> Complex & {
                           return samples_before(i / size + 1)[i % rx * ORDER + i / rx % ORDER];
                       });
    }

    DEVICE unsigned word_at(unsigned index) const
    {
        const unsigned bits = a.code.bits, per_output = 32 / bits;
        if constexpr (GENERATOR == DM_FAST)
            return field_of(FastReader(a.words, at, index / per_output).output(),
                            index % per_output, bits);
        else
            return word_of(philox_at(a.words, at, index / (4 * per_output)), index, bits);
    }

    DEVICE unsigned multiply(unsigned x, unsigned v) const
    {
        unsigned product = 0;
#pragma unroll
        for (unsigned f = 0; f < FACTORS; f++)
            product |= (weyl_product(a.code, x >> 8 * f & 0xFF, v >> 8 * f & 0xFF) & 0xFF) << 8 * f;
        return product;
    }

    // Draws the words of `count` steps, and makes their matrices. `carried` is the matrix before
    // the first step, and is updated to that of the last.
    DEVICE void encode(unsigned first, unsigned count, unsigned &carried) const
    {
        const unsigned step = threadIdx.x;
        const bool mine = step < count;
        unsigned element = 0;
        if (mine) {
            const unsigned index = first + step;
            const unsigned word = word_at(index);
            shared.words[step] = word;
            element = index ? __ldg(&dm_weyl_letters(&a.code)[word].u) : 0;
            shared.elements[step] = element;
        }
#pragma unroll 1
        for (unsigned distance = 1; distance < count; distance *= 2) {
            __syncthreads();
            if (mine && step >= distance)
                element = multiply(shared.elements[step - distance], element);
            __syncthreads();
            if (mine)
                shared.elements[step] = element;
        }
        if (mine) {
#pragma unroll
            for (unsigned f = 0; f < FACTORS; f++) {
                const unsigned product =
                    weyl_product(a.code, carried >> 8 * f & 0xFF, element >> 8 * f & 0xFF);
#pragma unroll
                for (unsigned e = 0; e < 4; e++)
                    shared.matrices[step][4 * f + e] = weyl_entry(a.code, product, e);
            }
        }
        __syncthreads();
        carried = multiply(carried, shared.elements[count - 1]);
    }

    // Leaves H X in the samples of antenna n, or on the fast stream (H + W) X.
    DEVICE void transmit(unsigned first, unsigned step, unsigned n) const
    {
        const Complex *draws = shared.draws + n * (rank * ORDER + 1);
        Complex row[ORDER] = {};
#pragma unroll 1
        for (unsigned r = 0; r < rank; r++) {
            const float weight = __ldg(a.weights + (first + step) * rank + r);
#pragma unroll
            for (unsigned m = 0; m < ORDER; m++)
                row[m] = mul_add(draws[r * ORDER + m], weight, row[m]);
        }
        Complex *samples = samples_before(step + 1) + n * ORDER;
        if constexpr (GENERATOR == DM_FAST) {
#pragma unroll
            for (unsigned m = 0; m < ORDER; m++)
                row[m] = row[m] + fast_gaussian(a.noise, at, ((first + step) * ORDER + m) * rx + n,
                                                __float_as_uint(samples[m].re), a.noise_variance);
        }
        apply_factors<FACTORS>(Matrix{shared.matrices[step]}, row);
#pragma unroll
        for (unsigned t = 0; t < ORDER; t++)
            samples[t] = row[t];
    }

    DEVICE void propagate(unsigned first, unsigned count) const
    {
        const unsigned antennas = antennas_per_thread(rx);
        const unsigned step = threadIdx.x * antennas / rx, n = threadIdx.x * antennas % rx;
        if (step >= count)
            return;
#pragma unroll 1
        for (unsigned j = 0; j < antennas; j++)
            transmit(first, step, n + j);
        if (GENERATOR == DM_FAST)
            return;
        Complex *samples = samples_before(step + 1) + n * ORDER;
#pragma unroll
        for (unsigned t = 0; t < ORDER; t++) {
            const unsigned index = ((first + step) * ORDER + t) * rx + n;
            Complex noise[2];
            gaussian_pair(a.noise, at, index / 2, a.noise_variance, noise);
            samples[t] = samples[t] + (index % 2 ? noise[1] : noise[0]);
            if (antennas == 2)
                samples[ORDER + t] = samples[ORDER + t] + noise[1];
        }
    }

    // At 8x8, the halves of a warp share sixteen words.
    DEVICE void detect(unsigned first, unsigned count) const
    {
        const unsigned references = first == 0;
        const unsigned warp_words = ORDER == 8 ? unsigned{DM_LANES} : WARP;
        const unsigned warp_first = references + threadIdx.x / WARP * warp_words;
        const unsigned step = warp_first + threadIdx.x % warp_words;
        if (warp_first >= count)
            return;
        const Samples samples = {.before = samples_before(min(step, count - 1)), .rx = rx};
        unsigned word;
        if constexpr (ORDER == 8)
            word = detect_8x8(samples);
        else if (ORDER == 4 && a.code.bits == 8)
            word = detect_4x4(samples);
        else
            word = detect_quad(samples, ORDER, a.code.bits);
        if (step < count && threadIdx.x % WARP < warp_words && word != shared.words[step])
            atomicAdd(&shared.errors, static_cast<unsigned>(__popc(word ^ shared.words[step])));
    }

    DEVICE void run() const
    {
        const unsigned steps = a.steps, segment = segment_of(rx);
        unsigned carried = 0;
        if (threadIdx.x == 0)
            shared.errors = 0;
        draw_channel();
#pragma unroll 1
        for (unsigned first = 0; first < steps; first += segment) {
            const unsigned count = min(segment, steps - first);
            if constexpr (GENERATOR == DM_FAST)
                spread_noise(first, count);
            encode(first, count, carried);
            propagate(first, count);
            __syncthreads();
            detect(first, count);
            __syncthreads();
            if (threadIdx.x < rx * ORDER)
                samples_before(0)[threadIdx.x] = samples_before(count)[threadIdx.x];
        }
        if (threadIdx.x == 0)
            add_to(a.tallies + ((a.first_block + at.block) >> a.shift),
                   tally_of_frame(shared.errors));
    }
};

template <unsigned FACTORS, dm_generator GENERATOR>
__global__ void __launch_bounds__(THREADS, 4) weyl_link_kernel(Extent extent, ARGS(dm_link_args) a)
{
    __shared__ typename WeylLink<FACTORS, GENERATOR>::Shared shared;
    const Place at = {.block = cuda_block(extent) / DM_LANES,
                      .lane = cuda_block(extent) % DM_LANES};
    WeylLink<FACTORS, GENERATOR>{.a = a,
                                 .shared = shared,
                                 .at = at,
                                 .rx = static_cast<unsigned>(a.rx),
                                 .rank = static_cast<unsigned>(a.rank)}
        .run();
}

template <unsigned FACTORS>
bool weyl_link_of(dm_queue *queue, const dm_link_args &a)
{
    using Link = WeylLink<FACTORS, DM_PHILOX>; // the limits are those of both streams
    if (a.code.factors != FACTORS || a.rx > Link::MOST_RX ||
        Link::ORDER * a.rx * a.rank > Link::MOST_DRAWS)
        return false;
    const size_t segments = divide_up(a.steps, Link::segment_of(static_cast<unsigned>(a.rx)));
    launch_grid(queue,
                {.name = "the Weyl link",
                 .cuda_blocks = a.blocks * DM_LANES,
                 .operations = 2 * FEW_OPERATIONS * static_cast<double>(segments)},
                a.noise.generator == DM_FAST ? weyl_link_kernel<FACTORS, DM_FAST>
                                             : weyl_link_kernel<FACTORS, DM_PHILOX>,
                a);
    return true;
}

// The code of 65,536 words is not fused. Its time is all search, which the staged kernel spreads
// over the GPU better.
bool weyl_link(dm_queue *queue, const dm_link_args &a)
{
    return a.code.family == DM_FAMILY_WEYL && a.code.bits <= 8 &&
           (weyl_link_of<1>(queue, a) || weyl_link_of<2>(queue, a) || weyl_link_of<3>(queue, a));
}

} // namespace dm
