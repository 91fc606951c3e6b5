// A thread makes one Philox call, and writes all that comes of it.
#include "kernels_cuda/random.cuh"

namespace dm
{

__global__ void words_kernel(Extent extent, ARGS(dm_words_args) a, size_t first_position)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned per_output = 32 / a.bits, mask = UINT32_MAX >> (32 - a.bits);
    curandStatePhilox4_32_10_t state = generator_at(a.stream, at, first_position + at.piece);
    const uint4 drawn = curand4(&state);
    const unsigned outputs[4] = {drawn.x, drawn.y, drawn.z, drawn.w};
    const Frame out(a.out, at);
    size_t index =
        (first_position + at.piece) * 4 * per_output - a.first; // wraps around before the first
#pragma unroll
    for (const unsigned output : outputs)
        for (unsigned field = 0; field < per_output; field++, index++)
            if (index < a.count)
                out[index].u = output >> field * a.bits & mask;
}

void words(dm_queue *queue, const dm_words_args *a)
{
    const size_t per_call = 4 * static_cast<size_t>(32 / a->bits);
    launch(queue, "words", words_kernel, a->blocks, runs_touched(a->first, a->count, per_call), *a,
           a->first / per_call);
}

__global__ void gaussian_kernel(Extent extent, ARGS(dm_gaussian_args) a, float deviation)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const size_t position = a.first / 2 + at.piece;
    Complex pair[2];
    gaussian_pair(a.stream, at, position, deviation, pair);
#pragma unroll
    for (unsigned i = 0; i < 2; i++)
        if (2 * position + i - a.first < a.count)
            Frame(a.out, at).store(2 * position + i - a.first, pair[i]);
}

void gaussian(dm_queue *queue, const dm_gaussian_args *a)
{
    launch(queue, "gaussian", gaussian_kernel, a->blocks, runs_touched(a->first, a->count, 2), *a,
           sqrtf(a->variance / 2));
}

} // namespace dm
