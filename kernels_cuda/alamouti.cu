// The two codewords of a matrix separate, so the halves of a warp search one each: on
// b0* a0 + a1* b1 and on b0* a1 - a0* b1. Both read the same rows.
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
                const Complex a0 = earlier.load(first_slot), a1 = earlier.load(second_slot);
                z[k] = mul_add(conj(later.load(first_slot)), second ? a1 : a0, z[k]);
                z[k] = mul_add(conj(second ? a0 * -1.0F : a1), later.load(second_slot), z[k]);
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
        launch(queue, "alamouti", alamouti_kernel<decltype(length)::value>, a->blocks, 2 * a->count,
               *a);
    });
}

} // namespace dm
