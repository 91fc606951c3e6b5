// A thread holds the diagonal of one G in registers, and searches the whole code.
#include "kernels_cuda/cyclic_search.cuh"

namespace dm
{

template <unsigned ENTRIES>
__global__ void cyclic_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    const Place at = place(extent);
    const unsigned rx = a.rx, entries = a.code.entries;
    const Frame earlier = Frame(a.earlier, at).from(at.piece * a.grid.item),
                later = Frame(a.later, at).from(at.piece * a.grid.item);
    Complex z[ENTRIES] = {};
    for (unsigned n = 0; n < rx; n++) {
#pragma unroll
        for (unsigned k = 0; k < ENTRIES; k++)
            if (k < entries)
                z[k] = mul_add(conj(later.load(k * rx + n)), earlier.load(k * rx + n), z[k]);
    }
    const unsigned word = search_code<ENTRIES>(a.code, z);
    if (at.inside)
        Frame(a.words, at)[at.piece].u = word;
}

void cyclic(dm_queue *queue, const dm_detect_args *a)
{
    for_length(a->code, [&](auto length) {
        launch(queue,
               {.name = "cyclic",
                .blocks = a->blocks,
                .pieces = a->count,
                .operations = search_operations(*a)},
               cyclic_kernel<decltype(length)::value>, *a);
    });
}

} // namespace dm
