// The two codewords of a matrix separate, so two neighbouring pieces of a warp search one each.
// Both read the same rows.
#include "kernels_cuda/cyclic_search.cuh"

namespace dm
{

// The frames that a thread has the registers for.
template <unsigned ENTRIES>
constexpr unsigned ALAMOUTI_FRAMES = ENTRIES <= 4 ? WIDE : 16 / ENTRIES;

template <unsigned ENTRIES>
__global__ void __launch_bounds__(THREADS, 4) alamouti_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    constexpr unsigned FRAMES = ALAMOUTI_FRAMES<ENTRIES>;
    const Place at = place<FRAMES>(extent);
    const unsigned item = at.piece / 2, second = at.piece % 2, entries = a.code.entries;
    const Frame earlier = Frame(a.earlier, at).from(item * a.grid.item),
                later = Frame(a.later, at).from(item * a.grid.item);
    CyclicSearch<ENTRIES, FRAMES> search(a.code);
#pragma unroll 1
    for (unsigned n = 0; n < a.rx; n++) {
        Frame earlier_entry = earlier.from(n), later_entry = later.from(n);
#pragma unroll
        for (unsigned k = 0; k < ENTRIES; k++) {
            if (k >= entries)
                break;
            const Several<FRAMES> before[2] = {earlier_entry.load_several<FRAMES>(0),
                                               earlier_entry.load_several<FRAMES>(a.grid.slot)};
            const Several<FRAMES> after[2] = {later_entry.load_several<FRAMES>(0),
                                              later_entry.load_several<FRAMES>(a.grid.slot)};
            earlier_entry = earlier_entry.from(a.grid.entry);
            later_entry = later_entry.from(a.grid.entry);
#pragma unroll
            for (unsigned f = 0; f < FRAMES; f++)
                search.z[f][k] =
                    combine({{before[0].of[f], before[1].of[f]}},
                            {{after[0].of[f], after[1].of[f]}}, second, search.z[f][k]);
        }
    }
    Cells<unsigned, FRAMES> words = search.words();
#pragma unroll
    for (unsigned &word : words.of)
        word = word << a.code.bits / 2 | __shfl_xor_sync(FULL_WARP, word, DM_LANES / FRAMES);
    if (at.inside && !second)
        Frame(a.words, at).store_several(item, words);
}

void alamouti(dm_queue *queue, const dm_detect_args *a)
{
    for_length(a->code, [&](auto length) {
        constexpr unsigned ENTRIES = decltype(length)::value;
        launch(queue, search_work<ENTRIES, ALAMOUTI_FRAMES<ENTRIES>>("alamouti", *a, 2 * a->count),
               alamouti_kernel<ENTRIES>, *a);
    });
}

} // namespace dm
