// A thread picks one word in each of four frames.
#include "kernels_cuda/device.cuh"

namespace dm
{

DEVICE unsigned word_for(const dm_codebook &code, unsigned x)
{
    const uint64_t first = uint64_t{x} * code.size;
    const uint64_t second = (first & UINT32_MAX) * code.size;
    const auto word = static_cast<unsigned>(first >> 32);
    if (dm_metric_lists(&code) == 1)
        return word;
    return word << dm_list_bits(&code) | static_cast<unsigned>(second >> 32);
}

__global__ void pick_words_kernel(Extent extent, ARGS(dm_pick_words_args) a)
{
    const Place at = place<WIDE>(extent);
    if (!at.inside)
        return;
    uint4 &words = WideFrame(a.words, at)[at.piece];
    const uint4 drawn = words;
    words = make_uint4(word_for(a.code, drawn.x), word_for(a.code, drawn.y),
                       word_for(a.code, drawn.z), word_for(a.code, drawn.w));
}

void pick_words(dm_queue *queue, const dm_pick_words_args *a)
{
    launch(queue,
           Work{.name = "pick_words",
                .blocks = a->blocks,
                .pieces = a->count,
                .frames_per_thread = WIDE},
           pick_words_kernel, *a);
}

} // namespace dm
