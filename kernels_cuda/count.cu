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

// A thread takes a frame.
__global__ void count_blocks_kernel(Extent extent, ARGS(dm_count_blocks_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const Frame sent(a.sent, at), decided(a.decided, at);
    unsigned errors = 0, wrong_blocks = 0, iterations = 0;
    for (size_t c = 0; c < a.count; c++) {
        unsigned here = 0;
        for (size_t i = 0; i < a.cells; i++)
            here += __popc(sent[c * a.sent_pitch + i].u ^ decided[c * a.cells + i].u);
        errors += here;
        wrong_blocks += here > 0;
        iterations += Frame(a.iterations_run, at)[c].u;
    }
    Frame(a.errors, at)[0].u = errors;
    Frame(a.wrong_blocks, at)[0].u = wrong_blocks;
    Frame(a.iterations, at)[0].u = iterations;
}

void count_blocks(dm_queue *queue, const dm_count_blocks_args *a)
{
    launch(queue,
           Work{.name = "count_blocks",
                .blocks = a->blocks,
                .pieces = 1,
                .operations = FEW_OPERATIONS + 8.0 * a->count * a->cells},
           count_blocks_kernel, *a);
}

// Joins the values of a block's sixteen frames, and adds the result to a counter or raises the
// counter to it. The whole warp must call this.
template <bool IS_MAXIMUM>
DEVICE void count_block(uint64_t *counter, Place at, uint64_t value)
{
#pragma unroll
    for (int distance = DM_LANES / 2; distance; distance /= 2) {
        const uint64_t other = __shfl_xor_sync(FULL_WARP, value, distance);
        value = !IS_MAXIMUM ? value + other : other > value ? other : value;
    }
    if (at.lane > 0 || !at.inside || !value)
        return;
    if (IS_MAXIMUM)
        atomicMax(reinterpret_cast<Counter *>(counter), Counter{value});
    else
        atomicAdd(reinterpret_cast<Counter *>(counter), Counter{value});
}

__global__ void tally_kernel(Extent extent, ARGS(dm_tally_args) a)
{
    const Place at = place(extent);
    dm_tally *tally = a.tallies + ((a.first_block + at.block) >> a.shift);
    tally_block(a, at, Frame(a.errors, at)[0].u);
    if (a.wrong_blocks.rows) {
        const uint64_t wrong = Frame(a.wrong_blocks, at)[0].u;
        count_block<false>(&tally->block_errors, at, wrong);
        count_block<false>(&tally->squared_block_errors, at, wrong * wrong);
        count_block<true>(&tally->most_block_errors, at, wrong);
        count_block<false>(&tally->iterations, at, Frame(a.iterations, at)[0].u);
    }
    if (a.loss.rows) {
        const uint64_t loss = dm_loss_units(Frame(a.loss, at)[0].f * a.loss_scale);
        const dm_wide_square square = dm_square_of_loss(loss);
        count_block<false>(&tally->loss, at, loss);
        count_block<false>(&tally->squared_loss_high, at, square.high);
        count_block<false>(&tally->squared_loss_low, at, square.low);
        count_block<true>(&tally->most_loss, at, loss);
    }
}

void tally(dm_queue *queue, const dm_tally_args *a)
{
    launch(queue, Work{.name = "tally", .blocks = a->blocks, .pieces = 1}, tally_kernel, *a);
}

} // namespace dm
