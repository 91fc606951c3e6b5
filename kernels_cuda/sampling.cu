// Importance sampling. Every frame has its own distribution, which lies in the tile like its
// samples, so all loads coalesce.
#include "kernels_cuda/device.cuh"

namespace dm
{

// A thread makes one antenna's samples of one pair, in four frames.
__global__ void tilt_kernel(Extent extent, ARGS(dm_tilt_args) a)
{
    const Place at = place<WIDE>(extent);
    const unsigned size = a.size, rx = a.rx, item = at.piece / rx, n = at.piece % rx;
    const WideFrame tilts(a.tilts, at), draws(a.draws, at);
    size_t next = a.alike ? 0 : n * dm_tilt_length(2 * a.size);
    for (unsigned row = 0; at.inside && row < 2 * size; row++) {
        Wide sum = tilts.load(next++);
        for (unsigned k = 0; k <= row; k++)
            sum = mul_add(tilts.load(next++), draws.load(size_t{at.piece} * 2 * size + k), sum);
        WideFrame(row < size ? a.earlier : a.later, at)
            .store((size_t{item} * size + row % size) * rx + n, sum);
    }
}

void tilt(dm_queue *queue, const dm_tilt_args *a)
{
    launch(
        queue,
        Work{.name = "tilt",
             .blocks = a->blocks,
             .pieces = a->count * a->rx,
             .frames_per_thread = WIDE,
             .operations = FEW_OPERATIONS + 24 * static_cast<double>(dm_tilt_length(2 * a->size))},
        tilt_kernel, *a);
}

DEVICE float exponent(Frame slope, Frame earlier, Frame later, unsigned size, unsigned rx)
{
    float sum = 0;
    for (unsigned t = 0; t < size; t++)
        for (unsigned n = 0; n < rx; n++) {
            Complex turned = {};
            for (unsigned k = 0; k < size; k++)
                turned = mul_add(earlier.load(k * rx + n), slope.load(k * size + t), turned);
            sum += (conj(later.load(t * rx + n)) * turned).re;
        }
    return fmaxf(fminf(sum, 40), -40);
}

// One thread takes a whole frame, so that the frame's sum is always added in the same order.
__global__ void weigh_kernel(Extent extent, ARGS(dm_weigh_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const Frame rival(a.rival, at), decided(a.decided, at);
    float sum = a.restart ? 0 : Frame(a.sums, at)[0].f;
    for (size_t i = 0, first = 0; i < a.count; i++, first += a.size * a.rx)
        if (((decided[i].u ^ rival[0].u) & rival[1].u) == 0)
            sum += expf(-exponent(Frame(a.slope, at), Frame(a.earlier, at).from(first),
                                  Frame(a.later, at).from(first), a.size, a.rx));
    Frame(a.sums, at)[0].f = sum;
}

void weigh(dm_queue *queue, const dm_weigh_args *a)
{
    launch(queue,
           Work{.name = "weigh",
                .blocks = a->blocks,
                .pieces = 1,
                .operations =
                    FEW_OPERATIONS + 8 * static_cast<double>(a->count * a->size * a->size * a->rx)},
           weigh_kernel, *a);
}

} // namespace dm
