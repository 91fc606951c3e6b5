// Each factor is triangular, so a thread applies it in place to one column, from the last antenna
// back.
#include "kernels_cuda/device.cuh"

namespace dm
{

// Applies a factor to each matrix of draws[][order][width].
__global__ void colour_kernel(Extent extent, dm_view draws, const float *factor, unsigned order,
                              unsigned width)
{
    const Place at = place<WIDE>(extent);
    const WideFrame x(draws, at);
    const size_t first = size_t{at.piece / width} * order * width + at.piece % width;
    for (unsigned row = order; at.inside && row-- > 0;) {
        Wide sum = {};
        for (unsigned k = 0; k <= row; k++)
            sum = mul_add(x.load(first + size_t{k} * width), table_entry(factor, row * order + k),
                          sum);
        x.store(first + size_t{row} * width, sum);
    }
}

__global__ void shape_kernel(Extent extent, ARGS(dm_colour_args) a)
{
    const Place at = place<WIDE>(extent);
    if (!at.inside)
        return;
    const unsigned rank = a.rank, per_path = a.tx * a.rx * rank;
    const dm_shaping *by = &a.shaping[at.piece / per_path * rank + at.piece % rank];
    const Complex mean = {__ldg(&by->mean[0]), __ldg(&by->mean[1])};
    const WideFrame draws(a.draws, at);
    draws.store(at.piece,
                mul_add(draws.load(at.piece), __ldg(&by->scale), Wide{{mean, mean, mean, mean}}));
}

void colour(dm_queue *queue, const dm_colour_args *a)
{
    const size_t draws = a->paths * a->tx * a->rx * a->rank;
    const auto apply = [&](const float *factor, size_t order, size_t width) {
        launch(queue,
               Work{.name = "colour",
                    .blocks = a->blocks,
                    .pieces = draws / order,
                    .frames_per_thread = WIDE,
                    .operations = FEW_OPERATIONS + 16 * static_cast<double>(order * order)},
               colour_kernel, a->draws, factor, static_cast<unsigned>(order),
               static_cast<unsigned>(width));
    };
    if (a->tx_factor)
        apply(a->tx_factor, a->tx, a->rx * a->rank);
    if (a->rx_factor)
        apply(a->rx_factor, a->rx, a->rank);
    if (a->shaping)
        launch(
            queue,
            Work{.name = "colour", .blocks = a->blocks, .pieces = draws, .frames_per_thread = WIDE},
            shape_kernel, *a);
}

} // namespace dm
