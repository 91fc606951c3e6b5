#include "kernels_cuda/count.cuh"

namespace dm
{

constexpr unsigned WORDS_AT_ONCE = WARP * WIDE / DM_LANES;

DEVICE unsigned errors_between(unsigned sent, unsigned decided, bool whole_words)
{
    return whole_words ? sent != decided : __popc(sent ^ decided);
}

// A warp takes a block, and reads eight words of it, 512 bytes in a row, at a time.
__global__ void count_kernel(Extent extent, ARGS(dm_count_args) a)
{
    const Place at = place<WIDE>(extent);
    const WideFrame sent(a.sent, at), decided(a.decided, at);
    uint4 &total = WideFrame(a.errors, at)[0];
    uint4 errors = a.restart || at.piece || !at.inside ? make_uint4(0, 0, 0, 0) : total;
    for (size_t i = at.piece; at.inside && i < a.count; i += WORDS_AT_ONCE)
        if (!a.active || __ldg(a.active + i)) {
            const uint4 x = sent[i], y = decided[i];
            errors.x += errors_between(x.x, y.x, a.whole_words);
            errors.y += errors_between(x.y, y.y, a.whole_words);
            errors.z += errors_between(x.z, y.z, a.whole_words);
            errors.w += errors_between(x.w, y.w, a.whole_words);
        }
#pragma unroll
    for (int distance = WARP / 2; distance >= static_cast<int>(DM_LANES / WIDE); distance /= 2) {
        errors.x += __shfl_xor_sync(FULL_WARP, errors.x, distance);
        errors.y += __shfl_xor_sync(FULL_WARP, errors.y, distance);
        errors.z += __shfl_xor_sync(FULL_WARP, errors.z, distance);
        errors.w += __shfl_xor_sync(FULL_WARP, errors.w, distance);
    }
    if (at.inside && at.piece == 0)
        total = errors;
}

void count(dm_queue *queue, const dm_count_args *a)
{
    launch(queue,
           Work{.name = "count",
                .blocks = a->blocks,
                .pieces = WORDS_AT_ONCE,
                .frames_per_thread = WIDE},
           count_kernel, *a);
}

__global__ void tally_kernel(Extent extent, ARGS(dm_tally_args) a)
{
    const Place at = place(extent);
    tally_block(a, at, Frame(a.errors, at)[0].u);
}

void tally(dm_queue *queue, const dm_tally_args *a)
{
    launch(queue, Work{.name = "tally", .blocks = a->blocks, .pieces = 1}, tally_kernel, *a);
}

} // namespace dm
