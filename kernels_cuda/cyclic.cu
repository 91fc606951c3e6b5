// A thread holds the diagonals of G of a few frames in registers, and searches the whole code.
#include "kernels_cuda/cyclic_search.cuh"

namespace dm
{

// The frames that a thread has the registers for.
template <unsigned ENTRIES>
constexpr unsigned CYCLIC_FRAMES = ENTRIES <= 8 ? WIDE : 2;

template <unsigned ENTRIES>
__global__ void __launch_bounds__(THREADS, 4) cyclic_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    constexpr unsigned FRAMES = CYCLIC_FRAMES<ENTRIES>;
    const Place at = place<FRAMES>(extent);
    const unsigned rx = a.rx, entries = a.code.entries;
    const Frame earlier = Frame(a.earlier, at).from(at.piece * a.grid.item),
                later = Frame(a.later, at).from(at.piece * a.grid.item);
    CyclicSearch<ENTRIES, FRAMES> search(a.code);
#pragma unroll 1
    for (unsigned n = 0; n < rx; n++) {
#pragma unroll
        for (unsigned k = 0; k < ENTRIES; k++) {
            if (k >= entries)
                continue;
            const Several<FRAMES> before = earlier.load_several<FRAMES>(k * rx + n);
            const Several<FRAMES> after = later.load_several<FRAMES>(k * rx + n);
#pragma unroll
            for (unsigned f = 0; f < FRAMES; f++)
                search.z[f][k] = mul_add(conj(after.of[f]), before.of[f], search.z[f][k]);
        }
    }
    const Cells<unsigned, FRAMES> words = search.words();
    if (at.inside)
        Frame(a.words, at).store_several(at.piece, words);
}

void cyclic(dm_queue *queue, const dm_detect_args *a)
{
    for_length(a->code, [&](auto length) {
        constexpr unsigned ENTRIES = decltype(length)::value;
        launch(queue, search_work<ENTRIES, CYCLIC_FRAMES<ENTRIES>>("cyclic", *a, a->count),
               cyclic_kernel<ENTRIES>, *a);
    });
}

} // namespace dm
