// A thread makes four tones of one lane and antenna, which share their gains.
#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr unsigned TONES = 4;

__global__ void response_kernel(Extent extent, ARGS(dm_response_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned rx = a.rx, tx = a.tx, width = a.width, paths = a.paths;
    const unsigned n = at.piece % rx, k = at.piece / rx % width,
                   first = at.piece / rx / width * TONES;
    const Frame gains = Frame(a.gains, at).from(k / (width / tx) * rx + n);
    Complex sums[TONES] = {};
    for (unsigned p = 0; p < paths; p++) {
        const Complex gain = gains.load(p * tx * rx);
#pragma unroll
        for (unsigned g = 0; g < TONES; g++)
            if (first + g < a.groups) {
                const float *phasor = a.phasors + 2 * (((first + g) * width + k) * paths + p);
                sums[g] = mul_add(gain, Complex{__ldg(phasor), __ldg(phasor + 1)}, sums[g]);
            }
    }
#pragma unroll
    for (unsigned g = 0; g < TONES; g++)
        if (first + g < a.groups)
            Frame(a.out, at).store(((first + g) * width + k) * rx + n, sums[g]);
}

void response(dm_queue *queue, const dm_response_args *a)
{
    launch(queue, "response", response_kernel, a->blocks,
           divide_up(a->groups, TONES) * a->width * a->rx, *a);
}

} // namespace dm
