// A thread makes four tones that share their gains, for one receive antenna and four frames.
#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr unsigned TONES = 4;

__global__ void response_kernel(Extent extent, ARGS(dm_response_args) a)
{
    const Place at = place<WIDE>(extent);
    if (!at.inside)
        return;
    const unsigned rx = a.rx, tx = a.tx, width = a.width, paths = a.paths;
    const unsigned n = at.piece % rx, k = at.piece / rx % width,
                   first = at.piece / rx / width * TONES;
    const WideFrame gains(a.gains, at);
    Wide sums[TONES] = {};
    for (unsigned p = 0; p < paths; p++) {
        const Wide gain = gains.load((p * tx + k / (width / tx)) * rx + n);
#pragma unroll
        for (unsigned g = 0; g < TONES; g++)
            if (first + g < a.groups) {
                const Complex phasor =
                    table_entry(a.phasors, ((first + g) * width + k) * paths + p);
                sums[g] = mul_add(gain, phasor, sums[g]);
            }
    }
#pragma unroll
    for (unsigned g = 0; g < TONES; g++)
        if (first + g < a.groups)
            WideFrame(a.out, at).store(((first + g) * width + k) * rx + n, sums[g]);
}

void response(dm_queue *queue, const dm_response_args *a)
{
    launch(queue,
           Work{.name = "response",
                .blocks = a->blocks,
                .pieces = divide_up(a->groups, TONES) * a->width * a->rx,
                .frames_per_thread = WIDE,
                .operations = 80.0 * static_cast<double>(a->paths)},
           response_kernel, *a);
}

} // namespace dm
