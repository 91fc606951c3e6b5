// The two codewords of a matrix separate, so the halves of a warp search one each. Both read the
// same rows.
#include "kernels_cuda/cyclic_search.cuh"

namespace dm
{

template <unsigned ENTRIES>
__global__ void alamouti_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    const Place at = place(extent);
    const unsigned item = at.piece / 2, second = at.piece % 2, entries = a.code.entries;
    const Frame earlier = Frame(a.earlier, at).from(item * a.grid.item),
                later = Frame(a.later, at).from(item * a.grid.item);
    Complex z[ENTRIES] = {};
    for (unsigned n = 0; n < a.rx; n++) {
#pragma unroll
        for (unsigned k = 0; k < ENTRIES; k++)
            if (k < entries) {
                const size_t first_slot = k * a.grid.entry + n,
                             second_slot = first_slot + a.grid.slot;
                const Complex before[2] = {earlier.load(first_slot), earlier.load(second_slot)};
                const Complex after[2] = {later.load(first_slot), later.load(second_slot)};
                z[k] = combine(before, after, second, z[k]);
            }
    }
    const unsigned word = search_code<ENTRIES>(a.code, z),
                   other = __shfl_xor_sync(FULL_WARP, word, DM_LANES);
    if (at.inside && !second)
        Frame(a.words, at)[item].u = word << a.code.bits / 2 | other;
}

void alamouti(dm_queue *queue, const dm_detect_args *a)
{
    for_length(a->code, [&](auto length) {
        launch(queue,
               {.name = "alamouti",
                .blocks = a->blocks,
                .pieces = 2 * a->count,
                .operations = search_operations(*a)},
               alamouti_kernel<decltype(length)::value>, *a);
    });
}

} // namespace dm
