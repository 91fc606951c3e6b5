// Transmission, alone or fused with the noise and the channel's synthesis.
//
// Apart, those three move 40 bytes per sample (H and W out, both back in, and Y out) for about 125
// operations, so memory is their bound on any GPU. Fused, they move 8, beside draws that come from
// the cache. A thread takes samples in pairs, since one Philox call gives two. The fast stream
// cannot be read in pairs, so its noise is drawn into the samples first.
#include "kernels_cuda/random.cuh"
#include "kernels_cuda/weyl.cuh"

#include <array>

namespace dm
{

// Where the channel and the noise of a thread's frames come from: a Frame or a WideFrame.
template <bool FUSED, typename Frames>
struct Sources {
    const dm_propagate_args &a;
    Place at;

    // A gain at one instant of the fading, which is a matrix, or with `by_symbol` a slot.
    DEVICE auto channel(dm_view stored, unsigned instant, unsigned column) const
    {
        const unsigned rank = a.synthesis.rank;
        if (FUSED && a.synthesis.times)
            return weighted_sum(a.synthesis.weights + size_t{instant} * rank,
                                Frames(a.synthesis.draws, at), column * rank, rank);
        return Frames(stored, at)
            .load(size_t{instant} * a.transmit.code.slots * a.transmit.rx + column);
    }

    // The noise on sample `index` and, with `both`, on the next, which is of the same Philox call.
    template <typename Number>
    DEVICE void noise(size_t index, bool both, Number pair[2]) const
    {
        if (FUSED && a.noise.stream.generator == DM_PHILOX) {
            gaussian_pair(a.noise.stream, at, (a.noise.first + index) / 2, a.noise.variance, pair);
            if ((a.noise.first + index) % 2)
                pair[0] = pair[1];
        } else {
            pair[0] = Frames(a.transmit.samples, at).load(index);
            pair[1] = Frames(a.transmit.samples, at).load(index + both);
        }
    }
};

// Diagonal and full matrices, sample by sample.
template <bool FUSED>
__global__ void transmit_samples_kernel(Extent extent, ARGS(dm_propagate_args) args)
{
    const Sources<FUSED, WideFrame> from = {args, place<WIDE>(extent)};
    if (!from.at.inside)
        return;
    const dm_transmit_args &a = args.transmit;
    const unsigned rx = a.rx, slots = a.code.slots, total = a.count * slots * rx;
    // Pairs start at even numbers of the stream, so the first piece may have one sample only.
    const unsigned odd = args.noise.first % 2, start = from.at.piece ? 2 * from.at.piece - odd : 0;
    const bool both = (from.at.piece || !odd) && start + 1 < total;
    const WideFrame x(a.matrices, from.at);
    Wide y[2];
    from.noise(start, both, y);
#pragma unroll
    for (unsigned j = 0; j < 2; j++) {
        if (j && !both)
            break;
        const unsigned n = (start + j) % rx, row = (start + j) / rx, count = a.count;
        const bool by_slot = a.grid.slot > a.grid.item; // OFDM's [slot][item][antenna]
        const unsigned item = by_slot ? row % count : row / slots,
                       t = by_slot ? row / count : row % slots;
        if (a.turns_noise) {
            y[j] = (from.channel(a.channel, item, t * rx + n) + y[j]) * x.load(row);
        } else if (a.code.family == DM_FAMILY_CYCLIC) {
            y[j] = mul_add(from.channel(a.channel, item, t * rx + n), x.load(row), y[j]);
        } else {
            const bool second = t && a.code.family == DM_FAMILY_ALAMOUTI;
            for (unsigned m = 0; m < slots; m++)
                y[j] =
                    mul_add(from.channel(second ? a.second_channel : a.channel, item, m * rx + n),
                            x.load((size_t{item} * slots + m) * slots + t), y[j]);
        }
        WideFrame(a.samples, from.at).store(start + j, y[j]);
    }
}

// Weyl matrices. A thread takes one matrix at two antennas, or at one if they do not pair up.
template <bool FUSED, unsigned FACTORS>
__global__ void transmit_weyl_kernel(Extent extent, ARGS(dm_propagate_args) args, unsigned antennas)
{
    constexpr unsigned ORDER = 1U << FACTORS;
    const Sources<FUSED, Frame> from = {args, place(extent)};
    if (!from.at.inside)
        return;
    const dm_transmit_args &a = args.transmit;
    const unsigned rx = a.rx, item = from.at.piece * antennas / rx,
                   n = from.at.piece * antennas % rx;
    Complex rows[2][ORDER] = {};
#pragma unroll
    for (unsigned j = 0; j < 2; j++)
        if (j < antennas) {
#pragma unroll
            for (unsigned m = 0; m < ORDER; m++) {
                const unsigned column = m * rx + n + j;
                rows[j][m] = from.channel(a.channel, item, column);
                if (a.turns_noise)
                    rows[j][m] = rows[j][m] +
                                 Frame(a.samples, from.at).load(size_t{item} * ORDER * rx + column);
            }
            apply_factors<FACTORS>(Frame(a.matrices, from.at).from(size_t{item} * 4 * FACTORS),
                                   rows[j]);
        }
#pragma unroll
    for (unsigned t = 0; t < ORDER; t++) {
        const size_t index = (size_t{item} * ORDER + t) * rx + n;
        Complex noise[2] = {};
        if (!a.turns_noise)
            from.noise(index, antennas == 2, noise);
        Frame(a.samples, from.at).store(index, rows[0][t] + noise[0]);
        if (antennas == 2)
            Frame(a.samples, from.at).store(index + 1, rows[1][t] + noise[1]);
    }
}

// Entry (m, t) of a sent matrix that is not diagonal, in four frames.
DEVICE Wide sent_entry(const dm_transmit_args &a, const WideFrame &x, unsigned item, unsigned m,
                       unsigned t)
{
    const size_t first = item * dm_matrix_rows(&a.code) / 2;
    if (a.code.family != DM_FAMILY_WEYL)
        return x.load(first + m * a.code.slots + t);
    const auto of_factor = [&](unsigned f) {
        const unsigned bit = a.code.factors - 1 - f;
        return x.load(first + (4 * f + 2 * (m >> bit & 1) + (t >> bit & 1)));
    };
    Wide product = of_factor(0);
    for (int f = 1; f < a.code.factors; f++)
        product = product * of_factor(f);
    return product;
}

// Any matrices, through a channel that changes in every slot. A thread takes one sample, and so
// leaves half of a Philox call unused, which costs little beside the sample's M gains.
template <bool FUSED>
__global__ void transmit_by_symbol_kernel(Extent extent, ARGS(dm_propagate_args) args)
{
    const Sources<FUSED, WideFrame> from = {args, place<WIDE>(extent)};
    if (!from.at.inside)
        return;
    const dm_transmit_args &a = args.transmit;
    const unsigned rx = a.rx, slots = a.code.slots, n = from.at.piece % rx;
    const unsigned symbol = from.at.piece / rx, t = symbol % slots;
    const WideFrame x(a.matrices, from.at);
    Wide y[2];
    from.noise(from.at.piece, false, y);
    if (a.code.family == DM_FAMILY_CYCLIC)
        y[0] = mul_add(from.channel(a.channel, symbol, t * rx + n), x.load(symbol), y[0]);
    else
        for (unsigned m = 0; m < slots; m++)
            y[0] = mul_add(from.channel(a.channel, symbol, m * rx + n),
                           sent_entry(a, x, symbol / slots, m, t), y[0]);
    WideFrame(a.samples, from.at).store(from.at.piece, y[0]);
}

template <bool FUSED>
void send_by_symbol(dm_queue *queue, Work work, const dm_propagate_args &args)
{
    const dm_transmit_args &a = args.transmit;
    work.pieces = a.count * a.code.slots * a.rx;
    work.frames_per_thread = WIDE;
    work.operations *= a.code.slots;
    launch(queue, work, transmit_by_symbol_kernel<FUSED>, args);
}

template <bool FUSED>
void send_by_samples(dm_queue *queue, Work work, const dm_propagate_args &args)
{
    const dm_transmit_args &a = args.transmit;
    work.pieces = runs_touched(args.noise.first, a.count * a.code.slots * a.rx, 2);
    work.frames_per_thread = WIDE;
    launch(queue, work, transmit_samples_kernel<FUSED>, args);
}

template <bool FUSED>
void send_weyl(dm_queue *queue, Work work, const dm_propagate_args &args)
{
    const dm_transmit_args &a = args.transmit;
    const unsigned antennas = (a.rx | args.noise.first) % 2 ? 1 : 2;
    const std::array kernels = {transmit_weyl_kernel<FUSED, 1>, transmit_weyl_kernel<FUSED, 2>,
                                transmit_weyl_kernel<FUSED, 3>};
    work.pieces = a.count * a.rx / antennas;
    launch(queue, work, kernels[a.code.factors - 1], args, antennas);
}

template <bool FUSED>
void send(dm_queue *queue, const char *name, const dm_propagate_args &args)
{
    const dm_transmit_args &a = args.transmit;
    Work work = {.name = name,
                 .blocks = a.blocks,
                 .operations = FEW_OPERATIONS + 64.0 * static_cast<double>(args.synthesis.rank)};
    if (a.by_symbol) {
        send_by_symbol<FUSED>(queue, work, args);
        return;
    }
    switch (a.code.family) {
    case DM_FAMILY_CYCLIC:
    case DM_FAMILY_ALAMOUTI: send_by_samples<FUSED>(queue, work, args); break;
    case DM_FAMILY_WEYL: send_weyl<FUSED>(queue, work, args); break;
    case DM_FAMILY_UNITARY:
        work.operations *= a.code.slots;
        send_by_samples<FUSED>(queue, work, args);
        break;
    }
}

void transmit(dm_queue *queue, const dm_transmit_args *a)
{
    send<false>(queue, "transmit", {.transmit = *a});
}

void propagate(dm_queue *queue, const dm_propagate_args *a)
{
    if (a->noise.stream.generator == DM_FAST)
        gaussian(queue, &a->noise);
    send<true>(queue, "propagate", *a);
}

} // namespace dm
