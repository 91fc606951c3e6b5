// A thread makes four times of one column in four frames, so it reads each draw once for four
// results.
#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr unsigned TIMES = 4;

__global__ void synthesis_kernel(Extent extent, ARGS(dm_synthesis_args) a)
{
    const Place at = place<WIDE>(extent);
    if (!at.inside)
        return;
    const unsigned columns = a.columns, rank = a.rank, column = at.piece % columns,
                   first = at.piece / columns * TIMES;
    const WideFrame draws(a.draws, at);
    Wide sums[TIMES] = {};
    for (unsigned r = 0; r < rank; r++) {
        const Wide draw = draws.load(size_t{column} * rank + r);
#pragma unroll
        for (unsigned t = 0; t < TIMES; t++)
            if (first + t < a.times)
                sums[t] = mul_add(draw, __ldg(a.weights + size_t{first + t} * rank + r), sums[t]);
    }
#pragma unroll
    for (unsigned t = 0; t < TIMES; t++)
        if (first + t < a.times)
            WideFrame(a.out, at).store(size_t{first + t} * columns + column, sums[t]);
}

void synthesis(dm_queue *queue, const dm_synthesis_args *a)
{
    launch(queue,
           Work{.name = "synthesis",
                .blocks = a->blocks,
                .pieces = divide_up(a->times, TIMES) * a->columns,
                .frames_per_thread = WIDE,
                .operations = 40.0 * static_cast<double>(a->rank)},
           synthesis_kernel, *a);
}

} // namespace dm
