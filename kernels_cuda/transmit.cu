// Transmission, alone or fused with the noise and the channel's synthesis.
//
// Apart, those three move 40 bytes per sample (H and W out, both back in, and Y out) for about 125
// operations, so memory is their bound on any GPU. Fused, they move 8, beside draws that come from
// the cache. A thread takes samples in pairs, since one Philox call gives two.
#include "kernels_cuda/random.cuh"

namespace dm
{

// Where one frame's channel and noise come from.
template <bool FUSED>
struct Air {
    const dm_propagate_args &a;
    Place at;
    float deviation;

    DEVICE Complex channel(dm_view stored, unsigned item, unsigned column) const
    {
        const unsigned rank = a.synthesis.rank;
        if (FUSED && a.synthesis.times)
            return weigh(a.synthesis.weights + size_t{item} * rank,
                         Frame(a.synthesis.draws, at).from(column * rank), rank);
        return Frame(stored, at)
            .load(size_t{item} * a.transmit.code.slots * a.transmit.rx + column);
    }

    // The noise on sample `index` and, with `both`, on the next, which is of the same Philox call.
    DEVICE void noise(size_t index, bool both, Complex pair[2]) const
    {
        if (FUSED) {
            gaussian_pair(a.noise.stream, at, (a.noise.first + index) / 2, deviation, pair);
            pair[0] = (a.noise.first + index) % 2 ? pair[1] : pair[0];
        } else {
            pair[0] = Frame(a.transmit.samples, at).load(index);
            pair[1] = Frame(a.transmit.samples, at).load(index + both);
        }
    }
};

// Diagonal and Alamouti matrices, sample by sample.
template <bool FUSED>
__global__ void transmit_samples_kernel(Extent extent, ARGS(dm_propagate_args) args,
                                        float deviation)
{
    const Air<FUSED> air = {args, place(extent), deviation};
    if (!air.at.inside)
        return;
    const dm_transmit_args &a = args.transmit;
    const unsigned rx = a.rx, slots = a.code.slots, total = a.count * slots * rx;
    // Pairs start at even numbers of the stream, so the first piece may have one sample only.
    const unsigned odd = args.noise.first % 2, start = air.at.piece ? 2 * air.at.piece - odd : 0;
    const bool both = (air.at.piece || !odd) && start + 1 < total;
    const Frame x(a.matrices, air.at);
    Complex y[2];
    air.noise(start, both, y);
#pragma unroll
    for (unsigned j = 0; j < 2; j++) {
        if (j && !both)
            break;
        const unsigned n = (start + j) % rx, row = (start + j) / rx, count = a.count;
        const bool by_slot = a.grid.slot > a.grid.item; // OFDM's [slot][item][antenna]
        const unsigned item = by_slot ? row % count : row / slots,
                       t = by_slot ? row / count : row % slots;
        if (a.code.family == DM_FAMILY_CYCLIC) {
            y[j] = mul_add(air.channel(a.channel, item, t * rx + n), x.load(row), y[j]);
        } else {
#pragma unroll
            for (unsigned m = 0; m < 2; m++)
                y[j] = mul_add(air.channel(t ? a.second_channel : a.channel, item, m * rx + n),
                               x.load(4 * size_t{item} + 2 * m + t), y[j]);
        }
        Frame(a.samples, air.at).store(start + j, y[j]);
    }
}

// row = row (x_0 (x) x_1 ...), a factor at a time
template <unsigned FACTORS>
DEVICE void apply_factors(Frame x, Complex *row)
{
#pragma unroll
    for (unsigned f = 0; f < FACTORS; f++) {
        const unsigned span = 1U << (FACTORS - 1 - f);
        const Complex factor[4] = {x.load(4 * f), x.load(4 * f + 1), x.load(4 * f + 2),
                                   x.load(4 * f + 3)};
#pragma unroll
        for (unsigned m = 0; m < 1U << FACTORS; m++)
            if (!(m & span)) {
                const Complex low = row[m], high = row[m | span];
                row[m] = mul_add(high, factor[2], low * factor[0]);
                row[m | span] = mul_add(high, factor[3], low * factor[1]);
            }
    }
}

// Weyl matrices. A thread takes one matrix at two antennas, or at one if they do not pair up.
template <bool FUSED, unsigned FACTORS>
__global__ void transmit_weyl_kernel(Extent extent, ARGS(dm_propagate_args) args, float deviation,
                                     unsigned antennas)
{
    constexpr unsigned ORDER = 1U << FACTORS;
    const Air<FUSED> air = {args, place(extent), deviation};
    if (!air.at.inside)
        return;
    const dm_transmit_args &a = args.transmit;
    const unsigned rx = a.rx, item = air.at.piece * antennas / rx, n = air.at.piece * antennas % rx;
    Complex rows[2][ORDER] = {};
#pragma unroll
    for (unsigned j = 0; j < 2; j++)
        if (j < antennas) {
#pragma unroll
            for (unsigned m = 0; m < ORDER; m++)
                rows[j][m] = air.channel(a.channel, item, m * rx + n + j);
            apply_factors<FACTORS>(Frame(a.matrices, air.at).from(size_t{item} * 4 * FACTORS),
                                   rows[j]);
        }
#pragma unroll
    for (unsigned t = 0; t < ORDER; t++) {
        const size_t index = (size_t{item} * ORDER + t) * rx + n;
        Complex noise[2];
        air.noise(index, antennas == 2, noise);
        Frame(a.samples, air.at).store(index, rows[0][t] + noise[0]);
        if (antennas == 2)
            Frame(a.samples, air.at).store(index + 1, rows[1][t] + noise[1]);
    }
}

template <bool FUSED>
void send(dm_queue *queue, const char *name, const dm_propagate_args &args)
{
    const dm_transmit_args &a = args.transmit;
    const float deviation = sqrtf(args.noise.variance / 2);
    if (a.code.family != DM_FAMILY_WEYL) {
        launch(queue, name, transmit_samples_kernel<FUSED>, a.blocks,
               runs_touched(args.noise.first, a.count * a.code.slots * a.rx, 2), args, deviation);
        return;
    }
    const unsigned antennas = (a.rx | args.noise.first) % 2 ? 1 : 2;
    const auto kernel = a.code.factors == 1   ? transmit_weyl_kernel<FUSED, 1>
                        : a.code.factors == 2 ? transmit_weyl_kernel<FUSED, 2>
                                              : transmit_weyl_kernel<FUSED, 3>;
    launch(queue, name, kernel, a.blocks, a.count * a.rx / antennas, args, deviation, antennas);
}

void transmit(dm_queue *queue, const dm_transmit_args *a)
{
    send<false>(queue, "transmit", {{}, {}, *a});
}

void propagate(dm_queue *queue, const dm_propagate_args *a)
{
    send<true>(queue, "propagate", *a);
}

} // namespace dm
