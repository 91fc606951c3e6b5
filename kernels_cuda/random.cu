// A thread makes one Philox call for each of four frames, and writes all that comes of them.
#include "kernels_cuda/random.cuh"

namespace dm
{

__global__ void words_kernel(Extent extent, ARGS(dm_words_args) a, size_t first_position)
{
    Place at = place<WIDE>(extent);
    if (!at.inside)
        return;
    const WideFrame out(a.out, at);
    const unsigned bits = a.bits, per_call = 4 * (32 / bits);
    const size_t position = first_position + at.piece;
    uint4 drawn[WIDE];
#pragma unroll
    for (unsigned f = 0; f < WIDE; f++, at.lane++)
        drawn[f] = philox_at(a.stream, at, position);
    for (unsigned i = 0; i < per_call; i++) {
        const size_t index = position * per_call + i - a.first; // wraps around before the first
        if (index < a.count)
            out[index] = make_uint4(word_of(drawn[0], i, bits), word_of(drawn[1], i, bits),
                                    word_of(drawn[2], i, bits), word_of(drawn[3], i, bits));
    }
}

void words(dm_queue *queue, const dm_words_args *a)
{
    const size_t per_call = 4 * static_cast<size_t>(32 / a->bits);
    launch(queue,
           {.name = "words",
            .blocks = a->blocks,
            .pieces = runs_touched(a->first, a->count, per_call),
            .frames_per_thread = WIDE},
           words_kernel, *a, a->first / per_call);
}

__global__ void gaussian_kernel(Extent extent, ARGS(dm_gaussian_args) a)
{
    const Place at = place<WIDE>(extent);
    if (!at.inside)
        return;
    const size_t position = a.first / 2 + at.piece;
    Wide pair[2];
    gaussian_pair(a.stream, at, position, a.variance, pair);
#pragma unroll
    for (unsigned i = 0; i < 2; i++)
        if (2 * position + i - a.first < a.count)
            WideFrame(a.out, at).store(2 * position + i - a.first, pair[i]);
}

void gaussian(dm_queue *queue, const dm_gaussian_args *a)
{
    launch(queue,
           {.name = "gaussian",
            .blocks = a->blocks,
            .pieces = runs_touched(a->first, a->count, 2),
            .frames_per_thread = WIDE},
           gaussian_kernel, *a);
}

} // namespace dm
