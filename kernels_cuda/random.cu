// A thread makes one Philox call for each of four frames, and writes all that comes of them. On
// the fast stream, a thread takes one run of one frame.
#include "kernels_cuda/fast_random.cuh"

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

__global__ void fast_words_kernel(Extent extent, ARGS(dm_words_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned bits = a.bits, per_output = 32 / bits;
    const Stretch words =
        Stretch{a.first, a.first + a.count}.in_run(at.piece, size_t{per_output} * DM_RUN_OUTPUTS);
    FastReaderOf<size_t> reader(a.stream, at, words.first / per_output);
    unsigned field = words.first % per_output;
    for (size_t i = words.first; i < words.end; field = 0)
        for (const unsigned output = reader.output(); field < per_output && i < words.end;
             field++, i++)
            Frame(a.out, at)[i - a.first].u = field_of(output, field, bits);
}

void words(dm_queue *queue, const dm_words_args *a)
{
    if (a->stream.generator == DM_FAST) {
        const size_t per_run = DM_RUN_OUTPUTS * static_cast<size_t>(32 / a->bits);
        launch(queue,
               Work{.name = "words",
                    .blocks = a->blocks,
                    .pieces = runs_touched(a->first, a->count, per_run),
                    .operations = 16.0 * static_cast<double>(per_run)},
               fast_words_kernel, *a);
        return;
    }
    const size_t per_call = 4 * static_cast<size_t>(32 / a->bits);
    launch(queue,
           Work{.name = "words",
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

__global__ void fast_gaussian_kernel(Extent extent, ARGS(dm_gaussian_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const Stretch draws = Stretch{a.first, a.first + a.count}.in_run(at.piece);
    FastReaderOf<size_t> reader(a.stream, at, draws.first);
    for (size_t i = draws.first; i < draws.end; i++)
        Frame(a.out, at).store(i - a.first, reader.gaussian(a.variance));
}

void gaussian(dm_queue *queue, const dm_gaussian_args *a)
{
    if (a->stream.generator == DM_FAST) {
        launch(queue,
               Work{.name = "gaussian",
                    .blocks = a->blocks,
                    .pieces = runs_touched(a->first, a->count, DM_RUN_OUTPUTS),
                    .operations = 50.0 * static_cast<double>(DM_RUN_OUTPUTS)},
               fast_gaussian_kernel, *a);
        return;
    }
    launch(queue,
           Work{.name = "gaussian",
                .blocks = a->blocks,
                .pieces = runs_touched(a->first, a->count, 2),
                .frames_per_thread = WIDE},
           gaussian_kernel, *a);
}

} // namespace dm
