// The oscillators' phasors, and their mixing into the samples.
//
// A phase is held as a whole number, of which a turn has 2^32, so it wraps around by itself. A
// frame's random walk is serial, and one thread makes all of its phasors. Mixing them into the
// samples is not, and has a thread for each sample of four frames.
#include "kernels_cuda/random.cuh"

namespace dm
{

DEVICE unsigned phase_of(float turns)
{
    return static_cast<unsigned>(static_cast<int>((turns - rintf(turns)) * 0x1p31F)) << 1;
}

__global__ void oscillator_kernel(Extent extent, ARGS(dm_oscillator_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    dm_cell &kept = Frame(a.walk, at)[0];
    unsigned walk = a.restart ? 0 : kept.u;
    uint64_t offset = a.first_turn;
    for (size_t i = 0; i < a.count; i++, offset += a.turn_step) {
        if (a.steps.rows)
            walk += phase_of(Frame(a.steps, at)[i].f);
        const Complex sine_first = from_polar(1, walk + static_cast<unsigned>(offset >> 32));
        Frame(a.out, at).store(i, {sine_first.im, sine_first.re});
    }
    kept.u = walk;
}

void oscillator(dm_queue *queue, const dm_oscillator_args *a)
{
    launch(queue,
           Work{.name = "oscillator",
                .blocks = a->blocks,
                .pieces = 1,
                .operations = FEW_OPERATIONS + 32.0 * static_cast<double>(a->count)},
           oscillator_kernel, *a);
}

__global__ void mix_kernel(Extent extent, ARGS(dm_mix_args) a)
{
    const Place at = place<WIDE>(extent);
    if (!at.inside)
        return;
    const unsigned rx = a.rx, instant = at.piece / rx;
    const size_t index = instant * a.instant_pitch + at.piece % rx * a.antenna_pitch;
    const WideFrame samples(a.samples, at);
    samples.store(index, samples.load(index) * WideFrame(a.phasors, at).load(instant));
}

void mix(dm_queue *queue, const dm_mix_args *a)
{
    launch(queue,
           Work{.name = "mix",
                .blocks = a->blocks,
                .pieces = a->count * a->rx,
                .frames_per_thread = WIDE},
           mix_kernel, *a);
}

} // namespace dm
