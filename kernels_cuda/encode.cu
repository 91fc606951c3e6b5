// Each differential sequence of matrices is serial, so one thread encodes all of it.
#include "kernels_cuda/encode.cuh"

namespace dm
{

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
            sum = on_circle(a.code, (a.coherent ? 0 : sum) + unlabel(a.code, words[q].u));
        for (int k = 0; k < a.code.entries; k++)
            out.store(q * a.code.entries + k, symbol_of(a.code, sum, a.code.u[k]));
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
    unsigned element = a.restart || a.coherent ? 0 : state.u;
    for (size_t s = 0, q = at.piece / factors; s < a.steps; s++, q += a.chains) {
        const unsigned letter =
            s > 0 || !a.restart || a.coherent
                ? __ldg(&dm_weyl_letters(&a.code)[words[q].u].u) >> 8 * factor & 0xFF
                : 0;
        const unsigned product = weyl_product(a.code, element, letter);
        element = a.coherent ? 0 : product & 0xFF;
#pragma unroll
        for (unsigned e = 0; e < 4; e++)
            out.store((q * factors + factor) * 4 + e, weyl_entry(a.code, product, e));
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
    Quaternion x;
    if (!a.restart)
        x = {.top = state.load(0), .bottom = state.load(1)};
    for (unsigned s = 0, q = at.piece; s < a.steps; s++, q += a.chains) {
        if (a.coherent)
            x = {};
        if (s > 0 || !a.restart || a.coherent) {
            const unsigned word = words[q / groups / entries * groups + q % groups].u;
            const unsigned u = a.code.u[q / groups % entries];
            x.advance(symbol_of(a.code, unlabel(a.code, word >> a.code.bits / 2), u),
                      symbol_of(a.code, unlabel(a.code, word & dm_low_half_mask(&a.code)), u));
        }
#pragma unroll
        for (unsigned e = 0; e < 4; e++)
            out.store(4 * size_t{q} + e, x.at(e / 2, e % 2));
    }
    state.store(0, x.top);
    state.store(1, x.bottom);
}

// The rows of a product are independent chains, so each has a thread, for steps `first` to `end`.
__global__ void encode_unitary_kernel(Extent extent, ARGS(dm_encode_args) a, unsigned first,
                                      unsigned end)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned order = a.code.slots, row = at.piece % order;
    const Frame words(a.words, at), state = Frame(a.state, at).from(size_t{at.piece} * order);
    for (size_t s = first; s < end; s++) {
        const size_t q = s * a.chains + at.piece / order;
        const Frame out = Frame(a.matrices, at).from((q * order + row) * order);
        const bool is_reference = s == 0 && a.restart && !a.coherent;
        const float *v = &dm_unitary_word(&a.code, is_reference ? 0 : words[q].u)->f;
        for (unsigned j = 0; j < order; j++) {
            Complex sum = {is_reference && j == row ? 1.0F : 0.0F, 0};
            if (a.coherent)
                sum = table_entry(v, row * order + j);
            for (unsigned k = 0; k < order && !is_reference && !a.coherent; k++)
                sum = mul_add(state.load(k), table_entry(v, k * order + j), sum);
            out.store(j, sum);
        }
        for (unsigned j = 0; j < order; j++)
            state.store(j, out.load(j));
    }
}

// Makes the state of one sequence orthonormal, by Gram and Schmidt's method, with Newton's step for
// the norm.
__global__ void orthonormal_kernel(Extent extent, ARGS(dm_encode_args) a)
{
    const Place at = place(extent);
    const unsigned order = a.code.slots;
    const Frame x = Frame(a.state, at).from(size_t{at.piece} * order * order);
    for (unsigned row = 0; at.inside && row < order * order; row += order)
        for (unsigned other = 0; other <= row; other += order) {
            Complex overlap = {};
            for (unsigned j = 0; j < order; j++)
                overlap = mul_add(conj(x.load(other + j)), x.load(row + j), overlap);
            if (other == row)
                overlap = {0.5F * overlap.re - 0.5F, 0};
            for (unsigned j = 0; j < order; j++)
                x.store(row + j, x.load(row + j) - overlap * x.load(other + j));
        }
}

static void encode_unitary(dm_queue *queue, const dm_encode_args &a)
{
    const double order = a.code.slots;
    const Work chains = {.name = "encode",
                         .blocks = a.blocks,
                         .pieces = a.chains,
                         .operations = FEW_OPERATIONS + 16 * order * order * order};
    Work rows = chains;
    rows.pieces *= a.code.slots;
    rows.operations = FEW_OPERATIONS + 16 * order * order * double{DM_STEPS_WITHOUT_DRIFT};
    const auto steps = static_cast<unsigned>(a.steps);
    for (unsigned first = 0; first < steps; first += DM_STEPS_WITHOUT_DRIFT) {
        if (!a.coherent && (first > 0 || !a.restart))
            launch(queue, chains, orthonormal_kernel, a);
        launch(queue, rows, encode_unitary_kernel, a, first,
               std::min(first + DM_STEPS_WITHOUT_DRIFT, steps));
    }
}

__global__ void adjoint_kernel(Extent extent, ARGS(dm_adjoint_args) a)
{
    const Place at = place(extent);
    const unsigned order = a.order, entry = at.piece % (order * order);
    const unsigned mirror = at.piece - entry + entry % order * order + entry / order;
    if (at.inside)
        Frame(a.out, at).store(at.piece, conj(Frame(a.in, at).load(mirror)));
}

void adjoint(dm_queue *queue, const dm_adjoint_args *a)
{
    launch(queue,
           Work{.name = "adjoint", .blocks = a->blocks, .pieces = a->count * a->order * a->order},
           adjoint_kernel, *a);
}

void encode(dm_queue *queue, const dm_encode_args *a)
{
    Work work = {.name = "encode",
                 .blocks = a->blocks,
                 .pieces = a->chains,
                 .operations = 200.0 * static_cast<double>(a->steps)};
    switch (a->code.family) {
    case DM_FAMILY_CYCLIC: launch(queue, work, encode_cyclic_kernel, *a); break;
    case DM_FAMILY_ALAMOUTI: launch(queue, work, encode_alamouti_kernel, *a); break;
    case DM_FAMILY_WEYL:
        work.pieces *= a->code.factors;
        launch(queue, work, encode_weyl_kernel, *a);
        break;
    case DM_FAMILY_UNITARY: encode_unitary(queue, *a); break;
    }
}

} // namespace dm
