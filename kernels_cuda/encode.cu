// A chain is serial, so a thread walks one, with the CPU's algebra: integers for the groups, and a
// quaternion for Alamouti. Table reads differ from lane to lane, so they go through the read-only
// cache, where constant memory would serialise them.
#include "kernels_cuda/device.cuh"

namespace dm
{

DEVICE Complex phasor(const dm_codebook &code, unsigned index)
{
    index &= code.size - 1;
    return {__ldg(&dm_cosines(&code)[index].f), __ldg(&dm_sines(&code)[index].f)};
}

DEVICE unsigned unlabel(const dm_codebook &code, unsigned word)
{
    for (unsigned shift = 1; code.gray && code.size >> shift > 1; shift *= 2)
        word ^= word >> shift;
    return word;
}

__global__ void encode_cyclic_kernel(Extent extent, ARGS(dm_encode_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const Frame words(a.words, at), out(a.matrices, at);
    dm_cell &state = Frame(a.state, at)[at.piece * dm_matrix_rows(&a.code)];
    unsigned sum = a.restart ? 0 : state.u;
    for (size_t s = 0, q = at.piece; s < a.steps; s++, q += a.chains) {
        if (a.coherent || s > 0 || !a.restart)
            sum = (a.coherent ? 0 : sum) + unlabel(a.code, words[q].u);
        for (int k = 0; k < a.code.entries; k++)
            out.store(q * a.code.entries + k, phasor(a.code, sum * a.code.u[k]));
    }
    state.u = sum;
}

// The factors are independent chains, so each has a thread.
__global__ void encode_weyl_kernel(Extent extent, ARGS(dm_encode_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned factors = a.code.factors, factor = at.piece % factors;
    const Frame words(a.words, at), out(a.matrices, at);
    dm_cell &state = Frame(a.state, at)[8 * size_t{at.piece}];
    unsigned element = a.restart ? 0 : state.u;
    for (size_t s = 0, q = at.piece / factors; s < a.steps; s++, q += a.chains) {
        const unsigned letter =
            s > 0 || !a.restart
                ? __ldg(&dm_weyl_letters(&a.code)[words[q].u].u) >> 8 * factor & 0xFF
                : 0;
        const unsigned product =
            __ldg(&dm_weyl_products(&a.code)[letter * DM_WEYL_GROUP + element].u);
        element = product & 0xFF;
#pragma unroll
        for (unsigned part = 0; part < 8; part++)
            out[(q * factors + factor) * 8 + part].f =
                __ldg(&dm_weyl_levels(&a.code)[product >> (8 + 3 * part) & 7].f);
    }
    state.u = element;
}

__global__ void encode_alamouti_kernel(Extent extent, ARGS(dm_encode_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned groups = a.groups, entries = a.code.entries;
    const Frame words(a.words, at), out(a.matrices, at),
        state = Frame(a.state, at).from(4 * size_t{at.piece});
    Complex top = a.restart ? Complex{1, 0} : state.load(0),
            bottom = a.restart ? Complex{0, 0} : state.load(1);
    for (unsigned s = 0, q = at.piece; s < a.steps; s++, q += a.chains) {
        if (s > 0 || !a.restart) {
            const unsigned word = words[q / groups / entries * groups + q % groups].u,
                           u = a.code.u[q / groups % entries];
            const Complex s1 = phasor(a.code, unlabel(a.code, word >> a.code.bits / 2) * u);
            const Complex s2 = phasor(a.code, unlabel(a.code, word & (a.code.size - 1)) * u);
            const float scale =
                (1.5F - 0.5F * mul_add(top, conj(top), bottom * conj(bottom)).re) * 0.707106781F;
            const Complex new_top = (top * s1 - conj(bottom) * s2) * scale;
            bottom = mul_add(conj(top), s2, bottom * s1) * scale;
            top = new_top;
        }
        const Frame matrix = out.from(4 * size_t{q});
        matrix.store(0, top);
        matrix.store(1, {-bottom.re, bottom.im});
        matrix.store(2, bottom);
        matrix.store(3, conj(top));
    }
    state.store(0, top);
    state.store(1, bottom);
}

void encode(dm_queue *queue, const dm_encode_args *a)
{
    if (a->code.family == DM_FAMILY_WEYL)
        launch(queue, "encode", encode_weyl_kernel, a->blocks, a->chains * a->code.factors, *a);
    else
        launch(queue, "encode",
               a->code.family == DM_FAMILY_CYCLIC ? encode_cyclic_kernel : encode_alamouti_kernel,
               a->blocks, a->chains, *a);
}

} // namespace dm
