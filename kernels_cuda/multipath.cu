// A thread makes one sample for up to four antennas, which share each filtered signal. The gains
// are made in registers, and neighbouring samples find the signal in the L1 cache.
#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr unsigned ANTENNAS = 4;

__global__ void multipath_kernel(Extent extent, ARGS(dm_multipath_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned samples = a.samples, rank = a.rank, rx = a.rx;
    const unsigned t = at.piece % samples, first = at.piece / samples * ANTENNAS;
    Frame draws = Frame(a.draws, at).from(first * rank);
    Complex sums[ANTENNAS] = {};
    for (const dm_path_filter *filter = a.filters; filter < a.filters + a.paths; filter++)
        for (unsigned m = 0; m < a.tx; m++, draws = draws.from(rx * rank)) {
            const Frame signal =
                Frame(a.signal, at).from(m * a.signal_pitch + t).from(-__ldg(&filter->first));
            Complex delayed = {0, 0};
            for (int j = 0, taps = __ldg(&filter->taps); j < taps; j++)
                delayed = mul_add(signal.from(-j).load(0), __ldg(filter->weight + j), delayed);
#pragma unroll
            for (unsigned n = 0; n < ANTENNAS; n++)
                if (first + n < rx)
                    sums[n] = mul_add(weighted_sum(a.weights + t * rank, draws, n * rank, rank),
                                      delayed, sums[n]);
        }
#pragma unroll
    for (unsigned n = 0; n < ANTENNAS; n++)
        if (first + n < rx)
            Frame(a.out, at).store(
                (first + n) * a.out_pitch + (t < a.early ? t + a.samples : t) - a.early, sums[n]);
}

void multipath(dm_queue *queue, const dm_multipath_args *a)
{
    const size_t per_path = 4 * (DM_PATH_TAPS + ANTENNAS * a->rank);
    launch(queue,
           Work{.name = "multipath",
                .blocks = a->blocks,
                .pieces = a->samples * divide_up(a->rx, ANTENNAS),
                .operations = static_cast<double>(a->paths * a->tx * per_path)},
           multipath_kernel, *a);
}

} // namespace dm
