// A thread makes eight times of one column, so it reads each draw once for eight results.
#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr unsigned TIMES = 8;

__global__ void synthesis_kernel(Extent extent, ARGS(dm_synthesis_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned columns = a.columns, rank = a.rank, column = at.piece % columns,
                   first = at.piece / columns * TIMES;
    const Frame draws = Frame(a.draws, at).from(size_t{column} * rank);
    Complex sums[TIMES] = {};
    for (unsigned r = 0; r < rank; r++) {
        const Complex draw = draws.load(r);
#pragma unroll
        for (unsigned t = 0; t < TIMES; t++)
            if (first + t < a.times)
                sums[t] = mul_add(draw, __ldg(a.weights + size_t{first + t} * rank + r), sums[t]);
    }
#pragma unroll
    for (unsigned t = 0; t < TIMES; t++)
        if (first + t < a.times)
            Frame(a.out, at).store(size_t{first + t} * columns + column, sums[t]);
}

void synthesis(dm_queue *queue, const dm_synthesis_args *a)
{
    launch(queue, "synthesis", synthesis_kernel, a->blocks, divide_up(a->times, TIMES) * a->columns,
           *a);
}

} // namespace dm
